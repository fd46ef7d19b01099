import { keepingFlags } from "../../../author/hint-flags";
import { yank } from "../../../author/yank";
import { fail } from "../../../core/diagnostics/diagnostic";
import { splitSpec } from "../../../core/formats/id";
import { command } from "../../command";
import { idArg, notesArg, versionArg } from "../../flags/values";
import { DELIVERY_FLAGS, deliveryJson, deliveryLines, deliveryOptions } from "../../output/delivery";
import { success } from "../../output/style";

export default command({
  summary: "Withdraw a version, so that only existing locks install it",
  args: {
    spec: {
      type: "positional",
      valueHint: "ID@VERSION",
      required: true,
      description: "The package and its exact version",
    },
    undo: { type: "boolean", description: "Restore a yanked version" },
    reason: { type: "string", valueHint: "TEXT", description: "The reason, shown to those who have it locked" },
    ...DELIVERY_FLAGS,
  },
  examples: [
    ['yank acme/hello@0.5.0 --reason "Crashes on empty input"', "Open the pull request that yanks it"],
    ["yank acme/hello@0.5.0 --undo", "Bring it back"],
  ],
  async run(context, args) {
    const spec = splitSpec(args.spec);
    const id = idArg(spec.id);
    const version = versionArg(spec.range ?? fail("usage", "The version is missing.", `Write ${id}@VERSION.`));
    const undo = args.undo ?? false;
    const options = { id, version, undo, reason: notesArg("--reason", args.reason)?.trim(), ...deliveryOptions(args) };
    const delivery = await keepingFlags(context, (inner) => yank(inner, options));
    const status = delivery?.status ?? "unchanged";
    return {
      json: { status, package: id, version, yanked: !undo, ...(args.json && delivery && deliveryJson(delivery)) },
      lines: delivery
        ? deliveryLines(delivery, `the ${undo ? "return" : "yank"} of ${id}@${version}`)
        : [success(`${id}@${version} is ${undo ? "not" : "already"} yanked`)],
      outputs: { status, package: id, version, "pull-request": delivery?.pullRequest },
    };
  },
});

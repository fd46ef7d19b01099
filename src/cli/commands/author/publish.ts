import { code, diagnosticList } from "../../../core/diagnostics/markdown";
import { tagOf } from "../../../core/formats/version";
import { publish } from "../../../publish/publish";
import { command } from "../../command";
import { notesArg, versionArg } from "../../flags/values";
import { DELIVERY_FLAGS, deliveryJson, deliveryLines, deliveryOptions } from "../../output/delivery";
import { success } from "../../output/style";

export default command({
  summary: "Check a pushed tag and open its pull request",
  args: {
    release: {
      type: "positional",
      valueHint: "VERSION",
      required: false,
      description: "Default: the tag that started the Actions run, or the highest",
    },
    notes: { type: "string", valueHint: "TEXT", description: "Notes for the version and the pull request" },
    ...DELIVERY_FLAGS,
    cleanup: { type: "boolean", description: "As in vix publish; there is never anything to clean" },
  },
  examples: [
    ["0.5.0 --dry-run", "Check v0.5.0, and see the diff and the pull request"],
    ['0.5.0 --notes "Faster routing" --wait', "Publish it, and wait for the merge"],
    ["--registry ../my-registry", "Publish the highest tag to a folder"],
  ],
  async run(context, args) {
    const { id, version, commit, release, delivery } = await publish(context, {
      version: args.release === undefined ? undefined : versionArg(args.release),
      notes: notesArg("--notes", args.notes),
      ...deliveryOptions(args),
    });
    const status = delivery?.status ?? "published";
    const spec = `${id}@${version}`;
    const ready = status === "ready" &&
      release && { headers: release.headers.length, api: release.snapshot.api?.document };
    const headline = `### ${code(spec)}: ${status}`;
    return {
      json: {
        status,
        package: id,
        version,
        tag: tagOf(version),
        commit,
        ...ready,
        ...(args.json && delivery && deliveryJson(delivery)),
      },
      lines: delivery ? deliveryLines(delivery, spec) : [success(`${spec} is already published`)],
      outputs: { status, package: id, version, "pull-request": delivery?.pullRequest },
      summary: [headline, delivery?.pullRequest, diagnosticList(context.report.diagnostics)]
        .filter(Boolean)
        .join("\n\n"),
    };
  },
});

import { keepingFlags } from "../../../author/hint-flags";
import { publish } from "../../../author/publish/publish";
import { command } from "../../command";
import { notesArg, versionArg } from "../../flags/values";
import { DELIVERY_FLAGS, deliveryOptions } from "../../output/delivery";
import { publicationOutcome } from "../../output/publication";

export default command({
  summary: "Check a pushed tag and open its pull request",
  args: {
    release: {
      type: "positional",
      valueHint: "VERSION",
      required: false,
      description:
        "The version to publish. Default: the tag that started the Actions run, or the last that HEAD contains",
    },
    notes: { type: "string", valueHint: "TEXT", description: "Notes for the version and the pull request" },
    build: { type: "boolean", description: "First build the tag in a scratch project, as check does" },
    ...DELIVERY_FLAGS,
    cleanup: { type: "boolean", description: "Ignored; accepted for compatibility with vix publish" },
  },
  examples: [
    ["0.5.0 --dry-run", "Check v0.5.0, and see the diff and the pull request"],
    ['0.5.0 --notes "Faster routing" --wait', "Publish it, and wait for the merge"],
    ["--registry ../my-registry", "Publish the last tag to a folder"],
  ],
  async run(context, args) {
    const options = {
      version: args.release === undefined ? undefined : versionArg(args.release),
      notes: notesArg("--notes", args.notes),
      build: args.build,
      ...deliveryOptions(args),
    };
    const publication = await keepingFlags(context, (inner) => publish(inner, options), { notes: options.notes });
    return publicationOutcome(context, publication, args.json);
  },
});

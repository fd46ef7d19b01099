import { parseId, type Spec, splitSpec } from "../../../core/formats/id";
import { declaringFiles } from "../../../project/manifests/project";
import { remove } from "../../../project/operations/remove";
import { folderInUse } from "../../../project/operations/vendor/in-use";
import { describeRow } from "../../../project/store/store";
import { command } from "../../command";
import { specArg } from "../../flags/values";
import { vendorLines } from "../../output/next-steps";
import { installOutcome } from "../../output/project";

/** A name of any shape is looked for, since a lock may have one that could not be added today. */
function removalArg(text: string): Spec {
  const spec = splitSpec(text);
  return parseId(spec.id) ? specArg(text) : spec;
}

export default command({
  summary: "Remove packages, and what only they needed",
  args: {
    id: {
      type: "positional",
      required: true,
      description: "NAMESPACE/NAME, or the name of a git dependency. With @VERSION, only if it is at that version",
    },
    module: { type: "string", alias: "m", valueHint: "NAME", description: "Remove them from this module alone" },
    purge: { type: "boolean", description: "Ignored, since links are always removed; accepted as in vix remove" },
    yes: { type: "boolean", alias: "y", description: "Ignored, since nothing is asked; accepted as in vix remove" },
  },
  variadic: true,
  examples: [["remove cnerium/app", "Take it out of vix.json or vix.app, vix.lock and .vix"]],
  async run(context, args) {
    const specs = args._.map(removalArg);
    const result = await remove(context, specs, args.module);
    const stays = specs.flatMap(({ id }) => {
      const dependent =
        result.graph.nodes.get(id)?.cause.by?.pin ??
        result.installed.find(({ libraryIds }) => libraryIds?.includes(id))?.row;
      const user = dependent ? describeRow(dependent) : declaringFiles(result.project, id).at(-1);
      return user ? `  ${id} stays installed for ${user}` : [];
    });
    return installOutcome("remove", result, [...stays, ...vendorLines(folderInUse(context, result.project.root))]);
  },
});

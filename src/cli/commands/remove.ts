import { parseId, splitSpec } from "../../core/id";
import { remove } from "../../project/operations";
import { command } from "../command";
import { installOutcome } from "../project-output";

export default command({
  summary: "Remove packages, and what only they needed",
  args: {
    id: { type: "positional", required: true, description: "NAMESPACE/NAME" },
    purge: { type: "boolean", description: "As in vix remove; links are always removed" },
    yes: { type: "boolean", alias: "y", description: "As in vix remove; nothing is ever asked" },
  },
  variadic: true,
  examples: [["remove cnerium/app", "Take it out of vix.json, vix.lock and .vix"]],
  async run(context, args) {
    const ids = args._.map((spec) => parseId(splitSpec(spec).id) ?? spec);
    return installOutcome("remove", await remove(context, ids));
  },
});

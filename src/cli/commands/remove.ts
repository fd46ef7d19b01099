import { parseId, splitSpec } from "../../core/id";
import { remove } from "../../project/operations";
import { label } from "../../project/resolve/graph";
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
    const result = await remove(context, ids);
    const stays = ids.flatMap((id) => {
      const user = result.graph.nodes.get(id)?.cause.by;
      return user ? `  ${id} is out of vix.json, and stays installed for ${label(user.pin)}` : [];
    });
    return installOutcome("remove", result, stays);
  },
});

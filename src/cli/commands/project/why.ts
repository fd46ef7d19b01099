import { chain, requirementsOn } from "../../../project/graph";
import { notADependency, requireVersion } from "../../../project/manifests/not-a-dependency";
import { declaringFiles, openProject } from "../../../project/manifests/project";
import { lockedGraph, lockedSuccessor } from "../../../project/resolve/locked-graph";
import { describeRow } from "../../../project/store/store";
import { command } from "../../command";
import { dependencyArg } from "../../flags/values";
import { tagField } from "../../output/project";
import { dependentTree } from "../../output/tree";

export default command({
  summary: "Show what requires a package",
  args: { id: { type: "positional", required: true, description: "NAMESPACE/NAME, or the name of a git dependency" } },
  examples: [["why cnerium/json", "Every way from it up to the project"]],
  async run(context, args) {
    const project = openProject(context);
    const spec = project.gitRows.some(({ id }) => id === args.id) ? { id: args.id } : dependencyArg(args.id);
    const id = lockedSuccessor(context, project, spec.id) ?? spec.id;
    const fromGit = project.gitRows.find((row) => row.id === id);
    const row = fromGit ?? project.locked.get(id) ?? notADependency(project, id);
    requireVersion(project, { ...spec, id }, `vix-publish why ${id}`);
    const graph = await lockedGraph(context, project);
    const requirements = requirementsOn(graph, id);
    const requiredBy = requirements.map((one) => ({ id: one.by?.pin.id ?? null, range: one.range, chain: chain(one) }));
    const files = declaringFiles(project, id);
    const alone = fromGit
      ? `is a git dependency, declared in ${files.join(", ") || "no file"}.`
      : "is only in the lock. `vix-publish install` drops it.";
    const title = describeRow(row);
    const heading = fromGit && files.length > 0 ? `${title} ${alone}` : title;
    const declared = (project.app || fromGit) && { declared_in: files };
    return {
      json: { command: "why", id, version: row.version, ...tagField(row), required_by: requiredBy, ...declared },
      lines: requirements.length > 0 ? dependentTree(graph, id, heading) : [`${title} ${alone}`],
    };
  },
});

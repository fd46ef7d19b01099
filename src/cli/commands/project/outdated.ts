import { error, withLevel } from "../../../core/diagnostics/diagnostic";
import { isId } from "../../../core/formats/id";
import { listSome } from "../../../core/text/text";
import type { Graph } from "../../../project/graph";
import { declaredId } from "../../../project/hint-commands";
import { notADependency, requireVersion } from "../../../project/manifests/not-a-dependency";
import { declaringFiles, isTransitiveGitRow, openProject, type Project } from "../../../project/manifests/project";
import { rowsFromElsewhere } from "../../../project/resolve/binding-notices";
import { gitVersionStatus } from "../../../project/resolve/git/version-status";
import { lockedGraph } from "../../../project/resolve/locked-graph";
import { type VersionStatus, versionStatusOf } from "../../../project/resolve/version-status";
import { LazyIndex } from "../../../registry/local/open";
import { withBindings } from "../../../registry/view/bindings";
import { command } from "../../command";
import { dependencyArg } from "../../flags/values";
import { type Span, styled, success, table } from "../../output/style";

function row({ id, current, wanted = "-", latest = "-", inRegistry, isGit, movedTo }: VersionStatus): Span[] {
  const move = movedTo ? `moved to ${movedTo}` : "";
  const note = inRegistry || isGit ? move : "not in the registry";
  return [
    id,
    current ?? "not locked",
    wanted === current ? wanted : styled("green", wanted),
    styled("magenta", latest),
    styled("yellow", note),
  ];
}

/** It names only what an update can move. What a package holds back moves only if that package does. */
function updateHint(project: Project, graph: Graph, notable: readonly VersionStatus[]): string {
  const isNewer = (id: string): boolean => notable.some((one) => one.id === id && one.outdated);
  const canMove = ({ id, isGit, inRegistry, heldBy }: VersionStatus): boolean =>
    isGit ? declaringFiles(project, id).length > 0 : inRegistry && heldBy.every(({ by }) => !by || isNewer(by.pin.id));
  const ids = notable.filter(canMove).map(({ id }) => declaredId(graph, id));
  return ids.length > 0
    ? `vix-publish update ${ids.join(" ")} --latest --install`
    : "An update of these alone would change nothing: another package holds them back, or the registry lacks them.";
}

export default command({
  summary: "Show current, wanted and latest versions",
  args: {
    id: { type: "positional", required: false, description: "What to check. Default: the direct dependencies" },
    all: { type: "boolean", description: "Include transitive dependencies" },
  },
  variadic: true,
  examples: [
    ["outdated --all", "Everything that has a newer version"],
    ["outdated --strict", "Exit 1 if a direct dependency has one"],
  ],
  async run(context, args) {
    const specs = args._.map(dependencyArg);
    const named = specs.map(({ id }) => id);
    const project = openProject(context);
    for (const spec of specs) requireVersion(project, spec, `vix-publish outdated ${named.join(" ")}`);
    const asked =
      named.length > 0 ? named : [...project.wants.map(({ id }) => id), ...(args.all ? project.locked.keys() : [])];
    const index = new LazyIndex(withBindings(context, project.manifest, project.root));
    const catalog = await index.fresh(asked.filter(isId));
    const compared = [...project.locked.values()].filter(({ id }) => catalog.knows(id));
    context.report.addAll(withLevel("warning", [...rowsFromElsewhere(catalog, compared)]));
    const graph = await lockedGraph(context, project);
    const direct = graph.roots.map(({ id }) => id);
    const gitRows = new Map(project.gitRows.map((row) => [row.id, row]));
    for (const id of named)
      if (!project.locked.has(id) && !direct.includes(id) && !gitRows.has(id)) notADependency(project, id);
    const tagged = project.gitRows.filter((row) => row.tag && (args.all || !isTransitiveGitRow(project, row)));
    const unnamed = [...direct, ...(args.all ? project.locked.keys() : []), ...tagged.map(({ id }) => id)];
    const statuses = await Promise.all(
      (named.length > 0 ? named : [...new Set(unnamed)].sort()).map((id) => {
        const gitRow = gitRows.get(id);
        return gitRow
          ? gitVersionStatus(context, project, gitRow)
          : versionStatusOf(catalog, graph, id, project.locked.get(id)?.version);
      }),
    );
    const notable = statuses.filter(
      ({ outdated, inRegistry, isGit, movedTo, current }) => outdated || !(inRegistry || isGit) || movedTo || !current,
    );
    if (context.settings.strict && notable.length > 0) {
      const message = `Not up to date: ${listSome(notable.map(({ id }) => id))}.`;
      context.report.add(error("outdated", message, updateHint(project, graph, notable)));
    }
    const packages = statuses.map(
      ({ id, current = "", wanted = "", latest = "", inRegistry, isGit, movedTo = "", outdated }) => {
        return {
          current,
          found_in_registry: inRegistry,
          id,
          latest,
          moved: movedTo !== "",
          moved_to: movedTo,
          outdated,
          spec: id,
          wanted,
          ...(isGit && { source: "git", tag: gitRows.get(id)?.tag ?? "" }),
        };
      },
    );
    const isAllKnown = statuses.every(({ isGit, latest }) => !isGit || latest);
    const allIsWell = success(isAllKnown ? "Everything is up to date" : "Nothing is known to be outdated");
    const heading = ["Package", "Current", "Wanted", "Latest"].map((title) => styled("bold", title));
    return {
      json: { command: "outdated", packages },
      lines: notable.length > 0 ? table([heading, ...notable.map(row)]) : [allIsWell],
    };
  },
});

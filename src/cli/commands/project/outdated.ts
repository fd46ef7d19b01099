import { error, withLevel } from "../../../core/diagnostics/diagnostic";
import type { Catalog } from "../../../core/entry/catalog";
import { isId } from "../../../core/formats/id";
import { count, listSome } from "../../../core/text/text";
import type { Context } from "../../../io/context";
import type { Graph } from "../../../project/graph";
import { declaredId } from "../../../project/hint-commands";
import { notADependency, requireVersion } from "../../../project/manifests/not-a-dependency";
import { declaringFiles, isTransitiveGitRow, openProject, type Project } from "../../../project/manifests/project";
import { rowsFromElsewhere } from "../../../project/resolve/binding-notices";
import { gitVersionStatus } from "../../../project/resolve/git/version-status";
import { localViewOf, lockedGraph } from "../../../project/resolve/locked-graph";
import { type VersionStatus, versionStatusOf } from "../../../project/resolve/version-status";
import { LazyIndex } from "../../../registry/local/open";
import { withBindings } from "../../../registry/view/bindings";
import { command } from "../../command";
import { dependencyArg } from "../../flags/values";
import { type Line, type Span, styled, success, table } from "../../output/style";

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

function item(status: VersionStatus, tag = ""): object {
  const { id, current = "", wanted = "", latest = "", inRegistry, isGit, movedTo = "", outdated } = status;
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
    ...(isGit && { source: "git", tag }),
  };
}

function needsAttention({ outdated, inRegistry, isGit, movedTo, current }: VersionStatus): boolean {
  return outdated || !(inRegistry || isGit) || movedTo !== undefined || !current;
}

/** What is checked when nothing is named. A git dependency without a tag has no versions to compare. */
function defaultIds(project: Project, { roots }: Graph, all: boolean): string[] {
  const tagged = project.gitRows.filter((row) => row.tag && (all || !isTransitiveGitRow(project, row)));
  const packages = [...roots, ...(all ? project.locked.values() : [])];
  return [...new Set([...packages, ...tagged].map(({ id }) => id))].sort();
}

/** Syncs the registries of these packages, and warns of rows that are locked from another registry. */
async function freshCatalog(context: Context, project: Project, ids: readonly string[]): Promise<Catalog> {
  const index = new LazyIndex(withBindings(context, project.manifest, project.root));
  const catalog = await index.fresh(ids.filter(isId));
  const compared = [...project.locked.values()].filter(({ id }) => catalog.knows(id));
  context.report.addAll(withLevel("warning", [...rowsFromElsewhere(catalog, compared)]));
  return catalog;
}

/** Counts the packages that were not checked and have a newer version, by the local indexes as they are. */
function indirectLines(context: Context, project: Project, graph: Graph, checked: readonly string[]): Line[] {
  const view = localViewOf(context, project);
  const behind = [...project.locked.values()].filter(
    ({ id, version }) => !checked.includes(id) && versionStatusOf(view, graph, id, version).outdated,
  );
  if (behind.length === 0) return [];
  const subject = `${count(behind.length, "indirect package")} ${behind.length === 1 ? "is" : "are"}`;
  return [`${subject} behind. To see which: vix-publish outdated --all`];
}

function upToDate(named: readonly string[], all: boolean): string {
  if (named.length > 0) return `${listSome(named)} ${named.length === 1 ? "is" : "are"} up to date`;
  return all ? "Everything is up to date" : "The direct dependencies are up to date";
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
    const transitive = args.all ? [...project.locked.keys()] : [];
    const asked = named.length > 0 ? named : [...project.wants.map(({ id }) => id), ...transitive];
    const catalog = await freshCatalog(context, project, asked);
    const graph = await lockedGraph(context, project);
    const gitRows = new Map(project.gitRows.map((row) => [row.id, row]));
    const isDependency = (id: string): boolean =>
      project.locked.has(id) || gitRows.has(id) || graph.roots.some((root) => root.id === id);
    for (const id of named) if (!isDependency(id)) notADependency(project, id);

    const statusOf = (id: string): Promise<VersionStatus> | VersionStatus => {
      const gitRow = gitRows.get(id);
      return gitRow
        ? gitVersionStatus(context, project, gitRow)
        : versionStatusOf(catalog, graph, id, project.locked.get(id)?.version);
    };
    const ids = named.length > 0 ? named : defaultIds(project, graph, args.all ?? false);
    const statuses = await Promise.all(ids.map(statusOf));
    const notable = statuses.filter(needsAttention);
    if (context.settings.strict && notable.length > 0) {
      const message = `Not up to date: ${listSome(notable.map(({ id }) => id))}.`;
      context.report.add(error("outdated", message, updateHint(project, graph, notable)));
    }
    const packages = statuses.map((status) => item(status, gitRows.get(status.id)?.tag));
    const isAllKnown = statuses.every(({ isGit, latest }) => !isGit || latest);
    const allIsWell = success(isAllKnown ? upToDate(named, args.all ?? false) : "Nothing is known to be outdated");
    const heading = ["Package", "Current", "Wanted", "Latest"].map((title) => styled("bold", title));
    return {
      json: { command: "outdated", packages },
      lines: [
        ...(notable.length > 0 ? table([heading, ...notable.map(row)]) : [allIsWell]),
        ...(named.length > 0 || args.all ? [] : indirectLines(context, project, graph, ids)),
      ],
    };
  },
});

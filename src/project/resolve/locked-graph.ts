import type { GitDependency } from "../../core/app/declarations";
import { asFailure, Failure, withLevel } from "../../core/diagnostics/diagnostic";
import { type Catalog, followMoves } from "../../core/entry/catalog";
import { availableVersions, latestVersion } from "../../core/entry/entry";
import { idOf } from "../../core/formats/id";
import { compareVersions } from "../../core/formats/version";
import type { Context } from "../../io/context";
import { withBindings } from "../../registry/view/bindings";
import { openLocalView } from "../../registry/view/local-view";
import type { RegistryView } from "../../registry/view/view";
import { type Graph, type Node, type Requirement, requirementsOn, unmet, type Want } from "../graph";
import type { Project } from "../manifests/project";
import { Packages } from "../store/packages";
import { packageWithRepo, rowOfLibrary } from "./git/package-libraries";

// Questions about a project as it is locked. Nothing here changes it.

/** The project's registries, from their local indexes as they are. */
export function localViewOf(context: Context, { manifest, root }: Project): RegistryView {
  return openLocalView(withBindings(context, manifest, root));
}

/** A requirement as the lock answers it: under the id it has moved to, if the old one is not locked. */
export function lockedWants(context: Context, project: Project, wants: readonly Want[]): Want[] {
  return wants.map((want) => {
    const entry = project.locked.has(want.id) ? undefined : followMoves(localViewOf(context, project), want.id);
    return entry ? { ...want, id: idOf(entry) } : want;
  });
}

/** A package's git libraries, each as the row that stands for it. */
function libraryRequirements(
  { gitRows, locked }: Project,
  by: Node,
  libraries: readonly GitDependency[],
): Requirement[] {
  return libraries.flatMap((library) => {
    const row = rowOfLibrary(gitRows, library) ?? packageWithRepo(locked.values(), { by: by.pin, library });
    const commit = library.selected;
    return row ? { id: row.id, range: library.tag || commit.slice(0, 12), commit, by } : [];
  });
}

/** The lock has no edges, so they are read from the packages, which are fetched if need be. */
export async function lockedGraph(context: Context, project: Project): Promise<Graph> {
  await using packages = new Packages(context);
  packages.prefetch(project.locked.values());
  const roots = lockedWants(context, project, project.wants);
  const nodes = new Map<string, Node>();
  const queue: Requirement[] = [...roots];
  for (const cause of queue) {
    const pin = project.locked.get(cause.id);
    const gitRow = project.gitRows.find(({ id }) => id === cause.id);
    if (nodes.has(cause.id)) continue;
    if (gitRow) nodes.set(gitRow.id, { pin: { version: gitRow.commit, ...gitRow }, cause, requires: [] });
    if (!pin) continue;
    const found = await packages.load(pin).catch(asFailure);
    if (found instanceof Failure) context.report.addAll(withLevel("warning", found.diagnostics));
    const node: Node = { pin, cause, requires: [] };
    node.requires = lockedWants(context, project, found instanceof Failure ? [] : found.dependencies).map((want) => ({
      ...want,
      by: node,
    }));
    node.requires.push(...libraryRequirements(project, node, found instanceof Failure ? [] : found.gitLibraries));
    nodes.set(pin.id, node);
    queue.push(...node.requires);
  }
  return { roots, nodes };
}

export interface VersionStatus {
  id: string;
  current?: string;
  /** The highest version that the requirements on it allow. */
  wanted?: string;
  latest?: string;
  /** Then the versions are tags. */
  isGit?: boolean;
  inRegistry: boolean;
  movedTo?: string;
  outdated: boolean;
  /** The requirements that the latest version does not satisfy. */
  heldBy: Requirement[];
}

export function versionStatusOf(
  catalog: Catalog,
  graph: Graph,
  id: string,
  current: string | undefined,
): VersionStatus {
  const entry = followMoves(catalog, id);
  const requirements = requirementsOn(graph, id);
  const highest = (binding: Requirement[]): string | undefined =>
    entry && availableVersions(entry).findLast((version) => unmet(binding, version).length === 0);
  const own = requirements.filter(({ by }) => !by);
  const latest = entry && latestVersion(entry);
  const wanted =
    requirements.length > 0 ? (highest(requirements) ?? (own.length > 0 ? highest(own) : undefined)) : latest;
  const outdated = latest !== undefined && current !== undefined && compareVersions(current, latest) < 0;
  return {
    id,
    current,
    wanted: wanted ?? current,
    latest,
    inRegistry: entry !== undefined,
    movedTo: entry && idOf(entry) !== id ? idOf(entry) : undefined,
    outdated,
    heldBy: outdated ? unmet(requirements, latest) : [],
  };
}

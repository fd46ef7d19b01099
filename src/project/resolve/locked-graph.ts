import { asFailure, Failure, withLevel } from "../../core/diagnostics/diagnostic";
import { type Catalog, followMoves } from "../../core/entry/catalog";
import { availableVersions, latestVersion } from "../../core/entry/entry";
import { idOf } from "../../core/formats/id";
import { compareVersions } from "../../core/formats/version";
import type { Context } from "../../io/context";
import { openLocalIndex } from "../../registry/local/sync";
import type { Project } from "../project";
import { Packages } from "../store/packages";
import { type Graph, type Node, type Requirement, requirementsOn, unmet, type Want } from "./graph";

// Questions about a project as it is locked. Nothing here changes it.

/** A requirement as the lock answers it: under the id it has moved to, if the old one is not locked. */
export function lockedWants(context: Context, { locked }: Project, wants: readonly Want[]): Want[] {
  return wants.map((want) => {
    const catalog = locked.has(want.id) ? undefined : openLocalIndex(context);
    const entry = catalog && followMoves(catalog, want.id);
    return entry ? { ...want, id: idOf(entry) } : want;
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
    if (!pin || nodes.has(pin.id)) continue;
    const found = await packages.load(pin).catch(asFailure);
    if (found instanceof Failure) context.report.addAll(withLevel("warning", found.diagnostics));
    const node: Node = { pin, cause, requires: [] };
    node.requires = lockedWants(context, project, found instanceof Failure ? [] : found.dependencies).map((want) => ({
      ...want,
      by: node,
    }));
    nodes.set(pin.id, node);
    queue.push(...node.requires);
  }
  return { roots, nodes };
}

export interface Standing {
  id: string;
  current?: string;
  /** The highest version that the requirements on it allow. */
  wanted?: string;
  latest?: string;
  inRegistry: boolean;
  movedTo?: string;
  outdated: boolean;
  /** The requirements that the latest version does not satisfy. */
  heldBy: Requirement[];
}

export function standingOf(catalog: Catalog, graph: Graph, id: string, current: string | undefined): Standing {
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

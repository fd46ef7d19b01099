// How a locked version compares with the registry's: current, wanted and latest.

import { type Catalog, followMoves } from "../../core/entry/catalog";
import { availableVersions, latestVersion } from "../../core/entry/entry";
import { idOf } from "../../core/formats/id";
import { compareVersions } from "../../core/formats/version";
import { type Graph, type Requirement, requirementsOn, unmet } from "../graph";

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

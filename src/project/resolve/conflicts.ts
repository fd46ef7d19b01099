// The requirements that lost to another, and what can be done about each.

import { type Diagnostic, warning } from "../../core/diagnostics/diagnostic";
import type { Catalog } from "../../core/entry/catalog";
import { availableVersions, latestVersion } from "../../core/entry/entry";
import { compareVersions, satisfies } from "../../core/formats/version";
import {
  chain,
  type Graph,
  label,
  type Pin,
  type Requirement,
  requirementsOn,
  requirer,
  someVersionMeets,
} from "../graph";
import { setRangeCommand } from "../hint-commands";

interface Conflict {
  /** The version that is used. */
  pin: Pin;
  loser: Requirement;
}

export function conflictsIn({ nodes }: Graph): Conflict[] {
  const requirements = [...nodes.values()].flatMap(({ requires }) => requires);
  return requirements.flatMap((loser) => {
    const pin = nodes.get(loser.id)?.pin;
    return pin && !satisfies(pin.version, loser.range) ? { pin, loser } : [];
  });
}

/** The packages through which the project gets to a requirement. */
function packagesAbove({ by }: Requirement): Pin[] {
  return by ? [...packagesAbove(by.cause), by.pin] : [];
}

function hasNewerVersion(catalog: Catalog, { id, version }: Pin): boolean {
  const entry = catalog.entry(id);
  const latest = entry && latestVersion(entry);
  return latest !== undefined && compareVersions(latest, version) > 0;
}

/** It offers only what would end the conflict, or might: to choose a version is no help where none suits all. */
function hintFor(graph: Graph, catalog: Catalog, { pin: { id }, loser }: Conflict): string {
  const entry = catalog.entry(id);
  const versions = entry ? availableVersions(entry) : [];
  const all = requirementsOn(graph, id);
  const ofPackages = all.filter(({ by }) => by);
  if (someVersionMeets(versions, all)) return `Another version suits all: vix-publish update ${id} --install`;

  const shared = versions.findLast((version) => someVersionMeets([version], ofPackages));
  if (shared) return `To use a version that ${requirer(loser)} accepts: ${setRangeCommand(graph, id, shared)}`;

  const behind = ofPackages.flatMap(packagesAbove).filter((above) => hasNewerVersion(catalog, above));
  const ids = [...new Set(behind.map((above) => above.id))].join(" ");
  if (ids) return `Newer versions may agree: vix-publish update ${ids} --latest --install`;
  return `No version of ${id} suits all that need it, so tell their authors. Until then, the project's own range for it decides.`;
}

/** One warning for each requirement that lost, with its chain and the winner's. */
export function conflictWarnings(graph: Graph, catalog: Catalog): Diagnostic[] {
  return conflictsIn(graph).map((conflict) => {
    const { pin, loser } = conflict;
    const won = requirementsOn(graph, pin.id).find(({ range }) => satisfies(pin.version, range));
    const message = `${label(pin)} is used${won ? ` for ${chain(won)}` : ""}, against ${chain(loser)}.`;
    return warning("version-conflict", message, hintFor(graph, catalog, conflict));
  });
}

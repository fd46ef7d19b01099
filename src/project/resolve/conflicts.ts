// The requirements that lost to another, and what can be done about each.

import { type Diagnostic, warning } from "../../core/diagnostics/diagnostic";
import type { Catalog } from "../../core/entry/catalog";
import { availableVersions, latestVersion } from "../../core/entry/entry";
import { compareVersions, satisfies, withoutBuild } from "../../core/formats/version";
import { type Graph, label, type Pin, type Requirement, requirementsOn, requirer, someVersionMeets } from "../graph";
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

/** Suggests a command only where one can end the conflict. The smallest change comes first. */
function hintFor(graph: Graph, catalog: Catalog, { pin, loser }: Conflict): string {
  const { id } = pin;
  const entry = catalog.entry(id);
  const versions = entry ? availableVersions(entry) : [];
  const all = requirementsOn(graph, id);
  const ofPackages = all.filter(({ by }) => by);
  if (someVersionMeets(versions, all))
    return `Another version satisfies every range: vix-publish update ${id} --install`;

  const shared = versions.findLast((version) => someVersionMeets([version], ofPackages));
  if (shared) {
    const caret = `^${withoutBuild(shared)}`;
    // A range that has the version in use would leave the lock as it is.
    const range = satisfies(pin.version, caret) ? shared : caret;
    return `To use a version that ${requirer(loser)} accepts: ${setRangeCommand(graph, id, range)}`;
  }

  const behind = ofPackages.flatMap(packagesAbove).filter((above) => hasNewerVersion(catalog, above));
  const ids = [...new Set(behind.map((above) => above.id))].join(" ");
  if (ids) return `Newer versions may agree: vix-publish update ${ids} --latest --install`;
  return `No version of ${id} satisfies every package that requires it, so tell their authors. Until then, the project's own range for it decides.`;
}

/** Such as `acme/http@1.0.0 (via acme/app@1.0.0) requires acme/text@^1`. */
export function describeRequirement(requirement: Requirement): string {
  const above = packagesAbove(requirement).slice(0, -1);
  const via = above.length > 0 ? ` (via ${above.map(label).join(" > ")})` : "";
  return `${requirer(requirement)}${via} requires ${requirement.id}@${requirement.range}`;
}

/** One warning for each requirement that lost, with the one that won. */
export function conflictWarnings(graph: Graph, catalog: Catalog): Diagnostic[] {
  return conflictsIn(graph).map((conflict) => {
    const { pin, loser } = conflict;
    const winner = requirementsOn(graph, pin.id).find(({ range }) => satisfies(pin.version, range));
    const reason = winner ? ` because ${describeRequirement(winner)}` : "";
    const message = `${describeRequirement(loser)}, but ${pin.version} was chosen${reason}.`;
    return warning("version-conflict", message, hintFor(graph, catalog, conflict));
  });
}

// A range promises that its lowest version works too, though its author builds with the highest.

import type { Diagnostic } from "../core/diagnostics/diagnostic";
import { error } from "../core/diagnostics/diagnostic";
import { availableVersions } from "../core/entry/entry";
import type { Dependency } from "../core/formats/dependencies";
import { readDependencies } from "../core/formats/dependencies";
import { MANIFEST_FILE } from "../core/formats/manifest";
import { matcherOf } from "../core/formats/version";
import { placeIn } from "../core/json/json";
import { listSome } from "../core/text/text";
import type { Graph, Pin } from "../project/graph";
import { label } from "../project/graph";
import type { BuildFault } from "./findings";
import { resolveRequest } from "./install";
import type { TrialRunner } from "./trial-runner";
import { describeFault, newFault, type TrialResult, tryPackage } from "./try-package";

/** The package with the highest versions of its dependencies, with which it builds. */
interface Working {
  pin: Pin;
  graph: Graph;
  tried: TrialResult;
}

interface Bound {
  dependency: Dependency;
  /** The versions that the range admits, lowest first, up to the one that is known to work. */
  versions: string[];
}

async function boundsOf(runner: TrialRunner, graph: Graph, dependencies: readonly Dependency[]): Promise<Bound[]> {
  const registry = dependencies.length > 0 ? await runner.index.open(dependencies.map(({ id }) => id)) : undefined;
  return dependencies.flatMap((dependency) => {
    const [entry, used] = [registry?.entry(dependency.id), graph.nodes.get(dependency.id)?.pin.version];
    const admitted = entry ? availableVersions(entry).filter(matcherOf(dependency.range)) : [];
    const versions = admitted.slice(0, admitted.indexOf(used ?? "") + 1);
    return versions.length > 1 ? { dependency, versions } : [];
  });
}

/** The first fault with some dependencies lowered, and the versions that were used for it. */
async function tryFloors(
  runner: TrialRunner,
  { pin, tried }: Working,
  floors: Map<string, string>,
  purpose = "Building with the lowest versions that vix.json allows",
): Promise<{ fault?: BuildFault; graph: Graph }> {
  const graph = await resolveRequest(runner, { pins: [pin], floors });
  const lowered = [...floors.keys()].flatMap((id) => graph.nodes.get(id)?.pin ?? []).map(label);
  runner.context.log.info(`${purpose}: ${listSome(lowered)}`);
  return { graph, fault: newFault(await tryPackage(runner, graph, pin.id), tried) };
}

/** Bisects, on the assumption that a dependency only gains what is needed of it. */
async function lowestThatWorks(
  runner: TrialRunner,
  working: Working,
  { dependency, versions }: Bound,
): Promise<string> {
  let [bad, good] = [0, versions.length - 1];
  while (good - bad > 1) {
    const middle = (bad + good) >> 1;
    const floors = new Map([[dependency.id, versions[middle] ?? ""]]);
    if ((await tryFloors(runner, working, floors, "Looking for the lowest version that builds")).fault) bad = middle;
    else good = middle;
  }
  return versions[good] ?? "";
}

export async function checkLowerBounds(runner: TrialRunner, working: Working): Promise<Diagnostic[]> {
  const { pin, graph } = working;
  const { manifest } = await runner.packages.load(pin);
  const bounds = await boundsOf(runner, graph, manifest ? readDependencies(manifest) : []);
  const floorsOf = (some: Bound[]): Map<string, string> =>
    new Map(some.map(({ dependency, versions }) => [dependency.id, versions[0] ?? ""]));
  const together = bounds.length > 0 ? await tryFloors(runner, working, floorsOf(bounds)) : undefined;
  if (!manifest || !together?.fault) return [];

  const findings: Diagnostic[] = [];
  for (const bound of bounds) {
    const { id, range, path } = bound.dependency;
    const { fault, graph: lowered } =
      bounds.length > 1 ? await tryFloors(runner, working, floorsOf([bound])) : together;
    if (!fault) continue;
    const message = `${id}@${range} admits ${lowered.nodes.get(id)?.pin.version}, which is too old. ${describeFault(runner.context.log, fault)}`;
    const lowest = await lowestThatWorks(runner, working, bound);
    const raised = /^(\^|~|>=)\s*[\w.+-]+$/.exec(range)?.[1] ?? "^";
    const hint = `Raise the bound in ${MANIFEST_FILE}: "${raised}${lowest}" builds.`;
    findings.push(error("bound-too-low", message, hint, { ...placeIn(manifest, ...path), file: MANIFEST_FILE }));
  }
  const message = `The lowest versions of the dependencies do not work together. ${describeFault(runner.context.log, together.fault)}`;
  return findings.length > 0
    ? findings
    : [error("bound-too-low", message, `Raise the bounds in ${MANIFEST_FILE}.`, together.fault.place)];
}

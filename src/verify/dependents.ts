// Builds the registry's packages that would get this version, to see which of them it breaks.

import { asFailure, error, Failure, orThrow, warning } from "../core/diagnostics/diagnostic";
import type { Entry } from "../core/entry/entry";
import { latestVersion } from "../core/entry/entry";
import { dependenciesOf } from "../core/entry/facts";
import { idOf, splitId } from "../core/formats/id";
import { compareVersions, satisfies } from "../core/formats/version";
import { LIMITS } from "../core/limits";
import { count, listSome } from "../core/text/text";
import { progressOf } from "../io/progress";
import type { Pin } from "../project/graph";
import { label } from "../project/graph";
import { pinsOf } from "../project/resolve/registry-versions";
import type { Registry } from "../registry/registry";
import { resolveRequest } from "./install";
import type { TrialRunner } from "./trial-runner";
import { describeFault, newFault, type TrialResult, tryPackage } from "./try-package";

export interface Dependent {
  id: string;
  version: string;
  /** `unknown` is one that does not build with the previous release either, or that could not be tried. */
  outcome: "builds" | "broken" | "unknown";
}

interface DependentPin {
  pin: Pin;
  range: string;
}

/** An entry that we wrote lists its dependencies. Upstream's mostly do not, so there the manifest has to be fetched. */
function mayDependOn(entry: Entry, id: string): boolean {
  const isListed = entry.api?.generatedBy === "vix-publish" && entry.api.document?.version === latestVersion(entry);
  return !isListed || dependenciesOf(entry).some((dependency) => dependency.id === id);
}

async function findDependents(runner: TrialRunner, registry: Registry, { id, version }: Pin): Promise<DependentPin[]> {
  const { report, log } = runner.context;
  const entries = registry
    .summaries()
    .flatMap((one) => (one.id !== id && !one.movedTo && registry.entry(one.id)) || []);
  const isSibling = (entry: Entry): number => Number(entry.namespace === splitId(id).namespace);
  const possible = entries.filter((entry) => mayDependOn(entry, id)).sort((a, b) => isSibling(b) - isSibling(a));
  const pins = possible
    .slice(0, LIMITS.dependentLookups)
    .flatMap((entry) => pinsOf(entry).find((pin) => pin.version === latestVersion(entry)) ?? []);
  const step = progressOf(
    log,
    `Reading ${count(pins.length, "package")} to find those that depend on ${id}`,
    pins.length,
  );
  const loaded = await Promise.all(pins.map((pin) => runner.packages.load(pin).catch(asFailure).finally(step)));
  const unread = [
    ...pins.filter((_, at) => loaded[at] instanceof Failure).map((pin) => pin.id),
    ...possible.slice(LIMITS.dependentLookups).map(idOf),
  ];
  if (unread.length > 0)
    report.add(
      warning(
        "unchecked",
        `It is not known whether these depend on ${id}: ${listSome(unread)}.`,
        "They could not be fetched, or are too many.",
      ),
    );
  return pins.flatMap((pin, at) => {
    const found = loaded[at];
    const range = found instanceof Failure ? undefined : found?.dependencies.find((one) => one.id === id)?.range;
    return range && satisfies(version, range) ? { pin, range } : [];
  });
}

async function tryWith(runner: TrialRunner, user: Pin, dependency: Pin): Promise<TrialResult> {
  return tryPackage(runner, await resolveRequest(runner, { pins: [user, dependency] }), user.id);
}

async function tryDependent(
  runner: TrialRunner,
  candidate: Pin,
  { pin, range }: DependentPin,
  published: readonly Pin[],
): Promise<Dependent["outcome"]> {
  const { report, log } = runner.context;
  const now = await tryWith(runner, pin, candidate);
  const [first] = now.faults;
  if (!first && now.excused.length === 0) return "builds";
  const previous = published.find(
    ({ version }) => compareVersions(version, candidate.version) <= 0 && satisfies(version, range),
  );
  const fault = previous && newFault(now, await tryWith(runner, pin, previous));
  if (!fault) {
    if (!first) return "builds";
    const since = previous ? `with ${previous.version} either` : "with any release";
    report.add(
      warning(
        "unchecked",
        `${label(pin)} does not build ${since}. ${describeFault(log, first)}`,
        "That is not this release's fault.",
      ),
    );
    return "unknown";
  }
  const message = `${label(pin)} builds with ${previous.version}, and not with this release. ${describeFault(log, fault)}`;
  const hint = `Keep what it uses, or release a version outside ${range}.`;
  report.add(
    error(
      "dependent-broken",
      message,
      hint,
      fault.place.file ? { ...fault.place, file: `${label(pin)}/${fault.place.file}` } : {},
    ),
  );
  return "broken";
}

export async function checkDependents(runner: TrialRunner, candidate: Pin): Promise<Dependent[]> {
  // Those of its own registry, and not of an upstream.
  const [own] = (await runner.index.fresh([candidate.id])).routes.chain;
  const registry = orThrow(own.failure ?? own.registry);
  const entry = registry?.entry(candidate.id);
  const dependents: Dependent[] = [];
  for (const user of registry && entry ? await findDependents(runner, registry, candidate) : []) {
    const outcome = await tryDependent(runner, candidate, user, entry ? pinsOf(entry) : []).catch(asFailure);
    if (outcome instanceof Failure && outcome.has("time-limit")) throw outcome;
    if (outcome instanceof Failure)
      runner.context.report.add(
        warning(
          "unchecked",
          `${label(user.pin)} could not be tried. ${outcome.message}`,
          "That is not this release's fault.",
        ),
      );
    dependents.push({
      id: user.pin.id,
      version: user.pin.version,
      outcome: outcome instanceof Failure ? "unknown" : outcome,
    });
  }
  return dependents;
}

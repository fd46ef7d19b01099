// Chooses the new tags that the gate would accept, and writes the entries that a publish of each would.

import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { attempt, error, Failure, verdictOf } from "../../core/diagnostics/diagnostic";
import type { Catalog } from "../../core/entry/catalog";
import { idOf } from "../../core/formats/id";
import { sameJson } from "../../core/json/json";
import { LIMITS } from "../../core/limits";
import type { ExaminedChange } from "../../core/rules/change";
import { findHandEdits } from "../../core/rules/hand-edits";
import { judgeChanges } from "../../core/rules/judge";
import type { Registry } from "../registry";
import type { EntryEdit } from "../submit/proposal";
import type { Discovery } from "./discover";
import { Draft, withDrafts } from "./draft";
import type { IndexedVersion, IndexSummary } from "./pull-text";

export interface IndexPlan extends IndexSummary {
  changes: (EntryEdit & ExaminedChange)[];
  skipped: (IndexedVersion & { reason: string })[];
  /** What a lenient registry lets pass. */
  warnings: Diagnostic[];
}

/** A tag may depend on another from the same run, so this goes round for as long as any is taken. */
function chooseTags(registry: Registry, drafts: readonly Draft[]): IndexedVersion[] {
  const chosen: IndexedVersion[] = [];
  for (let before = -1; chosen.length > before; ) {
    before = chosen.length;
    const catalog = withDrafts(registry, drafts);
    for (const draft of drafts) {
      const versions = draft.take(catalog, LIMITS.addedVersions - chosen.length);
      chosen.push(...versions.map((version) => ({ id: draft.id, version })));
    }
  }
  return chosen;
}

/** Published versions are completed with the room that new ones leave. */
function chooseCompletions(drafts: readonly Draft[], room: number): IndexedVersion[] {
  const chosen: IndexedVersion[] = [];
  for (const draft of drafts) {
    draft.completed = draft.discovery.incomplete.slice(0, room - chosen.length);
    chosen.push(...draft.completed.map((version) => ({ id: draft.id, version })));
  }
  return chosen;
}

const NEXT_RUN = error("limit-exceeded", "It is left for the next run.", "");

/** The change of each draft that has one, or what the gate would hold against it. */
function judgeDrafts(registry: Registry, catalog: Catalog, drafts: readonly Draft[]): Map<Draft, Verdicts> {
  const judged = new Map<Draft, Verdicts>();
  let [files, bytes] = [0, 0];
  // New versions go before anything else, should there not be room for all.
  for (const draft of drafts.toSorted((a, b) => Number(a.taken.size === 0) - Number(b.taken.size === 0))) {
    const change = attempt(() => draft.write());
    if (change instanceof Failure) judged.set(draft, { findings: change.diagnostics });
    if (change instanceof Failure || change.after.text === change.before?.text) continue;
    // To the gate the indexer is a stranger, and one hand edit would hold up the whole pull request.
    const findings = [
      ...judgeChanges([change], catalog),
      ...findHandEdits([change], registry).map(({ finding }) => finding),
    ];
    const isAccepted = verdictOf(findings) === "accept";
    if (isAccepted) [files, bytes] = [files + 1, bytes + Buffer.byteLength(change.after.text)];
    const fits = files <= LIMITS.changedFiles && bytes <= LIMITS.changedBytes;
    judged.set(draft, isAccepted && fits ? { change, findings } : { findings: isAccepted ? [NEXT_RUN] : findings });
  }
  return judged;
}

interface Verdicts {
  /** Absent where the findings stop it. */
  change?: EntryEdit & ExaminedChange;
  findings: Diagnostic[];
}

function skippedOf(
  { id, discovery, obstacles }: Draft,
  isAdded: (version: string) => boolean,
  whole?: Diagnostic,
): IndexPlan["skipped"] {
  const versions = [...discovery.evidence.snapshots.keys()].filter((version) => !isAdded(version));
  return versions.map((version) => ({ id, version, reason: (obstacles.get(version) ?? whole ?? NEXT_RUN).message }));
}

export function planIndexing(registry: Registry, discoveries: readonly Discovery[]): IndexPlan {
  const drafts = discoveries.map((discovery) => new Draft(discovery, registry));
  const added = chooseTags(registry, drafts);
  const completed = chooseCompletions(drafts, LIMITS.addedVersions - added.length);
  const catalog = withDrafts(registry, drafts);
  const judged = judgeDrafts(registry, catalog, drafts);
  const stopped = drafts.filter((draft) => judged.has(draft) && !judged.get(draft)?.change);
  if (stopped.length > 0) {
    // Their versions used up room, and others may have counted on them. So the rest is planned without them.
    // Completing must not cost a package its new versions, so one that did gets another try without.
    const retried = stopped.filter(({ completed }) => completed.length > 0);
    const rest = planIndexing(registry, [
      ...drafts.flatMap((draft) => (stopped.includes(draft) ? [] : draft.discovery)),
      ...retried.map(({ discovery }) => ({ ...discovery, incomplete: [] })),
    ]);
    const obstacleOf = (draft: Draft): Diagnostic | undefined =>
      judged.get(draft)?.findings.find(({ level }) => level !== "warning");
    const skipped = stopped
      .filter((draft) => !retried.includes(draft))
      .flatMap((draft) => skippedOf(draft, () => false, obstacleOf(draft)));
    return { ...rest, skipped: [...skipped, ...rest.skipped] };
  }
  const changes = drafts.flatMap((draft) => judged.get(draft)?.change ?? []);
  return {
    changes,
    added,
    completed: completed.filter(({ id }) => changes.some(({ after }) => idOf(after.value) === id)),
    pinned: changes.flatMap(({ before, after }) =>
      sameJson(before?.value.repo, after.value.repo) ? [] : idOf(after.value),
    ),
    skipped: drafts.flatMap((draft) => skippedOf(draft, (version) => draft.taken.has(version))),
    warnings: drafts.flatMap((draft) => draft.leniencies(catalog)),
  };
}

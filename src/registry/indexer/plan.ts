// Chooses the new tags that the gate would accept, and writes the entries that a publish of each would.

import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { Failure, verdictOf } from "../../core/diagnostics/diagnostic";
import type { Catalog } from "../../core/entry/catalog";
import { idOf } from "../../core/formats/id";
import { sameJson } from "../../core/json/json";
import { LIMITS } from "../../core/limits";
import type { ExaminedChange } from "../../core/rules/change";
import { findHandEdits } from "../../core/rules/hand-edits";
import { judgeChanges } from "../../core/rules/judge";
import type { Upstreams } from "../../core/rules/upstream";
import type { Registry } from "../registry";
import type { EntryEdit } from "../submit/proposal";
import { inTurns, ownerKey } from "../turns";
import { chooseVersions } from "./choose";
import type { Discovery } from "./discover";
import { Draft, NEXT_RUN, withDrafts } from "./draft";
import { attemptForPackage } from "./package-failure";
import type { IndexedVersion, IndexSummary } from "./pull-text";

export interface IndexPlan extends IndexSummary {
  changes: (EntryEdit & ExaminedChange)[];
  skipped: (IndexedVersion & { reason: string })[];
  /** What a lenient registry lets pass. */
  warnings: Diagnostic[];
}

interface DraftVerdict {
  /** Absent where the findings stop it. */
  change?: EntryEdit & ExaminedChange;
  findings: Diagnostic[];
}

/** Whether the gate would accept the draft's change, or nothing if it has none. */
function judgeDraft(registry: Registry, catalog: Catalog, draft: Draft): DraftVerdict | undefined {
  const change = draft.write();
  if (change.after.text === change.before?.text) return undefined;
  // The gate gives the indexer no rights, and one hand edit would hold up the whole pull request.
  const findings = [
    ...judgeChanges([change], catalog, draft.upstreams),
    ...findHandEdits([change], registry).map(({ finding }) => finding),
  ];
  return verdictOf(findings) === "accept" ? { change, findings } : { findings };
}

/** The change of each draft that has one, or what the gate would hold against it. */
function judgeDrafts(registry: Registry, catalog: Catalog, drafts: readonly Draft[]): Map<Draft, DraftVerdict> {
  const judged = new Map<Draft, DraftVerdict>();
  let [files, bytes] = [0, 0];
  // Entries that only gain GitHub's ids go last, in case there is no room for all.
  const ordered = inTurns(drafts, ({ outline }) => ownerKey(outline));
  for (const draft of ordered.sort((a, b) => Number(a.places === 0) - Number(b.places === 0))) {
    const verdict = attemptForPackage(() => judgeDraft(registry, catalog, draft));
    if (!verdict) continue;
    if (verdict instanceof Failure || !verdict.change) {
      judged.set(draft, verdict instanceof Failure ? { findings: verdict.diagnostics } : verdict);
      continue;
    }
    const size = Buffer.byteLength(verdict.change.after.text);
    const fits = files < LIMITS.changedFiles && bytes + size <= LIMITS.changedBytes;
    if (fits) [files, bytes] = [files + 1, bytes + size];
    judged.set(draft, fits ? verdict : { findings: [NEXT_RUN] });
  }
  return judged;
}

function skippedOf(
  { id, discovery, obstacles }: Draft,
  isAdded: (version: string) => boolean,
  whole?: Diagnostic,
): IndexPlan["skipped"] {
  const versions = [...discovery.evidence.snapshots.keys()].filter((version) => !isAdded(version));
  return versions.map((version) => ({ id, version, reason: (obstacles.get(version) ?? whole ?? NEXT_RUN).message }));
}

/**
 * When the plan is made again, packages that had no room get some, and may be stopped too. After this many rounds no
 * further package is let in, so that the planning ends.
 */
const OPEN_ROUNDS = 3;

/**
 * What to plan again once some drafts are stopped: their versions used up room, and others may have depended on them.
 * A draft that also completed old versions gets another try without that, so that it keeps its new ones.
 */
function withoutStopped(
  drafts: readonly Draft[],
  stopped: readonly Draft[],
  judged: ReadonlyMap<Draft, DraftVerdict>,
  round: number,
): { remaining: Discovery[]; skipped: IndexPlan["skipped"] } {
  const retried = stopped.filter(({ completed }) => completed.length > 0);
  const dropped = new Set([...stopped, ...drafts.filter((draft) => round >= OPEN_ROUNDS && !judged.has(draft))]);
  const obstacleOf = (draft: Draft): Diagnostic | undefined =>
    judged.get(draft)?.findings.find(({ level }) => level !== "warning");
  return {
    remaining: [
      ...drafts.flatMap((draft) => (dropped.has(draft) ? [] : draft.discovery)),
      ...retried.map(({ discovery }) => ({ ...discovery, incomplete: [] })),
    ],
    skipped: [...dropped]
      .filter((draft) => !retried.includes(draft))
      .flatMap((draft) => skippedOf(draft, () => false, obstacleOf(draft))),
  };
}

export function planIndexing(
  registry: Registry,
  upstreams: Upstreams,
  discoveries: readonly Discovery[],
  round = 1,
): IndexPlan {
  const drafts = discoveries.map((discovery) => new Draft(discovery, registry, upstreams));
  const chosen = chooseVersions(registry, drafts);
  const catalog = withDrafts(registry, drafts);
  const judged = judgeDrafts(registry, catalog, drafts);
  const stopped = drafts.filter((draft) => judged.has(draft) && !judged.get(draft)?.change);
  if (stopped.length > 0) {
    const { remaining, skipped } = withoutStopped(drafts, stopped, judged, round);
    const rest = planIndexing(registry, upstreams, remaining, round + 1);
    return { ...rest, skipped: [...skipped, ...rest.skipped] };
  }
  const changes = drafts.flatMap((draft) => judged.get(draft)?.change ?? []);
  return {
    changes,
    added: chosen.flatMap(({ id, taken }) => Array.from(taken.keys(), (version) => ({ id, version }))),
    completed: chosen.flatMap((draft) =>
      judged.has(draft) ? draft.completed.map((version) => ({ id: draft.id, version })) : [],
    ),
    pinned: changes.flatMap(({ before, after }) =>
      sameJson(before?.value.repo, after.value.repo) ? [] : idOf(after.value),
    ),
    skipped: drafts.flatMap((draft) => skippedOf(draft, (version) => draft.taken.has(version))),
    warnings: drafts.flatMap((draft) => draft.leniencies(catalog)),
  };
}

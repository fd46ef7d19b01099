import { attempt, type Diagnostic, Failure, orThrow } from "../../core/diagnostics/diagnostic";
import { code } from "../../core/diagnostics/markdown";
import { withEntries } from "../../core/entry/catalog";
import { addVersion } from "../../core/entry/edit";
import type { Entry } from "../../core/entry/entry";
import { idOf } from "../../core/formats/id";
import { LIMITS } from "../../core/limits";
import type { Snapshot } from "../../core/package/snapshot";
import { type Evidence, type ExaminedChange, judgeChanges } from "../../core/rules/judge";
import { checkRelease, readRelease } from "../../core/rules/release";
import { count } from "../../core/text/text";
import type { Registry } from "../registry";
import { type EntryEdit, editEntry, type Proposal } from "../submit/proposal";

/** An entry whose repository has tags that it lacks. */
export interface Discovery extends Evidence {
  entry: Entry;
}

export interface IndexedVersion {
  id: string;
  version: string;
}

export interface IndexPlan {
  changes: (EntryEdit & ExaminedChange)[];
  added: IndexedVersion[];
  skipped: (IndexedVersion & { reason: string })[];
}

/**
 * Takes each new tag that the gate would accept. One may depend on another from the same run, so the rest are tried
 * again for as long as any was taken.
 */
export function planIndexing(registry: Registry, discoveries: readonly Discovery[]): IndexPlan {
  const changes = new Map<string, EntryEdit & ExaminedChange>();
  const added: IndexedVersion[] = [];

  /** Returns what stands in the way, or nothing once the version is added. */
  const add = ({ entry, refs }: Discovery, version: string, snapshot: Snapshot): Diagnostic[] => {
    const id = idOf(entry);
    const catalog = withEntries(
      registry,
      Array.from(changes.values(), ({ after }) => after.value),
    );
    const release = attempt(() => readRelease(snapshot, version));
    if (release instanceof Failure) return checkRelease(snapshot, { id, version, repoUrl: entry.repo.url }, catalog);
    const sofar = changes.get(id);
    const edit = editEntry(registry, addVersion(sofar?.after.value ?? entry, release));
    const evidence = { refs, snapshots: new Map([[version, snapshot]]) };
    const obstacles = judgeChanges([{ ...edit, evidence }], catalog).filter(({ level }) => level !== "warning");
    if (obstacles.length > 0) return obstacles;
    changes.set(id, {
      ...edit,
      evidence: { refs, snapshots: new Map([...(sofar?.evidence?.snapshots ?? []), ...evidence.snapshots]) },
    });
    added.push({ id, version });
    return [];
  };

  let waiting = discoveries.flatMap((discovery) =>
    Array.from(discovery.snapshots, ([version, snapshot]) => ({ discovery, version, snapshot, reason: "" })),
  );
  for (let before = -1; added.length > before; ) {
    before = added.length;
    waiting = waiting.flatMap((tag) => {
      if (added.length >= LIMITS.addedVersions) return { ...tag, reason: "It is left for the next run." };
      const result = attempt(() => add(tag.discovery, tag.version, orThrow(tag.snapshot)));
      const obstacle = (result instanceof Failure ? result.diagnostics : result).find(
        ({ level }) => level !== "warning",
      );
      return obstacle ? { ...tag, reason: obstacle.message } : [];
    });
  }
  const skipped = waiting.map(({ discovery, version, reason }) => ({ id: idOf(discovery.entry), version, reason }));
  return { changes: [...changes.values()], added, skipped };
}

export function indexProposal({ changes, added }: IndexPlan, branch: string): Proposal {
  const title = `registry: index ${count(added.length, "new version")}`;
  const items = added.map(({ id, version }) => `- ${code(`${id}@${version}`)}`);
  return {
    edits: changes,
    branch,
    commitMessage: title,
    title,
    body: ["Adds versions from their tags.", "", ...items].join("\n"),
  };
}

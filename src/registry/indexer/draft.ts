import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { error, Failure, warning } from "../../core/diagnostics/diagnostic";
import type { Catalog } from "../../core/entry/catalog";
import { withEntries } from "../../core/entry/catalog";
import { addBareVersion, addRelease, withIds } from "../../core/entry/edit";
import type { Entry } from "../../core/entry/entry";
import { ambiguousVersion } from "../../core/entry/entry";
import { entryPath, idOf } from "../../core/formats/id";
import { compareVersions, withoutBuild } from "../../core/formats/version";
import type { Snapshot } from "../../core/package/snapshot";
import type { ExaminedChange } from "../../core/rules/change";
import { completeVersions } from "../../core/rules/completion";
import { isFuture } from "../../core/rules/history";
import { idsFor } from "../../core/rules/ownership";
import type { Claim } from "../../core/rules/release";
import { checkRelease, soundRelease } from "../../core/rules/release";
import type { Registry } from "../registry";
import type { EntryEdit } from "../submit/proposal";
import { editEntry } from "../submit/proposal";
import type { Discovery } from "./discover";
import { lacksIds } from "./discover";

/** One entry while its tags are being chosen. */
export class Draft {
  readonly taken = new Map<string, Snapshot>();
  /** The other tags, and what stands in the way of each. */
  readonly obstacles = new Map<string, Diagnostic>();
  /** Has the rows that were taken, and is enough to tell whether a dependency is there. */
  outline: Entry;
  /** The published versions to complete. */
  completed: string[] = [];

  constructor(
    readonly discovery: Discovery,
    private readonly registry: Registry,
  ) {
    this.outline = discovery.document.value;
  }

  get id(): string {
    return idOf(this.outline);
  }

  private claim(version: string): Claim {
    return { id: this.id, version, repoUrl: this.outline.repo.url };
  }

  private obstacleTo(version: string, snapshot: Snapshot, catalog: Catalog): Diagnostic | undefined {
    const twin = Object.keys(this.outline.versions).find((other) => withoutBuild(other) === withoutBuild(version));
    if (twin) return ambiguousVersion(version, twin);
    if (isFuture(snapshot.date, this.discovery.evidence.time))
      return error("field-invalid", `Its tag's date, ${snapshot.date}, is in the future.`, "");
    const faults = catalog.policy.manifests === "lenient" ? [] : checkRelease(snapshot, this.claim(version), catalog);
    return faults.find(({ level }) => level === "error");
  }

  /** Takes up to `room` tags, and returns their versions. Only one that waits for a dependency is worth another look. */
  take(catalog: Catalog, room: number): string[] {
    const before = this.taken.size;
    for (const [version, snapshot] of this.discovery.evidence.snapshots) {
      const earlier = this.obstacles.get(version);
      if (this.taken.has(version) || (earlier && earlier.code !== "dependency-unavailable")) continue;
      const obstacle =
        snapshot instanceof Failure ? snapshot.diagnostics[0] : this.obstacleTo(version, snapshot, catalog);
      if (obstacle) this.obstacles.set(version, obstacle);
      else this.obstacles.delete(version);
      if (obstacle || snapshot instanceof Failure || this.taken.size - before >= room) continue;
      this.taken.set(version, snapshot);
      this.outline = addBareVersion(this.outline, version, snapshot);
    }
    return [...this.taken.keys()].slice(before);
  }

  /** The first fault of each tag that only a lenient registry takes. */
  leniencies(catalog: Catalog): Diagnostic[] {
    return [...this.taken].flatMap(([version, snapshot]) => {
      const fault = checkRelease(snapshot, this.claim(version), catalog).find(({ level }) => level === "error");
      const message = `${this.id}@${version} is added all the same. ${fault?.message}`;
      return fault
        ? warning(fault.code, message, "Its author can mend that in the next release.", { file: entryPath(this.id) })
        : [];
    });
  }

  /** Lowest version first, which is how the gate works out what follows from the tags. */
  write(): EntryEdit & ExaminedChange {
    const { document, evidence } = this.discovery;
    const ids = lacksIds(document.value, this.registry) && idsFor(document.value.repo.url, evidence.identity);
    let entry = ids ? withIds(document.value, ids) : document.value;
    for (const [version, snapshot] of [...this.taken].sort(([a], [b]) => compareVersions(a, b))) {
      const release = soundRelease(snapshot, this.claim(version));
      entry = release ? addRelease(entry, release) : addBareVersion(entry, version, snapshot);
    }
    entry = completeVersions(entry, this.completed, evidence.publishedTags ?? new Map());
    return { ...editEntry(this.registry, entry), evidence: { ...evidence, snapshots: this.taken } };
  }
}

export function withDrafts(registry: Registry, drafts: readonly Draft[]): Catalog {
  return withEntries(
    registry,
    drafts.flatMap(({ taken, outline }) => (taken.size > 0 ? outline : [])),
  );
}

import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { error, Failure, warning } from "../../core/diagnostics/diagnostic";
import type { Catalog } from "../../core/entry/catalog";
import { withEntries } from "../../core/entry/catalog";
import { addBareVersion, addRelease, withIds } from "../../core/entry/edit";
import type { Entry } from "../../core/entry/entry";
import { ambiguousVersion } from "../../core/entry/entry";
import type { Dependency } from "../../core/formats/dependencies";
import { entryPath, idOf } from "../../core/formats/id";
import { compareVersions, withoutBuild } from "../../core/formats/version";
import { indentationOf } from "../../core/json/rewrite";
import { writtenSize } from "../../core/json/size";
import { formatBytes, LIMITS } from "../../core/limits";
import type { Snapshot } from "../../core/package/snapshot";
import type { ExaminedChange } from "../../core/rules/change";
import { completeVersions } from "../../core/rules/completion";
import { isFuture } from "../../core/rules/history";
import { idsFor } from "../../core/rules/ownership";
import type { Claim } from "../../core/rules/release";
import { checkRelease, dependenciesOf, isAvailable, unavailable, validRelease } from "../../core/rules/release";
import type { Upstreams } from "../../core/rules/upstream";
import type { Registry } from "../registry";
import type { EntryEdit } from "../submit/proposal";
import { editEntry } from "../submit/proposal";
import type { Discovery } from "./discover";
import { lacksIds } from "./discover";
import { attemptForPackage } from "./package-failure";

export const NEXT_RUN = error("limit-exceeded", "It is left for the next run.", "");
const TOO_LARGE = error(
  "limit-exceeded",
  `With it, the entry would be larger than ${formatBytes(LIMITS.jsonBytes)}.`,
  "",
);

/** One entry while its tags are being chosen. */
export class Draft {
  readonly taken = new Map<string, Snapshot>();
  /** The tags that were checked and not taken, and what stands in the way of each. */
  readonly obstacles = new Map<string, Diagnostic>();
  /** Has the rows that were taken, and is enough to tell its size and whether a dependency is there. */
  outline: Entry;
  /** The published versions to complete. */
  readonly completed: string[] = [];
  /** What its file takes of the pull request: nothing until it changes. */
  bytes = 0;
  /** The tags that may yet be taken, each with the dependencies that it is known to wait for. */
  private readonly open = new Map<string, { snapshot: Snapshot; waitsFor: Dependency[] }>();
  private readonly sizeOf: (entry: Entry) => number;

  constructor(
    readonly discovery: Discovery,
    private readonly registry: Registry,
    readonly upstreams: Upstreams,
  ) {
    const { value, text } = discovery.document;
    this.outline = value;
    const indentation = indentationOf(text);
    const unexplained = Buffer.byteLength(text) - writtenSize(value, indentation);
    this.sizeOf = (entry) => unexplained + writtenSize(entry, indentation, LIMITS.jsonBytes - unexplained);
    for (const [version, snapshot] of discovery.evidence.snapshots) {
      if (snapshot instanceof Failure) this.obstacles.set(version, snapshot.diagnostics[0] ?? NEXT_RUN);
      else this.open.set(version, { snapshot, waitsFor: [] });
    }
  }

  get places(): number {
    return this.taken.size + this.completed.length;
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
    const isLenient = catalog.policy.manifests === "lenient";
    // A lenient registry waits only for an upstream that was not read.
    if (isLenient && !catalog.policy.upstream) return undefined;
    const faults = checkRelease(snapshot, this.claim(version), catalog, this.upstreams);
    return faults.find(({ level }) => level === "review" || (level === "error" && !isLenient));
  }

  private withTag(entry: Entry, version: string, snapshot: Snapshot): Entry {
    const release = validRelease(snapshot, this.claim(version));
    return release ? addRelease(entry, release) : addBareVersion(entry, version, snapshot);
  }

  /** Takes the tag, or tells why not. */
  private tryTag(version: string, snapshot: Snapshot, catalog: Catalog, bytesLeft: number): Diagnostic | undefined {
    const obstacle = this.obstacleTo(version, snapshot, catalog);
    const needs = obstacle?.code === "dependency-unavailable" ? dependenciesOf(snapshot) : [];
    const waitsFor = needs.filter((dependency) => !isAvailable(dependency, catalog, this.upstreams));
    if (waitsFor.length > 0) this.open.set(version, { snapshot, waitsFor });
    else this.open.delete(version);
    if (obstacle) return obstacle;
    const outline = this.withTag(this.outline, version, snapshot);
    const bytes = this.sizeOf(outline);
    if (bytes > LIMITS.jsonBytes) return TOO_LARGE;
    if (bytes - this.bytes > bytesLeft) return NEXT_RUN;
    this.taken.set(version, snapshot);
    this.obstacles.delete(version);
    [this.outline, this.bytes] = [outline, bytes];
    return undefined;
  }

  /** Takes the lowest tag that it can, if any. One that waits is not checked again until its dependencies are there. */
  takeTag(catalog: Catalog, bytesLeft: number): boolean {
    for (const [version, { snapshot, waitsFor }] of this.open) {
      while (waitsFor[0] && isAvailable(waitsFor[0], catalog, this.upstreams)) {
        waitsFor.shift();
        this.obstacles.set(version, waitsFor[0] ? unavailable(waitsFor[0]) : NEXT_RUN);
      }
      if (waitsFor.length > 0) continue;
      const outcome = attemptForPackage(() => this.tryTag(version, snapshot, catalog, bytesLeft));
      if (!outcome) return true;
      if (outcome instanceof Failure) this.open.delete(version);
      this.obstacles.set(version, outcome instanceof Failure ? (outcome.diagnostics[0] ?? NEXT_RUN) : outcome);
    }
    return false;
  }

  /** Takes the next published version to complete, if any. */
  takeCompletion(bytesLeft: number): boolean {
    const version = this.discovery.incomplete[this.completed.length];
    if (!version) return false;
    const bytes = this.bytes || Buffer.byteLength(this.discovery.document.text);
    if (bytes - this.bytes > bytesLeft) return false;
    this.completed.push(version);
    this.bytes = bytes;
    return true;
  }

  /** The first fault of each tag that only a lenient registry takes. */
  leniencies(catalog: Catalog): Diagnostic[] {
    return [...this.taken].flatMap(([version, snapshot]) => {
      const fault = checkRelease(snapshot, this.claim(version), catalog, this.upstreams).find(
        ({ level }) => level === "error",
      );
      const message = `${this.id}@${version} is added all the same. ${fault?.message}`;
      return fault
        ? warning(fault.code, message, "Its author can fix that in the next release.", { file: entryPath(this.id) })
        : [];
    });
  }

  /** Lowest version first, which is how the gate works out what follows from the tags. */
  write(): EntryEdit & ExaminedChange {
    const { document, evidence } = this.discovery;
    const ids = lacksIds(document.value, this.registry) && idsFor(document.value.repo.url, evidence.identity);
    let entry = ids ? withIds(document.value, ids) : document.value;
    for (const [version, snapshot] of [...this.taken].sort(([a], [b]) => compareVersions(a, b)))
      entry = this.withTag(entry, version, snapshot);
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

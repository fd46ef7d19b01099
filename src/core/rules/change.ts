// A proposed change to an entry, as the rules take it.

import type { Diagnostic, Place } from "../diagnostics/diagnostic";
import { review } from "../diagnostics/diagnostic";
import { type Catalog, entryOfRepo } from "../entry/catalog";
import { type Entry, type EntryDocument, latestVersion } from "../entry/entry";
import { sortVersions } from "../formats/version";
import { sameJson } from "../json/json";
import { awaitsMetadata, DERIVED_FIELDS, describedVersion } from "./completion";
import type { Evidence } from "./evidence";

/** One entry before and after a proposed change. No `before` is a new package; no `after` a deleted one. */
export interface EntryChange {
  path: string;
  before?: EntryDocument;
  after?: EntryDocument;
  /** The file becomes executable. */
  changesMode?: boolean;
}

export interface ExaminedChange extends EntryChange {
  /** Absent where the repository was not asked. */
  evidence?: Evidence;
}

export const ASK = "A maintainer of the registry has to approve this.";

export function unchecked(what: string, why: string, place: Place): Diagnostic {
  return review(
    "unchecked",
    `${what} could not be checked. ${why}`,
    "Run the check again, or ask a maintainer.",
    place,
  );
}

/** The entry whose history this change continues: its own, or the one it was moved from. */
export function predecessor({ before, after }: EntryChange, base: Catalog): Entry | undefined {
  const from = after?.value.migratedFrom;
  return before?.value ?? (from ? base.entry(from) : undefined);
}

/** The versions that the change publishes, lowest first. One that its repository has under another id is not new. */
export function addedVersions(change: EntryChange, base: Catalog): string[] {
  const entry = change.after?.value;
  if (!entry) return [];
  const known = (predecessor(change, base) ?? entryOfRepo(base, entry.repo.url))?.versions ?? {};
  const isNew = (version: string): boolean =>
    change.before ? !known[version] : known[version]?.commit !== entry.versions[version]?.commit;
  return sortVersions(Object.keys(entry.versions).filter(isNew));
}

/** The published versions whose rows change in what follows from their tags, lowest first. */
export function completedRows({ before, after }: EntryChange): string[] {
  const changed = Object.entries(before?.value.versions ?? {}).filter(([version, row]) => {
    const offered = after?.value.versions[version];
    return offered?.commit === row.commit && DERIVED_FIELDS.some((field) => !sameJson(row[field], offered[field]));
  });
  return sortVersions(changed.map(([version]) => version));
}

/** Those, and the latest version where the change brings its API document, and so its metadata. */
export function completedVersions(change: EntryChange): string[] {
  const [before, after] = [change.before?.value, change.after?.value];
  const rows = completedRows(change);
  const latest = after && latestVersion(after);
  if (!before || !latest || rows.includes(latest) || !awaitsMetadata(before, latest)) return rows;
  return describedVersion(after) === latest ? [...rows, latest] : rows;
}

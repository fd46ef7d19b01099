import type { Catalog } from "./catalog";
import type { Entry, EntryDocument } from "./entry";
import { sortVersions } from "./version";

/** One entry before and after a proposed change. No `before` is a new package; no `after` a deleted one. */
export interface EntryChange {
  path: string;
  before?: Entry;
  after?: EntryDocument;
}

/** The entry whose history this change continues: its own, or the one it was moved from. */
export function predecessor({ before, after }: EntryChange, base: Catalog): Entry | undefined {
  const from = after?.value.migratedFrom;
  return before ?? (from ? base.entry(from) : undefined);
}

/** The versions that the change publishes, lowest first. */
export function addedVersions(change: EntryChange, base: Catalog): string[] {
  const known = predecessor(change, base)?.versions ?? {};
  return sortVersions(Object.keys(change.after?.value.versions ?? {}).filter((version) => !known[version]));
}

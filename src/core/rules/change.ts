import { type Catalog, entryOfRepo } from "../entry/catalog";
import type { Entry, EntryDocument } from "../entry/entry";
import { sortVersions } from "../formats/version";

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

/** The versions that the change publishes, lowest first. One that its repository has under another id is not new. */
export function addedVersions(change: EntryChange, base: Catalog): string[] {
  const entry = change.after?.value;
  if (!entry) return [];
  const known = (predecessor(change, base) ?? entryOfRepo(base, entry.repo.url))?.versions ?? {};
  const isNew = (version: string): boolean =>
    change.before ? !known[version] : known[version]?.commit !== entry.versions[version]?.commit;
  return sortVersions(Object.keys(entry.versions).filter(isNew));
}

// A row may be published with less than its tag says, down to the tag and commit alone. Completing it adds the rest.

import { attempt, Failure } from "../diagnostics/diagnostic";
import { fillAbsent, refresh, rowOf, summarizeNote } from "../entry/edit";
import { type Entry, type EntryVersion, latestVersion } from "../entry/entry";
import { idOf } from "../formats/id";
import { MANIFEST_FILE } from "../formats/manifest";
import { compareVersions, isVersion, sortVersions } from "../formats/version";
import { asWritten, isObject, type JsonDocument, type JsonObject, parseJson, sameJson, sortKeys } from "../json/json";
import type { Snapshot } from "../package/snapshot";
import type { Evidence } from "./evidence";
import { type Release, validRelease } from "./release";

/** The tags of published versions, where they are still at their commits. */
export type PublishedTags = Evidence["snapshots"];

/** The fields of a row that follow from its tag. */
export const DERIVED_FIELDS = ["api", "extensions", "manifest", "publishedAt"] as const;

/** An earlier release's manifest as it is written. It need not pass today's checks. */
export type WrittenManifest = JsonDocument<JsonObject>;

/** How many earlier manifests are searched for a value of the entry, besides the first. */
const EARLIER_RELEASES = 10;

/** Whether `whole` is `part` with, at most, more members in its objects. */
export function isPartOf(part: unknown, whole: unknown): boolean {
  if (part === undefined || sameJson(part, whole)) return true;
  return isObject(part) && isObject(whole) && Object.keys(part).every((key) => isPartOf(part[key], whole[key]));
}

/** The fields that an owner may have a better value for than the manifest, from an entry or from a manifest. */
export function wordingOf({ type, license, description, keywords, extensions }: JsonObject): JsonObject {
  const note = isObject(extensions) && isObject(extensions.note) ? summarizeNote(extensions.note) : undefined;
  const words = Array.isArray(keywords) ? [...new Set(keywords)] : [];
  return asWritten({ type, license, description, keywords: words, note });
}

/** The version that the entry's metadata was last refreshed from, which its API document names. */
export function describedVersion({ api }: Entry): string | undefined {
  const version = api?.document?.version;
  return typeof version === "string" && isVersion(version) ? version : undefined;
}

/** Whether this is the latest version, and the entry's metadata has not been refreshed from it. */
export function awaitsMetadata(entry: Entry, version: string): boolean {
  const described = describedVersion(entry);
  if (described === version || latestVersion(entry) !== version) return false;
  // A yank can make a version the latest again, and changes nothing else.
  return !described || !entry.versions[version]?.api?.hash || compareVersions(described, version) < 0;
}

/** The releases that the entry's metadata may have come from, if completing these versions would refresh it. */
export function metadataSources(entry: Entry, versions: readonly string[]): string[] {
  const latest = versions.find((version) => awaitsMetadata(entry, version));
  if (!latest) return [];
  const described = describedVersion(entry);
  const others = sortVersions(Object.keys(entry.versions)).filter((version) => version !== latest);
  // The one that it was refreshed from, or else created from, and those since, whose rows may have brought a part.
  const since = others.slice(Math.max(0, others.indexOf(described ?? "")));
  return [...new Set([...since.slice(0, 1), ...since.slice(-EARLIER_RELEASES)])];
}

export function manifestsOf(versions: readonly string[], tags: PublishedTags): WrittenManifest[] {
  return versions.flatMap((version) => {
    const snapshot = tags.get(version);
    const bytes = snapshot instanceof Failure ? undefined : snapshot?.manifest;
    const document = bytes && attempt(() => parseJson(bytes, MANIFEST_FILE));
    if (!document || document instanceof Failure || !isObject(document.value)) return [];
    return { ...document, value: document.value };
  });
}

/** Why completing these versions has to wait: a tag that it takes could not be read this time. */
export function unreadTag(entry: Entry, versions: readonly string[], tags: PublishedTags): Failure | undefined {
  const answers = [...versions, ...metadataSources(entry, versions)].map((version) => tags.get(version));
  return answers.filter((one) => one instanceof Failure).find((why) => !why.has("limit-exceeded", "tag-invalid"));
}

export function releaseOf(entry: Entry, version: string, snapshot: Snapshot): Release | undefined {
  return validRelease(snapshot, { id: idOf(entry), version, repoUrl: entry.repo.url });
}

/** The row with what it lacks. No value that it has changes, not even one inside `manifest` or `api`. */
export function completeRow(entry: Entry, version: string, row: EntryVersion, snapshot: Snapshot): EntryVersion {
  const release = releaseOf(entry, version, snapshot);
  const whole = sortKeys(release ? rowOf(release) : { ...row, publishedAt: snapshot.date });
  return {
    ...whole,
    ...row,
    ...(whole.api && { api: { ...whole.api, ...row.api } }),
    ...(whole.manifest && { manifest: { ...whole.manifest, ...row.manifest } }),
  };
}

/** The fields whose value is absent, or comes from one of these manifests. Any other may be a hand edit. */
export function inheritedFields(entry: Entry, { manifest }: Release, earlier: readonly WrittenManifest[]): string[] {
  const ours = wordingOf(entry);
  const theirs = [manifest, ...earlier.map(({ value }) => value)].map(wordingOf);
  return ["type", "license", "description", "keywords", "note"].filter(
    (field) => !ours[field] || theirs.some((other) => isPartOf(ours[field], other[field])),
  );
}

/** Refreshes the metadata as publishing the release would have, except for what was edited by hand. */
function completeMetadata(entry: Entry, release: Release, tags: PublishedTags): Entry {
  const inherited = inheritedFields(entry, release, manifestsOf(metadataSources(entry, [release.version]), tags));
  const fresh = refresh(entry, release);
  const sourceOf = (field: string): Entry => (inherited.includes(field) ? fresh : entry);
  return {
    ...fresh,
    type: sourceOf("type").type,
    license: sourceOf("license").license,
    description: sourceOf("description").description,
    keywords: entry.keywords?.length ? sourceOf("keywords").keywords : fresh.keywords,
    extensions: sourceOf("note").extensions,
  };
}

/** The entry with what follows from the tags of these published versions. Doing it again changes nothing. */
export function completeVersions(entry: Entry, versions: readonly string[], tags: PublishedTags): Entry {
  if (unreadTag(entry, versions, tags)) return entry;
  let completed = entry;
  for (const version of versions) {
    const [row, snapshot] = [entry.versions[version], tags.get(version)];
    if (!row || !snapshot || snapshot instanceof Failure) continue;
    const release = awaitsMetadata(entry, version) && releaseOf(entry, version, snapshot);
    if (release) completed = completeMetadata(completed, release, tags);
    completed = {
      ...completed,
      versions: { ...completed.versions, [version]: completeRow(entry, version, row, snapshot) },
    };
  }
  return completed;
}

/**
 * An entry that has this release's API, with the metadata that it still lacks. That may have been removed by hand, so
 * the gate takes it only from the owner.
 */
export function withOmittedMetadata(entry: Entry, release: Release): Entry {
  if (latestVersion(entry) !== release.version || describedVersion(entry) !== release.version) return entry;
  const { api: _api, quality, ...stated } = refresh(entry, release);
  return { ...fillAbsent(entry, stated), quality };
}

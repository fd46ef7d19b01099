// Which published versions publishing and the indexer complete. The gate accepts the completion of any.

import { attempt, Failure } from "../diagnostics/diagnostic";
import { isAbsent, refresh } from "../entry/edit";
import type { Entry } from "../entry/entry";
import { dependenciesOf, otherDependenciesOf } from "../entry/facts";
import { type Dependency, readDependencies } from "../formats/dependencies";
import { compareVersions } from "../formats/version";
import { isObject, sameJson } from "../json/json";
import type { PublishedTags, WrittenManifest } from "./completion";
import {
  awaitsMetadata,
  DERIVED_FIELDS,
  describedVersion,
  inheritedFields,
  manifestsOf,
  metadataSources,
  releaseOf,
  wordingOf,
} from "./completion";
import type { Release } from "./release";

/** The metadata that users act on, and not just read. */
const RELIED_ON = ["license", "note"];

/** Whether a version may have something to complete, as far as the entry alone tells. */
export function looksIncomplete(entry: Entry, version: string): boolean {
  const row = entry.versions[version];
  if (!row || row.yanked) return false;
  return (
    !(row.publishedAt && row.manifest?.type && row.manifest.include && row.api?.hash) || awaitsMetadata(entry, version)
  );
}

function specsOf(list: readonly Dependency[]): string[] {
  return list.map(({ id, range }) => `${id}@${range}`).sort();
}

/** Whether the entry lists the dependencies of an earlier release. Upstream's have an empty list, or none. */
function hasOutdatedDependencies(
  entry: Entry,
  { dependencies }: Release,
  earlier: readonly WrittenManifest[],
): boolean {
  const list = entry.dependencies?.registry;
  if (entry.dependencies && !(Array.isArray(list) && list.length > 0)) return false;
  const listed = specsOf(dependenciesOf(entry));
  if (sameJson(listed, specsOf(dependencies))) return false;
  return earlier.some((manifest) => attempt(() => sameJson(listed, specsOf(readDependencies(manifest)))) === true);
}

/** Whether the entry lacks what this very release changed, or has an earlier release's licence or extension. */
function hasOutdatedMetadata(entry: Entry, release: Release, tags: PublishedTags): boolean {
  const sources = metadataSources(entry, [release.version]);
  const lower = sources.filter((source) => compareVersions(source, release.version) < 0);
  const previous = manifestsOf(lower.slice(-1), tags);
  const inherited = [
    ...inheritedFields(entry, release, previous),
    ...inheritedFields(entry, release, manifestsOf(sources, tags)).filter((field) => RELIED_ON.includes(field)),
  ];
  const [ours, stated] = [wordingOf(entry), wordingOf(refresh(entry, release))];
  return (
    inherited.some((field) => !sameJson(ours[field], stated[field])) ||
    hasOutdatedDependencies(entry, release, previous)
  );
}

function lacks(value: unknown, stated: unknown): boolean {
  if (!isObject(stated)) return isAbsent(value) && !isAbsent(stated);
  return Object.keys(stated).some((key) => lacks(isObject(value) ? value[key] : undefined, stated[key]));
}

/** Whether the entry lacks something optional that the manifest states. */
function lacksOptionalFields(entry: Entry, release: Release): boolean {
  const { displayName, documentation, maintainers, keywords, exports, standard, constraints } = release.manifest;
  const { git, registry, system } = refresh(entry, release).dependencies ?? {};
  return lacks(entry, {
    ...{ displayName, documentation, maintainers, keywords, exports },
    constraints: { ...constraints, minCppStandard: standard ?? constraints?.minCppStandard },
    dependencies: { git, registry, system },
  });
}

/**
 * Whether the indexer completes a version. Most of upstream's rows are bare, and stay so unless
 * their entry hides an extension or says something outdated. The tags need not have their API.
 */
export function isWorthCompleting(entry: Entry, version: string, tags: PublishedTags): boolean {
  const [row, snapshot] = [entry.versions[version], tags.get(version)];
  if (!row || row.yanked || !snapshot || snapshot instanceof Failure) return false;
  const release = releaseOf(entry, version, snapshot);
  const lower = Object.entries(entry.versions).filter(([other]) => compareVersions(other, version) < 0);
  const followsFullRow = lower.some(([, { publishedAt }]) => publishedAt);
  if (!release) return followsFullRow && !row.publishedAt;
  if (!row.extensions && Object.keys(release.manifest.extensions ?? {}).length > 0) return true;
  // The vix CLI and our first release write no date.
  if (!row.manifest && lower.some(([, { manifest }]) => manifest)) return true;
  // An entry whose row has the API's hash, and which has no document, may have lost that by hand.
  const hasLostApi = row.api?.hash && !describedVersion(entry);
  if (followsFullRow && !hasLostApi && looksIncomplete(entry, version)) return true;
  if (!awaitsMetadata(entry, version)) return false;
  // Both we and the vix CLI give a new entry an `api`. One without was written by someone else.
  return (!entry.api && lacksOptionalFields(entry, release)) || hasOutdatedMetadata(entry, release, tags);
}

/** Whether publishing a listed version proposes `completed`. It does, except for a bare row that hides nothing. */
export function isWorthPublishing(entry: Entry, completed: Entry, version: string, tags: PublishedTags): boolean {
  const [row, snapshot] = [entry.versions[version], tags.get(version)];
  if (!row || row.yanked || !snapshot || snapshot instanceof Failure || sameJson(completed, entry)) return false;
  if (DERIVED_FIELDS.some((field) => row[field]) || isWorthCompleting(entry, version, tags)) return true;
  const release = awaitsMetadata(entry, version) && releaseOf(entry, version, snapshot);
  if (!release) return false;
  const shown = (one: Entry): unknown => [wordingOf(one), specsOf(dependenciesOf(one)), otherDependenciesOf(one)];
  return lacksOptionalFields(entry, release) || !sameJson(shown(entry), shown(completed));
}

// Which published versions publishing and the indexer complete. The gate accepts the completion of any.

import { attempt, Failure } from "../diagnostics/diagnostic";
import { refresh } from "../entry/edit";
import type { Entry } from "../entry/entry";
import { dependenciesOf } from "../entry/facts";
import { type Dependency, readDependencies } from "../formats/dependencies";
import { compareVersions } from "../formats/version";
import { sameJson } from "../json/json";
import type { PublishedTags, Stated } from "./completion";
import {
  awaitsMetadata,
  describedVersion,
  inheritedFields,
  isOnlyVersion,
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

/** Whether the entry lists the dependencies of an earlier release. Upstream's have an empty list, or none. */
function hasOutdatedDependencies(entry: Entry, { dependencies }: Release, earlier: readonly Stated[]): boolean {
  const specsOf = (list: readonly Dependency[]): string[] => list.map(({ id, range }) => `${id}@${range}`).sort();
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

/** Whether a new package's entry lacks something optional that its manifest states. */
function lacksFirstFields(entry: Entry, { manifest, dependencies }: Release): boolean {
  const lacks = [
    !entry.keywords && manifest.keywords?.length,
    !entry.dependencies && dependencies.length,
    !entry.constraints?.minCppStandard && (manifest.standard ?? manifest.constraints?.minCppStandard),
  ];
  return isOnlyVersion(entry) && lacks.some(Boolean);
}

/**
 * Whether completing a version is worth a change to the registry. Most of upstream's rows are bare, and stay so unless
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
  return (
    awaitsMetadata(entry, version) && (lacksFirstFields(entry, release) || hasOutdatedMetadata(entry, release, tags))
  );
}

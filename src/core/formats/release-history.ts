// A repository's releases, as its tags tell them. Whatever asks for "the last version" asks here.

import { compareText } from "../text/text";
import { compareVersions, isPrerelease, withoutBuild } from "./version";
import { plainName, readVersionTag, type TagSpelling } from "./version-tag";

export interface Tag {
  name: string;
  commit: string;
}

export type VersionTag<T extends Tag = Tag> = T & TagSpelling;

/** What tells a package's own tags from those of other things in its repository. */
export interface PackageNames {
  /** Of the package and of its repository, also with their owner in front. */
  names: readonly string[];
  /** The version in its manifest. */
  stated?: string;
}

export interface ReleaseHistory<T extends Tag = Tag> {
  /** Lowest first. */
  releases: VersionTag<T>[];
  /** Versions under another name, such as `python-3.0.0`, and those that may be dates. They do not count. */
  doubtful: VersionTag<T>[];
  /** Whether the releases would be doubtful too, and count only because the repository has no others. */
  isAssumed: boolean;
}

export function tagList(tags: Iterable<readonly [name: string, commit: string]>): Tag[] {
  return Array.from(tags, ([name, commit]) => ({ name, commit }));
}

export function namesOf(name: string | undefined, url: string | undefined, stated?: string): PackageNames {
  const [repository, owner] =
    url
      ?.replace(/(?:\.git)?[/\\]*$/, "")
      .split(/[/\\:]/)
      .reverse() ?? [];
  const names = [name, repository].flatMap((one) => one || []);
  return { names: [...names, ...(owner ? names.map((one) => `${owner}-${one}`) : [])], stated };
}

/** `libexpat`, `Catch2` and `argparse-cpp` also go by their stems. */
export function stemOf(name: string): string {
  return plainName(name).replace(/^lib(?=..)|(?<=..)(?:lib|cpp|\d+)$/g, "");
}

const GENERIC_WORDS = /^(?:releases?|rel|r|version|ver|stable|tags?)|(?:releases?|version)$/g;

/** Whether the words before a tag's number name the package, or nothing at all. */
export function isOwn({ prefix }: TagSpelling, { names }: PackageNames): boolean {
  const stems = [prefix, prefix.replace(GENERIC_WORDS, "")].map(stemOf);
  return stems.includes("") || names.some((name) => stems.includes(stemOf(name)));
}

/** `v2024.10.12` and `v20241012.0.0` are valid SemVer. */
const FULL_DATE = /^(?:\d{4}\.(?:[1-9]|1[0-2])\.(?:[12]?[1-9]|[123]0|31)\b|\d{5})/;
/** A year, or the last two digits of one with a month: `2024.1.0`, `24.10.15`. */
const LIKE_A_DATE = /^(?:\d{4}|(?:19|[23]\d)\.(?:[1-9]|1[0-2])\.)/;
/** Projects skip a few major versions at most. */
const MAX_STEP = 5;

/** The tags that look like dates, unless the manifest or the lower tags lead up to such numbers. Lowest first. */
function likelyDates<T extends TagSpelling>(tags: readonly T[], { stated = "0" }: PackageNames): T[] {
  let reached = Number.parseInt(stated, 10) || 0;
  return tags.filter(({ version }) => {
    const major = Number.parseInt(version, 10);
    const isDate = LIKE_A_DATE.test(version) && major > reached + MAX_STEP;
    if (!isDate) reached = Math.max(reached, major);
    return isDate;
  });
}

/** Of two tags for one version, ours comes last, and `0.9.9.8` after `0.9.9.7`. */
function byVersion(a: VersionTag, b: VersionTag): number {
  return (
    compareVersions(a.version, b.version) ||
    Number(a.isCanonical) - Number(b.isCanonical) ||
    a.name.localeCompare(b.name, "en", { numeric: true }) ||
    compareText(a.name, b.name)
  );
}

export function readHistory<T extends Tag>(tags: readonly T[], of: PackageNames): ReleaseHistory<T> {
  const spelled = tags.flatMap((tag) => {
    const spelling = readVersionTag(tag.name);
    return spelling ? [{ ...tag, ...spelling }] : [];
  });
  spelled.sort(byVersion);
  const dates = new Set(likelyDates(spelled, of));
  const all = spelled.filter((tag) => !dates.has(tag) || !FULL_DATE.test(tag.version));
  const isPlain = (tag: VersionTag<T>): boolean => isOwn(tag, of) && !dates.has(tag);
  // A repository whose every version is written in one other way, such as `boost-1.84.0`, names its releases so.
  if (!all.some(isPlain) && new Set(all.map(({ prefix }) => prefix)).size === 1)
    return { releases: all, doubtful: [], isAssumed: !all.some(({ version }) => version === of.stated) };
  return { releases: all.filter(isPlain), doubtful: all.filter((tag) => !isPlain(tag)), isAssumed: false };
}

export function lastStable<T extends TagSpelling>(releases: readonly T[]): T | undefined {
  return releases.findLast(({ version }) => !isPrerelease(version));
}

/** The tag of a version, in whichever spelling. Build metadata does not tell versions apart. */
export function findRelease<T extends TagSpelling>(releases: readonly T[], version: string): T | undefined {
  return (
    releases.findLast((tag) => tag.version === version) ??
    releases.findLast((tag) => withoutBuild(tag.version) === withoutBuild(version))
  );
}

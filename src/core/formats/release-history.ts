// A repository's releases, as its tags tell them. Whatever asks for "the last version" asks here.

import { compareText } from "../text/text";
import { compareVersions, isPrerelease, withoutBuild } from "./version";
import { plainName, readVersionTag, startsWithYear, type TagSpelling } from "./version-tag";

export interface Tag {
  name: string;
  commit: string;
}

export type VersionTag<T extends Tag = Tag> = T & TagSpelling;

/** What tells a package's own tags from those of other things in its repository. */
export interface PackageNames {
  /** Of the package and of its repository. */
  names: readonly string[];
  /** The version in its manifest. */
  stated?: string;
}

export interface ReleaseHistory<T extends Tag = Tag> {
  /** Lowest first. */
  releases: VersionTag<T>[];
  /** Versions under another name, such as `python-3.0.0`. They do not count. */
  foreign: VersionTag<T>[];
}

export function tagList(tags: Iterable<readonly [name: string, commit: string]>): Tag[] {
  return Array.from(tags, ([name, commit]) => ({ name, commit }));
}

export function namesOf(name: string | undefined, url: string | undefined, stated?: string): PackageNames {
  const repository = url?.replace(/(?:\.git)?[/\\]*$/, "").replace(/.*[/\\:]/, "");
  return { names: [name, repository].flatMap((one) => one || []), stated };
}

/** `libexpat`, `Catch2` and `argparse-cpp` also go by their stems. */
export function stemOf(name: string): string {
  return plainName(name).replace(/^lib(?=..)|(?<=..)(?:lib|cpp|\d+)$/g, "");
}

const GENERIC_WORDS = /^(?:releases?|rel|r|version|ver|stable|tags?)|(?:releases?|version)$/g;

function isOwn({ prefix }: TagSpelling, { names }: PackageNames): boolean {
  const stems = [prefix, prefix.replace(GENERIC_WORDS, "")].map(stemOf);
  return stems.includes("") || names.some((name) => stems.includes(stemOf(name)));
}

/** `v2024.10.12` is valid SemVer. It is a date unless the manifest, or a tag that is no date, counts by years too. */
function withoutDates<T extends TagSpelling>(tags: T[], { stated = "" }: PackageNames): T[] {
  const isDate = ({ version }: T): boolean =>
    /^(?:\d{4}\.(?:[1-9]|1[0-2])\.(?:[12]?[1-9]|[123]0|31)\b|\d{5})/.test(version);
  const countsByYears = startsWithYear(stated) || tags.some((tag) => startsWithYear(tag.version) && !isDate(tag));
  return countsByYears ? tags : tags.filter((tag) => !isDate(tag));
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
  const all = withoutDates(spelled, of).sort(byVersion);
  const own = all.filter((tag) => isOwn(tag, of));
  // A repository whose every version has one other name, such as `boost-1.84.0`, has named its releases so.
  const releases = own.length === 0 && new Set(all.map(({ prefix }) => prefix)).size === 1 ? all : own;
  const counted = new Set(releases);
  return { releases, foreign: all.filter((tag) => !counted.has(tag)) };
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

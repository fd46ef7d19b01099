import Range from "semver/classes/range";
import compareBuild from "semver/functions/compare-build";
import parse from "semver/functions/parse";
import satisfiesRange from "semver/functions/satisfies";
import validRange from "semver/ranges/valid";
import { matching } from "../json/shape";

// Up to 15 digits, which keeps every number exact.
const NUMBER = "(?:0|[1-9][0-9]{0,14})";
const NUMBERS = `${NUMBER}\\.${NUMBER}\\.${NUMBER}`;
const PRERELEASE_ID = `(?:${NUMBER}|[0-9]*[A-Za-z-][0-9A-Za-z-]*)`;
const PRERELEASE = `-${PRERELEASE_ID}(?:\\.${PRERELEASE_ID})*`;
const BUILD_ID = "[0-9A-Za-z-]+";
const BUILD = `\\+${BUILD_ID}(?:\\.${BUILD_ID})*`;
const VERSION = new RegExp(`^(?=.{1,128}$)${NUMBERS}(?:${PRERELEASE})?(?:${BUILD})?$`);

export const Version = matching(VERSION, "must be a SemVer version without v, such as 1.2.3");
export const Commit = matching(/^[0-9a-f]{40}$/, "must be a full commit id of 40 lower-case hex digits");

export function isVersion(text: string): boolean {
  return VERSION.test(text);
}

/** Reads a version as people type it, with or without `v`. */
export function parseVersion(text: string): string | undefined {
  const version = text.trim().replace(/^v/i, "");
  return isVersion(version) ? version : undefined;
}

export function tagOf(version: string): string {
  return `v${version}`;
}

/** The versions that a registry can list: those of tags written `vX.Y.Z`. */
export function versionsOfTags(tags: Iterable<string>): string[] {
  const versions = [...tags].filter((tag) => tag.startsWith("v")).map((tag) => tag.slice(1));
  return sortVersions(versions.filter(isVersion));
}

export function compareVersions(a: string, b: string): number {
  return compareBuild(a, b);
}

/** Lowest first. */
export function sortVersions(versions: readonly string[]): string[] {
  const parsed = versions.map((version) => ({ version, parts: parse(version) ?? version }));
  return parsed.sort((a, b) => compareBuild(a.parts, b.parts)).map(({ version }) => version);
}

export function withoutBuild(version: string): string {
  return version.replace(/\+.*/, "");
}

export function isPrerelease(version: string): boolean {
  return withoutBuild(version).includes("-");
}

/** Without prerelease and build metadata. */
export function numbersOf(version: string): string {
  return version.replace(/[-+].*/, "");
}

export function highestVersion(first: string, ...others: string[]): string {
  return others.reduce((highest, other) => (compareBuild(other, highest) > 0 ? other : highest), first);
}

export const BUMPS = ["major", "minor", "patch"] as const;
export type Bump = (typeof BUMPS)[number];

/** From a prerelease, its own release where that is such a step: the minor after 1.1.0-rc.1 is 1.1.0. */
export function nextVersion(version: string, bump: Bump): string {
  return parse(version)?.inc(bump).version ?? version;
}

/** An npm range, `latest` or nothing, as a range that `satisfies` takes. */
export function parseRange(text: string): string | undefined {
  const range = text.trim();
  if (range === "" || range === "latest") return "*";
  return range.length <= 256 && validRange(range) !== null ? range : undefined;
}

export function satisfies(version: string, range: string): boolean {
  return satisfiesRange(version, range);
}

/** `satisfies` for many versions. The range is parsed once. */
export function matcherOf(range: string): (version: string) => boolean {
  const parsed = new Range(range);
  return (version) => parsed.test(version);
}

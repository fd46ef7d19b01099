// Reads a version out of a tag's name, in the spellings that repositories use. We write only `vX.Y.Z`.

import { isVersion } from "./version";

export interface TagSpelling {
  /** As SemVer: `v1.15` is 1.15.0. */
  version: string;
  /** The words before the number, as `plainName` gives them. Empty for none. */
  prefix: string;
  /** Whether the tag is `v` and the version, which is the only form that a registry takes. */
  isCanonical: boolean;
}

/** Lets `yaml-cpp`, `YAML_CPP` and `yamlcpp` be compared. */
export function plainName(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, "");
}

const PREFIX = "(?<prefix>[a-z].*?[-_/@]|[a-z]+)??v?";
/** `1.2`, `1.2.3`, `1.2.3.4` and, as CVS had it, `1_2_3` and `1-2-3`. */
const NUMBERS = String.raw`(?<numbers>\d+(?:\.\d+){1,3}|\d+(?:_\d+){1,3}|\d+-\d+-\d+)`;
/** The letter of `1.1.1w`, and words that only say that it is a release. */
const STABLE_MARK = "[a-z]|[-._](?:stable|final|release|ga|lts)";
/** `-rc.1` as in SemVer, and the usual words also after another separator or none. */
const PRERELEASE = String.raw`-(?<dashed>[\w.-]+)|[._]?(?<joined>(?:alpha|beta|rc|pre|dev|a|b)[\w.]*)`;
const TAG = new RegExp(String.raw`^${PREFIX}${NUMBERS}(?:${STABLE_MARK}|${PRERELEASE})?(?:\+[\w.-]+)?$`, "i");

/** No project has had a thousand major versions, so such a number is a year, a date or a build. */
export function startsWithYear(version: string): boolean {
  return Number.parseInt(version, 10) >= 1000;
}

/** `2024.01.15`, `20240116.2`, `24.04` and `15.01.2024`. */
function isDate(numbers: string): boolean {
  return startsWithYear(numbers) || /^(?:\d\d\D0[1-9](?:\D|$)|\d\d?\D\d\d?\D20\d\d$)/.test(numbers);
}

/** Undefined for a date, a build number, and whatever else has no version. */
export function readVersionTag(tag: string): TagSpelling | undefined {
  if (tag.startsWith("v") && isVersion(tag.slice(1))) return { version: tag.slice(1), prefix: "", isCanonical: true };
  const { prefix = "", numbers, dashed, joined } = (tag.length <= 200 && TAG.exec(tag)?.groups) || {};
  // In `nightly-2024-01-15-3`, the numbers that were matched are the end of a date.
  if (!numbers || isDate(numbers) || /(?:^|\D)\d{4,}\D$/.test(prefix)) return undefined;
  const [major, minor, patch = 0] = numbers.split(/\D/).map(Number);
  const prerelease = (dashed ?? joined)?.replaceAll("_", ".").replace(/(?<=^|\.)0+(?=\d)/g, "");
  const version = `${major}.${minor}.${patch}${prerelease ? `-${prerelease}` : ""}`;
  return isVersion(version) ? { version, prefix: plainName(prefix), isCanonical: false } : undefined;
}

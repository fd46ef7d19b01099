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

const PREFIX = String.raw`(?<prefix>[a-z].*?[-_/@]|[a-z][-_a-z]*\.?)??v?`;
/** `1.2`, `1.2.3`, `1.2.3.4` and, as CVS had it, `1_2_3` and `1-2-3`. */
const NUMBERS = String.raw`(?<numbers>\d+(?:\.\d+){1,3}|\d+(?:_\d+){1,3}|\d+-\d+-\d+)`;
/** The letter of `1.1.1w`, the level of `9.8p1`, the day of `0.18-20240915`, and words that only say "a release". */
const STABLE_MARK = String.raw`[a-z]|[._]?(?:p|pl|post|patch)\d+|[-_]\d{8}|[-._](?:stable|final|release|ga|lts)`;
/** `-rc.1` as in SemVer, and the usual words also after another separator or none. */
const PRERELEASE = String.raw`-(?<dashed>[\w.-]+)|[._]?(?<joined>(?:alpha|beta|rc|pre|dev|a|b)[\w.]*)`;
const TAG = new RegExp(String.raw`^${PREFIX}${NUMBERS}(?:${STABLE_MARK}|${PRERELEASE})?(?:\+[\w.-]+)?$`, "i");

/** `2024.01.15` and `20240116.2`, `24.04`, `25.12.01`, `25-12-24` and `15.01.2024`. */
const DATES = [/^\d{4}/, /^\d\d\D0[1-9](?:\D|$)/, /^\d\d\D\d\d\D0[1-9]$/, /^\d\d-\d\d-\d\d$/, /^\d\d?\D\d\d?\D20\d\d$/];
/** The number after one of these words is that of a build, and so is one that follows a year. */
const BUILD_PREFIX = /(?:^|[^a-z])(?:nightly|daily|weekly|snapshot|build|ci)\W*$|(?:^|\D)\d{4,}\D$/i;

/** Undefined for a date, a build number, and whatever else has no version. */
export function readVersionTag(tag: string): TagSpelling | undefined {
  if (tag.startsWith("v") && isVersion(tag.slice(1))) return { version: tag.slice(1), prefix: "", isCanonical: true };
  const { prefix = "", numbers, dashed, joined } = (tag.length <= 200 && TAG.exec(tag)?.groups) || {};
  if (!numbers || DATES.some((date) => date.test(numbers)) || BUILD_PREFIX.test(prefix)) return undefined;
  const [major, minor, patch = 0] = numbers.split(/\D/).map(Number);
  const prerelease = (dashed ?? joined)?.replaceAll("_", ".").replace(/(?<=^|\.)0+(?=\d)/g, "");
  const version = `${major}.${minor}.${patch}${prerelease ? `-${prerelease}` : ""}`;
  return isVersion(version) ? { version, prefix: plainName(prefix), isCanonical: false } : undefined;
}

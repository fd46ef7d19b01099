// Which tag a git dependency takes when it names none.

import { lastStable, namesOf, readHistory, tagList } from "../../core/formats/release-history";
import { compareVersions } from "../../core/formats/version";
import { readVersionTag } from "../../core/formats/version-tag";
import type { Refs } from "../../core/rules/evidence";

/** As the vix CLI orders them: those that start with a number come after any other. */
function compareNames(a: string, b: string): number {
  const key = (tag: string): string => (/^v?\d/i.test(tag) ? `1 ${tag.replace(/^v/i, "")}` : `0 ${tag}`);
  return key(a).localeCompare(key(b), "en", { numeric: true });
}

/** The last stable release. In a repository that tags only dates or build numbers, the highest tag without a `-`. */
export function highestTag({ tags }: Refs, { name, url }: { name: string; url: string }): string | undefined {
  const release = lastStable(readHistory(tagList(tags), namesOf(name, url)).releases);
  return (
    release?.name ??
    [...tags.keys()]
      .filter((tag) => !tag.includes("-"))
      .sort(compareNames)
      .at(-1)
  );
}

/** Versions are compared as such, and a tag with a date by its name. */
export function isOlderTag(tag: string, than: string): boolean {
  const [version, other] = [tag, than].map((name) => readVersionTag(name)?.version);
  if (version && other) return compareVersions(version, other) < 0;
  return /\d{4}/.test(than) && !other && compareNames(tag, than) < 0;
}

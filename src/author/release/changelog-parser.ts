// Finds the headings of a changelog, in Markdown or underlined as in reStructuredText, and what each is about.

import { readVersionTag } from "../../core/formats/version-tag";
import { DATE } from "./changelog-dates";

export interface Heading {
  /** The index of its first line, and of the line after it and its underline. */
  start: number;
  end: number;
  level: number;
  /** The `#` marks with their space, or else empty. */
  marks: string;
  title: string;
  underline?: string;
  /** The version in the title, as it is written and as SemVer. */
  written?: string;
  version?: string;
  isUnreleased: boolean;
}

const MARKED = /^( {0,3}(#{1,6})[ \t]*)(\S.*)$/;
const UNDERLINE = /^(?:={3,}|-{3,}|~{3,}|\^{3,}|\*{3,})$/;
const FENCE = /^ {0,3}(```|~~~)/;
const LIST_ITEM = /^\s*(?:[-*+>]|\d+[.)])\s/;
/** The title alone, or in the place of a version's date. */
const UNRELEASED_TITLE = /^\W*(?:(?:version|v)\W*)?(?:unreleased|not yet released)\b/i;
export const NO_DATE_YET = /\b(?:unreleased|not yet released|tb[ad]|in progress|release ?date|yyyy-mm-dd)\b/i;
export const LINK_DEFINITION = /^( {0,3}\[)([^\]]+)(\]:[ \t]*<?)([^\s>]+)(.*)$/;
export const INLINE_LINK = /(?<=\]\()[^)\s]+(?=\))/;
const VERSION_IN_TITLE = /(?<![\d.])\d+(?:\.\d+){1,3}(?:-(?:alpha|beta|rc|pre|dev)[\w.]*)?/i;

function headingOf(place: Omit<Heading, "isUnreleased">): Heading {
  const words = place.title.replace(INLINE_LINK, "");
  const written = VERSION_IN_TITLE.exec(words.replace(DATE, ""))?.[0];
  const isPlanned = written !== undefined && NO_DATE_YET.test(words) && !DATE.test(words);
  const version = written && readVersionTag(written)?.version;
  return { ...place, written, version, isUnreleased: UNRELEASED_TITLE.test(words) || isPlanned };
}

/** The lines with fenced code and comments blanked, where a template often shows an example heading. */
export function visibleLines(lines: readonly string[]): string[] {
  const uncommented = lines
    .join("\n")
    .replace(/^[ \t]*<!--[\s\S]*?(?:-->|(?![\s\S]))/gm, (text) => text.replace(/[^\n]/g, ""));
  let fence: string | undefined;
  return uncommented.split("\n").map((line, at) => {
    // In reStructuredText, tildes below a line of text underline it.
    const mark = /^~+$/.test(line.trim()) && !fence && lines[at - 1]?.trim() ? undefined : FENCE.exec(line)?.[1];
    const isCode = fence !== undefined || mark !== undefined;
    if (mark && (!fence || mark === fence)) fence = fence ? undefined : mark;
    return isCode ? "" : line.trimEnd();
  });
}

export function findHeadings(lines: readonly string[]): Heading[] {
  const visible = visibleLines(lines);
  return visible.flatMap((line, start) => {
    const [, marks, hashes = "", title] = MARKED.exec(line) ?? [];
    if (marks && title) return [headingOf({ start, end: start + 1, level: hashes.length, marks, title })];
    const underline = visible[start + 1] ?? "";
    if (!/^\S/.test(line) || !UNDERLINE.test(underline) || UNDERLINE.test(line) || LIST_ITEM.test(line)) return [];
    const level = "=-~^*".indexOf(underline.charAt(0)) + 1;
    return [headingOf({ start, end: start + 2, level, marks: "", title: line, underline })];
  });
}

/** What stands below a heading, up to the next release. Empty if that is only subheadings, comments and links. */
export function sectionText(lines: readonly string[], headings: readonly Heading[], heading: Heading): string {
  const later = headings.filter(({ start }) => start > heading.start);
  const endsSection = ({ level, version }: Heading): boolean =>
    level < heading.level || (level === heading.level && (version !== undefined || !later.some((one) => one.version)));
  const end = later.find(endsSection)?.start ?? lines.length;
  const visible = visibleLines(lines);
  const isContent = (line: string, at: number): boolean =>
    at >= heading.end &&
    at < end &&
    /[\p{L}\p{N}]/u.test(line) &&
    !LINK_DEFINITION.test(line) &&
    !later.some(({ start }) => start === at);
  if (!visible.some(isContent)) return "";
  // The links of the versions stand at the end of the file, and are no part of its last section.
  const isOwn = (line: string): boolean => !/^\s*\[(?:unreleased|v?\d+\.\d[^\]]*)\]:/i.test(line);
  return lines
    .slice(heading.end, end)
    .filter(isOwn)
    .join("\n")
    .replace(/\n(?:-{3,}|\*{3,})\s*$/, "")
    .trim();
}

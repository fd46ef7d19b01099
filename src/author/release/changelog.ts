// Gives a changelog's "Unreleased" section its version and date, in the style of the release before. It adds no words.

import { decodeLeniently, detectEncoding, encodeText } from "../../core/text/encoding";
import { decodeRaw, encodeRaw } from "../../core/text/raw-text";
import { DATE, type Day, dateLike, isoDate } from "./changelog-dates";
import { type LinkedRelease, linkEdits, linkLike, unreleasedLink } from "./changelog-links";
import {
  ANCHOR,
  findHeadings,
  type Heading,
  INLINE_LINK,
  LINK_DEFINITION,
  NO_DATE_YET,
  releaseNotes,
  splitRows,
  withoutEnd,
} from "./changelog-parser";

export interface NewRelease extends LinkedRelease {
  today: Day;
  /** A version that the files were prepared for, and that this one takes the place of. */
  neverTagged?: string;
}

export interface ChangelogUpdate {
  /** Absent where the file stays as it is. */
  content?: Uint8Array;
  /** The release's section, without its heading. */
  notes: string;
  /** The version that the heading had, which is replaced. */
  planned?: string;
}

const NAMES = ["changelog", "changes", "news", "history", "releasenotes"];

/** The files that may be the changelog, the likeliest first. */
export function changelogFiles(paths: readonly string[]): string[] {
  const rank = (path: string): number => {
    const [, folder, name = ""] = /^(docs?\/)?([\w-]+)(?:\.(?:md|markdown|txt|rst))?$/i.exec(path) ?? [];
    const at = NAMES.indexOf(name.toLowerCase().replace(/[-_]/g, ""));
    return at < 0 ? at : at + (folder ? NAMES.length : 0);
  };
  return paths.filter((path) => rank(path) >= 0).sort((a, b) => rank(a) - rank(b));
}

const QUOTED_NAME = /["“][^"”]*["”]/.source;
const BARE_NAME = /(?!released\b|release\W*$|on\W*$)\p{L}(?:.*[\p{L}\p{N}!])?/u.source;
/** Words between a version and its date belong to that release, unless they only say that it was released. */
const RELEASE_NAME = new RegExp(`:? +(?:[-–—] +)?(?:${QUOTED_NAME}|${BARE_NAME})`, "iu");

/** A released heading up to its version or date, with the brackets that close there: without a name or a remark. */
function patternOf({ title, written = "" }: Heading): string {
  const plain = title.replace(INLINE_LINK, (link) => " ".repeat(link.length));
  const date = DATE.exec(plain);
  const end = Math.max(plain.indexOf(written) + written.length, date ? date.index + date[0].length : 0);
  const closing = /^(?:\](?:\([^)\s]*\)|\[[^\]]*\])?|[)*_`])*(?: +#+$)?/.exec(title.slice(end))?.[0] ?? "";
  const afterVersion = plain.indexOf(written) + written.length;
  const name = date && date.index > afterVersion ? RELEASE_NAME.exec(plain.slice(afterVersion, date.index)) : undefined;
  const [from, to] = name ? [afterVersion + name.index, afterVersion + name.index + name[0].length] : [end, end];
  return title.slice(0, from) + title.slice(to, end) + closing;
}

function newTitle(unreleased: Heading, released: readonly Heading[], release: NewRelease): string {
  const { version, today } = release;
  const dates = released.flatMap(({ title }) => DATE.exec(title.replace(INLINE_LINK, ""))?.[0] ?? []);
  const date = dates.length > 0 ? dateLike(dates, today) : isoDate(today);
  const [last] = released;
  if (unreleased.written && !last)
    return unreleased.title.replace(unreleased.written, version).replace(DATE, date).replace(NO_DATE_YET, date);
  const ownLink = INLINE_LINK.exec(unreleased.title)?.[0];
  if (!last?.written) {
    if (/^(\*\*|__)/.test(unreleased.title) && !unreleased.marks) return `**${version} - ${date}**`;
    const link = ownLink && linkLike(ownLink, release, true);
    return `${unreleased.title.startsWith("[") ? `[${version}]` : version}${link ? `(${link})` : ""} - ${date}`;
  }
  const { written } = last;
  // Split at the link, so that the version in its address is not replaced as text.
  const parts = patternOf(last).split(new RegExp(`(${INLINE_LINK.source})`));
  const rewrite = (text: string): string =>
    text
      .split(DATE)
      .map((part) => part.replaceAll(written, version))
      .join(date);
  return parts
    .map((part, at) => (at % 2 ? (linkLike(part, release, false) ?? part.replaceAll(written, version)) : rewrite(part)))
    .join("");
}

function headingLines(title: string, style: Heading): string[] {
  if (!style.underline) return [style.marks + title];
  const fitsTitle = style.underline.length === style.title.length;
  return [title, fitsTitle ? style.underline.charAt(0).repeat(title.length) : style.underline];
}

/**
 * Takes out the heading of a version that was never tagged, so that its changes are unreleased again. With no
 * "Unreleased" above it, the heading stays, and is taken for that.
 */
function withoutUntagged(rows: readonly string[], { neverTagged, version }: NewRelease): readonly string[] {
  const lines = rows.map(withoutEnd);
  const [first, second] = findHeadings(lines).filter((one) => one.version || one.isUnreleased);
  if (!first?.isUnreleased || !second?.version || second.version !== neverTagged || neverTagged === version)
    return rows;
  const start = ANCHOR.test(lines[second.start - 1] ?? "") ? second.start - 1 : second.start;
  const end = lines[start - 1] === "" && lines[second.end] === "" ? second.end + 1 : second.end;
  const isItsLink = (at: number): boolean =>
    LINK_DEFINITION.exec(lines[at] ?? "")?.[2]?.replace(/^v/i, "") === second.written;
  return rows.filter((_, at) => (at < start || at >= end) && !isItsLink(at));
}

/** The lines that replace those of the "Unreleased" heading and of the links, by their index. */
function lineEdits(
  lines: readonly string[],
  unreleased: Heading,
  older: readonly Heading[],
  release: NewRelease,
): Map<number, string[]> {
  const [last] = older;
  const title = newTitle(unreleased, older, release);
  const edits = linkEdits(lines, title, { unreleased, last }, release);
  // A heading that already had a version is the release's own. A plain "Unreleased" stays for the next changes.
  const [first = "", ...underline] = lines.slice(unreleased.start, unreleased.end);
  const above = last?.written ? (lines[last.start - 1] ?? "") : "";
  const anchor = ANCHOR.test(above) ? [above.replace(`${last?.written}`, release.version)] : [];
  const kept = unreleased.written
    ? []
    : [first.replace(INLINE_LINK, (link) => unreleasedLink(link, release)), ...underline, "", ...anchor];
  const style = last && last.level >= unreleased.level ? last : unreleased;
  edits.set(unreleased.start, [...kept, ...headingLines(title, style)]);
  return unreleased.underline ? edits.set(unreleased.start + 1, []) : edits;
}

function updateText(text: string, release: NewRelease): { text?: string; notes: string; planned?: string } {
  const { version, neverTagged } = release;
  const rows = withoutUntagged(splitRows(text), release);
  const lines = rows.map(withoutEnd);
  const headings = findHeadings(lines);
  const past = headings.filter((one) => one.version && !one.isUnreleased);
  const own = past.find((one) => one.version === version);
  if (own) return { notes: releaseNotes(lines, headings, own, version) };
  const untagged = neverTagged && past[0]?.version === neverTagged ? past[0] : undefined;
  const unreleased = headings.find(({ isUnreleased }) => isUnreleased) ?? untagged;
  const notes = unreleased ? releaseNotes(lines, headings, unreleased, version) : "";
  if (!unreleased || !notes) return { notes };

  const older = past.filter(({ start }) => start > unreleased.start);
  const edits = lineEdits(lines, unreleased, older, release);
  const usualEnd = /\r?\n|\r/.exec(text)?.[0] ?? "\n";
  const edited = rows.map((row, at) => {
    const [replacement, end] = [edits.get(at), row.slice(withoutEnd(row).length)];
    if (!replacement) return row;
    return replacement.length > 0 ? replacement.join(end || usualEnd) + end : "";
  });
  return { text: edited.join(""), notes, planned: unreleased.version };
}

/** Keeps the file's encoding and line ends. A file that has the version's section already only gives its notes. */
export function updateChangelog(bytes: Buffer, release: NewRelease): ChangelogUpdate {
  const encoding = detectEncoding(bytes);
  const isPlain = encoding.charset === "utf-8" && !encoding.bom;
  const { text, notes, planned } = updateText(isPlain ? decodeRaw(bytes) : decodeLeniently(bytes), release);
  if (text === undefined) return { notes: notes.toWellFormed() };
  return { content: isPlain ? encodeRaw(text) : encodeText(text, encoding), notes: notes.toWellFormed(), planned };
}

/** The section that a changelog has for a version, without its heading. */
export function releasedSection(bytes: Buffer, version: string): string {
  const lines = splitRows(decodeLeniently(bytes)).map(withoutEnd);
  const headings = findHeadings(lines);
  const own = headings.find((one) => one.version === version && !one.isUnreleased);
  return own ? releaseNotes(lines, headings, own, version) : "";
}

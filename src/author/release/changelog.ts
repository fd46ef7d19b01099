// Gives a changelog's "Unreleased" section its version and date, in the style of the release before. It adds no words.

import { tagOf } from "../../core/formats/version";
import { decodeLeniently, detectEncoding, encodeText } from "../../core/text/encoding";
import { decodeRaw, encodeRaw } from "../../core/text/raw-text";
import { DATE, type Day, dateLike, isoDate } from "./changelog-dates";
import {
  findHeadings,
  type Heading,
  INLINE_LINK,
  LINK_DEFINITION,
  NO_DATE_YET,
  sectionText,
  visibleLines,
} from "./changelog-parser";

export interface NewRelease {
  version: string;
  today: Day;
  /** The tag of the release before, which a comparison link starts from. */
  previousTag?: string;
}

export interface ChangelogUpdate {
  /** Absent where the file stays as it is. */
  content?: Uint8Array;
  /** The release's section, without its heading. */
  notes: string;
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

const COMPARISON = /^(.*\/compare\/)(.+?)(\.{2,3})(.+)$/;

/** The new release's link, from that of "Unreleased" or of the release before. */
function linkLike(sample: string, { version, previousTag }: NewRelease, isUnreleased: boolean): string | undefined {
  const [, base, from, dots, to] = COMPARISON.exec(sample) ?? [];
  if (base) return `${base}${previousTag ?? (isUnreleased ? from : to)}${dots}${tagOf(version)}`;
  const page = /^.*\/(?:releases\/tag|tags?|tree|commits)\//.exec(sample)?.[0];
  return page && page + tagOf(version);
}

/** What is unreleased is from now on compared with the new tag. */
function unreleasedLink(link: string, { version }: NewRelease): string {
  return link.replace(COMPARISON, (_, base, _from, dots, to) => `${base}${tagOf(version)}${dots}${to}`);
}

/** A released heading up to its version or date, with the brackets that close there: without a name or a remark. */
function patternOf({ title, written = "" }: Heading): string {
  const plain = title.replace(INLINE_LINK, (link) => " ".repeat(link.length));
  const date = DATE.exec(plain);
  const end = Math.max(plain.indexOf(written) + written.length, date ? date.index + date[0].length : 0);
  const closing = /^(?:\](?:\([^)\s]*\)|\[[^\]]*\])?|[)*_`])*(?: +#+$)?/.exec(title.slice(end))?.[0] ?? "";
  // A name between the version and the date belongs to that release.
  return (title.slice(0, end) + closing).replace(/(?<=\d\]?):? +(?:[-–—] +)?["“][^"”]*["”]/, "");
}

function newTitle(unreleased: Heading, released: readonly Heading[], release: NewRelease): string {
  const { version, today } = release;
  const dates = released.flatMap(({ title }) => DATE.exec(title.replace(INLINE_LINK, ""))?.[0] ?? []);
  const date = dates.length > 0 ? dateLike(dates, today) : isoDate(today);
  const [last] = released;
  if (unreleased.written && !last)
    return unreleased.title.replace(unreleased.written, version).replace(NO_DATE_YET, date);
  const ownLink = INLINE_LINK.exec(unreleased.title)?.[0];
  if (!last?.written) {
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

/** The lines that replace each link definition that changes, by its index. */
function linkEdits(
  lines: readonly string[],
  title: string,
  last: Heading | undefined,
  release: NewRelease,
): Map<number, string[]> {
  const definitions = visibleLines(lines).map((line) => LINK_DEFINITION.exec(line));
  const open = definitions.findIndex((found) => /^unreleased$/i.test(found?.[2] ?? ""));
  const before = definitions.findIndex((found) => last?.written && found?.[2]?.replace(/^v/i, "") === last.written);
  const edits = new Map<number, string[]>();
  const define = (at: number, label: string | undefined, link: string): string => {
    const [, start, own, middle, , rest] = definitions[at] ?? [];
    return `${start}${label ?? own}${middle}${link}${label ? /^>?/.exec(rest ?? "")?.[0] : rest}`;
  };
  const [openLink, lastLink] = [open, before].map((at) => definitions[at]?.[4]);
  if (openLink) edits.set(open, [define(open, undefined, unreleasedLink(openLink, release))]);
  const label = /\[([^\]]+)\](?![([])/.exec(title)?.[1];
  const fromLast = lastLink && linkLike(lastLink, release, false);
  const fromOpen = openLink && linkLike(openLink, release, true);
  const link = COMPARISON.test(openLink ?? "") ? fromOpen : fromLast || fromOpen;
  if (!label || !link) return edits;
  if (openLink) return edits.set(open, [...(edits.get(open) ?? []), define(open, label, link)]);
  return edits.set(before, [define(before, label, link), lines[before] ?? ""]);
}

function updateText(text: string, release: NewRelease): { text?: string; notes: string } {
  const rows = text.split(/(?<=\n)/);
  const lines = rows.map((row) => row.replace(/\r?\n$/, ""));
  const headings = findHeadings(lines);
  const past = headings.filter(({ version, isUnreleased }) => version && !isUnreleased);
  const own = past.find(({ version }) => version === release.version);
  if (own) return { notes: sectionText(lines, headings, own) };
  const unreleased = headings.find(({ isUnreleased }) => isUnreleased);
  const notes = unreleased ? sectionText(lines, headings, unreleased) : "";
  if (!unreleased || !notes) return { notes };

  const older = past.filter(({ start, level }) => start > unreleased.start && level <= unreleased.level + 1);
  const title = newTitle(unreleased, older, release);
  const edits = linkEdits(lines, title, older[0], release);
  // A heading that already had a version is the release's own. A plain "Unreleased" stays for the next changes.
  const [first = "", ...underline] = lines.slice(unreleased.start, unreleased.end);
  const kept = unreleased.written
    ? []
    : [first.replace(INLINE_LINK, (link) => unreleasedLink(link, release)), ...underline, ""];
  const style = older[0]?.level === unreleased.level ? older[0] : unreleased;
  edits.set(unreleased.start, [...kept, ...headingLines(title, style)]);
  if (unreleased.underline) edits.set(unreleased.start + 1, []);

  const usualEnd = /\r?\n/.exec(text)?.[0] ?? "\n";
  const edited = rows.map((row, at) => {
    const [replacement, end] = [edits.get(at), /\r?\n$/.exec(row)?.[0] ?? ""];
    if (!replacement) return row;
    return replacement.length > 0 ? replacement.join(end || usualEnd) + end : "";
  });
  return { text: edited.join(""), notes };
}

/** Keeps the file's encoding and line ends. A file that has the version's section already only gives its notes. */
export function updateChangelog(bytes: Buffer, release: NewRelease): ChangelogUpdate {
  const encoding = detectEncoding(bytes);
  const isPlain = encoding.charset === "utf-8" && !encoding.bom;
  const { text, notes } = updateText(isPlain ? decodeRaw(bytes) : decodeLeniently(bytes), release);
  if (text === undefined) return { notes: notes.toWellFormed() };
  return { content: isPlain ? encodeRaw(text) : encodeText(text, encoding), notes: notes.toWellFormed() };
}

/** The section that a changelog has for a version, without its heading. */
export function releasedSection(bytes: Buffer, version: string): string {
  const lines = decodeLeniently(bytes).split(/\r?\n/);
  const headings = findHeadings(lines);
  const own = headings.find((one) => one.version === version && !one.isUnreleased);
  return own ? sectionText(lines, headings, own) : "";
}

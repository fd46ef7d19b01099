// Finds where a hunk belongs. All of its context must match, and in one place: git alone would take the nearest.

import { type Hunk, splitLines } from "./parse";

function withoutCR(text: string): string {
  return text.replaceAll("\r\n", "\n");
}

/** The lines that a hunk expects, or leaves. */
function sideOf({ lines }: Hunk, side: "before" | "after"): string[] {
  return lines.filter((line) => line[0] !== (side === "before" ? "+" : "-")).map((line) => line.slice(1));
}

/** A file's text, in which line ends do not count: a checkout may have converted those of the patch. */
export class SearchableFile {
  readonly lines: string[];
  private readonly text: string;
  private readonly lineAt = new Map<number, number>();

  constructor(bytes: Buffer) {
    this.lines = splitLines(bytes.toString("latin1"));
    this.text = `\n${withoutCR(this.lines.join(""))}`;
    let offset = 0;
    for (const [at, line] of this.lines.entries()) {
      this.lineAt.set(offset, at);
      offset += withoutCR(line).length;
    }
  }

  hasAt(wanted: readonly string[], start: number): boolean {
    return wanted.every((line, at) => withoutCR(this.lines[start + at] ?? "") === withoutCR(line));
  }

  /** The first two places of one side of a hunk. Without context at one end, it is at that end of the file. */
  placesOf(hunk: Hunk, side: "before" | "after"): number[] {
    const wanted = sideOf(hunk, side);
    const last = this.lines.length - wanted.length;
    const isAtStart = wanted.length === 0 || (hunk.oldStart <= 1 && hunk.lines[0]?.[0] !== " ");
    const isAtEnd = hunk.lines.at(-1)?.[0] !== " " || !wanted.at(-1)?.endsWith("\n");
    if (isAtStart && isAtEnd && last !== 0) return [];
    if (isAtStart || isAtEnd) return [isAtStart ? 0 : last].filter((start) => this.hasAt(wanted, start));
    const needle = `\n${withoutCR(wanted.join(""))}`;
    const first = this.text.indexOf(needle);
    const offsets = first < 0 ? [] : [first, this.text.indexOf(needle, first + 1)];
    return offsets.flatMap((offset) => this.lineAt.get(offset) ?? []);
  }
}

/** The hunk with the file's own line ends. An added line gets that of the line before it. */
function withLineEndsOf(original: readonly string[], hunk: Hunk): string[] {
  if (Bun.deepEquals(sideOf(hunk, "before"), original)) return hunk.lines;
  let at = 0;
  return hunk.lines.map((line) => {
    if (line[0] !== "+") return `${line[0]}${original[at++]}`;
    const neighbour = original.slice(Math.max(at - 2, 0), at || 1).findLast((one) => one.endsWith("\n"));
    return line.replace(/\r?\n$/, neighbour?.endsWith("\r\n") ? "\r\n" : "\n");
  });
}

export function formatHunk(hunk: Hunk, newStart = hunk.oldStart): string {
  const range = (start: number, { length }: readonly string[]): string => `${length > 0 ? start : 0},${length}`;
  const lines = hunk.lines.map((line) => (line.endsWith("\n") ? line : `${line}\n\\ No newline at end of file\n`));
  return `@@ -${range(hunk.oldStart, sideOf(hunk, "before"))} +${range(newStart, sideOf(hunk, "after"))} @@\n${lines.join("")}`;
}

export type Mismatch = "is there already" | "matches in several places" | "does not match" | "has no lines of context";

function mismatchOf(file: SearchableFile, hunk: Hunk, places: readonly number[]): Mismatch {
  if (places.length > 1) return "matches in several places";
  if (file.placesOf(hunk, "after").length === 1) return "is there already";
  return hunk.oldStart > 1 && hunk.lines.every((line) => line[0] !== " ")
    ? "has no lines of context"
    : "does not match";
}

/** `text` has the hunks that fit, at their places. A line number decides only if the file `mayBeUnchanged`. */
export function placeHunks(
  bytes: Buffer,
  hunks: readonly Hunk[],
  mayBeUnchanged: boolean,
): { text: string; mismatches: { hunk: Hunk; why: Mismatch }[] } {
  const file = new SearchableFile(bytes);
  const mismatches: { hunk: Hunk; why: Mismatch }[] = [];
  let [text, end, growth] = ["", 0, 0];
  for (const hunk of hunks) {
    const before = sideOf(hunk, "before");
    const found = file.placesOf(hunk, "before");
    const isWhereStated = found.length > 1 && mayBeUnchanged && file.hasAt(before, hunk.oldStart - 1);
    const places = isWhereStated ? [hunk.oldStart - 1] : found;
    const [start = -1] = places;
    if (places.length !== 1 || start < end) {
      mismatches.push({ hunk, why: mismatchOf(file, hunk, places) });
      continue;
    }
    end = start + before.length;
    const lines = withLineEndsOf(file.lines.slice(start, end), hunk);
    text += formatHunk({ ...hunk, oldStart: start + 1, lines }, start + 1 + growth);
    growth += sideOf(hunk, "after").length - before.length;
  }
  return { text, mismatches };
}

// Reads a patch, as `git diff`, `git format-patch` or `diff -u` writes it. Its text has one character for each byte.

import { fail } from "../../core/diagnostics/diagnostic";
import { decodeLeniently, detectEncoding } from "../../core/text/encoding";
import { anyOf } from "../../core/text/patterns";
import { decodeRaw } from "../../core/text/raw-text";
import { quote, shellWord } from "../../core/text/text";

export interface Hunk {
  /** Where it starts in the patch, and in the file before it is applied. */
  patchLine: number;
  oldStart: number;
  /** Each with its sign, and with its line end if it has one. */
  lines: string[];
}

/** What a patch does to one file. */
export interface FileDiff {
  patchLine: number;
  /** As written, with any prefix such as `a/`. A file that is new has no old name, and one that goes no new name. */
  oldName?: string;
  newName?: string;
  /** Of a plain diff: the names of the two files that were compared, the new one first. Either may be the package's. */
  compared?: string[];
  /** Of a git diff. It has none under `--no-prefix`. */
  hasPrefixes?: boolean;
  /** With either, the names have no prefix. */
  move?: "rename" | "copy";
  newMode?: string;
  /** The ids of git's blobs, which may be cut short. */
  blobs?: [before: string, after: string];
  hunks: Hunk[];
  /** Git's encoding of a binary change. */
  binary?: string;
}

export interface Patch {
  /** What comes before the first file, such as the reason for the patch. */
  preamble: string;
  diffs: FileDiff[];
}

const ESCAPES: Record<string, string> = { a: "\x07", b: "\b", t: "\t", n: "\n", v: "\v", f: "\f", r: "\r" };
const HUNK_HEADER = /^@@ -(\d+)(?:,(\d+))? \+\d+(?:,(\d+))? @@/;
const GIT_HEADER_KEY = anyOf({
  mode: /(?:old|new|new file|deleted file) mode/,
  similarity: /(?:dis)?similarity index/,
  move: /(?:rename|copy) (?:from|to)/,
  blobs: /index/,
});
const GIT_HEADER = new RegExp(`^(${GIT_HEADER_KEY}) (.*)\n`);
/** How `diff -N` dates a file that is not there, in any time zone. */
const EPOCH = /\t(1970-01-01|1969-12-31) \d\d:\d\d:00(\.0+)? [+-]\d{4}\n/;

export function splitLines(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

/** Undoes what an editor or a checkout may have done to the whole file: another encoding, a mark, or CRLF. */
export function patchText(bytes: Uint8Array): string {
  const { charset, bom } = detectEncoding(bytes);
  const plain = charset === "utf-8" ? Buffer.from(bytes).subarray(bom ? 3 : 0) : Buffer.from(decodeLeniently(bytes));
  const text = plain.toString("latin1");
  const isConverted = /(^|\n)(diff --git |@@ -\d)[^\n]*/.exec(text)?.[0].endsWith("\r");
  const unix = isConverted ? text.replace(/\r(\n|$)/g, "\n") : text;
  return unix.endsWith("\n") ? unix : `${unix}\n`;
}

function unquoted(name: string): string {
  const inner = /^"(.*)"$/.exec(name)?.[1];
  const bytes = inner?.replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
    code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code),
  );
  return decodeRaw(Buffer.from(bytes ?? name, "latin1"));
}

/** The name in a line that starts with `---` or `+++`. */
function nameIn(line: string): string | undefined {
  const [name = ""] = line.slice(4, -1).split("\t");
  return name === "/dev/null" ? undefined : unquoted(name);
}

class Parser {
  private at = 0;

  constructor(
    private readonly lines: readonly string[],
    private readonly file: string,
    private readonly remedy: string,
  ) {}

  private get line(): string {
    return this.lines[this.at] ?? "";
  }

  private take(): string {
    return this.lines[this.at++] ?? "";
  }

  private refuse(message: string, hint = "Correct the patch."): never {
    const place = { file: this.file, line: Math.min(this.at + 1, this.lines.length) };
    return fail("patch-invalid", message, `${hint} ${this.remedy}`, place);
  }

  private get isAtNames(): boolean {
    const [before, after, hunk] = this.lines.slice(this.at, this.at + 3);
    return Boolean(before?.startsWith("--- ") && after?.startsWith("+++ ") && hunk?.startsWith("@@"));
  }

  private hunk(): Hunk {
    const [, start, oldCount = 1, newCount = 1] = HUNK_HEADER.exec(this.line) ?? this.refuse("This is no hunk header.");
    const hunk: Hunk = { patchLine: ++this.at, oldStart: Number(start), lines: [] };
    let [oldLeft, newLeft] = [Number(oldCount), Number(newCount)];
    while (oldLeft > 0 || newLeft > 0) {
      // Editors take the space off an empty line of context.
      const line = /^\r?\n$/.test(this.line) ? ` ${this.line}` : this.line;
      if (line[0] !== "+") oldLeft--;
      if (line[0] !== "-") newLeft--;
      if (!/^[ +-]/.test(line) || oldLeft < 0 || newLeft < 0)
        this.refuse(`The hunk that starts in line ${hunk.patchLine} does not have the lines that its header counts.`);
      const hasNoLineEnd = this.lines[++this.at]?.startsWith("\\");
      if (hasNoLineEnd) this.at++;
      hunk.lines.push(hasNoLineEnd ? line.slice(0, -1) : line);
    }
    // A mail's signature starts with "-- ".
    if (/^(\+|-(?!- ?\n)| +\S)/.test(this.line) && !this.isAtNames)
      this.refuse(`The hunk that starts in line ${hunk.patchLine} has more lines than its header counts.`);
    return hunk;
  }

  private gitHeader(diff: FileDiff): void {
    // The two names have one length unless the file moves, and then other lines give them.
    const names = this.take().slice("diff --git ".length, -1);
    const middle = (names.length - 1) / 2;
    if (names[middle] === " ")
      [diff.oldName, diff.newName] = [unquoted(names.slice(0, middle)), unquoted(names.slice(middle + 1))];
    diff.hasPrefixes = diff.oldName === undefined || diff.oldName !== diff.newName;
    while (GIT_HEADER.test(this.line)) {
      const [, key = "", value = ""] = GIT_HEADER.exec(this.take()) ?? [];
      const [, before, after] = (key === "index" && /^(\w+)\.\.(\w+)/.exec(value)) || [];
      if (before && after) diff.blobs = [before, after];
      if (key.startsWith("new ")) diff.newMode = value;
      if (key === "new file mode") diff.oldName = undefined;
      if (key === "deleted file mode") diff.newName = undefined;
      if (key.endsWith(" from")) diff.oldName = unquoted(value);
      if (key.endsWith(" to")) [diff.newName, diff.move] = [unquoted(value), key === "copy to" ? "copy" : "rename"];
    }
  }

  private fileDiff(): FileDiff {
    const diff: FileDiff = { patchLine: this.at + 1, hunks: [] };
    if (!this.isAtNames) this.gitHeader(diff);
    else diff.compared = [1, 0].flatMap((side) => nameIn(this.lines[this.at + side] ?? "") ?? []);
    if (this.isAtNames) {
      const names = [this.take(), this.take()].map((line) => (EPOCH.test(line) ? undefined : nameIn(line)));
      if (!diff.move) [diff.oldName, diff.newName] = names;
      while (this.line.startsWith("@@")) diff.hunks.push(this.hunk());
    } else if (this.line === "GIT binary patch\n") {
      diff.binary = this.take();
      while (/^(literal \d+|delta \d+|[A-Za-z]\S{5,}|)\n/.test(this.line)) diff.binary += this.take();
    } else if (!diff.move && !diff.newMode && diff.newName !== undefined) {
      this.checkOtherLine();
      this.refuse(`The change that starts in line ${diff.patchLine} has no hunk.`);
    }
    if (diff.oldName === undefined && diff.newName === undefined) this.refuse("The change names no file.");
    return diff;
  }

  /** Most text between files is comment. Some shows that a change is missing. */
  private checkOtherLine(): void {
    if (/^Binary files .* differ\n/.test(this.line))
      this.refuse("The patch names a binary file, and lacks its content.", "Make it with `git diff --binary`.");
    if (/^Only in .*: (?!\.(git|vix|DS_Store)\n)/.test(this.line))
      this.refuse(`The patch leaves a file out: ${quote(this.line.trim())}.`, "Use `diff -ruN`, or delete the line.");
    if (HUNK_HEADER.test(this.line)) this.refuse("This hunk belongs to no file.");
  }

  /** Markers can be anywhere, and would otherwise be reported as a malformed hunk. */
  private checkMerged(): void {
    const marker = this.lines.findIndex((line) => /^(<{7}|>{7}) /.test(line));
    if (marker < 0) return;
    this.at = marker;
    const takeOne = `git checkout --ours -- ${shellWord(this.file)}`;
    const hint = `Take one side with \`${takeOne}\` in the project's folder, and make the other's changes in an editable copy.`;
    this.refuse("The patch has a merge conflict.", hint);
  }

  parse(): Patch {
    this.checkMerged();
    const diffs: FileDiff[] = [];
    while (this.at < this.lines.length) {
      if (this.line.startsWith("diff --git ") || this.isAtNames) diffs.push(this.fileDiff());
      else {
        this.checkOtherLine();
        this.at++;
      }
    }
    const [first = this.refuse("The file has no unified diff.", "Make it with `git diff` or `diff -ruN`.")] = diffs;
    const before = this.lines.slice(0, first.patchLine - 1);
    return { preamble: before.filter((line) => !line.startsWith("diff -")).join(""), diffs };
  }
}

/** `remedy` ends the hint of each fault. */
export function parsePatch(text: string, file: string, remedy: string): Patch {
  return new Parser(splitLines(text), file, remedy).parse();
}

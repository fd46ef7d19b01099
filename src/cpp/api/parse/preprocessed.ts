// Splits a preprocessor's output into the package's headers again, keeping each line's number.

import { posix } from "node:path";
import { LIMITS } from "../../../core/limits";
import type { HeaderSource } from "./surface";

type HeaderName = Pick<HeaderSource, "includeRoot" | "path">;

/** `# 12 "file" 1` enters a file, the same with 2 returns to one, and one with neither skips lines. */
const LINE_MARKER = /^# (\d+) "(.*)"(?: ([12]))?[ \d]*$/;
const BRACES = /extern\s*"C(?:\+\+)?"\s*\{|"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)'|[{}]/g;
const PART_OF_A_HEADER = /\.(inl|inc|tpp|tcc|txx|def)$/i;

interface OpenFile {
  file: string;
  isOwn: boolean;
  depthAtStart: number;
  text: string;
  /** The line that `text` has reached, and the one that comes next. */
  line: number;
  nextLine: number;
}

class Splitter {
  readonly texts = new Map<string, string>();
  private readonly open: OpenFile[] = [];
  /** The folders that the package was found in, with a final slash. */
  private readonly folders = new Set<string>();
  private readonly byPath: Map<string, HeaderName>;
  private readonly byFile: Map<string, HeaderName>;
  /** For each open brace, whether it makes a scope. That of `extern "C"` does not. */
  private readonly braces: boolean[] = [];
  private depth = 0;

  constructor(
    headers: readonly HeaderName[],
    private readonly included: ReadonlySet<string>,
  ) {
    this.byPath = new Map(headers.map((header) => [header.path, header]));
    this.byFile = new Map(headers.map((header) => [posix.join(header.includeRoot, header.path), header]));
  }

  /** The headers that were asked for tell where the package is. */
  private learnFolder(file: string): void {
    const endings = Array.from(file.matchAll(/\//g), ({ index }) => file.slice(index + 1));
    const header = this.byPath.get(endings.find((ending) => this.included.has(ending)) ?? "");
    if (!header) return;
    for (const ending of [header.path, posix.join(header.includeRoot, header.path)])
      if (file.endsWith(`/${ending}`)) this.folders.add(file.slice(0, -ending.length));
  }

  private pathsOf(file: string): string[] {
    return [...this.folders].flatMap((folder) => (file.startsWith(folder) ? file.slice(folder.length) : []));
  }

  private enter(written: string): void {
    const file = posix.normalize(written.replaceAll("\\\\", "/"));
    if (this.open.length === 0) this.learnFolder(file);
    const isOwn = this.pathsOf(file).length > 0;
    this.open.push({ file, isOwn, depthAtStart: this.depth, text: "", line: 1, nextLine: 1 });
  }

  /** A file that is included inside a namespace or a class, or opens one, can be read only as part of its includer. */
  private leave(): void {
    const left = this.open.pop();
    if (!left?.isOwn) return;
    const [header] = this.pathsOf(left.file).flatMap((path) => this.byFile.get(path) ?? this.byPath.get(path) ?? []);
    const isPart = left.depthAtStart > 0 || this.depth > 0 || (!header && PART_OF_A_HEADER.test(left.file));
    const includer = this.open.at(-1);
    if (isPart && includer) this.write(includer, left.text.replace(/\n+/g, " "));
    if (header && !this.texts.get(header.path)?.trim()) this.texts.set(header.path, isPart ? "" : left.text);
  }

  private write(to: OpenFile, text: string): void {
    if (to.text.length > LIMITS.headerBytes) return;
    const skipped = Math.min(Math.max(0, to.nextLine - to.line), LIMITS.headerBytes);
    to.text += (skipped > 0 ? "\n".repeat(skipped) : " ") + text;
    to.line += skipped;
  }

  private countBraces(line: string): void {
    for (const [text] of line.matchAll(BRACES)) {
      if (text === "}") this.depth -= Number(this.braces.pop() ?? false);
      else if (text.endsWith("{")) this.braces.push(text === "{");
      if (text === "{") this.depth++;
    }
  }

  read(line: string): void {
    const [, number, file = "", flag] = (line.startsWith("#") && LINE_MARKER.exec(line)) || [];
    if (flag === "1") this.enter(file);
    else if (flag === "2") this.leave();
    const current = this.open.at(-1);
    if (!current?.isOwn) return;
    if (number) {
      current.nextLine = Number(number);
      return;
    }
    if (line && !line.startsWith("#")) {
      this.countBraces(line);
      this.write(current, line);
    }
    current.nextLine++;
  }
}

/** The text of each header that a source file reached by including those in `included`. */
export function splitPreprocessed(
  output: string,
  headers: readonly HeaderName[],
  included: readonly string[],
): Map<string, string> {
  const splitter = new Splitter(headers, new Set(included));
  for (const line of output.split(/\r?\n/)) splitter.read(line);
  return new Map([...splitter.texts].filter(([, text]) => text.length <= LIMITS.headerBytes));
}

// Reads what CMake, GCC, Clang and the linkers print.

import { posix } from "node:path";
import type { Place } from "../core/diagnostics/diagnostic";
import { truncate } from "../core/text/text";

export interface ToolError {
  message: string;
  place: Place;
  /** Of a linker's error. */
  symbol?: string;
  /** Everything that was printed, for --verbose. */
  output: string;
}

const COMPILER_ERROR = /^(.*?):(\d+):(?:(\d+):)? (?:fatal )?error: (.*)$/;
const LOCATION = /^(?:In file included from |\s+from )?(.+?):(\d+)[:,]/;
const DUPLICATE_SYMBOL = /(multiple definition of|duplicate symbol:?) [`'"]?([^'"\n]+)/;
const UNDEFINED_SYMBOL = /(undefined reference to|undefined symbol:) [`'"]?([^'"\n]+)/;
const CMAKE_ERROR = /^CMake Error(?: at (.+):(\d+) \(\w+\))?.*?:\s+((?:.+\n?)+(?:\n(?: .+\n?)+)*)/m;

/**
 * Writes each path into an installed package as its author knows it. `prefixes` has what stands for each folder, which
 * may be relative to `root`. A compiler cache makes paths relative to the build folder.
 */
export function withPackagePaths(output: string, root: string, prefixes: ReadonlyMap<string, string>): string {
  let text = output;
  for (const [folder, prefix] of prefixes) {
    const whole = posix.resolve(root, folder);
    const tail = RegExp.escape(posix.relative(root, whole).replace(/^(\.\.\/)+|^build\//, ""));
    const path = new RegExp(`${RegExp.escape(whole)}/|(?<![\\w./-])(\\.\\./)*(build/)?${tail}/`, "g");
    text = text.replace(path, () => prefix);
  }
  return text.replaceAll(`${root}/`, "");
}

export function missingFile(message: string): string | undefined {
  const [, gcc, clang] = /^(?:(.+): No such file or directory|'(.+)' file not found)/.exec(message) ?? [];
  return gcc ?? clang;
}

/** Every symbol that a linker misses. Apple's lists them in quotes, and C names with an underscore. */
export function undefinedSymbols(output: string): string[] {
  const pattern = new RegExp(`${UNDEFINED_SYMBOL.source}|^ +"_?(.+)", referenced from:`, "gm");
  return [...new Set(Array.from(output.matchAll(pattern), ([, , symbol, apple]) => symbol ?? apple ?? ""))];
}

export function countErrors(output: string): number {
  return output.split(/\r?\n/).filter((line) => COMPILER_ERROR.test(line)).length;
}

/** The line of our own source file whose #include leads to the first error. */
export function failingLine(output: string): number | undefined {
  const lines = output.split(/\r?\n/);
  const before = lines.slice(0, lines.findIndex((line) => COMPILER_ERROR.test(line)) + 1);
  const found = before.map((line) => /source-\d+\.cpp:(\d+)/.exec(line)?.[1]).findLast(Boolean);
  return found ? Number(found) : undefined;
}

function compilerError(lines: string[], at: number, isOwn: (file: string) => boolean): Omit<ToolError, "output"> {
  const [, written = "", line, column, message = ""] = COMPILER_ERROR.exec(lines[at] ?? "") ?? [];
  const file = posix.normalize(written);
  if (isOwn(file)) return { message, place: { file, line: Number(line), column: Number(column) || undefined } };
  // The error is inside another library. What leads there comes before it, or with Clang after it.
  const isInclude = (text: string): number => Number(/^(In file included|\s+) ?from /.test(text));
  const context = [...lines.slice(0, at), ...lines.slice(at + 1, at + 30)].sort((a, b) => isInclude(a) - isInclude(b));
  const around = context.map((text) => LOCATION.exec(text) ?? []);
  const [, own, ownLine] = around.find(([, path]) => path && isOwn(posix.normalize(path))) ?? [];
  const where = /^(\.\.\/)?(source-\d+|first|second)\.cpp$/.test(file) ? "" : ` (in ${file}:${line})`;
  return { message: message + where, place: own ? { file: posix.normalize(own), line: Number(ownLine) } : {} };
}

export function firstError(output: string, isOwn: (file: string) => boolean = () => false): ToolError {
  const lines = output.split(/\r?\n/);
  const at = lines.findIndex((line) => COMPILER_ERROR.test(line));
  const cmake = CMAKE_ERROR.exec(output);
  const linker = DUPLICATE_SYMBOL.exec(output) ?? UNDEFINED_SYMBOL.exec(output);
  if (cmake) {
    const [, file = "", line, message = ""] = cmake;
    return {
      output,
      message: truncate(message.replace(/\s+/g, " ").trim(), 400),
      place: isOwn(file) ? { file, line: Number(line) } : {},
    };
  }
  if (at >= 0) return { ...compilerError(lines, at, isOwn), output };
  if (linker) return { output, message: `${linker[1]} ${linker[2]}`, symbol: linker[2], place: {} };
  const last =
    lines.find((line) => /error|cannot find|missing and no/i.test(line)) ?? lines.findLast(Boolean) ?? "it was stopped";
  return { output, message: truncate(last.trim(), 400), place: {} };
}

const WITNESS_FILE = /^witness-(\d+):\d+:/;

/** The first error of each witness in a source file of many. A fault of the header itself would come before all. */
export function errorsByWitness(output: string): { errors: Map<number, string>; mayBeHeader: boolean } {
  const lines = output.split(/\r?\n/);
  const starts = [...lines.keys()].filter((at) => COMPILER_ERROR.test(lines[at] ?? ""));
  const errors = new Map<number, string>();
  let mayBeHeader = starts.length === 0;
  for (const [nth, at] of starts.entries()) {
    // GCC says what required an instance before the error, and Clang in notes after it.
    const before = lines.slice((starts[nth - 1] ?? -1) + 1, at).filter((line) => line.includes("required from"));
    const after = lines
      .slice(at + 1, starts[nth + 1])
      .filter((line) => /note: (in (instantiation|expansion|implicit|call)|while|synthesized)/.test(line));
    const number = [lines[at] ?? "", ...before.reverse(), ...after]
      .map((line) => WITNESS_FILE.exec(line)?.[1])
      .find(Boolean);
    if (!number) mayBeHeader ||= nth === 0;
    else if (!errors.has(Number(number))) errors.set(Number(number), COMPILER_ERROR.exec(lines[at] ?? "")?.[4] ?? "");
  }
  return { errors, mayBeHeader };
}

// CMake's regular expressions, as JavaScript's.

const MAX_PATTERN_LENGTH = 100;
/** In characters compared, for one match. */
const MAX_WORK = 1e6;
const TOKEN = /\[\^?\]?[^\]]*\]|\\.|[{}]/gs;

/** At most how many characters a backtracking match compares. Infinite where a group repeats. */
function matchWork(pattern: string, subjectLength: number): number {
  if (/\)[*+]/.test(pattern)) return Number.POSITIVE_INFINITY;
  const repeats = pattern.match(/[*+?]/g)?.length ?? 0;
  const choices = pattern.split("(").reduce((product, part) => product * part.split("|").length, 1);
  return choices * (subjectLength + 2) ** (repeats + 1);
}

/** CMake has no classes such as `\d` and no counts in braces, and inside brackets a backslash is itself. */
function translated(token: string): string {
  if (token.startsWith("[")) return `${token.slice(0, -1).replace(/[\\\]]/g, "\\$&")}]`;
  return /\w$/.test(token) ? token.slice(1) : `\\${token.slice(-1)}`;
}

/** For testing only, since its groups are not the pattern's. Undefined for a pattern that could take long. */
export function compileRegex(pattern: string, subjectLength: number): { regex: RegExp; work: number } | undefined {
  const trimmed = pattern.replace(/^\^?\.\*|(?<!\\)\.\*\$?$/g, "");
  const work = trimmed.length > MAX_PATTERN_LENGTH ? Number.POSITIVE_INFINITY : matchWork(trimmed, subjectLength);
  if (work > MAX_WORK) return undefined;
  try {
    return { regex: new RegExp(trimmed.replace(TOKEN, translated), "s"), work };
  } catch {
    return undefined;
  }
}

import { distance } from "fastest-levenshtein";

/** Orders by code unit, so that results do not depend on the locale. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount} ${amount === 1 ? noun : plural}`;
}

export function truncate(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).toWellFormed()}…`;
}

/** Shows someone's value in a message: quoted, and short however long it is. */
export function quote(value: unknown): string {
  return truncate(JSON.stringify(value) ?? "nothing", 120);
}

export function listSome(items: readonly string[], most = 5): string {
  const rest = items.length - most;
  return items.slice(0, most).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

export function posixWord(text: string): string {
  // At the end of a name, a dot or a colon would be read as the hint's own punctuation.
  return /^[\w@%+=:,./-]+(?<!\w[.:])$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

let quoteWord = posixWord;

/** Called once at the start, since the core cannot ask which platform it is on. */
export function setShellQuoting(quoting: (text: string) => string): void {
  quoteWord = quoting;
}

/** Makes a value safe to paste into the user's shell as one word. */
export function shellWord(text: string): string {
  return quoteWord(text);
}

// Control characters, line separators, and the marks that reorder text on screen.
export const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

export function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** On one line, with control characters escaped so that a terminal cannot act on them. */
export function printable(text: string): string {
  return text.replace(/\r?\n|\t/g, " ").replace(UNPRINTABLE, escapeCharacter);
}

/** Edit distance in which two swapped letters count as one typo. */
export function typoDistance(a: string, b: string): number {
  const edits = distance(a, b);
  return edits === 2 && [...a].sort().join() === [...b].sort().join() ? 1 : edits;
}

/** The candidate that `word` is most likely a typo of, if any is close. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.min(3, Math.ceil(word.length / 3)) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= bestDistance) continue;
    const edits = typoDistance(word, candidate);
    if (edits < bestDistance) [best, bestDistance] = [candidate, edits];
  }
  return best;
}

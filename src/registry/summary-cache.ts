import { join } from "node:path";
import type { Summary } from "../core/catalog";
import { isSystemError, readIfPresent, writeAtomically } from "../io/files";

// A line for each summary, so that a search can pass over most of them without parsing.

const CACHE = ".git/vix-publish-summaries";
const FORMAT = 2;

export function summaryLines(summaries: readonly Summary[]): string[] {
  return summaries.map((summary) => JSON.stringify(summary));
}

export function parseSummaries(lines: readonly string[], mentioning: readonly string[]): Summary[] {
  const words = mentioning.map((word) => JSON.stringify(word).slice(1, -1));
  const mentions = (line: string): boolean => words.every((word) => line.includes(word));
  return JSON.parse(`[${words.length > 0 ? lines.filter((line) => mentions(line.toLowerCase())) : lines}]`);
}

/** The lines of a checkout, if they were written for this fingerprint and are all there. */
export function readSummaryLines(root: string, fingerprint: string): string[] | undefined {
  const lines = readIfPresent(join(root, CACHE), Number.POSITIVE_INFINITY)?.toString().split("\n") ?? [];
  return lines.pop() === `${FORMAT} ${lines.length} ${fingerprint}` ? lines : undefined;
}

export function writeSummaryLines(root: string, fingerprint: string, lines: readonly string[]): void {
  try {
    writeAtomically([
      { path: join(root, CACHE), content: [...lines, `${FORMAT} ${lines.length} ${fingerprint}`].join("\n") },
    ]);
  } catch (thrown) {
    // A read-only index still works, only slower.
    if (!isSystemError(thrown)) throw thrown;
  }
}

import { join } from "node:path";
import type { Summary } from "../core/catalog";
import { isSystemError, readIfPresent, writeAtomically } from "../io/files";

const CACHE = ".git/vix-publish-summaries";
const FORMAT = 1;

/** The summaries of a checkout, if they were written for this fingerprint. */
export function readSummaries(root: string, fingerprint: string): Summary[] | undefined {
  const text = readIfPresent(join(root, CACHE), Number.POSITIVE_INFINITY)?.toString() ?? "";
  const header = `${FORMAT} ${fingerprint}\n`;
  try {
    return text.startsWith(header) ? (JSON.parse(text.slice(header.length)) as Summary[]) : undefined;
  } catch {
    return undefined;
  }
}

export function writeSummaries(root: string, fingerprint: string, summaries: readonly Summary[]): void {
  try {
    writeAtomically([{ path: join(root, CACHE), content: `${FORMAT} ${fingerprint}\n${JSON.stringify(summaries)}` }]);
  } catch (thrown) {
    // A read-only index still works, only slower.
    if (!isSystemError(thrown)) throw thrown;
  }
}

import { attempt, type Diagnostic, Failure, fail, review } from "../../core/diagnostics/diagnostic";
import { readEntry } from "../../core/entry/entry";
import { isEntryPath } from "../../core/formats/id";
import { checkSize, LIMITS } from "../../core/limits";
import { isRegularFile } from "../../core/package/snapshot";
import { addedVersions, type EntryChange } from "../../core/rules/change";
import { findHandEdits, type HandEdit } from "../../core/rules/hand-edits";
import { ASK, judgeChanges } from "../../core/rules/judge";
import { isSafePath } from "../../core/text/safe-path";
import type { Context } from "../../io/context";
import { examine } from "../evidence/examine";
import { notRegular, type Registry } from "../registry";

/** A file that a pull request, or a local checkout, changes. */
export interface ChangedFile {
  path: string;
  /** Absent for a deleted file. */
  content?: { mode: string; size: number; read(): Promise<Uint8Array> };
  /** The base has changed it too. Git would then merge the two by line, into something that nobody judged. */
  stale: boolean;
}

export interface Judgement {
  findings: Diagnostic[];
  handEdits: HandEdit[];
}

function checkFile({ path, content, stale }: ChangedFile): void {
  const place = { file: path };
  if (!isEntryPath(path) || !isSafePath(path)) {
    fail(
      "path-not-allowed",
      "A pull request may change only index/**/*.json.",
      "Propose this file in a pull request of its own.",
      place,
    );
  }
  if (content && !isRegularFile(content.mode)) throw new Failure([notRegular(path)]);
  if (content) checkSize("The file", content.size, LIMITS.jsonBytes, place);
  if (stale) {
    fail(
      "pr-stale",
      "The registry has changed this entry since.",
      "Run the same vix-publish command again, or rebase.",
      place,
    );
  }
}

async function readChange(file: ChangedFile, base: Registry): Promise<EntryChange | Diagnostic[]> {
  const { path } = file;
  const bytes = await file.content?.read();
  const after = bytes && attempt(() => readEntry(bytes, path, base.urlPolicy));
  if (after instanceof Failure) return after.diagnostics;
  const before = base.load(path);
  if (before instanceof Failure && after) {
    return [
      review("unchecked", "The present entry is invalid, so its history cannot be compared.", ASK, { file: path }),
    ];
  }
  return { path, after, before: before instanceof Failure ? undefined : before?.value };
}

/** The gate's verdict on a set of files, short of who their author is. Their content is only ever parsed. */
export async function judgeFiles(context: Context, base: Registry, files: readonly ChangedFile[]): Promise<Judgement> {
  const findings: Diagnostic[] = [];
  const readable = files.filter((file) => {
    const fault = attempt(() => checkFile(file));
    if (fault instanceof Failure) findings.push(...fault.diagnostics);
    return !fault;
  });
  const tooMany = (limit: number, what: string): Judgement => ({
    findings: [
      ...findings,
      review("unchecked", `More than ${limit} ${what} are too many to check.`, "Split the change."),
    ],
    handEdits: [],
  });
  if (readable.length > LIMITS.changedFiles) return tooMany(LIMITS.changedFiles, "entries");

  const changes: EntryChange[] = [];
  for (const file of readable) {
    const change = await readChange(file, base);
    if (Array.isArray(change)) findings.push(...change);
    else changes.push(change);
  }
  if (changes.flatMap((change) => addedVersions(change, base)).length > LIMITS.addedVersions) {
    return tooMany(LIMITS.addedVersions, "new versions");
  }
  const examined = await examine(context, changes, base);
  return { findings: [...findings, ...judgeChanges(examined, base)], handEdits: findHandEdits(examined, base) };
}

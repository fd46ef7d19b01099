import { attempt, type Diagnostic, Failure, fail, firstFew, hasLevel, review } from "../../core/diagnostics/diagnostic";
import { readEntry } from "../../core/entry/entry";
import { isEntryPath } from "../../core/formats/id";
import { checkSize, formatBytes, LIMITS } from "../../core/limits";
import { isRegularFile } from "../../core/package/file-modes";
import { ASK, addedVersions, completedRows, type EntryChange, type ExaminedChange } from "../../core/rules/change";
import { findHandEdits, type HandEdit } from "../../core/rules/hand-edits";
import { idsToLookUp, judgeChanges } from "../../core/rules/judge";
import { isSafePath } from "../../core/text/safe-path";
import type { Context } from "../../io/context";
import { examine } from "../evidence/examine";
import { notRegular, type Registry } from "../registry";
import type { OpenUpstreams, UpstreamOpener } from "../upstreams";
import { findObstacles } from "./obstacles";

/** A file that a pull request, or a work tree, changes. */
export interface ChangedFile {
  path: string;
  /** Absent for a deleted file. */
  content?: { mode: string; size: number; read(): Promise<Uint8Array> };
  /** The base has changed it too. Git would then merge the two by line, into something that nobody judged. */
  stale: boolean;
  changesMode?: boolean;
  /** Of a pull request: the file where its branch began. */
  original?: { mode: string; sha: string };
}

export interface Judgement {
  findings: Diagnostic[];
  handEdits: HandEdit[];
  /** The files without which the rest would be accepted from anyone, each with the reason. */
  obstacles?(): Map<string, Diagnostic>;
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
  const { path, changesMode } = file;
  const bytes = await file.content?.read();
  const after = bytes && attempt(() => readEntry(bytes, path, base.urlPolicy));
  if (after instanceof Failure) return after.diagnostics;
  const before = base.load(path);
  if (before instanceof Failure && after) {
    return [
      review("unchecked", "The present entry is invalid, so its history cannot be compared.", ASK, { file: path }),
    ];
  }
  return { path, after, changesMode, before: before instanceof Failure ? undefined : before };
}

/** The changes that can be read, and by path what is wrong with the other files. */
async function readChanges(
  files: readonly ChangedFile[],
  base: Registry,
): Promise<{ changes: EntryChange[]; invalid: Map<string, Diagnostic[]> }> {
  const changes: EntryChange[] = [];
  const invalid = new Map<string, Diagnostic[]>();
  for (const file of files) {
    const change = await readChange(file, base);
    if (Array.isArray(change)) invalid.set(file.path, change);
    else changes.push(change);
  }
  return { changes, invalid };
}

/** By path, why each file that a pull request may not change is refused. */
function refusalsOf(files: readonly ChangedFile[]): Map<string, Diagnostic[]> {
  const refusals = new Map<string, Diagnostic[]>();
  for (const file of files) {
    const fault = attempt(() => checkFile(file));
    if (fault instanceof Failure) refusals.set(file.path, fault.diagnostics);
  }
  return refusals;
}

function isTooLarge(files: readonly ChangedFile[]): boolean {
  const bytes = files.reduce((total, { content }) => total + (content?.size ?? 0), 0);
  return files.length > LIMITS.changedFiles || bytes > LIMITS.changedBytes;
}

/** A slow upstream is no fault of the change, so the wait is not taken from its time. */
async function openUpstreams(
  { timeLimit }: Context,
  opener: UpstreamOpener,
  base: Registry,
  changes: readonly ExaminedChange[],
): Promise<OpenUpstreams> {
  const askedAt = Date.now();
  const upstreams = await opener.open(base, base.policy.upstream ? idsToLookUp(changes) : []);
  if (timeLimit) timeLimit.endsAt += Date.now() - askedAt;
  return upstreams;
}

/** The gate's verdict on a set of files, apart from their author's rights. Their content is only ever parsed. */
export async function judgeFiles(
  context: Context,
  base: Registry,
  opener: UpstreamOpener,
  files: readonly ChangedFile[],
  gather = examine,
): Promise<Judgement> {
  const refusals = refusalsOf(files);
  const findings = firstFew([...refusals.values()], (faults) => faults);
  const allowed = files.filter(({ path }) => !refusals.has(path));
  if (isTooLarge(allowed)) {
    const limits = `${LIMITS.changedFiles} entries, or ${formatBytes(LIMITS.changedBytes)} of them,`;
    return { findings: [...findings, tooMany(limits)], handEdits: [] };
  }

  const { changes, invalid } = await readChanges(allowed, base);
  findings.push(...[...invalid.values()].flat());
  const versions = changes.flatMap((change) => [...addedVersions(change, base), ...completedRows(change)]);
  const readsTags = versions.length <= LIMITS.addedVersions;
  if (!readsTags) findings.push(tooMany(`${LIMITS.addedVersions} new or completed versions`));

  const examined = await gather(context, changes, base, readsTags);
  const upstreams = await openUpstreams(context, opener, base, examined);
  findings.push(...judgeChanges(examined, base, upstreams));

  // A rejection holds for every author. And without the tags, a hand edit cannot be told from what follows from them.
  const authorMatters = !hasLevel("error", findings) && !findings.some(({ code }) => code === "unchecked");
  const unreadable = new Map([...refusals, ...invalid]);
  return {
    findings,
    handEdits: authorMatters ? findHandEdits(examined, base) : [],
    obstacles: readsTags ? () => findObstacles(examined, base, upstreams, unreadable) : undefined,
  };
}

function tooMany(what: string): Diagnostic {
  return review("unchecked", `More than ${what} are too many to check.`, "Split the change.");
}

export function tangledHistory(): Diagnostic {
  const message = "The branch has a merge commit, or very many commits, so git may merge more than its diff shows.";
  return review("unchecked", message, "Run the same vix-publish command again, or rebase.");
}

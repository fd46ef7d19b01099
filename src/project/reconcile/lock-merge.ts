// Makes one lock of the two sides of a merge conflict. The resolver then keeps what still fits.

import { attempt, type Diagnostic, Failure, fail } from "../../core/diagnostics/diagnostic";
import type { Catalog } from "../../core/entry/catalog";
import {
  isGitRow,
  LOCK_FILE,
  type Lock,
  type LockRow,
  mergeConflictIn,
  readLock,
  shownVersion,
} from "../../core/formats/lock";
import { conflictSides, type RowChoice, rowChoices, type Sides } from "../../core/formats/lock-conflict";
import type { JsonDocument } from "../../core/json/json";
import { decodeLeniently, detectEncoding, encodeText } from "../../core/text/encoding";
import type { Context } from "../../io/context";
import { runGit } from "../../io/git/program";
import { LazyIndex } from "../../registry/local/open";
import { withBindings } from "../../registry/view/bindings";
import type { Pin } from "../graph";
import { jsonBytes } from "../manifests/edit";
import { type Project, projectFrom } from "../manifests/project";
import { ProjectFiles } from "../manifests/project-files";
import { matchesDeclaration, ownDependencies } from "../resolve/git/lock-rows";
import { pinsOf } from "../resolve/registry-versions";

export interface LockMerge {
  /** The registry's packages that the two sides lock differently, each as the side that was not preferred has it. */
  otherSide: Map<string, Pin>;
  choices: RowChoice[];
  /** For a command that may not write the lock. */
  conflict: Diagnostic;
}

type LockDocument = JsonDocument<Lock>;

function lockOrNothing(bytes: Uint8Array | undefined): LockDocument | undefined {
  const lock = bytes && attempt(() => readLock(bytes, { allowsRepeats: true }));
  return lock instanceof Failure ? undefined : lock;
}

function locksOf(sides: Partial<Sides<Uint8Array>>): Sides<LockDocument> | undefined {
  const [ours, theirs, base] = [sides.ours, sides.theirs, sides.base].map(lockOrNothing);
  return ours && theirs && { ours, theirs, base };
}

/** While the merge is under way, git has each side's whole file. */
async function sidesInGit(context: Context): Promise<Sides<LockDocument> | undefined> {
  const stage = async (number: number): Promise<Uint8Array | undefined> => {
    const result = await runGit(context, ["cat-file", "blob", `:${number}:./${LOCK_FILE}`], {});
    return result.ok ? result.stdout : undefined;
  };
  const [base, ours, theirs] = await Promise.all([1, 2, 3].map(stage));
  return locksOf({ base, ours, theirs });
}

function sidesInText(bytes: Uint8Array): Sides<LockDocument> | undefined {
  const sides = Object.entries(conflictSides(decodeLeniently(bytes)) ?? {});
  return locksOf(
    Object.fromEntries(sides.map(([side, text]) => [side, text && encodeText(text, detectEncoding(bytes))])),
  );
}

/** A yanked version counts too, since a lock may have it. */
function pinsAtCommit(catalog: Catalog, id: string, commit: string): Pin[] {
  const entry = catalog.entry(id);
  return entry ? pinsOf(entry, Object.keys(entry.versions)).filter((pin) => pin.commit === commit) : [];
}

/** Git merges line by line, so a row between markers can have another row's id, or the other side's version. */
function repairedByCommit(catalog: Catalog, row: LockRow): LockRow {
  const ofCommit = (id: string): Pin[] => pinsAtCommit(catalog, id, row.commit);
  const own = ofCommit(row.id);
  if (isGitRow(row) || own.some(({ version }) => version === row.version)) return row;
  const [listed] =
    own.length > 0 ? own : catalog.summaries().flatMap(({ id, movedTo }) => (movedTo ? [] : ofCommit(id)));
  return { ...row, ...listed };
}

function rowsOf(
  { ours, theirs, base }: Sides<LockDocument>,
  repair = (row: LockRow): LockRow => row,
): Sides<LockRow[]> {
  const rows = (lock: LockDocument): LockRow[] => lock.value.dependencies.map(repair);
  return { ours: rows(ours), theirs: rows(theirs), base: base && rows(base) };
}

function failUnmergeable({ file, line, column }: Diagnostic): never {
  const hint =
    "Restore the file from a commit without the conflict, or delete it to get the highest versions. Then run: vix-publish install";
  return fail("json-syntax", "The two sides of this merge conflict cannot be read as locks.", hint, {
    file,
    line,
    column,
  });
}

async function readSides(
  context: Context,
  bytes: Uint8Array,
  conflict: Diagnostic,
): Promise<[LockDocument, Sides<LockRow[]>]> {
  const inGit = await sidesInGit(context);
  if (inGit) return [inGit.ours, rowsOf(inGit)];
  const inText = sidesInText(bytes) ?? failUnmergeable(conflict);
  const catalog = await new LazyIndex(context).fresh();
  return [inText.ours, rowsOf(inText, (row) => repairedByCommit(catalog, row))];
}

/** A git dependency has no range: its row is the one that matches the declaration. */
function preferredRow(project: Project, { id, rows, isRemoved }: RowChoice): LockRow | undefined {
  const [first] = rows;
  // A removed row is kept for the resolver to drop, unless the lock itself is the list of dependencies.
  if (!isGitRow(first)) return isRemoved && project.listsInLock ? undefined : first;
  const declared = ownDependencies(project).find(({ name }) => name === id);
  if (!declared) return isRemoved ? undefined : first;
  return rows.find((row) => matchesDeclaration(row, declared)) ?? first;
}

/** The project, with a lock that has conflict markers merged in memory. */
export async function readMergingLock(
  context: Context,
  root: string,
): Promise<{ project: Project; merge?: LockMerge }> {
  const files = new ProjectFiles(root);
  const bytes = files.read(LOCK_FILE);
  const conflict = bytes && mergeConflictIn(bytes);
  if (!conflict) return { project: projectFrom(files) };

  const declared = projectFrom(files.with(LOCK_FILE, Buffer.from('{"dependencies": []}')));
  const [layout, sides] = await readSides(withBindings(context, declared.manifest, root), bytes, conflict);
  const choices = rowChoices(sides);
  const others = choices.flatMap(({ rows: [, other] }) => (other && !isGitRow(other) ? (other as Pin) : []));
  const dependencies = choices.flatMap((choice) => preferredRow(declared, choice) ?? []);
  return {
    project: projectFrom(files.with(LOCK_FILE, jsonBytes(layout, { ...layout.value, dependencies }))),
    merge: { otherSide: new Map(others.map((pin) => [pin.id, pin])), choices, conflict },
  };
}

/** A heading, and what became of each installed package that the two sides locked differently. */
export function describeMerge({ choices }: LockMerge, installed: readonly { row: LockRow }[]): [string, ...string[]] {
  const outcomes = choices.flatMap(({ id, rows }) => {
    const chosen = rows.length > 1 && installed.find(({ row }) => row.id === id)?.row;
    return chosen ? `  ${id} ${shownVersion(chosen)}; the sides had ${rows.map(shownVersion).join(" and ")}` : [];
  });
  return [`Merged the two sides of ${LOCK_FILE}. Mark it as resolved with \`git add\`.`, ...outcomes];
}

// The copies that `patch ID` makes in `.vix/edit`. A list beside them says which commit each was made from.

import { existsSync, lstatSync } from "node:fs";
import { join } from "node:path";
import { attempt, type Diagnostic, Failure, fail, firstFew, warning } from "../../core/diagnostics/diagnostic";
import { flatId } from "../../core/formats/id";
import { isGitRow, type LockRow, readLock } from "../../core/formats/lock";
import { formatJson } from "../../core/json/json";
import { list, object, requireShape, text, texts } from "../../core/json/shape";
import { shellWord } from "../../core/text/text";
import type { Context } from "../../io/context";
import { ifWritable } from "../../io/files/files";
import { removeAtomically } from "../../io/files/scratch";
import { setAside } from "../../io/files/set-aside";
import type { ProjectFiles } from "../manifests/project-files";
import { contentHash } from "../store/copies";
import { commitInName } from "../store/prepared";

const EDIT_FOLDER = ".vix/edit";
const LIST_FILE = `${EDIT_FOLDER}/copies.json`;

/** Hashes of a copy's files, and of its `.git` folders. */
export interface Fingerprint {
  files: string;
  git: string;
}

/** Its fingerprint is of when it was made. */
export interface EditableCopy extends Fingerprint {
  row: LockRow;
  /** The paths of those that it has. */
  submodules: string[];
  /** The hash of the saved patch that it started from, or nothing. */
  patch: string;
  /** The files that this patch added, and those that hold its rejected hunks. */
  added: string[];
  rejects: string[];
}

const Details = list(object({ submodules: texts, patch: text, added: texts, rejects: texts, files: text, git: text }));

export function copyFolder(root: string, { id, commit }: LockRow): string {
  return join(root, EDIT_FOLDER, `${flatId(id)}-${commitInName(commit)}`);
}

/** The list has the form of a lock, whose checks its rows need: they too become folder names and addresses. */
function readList(bytes: Uint8Array): EditableCopy[] {
  const document = readLock(bytes);
  const { copies } = requireShape(object({ copies: Details }), document).value;
  return document.value.dependencies.flatMap((row, at) => (copies[at] ? { ...copies[at], row } : []));
}

/** By id. A copy that the user has deleted is not one. */
export function editableCopies(files: ProjectFiles): Map<string, EditableCopy> {
  const bytes = files.read(LIST_FILE);
  if (!bytes) return new Map();
  const all = attempt(() => readList(bytes));
  if (all instanceof Failure) {
    const hint = "Delete this file. The copies beside it stay, and the project no longer builds from them.";
    fail("file-error", "The list of editable copies is damaged.", hint, { file: LIST_FILE });
  }
  const isThere = ({ row }: EditableCopy): boolean =>
    lstatSync(copyFolder(files.root, row), { throwIfNoEntry: false })?.isDirectory() === true;
  return new Map(all.filter(isThere).map((copy) => [copy.row.id, copy]));
}

/** The project's files with `copy` as the package's editable one, or with none. */
export function withEditableCopy(files: ProjectFiles, id: string, copy?: EditableCopy): ProjectFiles {
  const all = [...editableCopies(files).values()].filter(({ row }) => row.id !== id).concat(copy ?? []);
  const value = {
    copies: all.map(({ row: _row, ...details }) => details),
    dependencies: all.map(({ row }) => row),
    lockVersion: 1,
  };
  return files.with(LIST_FILE, Buffer.from(formatJson(value)));
}

/** The command that gives an editable copy of just this version. */
export function editCommand(row: LockRow): string {
  return `vix-publish patch ${shellWord(`${row.id}@${isGitRow(row) ? row.commit : row.version}`)}`;
}

export function fingerprint(folder: string): Fingerprint {
  const isGits = (path: string): boolean => /(^|\/)\.git\//.test(path);
  return { files: contentHash(folder, (path) => !isGits(path)), git: contentHash(folder, isGits) };
}

/** For a copy that the project no longer lists. It is deleted only if its fingerprint is still `expendable`. */
export function deleteOrSetAside(
  context: Context,
  root: string,
  { row }: EditableCopy,
  expendable: Fingerprint,
  why: string,
): void {
  const folder = copyFolder(root, row);
  if (!existsSync(folder)) return;
  const { files, git } = fingerprint(folder);
  // Windows keeps a folder that a shell is in. The next `patch` of the package clears it away.
  ifWritable(() => {
    process.chdir(root);
    if (files === expendable.files && git === expendable.git) removeAtomically(folder);
    else context.report.add(setAside(folder, join(root, ".vix"), why));
  });
}

/** Of the `.rej` files that are still in the copy. */
export function pendingRejects(root: string, { row, rejects }: EditableCopy): Diagnostic[] {
  const hint = `Make them by hand, delete this file, and then run: vix-publish patch ${row.id} --save`;
  return firstFew(rejects.map((path) => join(copyFolder(root, row), path)).filter(existsSync), (file) =>
    warning("patch-failed", "These changes could not be applied to the editable copy.", hint, { file }),
  );
}

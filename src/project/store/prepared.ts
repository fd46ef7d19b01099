// `~/.vix/prepared` has what is made from a stored commit and shared by every project: a compiled package's adapted copy,
// which CMake makes, and a package with its submodules in their places. Each lasts as long as the commit is stored.

import { lstatSync, readdirSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { flatId } from "../../core/formats/id";
import { isGitRow, type LockRow, repoOf } from "../../core/formats/lock";
import type { TreeFile } from "../../core/package/snapshot";
import { hashOf } from "../../core/text/hash";
import type { Context } from "../../io/context";
import { filesBelow, isPresent } from "../../io/files/files";
import { isUnchangedCopy } from "./copies";
import type { Stored } from "./store";
import type { Submodule } from "./submodules";

/** The files that a project has in place of a stored package's, with its submodules in their places. */
export interface OwnFiles {
  folder: string;
  files: TreeFile[];
  /** What the reader process has said of them, and for which row of the lock. */
  reading?: { key: string; answer: unknown; isNew?: boolean };
}

export interface Pinned {
  row: LockRow;
  package: Stored;
  submodules: readonly Submodule[];
  /** The project's own patch to it. `file` is from the project's root, and `key` differs wherever the result does. */
  patch?: { file: string; fileHashes: string[]; key: string };
  /** The copy of it that the user is editing, and that the project builds from. */
  editable?: string;
  /** With either of those. */
  ownFiles?: OwnFiles;
}

const PREPARED = "prepared";
const ASSEMBLED = "assembled";
const FOLDER_NAME = /^.+-([0-9a-f]{4,12})(?:\+\d+)?-[0-9a-f]{16}$/i;

/** The start of a commit, as the names of folders have it. */
export function commitInName(commit: string): string {
  return commit.slice(0, 12);
}

export function pinnedName({ row, submodules, patch, editable }: Omit<Pinned, "package">): string {
  const name = `${flatId(row.id)}-${commitInName(row.commit)}`;
  if (editable) return `${name}-edit`;
  if (patch) return `${name}-p${patch.key.slice(0, 10)}`;
  return submodules.length > 0 ? `${name}+${submodules.length}` : name;
}

export function pinnedFolder(root: string, one: Omit<Pinned, "package">): string {
  return join(root, ".vix", "pinned", pinnedName(one));
}

/** `inputs` is whatever else the folder's content depends on. */
export function preparedFolderName(one: Omit<Pinned, "package">, inputs: readonly (string | boolean)[]): string {
  const { row, submodules } = one;
  const all = [row.commit, isGitRow(row) && repoOf(row), submodules.map(({ path }) => path), inputs];
  return `${pinnedName(one)}-${hashOf(JSON.stringify(all)).slice(0, 16)}`;
}

/** Beside the store that the package is in, which is where the generated CMake looks too. */
export function preparedRoot({ package: stored }: Pinned): string {
  return resolve(stored.folder, "../../../..", PREPARED);
}

export function assembledFolder(one: Pinned): string {
  // A scratch project may know the package by another commit than it is stored under.
  const row = { ...one.row, commit: basename(one.package.folder) };
  return join(preparedRoot(one), preparedFolderName({ ...one, row }, []), ASSEMBLED);
}

export function preparedFolders({ settings }: Context): { path: string; commit: string }[] {
  const root = join(settings.home, PREPARED);
  return (isPresent(root) ? readdirSync(root) : []).flatMap((name) => {
    const commit = FOLDER_NAME.exec(name)?.[1];
    return commit ? { path: join(root, name), commit } : [];
  });
}

/** Whether something has written into it since it was made. That may have been the user, from a debugger. */
export function hasEdits(folder: string): boolean {
  const [assembled, source] = [join(folder, ASSEMBLED), join(folder, "source")];
  if (isPresent(assembled)) return !isUnchangedCopy(assembled);
  const stamp = ["ready", "changed"].map((name) => join(folder, name)).find(isPresent);
  if (!stamp || !isPresent(source)) return false;
  const madeAt = lstatSync(stamp).mtimeMs;
  return [...filesBelow(source)].some(([path, { mtimeMs }]) => mtimeMs > madeAt && !/(^|\/)\.git\//.test(path));
}

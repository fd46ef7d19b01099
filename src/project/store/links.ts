import { cpSync, lstatSync, mkdirSync, readdirSync, readlinkSync, symlinkSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { type Diagnostic, fail, warning } from "../../core/diagnostics/diagnostic";
import { flatId } from "../../core/formats/id";
import { isGitRow, LOCK_FILE, type LockRow } from "../../core/formats/lock";
import { isSystemError } from "../../io/files/files";
import { remove, rename, scratchPath, sweep } from "../../io/files/scratch";
import { setAside } from "../../io/files/set-aside";
import { PLATFORM } from "../../io/platform/platform";
import { isUnchangedCopy, markCopy } from "./copies";
import { type Pinned, pinnedFolder } from "./prepared";

// The project's links into the store. Whatever else stands in their place is the user's.

const IN_A_STORE = /[\\/]((store|cache)[\\/]git|prepared)[\\/][^\\/]+[\\/][^\\/]+[\\/]?$/;
/** A patched package, or one that is being edited. */
const IN_A_PROJECT = /[\\/]\.vix[\\/](pinned|edit)[\\/][^\\/]+[\\/]?$/;

export function linkTarget(path: string): string | undefined {
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? resolve(dirname(path), readlinkSync(path)) : undefined;
}

/** Things are written and deleted below `.vix`, so a cloned project must not be able to point it somewhere else. */
export function checkVixFolder(root: string): void {
  const inside = [
    "deps",
    "pinned",
    "edit",
    "patched",
    "set-aside",
    "vix_deps.cmake",
    "locks",
    "locks/project-mutation.lock",
  ];
  for (const path of [".vix", ...inside.map((name) => `.vix/${name}`)]) {
    if (linkTarget(join(root, path)))
      fail("file-error", "This is a link, and will not be followed.", "Delete it.", { file: path });
  }
}

/** Whether it is a link into a store or to the project's own files of a package, or a copy of ours in which nothing was changed. */
export function isOurs(path: string, original?: string): boolean {
  const target = linkTarget(path);
  return target ? IN_A_STORE.test(target) || IN_A_PROJECT.test(target) : isUnchangedCopy(path, original);
}

/** Clears `.vix/FOLDER/NAME`: ours is deleted, and the user's set aside. `original` is what a copy there may have been made from. */
export function makeRoom(path: string, original?: string): Diagnostic[] {
  if (!lstatSync(path, { throwIfNoEntry: false })) return [];
  const vixFolder = dirname(dirname(path));
  const what = `.vix/${basename(dirname(path))}/${basename(path)} was your own, or was edited.`;
  if (!isOurs(path, original)) return [setAside(path, vixFolder, what)];
  remove(path);
  return [];
}

/** A junction on Windows, which needs no privilege, and a copy where the file system has no links at all. */
function linkOrCopy(target: string, path: string): void {
  try {
    // A project that is moved or copied goes on with its own files. A junction cannot be relative.
    const isRelative = IN_A_PROJECT.test(target) && PLATFORM.hasSymlinks;
    symlinkSync(isRelative ? relative(dirname(path), target) : target, path, "junction");
  } catch (thrown) {
    if (!isSystemError(thrown) || thrown.code === "ENOSPC") throw thrown;
    cpSync(target, path, { recursive: true, dereference: false, filter: (source) => basename(source) !== ".git" });
    markCopy(path);
  }
}

/** Makes `path` lead to `target`. */
export function linkFolder(target: string, path: string): Diagnostic[] {
  if (linkTarget(path) === target) return [];
  const scratch = scratchPath(dirname(path));
  linkOrCopy(target, scratch);
  const kept = makeRoom(path, target);
  rename(scratch, path);
  return kept;
}

/** Makes `.vix/deps` hold these packages' links. Of the rest it removes our links, and our copies of `former` rows. */
export function linkPackages(root: string, packages: readonly Pinned[], former: readonly LockRow[]): Diagnostic[] {
  const folder = join(root, ".vix", "deps");
  mkdirSync(folder, { recursive: true });
  sweep(folder, "all");
  const owners = new Map<string, string>();
  // The registry's packages go first, and case does not count, as on some file systems.
  const warnings = packages
    .toSorted((a, b) => Number(isGitRow(a.row)) - Number(isGitRow(b.row)))
    .flatMap((one) => {
      const { row, package: stored, patch, editable } = one;
      const owner = owners.get(flatId(row.id).toLowerCase());
      const message = `The git dependency ${row.id} gets no link in .vix/deps, where its name is that of ${owner}.`;
      if (owner)
        return warning("lock-differs", message, `Rename it, or run: vix-publish remove ${row.id}`, { file: LOCK_FILE });
      owners.set(flatId(row.id).toLowerCase(), row.id);
      return linkFolder(editable ?? (patch ? pinnedFolder(root, one) : stored.folder), join(folder, flatId(row.id)));
    });
  const linked = new Set([...owners.values()].map(flatId));
  for (const child of readdirSync(folder, { withFileTypes: true })) {
    const isSpare =
      !linked.has(child.name) && (child.isSymbolicLink() || former.some(({ id }) => flatId(id) === child.name));
    if (isSpare && isOurs(join(folder, child.name))) remove(join(folder, child.name));
  }
  return warnings;
}

import { cpSync, lstatSync, mkdirSync, readdirSync, readlinkSync, symlinkSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fail } from "../core/diagnostic";
import { isSystemError } from "../io/files/files";
import { remove, rename, scratchPath, sweep } from "../io/files/scratch";

function linkTarget(path: string): string | undefined {
  return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ? resolve(readlinkSync(path)) : undefined;
}

/** Things are deleted below `.vix`, so a cloned project must not be able to point it somewhere else. */
export function checkVixFolder(root: string): void {
  for (const path of [".vix", ".vix/deps", ".vix/pinned", ".vix/vix_deps.cmake"]) {
    if (linkTarget(join(root, path)))
      fail("file-error", "This is a link, and will not be followed.", "Delete it.", { file: path });
  }
}

/** A junction on Windows, which needs no privilege, and a copy where the file system has no links at all. */
function linkOrCopy(target: string, path: string): void {
  try {
    symlinkSync(target, path, "junction");
  } catch (thrown) {
    if (!isSystemError(thrown) || thrown.code === "ENOSPC") throw thrown;
    cpSync(target, path, { recursive: true, dereference: false, filter: (source) => basename(source) !== ".git" });
  }
}

/** Makes `path` lead to `target`, in place of whatever it was. */
export function linkFolder(target: string, path: string): void {
  if (linkTarget(path) === target) return;
  const scratch = scratchPath(dirname(path));
  linkOrCopy(target, scratch);
  remove(path);
  rename(scratch, path);
}

/** Makes `.vix/deps` hold these links. Of the rest, it removes links and the packages in `former`. */
export function linkPackages(root: string, targets: ReadonlyMap<string, string>, former: readonly string[]): void {
  const folder = join(root, ".vix", "deps");
  mkdirSync(folder, { recursive: true });
  sweep(folder);
  for (const [name, target] of targets) {
    linkFolder(target, join(folder, name));
  }
  for (const child of readdirSync(folder, { withFileTypes: true })) {
    if (!targets.has(child.name) && (child.isSymbolicLink() || former.includes(child.name)))
      remove(join(folder, child.name));
  }
}

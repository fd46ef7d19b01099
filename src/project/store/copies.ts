// Copies of stored packages in a project's `.vix`. Each records its content, so that an edit to it is never deleted.

import { constants, cpSync, existsSync, readFileSync, readlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { hashOf } from "../../core/text/hash";
import { encodeRaw, rawPath } from "../../core/text/raw-text";
import { filesBelow, readTrimmed } from "../../io/files/files";
import { remove } from "../../io/files/scratch";
import { findUserWork } from "../../io/git/checkout/user-work";

const MARK = ".vix-publish-copy";
/** `git status` rewrites it. Staging an edit also adds an object, and that counts. */
const STAGING_AREA = /(^|\/)\.git\/index$/;

export function contentHash(folder: string, counts: (path: string) => boolean = () => true): string {
  const rows = [...filesBelow(folder)].flatMap(([path, stat]) => {
    if (path === MARK || STAGING_AREA.test(path) || !counts(path)) return [];
    const file = rawPath(folder, path);
    if (!stat.isFile()) return `${path}\0link ${stat.isSymbolicLink() ? readlinkSync(file) : ""}`;
    return `${path}\0${stat.mode & 0o100} ${hashOf(readFileSync(file))}`;
  });
  return hashOf(encodeRaw(rows.sort().join("\0")));
}

/** Makes `folder` a real one with the submodules in their places, since a header may reach into one by a relative path. */
export function copyWithSubmodules(
  {
    package: stored,
    submodules,
  }: { package: { folder: string }; submodules: readonly { folder: string; path: string }[] },
  folder: string,
): void {
  const options = { recursive: true, verbatimSymlinks: true, mode: constants.COPYFILE_FICLONE };
  for (const part of [{ ...stored, path: "" }, ...submodules]) cpSync(part.folder, join(folder, part.path), options);
}

/** Marks a finished copy as ours. */
export function markCopy(folder: string): void {
  remove(join(folder, MARK));
  writeFileSync(join(folder, MARK), contentHash(folder));
}

/** Its submodules are checkouts of their own. */
function isCleanCheckout(folder: string): boolean {
  const { inRepository, changed, missing } = findUserWork(folder, [], (path) => path === MARK);
  const inner = changed.flatMap((path) => (path.endsWith("/.git/HEAD") ? dirname(dirname(path)) : []));
  return (
    inRepository.length + missing.length === 0 &&
    changed.every((path) => inner.some((submodule) => path.startsWith(`${submodule}/`))) &&
    inner.every((submodule) => isCleanCheckout(join(folder, submodule)))
  );
}

/** The mark of 0.2.0 and earlier is empty. Such a copy is compared with its commit, or else with `original`. */
export function isUnchangedCopy(folder: string, original?: string): boolean {
  if (!existsSync(join(folder, MARK))) return false;
  const recorded = readTrimmed(folder, MARK);
  if (recorded) return recorded === contentHash(folder);
  if (existsSync(join(folder, ".git"))) return isCleanCheckout(folder);
  return original !== undefined && contentHash(folder) === contentHash(original, (path) => !/^\.git(\/|$)/.test(path));
}

import {
  accessSync,
  chmodSync,
  constants,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  type Stats,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, sep } from "node:path";
import { fail } from "../../core/diagnostics/diagnostic";
import { checkSize, LIMITS } from "../../core/limits";
import { decodeRaw, rawPath } from "../../core/text/raw-text";
import { remove, rename, scratchPath } from "./scratch";

export function isSystemError(thrown: unknown): thrown is NodeJS.ErrnoException {
  return thrown instanceof Error && "syscall" in thrown && "code" in thrown;
}

function saysAbsent(thrown: unknown): boolean {
  return isSystemError(thrown) && (thrown.code === "ENOENT" || thrown.code === "ENOTDIR");
}

/** Unlike `existsSync`, it throws if it cannot tell. Use it where a deletion depends on the answer. */
export function isPresent(path: string): boolean {
  try {
    statSync(path);
    return true;
  } catch (thrown) {
    if (saysAbsent(thrown)) return false;
    throw thrown;
  }
}

/** For a write that only helps later runs: a folder that is read-only or full still works without it. */
export function ifWritable<T>(write: () => T): T | undefined {
  try {
    return write();
  } catch (thrown) {
    if (!isSystemError(thrown)) throw thrown;
    return undefined;
  }
}

/** Whether files can be listed in this folder, added to it and taken out of it. */
export function isWritableFolder(folder: string | Buffer): boolean {
  try {
    accessSync(folder, constants.R_OK | constants.W_OK | constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Whether no link leads `file` out of `root`. A cloned repository can hold any link. */
export function isInside(root: string, file: string): boolean {
  let path = join(root, file);
  while (!lstatSync(path, { throwIfNoEntry: false })) path = dirname(path);
  return existsSync(path) && `${realpathSync(path)}${sep}`.startsWith(join(realpathSync(root), sep));
}

/** Fails if a link would lead a write to `file` out of `root`. */
export function requireInside(root: string, file: string): void {
  if (isInside(root, file)) return;
  fail("file-error", `A link leads this out of ${root}, so it is not written.`, "Replace the link with a copy.", {
    file,
  });
}

/** The bytes of a file that may be absent. Its size is checked first, so a huge one is never loaded. */
export function readIfPresent(path: string, limit: number = LIMITS.jsonBytes): Buffer | undefined {
  try {
    const stat = statSync(path);
    if (!stat.isFile()) fail("file-error", "This is not a regular file.", "Move it out of the way.", { file: path });
    checkSize("The file", stat.size, limit, { file: path });
    return readFileSync(path);
  } catch (thrown) {
    if (saysAbsent(thrown)) return undefined;
    throw thrown;
  }
}

/** A file's text without the space around it, or nothing if it is absent. For git's own files, which have no limit. */
export function readTrimmed(...path: string[]): string {
  return (
    readIfPresent(join(...path), Number.POSITIVE_INFINITY)
      ?.toString()
      .trim() ?? ""
  );
}

/** Every file and link below a folder, by its relative path with `/`. Links are not followed. */
export function* filesBelow(folder: string, skipped?: string, below = ""): Iterable<[path: string, stat: Stats]> {
  if (!below && !lstatSync(folder, { throwIfNoEntry: false })?.isDirectory()) return;
  for (const name of readdirSync(rawPath(folder, below), "buffer")) {
    const path = below + decodeRaw(Buffer.from(name));
    if (path === skipped) continue;
    const stat = lstatSync(rawPath(folder, path));
    if (stat.isDirectory()) yield* filesBelow(folder, skipped, `${path}/`);
    // Finder leaves one in each folder that it shows.
    else if (!`/${path}`.endsWith("/.DS_Store")) yield [path, stat];
  }
}

export interface FileWrite {
  path: string;
  content: string | Uint8Array;
  /** The next run makes it again, so it need not wait for the disk. */
  derived?: boolean;
}

/**
 * Writes every file beside its place before renaming any into it, so that a full disk changes nothing and a kill
 * leaves each file whole. Links and permissions stay, and a file that already has the content is not touched.
 */
export function writeAtomically(writes: readonly FileWrite[], beforeRenaming?: () => void): void {
  const staged: { from: string; to: string }[] = [];
  try {
    for (const { path, content, derived } of writes) {
      const exists = existsSync(path);
      if (exists && readFileSync(path).equals(Buffer.from(content))) continue;
      const to = exists ? realpathSync(path) : path;
      const from = scratchPath(dirname(to));
      mkdirSync(dirname(to), { recursive: true });
      staged.push({ from, to });
      writeFileSync(from, content, { flush: !derived });
      if (exists) chmodSync(from, statSync(to).mode);
    }
    beforeRenaming?.();
    for (const { from, to } of staged) rename(from, to);
  } finally {
    for (const { from } of staged) remove(from);
  }
}

import { existsSync, lstatSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { asFailure, Failure } from "../../core/diagnostics/diagnostic";
import { LINK, SUBMODULE } from "../../core/package/file-modes";
import type { TreeFile } from "../../core/package/snapshot";
import { hashOf } from "../../core/text/hash";
import { nameOf } from "../../core/text/paths";
import { decodeRaw, rawPath } from "../../core/text/raw-text";
import { caseClashes } from "../../core/text/safe-path";
import type { Context } from "../../io/context";
import { readCacheFile, writeCacheFile } from "../../io/files/cache-file";
import { formatOfId } from "../../io/git/object-format";
import { gitObjectId, listTree, readFiles } from "../../io/git/objects";
import { type HashedFile, isBuildOutput, packageHash } from "./package-hash";
import { fileSystemTime, type Stamp, takeStamp } from "./stamp";

interface Contents {
  /** Of the files as they are on disk. */
  hash: string;
  /** Differs wherever a file does. `hash` may skip some. */
  contentId: string;
  /** Every file has the bytes that the commit records. They differ where .gitattributes converts line ends,
   * or a link is written as a file. */
  verbatim: boolean;
  files: TreeFile[];
  /** Groups of files that this file system has merged into one. */
  merged: string[][];
}

export interface Comparison extends Contents {
  /** With the files, these are what the stamp is of. */
  folders: string[];
  stamp: Stamp;
}

const LAST_COMPARISON = ".git/vix-publish-comparison";

/** The package's folders, or undefined if there is a file that is not known. */
function foldersWithoutStrays(folder: string, known: ReadonlySet<string>): string[] | undefined {
  const prefixes = [""];
  for (const prefix of prefixes) {
    for (const bytes of readdirSync(rawPath(folder, prefix), "buffer")) {
      const path = prefix + decodeRaw(Buffer.from(bytes));
      if (known.has(path.toLowerCase()) || isBuildOutput(path) || nameOf(path) === ".DS_Store") continue;
      if (!lstatSync(rawPath(folder, path)).isDirectory()) return undefined;
      prefixes.push(`${path}/`);
    }
  }
  return prefixes.slice(1).map((prefix) => prefix.slice(0, -1));
}

/** Where links are not allowed, git writes a link as a file that holds its target. */
function readTracked(path: string | Buffer, mode: string): Buffer | undefined {
  const stat = lstatSync(path, { throwIfNoEntry: false });
  if (stat?.isSymbolicLink() && mode === LINK) return readlinkSync(path, "buffer");
  return stat?.isFile() ? readFileSync(path) : undefined;
}

function listingPath(folder: string, commit: string): string {
  return join(folder, ".git", `vix-publish-files-${commit}.json`);
}

/** Keeps git's list of the commit's files in a newly stored package, which saves each later install a process. */
export function keepListing(folder: string, commit: string, files: readonly TreeFile[]): void {
  writeFileSync(listingPath(folder, commit), JSON.stringify(files));
}

async function filesOfCommit(context: Context, folder: string, commit: string): Promise<TreeFile[]> {
  try {
    return JSON.parse(readFileSync(listingPath(folder, commit), "utf8"));
  } catch {
    // The vix CLI stored this package, or the list is damaged.
    return listTree(context, folder, commit);
  }
}

/** Undefined if a file is missing. */
async function compareFiles(context: Context, folder: string, files: TreeFile[]): Promise<Contents | undefined> {
  // What merged files hold on disk is chance, so they are hashed as the commit has them.
  const inode = (path: string): bigint | undefined =>
    lstatSync(rawPath(folder, path), { bigint: true, throwIfNoEntry: false })?.ino;
  const merged = caseClashes(files.map(({ path }) => path)).filter((paths) => new Set(paths.map(inode)).size === 1);
  const mergedFiles = files.filter(
    ({ path, mode }) => mode !== SUBMODULE && merged.some((paths) => paths.includes(path)),
  );
  const originals = await readFiles(context, folder, mergedFiles);

  let verbatim = true;
  const hashed: HashedFile[] = [];
  for (const { path, mode, oid } of files) {
    const onDisk = mode === SUBMODULE ? undefined : readTracked(rawPath(folder, path), mode);
    const isTwin = originals.has(path) && [...originals.values()].some((original) => onDisk?.equals(original));
    const bytes = isTwin ? originals.get(path) : onDisk;
    if (!bytes && mode !== SUBMODULE) return undefined;
    hashed.push({ path, mode, content: bytes && (mode === LINK ? decodeRaw(bytes) : hashOf(bytes)) });
    if (bytes && gitObjectId("blob", bytes, formatOfId(oid)) !== oid) verbatim = false;
    if (mode === LINK && !isTwin && !lstatSync(rawPath(folder, path)).isSymbolicLink()) verbatim = false;
  }
  const contentId = hashOf(JSON.stringify([files, hashed, merged]));
  return { hash: packageHash(hashed), contentId, verbatim, files, merged };
}

function watchedPaths(files: readonly TreeFile[], folders: readonly string[]): string[] {
  return [...folders, ...files.filter(({ mode }) => mode !== SUBMODULE).map(({ path }) => path)];
}

/** Whether nothing in the folder has changed since the comparison. */
export function isAsCompared(folder: string, { files, folders, stamp }: Comparison): boolean {
  return takeStamp(folder, watchedPaths(files, folders))?.hash === stamp.hash;
}

/**
 * Reads every file, and keeps the result if any change that it has missed is sure to show in the stamp. Nobody can edit
 * a folder while it `isScratch`.
 */
export async function compareAfresh(
  context: Context,
  folder: string,
  commit: string,
  { isScratch = false } = {},
): Promise<Comparison | undefined> {
  const files = existsSync(join(folder, ".git")) && (await filesOfCommit(context, folder, commit).catch(asFailure));
  if (files instanceof Failure && !files.has("git-failed")) throw files;
  if (!files || files instanceof Failure) return undefined;
  const startedAt = isScratch ? undefined : fileSystemTime(folder);
  // In lower case, because some file systems merge folders whose names differ only in that.
  const folders = foldersWithoutStrays(folder, new Set(files.map(({ path }) => path.toLowerCase())));
  const stamp = folders && takeStamp(folder, watchedPaths(files, folders));
  const contents = stamp && (await compareFiles(context, folder, files));
  if (!contents) return undefined;
  const comparison = { ...contents, folders, stamp };
  const earliestMissedEdit = startedAt ?? fileSystemTime(folder);
  if (stamp.changedAt < earliestMissedEdit) writeCacheFile(join(folder, LAST_COMPARISON), commit, comparison);
  return comparison;
}

/** Undefined if the folder is not on that commit, or has files missing or added. */
export async function compareWithCommit(
  context: Context,
  folder: string,
  commit: string,
): Promise<Comparison | undefined> {
  const last = readCacheFile<Comparison>(join(folder, LAST_COMPARISON), commit);
  return last && isAsCompared(folder, last) ? last : compareAfresh(context, folder, commit);
}

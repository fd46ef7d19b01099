// A patched package is a folder of the project's own in `.vix/pinned`. A record in `.vix/patched` saves the next install
// from patching and reading it again.

import { constants, cpSync, existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import type { TreeFile } from "../../core/package/snapshot";
import { foldersAbove } from "../../core/text/paths";
import { readCacheFile, writeCacheFile } from "../../io/files/cache-file";
import { remove, rename, scratchPath } from "../../io/files/scratch";
import { isUnchangedCopy, markCopy } from "../store/copies";
import { makeRoom } from "../store/links";
import { type OwnFiles, type Pinned, pinnedFolder, pinnedName } from "../store/prepared";
import { takeStamp } from "../store/stamp";

const RECORDS = ".vix/patched";

interface PatchRecord extends Omit<OwnFiles, "folder"> {
  stamp?: string;
}

function stampOf(folder: string, files: readonly TreeFile[]): string | undefined {
  return takeStamp(folder, [...new Set(files.flatMap(({ path }) => [...foldersAbove(path), path]))])?.hash;
}

function recordPath(root: string, one: Pinned): string {
  return join(root, RECORDS, pinnedName(one));
}

/** The files that an earlier install patched in the same way, if nothing has touched them since. */
export function findPinned(root: string, one: Pinned): OwnFiles | undefined {
  const folder = pinnedFolder(root, one);
  const record = readCacheFile<PatchRecord>(recordPath(root, one), one.patch?.key ?? "");
  return record?.stamp && record.stamp === stampOf(folder, record.files) ? { ...record, folder } : undefined;
}

/** A folder that is right already stays, and so nothing is compiled again. */
export function pinPatched(root: string, one: Pinned, { folder, files, reading }: OwnFiles): Diagnostic[] {
  const path = pinnedFolder(root, one);
  const kept: Diagnostic[] = [];
  if (folder === path && !reading?.isNew) return kept;
  if (folder !== path && !isUnchangedCopy(path)) {
    const scratch = scratchPath(dirname(path));
    try {
      cpSync(folder, scratch, { recursive: true, verbatimSymlinks: true, mode: constants.COPYFILE_FICLONE });
      markCopy(scratch);
      kept.push(...makeRoom(path));
      rename(scratch, path);
    } finally {
      remove(scratch);
    }
  }
  const record: PatchRecord = { files, reading: reading && { ...reading, isNew: false }, stamp: stampOf(path, files) };
  writeCacheFile(recordPath(root, one), one.patch?.key ?? "", record);
  return kept;
}

export function pruneRecords(root: string, pinnedNames: ReadonlySet<string>): void {
  const folder = join(root, RECORDS);
  for (const name of existsSync(folder) ? readdirSync(folder) : [])
    if (!pinnedNames.has(name)) remove(join(folder, name));
}

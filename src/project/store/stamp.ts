// Tells that a stored package has not changed without reading its files, as git's index does. The system sets a file's
// change time at every write, and a folder's when a name comes or goes. No tool sets it back, as `touch` can the others.

import { lstatSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { rawPath } from "../../core/text/raw-text";
import { ifWritable } from "../../io/files/files";
import { remove, scratchPath } from "../../io/files/scratch";

export const WRITABLE = 0o222;

const FIELDS = 5;

export interface Stamp {
  /** Of what the file system records about the paths. */
  hash: string;
  /** The latest change time among them. */
  changedAt: number;
  hasWritableFile: boolean;
}

/** `paths` are the files and folders below `folder`. Undefined if one is gone or cannot be looked at. */
export function takeStamp(folder: string, paths: readonly string[]): Stamp | undefined {
  const fields = new Float64Array(paths.length * FIELDS);
  let [at, hasWritableFile] = [0, false];
  try {
    // The folder's own times change when it is renamed into the store, so its names stand for it in the hash.
    const names = readdirSync(folder).sort().join("/");
    let changedAt = statSync(folder).ctimeMs;
    for (const path of paths) {
      const stat = lstatSync(rawPath(folder, path));
      fields[at++] = stat.ctimeMs;
      fields[at++] = stat.mtimeMs;
      fields[at++] = stat.size;
      fields[at++] = stat.ino;
      fields[at++] = stat.mode;
      changedAt = Math.max(changedAt, stat.ctimeMs);
      hasWritableFile ||= (stat.mode & WRITABLE) !== 0 && stat.isFile();
    }
    return { hash: Bun.hash(fields, Bun.hash(names) as bigint).toString(36), changedAt, hasWritableFile };
  } catch {
    return undefined;
  }
}

/**
 * The change time that a file of this package would get now, or 0 if none can be written. It moves in steps, of up to
 * 2 s, and by the clock of the machine that has the disk.
 */
export function fileSystemTime(folder: string): number {
  const probe = scratchPath(join(folder, ".git"));
  ifWritable(() => writeFileSync(probe, ""));
  const time = lstatSync(probe, { throwIfNoEntry: false })?.ctimeMs ?? 0;
  ifWritable(() => remove(probe));
  return time;
}

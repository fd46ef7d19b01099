// Keeps what the reader process said of a stored commit, for every project on this machine.

import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { hashOf } from "../../../core/text/hash";
import type { Context } from "../../../io/context";
import { readCacheFile, writeCacheFile } from "../../../io/files/cache-file";
import { ifWritable } from "../../../io/files/files";
import { remove } from "../../../io/files/scratch";
import { storeFolder } from "../store";
import { isAsCompared } from "../verify";
import type { StoredFiles } from "./stored-tree";

function cacheFolder({ settings }: Context): string {
  return join(settings.home, "store", "readings");
}

/**
 * What `read` gives, from the cache if it is there. `question` is all that it depends on, apart from the files and
 * their row. A failure is not kept, since one of time or memory may not happen again.
 */
export async function cachedResult<T>(
  context: Context,
  { row, stored, submodules = [] }: StoredFiles,
  question: unknown,
  read: () => Promise<T>,
): Promise<T> {
  // A commit that is being checked is kept apart, and only for this run.
  if (stored.folder !== storeFolder(context, row)) return read();
  // Projects differ in the range that they ask for.
  const { requested: _requested, ...locked } = row;
  const contents = [stored.contentId, submodules.map(({ path, contentId }) => [path, contentId])];
  const key = hashOf(JSON.stringify([question, locked, contents]));
  const path = join(cacheFolder(context), row.commit, key.slice(0, 32));
  const cached = readCacheFile<T>(path, key);
  if (cached !== undefined) return cached;
  const answer = await read();
  // What was read of a file that was edited meanwhile must not outlast the edit.
  if ([stored, ...submodules].every((one) => isAsCompared(one.folder, one))) writeCacheFile(path, key, answer);
  return answer;
}

/** Removes the readings of every commit but those in these folders of the store. */
export function pruneReaderCache(context: Context, storedFolders: readonly string[]): void {
  const [folder, commits] = [cacheFolder(context), new Set(storedFolders.map((path) => basename(path)))];
  for (const name of ifWritable(() => readdirSync(folder)) ?? [])
    if (!commits.has(name)) ifWritable(() => remove(join(folder, name)));
}

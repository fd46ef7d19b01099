import { join } from "node:path";
import { readIfPresent } from "../../files/files";
import type { TreeRow } from "../git-folder";
import { Cursor, refusePack } from "../pack-reader";

const [HEADER_BYTES, ROW_BYTES, CHECKSUM_BYTES] = [12, 62, 20];
const [EXTENDED, CONFLICT] = [0x4000, 0x3000];

/**
 * The files in `.git/index`, of version 2 to 4, or undefined if there is none. Their times, and flags such as
 * assume-unchanged and skip-worktree, are left unread, so that they can hide no edit.
 */
export function readStagingArea(root: string): TreeRow[] | undefined {
  const index = readIfPresent(join(root, ".git/index"), Number.POSITIVE_INFINITY);
  if (!index) return undefined;
  const version = index.toString("latin1", 0, 4) === "DIRC" ? index.readUInt32BE(4) : 0;
  if (version < 2 || version > 4) refusePack("its staging area has an unknown format");
  const rows: TreeRow[] = [];
  const cursor = new Cursor(index, HEADER_BYTES);
  for (let [left, path] = [index.readUInt32BE(8), ""]; left > 0; left--) {
    const start = cursor.at;
    const flags = index.readUInt16BE(start + 60);
    if (flags & CONFLICT) refusePack("it is in the middle of a merge");
    cursor.at += ROW_BYTES + (flags & EXTENDED ? 2 : 0);
    // Version 4 gives a path as an edit to the one before, and has no padding.
    const shared = version === 4 ? path.slice(0, path.length - cursor.distance()) : "";
    const end = index.indexOf(0, cursor.at);
    if (end < 0) refusePack("its staging area is cut");
    path = shared + index.toString("latin1", cursor.at, end);
    cursor.at = version === 4 ? end + 1 : start + ((end - start + 8) & ~7);
    rows.push({
      path,
      mode: index.readUInt32BE(start + 24).toString(8),
      id: index.toString("hex", start + 40, start + 60),
    });
  }
  // An extension in lower case changes what the rows mean.
  for (let at = cursor.at; at + CHECKSUM_BYTES < index.length; at += 8 + index.readUInt32BE(at + 4))
    if (/[a-z]/.test(index.toString("latin1", at, at + 1))) refusePack("its staging area is split or sparse");
  return rows;
}

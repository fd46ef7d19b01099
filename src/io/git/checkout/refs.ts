// A repository's refs, from either of git's two formats: files, or reftable.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { filesBelow, readTrimmed } from "../../files/files";
import { Cursor, refusePack } from "../pack-reader";

export interface Ref {
  id: string;
  /** It is stored as `git clone` stores a ref. After `git pack-refs` or `git remote set-head`, so is one made here. */
  looksCloned: boolean;
}

const ID_BYTES = 20;

function readRefFiles(gitFolder: string): Map<string, Ref> {
  const packed = readTrimmed(gitFolder, "packed-refs");
  // A clone packs what it fetched, and no branch of its own. Packing again later takes the branches too.
  const looksCloned = packed.includes(" refs/remotes/") && !packed.includes(" refs/heads/");
  const refs = new Map<string, Ref>();
  for (const [, id = "", name = ""] of packed.matchAll(/^([0-9a-f]+) (\S+)$/gm)) refs.set(name, { id, looksCloned });
  for (const [path] of filesBelow(join(gitFolder, "refs"))) {
    const id = readTrimmed(gitFolder, "refs", path);
    if (!id.startsWith("ref:")) refs.set(`refs/${path}`, { id, looksCloned: false });
  }
  return refs;
}

interface TableRecord {
  name: string;
  /** Counts the repository's transactions. */
  update: number;
  /** Absent for a deletion and for a symbolic ref. */
  id?: string;
}

const TABLE_HEADER_BYTES = 24;
const SYMBOLIC = 3;

/** The ref blocks of a version 1 table, which come first in it. The format is in git's technical/reftable. */
function* readTable(table: Buffer): Iterable<TableRecord> {
  if (table.toString("latin1", 0, 5) !== "REFT\x01") refusePack("its reftable has an unknown format");
  const firstUpdate = Number(table.readBigUInt64BE(8));
  const cursor = new Cursor(table, TABLE_HEADER_BYTES);
  // The first block counts the file's header as its own.
  for (let start = 0; cursor.take(1).toString() === "r"; start = cursor.at) {
    const end = start + cursor.take(3).readUIntBE(0, 3);
    const recordsEnd = end - 2 - 3 * table.readUInt16BE(end - 2);
    for (let name = Buffer.alloc(0); cursor.at < recordsEnd; ) {
      const [shared, lengthAndKind] = [cursor.distance(), cursor.distance()];
      name = Buffer.concat([name.subarray(0, shared), cursor.take(lengthAndKind >> 3)]);
      const [update, kind] = [firstUpdate + cursor.distance(), lengthAndKind & 7];
      // The other kinds are the number of ids: none for a deletion, and two for a tag with what it peels to.
      const value = cursor.take(kind === SYMBOLIC ? cursor.distance() : kind * ID_BYTES);
      const id = kind === SYMBOLIC ? "" : value.toString("hex", 0, ID_BYTES);
      yield { name: name.toString(), update, id: id || undefined };
    }
    cursor.at = Math.max(cursor.at, end);
    while (table[cursor.at] === 0) cursor.at++;
  }
}

function readReftable(folder: string): Map<string, Ref> {
  const records = new Map<string, TableRecord>();
  for (const file of readTrimmed(folder, "tables.list").split("\n").filter(Boolean))
    for (const record of readTable(readFileSync(join(folder, file)))) records.set(record.name, record);
  if (!records.has("HEAD")) refusePack("its reftable has no HEAD");
  // A clone sets this right after the refs that it fetched.
  const clonedBefore = records.get("refs/remotes/origin/HEAD")?.update ?? 0;
  const refs = new Map<string, Ref>();
  for (const { name, id, update } of records.values())
    if (id && name.startsWith("refs/")) refs.set(name, { id, looksCloned: update < clonedBefore });
  return refs;
}

/** Those below `refs/` that are not symbolic, by full name. */
export function readRefs(root: string): Map<string, Ref> {
  const tables = join(root, ".git/reftable");
  return existsSync(tables) ? readReftable(tables) : readRefFiles(join(root, ".git"));
}

// Writes the files of a `.git` folder without the git program. Each is replaced and never written into, since it may be
// a hard link that another folder shares.

import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { deflateSync, inflateSync } from "node:zlib";
import { rename, scratchPath } from "../files/scratch";
import { gitObjectId } from "./objects";
import type { GitObjectData, ObjectType } from "./pack-reader";
import { refusePack } from "./pack-reader";
import { uint32, withChecksum } from "./pack-writer";
import type { Trees } from "./trees";
import { FOLDER_MODE, foldersIn, walkTree } from "./trees";

export interface Upstream {
  url: string;
  branch: string;
  /** The real commit that the files came from. */
  commit?: string;
}

/** A kill leaves no part of the file, which could later be taken for someone's edit. */
export function replaceFile(root: string, path: string, content: string | Uint8Array, mode?: number): void {
  const [scratch, target] = [scratchPath(join(root, ".git")), join(root, path)];
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(scratch, content, { mode });
  // Renaming over a file would make ext4 wait for the disk.
  rmSync(target, { force: true });
  rename(scratch, target);
}

export function loosePath(id: string): string {
  return `.git/objects/${id.slice(0, 2)}/${id.slice(2)}`;
}

/** Uncompressed: a tree is mostly hashes, and is read again by the next sync. */
export function writeLoose(root: string, id: string, { type, content }: GitObjectData): void {
  replaceFile(
    root,
    loosePath(id),
    deflateSync(Buffer.concat([Buffer.from(`${type} ${content.length}\0`), content]), { level: 0 }),
  );
}

export function readLoose(root: string, id: string, type: ObjectType): Buffer {
  try {
    const stored = readFileSync(join(root, loosePath(id)));
    const bytes = inflateSync(stored, { chunkSize: Math.max(64, stored.length) });
    const content = bytes.subarray(bytes.indexOf(0) + 1);
    if (gitObjectId(type, content) === id) return content;
  } catch {
    // It is missing or damaged, or in a pack, where our first release kept it.
  }
  return refusePack("the local index lacks an object");
}

export function treeOfCommit(commit: Buffer): string {
  return /^tree ([0-9a-f]{40})\n/.exec(commit.toString("latin1", 0, 46))?.[1] ?? refusePack("a commit has no tree");
}

/** Every tree of a commit, from a folder that we wrote. */
export function readTrees(root: string, top: string): Map<string, Buffer> {
  const trees = new Map([[top, readLoose(root, top, "tree")]]);
  for (const tree of trees.values()) for (const id of foldersIn(tree)) trees.set(id, readLoose(root, id, "tree"));
  return trees;
}

export interface TreeRow {
  /** The path's bytes as a Latin-1 string, which sorts as git does. */
  path: string;
  mode: string;
  id: string;
}

/** The id of the tree of these files, which are in git's order. `take` is given it, and each tree below it. */
export function buildTree(files: readonly TreeRow[], take?: (id: string, content: Buffer) => void, skip = 0): string {
  const children = Map.groupBy(files, ({ path }) => path.slice(skip, path.indexOf("/", skip) + 1 || undefined));
  const rows = [...children].map(([name, members]) => {
    const file = name.endsWith("/") ? undefined : members[0];
    const id = file?.id ?? buildTree(members, take, skip + name.length);
    const label = file ? `${file.mode} ${name}` : `${FOLDER_MODE} ${name.slice(0, -1)}`;
    return `${label}\0${Buffer.from(id, "hex").toString("latin1")}`;
  });
  const content = Buffer.from(rows.join(""), "latin1");
  const id = gitObjectId("tree", content);
  take?.(id, content);
  return id;
}

const ROW_BYTES = 62;

/** A version 2 index. Its stat fields stay zero, and git then compares contents. */
function gitIndex(trees: Trees, top: string): Buffer {
  const rowLength = (pathLength: number): number => (ROW_BYTES + pathLength + 8) & ~7;
  let index = Buffer.alloc(12 + 2 * trees.values().reduce((total, tree) => total + tree.length, 1000));
  let [at, count, previous] = [12, 0, ""];
  walkTree(trees, top, (folder, rows) => {
    const { mode } = rows;
    if (mode === FOLDER_MODE) return;
    const path = folder + rows.name;
    if (path <= previous) refusePack("a tree is out of order");
    if (at + rowLength(path.length) > index.length) index = Buffer.concat([index, Buffer.alloc(index.length)]);
    index.writeUInt32BE(Number.parseInt(mode, 8), at + 24);
    index.write(`${rows.rawId}\0\0${path}`, at + 40, "latin1");
    index.writeUInt16BE(Math.min(path.length, 0xfff), at + 60);
    [at, count, previous] = [at + rowLength(path.length), count + 1, path];
  });
  Buffer.concat([Buffer.from("DIRC"), uint32(2, count)]).copy(index);
  return withChecksum(index.subarray(0, at));
}

/** Puts the repository on a commit whose objects it has, as a clone of depth 1 would be. Returns the files written. */
export function writeHead(
  root: string,
  { branch, commit }: Upstream,
  head: string,
  trees: Trees,
  top: string,
): string[] {
  const files = new Map<string, string | Buffer>([
    [`.git/refs/heads/${branch}`, `${head}\n`],
    [".git/index", gitIndex(trees, top)],
  ]);
  // This keeps a later `git fetch` from downloading the history behind the commit.
  if (commit) files.set(".git/shallow", `${commit}\n`);
  for (const [path, content] of files) replaceFile(root, path, content);
  return [...files.keys()];
}

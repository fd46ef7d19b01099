// Git's tree objects. A registry's has a row for every package, so rows are read in place, with no object for each.

import { LIMITS } from "../../core/limits";
import { isSafePath } from "../../core/text/safe-path";
import { quote } from "../../core/text/text";
import { refusePack } from "./pack-reader";

/** Tree objects by id. */
export type Trees = ReadonlyMap<string, Buffer>;

export const FOLDER_MODE = "40000";
const ID_BYTES = 20;

/** A large tree is walked several times, and each copy of it would be megabytes. */
const texts = new WeakMap<Buffer, string>();

/** A position in a tree. Names are their UTF-8 bytes as Latin-1 text, which sorts as git does. */
class TreeRows {
  private readonly text: string;
  private start = 0;
  private space = 0;
  private end = 0;

  constructor(private readonly bytes: Buffer = Buffer.alloc(0)) {
    this.text = texts.get(bytes) ?? bytes.toString("latin1");
    texts.set(bytes, this.text);
  }

  /** Goes to the next row, and says whether there is one. */
  next(): boolean {
    this.start = this.end;
    if (this.start >= this.text.length) return false;
    this.space = this.text.indexOf(" ", this.start);
    const nul = this.text.indexOf("\0", this.start);
    this.end = nul + 1 + ID_BYTES;
    if (this.space < 0 || nul < this.space || this.end > this.text.length) refusePack("a tree is malformed");
    return true;
  }

  get row(): string {
    return this.text.slice(this.start, this.end);
  }

  get mode(): string {
    return this.text.slice(this.start, this.space);
  }

  get name(): string {
    return this.text.slice(this.space + 1, this.end - ID_BYTES - 1);
  }

  get sortKey(): string {
    return this.mode === FOLDER_MODE ? `${this.name}/` : this.name;
  }

  /** The object's id as 20 characters, which is cheaper to get than its hex digits. */
  get rawId(): string {
    return this.text.slice(this.end - ID_BYTES, this.end);
  }

  get id(): string {
    return this.bytes.toString("hex", this.end - ID_BYTES, this.end);
  }
}

/** The ids of a tree's own folders. */
export function* foldersIn(tree: Buffer): Iterable<string> {
  if (!tree.includes(`${FOLDER_MODE} `)) return;
  for (const rows = new TreeRows(tree); rows.next(); ) if (rows.mode === FOLDER_MODE) yield rows.id;
}

function treeNamed(trees: Trees, id: string | undefined): Buffer | undefined {
  return id === undefined ? undefined : (trees.get(id) ?? refusePack("a tree is missing"));
}

/** Visits every file and folder below a tree, in git's order. `rows` is at the one in question. */
export function walkTree(trees: Trees, root: string, visit: (folder: string, rows: TreeRows) => void): void {
  let visited = 0;
  const walk = (id: string, folder: string): void => {
    for (const rows = new TreeRows(treeNamed(trees, id)); rows.next(); ) {
      if (++visited > LIMITS.registryFiles || folder.length > 1024) refusePack("it has too many files or folders");
      visit(folder, rows);
      if (rows.mode === FOLDER_MODE) walk(rows.id, `${folder}${rows.name}/`);
    }
  };
  walk(root, "");
}

/** A path for each of these objects that is below the tree. */
export function pathsOf(trees: Trees, root: string, ids: Iterable<string>): Map<string, string> {
  const wanted = new Set(Array.from(ids, (id) => Buffer.from(id, "hex").toString("latin1")));
  const paths = new Map<string, string>();
  if (wanted.size > 0)
    walkTree(trees, root, (folder, rows) => wanted.has(rows.rawId) && paths.set(rows.id, asUtf8(folder + rows.name)));
  return paths;
}

function asUtf8(latin1: string): string {
  return Buffer.from(latin1, "latin1").toString();
}

export interface TreeChange {
  path: string;
  mode: string;
  id: string;
}

/** `removed` lists a folder after its content, and `added` before it. A changed file is in both. */
export function diffTrees(
  trees: Trees,
  from: string | undefined,
  to: string,
): { removed: TreeChange[]; added: TreeChange[] } {
  const [removed, added]: [TreeChange[], TreeChange[]] = [[], []];
  const compare = (folder: string, oldId?: string, newId?: string): void => {
    const [old, now] = [new TreeRows(treeNamed(trees, oldId)), new TreeRows(treeNamed(trees, newId))];
    for (let [hasOld, hasNew] = [old.next(), now.next()]; hasOld || hasNew; ) {
      const isSame = hasOld && hasNew && old.row === now.row;
      const goes = hasOld && (isSame || !hasNew || old.sortKey <= now.sortKey);
      const comes = hasNew && (isSame || !hasOld || now.sortKey <= old.sortKey);
      if (!isSame) record(folder, goes ? old : undefined, comes ? now : undefined);
      if (goes) hasOld = old.next();
      if (comes) hasNew = now.next();
    }
  };
  const record = (folder: string, old?: TreeRows, now?: TreeRows): void => {
    const { name, mode } = (now ?? old) as TreeRows;
    const path = folder + asUtf8(name);
    if (name.includes("/") || !isSafePath(path) || path.includes("\ufffd"))
      refusePack(`${quote(path)} cannot be written everywhere`);
    if (removed.length + added.length > 2 * LIMITS.packObjects) refusePack("too many files have changed");
    const staysFolder = old && now && mode === FOLDER_MODE;
    if (now && !staysFolder) added.push({ path, mode, id: now.id });
    if (mode === FOLDER_MODE) compare(`${path}/`, old?.id, now?.id);
    if (old && !staysFolder) removed.push({ path, mode: old.mode, id: old.id });
  };
  compare("", from, to);
  return { removed, added };
}

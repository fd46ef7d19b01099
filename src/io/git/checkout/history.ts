// Tells the commits and refs that came from a remote from those that were made here. It starts from all the objects
// that are there, so a commit counts whatever holds it: a branch, a stash, a reflog, another work tree, or nothing.

import { join } from "node:path";
import { shortCommit } from "../../../core/formats/commit";
import { filesBelow, readTrimmed } from "../../files/files";
import { treeOfCommit } from "../git-folder";
import type { ObjectDatabase } from "./object-database";
import { type Ref, readRefs } from "./refs";

export interface History {
  /** The trees of the commits that came from a remote. */
  fetchedTrees: Set<string>;
  /** Commits and annotated tags that are not known to be on a remote, by the name of a ref where they have one. */
  unpushed: string[];
  /** Other branches and tags that no remote is known to have. */
  localRefs: string[];
}

/** What the last `git fetch` brought, unless it fetched from this very repository. */
function lastFetched(root: string): { id: string; ref?: string }[] {
  const lines = readTrimmed(root, ".git/FETCH_HEAD").matchAll(/^(\w+)\t[\w-]*\t(?:(branch|tag) '(.*)' of )?(.*)$/gm);
  return [...lines]
    .filter(([line]) => !/[\t ]\.$/.test(line))
    .map(([, id = "", kind, name]) => ({ id, ref: kind && `refs/${kind === "tag" ? "tags" : "heads"}/${name}` }));
}

/** Where a remote's branches are, and where they were before a forced push. */
function remoteTips(root: string, refs: ReadonlyMap<string, Ref>): string[] {
  const logs = join(root, ".git/logs/refs/remotes");
  return [
    ...[...refs].flatMap(([name, { id }]) => (name.startsWith("refs/remotes/") ? id : [])),
    ...[...filesBelow(logs)].flatMap(([path]) => readTrimmed(logs, path).match(/(?<=^|^\w+ )\w{40}/gm) ?? []),
    ...readTrimmed(root, ".git/shallow").split("\n"),
  ];
}

/** `published` are commits that the caller knows to be on a remote. */
export function readHistory(root: string, objects: ObjectDatabase, published: readonly string[]): History {
  const [commits, tags] = [new Set<string>(), new Set<string>()];
  for (const [id, type] of objects.list()) {
    if (type === "commit") commits.add(id);
    if (type === "tag") tags.add(id);
  }
  const [refs, fetched] = [readRefs(root), lastFetched(root)];

  const fetchedTrees = new Set<string>();
  const reached = new Set([...published, ...remoteTips(root, refs), ...fetched.map(({ id }) => id)]);
  for (const id of reached) {
    if (tags.delete(id)) reached.add(/^object (\w+)/.exec(objects.read(id).toString("latin1"))?.[1] ?? id);
    if (!commits.delete(id)) continue;
    const commit = objects.read(id);
    fetchedTrees.add(treeOfCommit(commit));
    const header = commit.toString("latin1", 0, commit.indexOf("\nauthor "));
    for (const parent of header.match(/(?<=^parent )\w+/gm) ?? []) reached.add(parent);
  }

  const config = readTrimmed(root, ".git/config");
  const fetchedRefs = new Set(fetched.map(({ ref }) => ref));
  const [unpushed, localRefs]: [string[], string[]] = [[], []];
  for (const [name, { id, isCloned }] of refs) {
    const short = name.replace(/^refs\/(heads\/|tags\/)?/, "");
    const followsRemote = name.startsWith("refs/heads/") && config.includes(`[branch "${short}"]`);
    if (isCloned) tags.delete(id);
    if (commits.has(id) || tags.has(id)) unpushed.push(short);
    else if (!isCloned && !followsRemote && !fetchedRefs.has(name) && !/^refs\/(remotes|prefetch)\//.test(name))
      localRefs.push(short);
  }
  const unnamed = [...commits, ...tags].map((id) => shortCommit(id));
  return { fetchedTrees, unpushed: unpushed.length > 0 ? unpushed : unnamed, localRefs };
}

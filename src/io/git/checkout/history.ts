// Tells the commits and refs that came from a remote from those that were made here. It starts from all the objects
// that are there, so a commit counts whatever holds it: a branch, a stash, a reflog, another work tree, or nothing.

import { shortCommit } from "../../../core/formats/commit";
import { readTrimmed } from "../../files/files";
import { treeOfCommit } from "../git-folder";
import type { ObjectDatabase } from "./object-database";
import { isLooseAtOrigin, lastFetched, originTips, readOrigin, shallowEnds, wasRepacked } from "./origin";
import { readRefs } from "./refs";

export interface History {
  /** The trees of the commits that came from a remote. */
  fetchedTrees: Set<string>;
  /** Commits and annotated tags that are not known to be on a remote, by the name of a ref where they have one. */
  unpushed: string[];
  /** Other branches and tags that no remote is known to have. */
  localRefs: string[];
}

/** `published` are commits that the caller knows to be on a remote. */
export function readHistory(root: string, objects: ObjectDatabase, published: readonly string[]): History {
  const [commits, tags] = [new Set<string>(), new Set<string>()];
  for (const [id, type] of objects.list()) {
    if (type === "commit") commits.add(id);
    if (type === "tag") tags.add(id);
  }
  const [refs, origin] = [readRefs(root), readOrigin(root)];
  const lastFetch = lastFetched(root, origin);
  const fetched = lastFetch.filter(({ isFromOrigin }) => isFromOrigin);

  const fetchedTrees = new Set<string>();
  const reached = new Set([
    ...published,
    ...originTips(root, refs),
    ...shallowEnds(root, lastFetch),
    ...fetched.map(({ id }) => id),
  ]);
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
  // A tag that is made here is a loose object until git packs it, and a clone's arrive in a pack.
  const hasOwnPacks = wasRepacked(root);
  const cameWithClone = (id: string): boolean => (objects.isPacked(id) && !hasOwnPacks) || isLooseAtOrigin(origin, id);
  const [unpushed, localRefs]: [string[], string[]] = [[], []];
  for (const [name, { id, looksCloned }] of refs) {
    const short = name.replace(/^refs\/(heads\/|tags\/)?/, "");
    const followsRemote = name.startsWith("refs/heads/") && config.includes(`[branch "${short}"]`);
    const isCloned = looksCloned && name.startsWith("refs/tags/");
    if (isCloned && tags.has(id) && cameWithClone(id)) tags.delete(id);
    if (commits.has(id) || tags.has(id)) unpushed.push(short);
    else if (!isCloned && !followsRemote && !fetchedRefs.has(name) && !/^refs\/(remotes|prefetch)\//.test(name))
      localRefs.push(short);
  }
  const unnamed = [...commits, ...tags].map((id) => shortCommit(id));
  return { fetchedTrees, unpushed: unpushed.length > 0 ? unpushed : unnamed, localRefs };
}

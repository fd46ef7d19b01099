// Brings a local index that we wrote to a newer commit, from just the git objects that are new.

import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { attempt, Failure } from "../../core/diagnostics/diagnostic";
import type { Summary } from "../../core/entry/catalog";
import { META_FILE, readRegistryMeta, urlPolicyOf } from "../../core/formats/registry-meta";
import type { UrlPolicy } from "../../core/formats/repo-url";
import { sameJson } from "../../core/json/json";
import { LIMITS } from "../../core/limits";
import { LINK, SUBMODULE } from "../../core/package/file-modes";
import { quote } from "../../core/text/text";
import { readIfPresent } from "../../io/files/files";
import { remove } from "../../io/files/scratch";
import { holdsOnly } from "../../io/git/checkout/at-commit";
import type { Upstream } from "../../io/git/git-folder";
import {
  loosePath,
  readLoose,
  readTrees,
  replaceFile,
  treeOfCommit,
  writeHead,
  writeLoose,
} from "../../io/git/git-folder";
import { gitObjectId } from "../../io/git/objects";
import type { GitObjectData } from "../../io/git/pack-reader";
import { readPack, refusePack } from "../../io/git/pack-reader";
import type { TreeChange, Trees } from "../../io/git/trees";
import { diffTrees, FOLDER_MODE, foldersIn, pathsOf } from "../../io/git/trees";
import { MARKER, markSynced, OMITTED } from "./index-state";
import { readEntryFile } from "./read-entry-file";
import type { Difference } from "./spare";
import { CACHE, SummaryCache } from "./summary-cache";

const FILE_MODES = ["100644", "100755", LINK];

type Objects = Map<string, GitObjectData>;

/** The local index's commit and trees. Its files are their own blobs, so those are read where they are. */
export class BaseCommit {
  readonly top: string;
  readonly trees: Trees;

  constructor(
    readonly root: string,
    readonly commit: string,
  ) {
    this.top = treeOfCommit(readLoose(root, commit, "commit"));
    this.trees = readTrees(root, this.top);
  }

  find(ids: Iterable<string>): Objects {
    const found: Objects = new Map();
    const others: string[] = [];
    for (const id of ids) {
      const content = this.trees.get(id);
      if (content) found.set(id, { type: "tree", content });
      else others.push(id);
    }
    for (const [id, path] of pathsOf(this.trees, this.top, others)) {
      const content = readFileSync(join(this.root, path));
      if (gitObjectId("blob", content) === id) found.set(id, { type: "blob", content });
    }
    return found;
  }
}

/** The trees of a new commit, which are in the pack or else ours. */
function treesBelow(top: string, objects: Objects, base: BaseCommit): Map<string, Buffer> {
  const treeOf = (id: string): Buffer => {
    const sent = objects.get(id);
    return (sent?.type === "tree" ? sent.content : base.trees.get(id)) ?? refusePack("a tree is missing");
  };
  const trees = new Map([[top, treeOf(top)]]);
  for (const tree of trees.values()) for (const id of foldersIn(tree)) trees.set(id, treeOf(id));
  return trees;
}

class Patch {
  /** From the folder's root, those in `.git` included. */
  readonly changed = new Set<string>();
  readonly warnings: Diagnostic[] = [];
  readonly summaries = new Map<string, Summary | undefined>();

  constructor(
    private readonly folder: string,
    private readonly policy: UrlPolicy,
  ) {}

  private note(path: string, summary?: Summary): void {
    this.changed.add(path);
    const [, namespace, name] = /^index\/([^./]+)\.([^/]+)\.json$/.exec(path) ?? [];
    if (name) this.summaries.set(`${namespace}/${name}`, summary);
  }

  remove(path: string): void {
    remove(join(this.folder, path));
    this.note(path);
  }

  keepObject(id: string, object: GitObjectData): void {
    writeLoose(this.folder, id, object);
    this.changed.add(loosePath(id));
  }

  /** So that the folder does not grow from sync to sync. */
  removeUnusedObjects(
    base: BaseCommit,
    { top, trees }: Pick<BaseCommit, "top" | "trees">,
    removed: readonly TreeChange[],
  ): void {
    const loose = removed.flatMap(({ id }) => (existsSync(join(this.folder, loosePath(id))) ? id : []));
    const stillUsed = pathsOf(trees, top, loose);
    for (const id of [base.commit, ...base.trees.keys(), ...loose])
      if (!trees.has(id) && !stillUsed.has(id)) this.remove(loosePath(id));
  }

  add({ path, mode, id }: TreeChange, blob: GitObjectData | undefined): void {
    const target = join(this.folder, path);
    if (existsSync(target)) refusePack(`${quote(path)} clashes with another file`);
    if (mode === FOLDER_MODE || mode === SUBMODULE) {
      mkdirSync(target);
      this.note(path);
      return;
    }
    if (blob?.type !== "blob" || !FILE_MODES.includes(mode)) refusePack(`the content of ${quote(path)} is missing`);
    if (blob.content.length > LIMITS.registryFileBytes) refusePack(`${quote(path)} is too large`);
    this.keepObject(id, blob);
    replaceFile(this.folder, path, blob.content, mode === "100755" ? 0o777 : 0o666);
    const { summary, warnings } = readEntryFile({ path, mode, bytes: blob.content }, this.policy);
    this.warnings.push(...warnings);
    this.note(path, summary);
  }
}

const LARGE_TREE_BYTES = 2 ** 20;

/** Each step on a large registry leaves megabytes behind, and the collector would not run before the next one. */
function releaseMemory(trees: Trees): void {
  if (trees.values().some(({ length }) => length > LARGE_TREE_BYTES)) Bun.gc(true);
}

function urlPolicyIn(bytes: Uint8Array | undefined): UrlPolicy {
  const meta = attempt(() => readRegistryMeta(bytes ?? new Uint8Array()).value);
  return meta instanceof Failure ? refusePack(`${META_FILE} is invalid`) : urlPolicyOf(meta, false);
}

/**
 * Writes the commit into `folder`, which is equal to the base, and returns what it changed. Every object is
 * found by its hash, starting from the commit's, so what is written is that commit or nothing.
 */
export function applyPack(
  folder: string,
  base: BaseCommit,
  pack: Buffer,
  upstream: Required<Upstream>,
): Difference & { warnings: Diagnostic[] } {
  const objects = readPack(pack, (ids) => base.find(ids));
  const commit = objects.get(upstream.commit);
  if (commit?.type !== "commit") refusePack("it lacks the commit");
  const top = treeOfCommit(commit.content);
  const trees = treesBelow(top, objects, base);
  const { removed, added } = diffTrees(new Map([...base.trees, ...trees]), base.top, top);
  // A file that moved, or a copy of one, is not sent again.
  const ours = base.find(added.flatMap(({ id, mode }) => (FILE_MODES.includes(mode) && !objects.has(id) ? id : [])));
  const blobOf = (id = ""): GitObjectData | undefined => objects.get(id) ?? ours.get(id);

  const oldPolicy = urlPolicyIn(readIfPresent(join(base.root, META_FILE)));
  const isMeta = ({ path }: TreeChange): boolean => path === META_FILE;
  const policy = removed.some(isMeta) ? urlPolicyIn(blobOf(added.find(isMeta)?.id)?.content) : oldPolicy;
  const removedPaths = removed.map(({ path }) => path);
  if (!holdsOnly(folder, removedPaths, removed)) refusePack("a file that it replaces was edited");
  const patch = new Patch(folder, policy);
  for (const path of removedPaths) patch.remove(path);
  for (const change of added) patch.add(change, blobOf(change.id));
  for (const [id, content] of trees) if (!base.trees.has(id)) patch.keepObject(id, { type: "tree", content });
  patch.keepObject(upstream.commit, commit);
  patch.remove(OMITTED);

  releaseMemory(trees);
  const written = writeHead(folder, upstream, upstream.commit, trees, top);
  releaseMemory(trees);
  patch.removeUnusedObjects(base, { top, trees }, removed);
  // Another policy can make any entry valid or invalid, and then the cache is made anew when it is next needed.
  if (sameJson(policy, oldPolicy)) new SummaryCache(folder).patch(new SummaryCache(base.root), patch.summaries);
  else remove(join(folder, CACHE));
  markSynced(folder, upstream.commit, upstream.commit);
  return { paths: [...patch.changed, ...written, CACHE, MARKER], removed, warnings: patch.warnings };
}

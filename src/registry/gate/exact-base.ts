// An archive leaves out or rewrites whatever .gitattributes says. The gate's rules must not depend on that.

import { attempt, fail } from "../../core/diagnostics/diagnostic";
import { META_FILE, policyFolder } from "../../core/formats/registry-meta";
import { LIMITS } from "../../core/limits";
import { isSafePath } from "../../core/text/safe-path";
import { gitObjectId } from "../../io/git/objects";
import type { Synced } from "../local/sync";
import type { Registry, Visibility } from "../registry";
import type { GitData, Tree, TreeItem } from "./git-data";
import { subtreeOf } from "./git-data";

type Files = Map<string, Uint8Array | undefined>;

const ATTRIBUTES = ".gitattributes";

function unreadable(path: string): never {
  return fail("unchecked", `The registry's ${path} cannot be read from git.`, "Make it a plain file or folder.");
}

/** Git's content for those of the listed files that the local index lacks, or has differently. */
async function differing(data: GitData, local: Registry, folder: string, items: Iterable<TreeItem>): Promise<Files> {
  const files: Files = new Map();
  for (const { path: name, type, sha, size = 0 } of items) {
    const path = folder + name;
    if (type !== "blob" || !name.endsWith(".json") || !isSafePath(path)) continue;
    const bytes = attempt(() => local.files.read(path));
    if (bytes instanceof Uint8Array && gitObjectId("blob", bytes) === sha) continue;
    if (files.size >= LIMITS.changedFiles) unreadable(folder);
    // What is too large to be valid stays invalid, without being downloaded.
    files.set(path, size > LIMITS.jsonBytes ? new Uint8Array() : await data.blob(sha));
  }
  return files;
}

async function listFolder(data: GitData, root: Tree, path: string): Promise<Tree> {
  let tree = root;
  for (const name of path.split("/")) {
    const item = tree.get(name);
    if (item && !subtreeOf(item)) unreadable(path);
    tree = await data.tree(subtreeOf(item));
  }
  return tree;
}

/** The registry at a commit as git has it, read from the local index wherever that is the same. */
export async function exactBase(
  data: GitData,
  { commit, registry: local }: Synced,
  visibility: Visibility,
): Promise<Registry> {
  const root = await data.tree(commit);
  const meta = await differing(data, local, "", [root.get(META_FILE) ?? unreadable(META_FILE)]);
  const folder = policyFolder(local.withFiles(meta, visibility).meta);
  const policies = folder
    ? await differing(data, local, `${folder}/`, (await listFolder(data, root, folder)).values())
    : [];
  const index = await listFolder(data, root, "index");
  // Comparing every entry is slow in a large registry, and only attributes can make one differ.
  const entries =
    root.has(ATTRIBUTES) || index.has(ATTRIBUTES) ? await differing(data, local, "index/", index.values()) : [];
  return local.withFiles(new Map([...meta, ...policies, ...entries]), visibility);
}

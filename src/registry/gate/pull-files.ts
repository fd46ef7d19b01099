// Reads what a commit changes by comparing git trees. Unlike the list of a pull request's files, trees are pinned to
// their commit and have the modes, so a push during the review can hide nothing.

import { fail } from "../../core/diagnostics/diagnostic";
import type { GitData, TreeItem } from "./git-data";
import { subtreeOf } from "./git-data";
import type { ChangedFile } from "./judge-files";

/** One folder: where the branch began, on the branch, and on the base now. */
export interface Sides {
  fork?: string;
  head?: string;
  base?: string;
}

/** Trees can repeat one another, so that a few of them make any number of paths. */
const MAX_PATHS = 5000;

function isSame(a: TreeItem | undefined, b: TreeItem | undefined): boolean {
  return a?.sha === b?.sha && a?.mode === b?.mode;
}

function changedFile(data: GitData, path: string, item: TreeItem | undefined): Omit<ChangedFile, "stale"> {
  return { path, content: item && { mode: item.mode, size: item.size ?? 0, read: () => data.blob(item.sha) } };
}

/** The changes from `fork` to `head`. `base` tells which of them are stale, or already made. */
export async function changedBetween(data: GitData, commits: Sides): Promise<ChangedFile[]> {
  const files: ChangedFile[] = [];
  let paths = 0;
  const walk = async (folder: string, { fork, head, base }: Sides): Promise<void> => {
    const [forked, proposed, current] = [await data.tree(fork), await data.tree(head), await data.tree(base)];
    // If the base has renamed the folder, git takes new files along to the new name.
    const isFolderGone = fork !== undefined && base === undefined;
    if (head && proposed.size === 0 && folder)
      files.push({
        ...changedFile(data, folder, { path: folder, mode: "040000", type: "tree", sha: head }),
        stale: false,
      });
    for (const name of new Set([...forked.keys(), ...proposed.keys()])) {
      const [was, is, now] = [forked.get(name), proposed.get(name), current.get(name)];
      if (isSame(was, is)) continue;
      if (++paths > MAX_PATHS) fail("unchecked", "The change has too many files to check.", "Split it.");
      const path = folder + name;
      if (subtreeOf(was) || subtreeOf(is))
        await walk(`${path}/`, { fork: subtreeOf(was), head: subtreeOf(is), base: subtreeOf(now) });
      const [oldFile, newFile] = [was, is].map((item) => (subtreeOf(item) ? undefined : item));
      // A file that both sides have deleted still counts: git may take it for renamed, and merge it elsewhere.
      if ((!oldFile && !newFile) || (newFile && isSame(now, is))) continue;
      const changesMode = newFile?.mode === "100755" && oldFile?.mode !== "100755";
      const stale = isFolderGone || !isSame(was, now);
      files.push({ ...changedFile(data, path, newFile), changesMode, stale, original: oldFile });
    }
  };
  await walk("", commits);
  return files;
}

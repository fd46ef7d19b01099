// Which commit the local index holds, and so how much a sync has to do. File times only save work here: nothing is
// deleted because of them.

import { lstatSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { filesBelow, isWritableFolder } from "../../io/files/files";
import { headOf, lastSync, MARKER, modifiedAt, stagingChecksum } from "./index-state";

export interface IndexRevision {
  branch: string;
  /** The registry's. */
  commit: string;
  /** The folder's own, where we wrote it and git has not worked in it since. Only then can it be patched. */
  ownCommit?: string;
}

const OUR_GIT_FILES = /^(HEAD|config|index|objects|refs|shallow|vix-publish-\w+|\.DS_Store)$/;

/** By the change time, which unlike the modification time cannot be set back, and follows a change of mode. */
function isUntouched(path: string, since: number): boolean {
  const stat = lstatSync(path);
  if (stat.ctimeMs > since) return false;
  return !stat.isDirectory() || readdirSync(path).every((name) => isUntouched(`${path}/${name}`, since));
}

/** The top folder's own change time tells nothing, since a swap sets it. */
function isWorkTreeUntouched(root: string, since: number): boolean {
  const names = readdirSync(root).filter((name) => name !== ".git");
  return (modifiedAt(root) ?? 0) <= since && names.every((name) => isUntouched(`${root}/${name}`, since));
}

/** Whether `.git` has only what a sync wrote: our files, and one ref, which is on our commit. */
export function hasOnlyOurGitFiles(root: string): boolean {
  const [git, writtenAt] = [join(root, ".git"), modifiedAt(join(root, MARKER))];
  return (
    writtenAt !== undefined &&
    readdirSync(git).every((name) => OUR_GIT_FILES.test(name)) &&
    headOf(root).commit === lastSync(root).ownCommit &&
    [...filesBelow(join(git, "refs"))].length === 1 &&
    ["config", "objects/pack"].every((name) => (modifiedAt(join(git, name)) ?? 0) <= writtenAt)
  );
}

/** The rows of git's staging area are read only if it is no longer the very file that we wrote. */
export async function hasNothingStaged(root: string, commit: string): Promise<boolean> {
  const { ownCommit, checksum } = lastSync(root);
  if (commit === ownCommit && checksum === stagingChecksum(root)) return true;
  return (await import("../../io/git/checkout/at-commit")).isStagingAreaAt(root, commit);
}

async function isClean(root: string, commit: string, since: number): Promise<boolean> {
  if (!(await hasNothingStaged(root, commit))) return false;
  if (isWorkTreeUntouched(root, since)) return true;
  const { isWorkTreeAsStaged } = await import("../../io/git/checkout/at-commit");
  return isWorkTreeAsStaged(root, (_, stat) => stat.ctimeMs <= since && stat.mtimeMs <= since);
}

/** What the folder holds, unless it differs from that commit or cannot be read. */
export async function revisionOf(root: string): Promise<IndexRevision | undefined> {
  try {
    const { branch, commit } = headOf(root);
    const { ownCommit, realCommit } = lastSync(root);
    const isOurs = ownCommit === commit;
    const writtenAt = modifiedAt(join(root, isOurs ? MARKER : ".git/index"));
    if (!branch || !commit || writtenAt === undefined || !(await isClean(root, commit, writtenAt))) return undefined;
    if (!isOurs || !realCommit) return { branch, commit };
    const isPatchable = lstatSync(root).isDirectory() && isWritableFolder(root) && hasOnlyOurGitFiles(root);
    return { branch, commit: realCommit, ownCommit: isPatchable ? ownCommit : undefined };
  } catch {
    // It is damaged, or another run is swapping it. The full comparison before it is replaced will tell.
    return undefined;
  }
}

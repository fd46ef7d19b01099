// What a release has to know of the author's clone and its origin. Nothing here changes either.

import { fail } from "../../core/diagnostics/diagnostic";
import { tagOf } from "../../core/formats/version";
import { listSome, shellWord } from "../../core/text/text";
import type { Context } from "../../io/context";
import { resolveCommit } from "../../io/git/objects";
import { askGit } from "../../io/git/program";
import type { RemoteRefs } from "../../io/git/remote-refs";
import { listRefsWithGit } from "../../io/git/remote-refs";
import { changedFiles, findRoot, localTags, requireOrigin } from "../../io/git/user-clone";

export interface CloneState {
  root: string;
  head: string;
  /** The branch of origin that the release goes to. */
  branch: string;
  remote: RemoteRefs;
  localTags: Map<string, string>;
}

async function currentBranch(context: Context): Promise<string> {
  const local = await askGit(context, ["symbolic-ref", "--quiet", "--short", "HEAD"]);
  if (!local) fail("branch-behind", "HEAD is on no branch, so there is none to push.", "git switch main");
  const [remote, merge] = await Promise.all(
    ["remote", "merge"].map((key) => askGit(context, ["config", "--get", `branch.${local}.${key}`])),
  );
  // A branch that was started from origin/main tracks it, and yet is not meant to be pushed there.
  const followsUpstream = (await askGit(context, ["config", "--get", "push.default"])) === "upstream";
  return followsUpstream && remote === "origin" && merge ? merge.replace("refs/heads/", "") : local;
}

export async function requireCommitted(context: Context): Promise<void> {
  const changed = await changedFiles(context);
  if (changed.length > 0)
    fail(
      "uncommitted-changes",
      `Changes to ${listSome(changed)} are not committed.`,
      "Commit or stash them, and run the same command again.",
    );
}

export async function readCloneState(context: Context): Promise<CloneState> {
  const root = await findRoot(context);
  const { url } = await requireOrigin(context);
  await requireCommitted(context);
  const [head, branch, tags] = await Promise.all([
    resolveCommit(context, root, "HEAD"),
    currentBranch(context),
    localTags(context),
  ]);
  if (!head) fail("uncommitted-changes", "The repository has no commit.", "Commit the package first.");
  return { root, head, branch, localTags: tags, remote: await listRefsWithGit(context, url, true) };
}

export async function requireUpToDate(context: Context, { root, head, branch, remote }: CloneState): Promise<void> {
  const tip = remote.branches.get(branch);
  if (tip && (await askGit(context, ["merge-base", "--is-ancestor", tip, head], root)) === undefined)
    fail(
      "branch-behind",
      `origin's ${branch} has commits that are not here.`,
      `git pull --rebase origin ${shellWord(branch)}`,
    );
}

/** No hook changes a tag's message, so it tells a release of ours from a tag that was made by hand. */
export function tagMessage(id: string, version: string): string {
  return `Release ${id} ${version}`;
}

/** Whether an earlier run made this version's tag at HEAD. */
export async function isOwnTagAtHead(
  context: Context,
  state: CloneState,
  id: string,
  version: string,
): Promise<boolean> {
  const tag = tagOf(version);
  const subject = await askGit(
    context,
    ["for-each-ref", "--format=%(contents:subject)", `refs/tags/${tag}`],
    state.root,
  );
  return state.localTags.get(tag) === state.head && subject === tagMessage(id, version);
}

// Finds the commit at which a merged pull request arrived on its branch. The current API no longer names it, and the
// branch may have moved on, so git is asked.

import { fail } from "../../../core/diagnostics/diagnostic";
import { shellWord } from "../../../core/text/text";
import type { Context } from "../../../io/context";
import { shallowBoundary } from "../../../io/git/history";
import { askGit } from "../../../io/git/program";
import { hasSameFiles, isAncestor } from "../../../io/git/user-clone";
import type { PullRequest } from "../../../io/github/shapes";
import type { CloneState } from "../clone-state";
import { type BranchCommit, listCommits, versionAt } from "./branch-commits";

/** A shallow clone cannot tell which commits are a pull request's own. */
export async function requireWholeHistory(context: Context, { root, remote }: CloneState): Promise<void> {
  if ((await shallowBoundary(context, root)).length === 0) return;
  const hint = `Run \`git fetch --unshallow ${shellWord(remote.name)}\`. In a workflow, give actions/checkout "fetch-depth: 0".`;
  fail("git-failed", "A release through a pull request needs the whole history, and this clone is shallow.", hint);
}

async function firstWhere(
  commits: readonly BranchCommit[],
  test: (commit: string) => Promise<boolean>,
): Promise<BranchCommit | undefined> {
  for (const one of commits) if (await test(one.commit)) return one;
  return undefined;
}

/** Undefined where the branch has no trace of it. `version` is the one that the pull request sets. */
export async function findMergedCommit(
  context: Context,
  { root, refs, branch }: CloneState,
  pull: PullRequest,
  version: string,
): Promise<string | undefined> {
  const [tip = "", head] = [refs.branches.get(branch), pull.head.sha];
  const since = (await listCommits(context, root, ["--first-parent", tip, `^${head}`])).reverse();
  // A merge commit has the pull request's commits as they are. So has a fast-forward from the command line.
  if (await isAncestor(context, root, head, tip)) {
    if (head === tip || since[0]?.parents[0] === head) return head;
    return (await firstWhere(since, (commit) => isAncestor(context, root, head, commit)))?.commit;
  }

  // A rebase makes copies, of which the last one counts. A squash makes one commit, which sets the version.
  const own = new Set((await listCommits(context, root, [head, `^${tip}`])).map(({ identity }) => identity));
  const start = await askGit(context, ["merge-base", head, tip], root);
  if (!start) return undefined;
  const hasVersion = async (commit: string): Promise<boolean> => (await versionAt(context, root, commit)) === version;
  const marks = [
    since.findLast(({ identity }) => own.has(identity)),
    since.find(({ identity }) => identity.endsWith(`(#${pull.number})`)),
    (await hasVersion(start)) ? undefined : await firstWhere(since, hasVersion),
  ];
  const marked = since.findLast((one) => marks.includes(one));
  if (marked) return marked.commit;

  // The version was set already, as for a first release. Then the commit has the very files that were reviewed.
  const isReviewed = (commit: string): Promise<boolean> => hasSameFiles(context, root, commit, head);
  return (await firstWhere(since, isReviewed))?.commit ?? ((await isReviewed(start)) ? start : undefined);
}

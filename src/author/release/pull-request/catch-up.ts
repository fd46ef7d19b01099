// The command that brings the author's branch up to date once the release's pull request is merged.

import { shortCommit } from "../../../core/formats/commit";
import { shellWord } from "../../../core/text/text";
import type { Context } from "../../../io/context";
import { askGit } from "../../../io/git/program";
import { isAncestor } from "../../../io/git/user-clone";
import type { PullRequest } from "../../../io/github/shapes";
import type { CloneState } from "../clone-state";
import { fetchCommit } from "./branch-commits";

/**
 * `wentAlong` is the last of the author's unpushed commits that the pull request took with it. They come back squashed
 * or rebased, and would conflict with themselves in a plain pull.
 */
export function commandToCatchUp(remote: string, branch: string, wentAlong?: string): string {
  const source = `${shellWord(remote)} ${shellWord(branch)}`;
  return wentAlong
    ? `git fetch ${source} && git rebase --onto FETCH_HEAD ${shortCommit(wentAlong)}`
    : `git pull --rebase ${source}`;
}

/** The last commit of the clone's branch that was merged with the pull request, but not under its own id. */
export async function lastCommitMerged(
  context: Context,
  state: CloneState,
  merged: PullRequest,
): Promise<string | undefined> {
  const { root, head, refs, branch } = state;
  const tip = refs.branches.get(branch) ?? head;
  for (const commit of [tip, merged.head.sha]) await fetchCommit(context, state, commit);
  const shared = await askGit(context, ["merge-base", head, merged.head.sha], root);
  return shared && !(await isAncestor(context, root, shared, tip)) ? shared : undefined;
}

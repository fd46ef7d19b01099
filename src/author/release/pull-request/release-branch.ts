// The branch of the release's pull request. It is built from git's objects alone, so the author's branch, index and
// files are never touched.

import type { Context } from "../../../io/context";
import { temporaryFolder } from "../../../io/files/temporary";
import { resolveCommit } from "../../../io/git/objects";
import { askGit } from "../../../io/git/program";
import { ScratchIndex } from "../../../io/git/scratch-index";
import { isAncestor } from "../../../io/git/user-clone";
import type { CloneState } from "../clone-state";
import type { ReleasePlan } from "../plan";
import { releaseTree } from "../release-commit";
import { gitRefused, UsersGit } from "../users-git";
import {
  type BranchCommit,
  EDITS_TRAILER,
  editsHash,
  fetchCommit,
  isOurs,
  listCommits,
  REQUEST_TRAILER,
  trailer,
  versionAt,
} from "./branch-commits";

export interface ReleaseBranch {
  name: string;
  /** Where the remote has it. */
  tip?: string;
  /** The last release commit that is as it was made. */
  own?: BranchCommit;
  /** Whether it has commits by people, which the base branch lacks. */
  hasOtherWork: boolean;
  /** The version at its tip. */
  version?: string;
  /** That version, if a person asked for it or wrote it there. */
  requested?: string;
}

export function releaseBranchName({ branch }: CloneState): string {
  return `vix-release/${branch}`;
}

/** `merged` is the head of its last merged pull request. What that had is in the base branch, if under other ids. */
export async function readReleaseBranch(context: Context, state: CloneState, merged?: string): Promise<ReleaseBranch> {
  const { root, head, refs } = state;
  const name = releaseBranchName(state);
  const tip = refs.branches.get(name);
  if (!tip || tip === merged) return { name, tip, hasOtherWork: false };
  await fetchCommit(context, state, tip);
  const known = merged && (await resolveCommit(context, root, merged));
  // A commit that the base branch has under another id, as after a rebase, is not lost.
  const range = ["--cherry-pick", "--right-only", `${head}...${tip}`, ...(known ? [`^${known}`] : [])];
  const commits = await listCommits(context, root, range);
  const ours: BranchCommit[] = [];
  for (const commit of commits) if (await isOurs(context, root, commit)) ours.push(commit);
  const [last] = ours;
  // A merge of ours has the release commit as its second parent.
  const own = last?.parents[1] ? commits.find(({ commit }) => commit === last.parents[1]) : last;
  const version = commits.length > 0 ? await versionAt(context, root, tip) : undefined;
  const isRequested = !own || trailer(own, REQUEST_TRAILER) || (await versionAt(context, root, own.commit)) !== version;
  return {
    name,
    tip,
    own,
    hasOtherWork: ours.length < commits.length,
    version,
    requested: isRequested ? version : undefined,
  };
}

class BranchWriter {
  readonly git: UsersGit;

  constructor(
    private readonly context: Context,
    private readonly root: string,
  ) {
    this.git = new UsersGit(context, root);
  }

  async commit(tree: string, parents: string[], subject: string, trailers: string[] = []): Promise<string> {
    const signs = (await askGit(this.context, ["config", "--bool", "commit.gpgSign"], this.root)) === "true";
    const edits = await editsHash(this.context, this.root, `${parents[0]}`, tree);
    const message = `${subject}\n\n${[...trailers, `${EDITS_TRAILER}: ${edits}`].join("\n")}`;
    const flags = [...(signs ? ["-S"] : []), ...parents.flatMap((parent) => ["-p", parent]), "-m", message];
    return this.git.output("commit", ["commit-tree", ...flags, tree]);
  }

  /** What people changed since the last release commit, put on the new one. Their commits stay in the history. */
  async keepOtherWork({ own, tip }: ReleaseBranch, release: string, plan: ReleasePlan): Promise<string | undefined> {
    const { context, root } = this;
    // Work below the release commit, or amended into it, cannot be told from the release's own edits.
    if (!own || !tip || !(await isAncestor(context, root, `${own.commit}^`, release))) return undefined;
    using scratch = temporaryFolder();
    const index = new ScratchIndex(context, root, scratch.path);
    // What "Update branch" has merged in is the base branch's work, and is in the new release commit already.
    const mergedIn = await askGit(context, ["merge-base", tip, plan.base], root);
    const withoutPeople = (mergedIn && (await index.merge(`${own.commit}^`, own.commit, mergedIn))) || own.commit;
    const tree = await index.merge(withoutPeople, release, tip);
    if (!tree) return undefined;
    const isCurrent = mergedIn === plan.base && tree === (await askGit(context, ["rev-parse", `${tip}^{tree}`], root));
    return isCurrent ? tip : this.commit(tree, [tip, release], `Update the release to ${plan.version}`);
  }
}

/** Returns the branch's new tip, or undefined where it has to stay behind. */
export async function updateReleaseBranch(
  context: Context,
  { root, remote }: CloneState,
  branch: ReleaseBranch,
  plan: ReleasePlan,
  isRequested: boolean,
): Promise<string | undefined> {
  const { name, tip, own } = branch;
  const { version, base } = plan;
  // Only the changelog's date could differ, and a push for that would dismiss the approvals.
  const isCurrent = own?.parents[0] === base && (await versionAt(context, root, own.commit)) === version;
  if (isCurrent && branch.version === version && (!isRequested || trailer(own, REQUEST_TRAILER))) return tip;

  const writer = new BranchWriter(context, root);
  const trailers = isRequested ? [`${REQUEST_TRAILER}: ${version}`] : [];
  const release = await writer.commit(await releaseTree(context, root, plan), [base], `Release ${version}`, trailers);
  const commit = branch.hasOtherWork ? await writer.keepOtherWork(branch, release, plan) : release;
  if (!commit || commit === tip) return commit;
  // The lease fails the push if anyone has added to the branch since it was read.
  const ref = `refs/heads/${name}`;
  if (await writer.git.push(remote.name, [`${commit}:${ref}`], [`--force-with-lease=${ref}:${tip ?? ""}`]))
    gitRefused("push");
  context.log.done(`Pushed ${name}`);
  return commit;
}

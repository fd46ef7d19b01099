// The branch of the release's pull request. It is built from git's objects alone, so the author's branch, index and
// files are never touched.

import { MANIFEST_FILE, manifestText } from "../../../core/formats/manifest";
import { parseVersion } from "../../../core/formats/version";
import type { Context } from "../../../io/context";
import { temporaryFolder } from "../../../io/files/temporary";
import { resolveCommit } from "../../../io/git/objects";
import { askGit, git, runGit } from "../../../io/git/program";
import { gitRemote } from "../../../io/git/remote";
import { ScratchIndex } from "../../../io/git/scratch-index";
import { isAncestor } from "../../../io/git/user-clone";
import type { CloneState } from "../clone-state";
import type { ReleasePlan } from "../plan";
import { releaseTree } from "../release-commit";
import { gitRefused, UsersGit } from "../users-git";

export interface BranchCommit {
  commit: string;
  tree: string;
  parents: string[];
  /** Its author, their time and its subject, which a rebase keeps. */
  identity: string;
  message: string;
}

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

/** A commit of ours names its own tree, so that one which was amended is no longer taken for ours. */
const TREE_TRAILER = "Release-Tree";
const REQUEST_TRAILER = "Release-As";

function trailer({ message }: BranchCommit, name: string): string | undefined {
  return new RegExp(`^${name}: (\\S+)$`, "m").exec(message)?.[1];
}

function isOurs(commit: BranchCommit): boolean {
  return trailer(commit, TREE_TRAILER) === commit.tree;
}

export function releaseBranchName({ branch }: CloneState): string {
  return `vix-release/${branch}`;
}

/** Newest first. */
export async function listCommits(context: Context, root: string, range: string[]): Promise<BranchCommit[]> {
  const args = ["rev-list", "--topo-order", "--format=%x00%H%n%T%n%P%n%ae %at %s%n%B%x00", ...range, "--"];
  const records = (await git(context, args, { cwd: root })).toString().split("\0");
  return records
    .filter((_, at) => at % 2 === 1)
    .map((record) => {
      const [commit = "", tree = "", parents = "", identity = "", ...message] = record.split("\n");
      return { commit, tree, parents: parents.split(" "), identity, message: message.join("\n") };
    });
}

/** Brings a commit's objects into the clone. No ref changes. */
export async function fetchCommit(context: Context, { root, remote }: CloneState, commit: string): Promise<void> {
  if (await resolveCommit(context, root, commit)) return;
  const flags = ["-c", "protocol.version=2", "fetch", "--quiet", "--no-tags", "--no-recurse-submodules"];
  await gitRemote(context, remote.url, (address) => [...flags, "--", address, commit], { cwd: root });
}

export async function versionAt(context: Context, root: string, commit: string): Promise<string | undefined> {
  const { ok, stdout } = await runGit(context, ["cat-file", "blob", `${commit}:${MANIFEST_FILE}`], { cwd: root });
  return parseVersion((ok && manifestText(stdout, "version")) || "");
}

/** Whether this is a release commit of ours, with a version that a person asked for. */
export async function isRequestedAt(context: Context, root: string, commit: string): Promise<boolean> {
  const [found] = await listCommits(context, root, ["--max-count=1", commit]);
  return found !== undefined && isOurs(found) && trailer(found, REQUEST_TRAILER) !== undefined;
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
  const last = commits.find(isOurs);
  // A merge of ours has the release commit as its second parent.
  const own = last?.parents[1] ? commits.find(({ commit }) => commit === last.parents[1]) : last;
  const version = commits.length > 0 ? await versionAt(context, root, tip) : undefined;
  const isRequested = !own || trailer(own, REQUEST_TRAILER) || (await versionAt(context, root, own.commit)) !== version;
  return {
    name,
    tip,
    own,
    hasOtherWork: !commits.every(isOurs),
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
    const message = `${subject}\n\n${[...trailers, `${TREE_TRAILER}: ${tree}`].join("\n")}`;
    const flags = [...(signs ? ["-S"] : []), ...parents.flatMap((parent) => ["-p", parent]), "-m", message];
    return this.git.output("commit", ["commit-tree", ...flags, tree]);
  }

  /** What people changed since the last release commit, put on the new one. Their commits stay in the history. */
  async keepOtherWork({ own, tip }: ReleaseBranch, release: string, version: string): Promise<string | undefined> {
    // Work below the release commit, or amended into it, cannot be told from the release's own edits.
    if (!own || !tip || !(await isAncestor(this.context, this.root, `${own.commit}^`, release))) return undefined;
    using scratch = temporaryFolder();
    const tree = await new ScratchIndex(this.context, this.root, scratch.path).merge(own.commit, release, tip);
    return tree ? this.commit(tree, [tip, release], `Update the release to ${version}`) : undefined;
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
  const commit = branch.hasOtherWork ? await writer.keepOtherWork(branch, release, version) : release;
  if (!commit) return undefined;
  // The lease fails the push if anyone has added to the branch since it was read.
  const ref = `refs/heads/${name}`;
  if (await writer.git.push(remote.name, [`${commit}:${ref}`], [`--force-with-lease=${ref}:${tip ?? ""}`]))
    gitRefused("push");
  context.log.done(`Pushed ${name}`);
  return commit;
}

import { type GitHub, Refusal, refused } from "../../io/github/rest";
import { GitCommit, GitObject, GitRef, type Repository, refPath } from "../../io/github/shapes";
import type { Head } from "../local/head";
import { writeToFork } from "./fork";
import type { Proposal } from "./proposal";

export interface BranchTarget {
  upstream: Repository;
  /** Where the branch goes: the registry itself, or a fork. */
  home: Repository;
  base: Head;
}

/**
 * Makes the branch one commit on top of the base, and returns that commit. The commit is built first and the ref
 * moved once, because a branch that passes through the base closes its pull request.
 */
export function pushBranch(github: GitHub, target: BranchTarget, proposal: Proposal): Promise<string> {
  const write = (): Promise<string> => writeBranch(github, target, proposal);
  return target.home.id === target.upstream.id ? write() : writeToFork(github, target.home, write);
}

async function writeBranch(github: GitHub, target: BranchTarget, proposal: Proposal): Promise<string> {
  const { upstream, home, base } = target;
  const data = `/repos/${home.full_name}/git`;
  const baseCommit = await github.get(`/repos/${upstream.full_name}/git/commits/${base.commit}`, GitCommit);
  const files = proposal.edits.map(({ path, after }) => ({ path, mode: "100644", type: "blob", content: after.text }));
  const tree = await github.call("POST", `${data}/trees`, {
    reply: GitObject,
    body: { base_tree: baseCommit.tree.sha, tree: files },
  });

  const ref = await github.get(`${data}/ref/heads/${refPath(proposal.branch)}`, GitRef).catch(refused(404));
  if (!(ref instanceof Refusal)) {
    const tip = await github.get(`${data}/commits/${ref.object.sha}`, GitCommit);
    if (tip.tree.sha === tree.sha && tip.parents.map(({ sha }) => sha).join() === base.commit) return tip.sha;
  }
  const { sha } = await github.call("POST", `${data}/commits`, {
    reply: GitObject,
    body: { message: proposal.commitMessage, tree: tree.sha, parents: [base.commit] },
  });
  await pointBranch(github, data, proposal.branch, sha, !(ref instanceof Refusal));
  return sha;
}

async function pointBranch(github: GitHub, data: string, branch: string, sha: string, exists: boolean): Promise<void> {
  if (!exists) {
    const body = { ref: `refs/heads/${branch}`, sha };
    const created = await github.call("POST", `${data}/refs`, { reply: GitRef, body }).catch(refused(422));
    if (!(created instanceof Refusal)) return;
    if (!/already exists/i.test(created.reason)) throw created;
  }
  await github.call("PATCH", `${data}/refs/heads/${refPath(branch)}`, { reply: GitRef, body: { sha, force: true } });
}

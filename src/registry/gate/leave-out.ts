// The indexer's pull request is for many packages, and any of them can change after it was made. The gate takes such
// entries out with a commit of its own, and then judges the new head like any other.

import { asFailure, type Diagnostic, warning } from "../../core/diagnostics/diagnostic";
import { entryPath } from "../../core/formats/id";
import { count } from "../../core/text/text";
import { Refusal, refused } from "../../io/github/rest";
import { GitCommit, GitObject, GitRef, PullRequest, refPath } from "../../io/github/shapes";
import { retryWhile } from "../../io/http";
import { isIndexBranch, listedIn, pullText } from "../indexer/pull-text";
import { type Gate, getPull } from "./merge";

/** An entry that stands in the way of the others. */
export interface BlockingEntry {
  path: string;
  /** The file where the branch began. */
  original: { mode: string; sha: string };
  reason: Diagnostic;
}

/** Only those who may write to the registry can make such a branch. */
export function isIndexersPull({ id }: Gate, { head }: PullRequest): boolean {
  return head.repo?.id === id && isIndexBranch(head.ref);
}

export function leftOutWarning({ path, reason }: BlockingEntry): Diagnostic {
  const message = `This entry was taken out of the pull request. ${reason.message}`;
  return warning("version-skipped", message, "The indexer's next run looks at the package again.", { file: path });
}

/** False if the branch has moved or may not be written. It is never forced, so nobody's push is lost. */
async function revert(
  { github, registry }: Gate,
  { head }: PullRequest,
  blockers: readonly BlockingEntry[],
): Promise<boolean> {
  const data = `/repos/${registry}/git`;
  const tip = await github.get(`${data}/commits/${head.sha}`, GitCommit);
  const files = blockers.map(({ path, original: { mode, sha } }) => ({ path, mode, type: "blob", sha }));
  const push = async (): Promise<unknown> => {
    const tree = await github.call("POST", `${data}/trees`, {
      reply: GitObject,
      body: { base_tree: tip.tree.sha, tree: files },
    });
    const message = `registry: leave out ${count(blockers.length, "entry", "entries")}`;
    const { sha } = await github.call("POST", `${data}/commits`, {
      reply: GitObject,
      body: { message, tree: tree.sha, parents: [head.sha] },
    });
    return github.call("PATCH", `${data}/refs/heads/${refPath(head.ref)}`, {
      reply: GitRef,
      body: { sha, force: false },
    });
  };
  return !((await push().catch(refused(403, 404, 409, 422))) instanceof Refusal);
}

/** Returns the pull request without these entries, unless its branch could not be changed. */
export async function leaveOut(
  gate: Gate,
  pull: PullRequest,
  blockers: readonly BlockingEntry[],
): Promise<PullRequest | undefined> {
  if (!(await revert(gate, pull, blockers))) return undefined;
  // The title becomes the subject of the merged commit, but is not worth the merge.
  const body = pullText(listedIn(pull.body ?? "", (id) => !blockers.some(({ path }) => path === entryPath(id))));
  const address = `/repos/${gate.registry}/pulls/${pull.number}`;
  await gate.github.call("PATCH", address, { reply: PullRequest, body }).catch(asFailure);
  return retryWhile(
    () => getPull(gate, pull.number),
    ({ head }) => head.sha === pull.head.sha,
  );
}

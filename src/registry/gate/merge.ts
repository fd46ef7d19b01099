import * as v from "valibot";
import { asFailure, Failure, warning } from "../../core/diagnostics/diagnostic";
import { Commit } from "../../core/formats/version";
import { type GitHub, Refusal, refused } from "../../io/github/rest";
import { GitCommit, PullRequest } from "../../io/github/shapes";
import { retrying } from "../../io/http";
import type { GitHubRegistry } from "../../io/settings";
import type { Head } from "../local/head";
import { askHead } from "../local/head";
import type { Visibility } from "../registry";
import type { UpstreamOpener } from "../upstreams";

/** The registry that the gate works on. */
export interface Gate {
  github: GitHub;
  source: GitHubRegistry;
  /** The registry's present name. */
  registry: string;
  id: number;
  visibility: Visibility;
  upstreams: UpstreamOpener;
}

/** `moved` means that the head or the base is no longer what was judged. */
export type MergeOutcome = "merged" | "moved" | Refusal;

const Merged = v.object({ sha: v.optional(Commit) });
/** GitHub answers 405 for some seconds after a push or another merge, while it works out whether this one can merge. */
const PAUSES_MS = [1000, 2000, 4000, 8000];
const LASTING_REFUSAL = /not allowed|required|rule violation|draft|merge queue/i;

export function getPull({ github, registry }: Gate, number: number): Promise<PullRequest> {
  return github.get(`/repos/${registry}/pulls/${number}`, PullRequest);
}

/** Nothing pins the base during the merge call itself, so a push in that moment is at least reported. */
async function warnIfBaseMoved(
  { github, registry }: Gate,
  pull: PullRequest,
  merge: string,
  base: Head,
): Promise<void> {
  const made = await github.get(`/repos/${registry}/git/commits/${merge}`, GitCommit).catch(asFailure);
  if (made instanceof Failure || made.parents[0]?.sha === base.commit) return;
  const message = `${base.branch} moved at the very moment that #${pull.number} was merged.`;
  // Without the flag, a clone that the command is typed in would be checked, and that lacks the merge.
  const hint = `Check the result: vix-publish registry validate --registry ${registry}`;
  github.context.report.add(warning("unchecked", message, hint));
}

async function tryMerge(gate: Gate, judged: PullRequest, base: Head): Promise<MergeOutcome> {
  const { github, registry, source } = gate;
  // The merge call pins the head only. The author can still point the pull request at another branch.
  const [pull, head] = await Promise.all([getPull(gate, judged.number), askHead(github.context, source)]);
  const isAsJudged = pull.head.sha === judged.head.sha && pull.base.ref === base.branch && !pull.draft;
  if (!isAsJudged || pull.state !== "open" || head.commit !== base.commit) return "moved";
  const body = { sha: judged.head.sha, merge_method: "squash" };
  const answer = await github
    .call("PUT", `/repos/${registry}/pulls/${pull.number}/merge`, { reply: Merged, body, once: true })
    .catch(refused(403, 404, 405, 409, 422));
  if (answer instanceof Refusal) return answer.status === 409 ? "moved" : answer;
  if (answer.sha) await warnIfBaseMoved(gate, pull, answer.sha, base);
  return "merged";
}

/** Squashes the judged head onto the judged base. Every try looks at both again, that after a lost reply too. */
export async function mergePull(gate: Gate, judged: PullRequest, base: Head): Promise<MergeOutcome> {
  const attemptMerge = (): Promise<MergeOutcome> =>
    retrying(gate.github.context, judged.html_url, () => tryMerge(gate, judged, base));
  let outcome = await attemptMerge();
  for (const pauseMs of PAUSES_MS) {
    if (!(outcome instanceof Refusal) || outcome.status !== 405 || LASTING_REFUSAL.test(outcome.reason)) break;
    await Bun.sleep(pauseMs);
    outcome = await attemptMerge();
  }
  return outcome;
}

import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { asFailure, error, Failure, fail, review, verdictOf, withLevel } from "../../core/diagnostics/diagnostic";
import { withRegistryInHint } from "../../core/diagnostics/registry-flag";
import { count, truncate } from "../../core/text/text";
import type { Context } from "../../io/context";
import { GitHub, Refusal, refused } from "../../io/github/rest";
import { PullRequest } from "../../io/github/shapes";
import { findToken, requireToken } from "../../io/github/token";
import { advance, startTask } from "../../io/progress";
import type { GitHubRegistry } from "../../io/settings";
import { sync } from "../local/sync";
import { nameToGive } from "../origin";
import { getRegistry } from "../submit/pull-request";
import { inTurns } from "../turns";
import { UpstreamOpener } from "../upstreams";
import type { Review } from "./comment";
import { GateComments } from "./comment";
import { judgePull } from "./judge-pull";
import { KeptEvidence } from "./kept-evidence";
import { leaveOut, leftOutWarning } from "./leave-out";
import type { Gate } from "./merge";
import { getPull, mergePull } from "./merge";

export interface ReviewOptions {
  number?: number;
  merge: boolean;
  /** Without a number: skips those that have their verdict, and no push, edit or comment in this many hours. */
  updatedWithin?: number;
}

/** How often a pull request is judged afresh when its head or the base moves under the review. */
const ROUNDS = 3;

function reviewOf(pull: PullRequest, findings: Diagnostic[], faults: Diagnostic[] = []): Review {
  const { number, html_url: url, head, merged_at } = pull;
  return { number, url, commit: head.sha, verdict: verdictOf(findings), merged: merged_at !== null, findings, faults };
}

async function decide(gate: Gate, first: PullRequest, merge: boolean): Promise<Review> {
  const { context } = gate.github;
  const leftOut: Diagnostic[] = [];
  const kept = new KeptEvidence();
  for (let round = 1, pull = first; ; round++) {
    // Merged by an earlier try that lost the reply, or by someone else in the meantime.
    if (pull.merged_at) return reviewOf(pull, leftOut);
    const base = await sync(context);
    const { findings, blockers = [] } = await judgePull(gate, pull, base, kept);
    const hinted = findings.map((finding) => withRegistryInHint(nameToGive(gate.source), finding));
    const result = reviewOf(pull, [...leftOut, ...hinted]);
    if (!merge || pull.draft || pull.state !== "open") return result;
    const narrowed = blockers.length > 0 && round <= ROUNDS && (await leaveOut(gate, pull, blockers));
    if (narrowed) {
      leftOut.push(...blockers.map(leftOutWarning));
      pull = narrowed;
      continue;
    }
    if (result.verdict !== "accept" || (context.settings.strict && findings.length > 0)) return result;
    const outcome = await mergePull(gate, pull, base);
    if (outcome === "merged") return { ...result, merged: true };
    pull = await getPull(gate, pull.number);
    if (!pull.merged_at && (outcome instanceof Refusal || round >= ROUNDS)) {
      const why = outcome instanceof Refusal ? outcome.reason : "its head or the base kept moving";
      const hint = "Check that squash merges are on, that the token may write, and that no branch rule is in the way.";
      return { ...result, faults: [error("merge-failed", `The pull request was not merged: ${why}.`, hint)] };
    }
  }
}

/** Whatever goes wrong with one pull request, even a fault of ours, the next is still reviewed. */
function incomplete(pull: PullRequest, thrown: unknown): Review {
  const findings = [review("unchecked", "The review could not be completed.", "It is tried again on the next run.")];
  const crash = error("internal", truncate(`${thrown}`, 300), "Please report this, with the pull request's address.");
  return reviewOf(pull, findings, thrown instanceof Failure ? thrown.diagnostics : [crash]);
}

async function reviewOne(gate: Gate, comments: GateComments, pull: PullRequest, merge: boolean): Promise<Review> {
  const result = await decide(gate, pull, merge).catch((thrown: unknown) => incomplete(pull, thrown));
  // The verdict stands without its comment, which a read-only token cannot write.
  const fault = gate.github.canWrite && (await comments.keep(result).catch(asFailure));
  if (fault instanceof Failure) gate.github.context.report.addAll(withLevel("warning", fault.diagnostics));
  return result;
}

async function pullsToReview(gate: Gate, { number, merge }: ReviewOptions): Promise<PullRequest[]> {
  const { github, registry } = gate;
  if (!number) {
    const oldestFirst = (await github.list(`/repos/${registry}/pulls`, PullRequest)).sort(
      (a, b) => a.number - b.number,
    );
    return inTurns(oldestFirst, ({ user }) => user?.id);
  }
  const pull = await getPull(gate, number).catch(refused(404));
  if (pull instanceof Refusal)
    fail("github-refused", `${registry} has no pull request ${number}.`, "Check the number, and --registry.");
  if (pull.state !== "open" && !(merge && pull.merged_at))
    fail(
      "pr-closed",
      `${pull.html_url} is ${pull.merged_at ? "merged" : "closed"}.`,
      "Only an open one can be reviewed.",
    );
  return [pull];
}

function isIdle({ updated_at = "" }: PullRequest, { number, updatedWithin }: ReviewOptions): boolean {
  return !number && updatedWithin !== undefined && Date.now() - Date.parse(updated_at) > updatedWithin * 3600_000;
}

/** Reviews one pull request, or all open ones. They go one at a time, since a merge moves the base. */
export async function reviewPulls(context: Context, source: GitHubRegistry, options: ReviewOptions): Promise<Review[]> {
  const github = new GitHub(context, await (options.merge ? requireToken(context, "merge") : findToken(context)));
  const { full_name: registry, id, private: isPrivate } = await getRegistry(github, source);
  const visibility = isPrivate ? "private" : "public";
  const gate: Gate = { github, source, registry, id, visibility, upstreams: new UpstreamOpener(context, source) };
  const comments = new GateComments(github, registry);
  const reviews: Review[] = [];
  let skipped = 0;
  const pulls = await pullsToReview(gate, options);
  using task = startTask(context.log, "Reviewing pull requests", { total: pulls.length });
  for (const pull of pulls) {
    // A schedule can be hours late, so that a pull request is old does not mean that it was ever looked at.
    if (isIdle(pull, options) && (await comments.hasSettled(pull).catch(asFailure)) === true) skipped++;
    else reviews.push(await reviewOne(gate, comments, pull, options.merge));
    advance(task);
  }
  if (skipped > 0) context.log.info(`Skipped ${count(skipped, "pull request")} with no update since the verdict`);
  return reviews.sort((a, b) => a.number - b.number);
}

import {
  asFailure,
  type Diagnostic,
  error,
  Failure,
  fail,
  hasLevel,
  review,
  type Verdict,
  verdictOf,
  withLevel,
} from "../../core/diagnostics/diagnostic";
import { code, diagnosticList } from "../../core/diagnostics/markdown";
import { ASK } from "../../core/rules/judge";
import { shortCommit } from "../../core/rules/tags";
import { count, quote } from "../../core/text/text";
import type { Context } from "../../io/context";
import { GitHub, Refusal, refused } from "../../io/github/rest";
import { Anything, PullRequest } from "../../io/github/shapes";
import { findToken, requireToken } from "../../io/github/token";
import type { GitHubRegistry } from "../../io/settings";
import { askHead, type Synced, sync } from "../local/sync";
import { getRegistry } from "../submit/pull-request";
import { checkAuthor } from "./author";
import { keepComment } from "./comment";
import { judgeFiles } from "./judge-files";
import { PullFiles } from "./pull-files";

export interface Review {
  number: number;
  url: string;
  /** The head commit that was judged. */
  commit: string;
  verdict: Verdict;
  merged: boolean;
  findings: Diagnostic[];
  /** What went wrong in reviewing or merging, as opposed to what is wrong with the pull request. */
  faults: Diagnostic[];
}

interface Gate {
  github: GitHub;
  source: GitHubRegistry;
  /** The registry's present name. */
  registry: string;
  merge: boolean;
}

/** How often a pull request is judged afresh when its head or the base moves under the review. */
const ROUNDS = 3;

async function judgePull({ github, registry }: Gate, pull: PullRequest, base: Synced): Promise<Diagnostic[]> {
  if (pull.base.ref !== base.branch) {
    return [review("unchecked", `The pull request is for ${quote(pull.base.ref)}, not for ${base.branch}.`, ASK)];
  }
  const files = await new PullFiles(github, registry).changedBy(pull.head.sha, base.commit).catch(asFailure);
  if (files instanceof Failure) {
    if (!files.has("unchecked")) throw files;
    return withLevel("review", files.diagnostics);
  }
  if (files.length === 0) return [review("unchecked", "The pull request changes nothing.", "Close it.")];
  const { findings, handEdits } = await judgeFiles(github.context, base.registry, files);
  return hasLevel("error", findings)
    ? findings
    : [...findings, ...(await checkAuthor(github, registry, pull.user, handEdits))];
}

/** The merge call pins the head only, so the base is looked at once more just before it. */
async function merge(
  { github, registry, source }: Gate,
  pull: PullRequest,
  base: Synced,
): Promise<"merged" | "moved" | Refusal> {
  if ((await askHead(github.context, source)).commit !== base.commit) return "moved";
  const path = `/repos/${registry}/pulls/${pull.number}`;
  const body = { sha: pull.head.sha, merge_method: "squash" };
  // A repeat after a lost reply is refused, though the first went through.
  const answer = await github
    .call("PUT", `${path}/merge`, { reply: Anything, body })
    .catch(refused(403, 404, 405, 409, 422));
  if (!(answer instanceof Refusal) || (await github.get(path, PullRequest)).merged_at) return "merged";
  return answer.status === 409 || /base branch was modified/i.test(answer.reason) ? "moved" : answer;
}

function reviewOf(pull: PullRequest, findings: Diagnostic[], faults: Diagnostic[] = []): Review {
  const { number, html_url: url, head, merged_at } = pull;
  return { number, url, commit: head.sha, verdict: verdictOf(findings), merged: merged_at !== null, findings, faults };
}

async function decide(gate: Gate, first: PullRequest): Promise<Review> {
  const { github, registry } = gate;
  const { context } = github;
  for (let round = 1, pull = first; ; round++) {
    // By an earlier run that lost the reply, or by someone else in the meantime.
    if (pull.merged_at) return reviewOf(pull, []);
    const base = await sync(context);
    const findings = await judgePull(gate, pull, base);
    const result = reviewOf(pull, findings);
    const held = pull.draft || (context.settings.strict && findings.length > 0);
    if (!gate.merge || result.verdict !== "accept" || held) return result;
    const outcome = await merge(gate, pull, base);
    if (outcome === "merged") return { ...result, merged: true };
    if (outcome instanceof Refusal || round === ROUNDS) {
      const why = outcome instanceof Refusal ? outcome.reason : "its head or the base kept moving";
      const hint = "Check that squash merges are on, that the token may write, and that no branch rule is in the way.";
      return { ...result, faults: [error("merge-failed", `The pull request was not merged: ${why}.`, hint)] };
    }
    pull = await github.get(`/repos/${registry}/pulls/${pull.number}`, PullRequest);
  }
}

const HEADLINES: Record<Verdict, string> = { accept: "Accepted", maintainer: "Needs a maintainer", reject: "Rejected" };

export function reviewMarkdown({ verdict, merged, commit, findings, faults }: Review): string {
  const headline = `**${merged ? "Merged" : HEADLINES[verdict]}** at ${code(shortCommit(commit))}`;
  return [headline, diagnosticList([...faults, ...findings])].filter(Boolean).join("\n\n");
}

async function reviewOne(gate: Gate, pull: PullRequest): Promise<Review> {
  const { github, registry } = gate;
  const result = await decide(gate, pull).catch((thrown: unknown): Review => {
    const findings = [review("unchecked", "The review could not be completed.", "It is tried again on the next run.")];
    return reviewOf(pull, findings, asFailure(thrown).diagnostics);
  });
  // The verdict stands without its comment, which a read-only token cannot write.
  const fault =
    github.canWrite && (await keepComment(github, registry, pull.number, reviewMarkdown(result)).catch(asFailure));
  if (fault instanceof Failure) github.context.report.addAll(withLevel("warning", fault.diagnostics));
  return result;
}

export interface ReviewOptions {
  number?: number;
  merge: boolean;
  /** Without a number: passes over those with no push, edit or comment in this many hours. */
  updatedWithin?: number;
}

async function openPulls(github: GitHub, path: string, hours = Number.POSITIVE_INFINITY): Promise<PullRequest[]> {
  const isIdle = ({ updated_at = "" }: PullRequest): boolean => Date.now() - Date.parse(updated_at) > hours * 3600_000;
  const pulls = await github.list(path, PullRequest);
  const idle = pulls.filter(isIdle).length;
  if (idle > 0) github.context.log.info(`Passing over ${count(idle, "pull request")} with no recent update`);
  return pulls.filter((pull) => !isIdle(pull));
}

/** Reviews one pull request, or all open ones. They go one at a time and oldest first, since a merge moves the base. */
export async function reviewPulls(
  context: Context,
  source: GitHubRegistry,
  { number, merge, updatedWithin }: ReviewOptions,
): Promise<Review[]> {
  const github = new GitHub(context, await (merge ? requireToken(context, "merge") : findToken(context)));
  const registry = (await getRegistry(github, source)).full_name;
  const path = `/repos/${registry}/pulls`;
  const named = number && (await github.get(`${path}/${number}`, PullRequest).catch(refused(404)));
  if (named instanceof Refusal)
    fail("github-refused", `${registry} has no pull request ${number}.`, "Check the number, and --registry.");
  const pulls = named ? [named] : await openPulls(github, path, updatedWithin);
  const reviews: Review[] = [];
  for (const pull of pulls.sort((a, b) => a.number - b.number)) {
    if (pull.state !== "open" && !(merge && pull.merged_at))
      fail(
        "pr-closed",
        `${pull.html_url} is ${pull.merged_at ? "merged" : "closed"}.`,
        "Only an open one can be reviewed.",
      );
    reviews.push(await reviewOne({ github, source, registry, merge }, pull));
  }
  return reviews;
}

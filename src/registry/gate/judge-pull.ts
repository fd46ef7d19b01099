import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { asFailure, Failure, review, withLevel } from "../../core/diagnostics/diagnostic";
import { ASK } from "../../core/rules/change";
import { quote } from "../../core/text/text";
import { withTimeLimit } from "../../io/context";
import type { GitHub } from "../../io/github/rest";
import type { PullRequest } from "../../io/github/shapes";
import type { Synced } from "../local/sync";
import { checkAuthor } from "./author";
import { exactBase } from "./exact-base";
import { GitData } from "./git-data";
import { judgeFiles, tangledHistory } from "./judge-files";
import type { Gate } from "./merge";
import { changedBetween } from "./pull-files";

const TIMEOUTS_PER_PULL = 4;
const LEAST_TIME_MS = 10_000;
/** A branch of the registry itself, such as the indexer's, comes from someone who may write to it. */
const OWN_BRANCH_FACTOR = 5;

async function judgeHead(gate: Gate, github: GitHub, pull: PullRequest, base: Synced): Promise<Diagnostic[]> {
  const data = new GitData(github, gate.registry);
  const fork = await data.forkPoint(pull.head.sha, base.commit);
  const files = await changedBetween(data, { fork: fork.commit, head: pull.head.sha, base: base.commit });
  if (files.length === 0) return [review("unchecked", "The pull request changes nothing.", "Close it.")];
  const registry = await exactBase(data, base, gate.visibility);
  const { findings, handEdits } = await judgeFiles(github.context, registry, files);
  return [
    ...(fork.isOnlyOne ? [] : [tangledHistory()]),
    ...findings,
    ...(await checkAuthor(github, gate.registry, pull.user, handEdits)),
  ];
}

/** The findings on a pull request's head, against one state of the base, within its share of time. */
export async function judgePull(gate: Gate, pull: PullRequest, base: Synced): Promise<Diagnostic[]> {
  if (pull.base.ref !== base.branch) {
    return [review("unchecked", `The pull request is for ${quote(pull.base.ref)}, not for ${base.branch}.`, ASK)];
  }
  const share = Math.max(gate.github.context.settings.timeoutMs * TIMEOUTS_PER_PULL, LEAST_TIME_MS);
  const context = withTimeLimit(gate.github.context, share * (pull.head.repo?.id === gate.id ? OWN_BRANCH_FACTOR : 1));
  const findings = await judgeHead(gate, gate.github.within(context), pull, base).catch(asFailure);
  if (!(findings instanceof Failure)) return findings;
  if (!findings.has("unchecked", "time-limit", "limit-exceeded")) throw findings;
  return withLevel("review", findings.diagnostics);
}

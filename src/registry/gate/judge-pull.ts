import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { asFailure, Failure, review, verdictOf, withLevel } from "../../core/diagnostics/diagnostic";
import { isEntryPath } from "../../core/formats/id";
import { ASK } from "../../core/rules/change";
import { quote } from "../../core/text/text";
import { withTimeLimit } from "../../io/context";
import type { GitHub } from "../../io/github/rest";
import type { PullRequest } from "../../io/github/shapes";
import { millisecondsOf, type TimeShare } from "../../io/time-share";
import type { Synced } from "../local/sync";
import { checkAuthor } from "./author";
import { exactBase } from "./exact-base";
import { GitData } from "./git-data";
import { type ChangedFile, judgeFiles, tangledHistory } from "./judge-files";
import type { KeptEvidence } from "./kept-evidence";
import { type BlockingEntry, isIndexersPull } from "./leave-out";
import type { Gate } from "./merge";
import { changedBetween } from "./pull-files";

const PER_PULL: TimeShare = { timeouts: 4, leastSeconds: 10 };
/** A branch of the registry itself, such as the indexer's, comes from someone who may write to it. */
const OWN_BRANCH_FACTOR = 5;

export interface PullJudgement {
  findings: Diagnostic[];
  /** Of the indexer's pull request: the entries without which the others would be accepted. */
  blockers?: BlockingEntry[];
}

/** The entries to take out. None unless each can be reverted, and the pull request still changes something. */
function blockersAmong(files: readonly ChangedFile[], obstacles?: ReadonlyMap<string, Diagnostic>): BlockingEntry[] {
  const blockers = files.flatMap(({ path, original }) => {
    const reason = obstacles?.get(path);
    return reason && original && isEntryPath(path) ? { path, original, reason } : [];
  });
  return blockers.length === obstacles?.size && blockers.length < files.length ? blockers : [];
}

async function judgeHead(
  gate: Gate,
  github: GitHub,
  pull: PullRequest,
  base: Synced,
  kept: KeptEvidence,
): Promise<PullJudgement> {
  const data = new GitData(github, gate.registry, base.branch);
  const fork = await data.forkPoint(pull.head.sha, base.commit);
  const files = await changedBetween(data, { fork: fork.commit, head: pull.head.sha, base: base.commit });
  if (files.length === 0) return { findings: [review("unchecked", "The pull request changes nothing.", "Close it.")] };
  const registry = await exactBase(data, base, gate.visibility);
  const isIndexers = isIndexersPull(gate, pull);
  const judged = await judgeFiles(
    github.context,
    registry,
    gate.upstreams,
    files,
    isIndexers ? kept.examinerFor(base.commit) : undefined,
  );
  const findings = [
    ...(fork.isOnlyOne ? [] : [tangledHistory()]),
    ...judged.findings,
    ...(await checkAuthor(github, gate.registry, pull.user, judged.handEdits)),
  ];
  const mayBeSplit = verdictOf(findings) !== "accept" && fork.isOnlyOne && isIndexers;
  return { findings, blockers: mayBeSplit ? blockersAmong(files, judged.obstacles?.()) : [] };
}

/** The findings on a pull request's head, against one state of the base, within its share of time. */
export async function judgePull(
  gate: Gate,
  pull: PullRequest,
  base: Synced,
  kept: KeptEvidence,
): Promise<PullJudgement> {
  if (pull.base.ref !== base.branch) {
    const message = `The pull request is for ${quote(pull.base.ref)}, not for ${base.branch}.`;
    return { findings: [review("unchecked", message, ASK)] };
  }
  const share = millisecondsOf(gate.github.context, PER_PULL);
  const context = withTimeLimit(gate.github.context, share * (pull.head.repo?.id === gate.id ? OWN_BRANCH_FACTOR : 1));
  const judged = await judgeHead(gate, gate.github.within(context), pull, base, kept).catch(asFailure);
  if (!(judged instanceof Failure)) return judged;
  if (!judged.has("unchecked", "time-limit", "limit-exceeded")) throw judged;
  return { findings: withLevel("review", judged.diagnostics) };
}

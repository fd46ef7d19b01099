// The second half of `release --pr`: the plan to tag a pull request that was merged.

import type { Code } from "../../../core/diagnostics/codes";
import { asFailure, type Diagnostic, Failure, warning } from "../../../core/diagnostics/diagnostic";
import type { Entry } from "../../../core/entry/entry";
import { shortCommit } from "../../../core/formats/commit";
import { chooseVersion } from "../../../core/formats/next-version";
import { BUMPS, compareVersions, isPrerelease, nextVersion, numbersOf, tagOf } from "../../../core/formats/version";
import { type Context, Report } from "../../../io/context";
import { hasSameFiles } from "../../../io/git/user-clone";
import type { PullRequest } from "../../../io/github/shapes";
import { check } from "../../check";
import { ApiSince } from "../api-since";
import { type CloneState, isDefaultBranch } from "../clone-state";
import { readPastReleases } from "../past-releases";
import { asksFor, planFrom, type ReleasePlan, type ReleaseRequest } from "../plan";
import { changelogAt } from "../release-files";
import { fetchCommit, isRequestedAt, versionAt } from "./branch-commits";
import { findMergedCommit } from "./merged-commit";

/** Faults of the machine or the network, which say nothing about the commit. */
const UNRELATED_FAULTS: readonly Code[] = [
  "tool-missing",
  "network",
  "offline",
  "upstream-unavailable",
  "rate-limited",
  "time-limit",
  "git-failed",
];

/** The branch may have gained commits between the last update and the merge, so the merged commit is judged afresh. */
async function judgeMerged(
  context: Context,
  state: CloneState,
  plan: ReleasePlan,
  entry: Entry | undefined,
  build: boolean,
): Promise<ReleasePlan> {
  const { version, base } = plan;
  const past = await readPastReleases(context, state, entry, base);
  // A run that was killed may have left the tag here.
  const releases = past.releases.filter(
    ({ name, commit, isPublic }) => isPublic || commit !== base || name !== tagOf(version),
  );
  const since = new ApiSince(context, { commit: base, url: state.remote.url }, { build, isAdvice: true });
  const request = { wanted: version, stated: version, isDefaultBranch: isDefaultBranch(state) };
  const { previous, baseline } = await chooseVersion(releases, request, since.compare);
  const api = baseline && (await since.assess(baseline, numbersOf(version)));
  await check(context, { build, withDependents: false, commit: base, skipsApi: true });
  return { ...plan, previous, api, changelog: await changelogAt(context, state.root, base, version) };
}

/** Says so where the author now asks for a larger step than the merged version takes. */
function tooSmallAStep({ version, previous }: ReleasePlan, { wanted }: ReleaseRequest): string | undefined {
  const bump = BUMPS.find((one) => one === wanted);
  if (!bump || !previous || compareVersions(numbersOf(version), nextVersion(previous.version, bump)) >= 0)
    return undefined;
  return `${version} is no ${bump} release after ${previous.version}.`;
}

/** The commit at which the pull request arrived, if it set the manifest's version and that is still to be tagged. */
async function commitToTag(
  context: Context,
  state: CloneState,
  pull: PullRequest,
  request: ReleaseRequest,
  entry: Entry | undefined,
): Promise<string | undefined> {
  const { version } = state.manifest.value;
  if (state.refs.tags.has(tagOf(version)) || entry?.versions[version]) return undefined;
  // A workflow with a fixed --pre must still tag a release that a person asked for.
  if (!asksFor({ ...request, pre: isPrerelease(version) ? request.pre : undefined }, version)) return undefined;
  await fetchCommit(context, state, pull.head.sha);
  const setsVersion = (await versionAt(context, state.root, pull.head.sha)) === version;
  return setsVersion ? findMergedCommit(context, state, pull, version) : undefined;
}

/** The first error, if later commits may have fixed it. Without any, a new pull request would fail as well. */
function faultThatMayBeFixed({ head }: CloneState, base: string, findings: readonly Diagnostic[]): string | undefined {
  const hasMovedOn = base !== head && !findings.some(({ code }) => UNRELATED_FAULTS.includes(code));
  return hasMovedOn ? findings.find(({ level }) => level === "error")?.message : undefined;
}

/** Whether a person asked for the version in the pull request, and saw the very files that were merged. */
async function wasRequested(context: Context, root: string, pull: PullRequest, base: string): Promise<boolean> {
  return (await isRequestedAt(context, root, pull.head.sha)) && hasSameFiles(context, root, pull.head.sha, base);
}

/** The plan to tag the merged pull request, unless a new one has to take its place. */
export async function planMerged(
  context: Context,
  state: CloneState,
  pull: PullRequest,
  request: ReleaseRequest,
  entry: Entry | undefined,
): Promise<ReleasePlan | undefined> {
  const base = await commitToTag(context, state, pull, request, entry);
  if (!base) return undefined;

  // What is found counts only if this commit is the one to be tagged.
  const quiet = { ...context, report: new Report(false), log: { ...context.log, tell: () => {} } };
  const start = { ...planFrom(state, "tag", state.manifest.value.version), base };
  const judged = await judgeMerged(quiet, state, start, entry, request.build).catch(asFailure);
  const plan = judged instanceof Failure ? undefined : judged;
  const findings = [...quiet.report.diagnostics, ...(judged instanceof Failure ? judged.diagnostics : [])];
  const broken = plan?.api?.broken;
  // A person may release a break under a compatible version, but not one that they have not seen.
  const isIntended = request.wanted !== undefined || (await wasRequested(context, state.root, pull, base));
  const reason =
    faultThatMayBeFixed(state, base, findings) || (!isIntended && broken) || (plan && tooSmallAStep(plan, request));
  if (reason) {
    const message = `${pull.html_url} was merged as ${shortCommit(base)}, which is not tagged. ${reason}`;
    context.report.add(warning("release-superseded", message, "Merge the new pull request."));
    return undefined;
  }
  context.report.addAll(findings);
  if (!plan) throw new Failure([]);
  if (broken) context.report.add(warning("api-break", broken, `Release it as ${plan.api?.suggested}.`));
  return plan;
}

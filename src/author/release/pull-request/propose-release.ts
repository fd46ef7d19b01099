// The first half of `release --pr`: one pull request that holds the next release.

import { Failure, fail, review, warning, withLevel } from "../../../core/diagnostics/diagnostic";
import { findRelease } from "../../../core/formats/release-history";
import { highestVersion, isPrerelease } from "../../../core/formats/version";
import { shellWord } from "../../../core/text/text";
import type { Context } from "../../../io/context";
import { hasSameFiles } from "../../../io/git/user-clone";
import type { CloneState } from "../clone-state";
import type { PastReleases } from "../past-releases";
import { asksFor, planNewRelease, type ReleasePlan, type ReleaseRequest } from "../plan";
import { pullRequestText } from "./body";
import { listCommits } from "./branch-commits";
import { commandToCatchUp } from "./catch-up";
import { type ReleaseBranch, updateReleaseBranch } from "./release-branch";
import type { OpenedPull, ReleasePulls } from "./release-pulls";

export function requirePushedBase({ remote, branch, refs }: CloneState): void {
  if (refs.branches.has(branch)) return;
  const message = `${remote.name} has no branch ${branch} to open a pull request into.`;
  fail(
    "branch-unmerged",
    message,
    `Run it on the branch that you release from, or first: git push ${shellWord(remote.name)} ${shellWord(branch)}`,
  );
}

/** The last release, if there is nothing to release after it. A candidate still has its release to come. */
export async function releaseWithSameFiles(
  context: Context,
  { root, head }: CloneState,
  { releases }: PastReleases,
  request: ReleaseRequest,
): Promise<string | undefined> {
  const previous = releases.findLast(({ isContained, isPublic }) => isContained && isPublic);
  if (!previous || !asksFor({ ...request, pre: undefined }, previous.version)) return undefined;
  if (isPrerelease(previous.version) && !request.pre) return undefined;
  return (await hasSameFiles(context, root, previous.commit, head)) ? previous.version : undefined;
}

/** A version that a person asked for holds through later runs without one, unless the changes need a higher one. */
export async function planProposal(
  context: Context,
  state: CloneState,
  past: PastReleases,
  branch: ReleaseBranch,
  request: ReleaseRequest,
): Promise<ReleasePlan> {
  const requested = request.wanted || findRelease(past.releases, branch.requested ?? "") ? undefined : branch.requested;
  const stated = highestVersion(state.manifest.value.version, requested ?? "0.0.0");
  const pre = request.pre ?? (requested && /^[\d.]+-([a-z][a-z-]*)/i.exec(requested)?.[1]);
  const plan = await planNewRelease(context, state, past, { ...request, pre, stated });
  const unpushed = await listCommits(context, state.root, [state.head, `^${state.refs.branches.get(state.branch)}`]);
  return { ...plan, startsAt: "propose", unpushed: unpushed.length };
}

/** The pull request stays as it is. Without one, there is nothing to wait for. */
async function leaveAlone(
  context: Context,
  pulls: ReleasePulls,
  { name }: ReleaseBranch,
  plan: ReleasePlan,
): Promise<OpenedPull> {
  const message = `${name} has a person's commit that cannot be carried over to ${plan.version} on the newest ${plan.branch}, so it is left as it is.`;
  const hint = `Merge it as it is. Or bring that work to ${plan.branch}, and start again: git push ${shellWord(plan.remote)} --delete ${shellWord(name)}`;
  const kept = warning("release-branch-kept", message, hint);
  const open = await pulls.current();
  if (!open) throw new Failure(withLevel("error", [kept]));
  context.report.add(kept);
  return { status: "proposed", url: open.html_url, branch: name };
}

export async function proposeRelease(
  context: Context,
  state: CloneState,
  { pulls, branch }: { pulls: ReleasePulls; branch: ReleaseBranch },
  plan: ReleasePlan,
  { wanted, pre }: ReleaseRequest,
): Promise<OpenedPull & { version: string }> {
  const stillHolds = branch.requested === plan.version || (branch.requested && isPrerelease(plan.version));
  const commit = await updateReleaseBranch(context, state, branch, plan, Boolean(wanted || pre || stillHolds));
  const opened = commit
    ? await pulls.propose(pullRequestText(plan), commit)
    : await leaveAlone(context, pulls, branch, plan);
  const next = context.settings.env.GITHUB_ACTIONS
    ? "After the merge, the next run of this workflow finishes the release."
    : `Then run: ${commandToCatchUp(plan.remote, plan.branch, plan.unpushed ? plan.base : undefined)} && vix-publish release --pr`;
  if (opened.status === "proposed")
    context.report.add(review("release-pending", `The release waits for ${opened.url} to be merged.`, next));
  return { ...opened, version: commit ? plan.version : (branch.version ?? plan.version) };
}

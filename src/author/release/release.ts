// The whole job: choose the version, check, commit, tag, push and publish. Running it again finishes what is left.

import { asFailure, Failure, fail, warning } from "../../core/diagnostics/diagnostic";
import type { Entry } from "../../core/entry/entry";
import { tagOf } from "../../core/formats/version";
import type { Context } from "../../io/context";
import { Report } from "../../io/context";
import { indexesTagsOf } from "../../registry/indexer/runs-indexer";
import { openFreshIndex } from "../../registry/local/open";
import type { Registry } from "../../registry/registry";
import { check } from "../check";
import { openClone } from "../clone";
import { inOwnRegistry } from "../own-registry";
import type { Publication, PublishOptions } from "../publish/propose";
import { publish } from "../publish/publish";
import { warnOfDroppedSuffix } from "../upstream-scripts";
import { checkVisibility, noteMissingToken } from "./can-publish";
import { type CloneState, isBehind, readCloneState } from "./clone-state";
import { cutRelease } from "./cut";
import { type PastReleases, readPastReleases } from "./past-releases";
import { isOwnTag, planNewRelease, planRemainder, type ReleasePlan, type ReleaseRequest } from "./plan";
import { commandToCatchUp, lastCommitMerged } from "./pull-request/catch-up";
import { requireWholeHistory } from "./pull-request/merged-commit";
import { planMerged } from "./pull-request/merged-release";
import { planProposal, proposeRelease, releaseWithSameFiles, requirePushedBase } from "./pull-request/propose-release";
import { readReleaseBranch } from "./pull-request/release-branch";
import { type OpenedPull, ReleasePulls } from "./pull-request/release-pulls";

export interface ReleaseOptions
  extends ReleaseRequest,
    Omit<PublishOptions, "build" | "version" | "isManifestChecked"> {
  /** Through a pull request in the package's repository. */
  byPullRequest: boolean;
  /** Shows the plan, and says whether to carry it out. */
  confirm(plan: ReleasePlan): Promise<boolean>;
}

export type Released =
  /** A dry run, or the answer was no. */
  | { kind: "planned"; plan: ReleasePlan }
  | { kind: "unchanged"; id: string; previous: string }
  | { kind: "proposed"; plan: ReleasePlan; pull: OpenedPull & { version: string } }
  /** The registry's indexer does the rest. */
  | { kind: "tagged"; plan: ReleasePlan }
  | { kind: "published"; plan: ReleasePlan; publication: Publication };

interface Run {
  context: Context;
  state: CloneState;
  registry: Registry;
  entry?: Entry;
  options: ReleaseOptions;
}

/** Checks the files as the release will have them, and asks. */
async function isApproved({ context, state, registry, options }: Run, plan: ReleasePlan): Promise<boolean> {
  const { startsAt, edits } = plan;
  warnOfDroppedSuffix(context, registry, state.remote.url, plan.version);
  if (startsAt === "commit" || startsAt === "propose")
    await check(context, { build: options.build, withDependents: false, replaced: edits, skipsApi: true });
  if (startsAt !== "publish") await checkVisibility(context, registry, state.remote.url);
  context.report.stopIfFailed();
  if (startsAt === "commit" || startsAt === "push") await noteMissingToken(context);
  return !options.dryRun && options.confirm(plan);
}

async function publishTag({ context, state, registry, options }: Run, plan: ReleasePlan): Promise<Released> {
  const { id, version } = plan;
  // The tag is pushed, so warnings must not stop the rest, even under --strict. The plan has judged the API already.
  const afterPush = { ...context, report: new Report(false) };
  const isManifestChecked = plan.startsAt === "commit" || plan.startsAt === "tag";
  const publishOptions = { ...options, version, build: false, isManifestChecked };
  const publication = await publish(afterPush, publishOptions).catch(asFailure);
  context.report.addAll(afterPush.report.diagnostics.filter(({ code }) => code !== "api-break"));
  if (!(publication instanceof Failure)) return { kind: "published", plan, publication };
  // A workflow's own token reaches no other repository, and with an indexer it need not.
  const lacksAccess = publication.has("token-refused", "pr-disabled");
  if (options.byPullRequest && lacksAccess && indexesTagsOf(registry, id)) return { kind: "tagged", plan };
  const finish =
    plan.startsAt === "tag" && plan.base !== state.head ? `\`vix-publish ${version}\`` : "The same command";
  context.log.info(`${id} ${tagOf(version)} is pushed, and not yet published. ${finish} finishes this release.`);
  throw publication;
}

async function carryOut(run: Run, plan: ReleasePlan): Promise<Released> {
  const { context, state, options } = run;
  if (!(await isApproved(run, plan))) return { kind: "planned", plan };
  if (plan.startsAt !== "publish") {
    await cutRelease(context, state, plan, options);
    context.log.done(`Pushed ${plan.startsAt === "tag" ? "" : `${plan.branch} and `}${tagOf(plan.version)}`);
  }
  return publishTag(run, plan);
}

/** The run that made the last tag may have failed to publish it, and this one is about the next release. */
async function checkPublished({ context, state, registry, entry }: Run, { releases }: PastReleases): Promise<void> {
  const version = releases.findLast(({ isContained, isPublic }) => isContained && isPublic)?.version;
  if (!version || entry?.versions[version] || indexesTagsOf(registry, state.id)) return;
  if (!(await isOwnTag(context, state, version))) return;
  const message = `${tagOf(version)} is tagged, and the registry does not have it yet.`;
  context.report.add(
    warning("release-unpublished", message, `To publish it, or see its pull request: vix-publish ${version}`),
  );
}

async function releaseByPullRequest(run: Run): Promise<Released> {
  const { context, state, entry, options } = run;
  requirePushedBase(state);
  await requireWholeHistory(context, state);
  const pulls = await ReleasePulls.open(context, state, options.dryRun);
  const { merged, declined } = await pulls.closed();
  const toTag = merged && (await planMerged(context, state, merged, options, entry));
  if (toTag) return carryOut(run, toTag);

  const past = await readPastReleases(context, state, entry, state.head);
  const branch = await readReleaseBranch(context, state, merged?.head.sha);
  // Closing the pull request takes back the version that it asked for.
  if (branch.requested && declined.includes(`${branch.tip}`) && !(await pulls.current())) branch.requested = undefined;
  await checkPublished(run, past);
  const unchangedSince = await releaseWithSameFiles(context, state, past, options);
  if (unchangedSince) {
    if (!options.dryRun && branch.own && !branch.hasOtherWork && !branch.requested) await pulls.withdraw();
    return { kind: "unchanged", id: state.id, previous: unchangedSince };
  }
  const plan = await planProposal(context, state, past, branch, options);
  if (!(await isApproved(run, plan))) return { kind: "planned", plan };
  return { kind: "proposed", plan, pull: await proposeRelease(context, state, { pulls, branch }, plan, options) };
}

/** With `--pr`, the commits that are missing here are most often the merged pull request. */
async function failBehind({ context, state, options }: Run): Promise<never> {
  const { remote, branch } = state;
  const { merged } = options.byPullRequest ? await (await ReleasePulls.open(context, state, true)).closed() : {};
  const command = commandToCatchUp(remote.name, branch, merged && (await lastCommitMerged(context, state, merged)));
  return fail("branch-behind", `${remote.name}'s ${branch} has commits that are not here.`, command);
}

export async function release(outer: Context, options: ReleaseOptions): Promise<Released> {
  const clone = await openClone(outer);
  const context = inOwnRegistry(outer, [clone]);
  const state = await readCloneState(context, clone);
  const registry = await openFreshIndex(context);
  const entry = registry.entry(state.id);
  const run = { context, state, registry, entry, options };
  const remainder = await planRemainder(context, state, options, entry);
  if (remainder?.startsAt === "publish") return carryOut(run, remainder);
  if (await isBehind(context, state)) return failBehind(run);
  if (options.byPullRequest) return releaseByPullRequest(run);
  if (remainder) return carryOut(run, remainder);
  const past = await readPastReleases(context, state, entry, state.head);
  return carryOut(run, await planNewRelease(context, state, past, options));
}

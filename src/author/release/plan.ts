// Decides what a release is: its version, its edits, and the step that it starts at.

import { fail, warning } from "../../core/diagnostics/diagnostic";
import type { Entry } from "../../core/entry/entry";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import { chooseVersion, type PastRelease, type VersionChoice } from "../../core/formats/next-version";
import { findRelease, lastStable } from "../../core/formats/release-history";
import { compareVersions, isPrerelease, isVersion, nextVersion, numbersOf, tagOf } from "../../core/formats/version";
import { placeIn } from "../../core/json/json";
import { shellWord } from "../../core/text/text";
import type { Assessment } from "../../cpp/api/compare/bump";
import type { Context } from "../../io/context";
import { askGit } from "../../io/git/program";
import { ApiSince } from "./api-since";
import { checkBranch } from "./branch-check";
import { type CloneState, isDefaultBranch } from "./clone-state";
import { checkTags, type PastReleases } from "./past-releases";
import { type ReleaseFiles, releaseFiles } from "./release-files";

export interface ReleaseRequest {
  /** A bump or a version. Without it, the API decides. */
  wanted?: string;
  /** The id of a prerelease, such as `rc`. */
  pre?: string;
  build: boolean;
}

export interface ReleasePlan extends ReleaseFiles {
  id: string;
  version: string;
  previous?: PastRelease;
  api?: Assessment;
  /** The commit that the edits go on top of, or without any, the one that is tagged. */
  base: string;
  remote: string;
  branch: string;
  /** Absent for the Vix Registry. */
  registry?: string;
  /** For a pull request: how many commits of the author's it brings along, as the remote's branch lacks them. */
  unpushed?: number;
  /**
   * `commit` is a whole release, and `propose` its pull request. The others are what is left: `tag` once that is
   * merged, `push` and `publish` where an earlier run got that far.
   */
  startsAt: "commit" | "propose" | "tag" | "push" | "publish";
}

/** No hook changes a tag's message, so its first line tells a release of ours from a tag that was made by hand. */
export function tagSubject(id: string, version: string): string {
  return `Release ${id} ${version}`;
}

/** The command that asks for this release. */
export function commandOf({ wanted, pre }: Pick<ReleaseRequest, "wanted" | "pre">): string {
  return ["vix-publish release", wanted, pre && `--pre ${pre}`].filter(Boolean).join(" ");
}

/** A plan that edits nothing. */
export function planFrom(state: CloneState, startsAt: ReleasePlan["startsAt"], version: string): ReleasePlan {
  const { id, head, remote, branch, registry } = state;
  return { id, version, base: head, remote: remote.name, branch, registry, edits: new Map(), changelog: "", startsAt };
}

/** Whether the request can be the one that made this version. */
export function asksFor({ wanted, pre }: ReleaseRequest, version: string): boolean {
  if (pre && !version.startsWith(`${numbersOf(version)}-${pre}`)) return false;
  return !wanted || !isVersion(wanted) || wanted === (pre ? numbersOf(version) : version);
}

export async function isOwnTag(context: Context, { root, id }: CloneState, version: string): Promise<boolean> {
  const args = ["for-each-ref", "--format=%(contents:subject)", `refs/tags/${tagOf(version)}`];
  return (await askGit(context, args, root)) === tagSubject(id, version);
}

/** What is left of the manifest's version, if HEAD is tagged as that and the same release is meant. */
export async function planRemainder(
  context: Context,
  state: CloneState,
  request: ReleaseRequest,
  entry: Entry | undefined,
): Promise<ReleasePlan | undefined> {
  const { version } = state.manifest.value;
  const { wanted, pre } = request;
  const isPushed = state.refs.tags.get(tagOf(version)) === state.head;
  const isOurs = state.localTags.get(tagOf(version)) === state.head && (await isOwnTag(context, state, version));
  const isBump = wanted !== undefined && !isVersion(wanted);
  // Without --pre, what follows a candidate is its release.
  const promotes = isPrerelease(version) && !pre && isPushed && (isBump || (!wanted && entry?.versions[version]));
  if (promotes || !asksFor(request, version) || !(isOurs || (isPushed && !isBump))) return undefined;
  return planFrom(state, isPushed ? "publish" : "push", version);
}

/** A tag at HEAD that was never pushed is either meant to be this release, or in its way. */
function refuseUnpushedTag(state: CloneState, releases: readonly PastRelease[], { wanted }: ReleaseRequest): void {
  const unpushed = releases.filter(({ isPublic }) => !isPublic);
  const isNamed = wanted !== undefined && isVersion(wanted);
  const tag = isNamed
    ? findRelease(unpushed, wanted)
    : unpushed.findLast(({ commit, isCanonical }) => isCanonical && commit === state.head);
  if (tag)
    fail(
      "tag-not-pushed",
      `There is a tag ${tag.name} here, which ${state.remote.name} does not have.`,
      `To release this commit in its place: git tag --delete ${shellWord(tag.name)} && vix-publish release ${tag.version}`,
    );
}

/** Says before anything is done where the version goes down. */
function checkLowered(
  context: Context,
  state: CloneState,
  releases: readonly PastRelease[],
  choice: VersionChoice,
  { pre }: ReleaseRequest,
): void {
  const { version, previous } = choice;
  const { manifest } = state;
  const stated = manifest.value.version;
  const isAbove = (other: string): boolean => compareVersions(numbersOf(other), numbersOf(version)) > 0;
  const highest = lastStable(releases.filter(({ isPublic }) => isPublic));
  const warn = (message: string, hint: string, place = {}): void =>
    context.report.add(warning("version-lowered", message, hint, place));
  if (previous && compareVersions(previous.version, version) > 0)
    warn(
      `${version} is below ${previous.name}, which this commit contains.`,
      `To take the next version: ${commandOf({ pre })}`,
    );
  else if (highest && isAbove(highest.version) && isDefaultBranch(state))
    warn(
      `${version} is below ${highest.name}, which is not in the history of ${state.branch}.`,
      `To go on from that: vix-publish release ${nextVersion(highest.version, "minor")}`,
    );
  if (isAbove(stated) && !findRelease(releases, stated))
    warn(
      `${MANIFEST_FILE} says ${stated}, and this release lowers it to ${version}.`,
      `To keep it: vix-publish release ${stated}`,
      placeIn(manifest, "version"),
    );
}

/** `stated` stands in for the manifest's version, as the one that its author has set ahead. */
export async function planNewRelease(
  context: Context,
  state: CloneState,
  past: PastReleases,
  request: ReleaseRequest & { stated?: string },
): Promise<ReleasePlan> {
  const { releases } = past;
  const { wanted, pre, build, stated = state.manifest.value.version } = request;
  refuseUnpushedTag(state, releases, request);
  const since = new ApiSince(
    context,
    { commit: state.head, url: state.remote.url },
    { build, isAdvice: wanted !== undefined },
  );
  const choice = await chooseVersion(
    releases,
    { wanted, pre, stated, isDefaultBranch: isDefaultBranch(state) },
    since.compare,
  );
  const { version, previous, baseline } = choice;
  const api = baseline && (await since.assess(baseline, numbersOf(version)));
  if (api?.broken) context.report.add(warning("api-break", api.broken, `Release it as ${api.suggested}.`));
  checkLowered(context, state, releases, choice, request);
  if (!wanted || !isVersion(wanted)) await checkTags(context, state, past, choice);
  await checkBranch(context, state, compareVersions(version, lastStable(releases)?.version ?? version) < 0);
  const files = await releaseFiles(context, state, releases, choice);
  return { ...planFrom(state, "commit", version), ...files, previous, api };
}

// Picks the version of a new release from the history. It is free, it is above every version that HEAD contains, and
// unless its author names it, it is not within `^` of a stable release that it breaks.

import { fail } from "../diagnostics/diagnostic";
import { findRelease, lastStable, type Tag, type VersionTag } from "./release-history";
import {
  BUMPS,
  type Bump,
  compareVersions,
  highestVersion,
  isPrerelease,
  nextVersion,
  numbersOf,
  satisfies,
} from "./version";

export interface PlacedTag extends Tag {
  /** Whether HEAD has its commit. */
  isContained: boolean;
  /** Whether others have it. A tag that was never pushed has no users to break. */
  isPublic: boolean;
}

export type PastRelease = VersionTag<PlacedTag>;

export interface VersionRequest {
  /** A bump or a version. Without it, the API decides. */
  wanted?: string;
  /** Makes it a prerelease with this id, such as `rc`. */
  pre?: string;
  /** What the manifest says. */
  stated: string;
  isDefaultBranch: boolean;
}

/** How HEAD's API differs from that of a release. */
export type CompareWith = (release: PastRelease) => Promise<{ bump: Bump; breaks: boolean }>;

export interface VersionChoice {
  version: string;
  /** The highest release that HEAD contains. */
  previous?: PastRelease;
  /** The stable release that the API is measured from. */
  baseline?: PastRelease;
}

function stableBelow(releases: readonly PastRelease[], version: string): PastRelease[] {
  return releases.filter((one) => !isPrerelease(one.version) && compareVersions(one.version, version) < 0);
}

function baselineAmong(contained: readonly PastRelease[]): PastRelease | undefined {
  return lastStable(contained.filter(({ isPublic }) => isPublic)) ?? lastStable(contained);
}

/** The releases of other branches whose users would get this version too, highest first. */
function reachedElsewhere(releases: readonly PastRelease[], version: string, baseline?: PastRelease): PastRelease[] {
  return stableBelow(releases, version)
    .filter((one) => one.isPublic && !one.isContained && satisfies(version, `^${one.version}`))
    .filter((one) => !baseline || compareVersions(one.version, baseline.version) > 0)
    .reverse();
}

/** The first free version after the highest that shares this one's major and minor number. */
function nextFreePatch(releases: readonly PastRelease[], version: string): string {
  const line = numbersOf(version).replace(/\d+$/, "");
  const inLine = releases.map((one) => one.version).filter((other) => other.startsWith(line));
  return nextVersion(highestVersion(version, ...inLine), "patch");
}

/**
 * Another branch has the number that this release needs. The default branch then follows the highest release, since
 * many projects tag only on release branches. Any other branch can move only within its own line of patches.
 */
function releaseToFollow(
  releases: readonly PastRelease[],
  taken: PastRelease,
  previous: PastRelease,
  { isDefaultBranch }: VersionRequest,
): PastRelease {
  const patch = nextFreePatch(releases, previous.version);
  const isSameLine = satisfies(taken.version, `~${numbersOf(previous.version)}`);
  const followed = isSameLine ? lastStable(stableBelow(releases, patch)) : isDefaultBranch && lastStable(releases);
  return (
    followed ||
    fail(
      "version-immutable",
      `After ${previous.version} this would be ${taken.version}, which is released already, from another branch.`,
      `To release it in this branch's own line: vix-publish release ${patch}`,
    )
  );
}

/** A candidate of a version that is high enough stays a candidate. */
function atLeast(version: string, floor: string): string {
  return compareVersions(numbersOf(version), floor) < 0 ? floor : version;
}

/** `1.1.0-dev` and `1.1.0-SNAPSHOT` stand for work towards 1.1.0, and are no candidates. */
function withoutWorkMark(stated: string): string {
  return /^[\d.]+-(?:dev|snapshot|wip)$/i.test(stated) ? numbersOf(stated) : stated;
}

/** The manifest's version, if its author has set it to one that is still to come. */
function versionSetAhead(
  releases: readonly PastRelease[],
  previous: PastRelease,
  { stated, pre }: VersionRequest,
): string | undefined {
  const version = pre ? numbersOf(stated) : withoutWorkMark(stated);
  const isTaken = findRelease(releases, numbersOf(version)) || findRelease(releases, version);
  return !isTaken && compareVersions(version, previous.version) > 0 ? version : undefined;
}

/**
 * Where releases are tagged on a branch of their own, the last that HEAD contains may be years old. A break of it that
 * a later release in its caret range has made already is no reason for a new major version.
 */
async function pastReleasedBreaks(
  releases: readonly PastRelease[],
  baseline: PastRelease,
  compare: CompareWith,
): Promise<PastRelease> {
  const latest = lastStable(releases.filter((one) => one.isPublic && satisfies(one.version, `^${baseline.version}`)));
  if (!latest || latest === baseline || !(await compare(baseline)).breaks) return baseline;
  return (await compare(latest)).breaks ? baseline : latest;
}

/** The version that the changes, or the author's bump, call for. */
async function derivedVersion(
  releases: readonly PastRelease[],
  previous: PastRelease,
  request: VersionRequest,
  compare: CompareWith,
): Promise<{ version: string; baseline?: PastRelease }> {
  const named = BUMPS.find((bump) => bump === request.wanted);
  const floor = nextVersion(previous.version, named ?? "patch");
  const stated = named ? undefined : versionSetAhead(releases, previous, request);
  let version = atLeast(stated ?? floor, floor);
  let baseline = baselineAmong(releases.filter(({ isContained }) => isContained));
  if (baseline && !named && request.isDefaultBranch) baseline = await pastReleasedBreaks(releases, baseline, compare);
  // Each round moves to a higher baseline, so the rounds end.
  for (;;) {
    if (baseline) version = atLeast(version, nextVersion(baseline.version, named ?? (await compare(baseline)).bump));
    const taken = findRelease(releases, version);
    if (taken) {
      baseline = releaseToFollow(releases, taken, previous, request);
      continue;
    }
    const [sibling] = named ? [] : reachedElsewhere(releases, numbersOf(version), baseline);
    if (!sibling || !(await compare(sibling)).breaks) return { version, baseline };
    baseline = sibling;
  }
}

/** `rc.1`, then `rc.2`. A series that was begun as `rc1` goes on so, since `rc.2` would sort below that. */
function candidateOf(releases: readonly PastRelease[], version: string, id: string): string {
  const start = `${version}-${id}`;
  const series = releases.flatMap((one) => {
    const found =
      one.version.startsWith(start) && /^(\.?)(\d+)(?:\.(\d+))?(?:[.+]|$)/.exec(one.version.slice(start.length));
    const [, separator = "", number = "", after = "0"] = found || [];
    return found ? [{ version: one.version, separator, number: Number(number), after: Number(after) }] : [];
  });
  const last = series.at(-1);
  if (!last) return `${start}.1`;
  const next = `${start}${last.separator}${Math.max(...series.map(({ number }) => number)) + 1}`;
  // As text, `rc10` sorts below `rc9`.
  return compareVersions(next, last.version) > 0 ? next : `${start}${last.number}.${last.after + 1}`;
}

async function chooseNumbers(
  releases: readonly PastRelease[],
  previous: PastRelease | undefined,
  request: VersionRequest,
  compare: CompareWith,
): Promise<{ version: string; baseline?: PastRelease }> {
  const { wanted, stated } = request;
  const named = BUMPS.find((bump) => bump === wanted);
  if (wanted && !named) {
    const below = stableBelow(releases, wanted);
    const baseline = baselineAmong(below.filter(({ isContained }) => isContained));
    return { version: wanted, baseline: reachedElsewhere(below, wanted, baseline)[0] ?? baseline };
  }
  // Where every release was tagged on a branch of its own, HEAD contains none. The manifest then tells its line.
  const isInLine = (one: PastRelease): boolean => compareVersions(one.version, numbersOf(stated)) <= 0;
  const last = previous ?? releases.findLast((one) => request.isDefaultBranch || isInLine(one));
  if (last) return derivedVersion(releases, last, request, compare);
  return { version: named ? nextVersion(stated, named) : withoutWorkMark(stated) };
}

/** What to ask for in place of a version that is taken. After a candidate, that is the next candidate. */
function nextLike(releases: readonly PastRelease[], taken: string): string {
  const id = /^[\d.]+-([a-z][a-z-]*)/i.exec(taken)?.[1];
  const isOpen = id && !findRelease(releases, numbersOf(taken));
  return isOpen ? candidateOf(releases, numbersOf(taken), id) : nextFreePatch(releases, taken);
}

export async function chooseVersion(
  releases: readonly PastRelease[],
  request: VersionRequest,
  compare: CompareWith,
): Promise<VersionChoice> {
  const { wanted, pre } = request;
  const previous = releases.findLast(({ isContained }) => isContained);
  const chosen = await chooseNumbers(releases, previous, request, compare);
  const version = pre ? candidateOf(releases, numbersOf(chosen.version), pre) : chosen.version;
  const taken = findRelease(releases, version) ?? (pre && findRelease(releases, numbersOf(version)));
  if (taken) {
    const free = nextLike(releases, taken.version);
    fail("version-immutable", `${taken.version} is released already.`, `Name another: vix-publish release ${free}`);
  }
  if (previous && pre && wanted !== chosen.version && compareVersions(version, previous.version) < 0) {
    const message = `${version} would sort below ${previous.version}, which is released already.`;
    fail("version-lowered", message, `Give --pre an id that sorts later, or run: vix-publish release`);
  }
  return { version, previous, baseline: chosen.baseline };
}

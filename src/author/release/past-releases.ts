// Gathers the package's releases from the clone, the remote and the registry, and places each in the history.

import { warning } from "../../core/diagnostics/diagnostic";
import type { Entry } from "../../core/entry/entry";
import type { PastRelease } from "../../core/formats/next-version";
import { readHistory, type Tag, tagList, type VersionTag } from "../../core/formats/release-history";
import { compareVersions, highestVersion, nextVersion, tagOf } from "../../core/formats/version";
import type { Context } from "../../io/context";
import { containedIn } from "../../io/git/history";
import { isAncestor } from "../../io/git/user-clone";
import type { CloneState } from "./clone-state";

export interface PastReleases {
  /** Lowest first. */
  releases: PastRelease[];
  /** Versions under another name that the commit contains. */
  foreign: VersionTag[];
}

/** A published version stays one after its tag is deleted. Where a tag differs between the two, the remote's counts. */
function allTags({ refs, localTags }: CloneState, entry: Entry | undefined): (Tag & { isPublic: boolean })[] {
  const published = Object.entries(entry?.versions ?? {}).map(
    ([version, { commit }]) => [tagOf(version), commit] as const,
  );
  const shared = new Map([...published, ...refs.tags]);
  return tagList(new Map([...localTags, ...shared])).map((tag) => ({ ...tag, isPublic: shared.has(tag.name) }));
}

export async function readPastReleases(
  context: Context,
  state: CloneState,
  entry: Entry | undefined,
  commit: string,
): Promise<PastReleases> {
  const { root, remote, names, manifest } = state;
  const stated = highestVersion(manifest.value.version, ...Object.keys(entry?.versions ?? {}));
  const { releases, foreign } = readHistory(allTags(state, entry), { ...names, stated });
  const commits = [...releases, ...foreign].map((tag) => tag.commit);
  const contained = await containedIn(context, { root, url: remote.url }, commit, commits);
  return {
    releases: releases.map((tag) => ({ ...tag, isContained: contained.has(tag.commit) })),
    foreign: foreign.filter((tag) => contained.has(tag.commit)),
  };
}

/** A tag such as `python-3.0.0` is not taken for a release. Where it is both newer and higher, it may yet be one. */
export async function checkForeignTags(
  context: Context,
  { root }: CloneState,
  { foreign }: PastReleases,
  { version, previous }: { version: string; previous?: PastRelease },
): Promise<void> {
  const highest = foreign.at(-1);
  if (!highest || compareVersions(highest.version, version) < 0) return;
  if (previous && (await isAncestor(context, root, highest.commit, previous.commit))) return;
  const message = `The tag ${highest.name} does not have the package's name, so it is not taken for a release.`;
  const hint = `Name the version. If that tag is a release: vix-publish release ${nextVersion(highest.version, "patch")}`;
  context.report.add(warning("tag-doubtful", message, hint));
}

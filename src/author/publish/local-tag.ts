// The first step of publishing, which asks no registry: the tag's vix.json may say which one it is for.

import { tagOf } from "../../core/formats/version";
import type { Snapshot } from "../../core/package/snapshot";
import type { Refs } from "../../core/rules/evidence";
import type { Context } from "../../io/context";
import { readSnapshot, resolveCommit, withCommit } from "../../io/git/objects";
import { listTags } from "../../io/git/remote-refs";
import { containedTags, localTags, type Remote } from "../../io/git/user-clone";
import { type Clone, openClone, requireRemote } from "../clone";
import type { OwnManifest } from "../own-registry";
import { localVersion, locateTag, versionAtHead } from "./locate-tag";

/** What the clone alone says of the release. */
export interface LocalTag {
  clone: Clone;
  remote: Remote;
  /** All of its tags. */
  local: Map<string, string>;
  /** The version, unless only the remote can tell. */
  knownVersion?: string;
  /** Absent where the clone lacks the tag. */
  snapshot?: Snapshot;
  /** The remote's tags, where the clone lacks the tag. Whether it may be private is the registry's to say, later. */
  remoteRefs?: Refs;
}

export async function readLocalTag(context: Context, given: string | undefined): Promise<LocalTag> {
  const [clone, local, contained] = await Promise.all([
    openClone(context),
    localTags(context),
    given ? new Set<string>() : containedTags(context),
  ]);
  const remote = requireRemote(clone);
  const knownVersion = given ?? localVersion({ local, names: clone.names, env: context.settings.env }, contained);
  const commit = knownVersion && local.get(tagOf(knownVersion));
  const found = { clone, remote, local, knownVersion };
  return commit
    ? { ...found, snapshot: await readSnapshot(context, clone.root, commit) }
    : { ...found, remoteRefs: await listTags(context, remote.url, () => true) };
}

/** From the package's repository if the clone lacks the tag. */
export async function manifestAtTag(context: Context, found: LocalTag): Promise<OwnManifest> {
  const { clone, remote, local, knownVersion, snapshot, remoteRefs } = found;
  const { root, names } = clone;
  if (knownVersion && snapshot) return { root, tag: tagOf(knownVersion), manifest: snapshot.manifest };
  const tags = { local, names, env: context.settings.env, remote: remoteRefs };
  const version = knownVersion ?? versionAtHead(tags, await resolveCommit(context, root, "HEAD"));
  const { commit } = locateTag(version, remote, tags);
  const pushed = commit
    ? await withCommit(context, root, remote.url, commit, (repository) => readSnapshot(context, repository, commit))
    : undefined;
  return { root, tag: tagOf(version), manifest: pushed?.manifest };
}

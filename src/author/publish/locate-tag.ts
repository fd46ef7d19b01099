// Which version is meant, and where its tag is: in the clone, at the remote, or in both.

import { type Diagnostic, error, fail } from "../../core/diagnostics/diagnostic";
import { shortCommit } from "../../core/formats/commit";
import {
  findRelease,
  type PackageNames,
  readHistory,
  tagList,
  type VersionTag,
} from "../../core/formats/release-history";
import { tagOf, versionsOfTags } from "../../core/formats/version";
import type { Refs } from "../../core/rules/evidence";
import { shellWord } from "../../core/text/text";
import type { Remote } from "../../io/git/user-clone";
import type { Environment } from "../../io/settings";

export interface KnownTags {
  local: Map<string, string>;
  /** Undefined where the repository could not be asked. */
  remote?: Refs;
  env: Environment;
  names: PackageNames;
}

function triggeringTag({ GITHUB_ACTIONS, GITHUB_REF }: Environment): string | undefined {
  return GITHUB_ACTIONS === "true" ? /^refs\/tags\/(.+)/.exec(GITHUB_REF ?? "")?.[1] : undefined;
}

/** A registry takes only `vX.Y.Z`. Falling back to an older tag of that form would publish the wrong release. */
function publishable({ name, version, isCanonical }: VersionTag): string {
  if (isCanonical) return version;
  const message = `The last release is tagged ${name}, and a registry takes only tags such as ${tagOf(version)}.`;
  return fail("tag-missing", message, "To make the next release with such a tag: vix-publish release");
}

/** The version when none is given: that of the tag which started the run, or else the last release that HEAD contains. */
export function localVersion(
  { local, env, names }: Omit<KnownTags, "remote">,
  contained: ReadonlySet<string>,
): string | undefined {
  const trigger = triggeringTag(env);
  const message = `This run was started by the tag ${trigger}, which is not a version tag such as v1.2.3.`;
  if (trigger)
    return versionsOfTags([trigger])[0] ?? fail("tag-missing", message, "Name the version: vix-publish VERSION");
  const { releases } = readHistory(tagList(local), names);
  const last = releases.findLast(({ name }) => contained.has(name)) ?? releases.at(-1);
  return last && publishable(last);
}

/** For a clone without tags, as CI makes them. */
export function versionAtHead({ remote, names }: KnownTags, head: string | undefined): string {
  const here = readHistory(tagList(remote?.tags ?? []), names).releases.findLast(({ commit }) => commit === head);
  return publishable(
    here ?? fail("tag-missing", "No version is tagged at HEAD.", "To release it: vix-publish release"),
  );
}

export interface TagLocation {
  /** The commit to check. With a fault it is still the best guess, so that one run can report everything. */
  commit?: string;
  fault?: Diagnostic;
}

export function locateTag(
  version: string,
  { url, name }: Remote,
  { local, remote, env, names }: KnownTags,
): TagLocation {
  const [tag, remoteName] = [tagOf(version), shellWord(name)];
  const here =
    local.get(tag) ?? (triggeringTag(env) === tag ? env.GITHUB_SHA?.match(/^[0-9a-f]{40}$/)?.[0] : undefined);
  const there = remote?.tags.get(tag);
  if (here && there && here !== there) {
    const message = `${tag} is at ${shortCommit(here)} here, but at ${shortCommit(there)} in ${url}.`;
    const hint = `Take the pushed tag with \`git fetch --force ${remoteName} tag ${tag}\`.`;
    return { commit: here, fault: error("tag-moved", message, hint) };
  }
  if (there || !remote) return { commit: there ?? here };
  const push = `git push ${remoteName} ${tag}`;
  if (here) return { commit: here, fault: error("tag-not-pushed", `${tag} is not in ${url}.`, push) };
  const other = findRelease(readHistory(tagList(local), names).releases, version)?.name;
  const spelling = other ? ` The tag ${other} ${other === version ? "lacks the v" : "is not of that form"}.` : "";
  // A tag made by hand at HEAD may well have another version in its manifest, and would be public by then.
  const hint = other ? `git tag ${tag} ${shellWord(other)} && ${push}` : `To make it: vix-publish release ${version}`;
  return { fault: error("tag-missing", `There is no tag ${tag}, here or in ${url}.${spelling}`, hint) };
}

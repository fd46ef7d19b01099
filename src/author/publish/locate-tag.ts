// Which version is meant, and where its tag is: in the clone, at origin, or in both.

import { type Diagnostic, error, fail } from "../../core/diagnostics/diagnostic";
import { shortCommit } from "../../core/formats/commit";
import { tagOf, versionsOfTags } from "../../core/formats/version";
import type { Refs } from "../../core/rules/evidence";
import type { Environment } from "../../io/settings";

export interface KnownTags {
  local: Map<string, string>;
  /** Undefined where the repository could not be asked. */
  remote?: Refs;
  env: Environment;
}

function triggeringTag({ GITHUB_ACTIONS, GITHUB_REF }: Environment): string | undefined {
  return GITHUB_ACTIONS === "true" ? /^refs\/tags\/(.+)/.exec(GITHUB_REF ?? "")?.[1] : undefined;
}

/** The version when none is given: that of the tag which started the run, or else of the highest tag here. */
export function localVersion(local: KnownTags["local"], env: Environment): string | undefined {
  const trigger = triggeringTag(env);
  if (!trigger) return versionsOfTags(local.keys()).at(-1);
  const message = `This run was started by the tag ${trigger}, which is not a version tag such as v1.2.3.`;
  return versionsOfTags([trigger])[0] ?? fail("tag-missing", message, "Name the version: vix-publish VERSION");
}

/** For a clone without tags, as CI makes them. */
export function versionAtHead(remote: Refs | undefined, head: string | undefined): string {
  const here = [...(remote?.tags ?? [])].flatMap(([tag, commit]) => (commit === head ? [tag] : []));
  const hint = "git tag v0.1.0 && git push origin v0.1.0";
  return versionsOfTags(here).at(-1) ?? fail("tag-missing", "The repository has no version tag.", hint);
}

export interface TagLocation {
  /** The commit to check. With a fault it is still the best guess, so that one run can report everything. */
  commit?: string;
  fault?: Diagnostic;
}

export function locateTag(version: string, url: string, { local, remote, env }: KnownTags): TagLocation {
  const tag = tagOf(version);
  const here =
    local.get(tag) ?? (triggeringTag(env) === tag ? env.GITHUB_SHA?.match(/^[0-9a-f]{40}$/)?.[0] : undefined);
  const there = remote?.tags.get(tag);
  if (here && there && here !== there) {
    const message = `${tag} is at ${shortCommit(here)} here, but at ${shortCommit(there)} in ${url}.`;
    const hint = `Take the pushed tag with \`git fetch --force origin tag ${tag}\`, or if it is not published yet, replace it with \`git push --force origin ${tag}\`.`;
    return { commit: here, fault: error("tag-moved", message, hint) };
  }
  if (there || !remote) return { commit: there ?? here };
  if (here)
    return { commit: here, fault: error("tag-not-pushed", `${tag} is not in ${url}.`, `git push origin ${tag}`) };
  const bare = local.has(version) ? ` The tag ${version} lacks the v.` : "";
  const hint = `git tag ${tag}${bare && ` ${version}`} && git push origin ${tag}`;
  return { fault: error("tag-missing", `There is no tag ${tag}, here or in ${url}.${bare}`, hint) };
}

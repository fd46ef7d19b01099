// The only place that suggests forcing a tag to a new commit. That cannot be taken back, so the hint is given only
// where nothing else is known to stop that tag.

import { type Diagnostic, Failure } from "../../core/diagnostics/diagnostic";
import { entryOfRepo } from "../../core/entry/catalog";
import { MANIFEST_FILE, manifestText } from "../../core/formats/manifest";
import { sameRepo } from "../../core/formats/repo-url";
import { tagOf } from "../../core/formats/version";
import { shellWord } from "../../core/text/text";
import type { Context } from "../../io/context";
import { resolveCommit } from "../../io/git/objects";
import { pathToType } from "../../io/git/path-to-type";
import type { Registry } from "../../registry/registry";
import { checkedOutBranch } from "../clone";
import type { TaggedCommit } from "./tagged-commit";

/** A new tag is made at HEAD, so it would take in any later work. And without a branch, HEAD cannot be pushed. */
async function isOnBranchAt(context: Context, root: string, commit: string): Promise<boolean> {
  const [head, branch] = await Promise.all([resolveCommit(context, root, "HEAD"), checkedOutBranch(context)]);
  return head === commit && branch !== undefined;
}

async function retagHint(context: Context, fault: Diagnostic, tagged: TaggedCommit): Promise<string | undefined> {
  const { version, remote, root, snapshot } = tagged;
  const [tag, name] = [tagOf(version), shellWord(remote)];
  const force = `git push --force ${name} ${tag}`;
  // In a workflow, the tag may be known only from the event.
  if (fault.code === "tag-moved" && (await resolveCommit(context, root, `refs/tags/${tag}`)))
    return `${fault.hint} Or, since it is not published yet, replace it with \`${force}\`.`;
  if (fault.code !== "version-mismatch" || !(await isOnBranchAt(context, root, snapshot.commit))) return undefined;
  const commit = `git commit -m "Release ${version}" ${pathToType(context.settings.cwd, root, MANIFEST_FILE)}`;
  const commands = [commit, `git push ${name} HEAD`, `git tag -f ${tag}`, force].join(" && ");
  return `Set "version" to "${version}" in ${MANIFEST_FILE}, and make the tag again: ${commands}`;
}

function isOpenToTag(registry: Registry, { snapshot, url, version }: TaggedCommit): boolean {
  const id = ["namespace", "name"].map((field) => manifestText(snapshot.manifest, field)).join("/");
  const entry = registry.entry(id) ?? entryOfRepo(registry, url);
  return !entry || (sameRepo(entry.repo.url, url) && !entry.movedTo && !entry.versions[version]);
}

/** Gives a failed publish the hint to make its tag again, if that would be enough. */
export async function offerRetag(
  context: Context,
  registry: Registry,
  tagged: TaggedCommit,
  failure: Failure,
): Promise<Failure> {
  const { report } = context;
  const [only, ...others] = [...report.diagnostics, ...failure.diagnostics].filter((one) => report.isFailedBy(one));
  const hint = only && others.length === 0 && isOpenToTag(registry, tagged) && (await retagHint(context, only, tagged));
  if (!hint) return failure;
  report.replace(only, { ...only, hint });
  return new Failure(failure.diagnostics.filter((one) => one !== only));
}

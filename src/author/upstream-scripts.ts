// What the scripts of the Vix Registry's own automation would do to a change, on a registry that still runs them.

import { type Diagnostic, Failure, firstFew, warning } from "../core/diagnostics/diagnostic";
import type { EntryDocument } from "../core/entry/entry";
import { parseRepoUrl } from "../core/formats/repo-url";
import { isPrerelease, numbersOf, tagOf, withoutBuild } from "../core/formats/version";
import { checkEntryTags } from "../core/rules/entry-tags";
import { decodeLeniently } from "../core/text/encoding";
import type { Context } from "../io/context";
import { askRefs } from "../registry/evidence/repository";
import type { Registry } from "../registry/registry";

const TAG_JOB = "index_from_tags.py";
const VALIDATOR = "validate_registry_pr.py";
const ASK_TO_SWITCH = "ask the registry's maintainers to switch to the workflows that come with vix-publish.";

/** A script that none of the registry's workflows names is left over. With no workflow at all, another CI runs it. */
function runsScript({ files }: Registry, script: string): boolean {
  if (!files.list(".github/scripts").some(({ path }) => path.endsWith(`/${script}`))) return false;
  const workflows = files.list(".github/workflows").filter(({ path, regular }) => regular && /\.ya?ml$/.test(path));
  const namesScript = ({ path }: { path: string }): boolean =>
    decodeLeniently(files.read(path) ?? new Uint8Array())
      .split("\n")
      .some((line) => line.split("#")[0]?.includes(script));
  return workflows.length === 0 || workflows.some(namesScript);
}

/** The tag job skips any repository that is not on GitHub. */
function tagJobRewrites(registry: Registry, repoUrl: string): boolean {
  return parseRepoUrl(repoUrl)?.kind === "github" && runsScript(registry, TAG_JOB);
}

/** For a prerelease, or a version with build metadata. */
export function warnOfDroppedSuffix(context: Context, registry: Registry, repoUrl: string, version: string): void {
  const plain = numbersOf(version);
  if (plain === version || !tagJobRewrites(registry, repoUrl)) return;
  const message = `This registry's tag job, ${TAG_JOB}, will list ${tagOf(version)} as ${plain}. Then vix installs it as that release, and vix-publish skips it.`;
  context.report.add(warning("upstream-scripts", message, `Release a version without a suffix, or ${ASK_TO_SWITCH}`));
}

/** The validator checks every version of an entry, whichever one is changed. */
async function refusals(context: Context, registry: Registry, document: EntryDocument): Promise<Diagnostic[]> {
  const { repo, versions } = document.value;
  const refusal = (reason: string, hint: string): Diagnostic =>
    warning("upstream-scripts", `This registry's check, ${VALIDATOR}, will refuse the change: ${reason}.`, hint);
  const byHand = "Ask a maintainer of the registry to merge it.";
  if (!repo.url.startsWith("https://github.com/"))
    return [refusal("it takes only https://github.com/ addresses", byHand)];
  const withBoth = Object.keys(versions).filter(
    (version) => isPrerelease(version) && version !== withoutBuild(version),
  );
  const refs = await askRefs(context, repo.url, registry);
  const isGone = refs instanceof Failure && refs.has("repo-not-public");
  return [
    ...firstFew(withBoth, (version) => refusal(`${version} has both a prerelease and build metadata`, byHand)),
    ...(isGone ? [refusal(`it cannot read the tags of ${repo.url}`, byHand)] : []),
    ...(refs instanceof Failure ? [] : checkEntryTags(document, refs, [])),
  ];
}

/** `document` is the entry with the version yanked, or brought back. A folder has no pull request to refuse. */
export async function warnOfYank(
  context: Context,
  { registry, isFolder }: { registry: Registry; isFolder: boolean },
  document: EntryDocument,
  version: string,
): Promise<void> {
  const { repo, versions } = document.value;
  if (versions[version]?.yanked && tagJobRewrites(registry, repo.url)) {
    const message = `This registry's tag job, ${TAG_JOB}, will erase the yank of ${version}: it keeps only each version's tag and commit.`;
    context.report.add(
      warning("upstream-scripts", message, `Release a higher version with the fix, or ${ASK_TO_SWITCH}`),
    );
  }
  if (!isFolder && runsScript(registry, VALIDATOR)) context.report.addAll(await refusals(context, registry, document));
}

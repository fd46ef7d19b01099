// Takes a pushed tag to the registry.

import { asFailure, attempt, type Diagnostic, Failure, fail, hasLevel } from "../../core/diagnostics/diagnostic";
import { entryOfRepo, summariesOfNamespace } from "../../core/entry/catalog";
import { addBareVersion } from "../../core/entry/edit";
import type { Entry } from "../../core/entry/entry";
import { idOf } from "../../core/formats/id";
import { unpublishedPatches } from "../../core/formats/patches";
import { originHint, parseRepoUrl, sameRepo, urlFault } from "../../core/formats/repo-url";
import { tagOf } from "../../core/formats/version";
import type { Evidence } from "../../core/rules/evidence";
import { immutableVersion } from "../../core/rules/history";
import { idsFor } from "../../core/rules/ownership";
import { checkRelease, type Release, readRelease, validRelease } from "../../core/rules/release";
import { count } from "../../core/text/text";
import { tally } from "../../cpp/api/compare/bump";
import { apiReader } from "../../cpp/api/reader";
import type { Context } from "../../io/context";
import { profileOfRelease } from "../../project/store/reading/reader";
import { identify, withRename } from "../../registry/evidence/repository";
import { nameToGive } from "../../registry/origin";
import { withTarget } from "../../registry/submit/deliver";
import { UpstreamOpener } from "../../registry/upstreams";
import { checkOtherBindings, inOwnRegistry } from "../own-registry";
import { warnOfDroppedSuffix } from "../upstream-scripts";
import { checkApi } from "./api-check";
import { findPreviousEntry } from "./lineage";
import { manifestAtTag, readLocalTag } from "./local-tag";
import { planPublication, planRow } from "./plan";
import { checkPredictedBuild } from "./predict-build";
import type { Publication, PublishOptions, Run } from "./propose";
import { propose } from "./propose";
import { finishPublished } from "./published";
import { offerRetag } from "./retag";
import { readTaggedCommit, type TaggedCommit } from "./tagged-commit";

type RunWithoutTag = Omit<Run, "taggedCommit">;

/** Whether the verdict can depend on what only the API knows. Otherwise a dry run spends no quota. */
function needsIdentity(
  { target, taggedCommit, options }: Run,
  { manifest }: Release,
  previous: Entry | undefined,
): boolean {
  const { registry } = target;
  if (registry.policy.pinIds || previous?.repo.id !== undefined || !sameRepo(manifest.repository, taggedCommit.url))
    return true;
  if ("folder" in target) return false;
  return !options.dryRun || (!previous && summariesOfNamespace(registry, manifest.namespace).length > 0);
}

/** A lenient registry takes any tag of a repository that it lists, with its faults as warnings. */
async function publishBare(run: Run, listed: Entry): Promise<Publication> {
  const { context, target, taggedCommit, options } = run;
  const { version, snapshot } = taggedCommit;
  const entry = addBareVersion(listed, version, snapshot, options.notes);
  const proposal = planRow(target.registry, entry, { kind: "add", version, notes: options.notes });
  const identity = listed.repo.id === undefined ? undefined : await identify(context, listed.repo.url);
  return { id: idOf(listed), version, commit: snapshot.commit, delivery: await propose(run, proposal, identity, []) };
}

/** Origin may be an old address, or differ in case; the manifest's spelling is the author's own. */
function addressOf({ url, refs }: Run["taggedCommit"], { manifest }: Release, identity: Evidence["identity"]): string {
  const stated = parseRepoUrl(manifest.repository);
  const names = [url, withRename(refs, url, identity).redirectedTo];
  return stated?.kind === "github" && names.some((name) => name && sameRepo(name, stated.url)) ? stated.url : url;
}

/** Which repository a release is of, and the entry that it continues. */
interface Lineage {
  url: string;
  identity: Evidence["identity"];
  previous?: Entry;
}

function failRules({ target, upstreams }: RunWithoutTag, { version, snapshot, url }: TaggedCommit): never {
  throw new Failure(checkRelease(snapshot, { version, repoUrl: url }, target.registry, upstreams));
}

function requireAllowedAddress({ target: { registry } }: RunWithoutTag, { url, remote }: TaggedCommit): void {
  const fault = urlFault(url, registry.urlPolicy);
  if (fault) fail("repo-url-invalid", `${remote}, ${url}, ${fault}.`, originHint(registry.urlPolicy, remote));
}

function requirePushedTag(start: RunWithoutTag, taggedCommit: TaggedCommit): Run {
  const { version, snapshot, refs } = taggedCommit;
  const isPushed = !(refs instanceof Failure) && refs.tags.get(tagOf(version)) === snapshot.commit;
  return isPushed ? { ...start, taggedCommit: { ...taggedCommit, refs } } : failRules(start, taggedCommit);
}

async function findLineage(run: Run, release: Release, listed: Entry | undefined): Promise<Lineage> {
  const { context, target, upstreams, taggedCommit, options } = run;
  const { version, snapshot, refs } = taggedCommit;
  const identity = needsIdentity(run, release, listed) ? await identify(context, taggedCommit.url) : undefined;
  // The pull request would meet the same limit.
  if (identity instanceof Failure && identity.has("rate-limited") && "source" in target && !options.dryRun)
    throw identity;
  const url = addressOf(taggedCommit, release, identity);
  const previous = await findPreviousEntry(context, target.registry, { id: release.id, url, refs }).catch(
    (thrown: unknown) => {
      context.report.addAll(checkRelease(snapshot, { version, repoUrl: url }, target.registry, upstreams));
      throw thrown;
    },
  );
  return { url, identity, previous };
}

function logChecks({ context: { log }, taggedCommit, options }: Run, release: Release, isNewPackage: boolean): void {
  const { id, manifest, headers, dependencies } = release;
  const contents = `${count(headers.length, "header")}, ${count(dependencies.length, "dependency", "dependencies")}`;
  if (!options.isManifestChecked)
    log.done(`vix.json is valid: ${id}, ${manifest.type}, ${manifest.license}, ${contents}`);
  log.done(isNewPackage ? `${id} is a new package` : `${taggedCommit.version} is new to the registry`);
}

/** The ids that the entry records of its repository, where the registry or the entry asks for them. */
function pinnedIds(
  { context, target }: Run,
  { url, identity, previous }: Lineage,
): ReturnType<typeof idsFor> | undefined {
  if (!target.registry.policy.pinIds && previous?.repo.id === undefined) return undefined;
  if (identity instanceof Failure) context.log.info(`GitHub's ids are left to the indexer. ${identity.message}`);
  return idsFor(url, identity);
}

async function predictBuildOf({ context, upstreams, taggedCommit }: Run, release: Release): Promise<Diagnostic[]> {
  const profile = await (taggedCommit.ahead?.profile ?? profileOfRelease(context, release, taggedCommit.contents));
  return checkPredictedBuild(context, upstreams.view, release, profile);
}

async function publishRelease(run: Run, release: Release, lineage: Lineage, isValid: boolean): Promise<Publication> {
  const { context, target, upstreams, taggedCommit, options } = run;
  const { version, snapshot, refs, ahead } = taggedCommit;
  const { url, identity, previous } = lineage;
  context.report.addAll(checkOtherBindings(taggedCommit.root, release, upstreams));
  const api = await checkApi(context, taggedCommit, release, previous, ahead?.comparison);
  const proposal = planPublication(target.registry, {
    release,
    repo: { url, defaultBranch: refs.defaultBranch },
    previous,
    api,
    notes: options.notes,
    identity: pinnedIds(run, lineage),
  });
  if (!hasLevel("error", checkRelease(snapshot, { id: release.id, version, repoUrl: url }))) {
    logChecks(run, release, !previous);
    if (api && !api.broken) context.log.done(`The API since ${api.from}: ${tally(api)}`);
  }
  const delivery = await propose(run, proposal, identity, isValid ? await predictBuildOf(run, release) : []);
  return { id: release.id, version, commit: snapshot.commit, release, delivery };
}

async function publishTo(start: RunWithoutTag, taggedCommit: TaggedCommit): Promise<Publication> {
  const { context, target } = start;
  const { version, snapshot, url } = taggedCommit;
  requireAllowedAddress(start, taggedCommit);
  const run = requirePushedTag(start, taggedCommit);
  warnOfDroppedSuffix(context, target.registry, url, version);

  // Many versions were indexed from their tags alone, with manifests that cannot be read as a release.
  const read = attempt(() => readRelease(snapshot, version));
  const release = read instanceof Failure ? undefined : read;
  const listed = entryOfRepo(target.registry, url);
  const lineage = release ? await findLineage(run, release, listed) : { url, identity: undefined, previous: listed };
  const { previous } = lineage;
  const row = previous?.versions[version];
  if (previous && row?.commit === snapshot.commit) return finishPublished(run, previous, row);
  if (release && row) throw new Failure([immutableVersion(release.id, version, row.commit, snapshot.commit)]);

  context.report.addAll(unpublishedPatches(snapshot.manifest));
  const isValid = Boolean(release && validRelease(snapshot, { id: release.id, version, repoUrl: lineage.url }));
  if (listed && !row && !isValid && target.registry.policy.manifests === "lenient") return publishBare(run, listed);
  return release ? publishRelease(run, release, lineage, isValid) : failRules(start, taggedCommit);
}

export async function publish(outer: Context, options: PublishOptions): Promise<Publication> {
  apiReader.prepare();
  const localTag = await readLocalTag(outer, options.version);
  const context = inOwnRegistry(outer, [await manifestAtTag(outer, localTag), localTag.clone]);
  const opener = new UpstreamOpener(context).prefetch();
  return withTarget(context, options, async (pending) => {
    const taggedCommit = await readTaggedCommit(context, localTag, async () => (await pending).registry.allowsPrivate);
    const target = await pending;
    const upstreams = await opener.open(target.registry);
    const published = await publishTo({ context, target, upstreams, options }, taggedCommit).catch(
      async (thrown: unknown) => {
        throw await offerRetag(context, target.registry, taggedCommit, asFailure(thrown));
      },
    );
    return { ...published, registry: nameToGive(context.settings.registry) };
  });
}

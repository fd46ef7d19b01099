// Everything that can be said of a release before it has a tag.

import type { Diagnostic } from "../core/diagnostics/diagnostic";
import {
  asFailure,
  attempt,
  error,
  Failure,
  fail,
  hasLevel,
  orThrow,
  warning,
  withLevel,
} from "../core/diagnostics/diagnostic";
import { MANIFEST_FILE } from "../core/formats/manifest";
import { unpublishedPatches } from "../core/formats/patches";
import { GITHUB, originHint, sameRepo, urlFault } from "../core/formats/repo-url";
import { isVersion } from "../core/formats/version";
import { isObject, parseJson } from "../core/json/json";
import type { Snapshot } from "../core/package/snapshot";
import { judgeChanges } from "../core/rules/judge";
import type { Release } from "../core/rules/release";
import { checkRelease, readRelease } from "../core/rules/release";
import type { Upstreams } from "../core/rules/upstream";
import type { ProfileWithNeeds } from "../cpp/usage/needs";
import { filesToProfile, type Profile } from "../cpp/usage/profile";
import type { Context } from "../io/context";
import { temporaryFolder } from "../io/files/temporary";
import { readFiles, readSnapshot } from "../io/git/objects";
import { commandToTrack } from "../io/git/track-command";
import { commitWorkTree } from "../io/git/work-tree-commit";
import { profileOfRelease } from "../project/store/reading/reader";
import { askRefs } from "../registry/evidence/repository";
import { openFreshIndex } from "../registry/local/open";
import type { Registry } from "../registry/registry";
import { type OpenUpstreams, UpstreamOpener } from "../registry/upstreams";
import type { Verified } from "../verify/verify-release";
import { untrackedInclude, verifyRelease } from "../verify/verify-release";
import { type Clone, checkEnclosed, openClone } from "./clone";
import { checkOtherBindings, inOwnRegistry } from "./own-registry";
import { checkApi } from "./publish/api-check";
import { findPreviousEntry } from "./publish/lineage";
import { planPublication } from "./publish/plan";
import { checkPredictedBuild, suggestPackages } from "./publish/predict-build";
import { forAuthor } from "./publish/propose";
import { readCommit } from "./publish/tagged-commit";

export interface CheckOptions {
  build: boolean;
  withDependents: boolean;
  /** To check in place of the work tree. */
  commit?: string;
  /** The files that a release is about to change, as they will be. */
  replaced?: ReadonlyMap<string, Uint8Array>;
  /** The caller has compared the API already. */
  skipsApi?: boolean;
}

export interface Checked extends Partial<Verified> {
  id: string;
  version: string;
  /** False also where a build was asked for, and could only have failed. */
  built: boolean;
}

const WITHOUT_REMOTE = `Set "repository" in ${MANIFEST_FILE} to an address such as ${GITHUB}/OWNER/REPO.`;

async function versionOf(context: Context, clone: Clone, snapshot: Snapshot): Promise<string> {
  if (!snapshot.manifest) {
    const add = await commandToTrack(context, clone.root, MANIFEST_FILE);
    const hint = clone.manifest ? add : `To write one, and add it: vix-publish init && ${add}`;
    fail("manifest-missing", `Git tracks no ${MANIFEST_FILE} in the repository's root.`, hint);
  }
  const { value } = parseJson(snapshot.manifest, MANIFEST_FILE);
  // A malformed version is reported with the other fields.
  return isObject(value) && isVersion(`${value.version}`) ? `${value.version}` : "0.0.0";
}

/** Only warns without one, since a package with no dependencies can still be checked. */
async function openRegistry(context: Context): Promise<Registry | undefined> {
  const registry = await openFreshIndex(context).catch(asFailure);
  if (!(registry instanceof Failure)) return registry;
  const message = `The registry's rules were not checked. ${registry.message}`;
  context.report.add(warning("unchecked", message, "Run `vix-publish registry sync` when you can, and check again."));
  return undefined;
}

/** Whether the registry would take the id from this repository. What only needs a maintainer is no fault. */
async function checkClaimToId(
  context: Context,
  registry: Registry,
  upstreams: Upstreams,
  release: Release,
  url: string,
): Promise<Diagnostic[]> {
  const { id, version } = release;
  const own = registry.entry(id);
  if (own && !own.movedTo && sameRepo(own.repo.url, url)) return [];
  const asked = own && (await askRefs(context, url, registry));
  const refs = asked && !(asked instanceof Failure) ? asked : { tags: new Map(), tagObjects: new Map() };
  const previous = await findPreviousEntry(context, registry, { id, url, refs }).catch(asFailure);
  if (previous instanceof Failure) return previous.diagnostics;
  if (previous) return [];
  // The claim does not depend on the commit, and an entry has no room for the id of a SHA-256 one.
  const snapshot = { ...release.snapshot, commit: release.snapshot.commit.slice(0, 40) };
  const { edits } = planPublication(registry, { release: { ...release, snapshot }, repo: { url } });
  const findings = judgeChanges(edits, registry, upstreams).map((finding) => forAuthor(finding, `${id}@${version}`));
  return findings.flatMap((one) =>
    one.code === "unchecked" ? [] : withLevel(one.level === "error" ? "error" : "warning", [one]),
  );
}

/** The files that are checked, as a commit in a scratch repository. */
interface Subject {
  context: Context;
  clone: Clone;
  scratch: string;
  snapshot: Snapshot;
  version: string;
  registry?: Registry;
}

interface CheckedManifest {
  release: Release;
  url: string;
  upstreams?: OpenUpstreams;
  isValid: boolean;
}

/** Whether the registry takes the repository's address. */
function checkAddress({ context, clone: { remote }, registry }: Subject, url: string | undefined): boolean {
  const fault = url && registry && urlFault(url, registry.urlPolicy);
  if (!fault) return true;
  const hint = remote ? originHint(registry.urlPolicy, remote.name) : WITHOUT_REMOTE;
  context.report.add(error("repo-url-invalid", `${url} ${fault}.`, hint));
  return false;
}

/** Fails where a dependency would come from the wrong registry: the build would run the CMake of a stranger. */
function requireDependencySources({ context, clone }: Subject, release: Release, upstreams: OpenUpstreams): void {
  orThrow(upstreams.failureFor(release.dependencies.map(({ id }) => id)));
  const unshared = checkOtherBindings(clone.root, release, upstreams);
  if (hasLevel("error", unshared)) throw new Failure(unshared);
  context.report.addAll(unshared);
}

function stopsBuild({ code }: Diagnostic): boolean {
  return code.startsWith("dependency-") || code === "headers-missing";
}

/** Reports every fault of the manifest, and fails if one of them leaves nothing to build. */
async function checkManifest(subject: Subject, opener: UpstreamOpener): Promise<CheckedManifest> {
  const { context, clone, snapshot, version, registry } = subject;
  const { report, log, settings } = context;
  const read = attempt(() => readRelease(snapshot, version));
  const release = read instanceof Failure ? undefined : read;
  const url = clone.remote?.url ?? release?.manifest.repository;
  // First, since the other hints would have the author write this address into vix.json.
  const isAddressValid = checkAddress(subject, url);
  const upstreams = registry && (await opener.open(registry));
  if (upstreams && release) requireDependencySources(subject, release, upstreams);
  const findings = checkRelease(snapshot, { version, repoUrl: url }, registry, upstreams);
  report.addAll([...checkEnclosed(clone.root, settings.cwd), ...findings, ...unpublishedPatches(snapshot.manifest)]);
  if (!release || !url || findings.some(stopsBuild)) throw new Failure([]);
  const isValid = isAddressValid && !hasLevel("error", findings);
  if (isValid) log.done(`vix.json is valid: ${release.id} ${version}`);
  return { release, url, upstreams, isValid };
}

function predictionToReport(predicted: readonly Diagnostic[], willBuild: boolean): Diagnostic[] {
  // Where the compiler is asked, a guess of what it will say adds nothing.
  const wanted = predicted.filter(({ code }) => !willBuild || code !== "header-missing");
  // A consumer will not have what is not declared, whatever this machine has.
  return wanted.flatMap((one) => withLevel(one.code === "dependency-undeclared" ? "error" : one.level, [one]));
}

/** A build finds these itself. */
async function untrackedIncludes({ context, clone: { root } }: Subject, profile: Profile): Promise<Diagnostic[]> {
  const certain = profile.isCompiled ? [] : profile.foreignIncludes.filter((include) => include.certain);
  const found = await Promise.all(certain.map((include) => untrackedInclude(context, { root }, profile, include)));
  return found.flatMap((one) => one ?? []);
}

/** Only advice, so there is none where a registry or a git library cannot be read. */
async function packagesToSuggest(
  context: Context,
  { release, upstreams }: CheckedManifest,
  profile: ProfileWithNeeds,
): Promise<Map<string, Diagnostic>> {
  const found = upstreams && (await suggestPackages(context, upstreams.view, release, profile).catch(asFailure));
  return found instanceof Map ? found : new Map();
}

async function compareApi(subject: Subject, { release, url }: CheckedManifest): Promise<void> {
  const { context, clone, scratch, snapshot, version, registry } = subject;
  const entry = registry?.entry(release.id);
  const parsed = await readCommit(context, scratch, snapshot.commit, version);
  await checkApi(
    context,
    { root: clone.root, url, ...parsed, isTagged: false },
    { ...release, snapshot: parsed.snapshot },
    entry?.versions[version] ? undefined : entry,
  );
}

/** Checks the current contents of the files that git tracks. */
export async function check(outer: Context, options: CheckOptions): Promise<Checked> {
  const clone = await openClone(outer);
  const { root } = clone;
  const context = inOwnRegistry(outer, [clone]);
  const { report, log, settings } = context;
  if (clone.format === "sha256") log.info("This is a SHA-256 repository. It can be checked, but not published");
  const opener = new UpstreamOpener(context, settings.registry, openFreshIndex).prefetch();
  using scratch = temporaryFolder();
  const [commit, registry] = await Promise.all([
    commitWorkTree(context, root, scratch.path, { base: options.commit, replaced: options.replaced }),
    openRegistry(context),
  ]);
  const snapshot = await readSnapshot(context, scratch.path, commit);
  const version = await versionOf(context, clone, snapshot);
  const subject = { context, clone, scratch: scratch.path, snapshot, version, registry };
  const checked = await checkManifest(subject, opener);
  const { release, url, upstreams, isValid } = checked;

  const contents = await readFiles(context, scratch.path, filesToProfile(snapshot.files));
  const profile = await profileOfRelease(context, release, contents);
  const predicted = await checkPredictedBuild(context, upstreams?.view, release, profile, { isTagged: false });
  // A build would stop at what is not declared, and only say so again.
  const lacksDependency = predicted.some(({ code }) => code === "dependency-undeclared");
  const willBuild = options.build && !lacksDependency;
  const suggest = (): Promise<Map<string, Diagnostic>> => packagesToSuggest(context, checked, profile);
  report.addAll(predictionToReport(predicted, willBuild));
  if (lacksDependency) report.addAll([...(await suggest()).values()]);
  if (registry && upstreams && isValid) report.addAll(await checkClaimToId(context, registry, upstreams, release, url));
  // What is known already need not wait for the build.
  log.tell(report.diagnostics);

  if (!willBuild) report.addAll(await untrackedIncludes(subject, profile));
  const candidate = { id: release.id, version, commit, repo: url, source: scratch.path };
  const verifyOptions = { root, withDependents: options.withDependents, suggestPackages: suggest };
  const [verified] = await Promise.all([
    willBuild ? verifyRelease(context, candidate, verifyOptions) : undefined,
    options.skipsApi ? undefined : compareApi(subject, checked),
  ]);
  return { id: release.id, version, built: willBuild, ...(options.build && { headers: 0 }), ...verified };
}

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
import { filesToProfile } from "../cpp/usage/profile";
import type { Context } from "../io/context";
import { temporaryFolder } from "../io/files/temporary";
import { readFiles, readSnapshot } from "../io/git/objects";
import { pathToType } from "../io/git/path-to-type";
import { commitWorkTree } from "../io/git/work-tree-commit";
import { profileOfRelease } from "../project/store/reading/reader";
import { askRefs } from "../registry/evidence/repository";
import { openFreshIndex } from "../registry/local/open";
import type { Registry } from "../registry/registry";
import { UpstreamOpener } from "../registry/upstreams";
import type { Verified } from "../verify/verify-release";
import { untrackedInclude, verifyRelease } from "../verify/verify-release";
import { type Clone, checkEnclosed, openClone } from "./clone";
import { checkOtherBindings, inOwnRegistry } from "./own-registry";
import { checkApi } from "./publish/api-check";
import { findPreviousEntry } from "./publish/lineage";
import { planPublication } from "./publish/plan";
import { checkPredictedBuild } from "./publish/predict-build";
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
}

const WITHOUT_REMOTE = `Set "repository" in ${MANIFEST_FILE} to an address such as ${GITHUB}/OWNER/REPO.`;

function versionOf({ settings }: Context, clone: Clone, snapshot: Snapshot): string {
  if (!snapshot.manifest) {
    const add = `git add --force ${pathToType(settings.cwd, clone.root, MANIFEST_FILE)}`;
    const hint = clone.manifest ? add : `To write one, and add it: vix-publish init && ${add}`;
    fail("manifest-missing", `Git tracks no ${MANIFEST_FILE} in the repository's root.`, hint);
  }
  const { value } = parseJson(snapshot.manifest, MANIFEST_FILE);
  // A malformed version is reported with the other fields.
  return isObject(value) && isVersion(`${value.version}`) ? `${value.version}` : "0.0.0";
}

/** A package without dependencies can be checked with no registry at hand. */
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

/** Checks the current contents of the files that git tracks. */
export async function check(outer: Context, options: CheckOptions): Promise<Checked> {
  const clone = await openClone(outer);
  const { root, remote } = clone;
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
  const version = versionOf(context, clone, snapshot);
  const release = attempt(() => readRelease(snapshot, version));
  const url = remote?.url ?? (release instanceof Failure ? undefined : release.manifest.repository);
  // Told first, since the other hints would have the author write this address into vix.json.
  const fault = url && registry && urlFault(url, registry.urlPolicy);
  if (fault) {
    const hint = remote ? originHint(registry.urlPolicy, remote.name) : WITHOUT_REMOTE;
    report.add(error("repo-url-invalid", `${url} ${fault}.`, hint));
  }
  const upstreams = registry && (await opener.open(registry));
  if (upstreams && !(release instanceof Failure)) {
    orThrow(upstreams.failureFor(release.dependencies.map(({ id }) => id)));
    const unshared = checkOtherBindings(root, release, upstreams);
    // The build would run the CMake of whoever has that id upstream.
    if (hasLevel("error", unshared)) throw new Failure(unshared);
    report.addAll(unshared);
  }
  const findings = checkRelease(snapshot, { version, repoUrl: url }, registry, upstreams);
  report.addAll([...checkEnclosed(root, settings.cwd), ...findings]);
  report.addAll(unpublishedPatches(snapshot.manifest));
  const stopsBuild = ({ code }: Diagnostic): boolean => code.startsWith("dependency-") || code === "headers-missing";
  if (release instanceof Failure || !url || findings.some(stopsBuild)) throw new Failure([]);
  const { id } = release;
  const isValid = !fault && !hasLevel("error", findings);
  if (isValid) log.done(`vix.json is valid: ${id} ${version}`);

  const contents = await readFiles(context, scratch.path, filesToProfile(snapshot.files));
  const profile = await profileOfRelease(context, release, contents);
  // A consumer will not have what is not declared, whatever this machine has.
  const foreseen = await checkPredictedBuild(context, upstreams?.view, release, profile);
  // Where the compiler is asked, a guess of what it will say adds nothing.
  const prediction = foreseen.filter(({ code }) => !options.build || code !== "header-missing");
  report.addAll(
    prediction.flatMap((one) => withLevel(one.code === "dependency-undeclared" ? "error" : one.level, [one])),
  );
  if (registry && upstreams && isValid) report.addAll(await checkClaimToId(context, registry, upstreams, release, url));
  const entry = registry?.entry(id);
  const compareApi = async (): Promise<void> => {
    const parsed = await readCommit(context, scratch.path, commit, version);
    await checkApi(
      context,
      { root, url, ...parsed, isTagged: false },
      { ...release, snapshot: parsed.snapshot },
      entry?.versions[version] ? undefined : entry,
    );
  };
  // What is known already need not wait for the build.
  log.tell(report.diagnostics);
  const candidate = { id, version, commit, repo: url, source: scratch.path };
  if (!options.build && !profile.isCompiled)
    report.addAll(
      profile.foreignIncludes.flatMap(
        (include) => (include.certain && untrackedInclude({ root, cwd: settings.cwd }, profile, include)) || [],
      ),
    );
  const [verified] = await Promise.all([
    options.build ? verifyRelease(context, candidate, { root, withDependents: options.withDependents }) : undefined,
    options.skipsApi ? undefined : compareApi(),
  ]);
  return { id, version, ...verified };
}

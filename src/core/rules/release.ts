// The rules for a release's manifest and files.

import { readGitLibraries } from "../app/git-libraries";
import { attempt, type Diagnostic, error, Failure, fail, firstFew, hasLevel, warning } from "../diagnostics/diagnostic";
import { authorsHaveTo } from "../diagnostics/package-faults";
import type { Catalog } from "../entry/catalog";
import { availableVersions, type Entry } from "../entry/entry";
import { type Dependency, readDependencies } from "../formats/dependencies";
import { idOf } from "../formats/id";
import {
  includeRoots,
  LIBRARY_TYPES,
  MANIFEST_FILE,
  type Manifest,
  ManifestSchema,
  malformedFields,
} from "../formats/manifest";
import { nestedAddressFault, parseRepoUrl, sameRepo, withoutCredentials } from "../formats/repo-url";
import { isVersion, matcherOf, tagOf } from "../formats/version";
import { asWritten, checkPortable, isObject, type JsonDocument, parseJson, placeIn } from "../json/json";
import { checkShape, requireShape } from "../json/shape";
import { type Header, publicHeaders, type Snapshot, type TreeFile } from "../package/snapshot";
import { inFolder } from "../text/paths";
import { caseClashes, isDeviceName } from "../text/safe-path";
import { listSome, quote, shellWord } from "../text/text";
import { checkLicense } from "./license";
import { checkNoteExtension } from "./note-extension";
import { checkPlaceholders } from "./placeholders";
import { explainAbsence, holding, NO_UPSTREAMS, type Upstreams, upstreamUnread } from "./upstream";
import { checkVixCompatibility } from "./vix-compatibility";

/** What someone claims: that this version of this repository is a package. */
export interface Claim {
  version: string;
  /** Absent for a clone with no origin. */
  repoUrl?: string;
  /** Where an entry already says which package it is. */
  id?: string;
}

/** A tagged tree whose manifest is well formed. */
export interface Release {
  id: string;
  version: string;
  snapshot: Snapshot;
  manifest: Manifest;
  dependencies: Dependency[];
  headers: Header[];
}

function manifestOf(snapshot: Snapshot, version: string): JsonDocument {
  if (snapshot.manifest) return parseJson(snapshot.manifest, MANIFEST_FILE);
  const hint = "Commit one, and tag a new version. To write it, if there is none yet: vix-publish init";
  return fail("manifest-missing", `The tag ${tagOf(version)} has no ${MANIFEST_FILE} in its root.`, hint);
}

export function readRelease(snapshot: Snapshot, version: string): Release {
  const document = requireShape(ManifestSchema, manifestOf(snapshot, version));
  const manifest = asWritten(document.value);
  const headers = publicHeaders(snapshot, includeRoots(manifest));
  return { id: idOf(manifest), version, snapshot, manifest, dependencies: readDependencies(document), headers };
}

/** The release, if its manifest has no fault of its own. Only such a one is trusted to describe a package. */
export function validRelease(snapshot: Snapshot, claim: Claim): Release | undefined {
  // A fault inside the note stops a new release. One that is published keeps the rest of what its manifest says.
  const faults = checkRelease(snapshot, claim).filter(({ path }) => !path?.startsWith("extensions.note."));
  return hasLevel("error", faults) ? undefined : readRelease(snapshot, claim.version);
}

/**
 * Every publish check on a tagged tree; without a catalog, those that need no registry. A malformed field hides only
 * the checks that need it, so that one new tag can fix everything.
 */
export function checkRelease(
  snapshot: Snapshot,
  claim: Claim,
  catalog?: Catalog,
  upstreams = NO_UPSTREAMS,
): Diagnostic[] {
  const document = attempt(() => manifestOf(snapshot, claim.version));
  if (document instanceof Failure) return document.diagnostics;
  const placeholders = checkPlaceholders(document);
  const malformed = checkShape(ManifestSchema, document).filter(
    ({ path }) => !placeholders.some((placeholder) => placeholder.level === "error" && placeholder.path === path),
  );
  if (!isObject(document.value)) return malformed;

  const faults = [...placeholders, ...malformed].filter(({ level }) => level === "error");
  const unusable = new Set([...malformedFields(document.value), ...faults.map(({ path }) => path?.split(/[.[]/)[0])]);
  const value = Object.fromEntries(Object.entries(document.value).filter(([key]) => !unusable.has(key)));
  const valid: ValidFields = { ...document, value };
  const findings = [
    ...checkPortable(document),
    ...placeholders,
    ...malformed,
    ...checkClaim(valid, claim),
    ...checkLicense(valid, snapshot),
    ...(unusable.has("include") || unusable.has("includes") ? [] : checkHeaders(valid, snapshot)),
    ...checkNoteExtension(valid, snapshot),
    ...checkDependencies(valid, catalog, upstreams),
    ...checkGitLibraries(valid, claim, catalog),
    ...caseClashes(snapshot.files.map(({ path }) => path))
      .slice(0, 5)
      .map((paths) => ({ ...caseClash(paths), hint: "Rename one of them." })),
    ...checkWindowsNames(snapshot),
  ];
  return hasLevel("error", findings) ? findings : [...findings, ...checkVixCompatibility(valid, snapshot)];
}

export function caseClash(paths: readonly string[]): Diagnostic {
  return warning(
    "case-clash",
    `${listSome(paths)} are one file on Windows and macOS.`,
    authorsHaveTo("rename one of them."),
  );
}

function isUnstorableOnWindows(name: string): boolean {
  const stem = (name.split(".")[0] ?? "").trimEnd();
  return /[<>:"\\|?*\p{Cc}]|[. ]$/u.test(name) || isDeviceName(stem) || /^con(in|out)\$$/i.test(stem);
}

function* checkWindowsNames({ files }: Snapshot): Iterable<Diagnostic> {
  const paths = files.map(({ path }) => path).filter((path) => path.split("/").some(isUnstorableOnWindows));
  if (paths.length === 0) return;
  const message = `Windows cannot store ${listSome(paths.map(quote))}, so the package cannot be installed there.`;
  const hint =
    'Rename it. A name there has none of < > : " \\ | ? *, ends in no dot or space, and is not CON, PRN, AUX, NUL, COM1 to 9 or LPT1 to 9, with any extension.';
  yield warning("name-unportable", message, hint, { file: paths[0] });
}

/** A manifest without its malformed fields. */
export type ValidFields = JsonDocument<Partial<Manifest>>;

function* checkClaim(document: ValidFields, claim: Claim): Iterable<Diagnostic> {
  const { namespace, name, version, repository } = document.value;
  if (claim.id && namespace && name && idOf({ namespace, name }) !== claim.id) {
    const message = `The manifest is that of ${namespace}/${name}, not of ${claim.id}.`;
    yield error("id-mismatch", message, "Publish it under the manifest's id.", placeIn(document, "name"));
  }
  if (version && isVersion(version) && version !== claim.version) {
    const message = `The manifest says version ${version}, but the tag is ${tagOf(claim.version)}.`;
    const hint = "A tag keeps the vix.json that it was made with. To make the next version: vix-publish release";
    yield error("version-mismatch", message, hint, placeIn(document, "version"));
  }
  if (repository && claim.repoUrl && !sameRepo(repository, claim.repoUrl)) {
    const message = `The manifest names ${quote(withoutCredentials(repository))}, but the repository is ${claim.repoUrl}.`;
    const stated = parseRepoUrl(repository)?.url;
    const ofFork =
      stated && `If this is a fork of that package, run \`git remote add upstream ${shellWord(stated)}\`. If not, set`;
    const hint = `${ofFork ?? "Set"} "repository" to ${quote(parseRepoUrl(claim.repoUrl)?.url)}. A tag that is pushed keeps the old value, so release a new version.`;
    yield error("repository-mismatch", message, hint, placeIn(document, "repository"));
  }
}

function* checkHeaders(document: ValidFields, snapshot: Snapshot): Iterable<Diagnostic> {
  const roots = includeRoots(document.value);
  const isLibrary = LIBRARY_TYPES.some((type) => type === document.value.type);
  if (!isLibrary || publicHeaders(snapshot, roots).length > 0) return;
  // The CMake of a compiled package runs, and may make every header from a template.
  const isTemplate = ({ path }: TreeFile): boolean =>
    /\.h(pp|h|xx)?\.(in|cmake)$/i.test(path) && roots.some((root) => path.startsWith(inFolder(root, "")));
  if (document.value.type !== "header-only" && snapshot.files.some(isTemplate)) return;
  const message = `The package has no public header under ${listSome(roots.map(quote))}.`;
  const hint = 'Commit the headers, or set "include" to the folder that holds them.';
  yield error("headers-missing", message, hint, placeIn(document, "include"));
}

function lookUp(id: string, own: Catalog, upstreams: Upstreams): Entry | Failure | undefined {
  const catalog = upstreams.of(id)?.catalog ?? own;
  return catalog instanceof Failure ? catalog : catalog.entry(id);
}

export function isAvailable({ id, range }: Dependency, catalog: Catalog, upstreams: Upstreams): boolean {
  const entry = lookUp(id, catalog, upstreams);
  return (
    entry !== undefined && !(entry instanceof Failure) && availableVersions(entry).findLastIndex(matcherOf(range)) >= 0
  );
}

export function unavailable({ id, range }: Dependency): Diagnostic {
  return error("dependency-unavailable", `No version of ${id} satisfies ${range}.`, "Publish it first.");
}

/** What a tag depends on, without any check of the rest of it. Nothing where its manifest is malformed. */
export function dependenciesOf({ manifest }: Pick<Snapshot, "manifest">): Dependency[] {
  const read =
    manifest && attempt(() => readDependencies(requireShape(ManifestSchema, parseJson(manifest, MANIFEST_FILE))));
  return !read || read instanceof Failure ? [] : read;
}

function checkDependencies(document: ValidFields, catalog: Catalog | undefined, above: Upstreams): Diagnostic[] {
  const dependencies = attempt(() => readDependencies(document));
  if (dependencies instanceof Failure) return dependencies.diagnostics;
  const { namespace = "", name = "" } = document.value;
  const upstreams = holding(above, [namespace]);
  const isSelf = ({ id }: Dependency): boolean => id === idOf({ namespace, name });
  const faulty = dependencies.filter(
    (dependency) => isSelf(dependency) || (catalog && !isAvailable(dependency, catalog, upstreams)),
  );
  return firstFew(faulty, (dependency) => {
    const { id, path } = dependency;
    const place = placeIn(document, ...path);
    if (isSelf(dependency) || !catalog)
      return error("dependency-invalid", `${id} depends on itself.`, "Remove the dependency.", place);
    const entry = lookUp(id, catalog, upstreams);
    if (entry instanceof Failure) return upstreamUnread(`The dependency ${id}`, entry, place);
    if (!entry) return { ...unavailable(dependency), ...explainAbsence(id, catalog, upstreams), ...place };
    const hint = `Publish it first, or choose from: ${listSome(availableVersions(entry).toReversed())}.`;
    return { ...unavailable(dependency), hint, ...place };
  });
}

/** Installing would leave out each of these, so the author hears of it while it can be fixed. */
function checkGitLibraries(document: ValidFields, claim: Claim, catalog: Catalog | undefined): Diagnostic[] {
  const { libraries, faults } = readGitLibraries(document);
  const holder = claim.repoUrl ?? document.value.repository ?? "";
  const refused = libraries.flatMap(({ name, url, place }) => {
    const fault = nestedAddressFault(url, holder, catalog?.urlPolicy.anyHost ?? true);
    const message = `The package's users would not get the git library ${name}. ${fault}`;
    const hint = `Set "url" to its public address, such as ${parseRepoUrl(url)?.slug ? parseRepoUrl(url)?.url : "https://github.com/OWNER/REPO"}`;
    return fault ? error("dependency-invalid", message, hint, place) : [];
  });
  return [...faults, ...firstFew(refused, (fault) => fault)];
}

import { attempt, type Diagnostic, error, Failure, fail, warning } from "../diagnostics/diagnostic";
import { type Catalog, suggestId } from "../entry/catalog";
import { availableVersions } from "../entry/entry";
import { type Dependency, readDependencies } from "../formats/dependencies";
import { idOf } from "../formats/id";
import {
  includeRoots,
  LIBRARY_TYPES,
  MANIFEST_FILE,
  type Manifest,
  ManifestSchema,
  PLACEHOLDERS,
} from "../formats/manifest";
import { parseRepoUrl, sameRepo, withoutCredentials } from "../formats/repo-url";
import { isVersion, satisfies, tagOf } from "../formats/version";
import { checkPortable, isObject, type JsonDocument, type JsonPath, parseJson, placeIn } from "../json/json";
import { checkShape, requireShape } from "../json/shape";
import { type Header, isLicenseFile, publicHeaders, type Snapshot } from "../package/snapshot";
import { caseClashes } from "../text/safe-path";
import { listSome, quote } from "../text/text";

/** What someone claims: that this version of this repository is a package. */
export interface Claim {
  version: string;
  repoUrl: string;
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
  const hint = "Run `vix-publish registry init`, commit the file, and tag a new version.";
  return fail("manifest-missing", `The tag ${tagOf(version)} has no ${MANIFEST_FILE} in its root.`, hint);
}

export function readRelease(snapshot: Snapshot, version: string): Release {
  const document = requireShape(ManifestSchema, manifestOf(snapshot, version));
  const manifest = document.value;
  const headers = publicHeaders(snapshot, includeRoots(manifest));
  return { id: idOf(manifest), version, snapshot, manifest, dependencies: readDependencies(document), headers };
}

/**
 * Every publish check on a tagged tree. A malformed field hides only the checks that need it, so that one new tag can
 * mend everything.
 */
export function checkRelease(snapshot: Snapshot, claim: Claim, catalog: Catalog): Diagnostic[] {
  const document = attempt(() => manifestOf(snapshot, claim.version));
  if (document instanceof Failure) return document.diagnostics;
  const placeholders = [...checkPlaceholders(document, document.value, [])];
  const malformed = checkShape(ManifestSchema, document).filter(
    ({ path }) => !placeholders.some((p) => p.path === path),
  );
  if (!isObject(document.value)) return malformed;

  const unusable = new Set([...placeholders, ...malformed].map(({ path }) => path?.split(/[.[]/)[0]));
  const value = Object.fromEntries(Object.entries(document.value).filter(([key]) => !unusable.has(key)));
  const sound: SoundFields = { ...document, value };
  return [
    ...checkPortable(document),
    ...placeholders,
    ...malformed,
    ...checkClaim(sound, claim),
    ...checkLicense(sound, snapshot),
    ...(unusable.has("include") || unusable.has("includes") ? [] : checkHeaders(sound, snapshot)),
    ...checkDependencies(sound, catalog),
    ...caseClashes(snapshot.files.map(({ path }) => path))
      .slice(0, 5)
      .map(caseClash),
  ];
}

export function caseClash(paths: readonly string[]): Diagnostic {
  return warning(
    "case-clash",
    `${listSome(paths)} are one file on Windows and macOS.`,
    "The package has to rename one of them.",
  );
}

type SoundFields = JsonDocument<Partial<Manifest>>;

const DESCRIPTIVE_FIELDS = new Set(["namespace", "name", "license", "description", "repository", "authors"]);
const PLACEHOLDER_VALUES = new Set<string>(Object.values(PLACEHOLDERS));

function* checkPlaceholders(document: JsonDocument, value: unknown, path: JsonPath): Iterable<Diagnostic> {
  if (typeof value === "string") {
    if (PLACEHOLDER_VALUES.has(value) || value.includes(`/${PLACEHOLDERS.user}/`) || /^<[\w -]+>$/.test(value)) {
      yield error(
        "placeholder",
        `${quote(value)} is a placeholder.`,
        "Write the real value.",
        placeIn(document, ...path),
      );
    }
  } else if (Array.isArray(value)) {
    for (const [index, item] of value.slice(0, 50).entries())
      yield* checkPlaceholders(document, item, [...path, index]);
  } else if (isObject(value)) {
    for (const [key, member] of Object.entries(value)) {
      if (path.length > 0 || DESCRIPTIVE_FIELDS.has(key)) yield* checkPlaceholders(document, member, [...path, key]);
    }
  }
}

function* checkClaim(document: SoundFields, claim: Claim): Iterable<Diagnostic> {
  const { namespace, name, version, repository } = document.value;
  if (claim.id && namespace && name && idOf({ namespace, name }) !== claim.id) {
    const message = `The manifest is that of ${namespace}/${name}, not of ${claim.id}.`;
    yield error("id-mismatch", message, "Publish it under the manifest's id.", placeIn(document, "name"));
  }
  if (version && isVersion(version) && version !== claim.version) {
    const message = `The manifest says version ${version}, but the tag is ${tagOf(claim.version)}.`;
    yield error("version-mismatch", message, "Make the two equal.", placeIn(document, "version"));
  }
  if (repository && !sameRepo(repository, claim.repoUrl)) {
    const message = `The manifest names ${quote(withoutCredentials(repository))}, but the repository is ${claim.repoUrl}.`;
    const hint = `Set "repository" to ${quote(parseRepoUrl(claim.repoUrl)?.url)}.`;
    yield error("repository-mismatch", message, hint, placeIn(document, "repository"));
  }
}

function* checkLicense(document: SoundFields, snapshot: Snapshot): Iterable<Diagnostic> {
  const { license } = document.value;
  if (license && /^(none|unlicensed|unknown|noassertion|todo|tbd)$/i.test(license.trim())) {
    const hint = 'Name one by its SPDX id, such as "MIT".';
    yield error("license-unclear", `${quote(license)} is no licence.`, hint, placeIn(document, "license"));
  } else if (license && !snapshot.files.some(({ path }) => isLicenseFile(path))) {
    yield warning("license-unclear", "The tag has no licence file.", "Add the licence's text as LICENSE.");
  }
}

function* checkHeaders(document: SoundFields, snapshot: Snapshot): Iterable<Diagnostic> {
  const roots = includeRoots(document.value);
  const isLibrary = LIBRARY_TYPES.some((type) => type === document.value.type);
  if (!isLibrary || publicHeaders(snapshot, roots).length > 0) return;
  const message = `The tag has no header (.h .hpp .hh .hxx .ipp) under ${listSome(roots.map(quote))}.`;
  const hint = 'Commit the headers, or set "include" to the folder that holds them.';
  yield error("headers-missing", message, hint, placeIn(document, "include"));
}

function* checkDependencies(document: SoundFields, catalog: Catalog): Iterable<Diagnostic> {
  const dependencies = attempt(() => readDependencies(document));
  if (dependencies instanceof Failure) return yield* dependencies.diagnostics;
  const { namespace = "", name = "" } = document.value;
  for (const { id, range, path } of dependencies) {
    const entry = catalog.entry(id);
    const versions = entry ? availableVersions(entry) : [];
    if (id === idOf({ namespace, name })) {
      yield error(
        "dependency-invalid",
        `${id} depends on itself.`,
        "Remove the dependency.",
        placeIn(document, ...path),
      );
    } else if (!versions.some((version) => satisfies(version, range))) {
      const [message, hint] = entry
        ? [
            `No version of ${id} satisfies ${range}.`,
            `Publish it first, or choose from: ${listSome(versions.toReversed())}.`,
          ]
        : [`${id} is not in the registry.`, suggestId(catalog, id)];
      yield error("dependency-unavailable", message, hint, placeIn(document, ...path));
    }
  }
}

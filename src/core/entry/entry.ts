import * as v from "valibot";
import { type Diagnostic, error, Failure, warning } from "../diagnostics/diagnostic";
import { entryPath, idOf, Name, Namespace, parseId } from "../formats/id";
import { PACKAGE_TYPES } from "../formats/manifest";
import { type UrlPolicy, urlFault, withoutCredentials } from "../formats/repo-url";
import { Commit, isPrerelease, isVersion, sortVersions, tagOf, Version, withoutBuild } from "../formats/version";
import { checkPortable, type JsonDocument, type JsonPath, parseJson, placeIn } from "../json/json";
import { flag, list, map, object, requireShape, text, texts } from "../json/shape";
import { quote, shellWord } from "../text/text";

const optionalText = v.optional(text);
const optionalTexts = v.optional(texts);
const optionalFlag = v.optional(flag);
const anyList = v.optional(list(v.unknown()));

const VersionSchema = object({
  tag: text,
  commit: Commit,
  yanked: optionalFlag,
  notes: optionalText,
  publishedAt: optionalText,
  manifest: v.optional(object({ type: optionalText, include: optionalTexts })),
  api: v.optional(object({ format: optionalText, path: optionalText, hash: optionalText })),
  extensions: v.optional(object({})),
});

export const EntrySchema = object({
  namespace: Namespace,
  name: Name,
  description: text,
  repo: object({ url: text, defaultBranch: optionalText, subdir: optionalText }),
  versions: map(Version, VersionSchema),
  license: optionalText,
  type: optionalText,
  manifestPath: optionalText,
  displayName: optionalText,
  homepage: optionalText,
  documentation: optionalText,
  keywords: optionalTexts,
  maintainers: v.optional(
    list(v.union([text, object({ name: optionalText, github: optionalText })], "must be a name or { name, github }")),
  ),
  constraints: v.optional(
    object({ minCppStandard: optionalText, minVixVersion: optionalText, platforms: optionalTexts }),
  ),
  dependencies: v.optional(object({ registry: v.optional(v.unknown()), git: anyList, system: anyList })),
  exports: v.optional(object({ headers: optionalTexts, modules: optionalTexts, namespaces: optionalTexts })),
  quality: v.optional(
    object({ hasDocs: optionalFlag, hasExamples: optionalFlag, hasTests: optionalFlag, ci: anyList }),
  ),
  api: v.optional(
    object({ format: optionalText, hash: optionalText, updatedAt: optionalText, document: v.optional(object({})) }),
  ),
  extensions: v.optional(object({})),
  latest: optionalText,
  deprecated: optionalFlag,
  deprecationMessage: optionalText,
  movedTo: optionalText,
  migratedFrom: optionalText,
});

export type Entry = v.InferOutput<typeof EntrySchema>;
export type EntryVersion = v.InferOutput<typeof VersionSchema>;
export type EntryDocument = JsonDocument<Entry>;

/** Reads the entry stored at `path` in a registry, or fails with everything that makes it unusable. */
export function readEntry(bytes: Uint8Array, path: string, policy: UrlPolicy): EntryDocument {
  const document = requireShape(EntrySchema, parseJson(bytes, path));
  const faults = [...checkIdentity(document, policy), ...checkVersions(document)];
  if (faults.length > 0) throw new Failure(faults);
  return document;
}

function* checkIdentity(document: EntryDocument, policy: UrlPolicy): Iterable<Diagnostic> {
  const { file, value: entry } = document;
  const expected = entryPath(idOf(entry));
  if (file !== expected) {
    const hint = `git mv -- ${shellWord(file)} ${expected}`;
    yield error("entry-file-name", `The entry of ${idOf(entry)} belongs in ${expected}.`, hint, { file });
  }
  const fault = urlFault(entry.repo.url, policy);
  if (fault) {
    const message = `${quote(withoutCredentials(entry.repo.url))} ${fault}.`;
    yield error("repo-url-invalid", message, "Use the repository's public address.", placeIn(document, "repo", "url"));
  }
}

function* checkVersions(document: EntryDocument): Iterable<Diagnostic> {
  const seen = new Map<string, string>();
  for (const [version, row] of Object.entries(document.value.versions)) {
    // Valibot passes over keys such as "constructor" without checking them.
    if (!isVersion(version)) {
      yield error(
        "field-invalid",
        `${quote(version)} is no version.`,
        "Remove it.",
        placeIn(document, "versions", version),
      );
      continue;
    }
    if (row.tag !== tagOf(version)) {
      const message = `The tag of ${version} must be ${tagOf(version)}, but is ${quote(row.tag)}.`;
      yield error("field-invalid", message, "Correct the tag.", placeIn(document, "versions", version, "tag"));
    }
    const twin = seen.get(withoutBuild(version));
    if (twin) {
      const message = `${twin} and ${version} differ only in build metadata, so no range can tell them apart.`;
      yield error(
        "version-ambiguous",
        message,
        "Release a new version number.",
        placeIn(document, "versions", version),
      );
    }
    seen.set(withoutBuild(version), version);
  }
}

const KNOWN_TYPES: readonly string[] = [...PACKAGE_TYPES, "cmake", "vix-module"];

/** What is unusual in a valid entry. */
export function entryOddities(document: EntryDocument): Diagnostic[] {
  const entry = document.value;
  const found = checkPortable(document);
  const odd = (path: JsonPath, message: string, hint: string): void => {
    found.push(warning("entry-oddity", message, hint, placeIn(document, ...path)));
  };
  for (const field of ["description", "license", "type", "manifestPath"] as const) {
    if (!entry[field]) odd([field], `The entry has no ${field}.`, `Add ${field}.`);
  }
  if (entry.type && !KNOWN_TYPES.includes(entry.type)) {
    odd(["type"], `The type ${quote(entry.type)} is unknown.`, `Use one of ${PACKAGE_TYPES.join(", ")}.`);
  }
  if (Object.keys(entry.versions).length === 0) odd(["versions"], "The entry has no version.", "Publish one.");
  if (Object.keys(entry.dependencies ?? {}).some(parseId)) {
    odd(["dependencies"], "dependencies is an npm-style map.", "Publishing the next version rewrites it.");
  }
  if (entry.movedTo && !parseId(entry.movedTo)) odd(["movedTo"], "movedTo is not an id.", "Write namespace/name.");
  return found;
}

/** The versions that may be chosen, lowest first. */
export function availableVersions(entry: Pick<Entry, "versions">): string[] {
  return sortVersions(Object.keys(entry.versions).filter((version) => !entry.versions[version]?.yanked));
}

/** The highest release that is not yanked, or the highest prerelease where there is no release. */
export function latestVersion(entry: Pick<Entry, "versions">): string | undefined {
  const versions = availableVersions(entry);
  return versions.findLast((version) => !isPrerelease(version)) ?? versions.at(-1);
}

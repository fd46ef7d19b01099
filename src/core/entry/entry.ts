import * as v from "valibot";
import type { Place } from "../diagnostics/diagnostic";
import { type Diagnostic, error, Failure, firstFew, warning } from "../diagnostics/diagnostic";
import { entryPath, idOf, Name, Namespace, parseId } from "../formats/id";
import { PACKAGE_TYPES } from "../formats/manifest";
import { type UrlPolicy, urlFault, withoutCredentials } from "../formats/repo-url";
import {
  Commit,
  compareVersions,
  isPrerelease,
  isVersion,
  sortVersions,
  tagOf,
  Version,
  withoutBuild,
} from "../formats/version";
import type { JsonObject } from "../json/json";
import { checkPortable, isObject, type JsonDocument, type JsonPath, parseJson, placeIn } from "../json/json";
import { checkShape, flag, list, map, object, requireShape, text, texts } from "../json/shape";
import { listSome, quote, truncate } from "../text/text";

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

/** GitHub's own number for a repository or an account, which survives a new name. */
const GitHubId = v.optional(v.pipe(v.number("must be a number"), v.integer("must be a whole number")));

export const EntrySchema = object({
  namespace: Namespace,
  name: Name,
  description: text,
  repo: object({ url: text, defaultBranch: optionalText, subdir: optionalText, id: GitHubId, ownerId: GitHubId }),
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

export interface EntryDocument extends JsonDocument<Entry> {
  /** Members of `versions` that cannot be used, as they are written. They are not in `value`. */
  badRows: ReadonlyMap<string, BadRow>;
}

interface BadRow {
  row: unknown;
  /** The version that it differs from only in build metadata. */
  twin?: string;
}

/** Reads the entry stored at `path` in a registry. A bad row costs that row; any other fault makes it fail. */
export function readEntry(bytes: Uint8Array, path: string, policy: UrlPolicy): EntryDocument {
  const parsed = parseJson(bytes, path);
  const written = isObject(parsed.value) ? parsed.value : undefined;
  const rows = isObject(written?.versions) ? written.versions : undefined;
  requireShape(EntrySchema, rows ? { ...parsed, value: { ...written, versions: {} } } : parsed);
  const badRows = findBadRows(rows ?? {});
  const goodRows = (): JsonObject =>
    Object.fromEntries(Object.entries(rows ?? {}).filter(([key]) => !badRows.has(key)));
  const value = (badRows.size > 0 ? { ...written, versions: goodRows() } : written) as Entry;
  const document = { ...parsed, value, badRows };
  const faults = [...checkIdentity(document, policy)];
  if (faults.length > 0) throw new Failure(faults);
  return document;
}

/** An entry as its file has to hold it: the bad rows that were there stay, unless a good one replaces them. */
export function withBadRows(entry: Entry, { badRows }: Pick<EntryDocument, "badRows">): JsonObject {
  if (badRows.size === 0) return entry;
  const kept = Object.fromEntries(Array.from(badRows, ([version, { row }]) => [version, row]));
  return { ...entry, versions: { ...kept, ...entry.versions } };
}

function* checkIdentity(document: EntryDocument, policy: UrlPolicy): Iterable<Diagnostic> {
  const { file, value: entry } = document;
  const expected = entryPath(idOf(entry));
  if (file !== expected) {
    const hint = "Rename the file. If there is one of that name already, merge the two.";
    yield error("entry-file-name", `The entry of ${idOf(entry)} belongs in ${expected}.`, hint, { file });
  }
  const fault = urlFault(entry.repo.url, policy);
  if (fault) {
    const message = `${quote(withoutCredentials(entry.repo.url))} ${fault}.`;
    yield error("repo-url-invalid", message, "Use the repository's public address.", placeIn(document, "repo", "url"));
  }
}

function isRow(row: unknown): row is EntryVersion {
  return v.is(VersionSchema, row);
}

function findBadRows(rows: JsonObject): Map<string, BadRow> {
  const bad = new Map<string, BadRow>();
  const seen = new Map<string, string>();
  for (const [version, row] of Object.entries(rows)) {
    const twin = seen.get(withoutBuild(version));
    if (!isVersion(version) || !isRow(row) || row.tag !== tagOf(version)) bad.set(version, { row });
    else if (twin) bad.set(version, { row, twin });
    else seen.set(withoutBuild(version), version);
  }
  return bad;
}

export function ambiguousVersion(version: string, twin: string, place?: Place): Diagnostic {
  const message = `${twin} and ${version} differ only in build metadata, so no range can tell them apart.`;
  return error("version-ambiguous", message, "Release a new version number.", place);
}

/** What is wrong with an entry's bad rows, or with some of them. */
export function badRowFaults(document: EntryDocument, versions = [...document.badRows.keys()]): Diagnostic[] {
  return firstFew(versions, (version) => {
    const { row, twin } = document.badRows.get(version) ?? {};
    const path = ["versions", version];
    if (twin) return ambiguousVersion(version, twin, placeIn(document, ...path));
    if (!isVersion(version)) {
      const message = `${quote(version)} must be a SemVer version without v, such as 1.2.3.`;
      return error("field-invalid", message, "Correct it, or remove the row.", placeIn(document, ...path));
    }
    if (!isRow(row)) return checkShape(VersionSchema, document, { value: row, path });
    const message = `The tag of ${version} must be ${tagOf(version)}, but is ${quote(row.tag)}.`;
    return error("field-invalid", message, "Correct the tag.", placeIn(document, ...path, "tag"));
  });
}

/** The one warning that those who only use an entry get for its bad rows. */
export function skippedRows(document: EntryDocument): Diagnostic[] {
  const versions = [...document.badRows.keys()];
  const [first] = badRowFaults(document, versions.slice(0, 1));
  if (!first) return [];
  const which = listSome(versions.slice(0, 3).map((version) => truncate(version, 40)));
  const more = versions.length > 3 ? ` and ${versions.length - 3} more` : "";
  const message = `${idOf(document.value)} is used without ${which}${more}. ${first.message}`;
  return [{ ...first, ...warning("version-skipped", message, "Ask the registry's maintainers to fix the row.") }];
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
  if (Object.keys(entry.versions).length + document.badRows.size === 0)
    odd(["versions"], "The entry has no version.", "Publish one.");
  if (Object.keys(entry.dependencies ?? {}).some(parseId)) {
    odd(["dependencies"], "dependencies is an npm-style map.", "Publishing the next version rewrites it.");
  }
  if (entry.movedTo && !parseId(entry.movedTo)) odd(["movedTo"], "movedTo is not an id.", "Write namespace/name.");
  return found;
}

const sortedVersions = new WeakMap<Entry["versions"], readonly string[]>();

/** The versions that may be chosen, lowest first. */
export function availableVersions({ versions }: Pick<Entry, "versions">): readonly string[] {
  const sorted =
    sortedVersions.get(versions) ?? sortVersions(Object.keys(versions).filter((version) => !versions[version]?.yanked));
  sortedVersions.set(versions, sorted);
  return sorted;
}

/** The highest release that is not yanked, or the highest prerelease where there is no release. */
export function latestVersion(entry: Pick<Entry, "versions">): string | undefined {
  const versions = availableVersions(entry);
  return versions.findLast((version) => !isPrerelease(version)) ?? versions.at(-1);
}

/** The release that a version is compared with. */
export function versionBefore(entry: Pick<Entry, "versions">, version: string): string | undefined {
  const earlier = Object.entries(entry.versions).filter(([other]) => compareVersions(other, version) < 0);
  return latestVersion({ versions: Object.fromEntries(earlier) });
}

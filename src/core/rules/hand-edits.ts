// Anyone may add what follows from a repository's own tags. Everything else in a change is by hand.

import type { Diagnostic } from "../diagnostics/diagnostic";
import { attempt, Failure, review } from "../diagnostics/diagnostic";
import type { Catalog } from "../entry/catalog";
import { addBareVersion, addRelease, newEntry, withIds } from "../entry/edit";
import type { Entry, EntryDocument } from "../entry/entry";
import { latestVersion } from "../entry/entry";
import { idOf } from "../formats/id";
import { parseRepoUrl } from "../formats/repo-url";
import type { JsonObject, JsonPath } from "../json/json";
import { asWritten, formatJson, formatPath, isObject, placeIn, sameJson, sortKeys } from "../json/json";
import { rewriteJson } from "../json/rewrite";
import { LIMITS } from "../limits";
import { PLAIN_UTF8 } from "../text/encoding";
import { listSome } from "../text/text";
import type { ExaminedChange } from "./change";
import { ASK, addedVersions, completedVersions, unchecked } from "./change";
import { completeVersions } from "./completion";
import type { Evidence } from "./evidence";
import { doubtAbout, idsFor, unansweredAbout } from "./ownership";
import type { Release } from "./release";
import { validRelease } from "./release";

/** A change that only the package's owner may make. */
export interface HandEdit {
  repo: Entry["repo"];
  /** Nothing but yanks and notes, which have to stay possible after the repository is gone. */
  isYank: boolean;
  /** Whoever has the repository's address now may not be the package's owner. */
  ownerIsInDoubt: boolean;
  /** The registry may not see the repository, even if the gate's token can. */
  isGone: boolean;
  /** The finding, should the author be someone else. */
  finding: Diagnostic;
}

/** Other programs, and our first release, write the same dependencies in these forms. */
function withOtherSpellings(entry: Entry, { manifest, dependencies }: Release): Entry[] {
  const spellings = [
    dependencies.map(({ id, range }) => ({ id, version: range })),
    ...(Array.isArray(manifest.deps) ? [manifest.deps] : []),
  ];
  return [entry, ...spellings.map((registry) => ({ ...entry, dependencies: { ...entry.dependencies, registry } }))];
}

function firstEntry(release: Release, { repo }: Entry, { refs }: Evidence): Entry {
  const stated = parseRepoUrl(release.manifest.repository);
  const url = stated?.kind === "github" ? stated.url : repo.url;
  return newEntry(release, { url, defaultBranch: refs instanceof Failure ? undefined : refs.defaultBranch });
}

/** The entry as we would write it with the change's new and completed versions, in each of its spellings. */
function expectedStates(change: ExaminedChange, after: Entry, base: Catalog): Entry[] {
  const { evidence } = change;
  if (!evidence) return [];
  let latest: Release | undefined;
  let entry = change.before?.value;
  for (const version of addedVersions(change, base)) {
    const snapshot = evidence.snapshots.get(version);
    if (!snapshot || snapshot instanceof Failure) continue;
    evidence.checkTime?.();
    const release = validRelease(snapshot, { id: idOf(after), version, repoUrl: after.repo.url });
    if (release) entry = addRelease(entry ?? firstEntry(release, after, evidence), release);
    else entry &&= addBareVersion(entry, version, snapshot);
    if (release && entry && latestVersion(entry) === version) latest = release;
  }
  if (!entry) return [];
  entry = completeVersions(entry, completedVersions(change), evidence.publishedTags ?? new Map());
  const ids = base.policy.pinIds && idsFor(entry.repo.url, evidence.identity);
  const expected = ids ? withIds(entry, ids) : entry;
  return latest ? withOtherSpellings(expected, latest) : [expected];
}

function member(value: unknown, key: string): unknown {
  return isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
}

/** An API and its hash count only together. Its date is apart, since older writers leave that as it was. */
function isWholeApi(api: unknown, candidates: readonly unknown[]): boolean {
  const undated = (value: unknown): unknown => (isObject(value) ? { ...value, updatedAt: undefined } : value);
  const date = member(api, "updatedAt");
  return (
    candidates.some((other) => sameJson(undated(other), undated(api))) &&
    candidates.some((other) => member(other, "updatedAt") === date)
  );
}

/** The places whose value is neither what it was, nor anything that publishing would make of it. */
function* unexpectedPaths(value: unknown, before: unknown, expected: unknown[], path: JsonPath): Iterable<JsonPath> {
  const candidates = [...new Set([before, ...expected])];
  const saysNothing = path[0] !== "versions" && before === undefined && Array.isArray(value) && value.length === 0;
  if (candidates.some((other) => sameJson(other, value)) || (saysNothing && candidates.some(Array.isArray))) return;
  if (path.join() === "api") {
    if (!isWholeApi(value, candidates)) yield path;
    return;
  }
  if (!isObject(value) || !candidates.some(isObject)) return yield path;
  for (const key of new Set([...Object.keys(value), ...Object.keys(isObject(before) ? before : {})])) {
    if (sameJson(member(value, key), member(before, key))) continue;
    const inner = candidates.map((other) => member(other, key));
    yield* unexpectedPaths(member(value, key), member(before, key), inner, [...path, key]);
  }
}

/**
 * An entry with a release's API passes for complete, and is not looked at again. So whoever adds the API has to add the
 * rest too. These are the places where they have not.
 */
function* omittedPaths(after: Entry, before: Entry | undefined, expected: readonly Entry[]): Iterable<JsonPath> {
  const isAsExpected = (read: (entry: Entry) => unknown): boolean =>
    expected.length === 0 || expected.some((entry) => sameJson(asWritten([read(entry)]), asWritten([read(after)])));
  for (const [version, { api }] of Object.entries(after.versions)) {
    const gainsApi = api?.hash && !before?.versions[version]?.api?.hash;
    if (gainsApi && !isAsExpected(({ versions }) => versions[version]?.extensions))
      yield ["versions", version, "extensions"];
  }
  if (sameJson(after.api?.document, before?.api?.document)) return;
  for (const field of ["type", "license", "description", "keywords", "extensions", "constraints"] as const)
    if (!isAsExpected((entry) => entry[field])) yield [field];
  if (!isAsExpected(({ dependencies: all }) => [all?.registry, all?.git ?? [], all?.system ?? []]))
    yield ["dependencies"];
  if (!isAsExpected(({ exports }) => [exports?.headers ?? [], exports?.namespaces ?? []])) yield ["exports"];
}

function keepsKeyOrder(value: unknown, before: unknown): boolean {
  if (!isObject(value) || !isObject(before)) return true;
  const shared = (a: JsonObject, b: JsonObject): string[] => Object.keys(a).filter((key) => Object.hasOwn(b, key));
  const keys = shared(value, before);
  return sameJson(keys, shared(before, value)) && keys.every((key) => keepsKeyOrder(value[key], before[key]));
}

/** Whether the text is formatted as we write it, or as the vix CLI or upstream's scripts do. */
function isPlainlyWritten({ before, changesMode }: ExaminedChange, after: EntryDocument): boolean {
  const isUtf8 = sameJson(after.encoding, PLAIN_UTF8) || sameJson(after.encoding, before?.encoding);
  const value: unknown = JSON.parse(after.text);
  if (changesMode || !isUtf8) return false;
  // Writing stops soon after the length that it is compared with, since indenting can make a small value huge.
  const isText = (text: string, write: (maxBytes: number) => string): boolean =>
    text === attempt(() => write(Math.max(2 * Buffer.byteLength(text), 4096)));
  const isFormatted = (text: string, of: unknown): boolean => isText(text, (most) => formatJson(of, most));
  if (!before) return isFormatted(after.text, value);
  const old: unknown = JSON.parse(before.text);
  if (sameJson(old, value)) return false;
  return (
    isFormatted(after.text, sortKeys(value)) ||
    (isFormatted(before.text, old) && isFormatted(after.text, value) && keepsKeyOrder(value, old)) ||
    isText(after.text, (most) => rewriteJson(before.text, value, most))
  );
}

const MAX_PATHS = 50;

export function findHandEdits(changes: readonly ExaminedChange[], base: Catalog): HandEdit[] {
  return changes.flatMap((change) => {
    const { after, evidence } = change;
    const before = change.before?.value;
    if (!after) return [];
    const expected = expectedStates(change, after.value, base);
    const firstOf = (all: Iterable<JsonPath>): JsonPath[] => Iterator.from(all).take(MAX_PATHS).toArray();
    const unexpected = firstOf(unexpectedPaths(after.value, before, expected, []));
    const paths = unexpected.length > 0 ? unexpected : firstOf(omittedPaths(after.value, before, expected));
    if (paths.length === 0 && isPlainlyWritten(change, after)) return [];

    const unanswered = before && unansweredAbout(before, evidence);
    const doubt = before && doubtAbout(before, evidence, base);
    const what = paths.length > 0 ? listSome(paths.map((path) => formatPath(path) || "the entry")) : "the formatting";
    const [id, place] = [idOf(after.value), placeIn(after, ...(paths[0] ?? []))];
    const action = `${unexpected.length === 0 && paths.length > 0 ? "leave out" : "change"} ${what}`;
    const message = doubt
      ? `Only a maintainer may ${action} of ${id}: ${doubt}.`
      : `Only the owner of ${id}, a public member of its organisation or a maintainer may ${action}.`;
    return {
      repo: (before ?? after.value).repo,
      isYank: paths.length < MAX_PATHS && isYank(paths, after.value) && isPlainlyWritten(change, after),
      ownerIsInDoubt: Boolean(doubt ?? unanswered),
      isGone: evidence?.refs instanceof Failure,
      finding: unanswered
        ? unchecked(`Who owns ${id}`, unanswered.message, place)
        : review("hand-edit", message, ASK, place),
    };
  });
}

function isYank(paths: readonly JsonPath[], { versions }: Entry): boolean {
  // Room for a version's own notes, and a reason after them.
  const isShort = (version = ""): boolean => (versions[version]?.notes?.length ?? 0) <= 2 * LIMITS.notesCharacters + 20;
  const isPartOfYank = ([top, version, field]: JsonPath): boolean =>
    top === "latest" || (top === "versions" && (field === "yanked" || (field === "notes" && isShort(`${version}`))));
  return paths.length > 0 && paths.every(isPartOfYank);
}

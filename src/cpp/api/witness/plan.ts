// Groups the witnesses by the header that a user would include for them.

import type { ApiExclude } from "../../../core/formats/manifest";
import { scanIncludes } from "../../headers/includes";
import type { ComparedRelease } from "../build/build-files";
import { privateHeaders } from "../build/private-headers";
import type { StandardChange } from "../build/standard";
import type { ApiChange } from "../compare/compare";
import type { ReleasePair } from "../compare/compatibility";
import { isInternalHeader, type Lookup } from "../compare/lookup";
import { excludesHeader, excludesName } from "../parse/exclusions";
import { fragmentsIn } from "../parse/fragments";
import type { HeaderSource } from "../parse/surface";
import { type HeaderApi, isVisible } from "../parse/symbol";
import { generateWitnesses } from "./generate";
import { macroWitnesses } from "./macros";
import { unparsedNameWitnesses } from "./unparsed-names";
import type { Witness } from "./witness";

interface ParsedRelease {
  lookup: Lookup;
  headers: readonly HeaderSource[];
}

export interface WitnessPlan {
  /** By public header of the old release. Each is compiled, even with no witness. */
  byHeader: Map<string, Witness[]>;
  standardHeaders: string[];
  /** The public headers that only the new release has. */
  newHeaders: string[];
  /** The breaks that comparing the sources has found. */
  suspected: ApiChange[];
  /** For a header that does not compile alone: those that a user may have to include before it, the likeliest first. */
  priorIncludes: Map<string, string[]>;
  /** The headers that declare the same in both releases. */
  unchanged: Set<string>;
  standard?: StandardChange;
}

const NAMES_PER_LOST_HEADER = 3;

/** The public header that a user includes to get at this one. */
function entryHeaderFor(
  lookup: Lookup,
  header: HeaderApi,
  isEntry: (header: HeaderApi) => boolean,
): HeaderApi | undefined {
  if (isEntry(header)) return header;
  const includers = lookup.surface.filter((other) => isEntry(other) && lookup.reachableFrom(other.path).has(header));
  return includers.sort((a, b) => lookup.reachableFrom(a.path).size - lookup.reachableFrom(b.path).size)[0];
}

/**
 * Users rely on what a header includes. For each header that it no longer includes, a few names are used through it.
 */
function lostIncludeWitnesses(
  entry: HeaderApi,
  { before, after }: ReleasePair,
  byDeclaringHeader: Map<string, Witness[]>,
): Witness[] {
  const now = after.header(entry.path) && after.reachableFrom(entry.path);
  const lost = before.includedBy(entry).filter(({ path }) => now && ![...now].some((other) => other.path === path));
  return lost.flatMap(({ path }) => {
    const all = byDeclaringHeader.get(path) ?? [];
    const names = all.filter(({ role }) => role).slice(0, NAMES_PER_LOST_HEADER);
    const does = `gets it through ${entry.path}`;
    return names.map(({ code, subject, fit }) => ({ code, does, fit, subject: { ...subject, header: entry.path } }));
  });
}

/** The headers of a release that users include. */
export function entryHeaders({ headers, excluded, build }: ComparedRelease): string[] {
  const others = new Set([...fragmentsIn(headers), ...privateHeaders(headers, build)]);
  const isEntry = (header: HeaderSource): boolean =>
    !isInternalHeader({ path: header.path, isExcluded: excludesHeader(excluded, header) }) && !others.has(header.path);
  return headers.filter(isEntry).map(({ path }) => path);
}

function entriesOf({ lookup, headers }: ParsedRelease): HeaderApi[] {
  const fragments = fragmentsIn(headers);
  return lookup.surface.filter((header) => !isInternalHeader(header) && !fragments.has(header.path));
}

/** The same text, or else the same declarations. */
function unchangedHeaders(before: ParsedRelease, after: ParsedRelease): Set<string> {
  const texts = new Map(before.headers.map(({ path, text }) => [path, text]));
  const declarations = (header: HeaderApi | undefined): string | undefined =>
    header?.unparsed
      ? header.digest
      : header?.symbols
          .filter(isVisible)
          .map((one) => one.scope + one.signature)
          .join();
  const isSame = ({ path, text }: HeaderSource): boolean => {
    const old = declarations(before.lookup.header(path));
    return (
      (text !== undefined && texts.get(path) === text) ||
      (old !== undefined && old === declarations(after.lookup.header(path)))
    );
  };
  return new Set(after.headers.filter(isSame).map(({ path }) => path));
}

/**
 * For each header: one that includes it, and the one that includes the most, which is usually the library's main
 * header.
 */
function priorIncludesOf(lookup: Lookup, entries: readonly HeaderApi[]): Map<string, string[]> {
  const reach = ({ path }: HeaderApi): ReadonlySet<HeaderApi> => lookup.reachableFrom(path);
  const widestFirst = entries.toSorted((a, b) => reach(b).size - reach(a).size);
  return new Map(
    entries.map((header) => {
      const others = widestFirst.filter((other) => other !== header);
      const priorIncludes = [others.find((other) => reach(other).has(header)), others[0]];
      return [header.path, [...new Set(priorIncludes.flatMap((one) => one?.path ?? []))]];
    }),
  );
}

/** Gives each witness to the public header through which users reach its subject. */
function groupByEntry(
  witnesses: Witness[],
  entries: ReadonlySet<HeaderApi>,
  releases: ReleasePair,
): Map<string, Witness[]> {
  const { before } = releases;
  const isEntry = (header: HeaderApi): boolean => entries.has(header);
  const byDeclaringHeader = Map.groupBy(witnesses, ({ subject }) => subject.header);
  const byEntry = new Map(before.surface.filter(isEntry).map(({ path }) => [path, [] as Witness[]]));
  for (const declaring of before.surface) {
    const header = entryHeaderFor(before, declaring, isEntry)?.path ?? "";
    const isForUsers = ({ subject }: Witness): boolean => subject.kind !== "macro" || !isInternalHeader(declaring);
    const own = (byDeclaringHeader.get(declaring.path) ?? [])
      .filter(isForUsers)
      .map((one) => ({ ...one, subject: { ...one.subject, header } }));
    const lost = header === declaring.path ? lostIncludeWitnesses(declaring, releases, byDeclaringHeader) : [];
    byEntry.get(header)?.push(...own, ...lost);
  }
  return byEntry;
}

function standardHeadersIn(headers: readonly HeaderSource[]): string[] {
  const texts = new Map(headers.map(({ path, text = "" }) => [path, text]));
  const standard = scanIncludes(texts, []).filter(({ path, certain }) => certain && /^[a-z_]+$/.test(path));
  return [...new Set(standard.map(({ path }) => path))].sort();
}

export function planWitnesses(
  before: ParsedRelease,
  after: ParsedRelease,
  excluded: ApiExclude,
  changes: readonly ApiChange[],
): WitnessPlan {
  const { lookup } = before;
  const [entries, newEntries] = [new Set(entriesOf(before)), entriesOf(after)];
  const witnesses = [
    ...generateWitnesses(lookup, after.lookup),
    ...macroWitnesses(before.headers, after.headers, excluded),
    ...unparsedNameWitnesses(lookup, after.headers).filter(({ subject }) => !excludesName(excluded, subject.name)),
  ];
  const added = newEntries.filter(({ path }) => !lookup.header(path));
  return {
    byHeader: groupByEntry(witnesses, entries, { before: lookup, after: after.lookup }),
    suspected: changes.filter(({ breaks }) => breaks),
    standardHeaders: standardHeadersIn(before.headers),
    newHeaders: added.map(({ path }) => path),
    priorIncludes: new Map([...priorIncludesOf(after.lookup, newEntries), ...priorIncludesOf(lookup, [...entries])]),
    unchanged: unchangedHeaders(before, after),
  };
}

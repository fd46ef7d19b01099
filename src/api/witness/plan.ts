// Sorts the witnesses by the header that a user would include for them.

import type { ApiExclude } from "../../core/formats/manifest";
import { scanIncludes } from "../../core/package/includes";
import type { ApiChange } from "../compare/compare";
import type { Sides } from "../compare/compatibility";
import { isInternalHeader, type Lookup } from "../compare/lookup";
import { fragmentsIn } from "../parse/fragments";
import type { HeaderSource } from "../parse/surface";
import type { HeaderApi } from "../parse/symbol";
import { generateWitnesses } from "./generate";
import { macroWitnesses } from "./macros";
import type { Witness } from "./witness";

export interface ParsedRelease {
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
}

const NAMES_PER_LOST_HEADER = 3;

/** The public header that a user includes to get at this one. */
function entryTo(lookup: Lookup, header: HeaderApi, isEntry: (header: HeaderApi) => boolean): HeaderApi | undefined {
  if (isEntry(header)) return header;
  const includers = lookup.surface.filter((other) => isEntry(other) && lookup.reachableFrom(other.path).has(header));
  return includers.sort((a, b) => lookup.reachableFrom(a.path).size - lookup.reachableFrom(b.path).size)[0];
}

/** Users rely on what a header passes on, so each header that it no longer includes is asked for through it. */
function passedOn(entry: HeaderApi, { before, after }: Sides, byHome: Map<string, Witness[]>): Witness[] {
  const now = after.header(entry.path) && after.reachableFrom(entry.path);
  const lost = before.includedBy(entry).filter(({ path }) => now && ![...now].some((other) => other.path === path));
  return lost.flatMap(({ path }) => {
    const all = byHome.get(path) ?? [];
    const names = all.filter(({ role }) => role).slice(0, NAMES_PER_LOST_HEADER);
    const does = `gets it through ${entry.path}`;
    return names.map(({ code, subject }) => ({ code, does, subject: { ...subject, header: entry.path } }));
  });
}

export function planWitnesses(
  before: ParsedRelease,
  after: ParsedRelease,
  excluded: ApiExclude,
  changes: readonly ApiChange[],
): WitnessPlan {
  const { lookup } = before;
  const fragments = fragmentsIn(before.headers);
  const isEntry = (header: HeaderApi): boolean => !isInternalHeader(header) && !fragments.has(header.path);
  const all = [...generateWitnesses(lookup, after.lookup), ...macroWitnesses(before.headers, after.headers, excluded)];
  const byHome = Map.groupBy(all, ({ subject }) => subject.header);
  const byHeader = new Map(lookup.surface.filter(isEntry).map(({ path }) => [path, [] as Witness[]]));
  for (const home of lookup.surface) {
    const header = entryTo(lookup, home, isEntry)?.path ?? "";
    const isOffered = ({ subject }: Witness): boolean => subject.kind !== "macro" || !isInternalHeader(home);
    const own = (byHome.get(home.path) ?? [])
      .filter(isOffered)
      .map((one) => ({ ...one, subject: { ...one.subject, header } }));
    byHeader
      .get(header)
      ?.push(...own, ...(header === home.path ? passedOn(home, { before: lookup, after: after.lookup }, byHome) : []));
  }
  const texts = new Map(before.headers.map(({ path, text = "" }) => [path, text]));
  const standard = scanIncludes(texts, []).filter(({ path, certain }) => certain && /^\w+$/.test(path));
  const newFragments = fragmentsIn(after.headers);
  const added = after.lookup.surface.filter(
    (one) => !lookup.header(one.path) && !isInternalHeader(one) && !newFragments.has(one.path),
  );
  return {
    byHeader,
    suspected: changes.filter(({ breaks }) => breaks),
    standardHeaders: [...new Set(standard.map(({ path }) => path))].sort(),
    newHeaders: added.map(({ path }) => path),
  };
}

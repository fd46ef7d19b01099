import type { ApiExclude } from "../../../core/formats/manifest";
import type { ComparedRelease } from "../build/build-files";
import { privateHeaders } from "../build/private-headers";
import { compareStandards, type StandardChange } from "../build/standard";
import { withExclusions } from "../parse/exclusions";
import { parsePreprocessed, parseSurface, type Surface } from "../parse/surface";
import { partlyParsed, type UnknownHeader } from "./bump";
import { type ApiChange, breaksFirst, compareSurfaces } from "./compare";
import { helperNames, withoutHelpers } from "./helpers";

interface Comparison {
  excluded: ApiExclude;
  /** The surfaces as they were compared. */
  before: Surface;
  after: Surface;
  changes: ApiChange[];
  standard?: StandardChange;
  unknown: UnknownHeader[];
}

/** Each header's text after the compiler's preprocessor, for the older release and for the newer. */
export type PreprocessedTexts = readonly [ReadonlyMap<string, string>, ReadonlyMap<string, string>];

/** Two releases are compared without what either excludes, or excluding a name would count as removing it. */
function bothExclusions(a: ApiExclude, b: ApiExclude): ApiExclude {
  return { names: [...(a.names ?? []), ...(b.names ?? [])], headers: [...(a.headers ?? []), ...(b.headers ?? [])] };
}

/** Of the changes in the sources, those in `#if` branches that the compiler did not take. */
function inOtherBranches(changes: readonly ApiChange[], compiled: Surface, written: Surface): ApiChange[] {
  const seen = new Set(compiled.flatMap(({ symbols }) => symbols.map(({ qualifiedName }) => qualifiedName)));
  // Where a macro was misread, a name differs from the compiler's although the compiler saw its line.
  const places = new Set(compiled.flatMap(({ path, symbols }) => symbols.map(({ line }) => `${path}:${line}`)));
  for (const { path, symbols, unparsed } of written)
    for (const { qualifiedName, line } of symbols)
      if (unparsed || places.has(`${path}:${line}`)) seen.add(qualifiedName);
  return changes.filter(({ kind, name }) => kind !== "header" && !seen.has(name));
}

export async function compareReleases(
  older: ComparedRelease,
  newer: ComparedRelease,
  preprocessed?: PreprocessedTexts,
): Promise<Comparison> {
  const excluded = bothExclusions(older.excluded, newer.excluded);
  const [old, now] = [await parseSurface(older.headers), await parseSurface(newer.headers)];
  const helpers = new Set([old, now].flatMap(helperNames));
  const notInstalled = new Set([older, newer].flatMap(({ headers, build }) => privateHeaders(headers, build)));
  const publicPart = (surface: Surface): Surface => {
    const marked = surface.map((header) => ({ ...header, isPrivate: notInstalled.has(header.path) }));
    return withoutHelpers(withExclusions(marked, excluded), helpers);
  };
  const standard = compareStandards(older.build, newer.build);
  const compare = (before: Surface, after: Surface, more: ApiChange[] = []): Comparison => {
    const changes = breaksFirst([...(standard ? [standard.change] : []), ...compareSurfaces(before, after), ...more]);
    return { excluded, before, after, changes, standard, unknown: partlyParsed(before, after) };
  };
  if (!preprocessed) return compare(publicPart(old), publicPart(now));

  const written = [publicPart(old), publicPart(now)] as const;
  const compiled = [await parsePreprocessed(old, preprocessed[0]), await parsePreprocessed(now, preprocessed[1])];
  for (const name of compiled.flatMap(helperNames)) helpers.add(name);
  const [before = [], after = []] = compiled.map(publicPart);
  return compare(before, after, inOtherBranches(compareSurfaces(...written), [...before, ...after], written.flat()));
}

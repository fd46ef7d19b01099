import type { ApiExclude } from "../../core/formats/manifest";
import { type ReleaseHeaders, withExclusions } from "../parse/exclusions";
import { parseSurface, type Surface } from "../parse/surface";
import { partlyParsed, type UnknownHeader } from "./bump";
import { type ApiChange, compareSurfaces } from "./compare";

interface Comparison {
  excluded: ApiExclude;
  /** The surfaces as they were compared. */
  before: Surface;
  after: Surface;
  changes: ApiChange[];
  unknown: UnknownHeader[];
}

function bothExclusions(a: ApiExclude, b: ApiExclude): ApiExclude {
  return { names: [...(a.names ?? []), ...(b.names ?? [])], headers: [...(a.headers ?? []), ...(b.headers ?? [])] };
}

/** Two releases are compared without what either excludes, or excluding a name would count as removing it. */
export async function compareReleases(older: ReleaseHeaders, newer: ReleaseHeaders): Promise<Comparison> {
  const excluded = bothExclusions(older.excluded, newer.excluded);
  const before = withExclusions(await parseSurface(older.headers), excluded);
  const after = withExclusions(await parseSurface(newer.headers), excluded);
  return { excluded, before, after, changes: compareSurfaces(before, after), unknown: partlyParsed(before, after) };
}

import type { ApiExclude } from "../../core/formats/manifest";
import type { Snapshot } from "../../core/package/snapshot";
import { exclusionsOf, withExclusions } from "../parse/exclusions";
import type { Surface } from "../parse/surface";
import { partlyParsed, type UnknownHeader } from "./bump";
import { type ApiChange, compareSurfaces } from "./compare";

interface Side {
  snapshot: Snapshot;
  surface: Surface;
}

interface Comparison {
  excluded: ApiExclude;
  /** The surfaces as they were compared. */
  before: Surface;
  after: Surface;
  changes: ApiChange[];
  unknown: UnknownHeader[];
}

function bothExclusions(before: Snapshot, after: Snapshot): ApiExclude {
  const [a, b] = [exclusionsOf(before), exclusionsOf(after)];
  return { names: [...(a.names ?? []), ...(b.names ?? [])], headers: [...(a.headers ?? []), ...(b.headers ?? [])] };
}

/** Two releases are compared without what either excludes, or excluding a name would count as removing it. */
export function compareReleases(older: Side, newer: Side): Comparison {
  const excluded = bothExclusions(older.snapshot, newer.snapshot);
  const before = withExclusions(older.surface, excluded);
  const after = withExclusions(newer.surface, excluded);
  return { excluded, before, after, changes: compareSurfaces(before, after), unknown: partlyParsed(before, after) };
}

// Which version the changes to an API call for.

import { type Bump, nextVersion, satisfies } from "../../../core/formats/version";
import { count, listSome } from "../../../core/text/text";
import type { Surface } from "../parse/surface";
import type { ApiChange } from "./compare";

export interface UnknownHeader {
  header: string;
  reason: string;
}

/** The headers that could be parsed only in part, except those that are the same in both releases. */
export function partlyParsed(before: Surface, after: Surface = []): UnknownHeader[] {
  const notIn = (here: Surface, there: Surface): Surface => {
    const digests = new Map(there.map(({ path, digest }) => [path, digest]));
    return here.filter(({ path, unparsed, digest }) => unparsed && (!digest || digests.get(path) !== digest));
  };
  const headers = [...notIn(before, after), ...notIn(after, before)];
  return headers.map(({ path, unparsed }) => ({
    header: path,
    reason: `it is parsed only in part, from line ${unparsed?.line}`,
  }));
}

/** Each leading zero of the version moves the bump one place down, as it does for a caret range. */
function bumpFor(from: string, changes: readonly ApiChange[]): Bump {
  if (from.startsWith("0.0.")) return "patch";
  const isBreaking = changes.some(({ breaks }) => breaks);
  if (from.startsWith("0.")) return isBreaking ? "minor" : "patch";
  if (isBreaking) return "major";
  // A standard that is stated for the first time offers nothing new.
  const isAddition = ({ change, kind }: ApiChange): boolean =>
    change === "changed" || (change === "added" && kind !== "requirement");
  return changes.some(isAddition) ? "minor" : "patch";
}

export interface Assessment {
  from: string;
  changes: ApiChange[];
  /** Headers that may have changes which `changes` lacks. */
  unknown: UnknownHeader[];
  bump: Bump;
  /** The lowest version that fits the changes. */
  suggested: string;
  /** Set when `to` promises compatibility and does not keep it. */
  broken?: string;
}

/** By caret rules the first number that is not zero marks a break, and the one after it an addition. */
export function assess(
  from: string,
  to: string | undefined,
  found: ApiChange[],
  unknownFound: UnknownHeader[] = [],
): Assessment {
  const unknown = [...new Map(unknownFound.map((one) => [one.header, one])).values()];
  const unknownHeaders = new Set(unknown.map(({ header }) => header));
  const isUnknown = ({ header, breaks, unconfirmed }: ApiChange): boolean =>
    !breaks && !unconfirmed && unknownHeaders.has(header);
  const changes = found.map((change): ApiChange => (isUnknown(change) ? { ...change, unknown: true } : change));
  const breaks = changes.filter((change) => change.breaks);
  const bump = bumpFor(from, changes);
  // From a prerelease the next step is its own release, which a caret range of it still takes.
  const next = nextVersion(from, bump);
  const suggested = breaks.length > 0 && satisfies(next, `^${from}`) ? nextVersion(next, bump) : next;
  const names = listSome([...new Set(breaks.map(({ name }) => name))], 3);
  const isBroken = breaks.length > 0 && to !== undefined && satisfies(to, `^${from}`);
  const broken = isBroken
    ? `${to} is in ^${from}, but has ${count(breaks.length, "breaking change")}: ${names}.`
    : undefined;
  return { from, changes, unknown, bump, suggested, broken };
}

export function tally({ changes, unknown }: Pick<Assessment, "changes" | "unknown">): string {
  const kinds = (["added", "changed", "removed"] as const).map(
    (kind) => [changes.filter(({ change }) => change === kind).length, kind] as const,
  );
  const parts = kinds.flatMap(([amount, kind]) => (amount > 0 ? `${amount} ${kind}` : []));
  const breaks = changes.filter((change) => change.breaks).length;
  const known = parts.length > 0 ? `${parts.join(", ")}; ${breaks || "none"} breaking` : "no change";
  return unknown.length > 0 ? `${known} that can be seen, and ${count(unknown.length, "header")} unknown` : known;
}

// Pairs the declarations of two releases, and lists what changed.

import type { Surface } from "../parse/surface";
import { type ApiSymbol, exactKeyOf, type HeaderApi, identityOf, isVisible, shapeOf } from "../parse/symbol";
import { additionBreak, breakReason, lostInclude, MOST_OVERLOADS } from "./breaks";
import { canonicalTypes } from "./canonical";
import type { ReleasePair } from "./compatibility";
import { isInternalHeader, Lookup } from "./lookup";

export interface ApiChange {
  change: "added" | "removed" | "changed";
  /** A symbol's kind, "header", or "requirement" for the C++ standard. */
  kind: string;
  name: string;
  header: string;
  before?: string;
  after?: string;
  /** Why code that compiled may no longer. Absent where it is no break. */
  breaks?: string;
  /** With a compiler: the source file that proves the break, and the first error in it. */
  witness?: string;
  compilerError?: string;
  /** With a compiler: why the sources suggest a break, where no witness could be written. */
  unconfirmed?: string;
  /** It is in a header that could not be read whole, or has too many overloads, so it is not known to be compatible. */
  unknown?: true;
}

/** Otherwise in the same order. */
export function breaksFirst(changes: readonly ApiChange[]): ApiChange[] {
  return [...changes.filter(({ breaks }) => breaks), ...changes.filter(({ breaks }) => !breaks)];
}

function comparableSymbols(lookup: Lookup): ApiSymbol[] {
  const symbols = lookup.symbols.filter((symbol) => isVisible(symbol) && symbol.kind !== "namespace");
  return [...new Map(symbols.map((symbol) => [exactKeyOf(symbol), symbol])).values()];
}

function headerChanges({ before, after }: ReleasePair): ApiChange[] {
  // The include folder itself may change, which moves every path without moving a file.
  const fileOf = ({ includeRoot, path }: HeaderApi): string => `${includeRoot}/${path}`;
  const only = (here: Lookup, there: Lookup, change: "added" | "removed", breaks?: string): ApiChange[] => {
    const files = new Set(there.surface.map(fileOf));
    const alone = here.surface.filter(
      (header) => !isInternalHeader(header) && !there.header(header.path) && !files.has(fileOf(header)),
    );
    return alone.map(({ path }) => ({ change, kind: "header", name: path, header: path, breaks }));
  };
  return [...only(before, after, "removed", "it can no longer be included"), ...only(after, before, "added")];
}

/** A class that comes, goes or moves as a whole is one change, not one for each member. */
function withoutMembers(changes: ApiChange[]): ApiChange[] {
  const keyOf = ({ change, breaks }: ApiChange, name: string): string =>
    `${name} ${change === "changed" ? breaks : change}`;
  const wholes = new Set(
    changes.flatMap((one) =>
      /class|struct|union|enum$/.test(one.kind) && (one.change !== "changed" || one.breaks) ? keyOf(one, one.name) : [],
    ),
  );
  return changes.filter(
    (one) => ![...one.name.matchAll(/::/g)].some(({ index }) => wholes.has(keyOf(one, one.name.slice(0, index)))),
  );
}

/** The declarations of either side that the other has too, with the same types in other words. */
function sameInOtherSpelling(olds: ApiSymbol[], news: ApiSymbol[], { before, after }: ReleasePair): Set<ApiSymbol> {
  const byKey = Map.groupBy(news, (now) => canonicalTypes(after).keyOf(now));
  const same = new Set<ApiSymbol>();
  for (const old of olds) {
    const now = byKey.get(canonicalTypes(before).keyOf(old))?.pop();
    if (now) same.add(old).add(now);
  }
  return same;
}

/** What changed between two releases, breaks first. */
export function compareSurfaces(from: Surface, to: Surface): ApiChange[] {
  const releases = { before: new Lookup(from), after: new Lookup(to) };
  const [olds, news] = [comparableSymbols(releases.before), comparableSymbols(releases.after)];
  const exact = (symbol: ApiSymbol): string => identityOf(symbol) + shapeOf(symbol);
  const [oldKeys, newKeys] = [new Set(olds.map(exact)), new Set(news.map(exact))];
  const unmatched = news.filter((now) => !oldKeys.has(exact(now)));
  const respelled = sameInOtherSpelling(
    olds.filter((old) => !newKeys.has(exact(old))),
    unmatched,
    releases,
  );
  const fresh = Map.groupBy(
    unmatched.filter((now) => !respelled.has(now)),
    ({ qualifiedName }) => qualifiedName,
  );

  const moves = new Map<string, string | undefined>();
  const changes = olds.flatMap((old): ApiChange[] => {
    const common = {
      kind: old.kind,
      name: old.qualifiedName,
      header: releases.before.headerOf(old).path,
      before: old.signature,
    };
    const moved = moves.getOrInsertComputed(old.qualifiedName, () => lostInclude(old, releases));
    if (newKeys.has(exact(old)) || respelled.has(old))
      return moved ? [{ change: "changed", ...common, after: old.signature, breaks: moved }] : [];
    if (releases.after.declared(old.qualifiedName).length > MOST_OVERLOADS)
      return [{ change: "removed", ...common, breaks: moved, unknown: true }];
    const candidates = fresh.get(old.qualifiedName) ?? [];
    const [now] = candidates.splice(
      Math.max(
        0,
        candidates.findIndex((one) => identityOf(one) === identityOf(old)),
      ),
      1,
    );
    return [
      {
        change: now ? "changed" : "removed",
        ...common,
        after: now?.signature,
        breaks: breakReason(old, releases) ?? moved,
      },
    ];
  });
  const added = [...fresh.values()].flat().map((now): ApiChange => {
    return {
      change: "added",
      kind: now.kind,
      name: now.qualifiedName,
      header: releases.after.headerOf(now).path,
      after: now.signature,
      breaks: additionBreak(now, releases),
    };
  });
  const all = [...headerChanges(releases), ...withoutMembers([...changes, ...added])];
  return breaksFirst(all);
}

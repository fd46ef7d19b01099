// Pairs the declarations of two releases, and lists what changed.

import type { Surface } from "../parse/surface";
import { type ApiSymbol, exactKeyOf, type HeaderApi, identityOf, isVisible } from "../parse/symbol";
import { additionBreak, breakReason, lostInclude, MAX_OVERLOADS } from "./breaks";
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

/** The declarations of either side that the other has too, with the same types spelled differently. */
function sameInOtherSpelling(olds: ApiSymbol[], news: ApiSymbol[], { before, after }: ReleasePair): Set<ApiSymbol> {
  const byKey = Map.groupBy(news, (now) => canonicalTypes(after).keyOf(now));
  const same = new Set<ApiSymbol>();
  for (const old of olds) {
    const now = byKey.get(canonicalTypes(before).keyOf(old))?.pop();
    if (now) same.add(old).add(now);
  }
  return same;
}

interface Matching {
  isUnchanged(old: ApiSymbol): boolean;
  /** The new release's declarations that have no counterpart yet, by qualified name. */
  unmatched: Map<string, ApiSymbol[]>;
}

function matchUnchanged(olds: ApiSymbol[], news: ApiSymbol[], releases: ReleasePair): Matching {
  const [oldKeys, newKeys] = [new Set(olds.map(exactKeyOf)), new Set(news.map(exactKeyOf))];
  const onlyOld = olds.filter((old) => !newKeys.has(exactKeyOf(old)));
  const onlyNew = news.filter((now) => !oldKeys.has(exactKeyOf(now)));
  const respelled = sameInOtherSpelling(onlyOld, onlyNew, releases);
  const unmatched = onlyNew.filter((now) => !respelled.has(now));
  return {
    isUnchanged: (old) => newKeys.has(exactKeyOf(old)) || respelled.has(old),
    unmatched: Map.groupBy(unmatched, ({ qualifiedName }) => qualifiedName),
  };
}

/** Takes out of `unmatched` what a declaration has become: the same overload, or else the first of its name. */
function takeSuccessor(old: ApiSymbol, { unmatched }: Matching): ApiSymbol | undefined {
  const candidates = unmatched.get(old.qualifiedName) ?? [];
  const sameOverload = candidates.findIndex((one) => identityOf(one) === identityOf(old));
  return candidates.splice(Math.max(0, sameOverload), 1)[0];
}

/** What became of the old declarations. Afterwards `matching.unmatched` has only what was added. */
function changesTo(olds: ApiSymbol[], matching: Matching, releases: ReleasePair): ApiChange[] {
  const lostIncludes = new Map<string, string | undefined>();
  return olds.flatMap((old): ApiChange[] => {
    const { kind, qualifiedName: name, signature } = old;
    const common = { kind, name, header: releases.before.headerOf(old).path, before: signature };
    const moved = lostIncludes.getOrInsertComputed(name, () => lostInclude(old, releases));
    if (matching.isUnchanged(old))
      return moved ? [{ change: "changed", ...common, after: signature, breaks: moved }] : [];
    if (releases.after.declared(name).length > MAX_OVERLOADS)
      return [{ change: "removed", ...common, breaks: moved, unknown: true }];
    const now = takeSuccessor(old, matching);
    const breaks = breakReason(old, releases) ?? moved;
    return [{ change: now ? "changed" : "removed", ...common, after: now?.signature, breaks }];
  });
}

function additionOf(now: ApiSymbol, releases: ReleasePair): ApiChange {
  return {
    change: "added",
    kind: now.kind,
    name: now.qualifiedName,
    header: releases.after.headerOf(now).path,
    after: now.signature,
    breaks: additionBreak(now, releases),
  };
}

/** What changed between two releases, breaks first. */
export function compareSurfaces(from: Surface, to: Surface): ApiChange[] {
  const releases = { before: new Lookup(from), after: new Lookup(to) };
  const olds = comparableSymbols(releases.before);
  const matching = matchUnchanged(olds, comparableSymbols(releases.after), releases);
  const changedOrRemoved = changesTo(olds, matching, releases);
  const added = [...matching.unmatched.values()].flat().map((now) => additionOf(now, releases));
  return breaksFirst([...headerChanges(releases), ...withoutMembers([...changedOrRemoved, ...added])]);
}

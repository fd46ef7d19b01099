import type { Surface } from "../parse/surface";
import { type ApiSymbol, type HeaderApi, identityOf, isRecord, isVisible, nameOf, shapeOf } from "../parse/symbol";
import { canonicalTypes } from "./canonical";
import { declarationBreak, functionBreak, type ReleasePair } from "./compatibility";
import { isInternalHeader, Lookup, withoutArguments } from "./lookup";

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

/** Each old overload is tried with each new one. Of a name with more, nothing is told. */
const MOST_OVERLOADS = 500;

function comparableSymbols(lookup: Lookup): ApiSymbol[] {
  const symbols = lookup.symbols.filter((symbol) => isVisible(symbol) && symbol.kind !== "namespace");
  return [...new Map(symbols.map((symbol) => [identityOf(symbol) + shapeOf(symbol), symbol])).values()];
}

/** The compiler supplies these when a class does not declare them. */
function isImplicit(old: ApiSymbol, overloads: readonly ApiSymbol[]): boolean {
  const owner = withoutArguments(old.scope).split("::").at(-2) ?? "";
  const [name, [first, ...rest] = []] = [nameOf(old), old.parameters];
  if (name === `~${owner}`) return overloads.length === 0;
  if (name === owner && !first) return overloads.length === 0;
  const copies =
    (name === owner || name === "operator=") &&
    rest.length === 0 &&
    new RegExp(`\\b${owner}(<.*>)?&&?$`).test(first?.type ?? "");
  return copies && !overloads.some((now) => identityOf(now) === identityOf(old));
}

/** Specialisations and operators are not called by name, and may be served by a template or found from a member. */
function mayBeServedElsewhere(old: ApiSymbol, { before, after }: ReleasePair): boolean {
  const name = nameOf(old);
  if (!name.startsWith("operator")) return old.qualifiedName.includes("<");
  if (
    /^operator[ $]/.test(name) &&
    after
      .membersOf(old.scope.slice(0, -2))
      .some(
        (now) =>
          now.scope === old.scope && /^operator[ $]/.test(nameOf(now)) && !before.declared(now.qualifiedName).length,
      )
  )
    return true;
  const providers = /^operator(==|!=|<|>|<=|>=)$/.test(name)
    ? [name, "operator<=>", ...(name === "operator!=" ? ["operator=="] : [])]
    : [name];
  const owner = withoutArguments(old.scope).split("::").at(-2) ?? "";
  const types = [owner, ...(old.parameters ?? []).flatMap(({ type }) => type.match(/\w+/g) ?? [])].filter((word) =>
    after.named(word),
  );
  if (old.scope.includes("<") || providers.some((one) => after.operatorsNamed(one).length > MOST_OVERLOADS))
    return true;
  return providers
    .flatMap((one) => after.operatorsNamed(one))
    .some((now) => {
      return (
        now.qualifiedName !== old.qualifiedName &&
        types.some((word) => now.scope.endsWith(`${word}::`) || now.parameters?.some(({ type }) => type.includes(word)))
      );
    });
}

/** A symbol may move to another header for as long as the old one includes that. */
function lostInclude(old: ApiSymbol, { before, after }: ReleasePair): string | undefined {
  const headersIn = (side: Lookup): HeaderApi[] => [
    ...new Set(side.declared(old.qualifiedName).map((symbol) => side.headerOf(symbol))),
  ];
  const now = headersIn(after);
  const stays = new Set(now.map(({ path }) => path));
  const left = headersIn(before).find(
    (header) =>
      !stays.has(header.path) &&
      !isInternalHeader(header) &&
      after.header(header.path) &&
      !now.some((one) => after.reachableFrom(header.path).has(one)),
  );
  return left && now[0] && !after.mayBeUnparsed(old)
    ? `it moved to ${now[0].path}, which ${left.path} does not include`
    : undefined;
}

function breakReason(old: ApiSymbol, releases: ReleasePair): string | undefined {
  const { after } = releases;
  const { symbols, uncertain } = after.find(old.scope, nameOf(old));
  if (old.traits.includes("deleted") || (old.parameters && isImplicit(old, symbols))) return undefined;
  const reasons = old.parameters
    ? [functionBreak(old, symbols, releases)]
    : symbols.map((now) => declarationBreak(old, now, releases));
  if (symbols.length > 0 && reasons.includes(undefined)) return undefined;
  if (old.kind === "enumerator" && after.hasUnscopedValue(old.qualifiedName)) return undefined;
  // C libraries keep a function's old name as a macro.
  const header = releases.before.headerOf(old).path;
  if (symbols.length === 0 && old.parameters && !old.scope && after.hasMacro(nameOf(old), header)) return undefined;
  if (uncertain || after.mayBeUnparsed(old) || mayBeServedElsewhere(old, releases)) return undefined;
  return symbols.length > 0 ? reasons[0] : "it is gone";
}

function additionBreak(now: ApiSymbol, { before }: ReleasePair): string | undefined {
  const owner = before.declared(now.scope.slice(0, -2)).find(isRecord);
  const isNew = owner && now.traits.includes("pure") && !before.mayBeUnparsed(now);
  const known = isNew && before.find(now.scope, nameOf(now));
  return known && !known.uncertain && known.symbols.length === 0
    ? "classes derived from it must implement it"
    : undefined;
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
  return [...all.filter(({ breaks }) => breaks), ...all.filter(({ breaks }) => !breaks)];
}

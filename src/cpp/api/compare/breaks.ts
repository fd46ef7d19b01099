import { type ApiSymbol, type HeaderApi, identityOf, isRecord, nameOf, ownerOf } from "../parse/symbol";
import { declarationBreak, functionBreak, type ReleasePair } from "./compatibility";
import { isInternalHeader, type Lookup, withoutArguments } from "./lookup";

/** Each old overload is tried with each new one. Of a name with more, nothing is told. */
export const MOST_OVERLOADS = 500;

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
      .membersOf(ownerOf(old.scope))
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
export function lostInclude(old: ApiSymbol, { before, after }: ReleasePair): string | undefined {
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

export function breakReason(old: ApiSymbol, releases: ReleasePair): string | undefined {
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

export function additionBreak(now: ApiSymbol, { before }: ReleasePair): string | undefined {
  const owner = before.declared(ownerOf(now.scope)).find(isRecord);
  const isNew = owner && now.traits.includes("pure") && !before.mayBeUnparsed(now);
  const known = isNew && before.find(now.scope, nameOf(now));
  return known && !known.uncertain && known.symbols.length === 0
    ? "classes derived from it must implement it"
    : undefined;
}

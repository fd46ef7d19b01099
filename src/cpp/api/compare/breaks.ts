// Whether a declaration that was removed, changed, moved or added breaks users' code, and why.

import { type ApiSymbol, type HeaderApi, identityOf, isRecord, nameOf, ownerOf } from "../parse/symbol";
import { declarationBreak, functionBreak, type ReleasePair } from "./compatibility";
import { isInternalHeader, type Lookup, withoutArguments } from "./lookup";

/** Each old overload is tried against each new one, so a name with more than this is reported as unknown. */
export const MAX_OVERLOADS = 500;

const CONVERSION = /^operator[ $]/;

/** Without its scope and its template arguments. */
function classNameOf({ scope }: ApiSymbol): string {
  return withoutArguments(scope).split("::").at(-2) ?? "";
}

/** The compiler supplies these when a class does not declare them. */
function isImplicit(old: ApiSymbol, overloads: readonly ApiSymbol[]): boolean {
  const owner = classNameOf(old);
  const [name, [first, ...rest] = []] = [nameOf(old), old.parameters];
  if (name === `~${owner}`) return overloads.length === 0;
  if (name === owner && !first) return overloads.length === 0;
  const copies =
    (name === owner || name === "operator=") &&
    rest.length === 0 &&
    new RegExp(`\\b${owner}(<.*>)?&&?$`).test(first?.type ?? "");
  return copies && !overloads.some((now) => identityOf(now) === identityOf(old));
}

function gainsConversion(scope: string, { before, after }: ReleasePair): boolean {
  const conversions = after
    .membersOf(ownerOf(scope))
    .filter((now) => now.scope === scope && CONVERSION.test(nameOf(now)));
  return conversions.some((now) => before.declared(now.qualifiedName).length === 0);
}

/** Itself, and those that C++20 derives it from. */
function operatorsProviding(name: string): string[] {
  if (!/^operator(==|!=|<|>|<=|>=)$/.test(name)) return [name];
  return [name, "operator<=>", ...(name === "operator!=" ? ["operator=="] : [])];
}

/** Whether the new release may have another operator that provides this one for one of its types. */
function hasOtherOperator(old: ApiSymbol, after: Lookup): boolean {
  const overloads = operatorsProviding(nameOf(old)).map((name) => after.operatorsNamed(name));
  if (overloads.some(({ length }) => length > MAX_OVERLOADS)) return true;
  const words = [classNameOf(old), ...(old.parameters ?? []).flatMap(({ type }) => type.match(/\w+/g) ?? [])];
  const types = words.filter((word) => after.named(word));
  const isForType = (now: ApiSymbol, name: string): boolean | undefined =>
    now.scope.endsWith(`${name}::`) || now.parameters?.some(({ type }) => type.includes(name));
  return overloads
    .flat()
    .some((now) => now.qualifiedName !== old.qualifiedName && types.some((name) => isForType(now, name)));
}

/** Specialisations and operators are not used by name, so a template, a member or another operator may take over. */
function mayBeServedElsewhere(old: ApiSymbol, releases: ReleasePair): boolean {
  const name = nameOf(old);
  if (!name.startsWith("operator")) return old.qualifiedName.includes("<");
  if (CONVERSION.test(name) && gainsConversion(old.scope, releases)) return true;
  return old.scope.includes("<") || hasOtherOperator(old, releases.after);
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

/** Why code that uses a removed or changed declaration no longer compiles. Undefined where it does, or may. */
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

/** An addition breaks only as a new pure virtual function of a class that existed before. */
export function additionBreak(now: ApiSymbol, { before }: ReleasePair): string | undefined {
  const owner = before.declared(ownerOf(now.scope)).find(isRecord);
  const isNew = owner && now.traits.includes("pure") && !before.mayBeUnparsed(now);
  const known = isNew && before.find(now.scope, nameOf(now));
  return known && !known.uncertain && known.symbols.length === 0
    ? "classes derived from it must implement it"
    : undefined;
}

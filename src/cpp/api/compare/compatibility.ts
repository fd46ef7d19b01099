import { anyOf } from "../../../core/text/patterns";
import { type ApiSymbol, isRecord, nameOf, ownerOf, type Parameter } from "../parse/symbol";
import { canonicalTypes } from "./canonical";
import { type Lookup, withoutArguments } from "./lookup";

// Whether code written for one declaration still compiles with another. Where that cannot be told, it is assumed to.

export interface ReleasePair {
  before: Lookup;
  after: Lookup;
}

const ARITHMETIC_WORD = anyOf({
  builtIn: /(un)?signed|long|short|int|char|bool|float|double| /,
  sizes: /size_t|ssize_t|ptrdiff_t/,
  fixedWidth: /u?int(_least|_fast)?(\d+|ptr|max)_t/,
});
const ARITHMETIC = new RegExp(`^(${ARITHMETIC_WORD})+$`);
const STRING = /^(string|string_view|char\*|char\[\d*\])$/;
const DEDUCED = /\$|\bauto\b|\bdecltype\b|enable_if|conditional/;

/** A type with aliases resolved, and without namespaces, `const` or references. */
function bareType(type: string, scope: string, lookup: Lookup): string {
  const resolved = canonicalTypes(lookup)
    .of(type, scope)
    .replace(/(?:\w+::)*\w+/g, (name) => {
      const symbol = lookup.resolve(name, scope);
      // An unresolved alias, or a name that looks like one, may be any type, as a template parameter may.
      const isAlias = symbol
        ? symbol.kind === "alias" && symbol.type !== nameOf(symbol)
        : /_(t|type)$/.test(name) && !/^(w?char\d*|nullptr)_t$/.test(name) && !ARITHMETIC.test(name);
      return isAlias ? "$" : name;
    });
  return resolved
    .replace(/(?:\w*::)+/g, "")
    .replace(/\bconst\b ?| const\b|&+$/g, "")
    .trim();
}

function derivesFrom(lookup: Lookup, derived: ApiSymbol | undefined, base: string, depth = 0): boolean {
  return (derived?.bases ?? []).some(
    (name) =>
      withoutArguments(name).replace(/.*::/, "") === base ||
      (depth < 4 && derivesFrom(lookup, lookup.resolve(name, derived?.scope ?? ""), base, depth + 1)),
  );
}

/** Whether a value of one bare type converts implicitly to the other. */
function converts(from: string, to: string, { after }: ReleasePair): boolean {
  if (from === to || DEDUCED.test(from) || DEDUCED.test(to) || to === "any" || (to === "void*" && from.endsWith("*")))
    return true;
  if (ARITHMETIC.test(from) && ARITHMETIC.test(to)) return true;
  if (STRING.test(from) && (to === "string_view" || to === "path" || (to === "string" && from !== "string_view")))
    return true;
  const wrapped = /^(?:optional|variant)<(.*)>$/.exec(to)?.[1];
  if (wrapped?.includes(from) || (to.startsWith("span<") && /^(vector|array|span)</.test(from))) return true;
  const [source, target] = [from, to].map((type) => after.named(withoutArguments(type).replace(/\*$/, "")));
  if (target && derivesFrom(after, source, nameOf(target))) return true;
  if (source?.kind === "enum" && ARITHMETIC.test(to)) return true;
  if (source && after.declared(`${source.qualifiedName}::operator ${to}`).length > 0) return true;
  const constructors = target && target !== source ? after.declared(`${target.qualifiedName}::${nameOf(target)}`) : [];
  return constructors.some(({ parameters: [first, ...rest] = [], signature, scope }) => {
    if (!first || /\bexplicit\b/.test(signature) || !rest.every(({ optional }) => optional)) return false;
    const accepted = bareType(first.type, scope, after);
    return accepted === from || DEDUCED.test(accepted) || (STRING.test(accepted) && STRING.test(from));
  });
}

function isMutableReference(type: string): boolean {
  return /[^&]&$/.test(type) && !type.startsWith("const ") && !type.endsWith("const&");
}

function requiredCount(parameters: readonly Parameter[]): number {
  return parameters.filter(({ optional, pack }) => !optional && !pack).length;
}

function acceptsCount(parameters: readonly Parameter[], count: number): boolean {
  return requiredCount(parameters) <= count && (count <= parameters.length || parameters.some(({ pack }) => pack));
}

function acceptsArguments(old: ApiSymbol, count: number, now: ApiSymbol, releases: ReleasePair): boolean {
  const parameters = now.parameters ?? [];
  if (!acceptsCount(parameters, count)) return old.parameters?.some(({ pack }) => pack) ?? false;
  return (old.parameters ?? []).slice(0, count).every(({ type }, at) => {
    const wanted = parameters[Math.min(at, parameters.length - 1)];
    if (!wanted || wanted.pack || wanted.type === type) return true;
    if (isMutableReference(wanted.type) && !isMutableReference(type) && !DEDUCED.test(wanted.type)) return false;
    return converts(
      bareType(type, old.scope, releases.before),
      bareType(wanted.type, now.scope, releases.after),
      releases,
    );
  });
}

function changedType(old: ApiSymbol, now: ApiSymbol, releases: ReleasePair): boolean {
  if (!old.type || !now.type || old.type === now.type || old.type === "void") return false;
  const [was, is] = [bareType(old.type, old.scope, releases.before), bareType(now.type, now.scope, releases.after)];
  return !converts(is, was, releases);
}

function lostAccess(old: ApiSymbol, now: ApiSymbol): string | undefined {
  if (now.access === "hidden") return "it is private now";
  return old.access === "public" && now.access === "protected" ? "it is protected now" : undefined;
}

function callBreak(old: ApiSymbol, now: ApiSymbol, releases: ReleasePair): string | undefined {
  const lost = (trait: string): boolean => old.traits.includes(trait) && !now.traits.includes(trait);
  const gained = (trait: string): boolean => !old.traits.includes(trait) && now.traits.includes(trait);
  const owner = releases.after.declared(ownerOf(now.scope)).find(isRecord);
  if (gained("deleted")) return "it is deleted now";
  if (owner && lost("static")) return "it is no longer static";
  if (lost("const") && !gained("static")) return "it is no longer const";
  // An override need not say that it is one.
  if (lost("virtual") && !owner?.bases && !owner?.traits.includes("final")) return "it is no longer virtual";
  if (gained("pure")) return "it is pure virtual now";
  return lostAccess(old, now) ?? (changedType(old, now, releases) ? `it returns ${now.type} now` : undefined);
}

/** Why calls to the old function no longer compile with these overloads, if they do not. */
export function functionBreak(
  old: ApiSymbol,
  overloads: readonly ApiSymbol[],
  releases: ReleasePair,
): string | undefined {
  const parameters = old.parameters ?? [];
  // A type or a constant of the same name may be callable too.
  const isConstructor = old.scope.endsWith(`${nameOf(old)}::`);
  const mayBeCalled = ({ kind, access }: ApiSymbol): boolean =>
    !["function", "enumerator", "variable"].includes(kind) && access !== "hidden";
  if (!isConstructor && overloads.some(mayBeCalled)) return undefined;
  for (let count = parameters.length; count >= requiredCount(parameters); count--) {
    const callable = overloads.filter((now) => now.kind === "function" && acceptsArguments(old, count, now, releases));
    const reasons = callable.map((now) => callBreak(old, now, releases));
    if (callable.length === 0)
      return count === parameters.length ? "its parameters changed" : "a default argument is gone";
    if (!reasons.includes(undefined)) return reasons[0];
  }
  return undefined;
}

function categoryOf(symbol: ApiSymbol): string {
  if (symbol.kind === "function" || symbol.kind === "concept") return symbol.kind;
  return /constant|variable|enumerator/.test(symbol.kind) ? "value" : "type";
}

/** Why uses of a declaration that is not a function no longer compile, if they do not. */
export function declarationBreak(old: ApiSymbol, now: ApiSymbol, releases: ReleasePair): string | undefined {
  if (categoryOf(old) !== categoryOf(now)) return `it is a ${categoryOf(now)} now`;
  if (old.kind === "enum" && now.kind === "enum class") return "its values need its name now";
  if (now.traits.includes("final") && !old.traits.includes("final")) return "it is final now";
  const [was, is] = [old.templateParameters ?? [], now.templateParameters ?? []];
  if (!acceptsCount(is, requiredCount(was)) || !acceptsCount(is, was.filter(({ pack }) => !pack).length))
    return "its template parameters changed";
  return (
    lostAccess(old, now) ??
    (categoryOf(old) === "value" && changedType(old, now, releases) ? `it is of type ${now.type} now` : undefined)
  );
}

// What a compiler lets users reach, and an author has marked in a usual way as not meant for them.

import type { Surface } from "../parse/surface";
import { type ApiSymbol, type HeaderApi, nameOf } from "../parse/symbol";
import { isInternalHeader, Lookup, withoutArguments } from "./lookup";

const HELPER_NAME =
  /^_+[A-Za-z]|\w__\w|(^|_)(impl|internal|priv|private)$|^(internal|priv)_|_internal_|[a-z\d](Impl|Internal)$/;
const HELPER_COMMENT =
  /[@\\](internal|private)\b|^(for )?internal\b(?! [a-z]+ (of|for|in)\b)|\b(internal use|not part of the public)/i;

export function isHelperName(name: string): boolean {
  return HELPER_NAME.test(name);
}

function isHelper(symbol: ApiSymbol, lookup: Lookup): boolean {
  const name = withoutArguments(nameOf(symbol));
  if (symbol.kind === "namespace" || name.startsWith("operator") || symbol.scope.endsWith(`${name}::`)) return false;
  const isField = symbol.kind === "variable" && lookup.declared(symbol.scope.slice(0, -2))[0]?.kind !== "namespace";
  return isHelperName(name) || (isField && /^m_|\w_$/.test(name) && symbol.access === "protected");
}

/** By qualified name. A name counts only if each of its overloads is marked. */
export function helperNames(surface: Surface): string[] {
  const lookup = new Lookup(surface);
  // As in `typedef struct _point { … } point`.
  const named = new Set(
    lookup.symbols.flatMap((one) =>
      one.kind === "alias" && one.access === "public" && !isHelper(one, lookup)
        ? lookup.resolve(one.type ?? "", one.scope)?.qualifiedName
        : [],
    ),
  );
  const isMarked = (one: ApiSymbol): boolean =>
    isHelper(one, lookup) || (one.kind !== "namespace" && HELPER_COMMENT.test(one.documentation));
  return [...Map.groupBy(lookup.symbols, ({ qualifiedName }) => qualifiedName)].flatMap(([name, symbols]) =>
    !named.has(name) && symbols.every(isMarked) ? name : [],
  );
}

/** Hides the helpers, what is inside them, and what only a private header declares that no public one includes. */
export function withoutHelpers(surface: Surface, helpers: ReadonlySet<string>): Surface {
  const lookup = new Lookup(surface);
  const offered = new Set<HeaderApi>(surface.filter((header) => !isInternalHeader(header)));
  for (const header of offered) for (const included of lookup.includedBy(header)) offered.add(included);
  const isInHelper = ({ scope, friendOf = scope }: ApiSymbol): boolean =>
    [...friendOf.matchAll(/::/g)].some(({ index }) => helpers.has(friendOf.slice(0, index)));
  return surface.map((header) => ({
    ...header,
    unparsed: offered.has(header) ? header.unparsed : undefined,
    symbols: header.symbols.map((symbol): ApiSymbol => {
      if (helpers.has(symbol.qualifiedName)) return { ...symbol, access: "hidden", isPrivate: true, isHelper: true };
      return offered.has(header) && !isInHelper(symbol) ? symbol : { ...symbol, access: "hidden" };
    }),
  }));
}

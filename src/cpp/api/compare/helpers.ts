// Helpers are declarations that users can reach, but whose name or comment marks them as internal.

import { anyOf } from "../../../core/text/patterns";
import type { Surface } from "../parse/surface";
import { type ApiSymbol, type HeaderApi, isRecord, ownerOf } from "../parse/symbol";
import { isInternalHeader, Lookup, withoutArguments } from "./lookup";

const HELPER_NAME = new RegExp(
  anyOf({
    leadingUnderscore: /^_+[A-Za-z]/,
    doubleUnderscore: /\w__\w/,
    snakeCase: /(^|_)(impl|internal|priv|private)$|^(internal|priv)_|_internal_/,
    camelCase: /[a-z\d](Impl|Internal)$/,
  }),
);
/** A field that only keeps room for later ones. */
const SPARE_FIELD = /^(reserved|padding|unused)_?\d*$/i;
const HELPER_COMMENT = new RegExp(
  anyOf({
    doxygenCommand: /[@\\](internal|private)\b/,
    firstWord: /^internal(\s*[.:]|$| (helper|function|class|type|only)\b)/,
    phrase: /\b(internal use|not part of the public)/,
  }),
  "i",
);

export function isHelperName(name: string): boolean {
  return HELPER_NAME.test(name);
}

/** The classes that the library derives from itself, and that offer nothing to override. They only share code. */
function sharedBases(lookup: Lookup): Set<string> {
  const bases = lookup.symbols.flatMap(({ bases = [], scope }) =>
    bases.flatMap((one) => lookup.resolve(one, scope) ?? []),
  );
  const isPolymorphic = (base: ApiSymbol): boolean =>
    Boolean(base.bases) || lookup.membersOf(base.qualifiedName).some(({ traits }) => traits.includes("virtual"));
  return new Set(
    [...new Set(bases)].filter((base) => !isPolymorphic(base)).map(({ qualifiedName }) => `${qualifiedName}::`),
  );
}

/** By qualified name. A name counts only if each of its overloads is marked. */
export function helperNames(surface: Surface): string[] {
  const lookup = new Lookup(surface);
  const shared = sharedBases(lookup);
  const isHelper = ({ kind, scope, access, qualifiedName }: ApiSymbol): boolean => {
    const name = withoutArguments(qualifiedName.slice(scope.length));
    if (kind === "namespace" || /^(operator|~)/.test(name) || `::${scope}`.endsWith(`::${name}::`)) return false;
    if (access === "protected" && (shared.has(scope) || name.startsWith("m_"))) return true;
    const isField = kind === "variable" && lookup.declared(ownerOf(scope)).some(isRecord);
    return isHelperName(name) || (isField && (name.endsWith("_") || SPARE_FIELD.test(name)));
  };
  // As in `typedef struct _point { … } point`.
  const named = new Set(
    lookup.symbols.flatMap((one) =>
      one.kind === "alias" && one.access === "public" && !isHelper(one)
        ? lookup.resolve(one.type ?? "", one.scope)?.qualifiedName
        : [],
    ),
  );
  const isMarked = (one: ApiSymbol): boolean =>
    isHelper(one) || (one.kind !== "namespace" && HELPER_COMMENT.test(one.documentation));
  return [...Map.groupBy(lookup.symbols, ({ qualifiedName }) => qualifiedName)].flatMap(([name, symbols]) =>
    !named.has(name) && symbols.every(isMarked) ? name : [],
  );
}

function outermost({ scope, qualifiedName }: ApiSymbol): string {
  return (scope || qualifiedName).split("::")[0] ?? "";
}

/** The namespaces that only private headers open, beside one that a public header does: those of bundled libraries. */
function bundledNamespaces(surface: Surface): Set<string> {
  const openedIn = (headers: Surface): Set<string> =>
    new Set(headers.flatMap(({ symbols }) => symbols.filter(({ kind }) => kind === "namespace").map(outermost)));
  const standard = new Set(["std"]);
  const own = openedIn(surface.filter((header) => !isInternalHeader(header))).difference(standard);
  return own.size > 0 ? openedIn(surface).difference(own).difference(standard) : new Set();
}

/** The public headers, and the private ones that those include. */
export function reachedByUsers(surface: Surface): Set<HeaderApi> {
  const lookup = new Lookup(surface);
  const reached = new Set(surface.filter((header) => !isInternalHeader(header)));
  for (const header of reached) for (const included of lookup.includedBy(header)) reached.add(included);
  return reached;
}

/**
 * Hides the helpers, what is inside them, and bundled libraries. A private header that no public one includes declares
 * nothing, or its declarations would be mistaken for public ones of the same name.
 */
export function withoutHelpers(surface: Surface, helpers: ReadonlySet<string>): Surface {
  const offered = reachedByUsers(surface);
  const isInHelper = ({ scope, friendOf = scope }: ApiSymbol): boolean =>
    [...friendOf.matchAll(/::/g)].some(({ index }) => helpers.has(friendOf.slice(0, index)));
  const bundled = bundledNamespaces(surface);
  return surface.map((header) => ({
    ...header,
    unparsed: offered.has(header) ? header.unparsed : undefined,
    symbols: (offered.has(header) ? header.symbols : []).map((symbol): ApiSymbol => {
      if (helpers.has(symbol.qualifiedName)) return { ...symbol, access: "hidden", isPrivate: true, isHelper: true };
      return !isInHelper(symbol) && !bundled.has(outermost(symbol)) ? symbol : { ...symbol, access: "hidden" };
    }),
  }));
}

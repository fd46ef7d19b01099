import type { DocumentSymbol } from "../../../core/formats/api-document";
import { anyOf } from "../../../core/text/patterns";

export type Kind =
  | "namespace"
  | "class"
  | "struct"
  | "union"
  | "enum"
  | "enum class"
  | "enumerator"
  | "function"
  | "constant"
  | "variable"
  | "alias"
  | "concept"
  | "using"
  | "deduction guide";

export interface Parameter {
  type: string;
  optional: boolean;
  pack: boolean;
}

/** A template parameter as it is written. Witnesses choose an argument by its name and type. */
export interface TemplateSlot {
  name: string;
  /** `typename`, `template`, or else a value's type or a concept. */
  takes: string;
  default?: string;
}

/** A declaration. Beyond the fields of the API document it has what comparing needs, with names of parameters gone. */
export interface ApiSymbol extends DocumentSymbol {
  kind: Kind;
  /** `hidden` is kept only to follow a public name that leads to it, such as a base class in `detail`. */
  access: "public" | "protected" | "hidden";
  /** The qualified name of the class or namespace it is in, with a final `::`. */
  scope: string;
  /** Of a variable; what a function returns; what an alias or a using-declaration stands for. */
  type?: string;
  parameters?: Parameter[];
  templateParameters?: Parameter[];
  templateSlots?: TemplateSlot[];
  bases?: string[];
  /** It is in a `private:` section, rather than only inside something hidden. */
  isPrivate?: boolean;
  /** Hidden by its name or its comment. */
  isHelper?: boolean;
  /** Hidden by `apiExclude`. Unlike other hidden symbols, it is not followed from a public name. */
  isExcluded?: boolean;
  /** Of a friend function: the class that it is defined in, with a final `::`. */
  friendOf?: string;
  value?: string;
  /** Among const, static, virtual, pure, deleted, final, forward, `&` and `&&`. */
  traits: string[];
}

export interface HeaderApi {
  includeRoot: string;
  path: string;
  symbols: ApiSymbol[];
  /** Its author has left it out of the API. */
  isExcluded?: boolean;
  /** It is not installed, so it counts only through a public header that includes it. */
  isPrivate?: boolean;
  /** As written in its `#include` lines. */
  includes: string[];
  /** The names that it defines as macros. */
  macros: string[];
  /** Where parsing first failed, and the words in what could not be parsed. */
  unparsed?: { line: number; words: ReadonlySet<string> | "all" };
  /** Where it is parsed only in part: equal for two headers that have the same declarations. */
  digest?: string;
}

const HIDDEN_WORD = /details?(\d+|_\w+)?|impl|implementation|internals?|priv|private/;
const HIDDEN_NAME = new RegExp(
  anyOf({ lastWord: new RegExp(`^(\\w*_)?(${HIDDEN_WORD.source})_*$`), reserved: /^__\w/ }),
  "i",
);
/** A library may have one of these as its own name. */
const HIDDEN_INNER_NAME = /^(bits|dtl|aux_?|_\w+)$/;

/** Whether namespaces or folders, outermost first, include an internal one, such as `detail`. */
export function isHiddenPath(steps: readonly string[]): boolean {
  return steps.some((step, at) => HIDDEN_NAME.test(step) || (at > 0 && HIDDEN_INNER_NAME.test(step)));
}

export function isRecord({ kind }: ApiSymbol): boolean {
  return kind === "class" || kind === "struct" || kind === "union";
}

export function nameOf({ qualifiedName, scope }: ApiSymbol): string {
  return qualifiedName.slice(scope.length);
}

/** The qualified name of the class or namespace that a scope stands for: `a::b` for `a::b::`. */
export function ownerOf(scope: string): string {
  return scope.slice(0, -"::".length);
}

/** Whether users can name it, and it is no using-declaration, deduction guide or forward declaration. */
export function isVisible({ access, kind, traits }: ApiSymbol): boolean {
  return access !== "hidden" && kind !== "using" && kind !== "deduction guide" && !traits.includes("forward");
}

/** Tells overloads apart. */
export function identityOf({ qualifiedName, parameters, traits, kind }: ApiSymbol): string {
  const qualifiers = traits.filter((trait) => trait === "const" || trait.startsWith("&"));
  return parameters
    ? `${qualifiedName}(${parameters.map(({ type }) => type)})${qualifiers}`
    : `${qualifiedName} ${kind === "using" ? "using" : ""}`;
}

/** Equal for two declarations that differ only in spacing, comments and the names of parameters. */
export function shapeOf(symbol: ApiSymbol): string {
  const { kind, access, type, parameters, templateParameters, bases, value, traits } = symbol;
  return JSON.stringify([
    kind === "struct" ? "class" : kind,
    access,
    type,
    parameters,
    templateParameters,
    bases,
    value,
    traits,
  ]);
}

/** Equal for two declarations of the same overload with the same shape. */
export function exactKeyOf(symbol: ApiSymbol): string {
  return identityOf(symbol) + shapeOf(symbol);
}

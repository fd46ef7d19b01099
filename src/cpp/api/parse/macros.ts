// Which of a package's macros are expanded, and what each stands for at a given line.

import { exactlyOneOf } from "../../../core/text/patterns";
import { type Directive, endOfMacroHead, type Token } from "./tokens";

export interface Macro {
  /** How many parameters it has, if it is called like a function. */
  arity?: number;
  /** `parameter` is the position of the one that the token names. */
  body: (Token & { parameter?: number })[];
  /** It is expanded only where it names a namespace. */
  isOnlyScope?: boolean;
}

export interface Macros {
  /** `line` is where the name is used. */
  get(name: string, line: number): Macro | undefined;
  /** Macros that stand for a number are not expanded, except inside another macro. */
  keepsNumbers?: boolean;
}

export const MACRO_NAME = /^_*[A-Z][A-Z\d]*_\w*$|^[A-Z][A-Z\d]{2,}$/;
/** Some headers define these for old compilers, or for C. */
const KEYWORD = exactlyOneOf({
  specifiers: /inline|const|constexpr|noexcept|override|final|static|extern|explicit|virtual/,
  values: /bool|true|false|nullptr/,
  sinceCpp11: /static_assert|thread_local|alignas|alignof|decltype/,
  notInC: /private|protected|new|delete|try|catch|throw|typename/,
  extensions: /__attribute__|__declspec/,
});
/** What can start a part of a declaration, and no expression. */
const DECLARING = exactlyOneOf({
  specifiers: /inline|static|extern|const|constexpr|consteval|constinit|noexcept/,
  memberSpecifiers: /override|final|explicit|virtual|friend|mutable/,
  declarations: /namespace|template|typename|class|struct|enum|union|using|typedef|requires/,
  access: /public|protected|private/,
  types: /void|bool|char|short|int|long|(un)?signed|float|double|auto/,
  others: /thread_local|static_assert|alignas|_Pragma/,
  compilerWords: /__(?!builtin)[a-z]\w*/,
  punctuation: /[}[=,]/,
});

/**
 * A macro that is not in upper case often has a function's name, which must stay as it is. So it counts only where it
 * stands for a part of a declaration.
 */
function isDeclaring(name: string, { arity, body }: Macro, known: Macros): boolean {
  const [first] = body;
  if (KEYWORD.test(name) || (arity !== undefined && !/_|[a-z][A-Z]/.test(name))) return false;
  if (!first || DECLARING.test(first.text) || (MACRO_NAME.test(first.text) && arity === undefined)) return true;
  const declares = body.length === 1 || /^[;}]$/.test(body.at(-1)?.text ?? "");
  return (first.parameter !== undefined && declares) || known.get(first.text, first.line)?.isOnlyScope === false;
}

/** The macro that a `#define` makes, unless it is one that must not be expanded. */
function macroOf(directive: Directive, known: Macros, isInSameHeader = false): Macro | undefined {
  const { tokens } = directive;
  const [id] = tokens;
  if (!id) return undefined;
  const end = endOfMacroHead(directive);
  const names = tokens
    .slice(2, end)
    .filter(({ text }) => text !== ",")
    .map(({ text }) => (text === "..." ? "__VA_ARGS__" : text));
  const positions = new Map(names.map((parameter, at) => [parameter, at]));
  const body = tokens.slice(end + 1).map((token) => ({ ...token, parameter: positions.get(token.text) }));
  const macro = { arity: end > 0 ? names.length : undefined, body };
  // A short name, as of an X macro, counts only in its own header. Elsewhere it may be a template's parameter.
  if (MACRO_NAME.test(id.text) || (isInSameHeader && end > 0 && /^[A-Z][A-Z\d]?$/.test(id.text))) return macro;
  if (isDeclaring(id.text, macro, known)) return { ...macro, isOnlyScope: false };
  return end === 0 && !KEYWORD.test(id.text) ? { ...macro, isOnlyScope: true } : undefined;
}

/** The package's own macros. Of several definitions the last counts, which is mostly the portable `#else`. */
export function collectMacros(directives: readonly Directive[]): Map<string, Macro> {
  const macros = new Map<string, Macro>();
  for (const directive of directives) {
    const macro = directive.name === "define" && macroOf(directive, macros);
    if (macro) macros.set(directive.tokens[0]?.text ?? "", macro);
  }
  return macros;
}

interface Definition {
  line: number;
  /** Absent for an `#undef`. */
  macro?: Macro;
}

/** By bisection, since a header may redefine one name for each of its declarations. */
function lastAbove(definitions: readonly Definition[], line: number): Macro | undefined {
  let [low, high] = [0, definitions.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((definitions[middle] as Definition).line < line) low = middle + 1;
    else high = middle;
  }
  return definitions[low - 1]?.macro;
}

/** The macros as one header sees them. Of those that it defines itself, the last definition above a use counts. */
export function macrosInHeader(directives: readonly Directive[], ofPackage: Macros): Macros {
  const own = new Map<string, Definition[]>();
  for (const directive of directives) {
    const [id] = directive.tokens;
    const macro = directive.name === "define" && macroOf(directive, ofPackage, true);
    if (id && macro) own.getOrInsert(id.text, []).push({ line: id.line, macro });
    else if (id && directive.name === "undef") own.get(id.text)?.push({ line: id.line });
  }
  return {
    get(name, line) {
      const definitions = own.get(name);
      return definitions ? lastAbove(definitions, line) : ofPackage.get(name, line);
    },
  };
}

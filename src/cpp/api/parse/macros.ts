import { anyOf } from "../../../core/text/patterns";
import type { Budget } from "./budget";
import { closingBracket, type Directive, type Token } from "./tokens";

interface Macro {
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
  /** Those that stand for a number stay as they are written, except in another macro. */
  keepsNumbers?: boolean;
}

export const MACRO_NAME = /^_*[A-Z][A-Z\d]*_\w*$|^[A-Z][A-Z\d]{2,}$/;
const DEEPEST_EXPANSION = 24;
/** Some headers define these for old compilers, or for C. */
const KEYWORD =
  /^(inline|const|constexpr|noexcept|override|final|static|extern|explicit|virtual|bool|true|false|nullptr|static_assert|thread_local|alignas|alignof|decltype|private|protected|new|delete|try|catch|throw|typename|__attribute__|__declspec)$/;
const DECLARING_PARTS = anyOf({
  specifiers:
    /inline|static|extern|const|constexpr|consteval|constinit|noexcept|override|final|explicit|virtual|friend|mutable/,
  declarations: /namespace|template|typename|class|struct|enum|union|using|typedef|requires/,
  access: /public|protected|private/,
  types: /void|bool|char|short|int|long|(un)?signed|float|double|auto/,
  others: /thread_local|static_assert|alignas|_Pragma/,
  compilerWords: /__(?!builtin)[a-z]\w*/,
  punctuation: /[}[=,]/,
});
/** What can start a part of a declaration, and no expression. */
const DECLARING = new RegExp(`^(${DECLARING_PARTS})$`);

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
function macroOf({ tokens }: Directive, known: Macros, isInSameHeader = false): Macro | undefined {
  const [id, next] = tokens;
  if (!id) return undefined;
  const end = next?.text === "(" && !next.spaced ? closingBracket(tokens, 1) : 0;
  const names = tokens
    .slice(2, end)
    .filter(({ text }) => text !== ",")
    .map(({ text }) => (text === "..." ? "__VA_ARGS__" : text));
  const positions = new Map(names.map((parameter, at) => [parameter, at]));
  const body = tokens.slice(end + 1).map((token) => ({ ...token, parameter: positions.get(token.text) }));
  const macro = { arity: end > 0 ? names.length : undefined, body };
  // The `X` that makes a table into declarations may be a template's parameter in any other header.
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

/** Whether it stands for a number, perhaps by way of other macros. */
function isNumber(macro: Macro | undefined, macros: Macros, line: number, depth = 0): boolean {
  const first = macro?.arity === undefined ? macro?.body[0]?.text : undefined;
  if (first === undefined || depth > DEEPEST_EXPANSION) return false;
  return /^[-(\d]/.test(first) || isNumber(macros.get(first, line), macros, line, depth + 1);
}

function argumentsIn(tokens: readonly Token[], count: number): Token[][] {
  const args: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    depth += Number(token.text === "(") - Number(token.text === ")");
    if (token.text === "," && depth === 0 && args.length < count) args.push([]);
    else args.at(-1)?.push(token);
  }
  return args;
}

function sizeOf({ text, doc }: Token): number {
  return text.length + (doc?.length ?? 0);
}

/**
 * Expands macros. Past a number of tokens the rest stay as they are written, so that one which doubles itself costs
 * only part of the header. Every token that is looked at or pasted is also charged to `budget` by its length.
 */
export function expand(source: readonly Token[], macros: Macros, budget: Budget): Token[] {
  let tokensLeft = 50_000 + 4 * source.length;
  // The line of the outermost call, since the tokens of a macro's body have that of its definition.
  let line = 0;

  function macroFor(token: Token, active: string[]): Macro | undefined {
    if (tokensLeft <= 0 || active.length >= DEEPEST_EXPANSION || active.includes(token.text)) return undefined;
    const macro = macros.get(token.text, line);
    return macros.keepsNumbers && active.length === 0 && isNumber(macro, macros, line) ? undefined : macro;
  }

  function paste(left: Token, right: Token): Token {
    budget.spend(left.text.length + right.text.length);
    return { ...left, text: left.text + right.text };
  }

  function substitute({ body }: Macro, args: Token[][], active: string[]): Token[] {
    const result: Token[] = [];
    for (const [at, token] of body.entries()) {
      const [previous, next] = [body[at - 1]?.text, body[at + 1]?.text];
      budget.spend(1);
      if (token.text === "##" || token.text === "#" || tokensLeft < 0) continue;
      const given = token.parameter === undefined ? undefined : (args[token.parameter] ?? []);
      const isPasted = previous === "##" || next === "##";
      let replacement = given ?? [token];
      if (previous === "#") replacement = [{ ...token, text: '""' }];
      else if (given && !isPasted) replacement = scan(given, active);
      const [first, ...rest] = replacement;
      tokensLeft -= rest.length + 1;
      const followsWord = /\w/.test(result.at(-1)?.text.at(-1) ?? "");
      const left = previous === "##" && first && followsWord ? result.pop() : undefined;
      if (first) result.push(left ? paste(left, first) : { ...first, spaced: token.spaced });
      for (const more of rest) result.push(more);
    }
    return result;
  }

  function scan(tokens: readonly Token[], active: string[]): Token[] {
    const result: Token[] = [];
    let doc: string | undefined;
    for (let at = 0; at < tokens.length; at++) {
      const token = tokens[at] as Token;
      budget.spend(sizeOf(token));
      if (active.length === 0) line = token.line;
      const macro = macroFor(token, active);
      doc = token.doc ?? doc;
      let produced = [token];
      const isScope = tokens[at - 1]?.text === "namespace" || tokens[at + 1]?.text === "::";
      if (macro && (isScope || !macro.isOnlyScope) && (macro.arity === undefined || tokens[at + 1]?.text === "(")) {
        const end = macro.arity === undefined ? at : closingBracket(tokens, at + 1);
        tokensLeft -= end - at;
        const args = argumentsIn(tokens.slice(at + 2, end), macro.arity ?? 0);
        produced = scan(substitute(macro, args, [...active, ""]), [...active, token.text]);
        produced = produced.map((one, index) => ({ ...one, line: token.line, spaced: one.spaced || index === 0 }));
        at = end;
      }
      for (const one of produced) {
        result.push(one.doc === doc ? one : { ...one, doc });
        doc = undefined;
      }
    }
    return result;
  }

  return scan(source, []);
}

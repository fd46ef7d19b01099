import type { Budget } from "./budget";
import { closing, type Directive, type Token } from "./tokens";

interface Macro {
  /** How many parameters it has, if it is called like a function. */
  arity?: number;
  /** `parameter` is the position of the one that the token names. */
  body: (Token & { parameter?: number })[];
  /** It is expanded only where it names a namespace. */
  isOnlyScope?: boolean;
}

export type Macros = Pick<ReadonlyMap<string, Macro>, "get">;

export const MACRO_NAME = /^_*[A-Z][A-Z\d]*_\w*$|^[A-Z][A-Z\d]{2,}$/;
const DEEPEST = 24;
/** Some headers define these for old compilers, or for C. */
const KEYWORD =
  /^(inline|const|constexpr|noexcept|override|final|static|extern|explicit|virtual|bool|true|false|nullptr|static_assert|thread_local|alignas|alignof|decltype|private|protected|new|delete|try|catch|throw|typename|__attribute__|__declspec)$/;
/** What can start a part of a declaration, and no expression. */
const DECLARING =
  /^(inline|static|extern|const|constexpr|consteval|constinit|noexcept|override|final|explicit|virtual|friend|mutable|namespace|template|typename|class|struct|enum|union|using|typedef|requires|public|protected|private|void|bool|char|short|int|long|(un)?signed|float|double|auto|thread_local|static_assert|alignas|_Pragma|__(?!builtin)[a-z]\w*|[}[=])$/;

/**
 * A macro that is not in upper case often has a function's name, which must stay as it is. So it counts only where it
 * stands for a part of a declaration.
 */
function isDeclaring(name: string, { arity, body }: Macro, known: Macros): boolean {
  const [first] = body;
  if (KEYWORD.test(name) || (arity !== undefined && !/_|[a-z][A-Z]/.test(name))) return false;
  if (!first || DECLARING.test(first.text) || (MACRO_NAME.test(first.text) && arity === undefined)) return true;
  const declares = body.length === 1 || /^[;}]$/.test(body.at(-1)?.text ?? "");
  return (first.parameter !== undefined && declares) || known.get(first.text)?.isOnlyScope === false;
}

/** The package's own macros. Of several definitions the last counts, which is mostly the portable `#else`. */
export function collectMacros(directives: readonly Directive[]): Map<string, Macro> {
  const macros = new Map<string, Macro>();
  for (const { name, tokens } of directives) {
    const [id, next] = tokens;
    if (name !== "define" || !id) continue;
    const end = next?.text === "(" && !next.spaced ? closing(tokens, 1) : 0;
    const names = tokens
      .slice(2, end)
      .filter(({ text }) => text !== ",")
      .map(({ text }) => (text === "..." ? "__VA_ARGS__" : text));
    const positions = new Map(names.map((parameter, at) => [parameter, at]));
    const body = tokens.slice(end + 1).map((token) => ({ ...token, parameter: positions.get(token.text) }));
    const macro = { arity: end > 0 ? names.length : undefined, body };
    if (MACRO_NAME.test(id.text)) macros.set(id.text, macro);
    else if (isDeclaring(id.text, macro, macros)) macros.set(id.text, { ...macro, isOnlyScope: false });
    else if (end === 0 && !KEYWORD.test(id.text)) macros.set(id.text, { ...macro, isOnlyScope: true });
  }
  return macros;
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
      const macro =
        tokensLeft > 0 && active.length < DEEPEST && !active.includes(token.text) ? macros.get(token.text) : undefined;
      doc = token.doc ?? doc;
      let produced = [token];
      const isScope = tokens[at - 1]?.text === "namespace" || tokens[at + 1]?.text === "::";
      if (macro && (isScope || !macro.isOnlyScope) && (macro.arity === undefined || tokens[at + 1]?.text === "(")) {
        const end = macro.arity === undefined ? at : closing(tokens, at + 1);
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

// Valid C++ that tree-sitter's grammar loses or misreads, spelled in another way that means the same.

import { closingBracket, isWord, type Token } from "./tokens";

const [UNNAMED, BRACED] = ["__unnamed", "__braced"];
const [TYPE_START, TYPE_END, GUIDE_START] = ["__type<", ",__end>", "template<>"];

/** A declaration's text without what was put in for the grammar's sake. */
export function withoutRespelling(text: string): string {
  return text.includes("__")
    ? text.replace(new RegExp(` ${UNNAMED}| ${BRACED}|${TYPE_START} ?| ?${TYPE_END}`, "g"), "")
    : text;
}

type Tokens = readonly Token[];

function word(text: string, near: Token): Token {
  return { text, line: near.line, spaced: true };
}

/** The position after the attributes that start at `at`, which is `at` itself if there are none. */
function afterAttributes(tokens: Tokens, at: number): number {
  if (tokens[at]?.text !== "[" || tokens[at + 1]?.text !== "[") return at;
  for (let end = at + 2; end < Math.min(tokens.length, at + 200); end++)
    if (tokens[end]?.text === "]" && tokens[end + 1]?.text === "]") return afterAttributes(tokens, end + 2);
  return at;
}

/** Before `friend`, and after `enum`, `enum class` or an enumerator. */
function isBadPlaceForAttributes(before: Tokens, after: Tokens): boolean {
  const isAfterEnumerator =
    /^[{,]$/.test(before.at(-2)?.text ?? "") && isWord(before.at(-1)?.text) && /^[,=}]$/.test(after[0]?.text ?? "");
  return after.some(({ text }) => text === "friend") || before.some(({ text }) => text === "enum") || isAfterEnumerator;
}

/** Drops the attributes that the grammar does not expect. */
function withoutMisplacedAttributes(tokens: Tokens): Token[] {
  const kept: Token[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at] as Token;
    const end = afterAttributes(tokens, at);
    const next =
      end > at && isBadPlaceForAttributes(kept.slice(-2), tokens.slice(end, end + 4)) ? tokens[end] : undefined;
    kept.push(next ? { ...next, doc: token.doc, spaced: true } : token);
    if (next) at = end;
    // Attributes in a row are copied at once, since searching for their end from each would take quadratic time.
    else while (at + 1 < end) kept.push(tokens[++at] as Token);
  }
  return kept;
}

/** The grammar lets only `constexpr` come before `friend`. */
function friendFirst(tokens: Tokens): Token[] {
  const result = [...tokens];
  for (const [at, token] of tokens.entries()) {
    if (token.text !== "friend") continue;
    let start = at;
    while (/^(inline|constexpr|consteval)$/.test(tokens[start - 1]?.text ?? "")) start--;
    const specifiers = tokens.slice(start, at);
    const [first] = specifiers;
    if (!first || specifiers.every(({ text }) => text === "constexpr")) continue;
    result.splice(
      start,
      at - start + 1,
      { ...first, text: "friend" },
      ...specifiers.map(({ text }) => word(text, first)),
    );
  }
  return result;
}

/** `using a::b, a::c;` as two declarations. */
function oneNamePerUsing(tokens: Tokens): Token[] {
  let [isInUsing, depth] = [false, 0];
  return tokens.flatMap((token) => {
    if (token.text === "using") [isInUsing, depth] = [true, 0];
    else if (/^[;=]$|^operator$/.test(token.text)) isInUsing = false;
    else depth += Number(/^[<(]$/.test(token.text)) - Number(/^[>)]$/.test(token.text));
    return isInUsing && depth === 0 && token.text === "," ? [word(";", token), word("using", token)] : token;
  });
}

/** `using typename Base::type;` and `using Bases::f...;` without what marks a type and a pack. */
function plainUsings(tokens: Tokens): Token[] {
  return tokens.filter(({ text }, at) =>
    text === "typename" ? tokens[at - 1]?.text !== "using" : text !== "..." || tokens[at + 1]?.text !== ";",
  );
}

/** A pointer parameter with a default and no name, as in `enable_if_t<…>* = nullptr`. */
function namedPointers(tokens: Tokens): Token[] {
  return tokens.flatMap((token, at) => {
    const [before, next, value] = [tokens[at - 1], tokens[at + 1], tokens[at + 2]];
    const hasDefault = next?.text === "=" && (next.spaced || value?.text === "nullptr");
    return /^[*&]$/.test(token.text) && hasDefault && before?.text !== "operator"
      ? [token, word(UNNAMED, token)]
      : token;
  });
}

/** The grammar knows no `= {}` for a parameter, and recovers from it only in simple declarations. */
function typedBraces(tokens: Tokens): Token[] {
  return tokens.flatMap((token, at) => {
    const isDefault = token.text === "=" && tokens[at + 1]?.text === "{" && tokens[at + 2]?.text === "}";
    return isDefault && /^[,)]$/.test(tokens[at + 3]?.text ?? "") ? [token, word(BRACED, token)] : token;
  });
}

/** The position of the `,` or `>` that ends a template parameter. */
function endOfParameter(tokens: Tokens, start: number): number {
  let depth = 0;
  for (let at = start; at < Math.min(tokens.length, start + 200); at++) {
    const { text } = tokens[at] as Token;
    if (/^[,>]$/.test(text) && depth === 0) return at;
    depth += Number(/^[<(]$/.test(text)) - Number(/^[>)]$/.test(text));
  }
  return start;
}

/** As the default of a template's parameter, the grammar takes only a type's name, and not `const T*` or `T[N]`. */
function wrappedDefaults(tokens: Tokens): Token[] {
  const [starts, ends] = [new Set<number>(), new Set<number>()];
  for (const [at, { text }] of tokens.entries()) {
    if (text !== "=" || !tokens.slice(Math.max(0, at - 2), at).some((one) => /^(typename|class)$/.test(one.text)))
      continue;
    const end = endOfParameter(tokens, at + 1);
    if (tokens[at + 1]?.text !== "const" && !/^[*&\]]$/.test(tokens[end - 1]?.text ?? "")) continue;
    if (end <= at + 1) continue;
    starts.add(at);
    ends.add(end - 1);
  }
  return tokens.flatMap((token, at) => {
    if (starts.has(at)) return [token, word(TYPE_START, token)];
    return ends.has(at) ? [token, word(TYPE_END, token)] : token;
  });
}

/** Where `decltype(…)` starts at `at` and is the last base of a class, the position of its end. Otherwise -1. */
export function endOfDecltypeBase(tokens: Tokens, at: number): number {
  if (tokens[at]?.text !== "decltype" || !/^(:|public)$/.test(tokens[at - 1]?.text ?? "")) return -1;
  const end = closingBracket(tokens, at + 1);
  return tokens[end + 1]?.text === "{" ? end : -1;
}

/** The grammar takes only a name as a base class. */
function wrappedBases(tokens: Tokens): Token[] {
  let end = -1;
  return tokens.flatMap((token, at) => {
    if (at <= end) return at === end ? [token, word(TYPE_END, token)] : token;
    end = endOfDecltypeBase(tokens, at);
    return end < 0 ? token : [word(TYPE_START, token), token];
  });
}

/** The grammar takes a deduction guide only as a template. */
function guidesAsTemplates(tokens: Tokens): Token[] {
  return tokens.flatMap((token, at) => {
    const name = token.text === "explicit" ? at + 1 : at;
    if (!/^[;{}]$/.test(tokens[at - 1]?.text ?? ";") || tokens[name + 1]?.text !== "(") return token;
    const end = closingBracket(tokens, name + 1);
    const after = tokens.slice(end + 1, end + 4).map(({ text }) => text);
    return after.join("") === `->${tokens[name]?.text}` ? [word(GUIDE_START, token), token] : token;
  });
}

/** The grammar knows no comma expression in `decltype(a, b)`, an idiom of older templates, but does in parentheses. */
function bracketCommas(tokens: Tokens): Token[] {
  const doubled = new Set<number>();
  const open: number[] = [];
  for (const [at, { text }] of tokens.entries()) {
    const innermost = open.at(-1) ?? 0;
    if (text === "(" || text === "{") open.push(at);
    else if (text === ")" || text === "}") open.pop();
    else if (text === "," && tokens[innermost - 1]?.text === "decltype")
      doubled.add(innermost).add(closingBracket(tokens, innermost));
  }
  return tokens.flatMap((token, at) => (doubled.has(at) ? [token, token] : token));
}

export function respell(tokens: Tokens): Tokens {
  const steps = [
    withoutMisplacedAttributes,
    friendFirst,
    oneNamePerUsing,
    plainUsings,
    namedPointers,
    typedBraces,
    wrappedDefaults,
    wrappedBases,
    guidesAsTemplates,
    bracketCommas,
  ];
  return steps.reduce((respelled, step) => step(respelled), tokens);
}

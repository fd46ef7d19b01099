// The uses of a release's macros. Most macros serve the headers themselves, and are no part of the API.

import type { ApiExclude } from "../../../core/formats/manifest";
import { anyOf } from "../../../core/text/patterns";
import { excludesName } from "../parse/exclusions";
import type { HeaderSource } from "../parse/surface";
import { type Directive, endOfMacroHead, lex } from "../parse/tokens";
import { inFunction } from "./arguments";
import type { Use, Witness } from "./witness";

interface Definition {
  name: string;
  header: string;
  /** Absent where it takes no arguments, not even `()`. */
  arity?: number;
  body: string;
}

const INTERNAL_NAME = /^_|_$|__|(^|_)(DETAILS?|IMPL|INTERNAL|PRIV(ATE)?|HELPER)(_|$)/i;
const PORTABILITY_NAME_PARTS = anyOf({
  detection: /HAS|HAVE|USE|COMPILER|GCC|GNUC|CLANG|MSVC?|ICC|CPP\d+|CXX\d*|CPLUSPLUS|PLATFORM/,
  hints: /PRAGMA|DIAGNOSTIC|(UN)?LIKELY|UNUSED|UNREACHABLE|FALLTHROUGH/,
  pasting: /(CON)?CAT|STRINGI[FZ]\w+/,
  specifiers: /NAMESPACE|(NO|FORCE)?INLINE|CONSTEXPR\d*|NOEXCEPT|NODISCARD|NORETURN|DEPRECATED/,
  linkage: /API|EXPORT|IMPORT/,
  includeGuards: /INCLUDED|H|HPP/,
});
/** Names of the macros that most libraries define for their own portability. */
const PORTABILITY_NAME = new RegExp(`(^|_)(${PORTABILITY_NAME_PARTS})(_|$)`, "i");
const ONLY_SPECIFIERS = new RegExp(
  anyOf({
    attribute: /^(\[ \[|__attribute|__declspec|_Pragma|__pragma)/,
    keyword: /^(inline|constexpr|noexcept|extern|static|override)$/,
  }),
);

function isHelper({ name, body }: Definition): boolean {
  const isVersion = /VERSION/.test(name) && !/GCC|GNUC|CLANG|MSV?C|ICC|COMPILER|CXX|CPP/.test(name);
  return INTERNAL_NAME.test(name) || (PORTABILITY_NAME.test(name) && !isVersion) || ONLY_SPECIFIERS.test(body);
}

function definitionOf(directive: Directive, header: string): Definition {
  const { tokens } = directive;
  const [name] = tokens;
  const end = endOfMacroHead(directive);
  const arity = end > 0 ? tokens.slice(2, end).filter(({ text }) => text !== ",").length : undefined;
  return {
    name: name?.text ?? "",
    header,
    arity,
    body: tokens
      .slice(end + 1)
      .map(({ text }) => text)
      .join(" "),
  };
}

/** As in `#define CHECK(x) LIB_CHECK(x)`, which offers a macro to users and does not use it. */
function isShortName({ name, body }: Definition): boolean {
  return /^(\w+)(?: \(.*\))?$/.exec(body)?.[1]?.endsWith(`_${name}`) ?? false;
}

/** The macros that stay defined, and the words that the headers use anywhere else than to define them. */
function readMacros(headers: readonly HeaderSource[]): { defined: Map<string, Definition>; used: Set<string> } {
  const defined = new Map<string, Definition>();
  const used = new Set<string>();
  const undefinedAgain = new Set<string>();
  for (const { path, text = "" } of headers) {
    for (const item of lex(text).items) {
      if ("text" in item) used.add(item.text);
      else if (item.name === "undef") undefinedAgain.add(item.tokens[0]?.text ?? "");
      else if (item.name !== "define" || !isShortName(definitionOf(item, path)))
        for (const token of item.tokens.slice(Number(item.name === "define"))) used.add(token.text);
      if ("name" in item && item.name === "define") defined.set(item.tokens[0]?.text ?? "", definitionOf(item, path));
    }
  }
  for (const name of undefinedAgain) defined.delete(name);
  return { defined, used };
}

function isBalanced(body: string): boolean {
  const times = (character: string): number => body.split(character).length;
  return times("{") === times("}") && times("(") === times(")");
}

function valueType(body: string): string {
  if (/^[-( ]*\d/.test(body)) return "double";
  return body.startsWith('"') ? "const char*" : "auto";
}

function* macroUses({ name, arity, body }: Definition): Iterable<Use> {
  const check = `#ifndef ${name}\n#error ${name} is not defined\n#endif`;
  if (arity === undefined) {
    if (body && isBalanced(body)) yield { code: `${valueType(body)} value = ${name};`, does: "uses its value" };
    return yield { code: check, does: "tests for it", role: "lastResort" };
  }
  const call = (argument: string): string => `${name}(${Array(arity).fill(argument).join(", ")})`;
  if (isBalanced(body))
    for (const argument of ['"a"', "a"])
      yield { code: inFunction(["int a"], `${call(argument)};`), does: "expands it" };
  const spelled = `#define TEXT(...) #__VA_ARGS__\n#define EXPANDED(...) TEXT(__VA_ARGS__)\nauto text = EXPANDED(${call("a")});`;
  yield { code: `${check}\n${spelled}`, does: "expands it", role: "lastResort" };
}

/** For the macros that the headers never use, which must be for users, and for any whose arity changes. */
export function macroWitnesses(
  before: readonly HeaderSource[],
  after: readonly HeaderSource[],
  excluded: ApiExclude,
): Witness[] {
  const [old, now] = [readMacros(before), readMacros(after)];
  return [...old.defined.values()].flatMap((macro) => {
    const { name, header, arity } = macro;
    const changesArity = (now.defined.get(name)?.arity ?? arity) !== arity;
    if (isHelper(macro) || excludesName(excluded, name) || (old.used.has(name) && !changesArity)) return [];
    return Array.from(macroUses(macro), (use) => ({ ...use, subject: { kind: "macro", name, header } }));
  });
}

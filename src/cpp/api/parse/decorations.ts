// Macros from outside the package, such as those of a generated export header, are recognised by name and position.

import { anyOf } from "../../../core/text/patterns";
import { MACRO_NAME } from "./macros";
import { closingBracket, isWord, type Token } from "./tokens";

const DECORATION_WORD = anyOf({
  linkage: /API|EXPORTS?|EXPORTED|IMPORT|DLL\w*|PUBLIC|EXTERN/,
  attributes: /NODISCARD|DEPRECATED\w*/,
  specifiers: /CONSTEXPR\d*|NOEXCEPT|NOTHROW|THROWS?|OVERRIDE|RESTRICT\w*/,
  callingConvention: /CALL/,
});
const DECORATION = new RegExp(`INLINE$|(^|_)(${DECORATION_WORD})$`);
const EXPORT_NAME = /_(api|export|public)$/i;

/** A name that is not in upper case may be a type, as in `plugin_api table;`, unless a type and a name both follow. */
function standsAsExportMacro(tokens: readonly Token[], at: number): boolean {
  const [previous = "", next = "", afterNext = ""] = [-1, 1, 2].map((offset) => tokens[at + offset]?.text);
  const isBeforeClass = /^(class|struct)$/.test(previous) && /^[{:]$|^final$/.test(afterNext);
  const isBeforeType = next !== "const" && (isWord(afterNext) || /^([*&<]|::)$/.test(afterNext));
  return isWord(next) && next !== "operator" && (isBeforeClass || isBeforeType);
}

/** As `LIB_BEGIN_DECLS` does: where a declaration starts, with nothing after it on its line. */
function standsAloneOnLine(tokens: readonly Token[], at: number, end: number): boolean {
  const [previous, next] = [tokens[at - 1], tokens[end + 1]];
  const startsDeclaration = !previous || /^[;{}:]$/.test(previous.text);
  const isValue = /^[,=<{]$|^::$/.test(next?.text ?? "") || (next?.text === "}" && previous?.text === "{");
  return startsDeclaration && !isValue && (next?.line ?? Infinity) > (tokens[end]?.line ?? 0);
}

/** Whether the word at `at`, up to `end`, is a macro from outside the package that only decorates a declaration. */
export function isDecoration(tokens: readonly Token[], at: number, end: number): boolean {
  const [previous, token, next] = [tokens[at - 1], tokens[at], tokens[end + 1]];
  if (!token) return false;
  if (!MACRO_NAME.test(token.text))
    return end === at && EXPORT_NAME.test(token.text) && standsAsExportMacro(tokens, at);
  if (/^(class|struct|union)$/.test(previous?.text ?? "")) return isWord(next?.text) && next?.text !== "final";
  if (previous?.text === ")" && /^[;{=]$/.test(next?.text ?? "")) return DECORATION.test(token.text);
  // A result type on a line of its own, as in `XML_Parser` above `XML_ParserCreate(…)`.
  if (/[a-z]/.test(token.text) && end === at && isWord(next?.text) && tokens[end + 2]?.text === "(") return false;
  if (token.text.includes("_") && standsAloneOnLine(tokens, at, end)) return true;
  return DECORATION.test(token.text) && (isWord(next?.text) || next?.text === "~");
}

/** `LIB_API(int) size();` without the macro around its type. */
export function withoutExportCalls(tokens: readonly Token[]): readonly Token[] {
  const dropped = new Set<number>();
  for (const [at, { text }] of tokens.entries()) {
    if (tokens[at + 1]?.text !== "(" || !EXPORT_NAME.test(text)) continue;
    const end = closingBracket(tokens, at + 1);
    if (isWord(tokens[end + 1]?.text) && tokens[end + 2]?.text === "(")
      for (const position of [at, at + 1, end]) dropped.add(position);
  }
  if (dropped.size === 0) return tokens;
  return tokens.flatMap((token, at) => {
    if (dropped.has(at)) return [];
    return dropped.has(at - 1) ? { ...token, spaced: true, doc: tokens[at - 2]?.doc } : token;
  });
}

// Turns a header's tokens into text that the parser can read without a preprocessor.

import { variantsOf } from "./branches";
import type { Budget } from "./budget";
import { isDecoration, withoutExportCalls } from "./decorations";
import { expand } from "./expand";
import type { Macros } from "./macros";
import { endOfDecltypeBase, respell } from "./respell";
import { closingBracket, isWord, type Lexed, type Token } from "./tokens";

/** Declarations that a parser can read without a preprocessor, each on the line it came from. */
export interface Prepared {
  text: string;
  /** Doc comments, by the offset of the token they precede. */
  docs: Map<number, string>;
}

/** Extensions of compilers that change nothing for a user's code. */
const COMPILER_WORD = /^(__(stdcall|cdecl|fastcall|forceinline|extension__|restrict(__)?)|_Noreturn)$/;
const COMPILER_CALL = /^(__attribute(__)?|__declspec|_Pragma|__pragma|alignas|__asm(__)?)$/;

const BEFORE_BODY = new Set([")", "const", "noexcept", "override"]);

/** The position of the last token of something that starts at `at` and says nothing of the API, or -1. */
function endOfIgnored(tokens: readonly Token[], at: number, hasMacros: boolean): number {
  const text = (offset: number): string | undefined => tokens[at + offset]?.text;
  const isInstantiation =
    (text(0) === "extern" && text(1) === "template") ||
    (text(0) === "template" && /^(class|struct)$/.test(text(1) ?? ""));
  if (isInstantiation || text(0) === "static_assert") {
    let end = text(1) === "(" ? closingBracket(tokens, at + 1) : at;
    while (end < tokens.length - 1 && tokens[end]?.text !== ";") end++;
    return end;
  }
  if (!/^[A-Z]|_|^alignas$/.test(text(0) ?? "")) return -1;
  if (COMPILER_WORD.test(text(0) ?? "")) return at;
  if (COMPILER_CALL.test(text(0) ?? "")) return text(1) === "(" ? closingBracket(tokens, at + 1) : at;
  if (!hasMacros) return -1;
  const end = text(1) === "(" ? closingBracket(tokens, at + 1) : at;
  return isDecoration(tokens, at, end) ? end : -1;
}

/** Drops decorations and the insides of function bodies, which cause most parse errors. */
function declarationsOnly(tokens: readonly Token[], hasMacros: boolean): Token[] {
  const kept: Token[] = [];
  let doc: string | undefined;
  let endOfBase = -1;
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at] as Token;
    const ignoredEnd = endOfIgnored(tokens, at, hasMacros);
    doc = token.doc ?? doc;
    if (ignoredEnd >= 0) {
      at = ignoredEnd;
      if (tokens[at]?.text === ";") doc = undefined;
      continue;
    }
    endOfBase = Math.max(endOfBase, endOfDecltypeBase(tokens, at));
    const startsBody = token.text === "{" && at !== endOfBase + 1 && BEFORE_BODY.has(kept.at(-1)?.text ?? "");
    kept.push(doc === token.doc ? token : { ...token, doc, spaced: true });
    doc = undefined;
    if (startsBody) at = Math.max(at, closingBracket(tokens, at) - 1);
  }
  return kept;
}

function render(tokens: readonly Token[]): Prepared {
  const docs = new Map<number, string>();
  let [text, line, afterWord] = ["", 1, false];
  for (const token of tokens) {
    const word = isWord(token.text);
    if (token.line > line) text += "\n".repeat(token.line - line);
    else if (token.spaced || (word && afterWord)) text += " ";
    if (token.doc) docs.set(text.length, token.doc);
    text += token.text.includes("\n") ? '""' : token.text;
    [line, afterWord] = [Math.max(line, token.line), word];
  }
  return { text, docs };
}

/** Without `macros`, the header has been through a preprocessor. */
export function prepare(lexed: Lexed, macros: Macros | undefined, budget: Budget): Prepared[] {
  const variants = variantsOf(lexed).map((written) => {
    const tokens = macros ? withoutExportCalls(expand(written, macros, budget)) : written;
    return render(respell(declarationsOnly(tokens, macros !== undefined)));
  });
  return [...new Map(variants.map((variant) => [variant.text, variant])).values()];
}

import { anyOf } from "../../../core/text/patterns";

export interface Token {
  text: string;
  line: number;
  /** White space comes before it. */
  spaced: boolean;
  /** The doc comment before it. */
  doc?: string;
}

export interface Directive {
  name: string;
  tokens: Token[];
}

export interface Lexed {
  items: (Token | Directive)[];
  /** `///<` comments, by the line that they describe. */
  trailingDocs: Map<number, string>;
}

const TOKEN = new RegExp(
  anyOf({
    lineComment: /\/\/[^\n]*/,
    blockComment: /\/\*[\s\S]*?(?:\*\/|$)/,
    rawString: /(?:u8|[uUL])?R"([^()\\\s]{0,16})\([\s\S]*?(?:\)\1"|$)/,
    string: /"(?:[^"\\\n]|\\[\s\S])*"?/,
    number: /\d(?:'?[\w.])*/,
    character: /'(?:[^'\\\n]|\\.){1,16}'/,
    identifier: /[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*/,
    space: /\\\n|[^\S\n]+/,
    punctuation: /::|##|\.\.\.|[\s\S]/,
  }),
  "g",
);

export function isWord(text: string | undefined): boolean {
  return /^[A-Za-z_]\w*$/.test(text ?? "");
}

/** The text of a doc comment, or undefined for any other comment, such as a row of slashes or stars. */
function docText(comment: string): string | undefined {
  if (/^\/\/(\/(?!\/)|!)/.test(comment)) return comment.replace(/^...<? ?/, "").trimEnd();
  if (!/^\/\*(\*(?![*/])|!)/.test(comment)) return undefined;
  const lines = comment
    .slice(0, -2)
    .replace(/^...<?/, "")
    .split("\n");
  return lines
    .map((line) => line.trim().replace(/^\*+ ?/, ""))
    .join("\n")
    .trim();
}

/** Splits a header into tokens and directives. Comments go, except that a doc comment stays with what it precedes. */
export function lex(source: string): Lexed {
  const items: Lexed["items"] = [];
  const trailingDocs = new Map<number, string>();
  let [line, spaced, atLineStart, docEnd] = [1, false, true, 0];
  let directive: Directive | undefined;
  let doc: string | undefined;
  for (const [text] of source.replace(/\r\n?/g, "\n").matchAll(TOKEN)) {
    const start = line;
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) line++;
    if (text === "\n") [directive, atLineStart] = [undefined, true];
    const isComment = text.startsWith("//") || text.startsWith("/*");
    const comment = isComment && !directive ? docText(text) : undefined;
    if (comment !== undefined && (text[3] === "<" || (!atLineStart && text.startsWith("//"))))
      trailingDocs.set(start, comment);
    else if (comment !== undefined) {
      doc = doc !== undefined && docEnd === start - 1 && text.startsWith("//") ? `${doc}\n${comment}` : comment;
      docEnd = line;
    }
    if (isComment || text === "\\\n" || /^\s/.test(text)) {
      spaced = true;
      continue;
    }
    if (text === "#" && atLineStart) {
      directive = { name: "", tokens: [] };
      items.push(directive);
    } else if (directive?.name === "") {
      directive.name = text;
      if (!/^(if|el|endif)/.test(text)) doc = undefined;
    } else if (directive) directive.tokens.push({ text, line: start, spaced });
    else {
      items.push({ text, line: start, spaced, doc: doc && !/(^|\n)[@\\]file\b/.test(doc) ? doc.trim() : undefined });
      doc = undefined;
    }
    [spaced, atLineStart] = [false, false];
  }
  return { items, trailingDocs };
}

const closers = new WeakMap<readonly Token[], Map<number, number>>();

/** For each opening bracket that is closed, where. Searching from each would take quadratic time on nested ones. */
function matchBrackets(tokens: readonly Token[]): Map<number, number> {
  const matches = new Map<number, number>();
  const parentheses: number[] = [];
  const braces: number[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const { text } = tokens[at] as Token;
    if (text === "(") parentheses.push(at);
    else if (text === "{") braces.push(at);
    else if (text === ")") matches.set(parentheses.pop() ?? -1, at);
    else if (text === "}") matches.set(braces.pop() ?? -1, at);
  }
  return matches;
}

/** The position of the bracket that closes the `(` or `{` at `open`, or the last position if none does. */
export function closingBracket(tokens: readonly Token[], open: number): number {
  return closers.getOrInsertComputed(tokens, matchBrackets).get(open) ?? tokens.length - 1;
}

/** What an `#include` names, without its quotes or angle brackets. */
export function includedPath({ tokens }: Directive): string {
  return tokens
    .map(({ text }) => text)
    .join("")
    .slice(1, -1);
}

/** In a `#define`, the position of the `)` that ends the parameters. 0, that of its name, if it has none. */
export function endOfMacroHead({ tokens }: Directive): number {
  const [, next] = tokens;
  return next?.text === "(" && !next.spaced ? closingBracket(tokens, 1) : 0;
}

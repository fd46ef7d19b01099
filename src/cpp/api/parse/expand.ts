// Replaces a header's macros with their bodies.

import type { Budget } from "./budget";
import type { Macro, Macros } from "./macros";
import { closingBracket, type Token } from "./tokens";

const MAX_EXPANSION_DEPTH = 24;

/** Whether it stands for a number, perhaps by way of other macros. */
function isNumber(macro: Macro | undefined, macros: Macros, line: number, depth = 0): boolean {
  const first = macro?.arity === undefined ? macro?.body[0]?.text : undefined;
  if (first === undefined || depth > MAX_EXPANSION_DEPTH) return false;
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
    if (tokensLeft <= 0 || active.length >= MAX_EXPANSION_DEPTH || active.includes(token.text)) return undefined;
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

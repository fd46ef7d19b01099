// Splits a header into the branches of its `#if`s.

import type { Directive, Lexed, Token } from "./tokens";

type Piece = Token | Directive | Conditional;

interface Conditional {
  branches: Piece[][];
  /** How many variants have reached it. Each takes the next branch. */
  visits: number;
}

const MAX_VARIANTS = 6;
const MAX_IF_DEPTH = 64;
const MAX_CONDITION_LENGTH = 200;
const IMPLIED_TESTS = new Map([
  ["ifdef", "defined"],
  ["ifndef", "!defined"],
]);

/** Conditions that hold for no user of the library. */
function isNeverTrue({ name, tokens }: Directive): boolean {
  const condition = (IMPLIED_TESTS.get(name) ?? "") + tokens.map(({ text }) => text).join("");
  if (condition.length > MAX_CONDITION_LENGTH) return false;
  return /^(0|false|!defined\(?__cplusplus\)?|defined\(?\w*DOXYGEN(?!_SHOULD_SKIP)\w*\)?)$/.test(condition);
}

function nest(items: Lexed["items"]): Piece[] {
  const top: Piece[] = [];
  const open: { conditional: Conditional; outer: Piece[] }[] = [];
  let current = top;
  for (const item of items) {
    const name = "name" in item ? item.name : "";
    if (name.startsWith("if")) {
      const conditional = { branches: [], visits: 0 };
      if (open.length < MAX_IF_DEPTH) current.push(conditional);
      open.push({ conditional, outer: current });
    }
    if (name === "endif") current = open.pop()?.outer ?? top;
    else if ("name" in item && /^(if|el)/.test(name) && open.length > 0) {
      current = [];
      if (!isNeverTrue(item)) open.at(-1)?.conditional.branches.push(current);
    } else current.push(item);
  }
  return top;
}

/** The directives of every branch that can be live, in order. */
export function directivesIn({ items }: Lexed): Directive[] {
  const walk = (pieces: Piece[]): Directive[] =>
    pieces.flatMap((piece) => {
      if ("branches" in piece) return piece.branches.flatMap(walk);
      return "name" in piece ? piece : [];
    });
  return walk(nest(items.filter((item) => "name" in item)));
}

/**
 * The header with its `#if`s decided in several ways, until each branch was taken once. A parser cannot read all
 * branches at once, since they often hold two halves of one declaration.
 */
export function variantsOf({ items }: Lexed): Token[][] {
  const top = nest(items);
  const taken = new Set<Token>();
  const variants: Token[][] = [];
  const walk = (pieces: Piece[], tokens: Token[]): Token[] => {
    for (const piece of pieces) {
      if ("text" in piece) tokens.push(piece);
      else if ("branches" in piece) walk(piece.branches[piece.visits++ % piece.branches.length] ?? [], tokens);
    }
    return tokens;
  };
  for (let pass = 0; pass < MAX_VARIANTS; pass++) {
    const [tokens, known] = [walk(top, []), taken.size];
    for (const token of tokens) taken.add(token);
    if (taken.size > known) variants.push(tokens);
    if (!items.some((item) => "name" in item && item.name.startsWith("el"))) break;
  }
  return variants;
}

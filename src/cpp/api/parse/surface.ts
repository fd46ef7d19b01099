// Parses a release's headers into its API.

import type { Parser } from "web-tree-sitter";
import { hashOf } from "../../../core/text/hash";
import { nowReading, retireAfterTask } from "../../../io/isolation/serve";
import { directivesIn } from "./branches";
import { type Budget, headerBudget, OverBudget, packageBudget } from "./budget";
import { Extractor } from "./extract";
import { collectMacros, type Macros, macrosInHeader } from "./macros";
import { cppParser } from "./parser";
import { type Prepared, prepare } from "./prepare";
import { type ApiSymbol, type HeaderApi, identityOf, isVisible, nameOf, shapeOf } from "./symbol";
import { type Directive, includedPath, type Lexed, lex } from "./tokens";
import { unparsedIn } from "./unparsed";

export interface HeaderSource {
  includeRoot: string;
  path: string;
  /** Absent for a header that is too large to read. */
  text?: string;
}

/** A release's headers and what they declare. */
export type Surface = HeaderApi[];

type Parsed = Pick<HeaderApi, "symbols" | "unparsed" | "digest">;

const UNREAD: Parsed = { symbols: [], unparsed: { line: 1, words: "all" } };

function parseVariant(parser: Parser, variant: Prepared, { trailingDocs }: Lexed, budget: Budget): Parsed {
  // A budget of steps rather than of time, so that every machine gives the same result.
  let steps = 200 + variant.text.length / 10;
  // In short pieces, because the parser copies a whole piece each time that it steps back.
  const tree = parser.parse((at) => variant.text.slice(at, at + 256), null, { progressCallback: () => --steps < 0 });
  parser.reset();
  if (!tree) return UNREAD;
  try {
    return {
      symbols: new Extractor({ ...variant, trailingDocs }, budget).read(tree.rootNode).symbols,
      unparsed: unparsedIn(tree.rootNode),
    };
  } finally {
    tree.delete();
  }
}

/** A declaration counts once, however often it is repeated and in however many variants. */
function merge(variants: Parsed[]): Parsed {
  const groups = Map.groupBy(
    variants.flatMap(({ symbols }) => symbols),
    (symbol) => {
      const overload = symbol.templateParameters || !isVisible(symbol) ? shapeOf(symbol) : "";
      return `${identityOf(symbol)} ${symbol.access} ${overload}`;
    },
  );
  const symbols = Array.from(groups.values(), (same) => ({
    ...(same[0] as ApiSymbol),
    documentation: same.find(({ documentation }) => documentation)?.documentation ?? "",
  }));
  const faults = variants.flatMap(({ unparsed }) => unparsed ?? []);
  const words = faults.some((fault) => fault.words === "all")
    ? "all"
    : new Set(faults.flatMap((fault) => [...fault.words]));
  return { symbols: symbols.sort((a, b) => a.line - b.line), unparsed: faults[0] && { line: faults[0].line, words } };
}

/** The macros that stay defined, and stand for something. */
function definedBy(directives: readonly Directive[]): string[] {
  const names = new Set<string>();
  for (const {
    name,
    tokens: [id, next],
  } of directives) {
    if (id && next && name === "define") names.add(id.text);
    else if (id && name === "undef") names.delete(id.text);
  }
  return [...names];
}

/** Rows of values, to be included between the braces of an array. They declare nothing. */
function isTable(text: string): boolean {
  return text.includes(",") && !/[;({]/.test(text);
}

function parseHeader(parser: Parser, lexed: Lexed, macros: Macros | undefined, budget: Budget): Parsed {
  try {
    const variants = prepare(lexed, macros, budget).filter(({ text }) => !isTable(text));
    const parsed = merge(variants.map((variant) => parseVariant(parser, variant, lexed, budget)));
    if (!parsed.unparsed) return parsed;
    return { ...parsed, digest: hashOf(variants.map(({ text }) => text.replace(/\s+/g, " ").trim()).join("\n")) };
  } catch (thrown) {
    if (thrown instanceof OverBudget) return UNREAD;
    if (!(thrown instanceof RangeError || thrown instanceof WebAssembly.RuntimeError)) throw thrown;
    // Nesting too deep for the stack, which may have left the parser's memory in disorder.
    retireAfterTask();
    return UNREAD;
  }
}

/** A name may be a macro only in a header that this one does not include. A number in its place then stops the parser. */
function parseWithMacros(parser: Parser, lexed: Lexed, macros: Macros, budget: Budget): Parsed {
  const parsed = parseHeader(parser, lexed, macros, budget);
  const words = parsed.unparsed?.words ?? "all";
  if (words === "all" || !words.values().some((word) => /^\d/.test(word))) return parsed;
  const again = parseHeader(parser, lexed, { ...macros, keepsNumbers: true }, budget);
  return again.unparsed ? parsed : again;
}

interface CachedParse {
  parsed: Parsed;
  cost: number;
  /** Each word that could have been a macro, and its definition if it was one. */
  words: [string, string | undefined][];
}

/** Two releases share most of their headers, so each is parsed once for as long as the macros in it are the same. */
const parseCache = new Map<string, CachedParse[]>();
const directiveCache = new Map<string, Directive[]>();

/** Tokens take about forty times the memory of their text, so those of a larger package are made twice. */
const MOST_KEPT_AS_TOKENS = 1_000_000;

export async function parseSurface(headers: readonly HeaderSource[]): Promise<Surface> {
  if (headers.length === 0) return [];
  const parser = await cppParser();
  const length = headers.reduce((total, { text = "" }) => total + text.length, 0);
  const scanned = headers.map((header) => {
    const id = hashOf(header.text ?? "");
    const lexed = directiveCache.has(id) ? undefined : lex(header.text ?? "");
    if (lexed) directiveCache.set(id, directivesIn(lexed));
    const directives = directiveCache.get(id) ?? [];
    return { ...header, id, directives, lexed: length <= MOST_KEPT_AS_TOKENS ? lexed : undefined };
  });
  const macros = collectMacros(scanned.flatMap(({ directives }) => directives));
  const definitions = new Map(
    Array.from(macros, ([name, macro]) => [
      name,
      JSON.stringify(macro, (key, value) => (key === "line" ? undefined : value)),
    ]),
  );
  const total = packageBudget(length);

  const parseAnew = (text: string, lexed: Lexed | undefined, directives: Directive[]): CachedParse => {
    const [budget, asked] = [headerBudget(text.length), new Set<string>()];
    const recording: Macros = { get: (name) => asked.add(name) && macros.get(name) };
    const parsed = parseWithMacros(parser, lexed ?? lex(text), macrosInHeader(directives, recording), budget);
    return { parsed, cost: budget.spent, words: Array.from(asked, (name) => [name, definitions.get(name)]) };
  };
  const parse = (id: string, text: string, lexed: Lexed | undefined, directives: Directive[]): Parsed => {
    const known = parseCache.get(id) ?? [];
    const same = known.find(({ words }) => words.every(([name, definition]) => definitions.get(name) === definition));
    const result = same ?? parseAnew(text, lexed, directives);
    // One for each of two releases.
    if (!same) parseCache.set(id, [result, ...known.slice(0, 1)]);
    // Charged even if it was parsed before, so that the result does not depend on what else the run has read.
    total.spent += result.cost;
    return result.parsed;
  };
  return scanned.map(({ includeRoot, path, id, text, lexed, directives }) => {
    nowReading(`${includeRoot}/${path}`);
    const parsed = text === undefined || total.isUsedUp ? UNREAD : parse(id, text, lexed, directives);
    return {
      includeRoot,
      path,
      ...parsed,
      includes: directives.filter(({ name }) => name === "include").map(includedPath),
      macros: definedBy(directives),
    };
  });
}

/** The surface as a compiler sees it, where `texts` has a header as its preprocessor left it. */
export async function parsePreprocessed(written: Surface, texts: ReadonlyMap<string, string>): Promise<Surface> {
  const parser = await cppParser();
  return written.map((header) => {
    const { includeRoot, path, includes, macros } = header;
    const text = texts.get(path);
    if (text === undefined) return header;
    nowReading(`${includeRoot}/${path}`);
    const parsed = parseHeader(parser, lex(text), undefined, headerBudget(text.length));
    const comments = new Map(header.symbols.map((one) => [`${one.line} ${nameOf(one)}`, one.documentation]));
    const symbols = parsed.symbols.map((one) => ({
      ...one,
      documentation: comments.get(`${one.line} ${nameOf(one)}`) ?? "",
    }));
    return { includeRoot, path, includes, macros, ...parsed, symbols };
  });
}

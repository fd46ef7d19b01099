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
  for (const { name, tokens } of directives) {
    const [id, next] = tokens;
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
    // Nesting too deep for the stack, which may have corrupted the parser's memory.
    retireAfterTask();
    return UNREAD;
  }
}

/**
 * A macro of another header may replace a name that is no macro here. Where that put a number in the parser's way, the
 * header is parsed again with such macros left as they are.
 */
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

/** Tokens take about forty times the memory of their text, so those of a larger package are not kept. */
const MAX_KEPT_AS_TOKENS = 1_000_000;

interface ScannedHeader extends HeaderSource {
  hash: string;
  directives: Directive[];
  lexed?: Lexed;
}

/** The first pass, which finds the directives of every header. Parsing any of them needs the macros of all. */
function scanHeader(header: HeaderSource, keepsTokens: boolean): ScannedHeader {
  const hash = hashOf(header.text ?? "");
  const lexed = directiveCache.has(hash) ? undefined : lex(header.text ?? "");
  if (lexed) directiveCache.set(hash, directivesIn(lexed));
  return { ...header, hash, directives: directiveCache.get(hash) ?? [], lexed: keepsTokens ? lexed : undefined };
}

/** Parses the headers of one release with its macros, through the cache. */
class ReleaseParser {
  private readonly macros: ReturnType<typeof collectMacros>;
  /** Each macro as text to compare, whatever line it is on. */
  private readonly definitions = new Map<string, string>();

  constructor(
    private readonly parser: Parser,
    headers: readonly ScannedHeader[],
    private readonly total: Budget,
  ) {
    this.macros = collectMacros(headers.flatMap(({ directives }) => directives));
    for (const [name, macro] of this.macros)
      this.definitions.set(
        name,
        JSON.stringify(macro, (key, value) => (key === "line" ? undefined : value)),
      );
  }

  parse(header: ScannedHeader): Parsed {
    if (header.text === undefined || this.total.isUsedUp) return UNREAD;
    const earlier = parseCache.get(header.hash) ?? [];
    const cached = earlier.find(({ words }) =>
      words.every(([name, definition]) => this.definitions.get(name) === definition),
    );
    const result = cached ?? this.parseAnew(header);
    // Two results are kept, one for each of the releases that are compared.
    if (!cached) parseCache.set(header.hash, [result, ...earlier.slice(0, 1)]);
    // Charged even if it was parsed before, so that the result does not depend on what else the run has read.
    this.total.spent += result.cost;
    return result.parsed;
  }

  private parseAnew({ text = "", lexed, directives }: ScannedHeader): CachedParse {
    const [budget, asked] = [headerBudget(text.length), new Set<string>()];
    const recording: Macros = { get: (name) => asked.add(name) && this.macros.get(name) };
    const parsed = parseWithMacros(this.parser, lexed ?? lex(text), macrosInHeader(directives, recording), budget);
    return { parsed, cost: budget.spent, words: Array.from(asked, (name) => [name, this.definitions.get(name)]) };
  }
}

export async function parseSurface(headers: readonly HeaderSource[]): Promise<Surface> {
  if (headers.length === 0) return [];
  const parser = await cppParser();
  const length = headers.reduce((total, { text = "" }) => total + text.length, 0);
  const scanned = headers.map((header) => scanHeader(header, length <= MAX_KEPT_AS_TOKENS));
  const release = new ReleaseParser(parser, scanned, packageBudget(length));
  return scanned.map((header) => {
    const { includeRoot, path, directives } = header;
    nowReading(`${includeRoot}/${path}`);
    const includes = directives.filter(({ name }) => name === "include").map(includedPath);
    return { includeRoot, path, ...release.parse(header), includes, macros: definedBy(directives) };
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

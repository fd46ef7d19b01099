// Parses a release's headers into its API, and describes that for the registry.

import type { Node, Parser } from "web-tree-sitter";
import { type Diagnostic, warning } from "../../core/diagnostics/diagnostic";
import { API_FORMAT, type Api, sealApi } from "../../core/formats/api-document";
import { formatBytes, LIMITS } from "../../core/limits";
import { nowReading, retireAfterTask } from "../../io/isolation/serve";
import { directivesIn } from "./branches";
import { Extractor } from "./extract";
import { collectMacros } from "./macros";
import { cppParser } from "./parser";
import { type Prepared, prepare } from "./prepare";
import { type ApiSymbol, type HeaderApi, identityOf, isVisible, shapeOf } from "./symbol";
import { type Directive, lex } from "./tokens";

export interface HeaderSource {
  includeRoot: string;
  path: string;
  /** Absent for a header that is too large to read. */
  text?: string;
}

/** A release's headers and what they declare. */
export type Surface = HeaderApi[];

type Parsed = Pick<HeaderApi, "symbols" | "unparsed">;

const UNREAD: Parsed = { symbols: [], unparsed: { line: 1, words: "all" } };

/** Parts of a declaration that are taken as text, or not at all, and in which nothing else is declared. */
const OPAQUE_PARTS =
  /^(compound_statement|decltype|noexcept|argument_list|initializer_list|template_argument_list|optional_type_parameter_declaration)$/;

function mayHideDeclaration(error: Node): boolean {
  if (/[;{}]/.test(error.text) && error.parent?.type !== "compound_statement") return true;
  for (let node = error.parent; node; node = node.parent) {
    if (OPAQUE_PARTS.test(node.type))
      return node.type === "compound_statement" && node.parent?.type !== "function_definition";
  }
  return true;
}

function unparsedIn(root: Node): Parsed["unparsed"] {
  // The grammar also reports missing tokens in valid code, such as `= {}`. Only what it skipped is lost.
  const errors = root.hasError ? root.descendantsOfType("ERROR").filter(mayHideDeclaration) : [];
  const [first] = errors;
  if (!first) return undefined;
  const declarationOf = (node: Node): Node =>
    node.parent && !/declaration_list|translation_unit/.test(node.parent.type) ? declarationOf(node.parent) : node;
  const words = errors.flatMap((node) => declarationOf(node).text.match(/\w+/g) ?? []);
  return { line: first.startPosition.row + 1, words: new Set(words) };
}

function parseVariant(parser: Parser, variant: Prepared, trailingDocs: ReadonlyMap<number, string>): Parsed {
  // A budget of steps rather than of time, so that every machine gives the same result.
  let steps = 200 + variant.text.length / 10;
  // In short pieces, because the parser copies a whole piece each time that it steps back.
  const tree = parser.parse((at) => variant.text.slice(at, at + 256), null, { progressCallback: () => --steps < 0 });
  parser.reset();
  if (!tree) return UNREAD;
  try {
    return {
      symbols: new Extractor({ ...variant, trailingDocs }).read(tree.rootNode).symbols,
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

function includedBy({ name, tokens }: Directive): string[] {
  return name === "include"
    ? [
        tokens
          .map(({ text }) => text)
          .join("")
          .slice(1, -1),
      ]
    : [];
}

/** Two releases share most of their headers, so each is parsed once for as long as the macros are the same. */
const parsedBefore = new Map<string, Parsed>();

export async function parseSurface(headers: readonly HeaderSource[]): Promise<Surface> {
  if (headers.length === 0) return [];
  const parser = await cppParser();
  const lexed = headers.map((header) => {
    const tokens = lex(header.text ?? "");
    return { ...header, tokens, directives: directivesIn(tokens) };
  });
  const macros = collectMacros(lexed.flatMap(({ directives }) => directives));
  const definitions = Bun.hash(JSON.stringify([...macros], (key, value) => (key === "line" ? undefined : value)));
  return lexed.map(({ includeRoot, path, text, tokens, directives }) => {
    nowReading(`${includeRoot}/${path}`);
    const key = `${definitions} ${Bun.hash(text ?? "")}`;
    let parsed = text === undefined ? UNREAD : parsedBefore.get(key);
    try {
      parsed ??= merge(prepare(tokens, macros).map((variant) => parseVariant(parser, variant, tokens.trailingDocs)));
    } catch (thrown) {
      // Nesting too deep for the stack. No header may fail a publish.
      if (!(thrown instanceof RangeError || thrown instanceof WebAssembly.RuntimeError)) throw thrown;
      retireAfterTask();
      parsed = UNREAD;
    }
    if (text !== undefined) parsedBefore.set(key, parsed);
    return { includeRoot, path, ...parsed, includes: directives.flatMap(includedBy) };
  });
}

export function partialHeaders(surface: Surface): Diagnostic[] {
  return surface.flatMap(({ includeRoot, path, unparsed }) => {
    if (!unparsed) return [];
    const place = { file: includeRoot === "." ? path : `${includeRoot}/${path}`, line: unparsed.line };
    return unparsed.words === "all"
      ? warning(
          "api-partial",
          "This header is too large or too complex to parse.",
          `Split it. The limit is ${formatBytes(LIMITS.headerBytes)}.`,
          place,
        )
      : warning(
          "api-partial",
          "Part of this header could not be parsed, so its API may lack something.",
          "Look here for a macro from another library.",
          place,
        );
  });
}

export function describeApi(
  surface: Surface,
  release: { package: string; version: string; commit: string },
  cap?: number,
): Api {
  const all = surface.flatMap(({ symbols }) => symbols.filter(isVisible));
  const inUse = new Set(all.flatMap(({ kind, scope }) => (kind === "namespace" ? [] : scope)));
  const namespaces = all.flatMap(({ kind, qualifiedName: name }) =>
    kind === "namespace" && name !== "std" && inUse.has(`${name}::`) ? name : [],
  );
  // A namespace is listed where it is first opened, or where it has a comment of its own.
  const listed = new Set<string>();
  const isListed = ({ kind, qualifiedName, documentation }: ApiSymbol): boolean =>
    kind !== "namespace" || documentation !== "" || (!listed.has(qualifiedName) && Boolean(listed.add(qualifiedName)));
  const headers = surface.map(({ includeRoot, path, symbols }) => ({
    includeRoot,
    path,
    symbols: symbols
      .filter((symbol) => isVisible(symbol) && isListed(symbol))
      .map(({ kind, qualifiedName, signature, documentation, line }) => ({
        kind,
        qualifiedName,
        signature,
        documentation,
        line,
      })),
  }));
  return sealApi({ format: API_FORMAT, ...release, headers }, [...new Set(namespaces)].sort(), cap);
}

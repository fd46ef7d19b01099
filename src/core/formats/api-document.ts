import * as v from "valibot";
import { sortKeys } from "../json/json";
import { formatBytes, LIMITS } from "../limits";
import { fnv1a } from "../text/fnv";

export const API_FORMAT = "vix-api-1";
export const API_PATH = "vix.api.json";

const SymbolSchema = v.object({
  kind: v.string(),
  qualifiedName: v.string(),
  signature: v.string(),
  documentation: v.optional(v.string(), ""),
  line: v.number(),
});
const HeaderSchema = v.object({ includeRoot: v.string(), path: v.string(), symbols: v.array(SymbolSchema) });
const DocumentSchema = v.object({
  format: v.literal(API_FORMAT),
  package: v.string(),
  version: v.string(),
  commit: v.string(),
  headers: v.array(HeaderSchema),
});

export type DocumentSymbol = v.InferOutput<typeof SymbolSchema>;
export type DocumentHeader = v.InferOutput<typeof HeaderSchema>;
export type ApiDocument = v.InferOutput<typeof DocumentSchema>;

export interface Api {
  document: ApiDocument;
  hash: string;
  namespaces: string[];
  /** What was given up to fit the cap. */
  capped?: string;
}

/** An entry's document, if it has one in upstream's shape. */
export function readApiDocument(value: unknown): ApiDocument | undefined {
  const result = v.safeParse(DocumentSchema, value);
  return result.success ? result.output : undefined;
}

function sizeOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value));
}

/** Far more than any declaration's qualified name. */
export const MAX_NAME_LENGTH = 1000;

/** How an entry's document is too large, if it is. The vix CLI has no cap, so what it could have written gets more room. */
export function oversizeOf(document: unknown, generatedBy: unknown): string | undefined {
  const size = sizeOf(document ?? {});
  if (size <= LIMITS.apiDocumentBytes) return undefined;
  const symbols = readApiDocument(document)?.headers.flatMap((header) => header.symbols);
  const isFromVix =
    generatedBy === "vix-cli" && symbols?.every(({ qualifiedName }) => qualifiedName.length <= MAX_NAME_LENGTH);
  const cap = isFromVix ? LIMITS.pageApiBytes : LIMITS.apiDocumentBytes;
  return size > cap ? `is larger than ${formatBytes(cap)}` : undefined;
}

function withComments(headers: DocumentHeader[], shorten: (text: string) => string): DocumentHeader[] {
  return headers.map((header) => ({
    ...header,
    symbols: header.symbols.map((symbol) => ({ ...symbol, documentation: shorten(symbol.documentation) })),
  }));
}

export function outermostFirst(a: string, b: string): number {
  return a.split("::").length - b.split("::").length;
}

/** Takes headers, and then symbols with the shortest names, which are the outermost, for as long as they fit. */
function whatFits(headers: DocumentHeader[], room: number): DocumentHeader[] {
  let left = room;
  const fits = (value: unknown): boolean => {
    left -= sizeOf(value) + 1;
    return left >= 0;
  };
  const kept = headers.filter((header) => fits({ ...header, symbols: [] }));
  const symbols = new Set(
    kept
      .flatMap((header) => header.symbols)
      .sort((a, b) => outermostFirst(a.qualifiedName, b.qualifiedName))
      .filter(fits),
  );
  return kept.map((header) => ({ ...header, symbols: header.symbols.filter((symbol) => symbols.has(symbol)) }));
}

/** Fits the document to its cap, giving up the least useful first, and hashes it as the vix CLI does. */
export function sealApi(whole: ApiDocument, namespaces: string[], cap: number = LIMITS.apiDocumentBytes): Api {
  const room = cap - sizeOf({ ...whole, headers: [] });
  const bare = (): DocumentHeader[] => withComments(whole.headers, () => "");
  const steps: [string | undefined, () => DocumentHeader[]][] = [
    [undefined, () => whole.headers],
    [
      "comments are cut to their first paragraph",
      () => withComments(whole.headers, (text) => text.split(/\n\n|\n[@\\]/)[0] ?? ""),
    ],
    ["comments are left out", bare],
  ];
  const [capped, headers] = steps.find(([, make]) => sizeOf(make()) <= room) ?? [
    "comments and some symbols are left out",
    () => whatFits(bare(), room),
  ];
  const document = sortKeys({ ...whole, headers: headers() });
  return { document, hash: fnv1a(JSON.stringify(document)), namespaces, capped };
}

import { findNodeAtLocation, type Node, parseTree, printParseErrorCode, visit } from "jsonc-parser";
import type { Code } from "../diagnostics/codes";
import { type Diagnostic, fail, type Place, warning } from "../diagnostics/diagnostic";
import { checkSize, LIMITS } from "../limits";
import { decodeText, type Encoding, positionAt } from "../text/encoding";
import { compareText, quote } from "../text/text";
import { writtenSize } from "./size";

export type JsonPath = readonly (string | number)[];
export type JsonObject = Record<string, unknown>;

/** A parsed file, with what it takes to point into it and to write it back as it was. */
export interface JsonDocument<T = unknown> {
  file: string;
  text: string;
  encoding: Encoding;
  value: T;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function sameJson(a: unknown, b: unknown): boolean {
  return Bun.deepEquals(a, b);
}

/** A value as it reads once it has been written, which turns -0 into 0 and 1e999 into null. */
export function asWritten<T>(value: T): T {
  return JSON.parse(JSON.stringify(value));
}

export function sortKeys<T>(value: T): T {
  if (Array.isArray(value)) return value.map(sortKeys) as T;
  if (!isObject(value)) return value;
  const members = Object.entries(value).sort(([a], [b]) => compareText(a, b));
  return Object.fromEntries(members.map(([key, member]) => [key, sortKeys(member)])) as T;
}

/** Fails, before anything is written, if that would take more than `maxBytes`. */
export function formatJson(value: unknown, maxBytes?: number): string {
  if (maxBytes !== undefined) checkSize("The file", writtenSize(value, { step: 2, margin: 1 }, maxBytes) + 1, maxBytes);
  return `${JSON.stringify(value, null, 2)}\n`;
}

const SMALL_TEXT = 256 * 1024;

export function parseJson(bytes: Uint8Array, file: string): JsonDocument {
  checkSize("The file", bytes.length, LIMITS.jsonBytes, { file });
  const { text, encoding } = decodeText(bytes, file);
  // Parsing a large text that is all brackets would take hundreds of megabytes.
  if (text.length > SMALL_TEXT) scanStructure(text, file);
  const value = parsedOrUndefined(text);
  const keys = value === undefined ? Number.NaN : countKeys(value, 1);
  // Fewer keys than were written means a duplicate. The first count is quick, and too high if a string looks like a key.
  if (keys === text.match(/"\s*:/g)?.length || keys === scanStructure(text, file))
    return { file, text, encoding, value };
  return explainFault(text, file);
}

/** JSON.parse is fast but names no place; the slower parser in `explainFault` does. */
function parsedOrUndefined(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Counts keys, to notice duplicates, and bounds nesting before anything recurses. */
function scanStructure(text: string, file: string): number {
  let [keys, depth, inString] = [0, 0, false];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (inString) {
      if (character === "\\") at++;
      else if (character === '"' || character === "\n") inString = false;
    } else if (character === '"') inString = true;
    else if (character === ":") keys++;
    else if (character === "}" || character === "]") depth--;
    else if ((character === "{" || character === "[") && ++depth > LIMITS.jsonDepth) {
      const message = `The JSON is nested more than ${LIMITS.jsonDepth} levels deep.`;
      fail("limit-exceeded", message, "Flatten it.", { file, ...positionAt(text, at) });
    }
  }
  return keys;
}

/** NaN for a value that is nested too deeply. */
function countKeys(value: unknown, depth: number): number {
  if (typeof value !== "object" || value === null) return 0;
  if (depth > LIMITS.jsonDepth) return Number.NaN;
  let keys = 0;
  if (Array.isArray(value)) for (const member of value) keys += countKeys(member, depth + 1);
  else for (const key in value) keys += 1 + countKeys((value as JsonObject)[key], depth + 1);
  return keys;
}

const SYNTAX_MESSAGES: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidSymbol: "This is not JSON. Keys and text need straight double quotes.",
  PropertyNameExpected: "A key in double quotes is expected here.",
  ValueExpected: "A value is expected here.",
  ColonExpected: "A colon is expected here.",
  CommaExpected: "A comma is missing before this.",
  CloseBraceExpected: "A closing } is missing.",
  CloseBracketExpected: "A closing ] is missing.",
  EndOfFileExpected: "There is more text after the end of the JSON.",
  UnexpectedEndOfString: "This string has no closing quote.",
  InvalidEscapeCharacter: "This string has an invalid escape. A backslash is written \\\\.",
  InvalidCharacter: "This string has a raw tab or control character.",
};

export const MERGE_CONFLICT = "A merge conflict starts here.";

/** The offset of git's first conflict marker, or -1. */
export function conflictStart(text: string): number {
  return text.search(/^<{7,}(\s|$)/m);
}

function explainFault(text: string, file: string): never {
  const stop = (code: Code, offset: number, message: string, hint: string): never =>
    fail(code, message, hint, { file, ...positionAt(text, offset) });
  if (!text.trim()) stop("json-syntax", 0, "The file is empty.", "Write a JSON object into it, at least {}.");
  const marker = conflictStart(text);
  if (marker >= 0)
    stop(
      "json-syntax",
      marker,
      MERGE_CONFLICT,
      "Keep what you need of each side, and delete the lines with the markers.",
    );
  const openObjects: Set<string>[] = [];
  let comma = -1;
  visit(text, {
    onObjectBegin: () => void openObjects.push(new Set()),
    onObjectEnd: () => void openObjects.pop(),
    onObjectProperty: (key, offset) => {
      const keys = openObjects.at(-1);
      if (keys?.has(key))
        stop("json-duplicate-key", offset, `The key ${quote(key)} appears twice.`, "Keep one of them.");
      keys?.add(key);
    },
    onSeparator: (separator, offset) => {
      if (separator === ",") comma = offset;
    },
    onComment: (offset) => stop("json-syntax", offset, "JSON has no comments.", "Remove the comment."),
    onError: (fault, offset) => {
      if (comma >= 0 && /^,\s*[\]}]$/.test(text.slice(comma, offset + 1))) {
        stop("json-syntax", comma, "JSON allows no trailing comma.", "Remove the comma.");
      }
      const message = SYNTAX_MESSAGES[printParseErrorCode(fault)] ?? "This is not valid JSON.";
      stop("json-syntax", offset, message, "Correct the JSON at this place.");
    },
  });
  return stop("json-syntax", 0, "This is not valid JSON.", "Check the file for invisible characters.");
}

export function formatPath(path: JsonPath): string {
  const steps = path.map((step) => (/^[A-Za-z_]\w*$/.test(`${step}`) ? `.${step}` : `[${quote(step)}]`));
  return steps.join("").replace(/^\./, "");
}

/** Made once for a document, since every finding in it asks for a place. */
interface Layout {
  tree?: Node;
  lineStarts: number[];
}

const layouts = new WeakMap<JsonDocument, Layout>();

function layoutOf(document: JsonDocument): Layout {
  const layout = layouts.get(document) ?? {
    tree: parseTree(document.text),
    lineStarts: [0, ...document.text.matchAll(/\r\n?|\n/g).map((end) => end.index + end[0].length)],
  };
  layouts.set(document, layout);
  return layout;
}

/** Where `path` is, or else its nearest parent that exists. */
export function placeIn(document: JsonDocument, ...path: JsonPath): Place {
  const { tree, lineStarts } = layoutOf(document);
  let node: Node | undefined;
  for (let depth = path.length; tree && !node; depth--) node = findNodeAtLocation(tree, path.slice(0, depth));
  const offset = node?.offset ?? 0;
  const line = lineStarts.findLastIndex((start) => start <= offset);
  const position = { line: line + 1, column: offset - (lineStarts[line] ?? 0) + 1 };
  return { file: document.file, ...position, ...(path.length > 0 && { path: formatPath(path) }) };
}

export function checkPortable({ file, encoding }: JsonDocument): Diagnostic[] {
  if (encoding.charset === "utf-8" && !encoding.bom) return [];
  const message =
    encoding.charset === "utf-8"
      ? "The file starts with a byte-order mark, which not every tool of the registry reads."
      : "The file is UTF-16, which the vix CLI cannot read.";
  return [warning("json-not-portable", message, "Save it as UTF-8 without a byte-order mark.", { file })];
}

import { type Node, parseTree } from "jsonc-parser";
import { checkSize } from "../limits";
import { compareText } from "../text/text";
import { isObject, type JsonObject, sameJson } from "./json";
import { type Indentation, writtenSize } from "./size";

interface Source {
  text: string;
  newline: string;
  /** One level of indentation; empty in a file written on one line. */
  indent: string;
  /** Of text that is new. */
  budget: { spent: number; most: number };
}

/** A member of an object or array, with the white space that comes before it. */
interface Piece {
  lead: string;
  text: string;
  key: string;
}

/**
 * Rewrites JSON text so that it holds `value`. Whatever is unchanged keeps its bytes and its order, and new parts
 * follow the layout around them. jsonc-parser's own `modify` reformats neighbouring lines, so only its parser is used.
 * Fails before it would write more than `maxBytes` of new text.
 */
export function rewriteJson(text: string, value: unknown, maxBytes = Number.POSITIVE_INFINITY): string {
  const root = parseTree(text);
  if (!root) throw new Error("rewriteJson needs valid JSON");
  const layout = layoutOf(text, Boolean(root.children?.length));
  const source = { text, ...layout, budget: { spent: 0, most: maxBytes } };
  return text.slice(0, root.offset) + render(source, root, value) + text.slice(root.offset + root.length);
}

function layoutOf(text: string, hasMembers: boolean): Pick<Source, "indent" | "newline"> {
  // JSON.stringify indents by ten characters at most.
  const indent = /\n([ \t]+)\S/.exec(text)?.[1]?.slice(0, 10) ?? (hasMembers && !/\n./.test(text) ? "" : "  ");
  return { indent, newline: text.includes("\r\n") ? "\r\n" : "\n" };
}

/** How `rewriteJson` indents what it adds to an evenly indented text that is not empty. */
export function indentationOf(text: string): Indentation {
  const { indent, newline } = layoutOf(text, true);
  return { step: indent.length, margin: newline.length };
}

function spend({ budget }: Source, bytes: number): void {
  budget.spent += bytes;
  checkSize("The file", budget.spent, budget.most);
}

function textOf({ text }: Source, node: Node): string {
  return text.slice(node.offset, node.offset + node.length);
}

function holds(source: Source, node: Node, value: unknown): boolean {
  return sameJson(JSON.parse(textOf(source, node)), value);
}

function spaceBefore({ text }: Source, offset: number): string {
  let start = offset;
  while (/\s/.test(text[start - 1] ?? "")) start--;
  return text.slice(start, offset);
}

function marginAt({ text }: Source, offset: number): string {
  // Bounded, because it is repeated on every new line.
  return /^[ \t]{0,200}/.exec(text.slice(text.lastIndexOf("\n", offset) + 1, offset))?.[0] ?? "";
}

function stringify(source: Source, value: unknown, margin: string, indent = source.indent): string {
  const indentation = { step: indent.length, margin: source.newline.length + margin.length };
  spend(source, writtenSize(value, indentation, source.budget.most));
  return JSON.stringify(value, null, indent).replaceAll("\n", source.newline + margin);
}

function render(source: Source, node: Node, value: unknown): string {
  if (holds(source, node, value)) return textOf(source, node);
  const children = node.children ?? [];
  const [first, last] = [children[0], children.at(-1)];
  const fresh = (): string => stringify(source, value, marginAt(source, node.offset));
  if (!first || !last) return fresh();

  const lastLead = spaceBefore(source, last.offset).slice(-200);
  const multiline = lastLead.includes("\n");
  const lead = multiline || children.length > 1 || !source.indent ? lastLead : " ";
  const create = (member: unknown): string =>
    multiline ? stringify(source, member, marginAt(source, last.offset)) : stringify(source, member, "", "");
  let pieces: Piece[] = [];
  if (node.type === "object" && isObject(value)) pieces = objectPieces(source, children, value, lead, create);
  if (node.type === "array" && Array.isArray(value)) pieces = arrayPieces(source, children, value, lead, create);
  if (pieces.length === 0) return fresh();

  const firstLead = spaceBefore(source, first.offset);
  spend(source, Math.max(0, pieces.length - children.length) * lead.length);
  const body = pieces.map((piece, index) => (index === 0 ? firstLead : piece.lead) + piece.text).join(",");
  const end = node.offset + node.length - 1;
  return source.text[node.offset] + body + spaceBefore(source, end) + source.text[end];
}

function compareNaturally(a: string, b: string): number {
  const padded = (key: string): string => key.replace(/\d+/g, (digits) => digits.padStart(20, "0"));
  return compareText(padded(a), padded(b));
}

type Create = (member: unknown) => string;

function objectPieces(source: Source, properties: Node[], value: JsonObject, lead: string, create: Create): Piece[] {
  const pieces: Piece[] = [];
  let colon = ": ";
  for (const [index, property] of properties.entries()) {
    const [name, member] = property.children as [Node, Node];
    colon = source.text.slice(name.offset + name.length, member.offset);
    if (!Object.hasOwn(value, name.value) || value[name.value] === undefined) continue;
    const text = textOf(source, name) + colon + render(source, member, value[name.value]);
    pieces.push({ key: name.value, text, lead: index === 0 ? lead : spaceBefore(source, property.offset) });
  }
  const kept = new Set(pieces.map((piece) => piece.key));
  const order = [compareNaturally, compareText].find((compare) =>
    pieces.every((piece, index) => index === 0 || compare(pieces[index - 1]?.key ?? "", piece.key) < 0),
  );
  for (const [key, member] of Object.entries(value)) {
    if (kept.has(key) || member === undefined) continue;
    spend(source, colon.length);
    pieces.push({ key, lead, text: JSON.stringify(key) + colon + create(member) });
  }
  return order ? pieces.sort((a, b) => order(a.key, b.key)) : pieces;
}

function arrayPieces(source: Source, items: Node[], value: unknown[], lead: string, create: Create): Piece[] {
  const unused = Map.groupBy(items, (item) => JSON.stringify(JSON.parse(textOf(source, item))));
  const matches = value.map((member) => unused.get(JSON.stringify(member))?.shift());
  const matched = new Set(matches);
  return value.map((member, index) => {
    const inPlace = items[index];
    const node = matches[index] ?? (matched.has(inPlace) ? undefined : inPlace);
    const keepsLead = node && node !== items[0];
    const text = node ? render(source, node, member) : create(member);
    return { key: "", text, lead: keepsLead ? spaceBefore(source, node.offset) : lead };
  });
}

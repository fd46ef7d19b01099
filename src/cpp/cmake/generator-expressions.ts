import { anyOf } from "../../core/text/patterns";
import type { ByteBudget } from "./byte-budget";
import { DEFERRED, isFalseConstant, isKnown, UNKNOWN } from "./values";

/** A list item, and the generator expressions that must all be true for it to count. */
interface GatedValue {
  value: string;
  gates: string[];
}

const QUERY_NAME = anyOf({
  toolchain: /PLATFORM_ID|(?:C|CXX)_COMPILER_(?:ID|VERSION)/,
  build: /COMPILE_LANGUAGE|COMPILE_LANG_AND_ID|LINK_LANGUAGE|CONFIG/,
  logic: /BOOL|NOT|AND|OR/,
  comparisons: /STREQUAL|EQUAL|VERSION_\w+/,
  targets: /TARGET_EXISTS/,
});

/** Expressions that only ask about the build, and so are safe to pass on. */
const QUERY = new RegExp(`\\$<(?:${QUERY_NAME})(?::[\\w.,:+-]*)?>`, "g");
const WRAPPERS = ["BUILD_INTERFACE", "BUILD_LOCAL_INTERFACE", "LINK_ONLY", "1"];
const MAX_EXPRESSION_DEPTH = 16;

/** Splits at a character wherever it is outside every expression. */
function splitOutside(text: string, separator: string): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    if (text.startsWith("$<", at)) depth++;
    else if (text[at] === ">" && depth > 0) depth--;
    else if (text[at] === separator && depth === 0) {
      parts.push(text.slice(start, at));
      start = at + 1;
    }
  }
  return [...parts, text.slice(start)];
}

/** Not two in a row, as in `$<0:a>$<1:b>`. */
function isOneExpression(text: string): boolean {
  return text.startsWith("$<") && text.endsWith(">") && splitOutside(text.slice(2), ">").at(0) === text.slice(2, -1);
}

function isQuery(text: string): boolean {
  let rest = text.replace(DEFERRED, "0");
  for (let depth = 0; depth < MAX_EXPRESSION_DEPTH && rest.length > 1; depth++) rest = rest.replace(QUERY, "0");
  return /^[01]$/.test(rest);
}

/** "0" or "1" for an expression of logic over constants, such as `$<BOOL:OFF>`. Otherwise what is left of it. */
function folded(expression: string): string {
  const fold = (whole: string, name: string, body: string): string => {
    const operands = body.split(",");
    if (name === "BOOL") return isKnown(body) ? `${Number(!isFalseConstant(body))}` : whole;
    if (!operands.every((one) => one === "0" || one === "1")) return whole;
    const results = { NOT: body === "0", AND: !operands.includes("0"), OR: operands.includes("1") };
    return `${Number(results[name as keyof typeof results])}`;
  };
  let rest = expression;
  for (let depth = 0, before = ""; depth < MAX_EXPRESSION_DEPTH && rest !== before; depth++) {
    before = rest;
    rest = rest.replace(/\$<(BOOL|NOT|AND|OR):([^$<>]*)>/g, fold);
  }
  return rest;
}

function readItem(bytes: ByteBudget, item: string, gates: string[], depth: number): GatedValue[] {
  bytes.spendOnItem(item);
  // Several frameworks are often written as one word.
  if (/^-framework \w+ -framework /.test(item))
    return item.split(/ (?=-framework )/).map((value) => ({ value, gates }));
  if (!item.includes("$<")) return item ? [{ value: item, gates }] : [];
  // An expression is gone over several times.
  bytes.spend(item.length * 4);
  // It is empty in a build, and may be written right after a BUILD_INTERFACE with no separator.
  const forBuild = item.replace(/\$<INSTALL_INTERFACE:[^<>]*>/g, "");
  if (forBuild !== item && depth < MAX_EXPRESSION_DEPTH) return readItem(bytes, forBuild, gates, depth + 1);
  const [written = "", ...rest] = isOneExpression(item) ? splitOutside(item.slice(2, -1), ":") : [];
  const [head, body] = [folded(written), rest.join(":")];
  const inner = (text: string, ...more: string[]): GatedValue[] =>
    splitOutside(text, ";").flatMap((one) => readItem(bytes, one, [...gates, ...more], depth + 1));
  const [test = "", yes = "", no = ""] = splitOutside(body, ",");

  if (depth < MAX_EXPRESSION_DEPTH) {
    if (head === "INSTALL_INTERFACE" || head === "0") return [];
    if (WRAPPERS.includes(head)) return inner(body);
    if (head === "TARGET_NAME_IF_EXISTS" && isQuery(`$<TARGET_EXISTS:${body}>`))
      return inner(body, `$<TARGET_EXISTS:${body}>`);
    if (head === "IF" && /^[01]$/.test(folded(test))) return inner(folded(test) === "1" ? yes : no);
    if (head === "IF" && isQuery(test)) return [...inner(yes, test), ...inner(no, `$<NOT:${test}>`)];
    if (isQuery(head)) return inner(body, head);
  }
  return [{ value: item + UNKNOWN, gates }];
}

/** The items of a list as the build sees them. An expression may span several arguments. */
export function readGated(bytes: ByteBudget, args: readonly string[]): GatedValue[] {
  return splitOutside(args.join(";"), ";").flatMap((item) => readItem(bytes, item, [], 0));
}

// One spelling for each type, as far as that can be told without a compiler.

import { type ApiSymbol, exactKeyOf, ownerOf } from "../parse/symbol";
import type { Lookup } from "./lookup";

const MAX_TYPE_DEPTH = 32;
const MAX_TYPE_LENGTH = 1000;
const MAX_ARGUMENTS = 64;
const TOKEN = /(?:::)?[\w$]+(?:::[\w$]+)*|\S/g;
const INTEGER_WORD = /(?:(?:un)?signed|short|long|int|char)\b/.source;
const INTEGER_WORDS = new RegExp(`\\b${INTEGER_WORD}(?: ${INTEGER_WORD})*`, "g");

/** What the standard library takes for a last argument that is left out. */
function isStandardDefault(name: string, [first, second]: readonly string[], last: string): boolean {
  const ofFirst = ["char_traits", "allocator", "less", "hash", "equal_to", "default_delete", "regex_traits"];
  const own: Partial<Record<string, string>> = {
    stack: `deque<${first}>`,
    queue: `deque<${first}>`,
    priority_queue: `vector<${first}>`,
    span: "dynamic_extent",
    enable_if: "void",
    ratio: "1",
    "chrono::duration": "ratio<1>",
  };
  if (/^(pair|tuple|variant|is_\w+|conditional)$/.test(name)) return false;
  return [own[name], `allocator<pair<const ${first},${second}>>`, ...ofFirst.map((one) => `${one}<${first}>`)].includes(
    last,
  );
}

function standardType(name: string, given: string[]): string {
  if (name.endsWith("_t")) return `${standardType(name.slice(0, -2), given)}::type`;
  if (name.endsWith("_v")) return `${standardType(name.slice(0, -2), given)}::value`;
  const args = [...given];
  while (args.length > 1 && isStandardDefault(name, args, args.at(-1) ?? "")) args.pop();
  const width = new Map([
    ["char", ""],
    ["wchar_t", "w"],
    ["char8_t", "u8"],
    ["char16_t", "u16"],
    ["char32_t", "u32"],
  ]).get(args.join());
  return name.startsWith("basic_") && width !== undefined ? width + name.slice("basic_".length) : `${name}<${args}>`;
}

/** `long int`, `signed long` and `long` are one type. */
function integerType(written: string): string {
  const words = written.split(" ");
  const size = words.filter((word) => /short|long|char/.test(word)).join(" ") || "int";
  if (words.includes("unsigned")) return `unsigned ${size}`;
  return size === "char" && words.includes("signed") ? "signed char" : size;
}

function joined(parts: readonly string[]): string {
  return parts
    .join(" ")
    .replace(/ (?![\w$])|(?<![\w$]) /g, "")
    .replace(INTEGER_WORDS, integerType);
}

/** Fills in `$0`, `$1` and so on. The result is cut short, since each default may use the one before it twice. */
function withArguments(type: string, args: readonly string[]): string {
  return type.replace(/\$(\d+)/g, (parameter, at) => args[Number(at)] ?? parameter).slice(0, MAX_TYPE_LENGTH + 1);
}

/** Before any `*`, `&` or `(`, a `const` means the same on either side of the type. */
function hasDeclarator(parts: readonly string[]): boolean {
  return /[*&(]/.test(parts.join("").replace(/<.*>/, ""));
}

/** False for the `::type` of `a<b>::type`, which continues a name. */
function startsName(token: string, previous = ""): boolean {
  return /^(::)?[A-Za-z_]/.test(token) && !(token.startsWith("::") && /[>)]$/.test(previous));
}

/** Spells the types of one release. Names are qualified, except by `std`, and aliases and default arguments are gone. */
class CanonicalTypes {
  private readonly known = new Map<string, string>();

  constructor(private readonly lookup: Lookup) {}

  of(type: string, scope: string, depth = 0): string {
    if (type.length > MAX_TYPE_LENGTH || depth > MAX_TYPE_DEPTH) return type;
    const key = `${scope} ${type}`;
    if (!this.known.has(key)) {
      // For a type that leads to itself, as in `typedef struct a a`.
      this.known.set(key, type);
      const spelled = this.take((type.match(TOKEN) ?? []).reverse(), scope, depth, /^$/);
      if (spelled.length <= MAX_TYPE_LENGTH) this.known.set(key, spelled);
    }
    return this.known.get(key) ?? type;
  }

  /** Equal for two declarations that differ only in how they spell their types. */
  keyOf(symbol: ApiSymbol): string {
    const spell = (type: string): string => this.of(type, symbol.friendOf ?? symbol.scope);
    const parameters = symbol.parameters?.map((one) => ({
      ...one,
      type: spell(one.type.replace(/^([^([]*)\[\w*\]$/, "$1*")).replace(/^const ([^*&]*)$/, "$1"),
    }));
    const same = { ...symbol, parameters, type: symbol.type && spell(symbol.type), bases: symbol.bases?.map(spell) };
    return exactKeyOf(same);
  }

  /** Reads one type, up to a token that matches `end`. `tokens` is reversed, so that the next one can be popped. */
  private take(tokens: string[], scope: string, depth: number, end: RegExp): string {
    const parts: string[] = [];
    while (tokens.length > 0 && !end.test(tokens.at(-1) ?? "")) {
      const token = tokens.pop() ?? "";
      if (token === "(") parts.push(`(${this.takeList(tokens, scope, depth, /^[,)]$/)})`);
      else if (token === "const" && !hasDeclarator(parts)) parts.unshift(token);
      else if (startsName(token, parts.at(-1))) parts.push(this.takeName(token, tokens, scope, depth));
      else parts.push(token);
    }
    // With `using Pointer = T*`, `const Pointer` is `T* const` and not `const T*`.
    const isConstPointer = parts[0] === "const" && /.\*$/.test(parts[1] ?? "");
    return joined(isConstPointer ? [parts[1] ?? "", "const", ...parts.slice(2)] : parts);
  }

  private takeList(tokens: string[], scope: string, depth: number, end: RegExp): string[] {
    const items: string[] = [];
    do items.push(this.take(tokens, scope, depth + 1, end));
    while (tokens.pop() === ",");
    return items.filter(Boolean);
  }

  private takeName(written: string, tokens: string[], scope: string, depth: number): string {
    const args = tokens.at(-1) === "<" && tokens.pop() ? this.takeList(tokens, scope, depth, /^[,>]$/) : undefined;
    const symbol = this.lookup.resolve(written, scope);
    if (symbol && symbol.kind !== "using") return this.ownType(symbol, args, scope, depth);
    const name = (symbol?.type ?? written).replace(/^(::)?(std::)?/, "");
    return args ? standardType(name, args) : name;
  }

  private ownType(symbol: ApiSymbol, given: string[] | undefined, scope: string, depth: number): string {
    const { qualifiedName, templateSlots = [] } = symbol;
    // Inside another template, the numbers of its parameters start with those of that one.
    const isNested = this.lookup.declared(ownerOf(symbol.scope))[0]?.templateSlots !== undefined;
    const args = [...(given ?? [])];
    for (const slot of given && !isNested ? templateSlots.slice(args.length, MAX_ARGUMENTS) : [])
      if (slot.default) args.push(withArguments(this.of(slot.default, symbol.scope, depth + 1), args));
    const target =
      symbol.kind === "alias" && !(given && isNested) && this.of(symbol.type ?? "", symbol.scope, depth + 1);
    if (target && (!target.includes("$") || !isNested || scope.startsWith(symbol.scope))) {
      const spelled = withArguments(target, args);
      if (spelled.length <= MAX_TYPE_LENGTH) return spelled;
    }
    const isOwnName = scope.startsWith(`${qualifiedName}::`) && args.every((one, at) => one === `$${at}`);
    return given && !isOwnName ? `${qualifiedName}<${args}>` : qualifiedName;
  }
}

const byRelease = new WeakMap<Lookup, CanonicalTypes>();

export function canonicalTypes(lookup: Lookup): CanonicalTypes {
  return byRelease.getOrInsertComputed(lookup, () => new CanonicalTypes(lookup));
}

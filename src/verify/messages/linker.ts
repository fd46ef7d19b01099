// The symbols that a linker misses or finds twice: GNU ld and gold, MinGW's ld, lld, mold, Apple's ld and link.exe.

import { linesOf } from "./lines";

export interface LinkerError {
  kind: "undefined" | "duplicate";
  /** As C++ writes it, with its namespaces and without a return type. */
  symbol: string;
}

const GNU = /(undefined reference to|multiple definition of) [`']([^']+)'/;
const LLD = /(undefined|duplicate) (?:hidden )?symbol: (.+)/;
/** Xcode 15.0 leaves out the quotes of the first, and versions before 11 those of the second. */
const APPLE_UNDEFINED = /^ +"?([^ "].*?)"?, referenced from:/;
const APPLE_DUPLICATE = /^(?:ld: )?duplicate symbol '?(.+?)'? in:?(?: |$)/;
const LINK_EXE = / LNK(2001|2019|2005) ?: (.*)/;
/** A C++ symbol is a declaration in quotes, and then its decorated name. A C symbol is a word between spaces or quotes. */
const LINK_EXE_SYMBOL = /"([^"]+)" \((?:__imp_)?\?|(?<![^\s"])#?([A-Za-z_][\w@]*)(?![^\s"])/;
const EXTERNAL = / extern[eo]| esterno| zewn.trzny/.source;
const UNRESOLVED = / non r.solu| non risolto| n.o resolvido| indefinido/.source;
/** What comes before the symbol in languages with Latin letters. Their accents arrive in the console's code page. */
const WORDS_BEFORE_SYMBOL = new RegExp(
  String.raw`^[^"]*?\b(s.mbol[eo]?(${EXTERNAL})?(${UNRESOLVED})?|defini.) (?!already )`,
  "i",
);
const CALLING_CONVENTION = /\b__(?:cdecl|thiscall|stdcall|fastcall|vectorcall) (?![*&])/;
const POINTER_TO_FUNCTION = /\(__\w+ ?\* ?(?:const )?([\w:]+)\)\(/;

/** The name in an Itanium symbol such as `_ZN3net5startEv`, without its parameters. */
function demangled(symbol: string): string {
  let rest = /^_?_Z(?:N[KVRO]*)?(\d.*)/.exec(symbol)?.[1] ?? "";
  const names: string[] = [];
  for (let digits = /^\d+/.exec(rest)?.[0]; digits; digits = /^\d+/.exec(rest)?.[0]) {
    const end = digits.length + Number(digits);
    names.push(rest.slice(digits.length, end));
    rest = symbol.includes("_ZN") ? rest.slice(end) : "";
  }
  return names.join("::") || symbol;
}

/** The last word of a variable's declaration. Spaces inside template arguments do not count. */
function variableName(text: string): string {
  let [start, depth] = [text.length, 0];
  for (; start > 0 && (depth > 0 || !" *&".includes(text.charAt(start - 1))); start--)
    depth += { ">": 1, "<": -1 }[text.charAt(start - 1)] ?? 0;
  return text.slice(start) || text;
}

/** `public: int __cdecl net::port(void)` is `net::port()`, and `int net::count` is `net::count`. */
function fromMsvcDeclaration(text: string): string {
  const table = text.search(/::`v[fb]table'/);
  if (table >= 0) return `vtable for ${variableName(text.slice(0, table))}`;
  const convention = CALLING_CONVENTION.exec(text);
  if (!convention) return POINTER_TO_FUNCTION.exec(text)?.[1] ?? variableName(text);
  const signature = text.slice(convention.index + convention[0].length);
  return signature.replace("(void)", "()").replace(/\)const $/, ") const");
}

/** The function that uses the symbol may be named too, after it. */
function fromLinkExe(text: string): string {
  const [, declaration, word = text] = LINK_EXE_SYMBOL.exec(text.replace(WORDS_BEFORE_SYMBOL, "")) ?? [];
  return declaration ? fromMsvcDeclaration(declaration) : word.replace(/^__imp_|@\d+$/g, "");
}

/** Mach-O puts an underscore before every name, which stays on those that the linker has not demangled. */
function fromMachO(symbol: string): string {
  return /^_\w+$/.test(symbol) ? demangled(symbol.slice(1)) : symbol;
}

function fromLld(line: string, symbol: string): string {
  if (line.includes("ld64")) return fromMachO(symbol);
  // It names the two files first.
  if (line.startsWith("mold:")) return symbol.split(": ").at(-1) ?? symbol;
  const name = symbol.replace("__declspec(dllimport) ", "");
  return line.includes("lld-link") ? fromMsvcDeclaration(name) : name;
}

function errorIn(line: string): LinkerError | undefined {
  const found = (isDuplicate: boolean, symbol: string): LinkerError => ({
    kind: isDuplicate ? "duplicate" : "undefined",
    symbol,
  });
  const [, gnuWords, gnu] = GNU.exec(line) ?? [];
  // MinGW does not demangle what is imported from a DLL.
  if (gnu) return found(gnuWords === "multiple definition of", demangled(gnu.replace(/^_?_imp_/, "")));
  const [, lldWord, lld] = LLD.exec(line) ?? [];
  if (lld) return found(lldWord === "duplicate", fromLld(line, lld));
  const [, code, text] = LINK_EXE.exec(line) ?? [];
  if (text) return found(code === "2005", fromLinkExe(text));
  const [missing, twice] = [APPLE_UNDEFINED.exec(line)?.[1], APPLE_DUPLICATE.exec(line)?.[1]];
  const apple = missing ?? twice;
  return apple ? found(!missing, fromMachO(apple)) : undefined;
}

export function linkerErrors(output: string): LinkerError[] {
  return linesOf(output).flatMap((line) => errorIn(line) ?? []);
}

/** The library that link.exe cannot open. It writes none for a DLL that exports nothing. */
export function missingLibrary(output: string): string | undefined {
  return / LNK(?:1104|1181) ?:[^\n]*?([\w.+-]{1,255}\.lib)\b/.exec(output)?.[1];
}

export function undefinedSymbols(output: string): string[] {
  return [...new Set(linkerErrors(output).flatMap(({ kind, symbol }) => (kind === "undefined" ? symbol : [])))];
}

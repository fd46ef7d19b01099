import { anyOf } from "../../core/text/patterns";
import type { Location } from "../cmake/syntax";
import type { Include } from "./includes";

// Standard names that a package uses while none of its files includes a header that has them. That compiles for an
// author whose own tests include the header first, and for nobody else.

export interface ForgottenInclude extends Location {
  name: string;
  header: string;
}

/** Names; and the header that has them, followed by those that bring it along in libstdc++. */
const STANDARD_NAMES: [names: RegExp, headers: string][] = [
  [/^(cout|cerr|clog|cin)$/, "iostream"],
  [/^[io]?fstream$/, "fstream"],
  [/^[io]?stringstream$/, "sstream chrono complex filesystem iomanip regex syncstream"],
  [/^set(w|fill|precision)$/, "iomanip filesystem"],
  [/^regex$/, "regex"],
  [/^filesystem$/, "filesystem"],
  [/^(future|promise)$/, "future"],
  [/^optional$/, "optional ranges format print"],
  [/^variant$/, "variant format print"],
  [/^any$/, "any"],
  [/^map$/, "map regex"],
  [/^set$/, "set"],
  [/^unordered_set$/, "unordered_set"],
  [/^(priority_)?queue$/, "queue"],
  [/^list$/, "list"],
  [/^(mt19937|random_device)$/, "random"],
  [/^(memcpy|memset|strlen)$/, "cstring"],
];

/** Only `standardName` counts. The other parts match what is to be skipped. */
const USE = new RegExp(
  anyOf({
    blockComment: /\/\*[\s\S]*?(?:\*\/|$)/,
    lineComment: /\/\/.*/,
    string: /"[^"\n]*"/,
    macroDefinition: /#[ \t]*define(?:.*\\\r?\n)*.*/,
    conditionalCode: /#[ \t]*(?:if(?!ndef)|el)[\s\S]*?(?:#[ \t]*endif|$)/,
    standardName: /\bstd::(\w+)/,
  }),
  "g",
);

export function forgottenIncludes(
  texts: ReadonlyMap<string, string>,
  includes: readonly Include[],
): ForgottenInclude[] {
  const included = new Set(includes.map(({ path }) => path));
  const absent = STANDARD_NAMES.filter(([, headers]) => !headers.split(" ").some((header) => included.has(header)));
  const found = new Map<string, ForgottenInclude>();
  for (const [file, text] of texts) {
    for (const { 1: name, index } of text.matchAll(USE)) {
      const [header] = (name && absent.find(([names]) => names.test(name))?.[1].split(" ")) || [];
      if (name && header && !found.has(header))
        found.set(header, { name, header, file, line: text.slice(0, index).split("\n").length });
    }
  }
  return [...found.values()];
}

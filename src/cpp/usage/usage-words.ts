import { PLAIN_PATH, TARGET_NAME } from "../../core/formats/cmake-words";
import { exactlyOneOf } from "../../core/text/patterns";
import type { UsageKind } from "../cmake/description";
import { LINK_KEYWORD } from "../cmake/search-words";
import { BINARY_DIR, deferredVariable, hasPlaceholders, packagePath } from "../cmake/values";

// Which words a package may add to a consumer's command lines. A compiler can be told to load and run a program, so
// whatever is not listed here is refused.

const FEATURE = /^(cxx|c)_[a-z0-9_]+$/;
const DEFINITION = /^[A-Za-z_]\w*(=[^;$[\]\\<>`#\p{Cc}]*)?$/u;
/** An `-f` option with one of these in it may load a program, write a file or change how the consumer links. */
const REFUSED_FEATURE = /plugin|profile|dump|use-ld|module-mapper|compare-debug|deps-|opt-info|sanitize/;
const FEATURE_FLAG = /[a-z][\w+-]*(=[\w,.+-]+)?/;

const OPTION = exactlyOneOf({
  feature: new RegExp(`-f(?!.*(${REFUSED_FEATURE.source}))${FEATURE_FLAG.source}`),
  machine: /-m(?!llvm)[\w.=+-]+/,
  threads: /-pthread/,
  undefine: /-U\w+/,
  msvcConformance: /[/-](Zc:[\w-]+|utf-8|permissive-|EH\w+|GR-?)/,
  msvcFeatures: /[/-](bigobj|arch:\w+|openmp(:\w+)?|await(:strict)?)/,
});
const LINK_OPTION = exactlyOneOf({
  runtime: /-pthread|-rdynamic|-fopenmp(=\w+)?|-static-lib(gcc|stdc\+\+)/,
  framework: /-framework \w+/,
  forTheLinker: /(-Wl,|LINKER:)(--(no-)?as-needed|--export-dynamic|-E)/,
});
/** How strictly and how well the consumer's own code is compiled is the consumer's choice. */
const CONSUMERS_CHOICE = exactlyOneOf({
  warnings: /-W[^,]*|-w|--?pedantic(-errors)?|\/W\w+(-|:.*)?|\/w[de\d]*/,
  optimisation: /[/-]O\w*/,
  debugging: /-g\w*|\/Z[iI7]/,
  msvcDriver: /\/MP\d*|\/nologo|\/sdl|\/external:.*/,
  diagnostics: /-fdiagnostics-.*|-fcolor-diagnostics/,
  driver: /-pipe|-stdlib=.*/,
});

/** The results of searches that hold words of each kind, by the end of their names. */
const RESULTS: Partial<Record<UsageKind, RegExp>> = {
  includes: /_INCLUDE_?DIRS?$/,
  definitions: /_(DEFINITIONS|CFLAGS(_OTHER)?)$/,
  options: /_(DEFINITIONS|CFLAGS(_OTHER)?|C(XX)?_FLAGS|THREAD_LIBS_INIT)$/,
  linkOptions: /_(LDFLAGS(_OTHER)?|C(XX)?_FLAGS|THREAD_LIBS_INIT)$/,
  libraries: /_(LIBRARY|LIBRARIES|LIBS|LDFLAGS(_OTHER)?|C(XX)?_FLAGS|THREAD_LIBS_INIT)$/,
};

export interface UsageWord {
  kind: UsageKind;
  value: string;
  /** The variable of the consumer's build that holds the words. Without it, `value` is the word, letter for letter. */
  variable?: string;
}

/** `20` for `c++20`, `gnu++2a`, `cxx_std_20` and the like. */
export function standardIn(text: string): number | undefined {
  const drafts: Partial<Record<string, number>> = { "0x": 11, "1y": 14, "1z": 17, "2a": 20, "2b": 23, "2c": 26 };
  const [, name = ""] = /^(?:(?:c|gnu)\+\+ ?|cxx_std_|cpp)?(\d\w)$/i.exec(text.trim()) ?? [];
  return drafts[name] ?? [11, 14, 17, 20, 23, 26].find((standard) => `${standard}` === name);
}

function readDefinition(text: string): UsageWord | undefined {
  const value = text.replace(/^-D/, "");
  // Windows' shell knows no escaped quote, so what follows one is outside the quotes that CMake adds.
  const leavesQuotes = value.includes('"') && /[&|]/.test(value);
  return DEFINITION.test(value) && !leavesQuotes ? { kind: "definitions", value } : undefined;
}

/** A library's or a target's name that CMake takes for nothing else. */
export function isLinkName(name: string): boolean {
  return TARGET_NAME.test(name) && !LINK_KEYWORD.test(name);
}

function readOption(value: string): UsageWord | "ignored" | undefined {
  const standard = standardIn(value.replace(/^[/-]std[=:]/, ""));
  if (standard && /^[/-]std/.test(value)) return { kind: "features", value: `cxx_std_${standard}` };
  if (/^[/-]D/.test(value)) return readDefinition(value.slice(2));
  if (CONSUMERS_CHOICE.test(value)) return "ignored";
  return OPTION.test(value) ? { kind: "options", value } : undefined;
}

function readLink({ kind, value }: UsageWord): UsageWord | "ignored" | undefined {
  if (LINK_OPTION.test(value)) return { kind: value.startsWith("-framework") ? "libraries" : "linkOptions", value };
  if (CONSUMERS_CHOICE.test(value)) return "ignored";
  const isLibrary = /^-l\w[\w.+-]*$/.test(value)
    ? isLinkName(value.slice(1))
    : kind === "libraries" && isLinkName(value);
  return isLibrary ? { kind: "libraries", value } : undefined;
}

/** The word as it is passed on, for text that stands for itself, as a manifest's does. Undefined if it cannot be. */
export function readPlainWord({ kind, value }: UsageWord): UsageWord | "ignored" | undefined {
  if (kind === "includes") return PLAIN_PATH.test(value) ? { kind, value } : undefined;
  if (kind === "features") return FEATURE.test(value) ? { kind, value } : undefined;
  if (kind === "options") return readOption(value);
  return kind === "definitions" ? readDefinition(value) : readLink({ kind, value });
}

/** The same for a value from the CMake reader, which may stand for a search's result or for a folder. */
export function readScriptWord({ kind, value }: UsageWord): UsageWord | "ignored" | undefined {
  const variable = deferredVariable(value);
  if (variable) return RESULTS[kind]?.test(variable) ? { kind, value, variable } : undefined;
  // A header that configuring would write there is reported where it is included.
  if (kind === "includes" && value.startsWith(BINARY_DIR)) return "ignored";
  const text = kind === "includes" ? packagePath(value, "")?.replace(/^$/, ".") : value;
  return text === undefined || hasPlaceholders(text) ? undefined : readPlainWord({ kind, value: text });
}

import type { UsageKind } from "../cmake/description";
import { deferredVariable, isKnown, packagePath } from "../cmake/values";
import { TARGET_NAME } from "./target-names";

// Which words a package may add to a consumer's command lines. A compiler can be told to load and run a program, so
// whatever is not listed here is refused.

/** Escaping is not enough for others: CMake splits lists and evaluates generator expressions after unescaping. */
export const PLAIN_PATH = /^[^;$"[\]\\<>\p{Cc}]+$/u;

const FEATURE = /^(cxx|c)_[a-z0-9_]+$/;
const DEFINITION = /^[A-Za-z_]\w*(=[^;$[\]\\<>`#\p{Cc}]*)?$/u;
const OPTION =
  /^(-f(?!.*(plugin|profile|dump|use-ld|module-mapper|compare-debug|deps-|opt-info|sanitize))[a-z][\w+-]*(=[\w,.+-]+)?|-m(?!llvm)[\w.=+-]+|-pthread|-U\w+|[/-](Zc:[\w-]+|utf-8|permissive-|EH\w+|bigobj|arch:\w+|openmp(:\w+)?|await(:strict)?|GR-?))$/;
const LINK_OPTION =
  /^(-pthread|-rdynamic|-fopenmp(=\w+)?|-static-lib(gcc|stdc\+\+)|-framework \w+|(-Wl,|LINKER:)(--(no-)?as-needed|--export-dynamic|-E))$/;
/** How strictly and how well the consumer's own code is compiled is the consumer's choice. */
const CONSUMERS_CHOICE =
  /^(-W[^,]*|-w|--?pedantic(-errors)?|\/W\w+(-|:.*)?|\/w[de\d]*|[/-]O\w*|-g\w*|\/Z[iI7]|\/MP\d*|\/nologo|\/sdl|\/external:.*|-fdiagnostics-.*|-fcolor-diagnostics|-pipe|-stdlib=.*)$/;

export interface UsageWord {
  kind: UsageKind;
  value: string;
}

/** `20` for `c++20`, `gnu++2a`, `cxx_std_20` and the like. */
export function standardIn(text: string): number | undefined {
  const drafts: Partial<Record<string, number>> = { "0x": 11, "1y": 14, "1z": 17, "2a": 20, "2b": 23, "2c": 26 };
  const [, name = ""] = /^(?:(?:c|gnu)\+\+ ?|cxx_std_|cpp)?(\d\w)$/i.exec(text.trim()) ?? [];
  return drafts[name] ?? [11, 14, 17, 20, 23, 26].find((standard) => `${standard}` === name);
}

function readOption(value: string): UsageWord | "ignored" | undefined {
  const standard = standardIn(value.replace(/^[/-]std[=:]/, ""));
  if (standard && /^[/-]std/.test(value)) return { kind: "features", value: `cxx_std_${standard}` };
  if (/^[/-]D/.test(value)) return readUsageWord({ kind: "definitions", value: value.slice(2) });
  if (CONSUMERS_CHOICE.test(value)) return "ignored";
  return OPTION.test(value) ? { kind: "options", value } : undefined;
}

function readLink({ kind, value }: UsageWord): UsageWord | "ignored" | undefined {
  if (LINK_OPTION.test(value)) return { kind: value.startsWith("-framework") ? "libraries" : "linkOptions", value };
  if (CONSUMERS_CHOICE.test(value)) return "ignored";
  const isLibrary = /^-l\w[\w.+-]*$/.test(value) || (kind === "libraries" && TARGET_NAME.test(value));
  return isLibrary ? { kind: "libraries", value } : undefined;
}

/** The word as it is passed on. Undefined if it cannot be. */
export function readUsageWord(word: UsageWord): UsageWord | "ignored" | undefined {
  const { kind, value } = word;
  if (deferredVariable(value)) return kind === "features" ? undefined : word;
  if (!isKnown(value)) return undefined;
  if (kind === "includes") {
    const path = packagePath(value, "");
    return path !== undefined && PLAIN_PATH.test(path || ".") ? { kind, value: path || "." } : undefined;
  }
  if (kind === "features") return FEATURE.test(value) ? word : undefined;
  if (kind === "options") return readOption(value);
  if (kind !== "definitions") return readLink(word);
  const definition = value.replace(/^-D/, "");
  return DEFINITION.test(definition) ? { kind, value: definition } : undefined;
}

// Compiles each header alone, and finds out of one that fails whether that would hurt a user.

import { folderOf, inFolder } from "../core/cmake/values";
import { splitId } from "../core/formats/id";
import { isNamedAfter } from "../core/package/header-files";
import { isSystemHeader } from "../core/package/includes";
import type { Profile } from "../core/package/profile";
import { count, truncate } from "../core/text/text";
import type { Context } from "../io/context";
import { progressOf } from "../io/progress";
import { reachable } from "../project/needs/wiring";
import { describeRow } from "../project/store/store";
import type { Consumer } from "./consumer";
import { type BuildFault, exclusionOf, type Findings } from "./findings";
import type { HeaderSet, OfferedHeader } from "./offered-headers";
import { fragmentsOf, includeGraph, includeLines, isForOneSourceFile } from "./offered-headers";
import { missingFile, type ToolError } from "./tool-output";

interface Failed {
  header: OfferedHeader;
  error: ToolError;
  /** It fails only when it is included a second time. */
  compilesOnce: boolean;
}

type Verdict =
  /** It is not meant to be compiled alone, or not on this platform. */
  | { kind: "skipped" }
  /** It lacks something that its users can bring. That is a fault only if the whole package does. */
  | { kind: "needs"; reason: string; hint: string; missing?: string }
  | { kind: "broken"; hint: string };

const SKIPPED: Verdict = { kind: "skipped" };
const OTHER_PLATFORM =
  /(^|[-_./])(win(32|64|dows|rt|api)?|msvc|uwp|android|apple|darwin|mac(os)?|osx|ios|objc|cocoa|\w*bsd|solaris|sunos|aix|haiku|qnx|vxworks|emscripten|wasm|arduino|cuda|hip|sycl|neon|arm(64)?|aarch64|ppc|riscv)([-_./]|$)/i;
const OTHER_LANGUAGE = /^[ \t]*(@(interface|protocol|class)\b|#[ \t]*import\b|__(global|device)__\b)/m;
const STANDARD_HEADERS = [
  "algorithm array atomic cassert chrono climits cmath cstddef cstdint cstdio cstdlib cstring functional iomanip",
  "iostream limits list map memory mutex set sstream stdexcept string thread tuple unordered_map utility vector",
].flatMap((line) => line.split(" "));
const STANDARD_FLAGS = { 14: "14", 17: "17", 20: "2a", 23: "2b" };

function standardIncludes(standard: number): string {
  const names = [...STANDARD_HEADERS, ...(standard >= 17 ? ["optional", "string_view", "variant"] : [])];
  return names.map((name) => `#include <${name}>\n`).join("");
}

/** Whether a file that the compiler misses is one that the package should have. */
function isOwnFile({ id, tree, includeRoots }: Profile, path: string): boolean {
  const isInOwnFolder = path
    .split("/")
    .slice(0, -1)
    .some((folder) => isNamedAfter(folder, splitId(id).name));
  return (
    path.startsWith(".") ||
    (isInOwnFolder && includeRoots.some((root) => tree.hasFolder(inFolder(root, folderOf(path)))))
  );
}

/** Asks the compiler what a header that fails is lacking. */
class Diagnosis {
  private readonly graph: Map<string, string[]>;
  private readonly included: Set<string>;

  constructor(
    private readonly consumer: Consumer,
    set: HeaderSet,
    private readonly fragments: ReadonlySet<string>,
    private readonly compiling: readonly OfferedHeader[],
  ) {
    this.graph = includeGraph(set.all);
    this.included = new Set([...this.graph.values()].flat());
  }

  async verdictOn(failed: Failed): Promise<Verdict> {
    const { header, compilesOnce } = failed;
    if (!header.isMain && this.fragments.has(header.path)) return SKIPPED;
    if (compilesOnce)
      return isForOneSourceFile(header) ? SKIPPED : { kind: "broken", hint: "Start it with #pragma once." };
    if (!header.isMain && this.included.has(header.path)) return this.verdictOnPart(failed);
    return this.verdictOnEntry(failed);
  }

  private async compilesAfter(prelude: string, header: OfferedHeader, flags?: string[]): Promise<boolean> {
    return (await this.consumer.compile(prelude + includeLines([header]), flags)).ok;
  }

  private async forgotStandardHeader({ header, error }: Failed): Promise<Verdict | undefined> {
    const mayHave = /\bstd\b/.test(error.output) && !missingFile(error.message);
    if (!mayHave || !(await this.compilesAfter(standardIncludes(this.consumer.standard), header))) return undefined;
    return { kind: "broken", hint: "Include the standard header that declares it." };
  }

  /** Another header includes it, and is judged in its place, unless this one was plainly written to stand alone. */
  private async verdictOnPart(failed: Failed): Promise<Verdict> {
    const { header, error } = failed;
    const isInCircle = reachable(this.graph, this.graph.get(header.path) ?? []).has(header.path);
    const isElsewhere = error.place.file !== header.file && !missingFile(error.message);
    if (isInCircle && isElsewhere && !error.message.startsWith("#error") && (await this.compilesAfterOthers(header))) {
      const hint = "It includes a header that includes it in turn. Break that circle, as with a forward declaration.";
      return { kind: "broken", hint };
    }
    return (await this.forgotStandardHeader(failed)) ?? SKIPPED;
  }

  private compilesAfterOthers(header: OfferedHeader): Promise<boolean> {
    const mains = this.compiling.filter(({ isMain }) => isMain);
    const others = mains.length > 0 ? mains : this.compiling.filter(({ path }) => !this.included.has(path));
    return this.compilesAfter(includeLines(others), header);
  }

  private async lowestStandard(header: OfferedHeader): Promise<number | undefined> {
    const newer = Object.entries(STANDARD_FLAGS).filter(([standard]) => Number(standard) > this.consumer.standard);
    for (const [standard, flag] of newer)
      if (await this.compilesAfter("", header, [`-std=gnu++${flag}`])) return Number(standard);
    return undefined;
  }

  private verdictOnMissing(header: OfferedHeader, missing: string): Verdict {
    const { profile } = this.consumer.tried;
    if (!profile.isCompiled && profile.cmake.generated.has(missing.replace(/.*\//, ""))) {
      const hint = `Your CMake writes ${missing}, but a header-only package runs no CMake. Commit that file, or set "type" to "library" in vix.json.`;
      return { kind: "broken", hint };
    }
    if (isOwnFile(profile, missing)) return { kind: "broken", hint: "Commit that file, or correct the #include." };
    if (!header.isMain && missing.endsWith(".h") && isSystemHeader(missing)) return SKIPPED;
    const hint = `Declare the library that has <${missing}>: \`vix-publish add NS/NAME\`, or \`vix-publish add URL --export\`. One that users install on their system goes under "usage" in vix.json.`;
    return { kind: "needs", reason: `<${missing}>`, hint, missing };
  }

  /** Users include it themselves. */
  private async verdictOnEntry(failed: Failed): Promise<Verdict> {
    const { header, error } = failed;
    if (!header.isMain && (OTHER_PLATFORM.test(header.path) || OTHER_LANGUAGE.test(header.text ?? ""))) return SKIPPED;
    const missing = missingFile(error.message);
    const isStandardHeader = missing !== undefined && /^[a-z_]+$/.test(missing);
    if (missing && !isStandardHeader) return this.verdictOnMissing(header, missing);
    if (header.mayBePrivate) return SKIPPED;
    const standard = await this.lowestStandard(header);
    if (standard) {
      const hint = `It compiles as C++${standard}, and users may build as C++${this.consumer.standard}. Set "standard" to "c++${standard}" in vix.json.`;
      return { kind: "needs", reason: `C++${standard}`, hint };
    }
    if (missing) return { kind: "needs", reason: `<${missing}>`, hint: "Check with a compiler that has it, in CXX." };
    const forgotten = await this.forgotStandardHeader(failed);
    if (forgotten) return forgotten;
    const hint = `Include what it uses. If it is not for users, put ${exclusionOf([header.path])} in vix.json.`;
    if (await this.compilesAfterOthers(header)) return { kind: "needs", reason: "another header before it", hint };
    const demand = /^(?:#error|static assertion failed:?|static_assert failed)\s*(.*)/.exec(error.message)?.[1];
    if (demand !== undefined) {
      const hint = 'Meet that demand. A macro that users need goes under "usage" in vix.json.';
      return { kind: "needs", reason: `what it asks for (${truncate(demand, 120)})`, hint };
    }
    if (await this.compilesAfter("", header, ["-xc", "-std=gnu11"]))
      return { kind: "needs", reason: "a C compiler", hint: "It is valid C, but the registry's users write C++." };
    return { kind: "broken", hint };
  }
}

async function tryHeader(consumer: Consumer, header: OfferedHeader): Promise<Failed | undefined> {
  const twice = await consumer.compile(includeLines([header, header]));
  if (twice.ok) return undefined;
  const once = await consumer.compile(includeLines([header]));
  return { header, error: consumer.explain(once.ok ? twice : once), compilesOnce: once.ok };
}

function faultOf({ header, error, compilesOnce }: Failed, hint: string): BuildFault {
  const what = `${header.path} ${compilesOnce ? "cannot be included twice" : "does not compile on its own"}`;
  return { ...error, place: error.place.file ? error.place : { file: header.file }, code: "header-broken", what, hint };
}

function findingsOf(judged: readonly (Failed & Verdict)[], compiling: readonly OfferedHeader[]): Findings {
  const faults = judged.flatMap((one) =>
    one.kind === "broken" && !one.header.mayBePrivate ? faultOf(one, one.hint) : [],
  );
  const needy = judged.flatMap((one) => (one.kind === "needs" && !one.header.mayBePrivate ? one : []));
  const findings: Findings = { faults, unchecked: [] };
  for (const [reason, same] of Map.groupBy(needy, ({ reason }) => reason)) {
    const isOptional = compiling.some(({ isMain }) => isMain) || same.length <= compiling.length;
    const [first] = same;
    if (!first || !isOptional || same.some(({ header }) => header.isMain)) {
      faults.push(...same.map((one) => faultOf(one, one.hint)));
      continue;
    }
    const headers = same.map(({ header }) => header.path);
    const hint = `That is no fault if it is optional. To silence this, put ${exclusionOf(headers)} in vix.json.`;
    const { missing, error } = first;
    findings.unchecked.push({ headers, reason: `alone, for lack of ${reason}`, hint, missing, place: error.place });
  }
  return findings;
}

export async function tryHeaders(
  context: Context,
  consumer: Consumer,
  set: HeaderSet,
): Promise<Findings & { compiling: OfferedHeader[]; skipped: string[] }> {
  const { offered } = set;
  const task = `Compiling ${count(offered.length, "header")} of ${describeRow(consumer.tried.row)}`;
  const step = progressOf(context.log, task, offered.length);
  const results = await Promise.all(offered.map((header) => tryHeader(consumer, header).finally(step)));
  const [compiling, failed] = [offered.filter((_, at) => !results[at]), results.flatMap((one) => one ?? [])];
  if (failed.length === 0) return { compiling, skipped: [], faults: [], unchecked: [] };
  const diagnosis = new Diagnosis(consumer, set, await fragmentsOf(context, consumer, set), compiling);
  const judged = await Promise.all(failed.map(async (one) => ({ ...one, ...(await diagnosis.verdictOn(one)) })));
  const skipped = judged.filter(({ kind, header }) => kind === "skipped" || header.mayBePrivate);
  for (const { header, error } of skipped) context.log.debug(`Skipped ${header.path}: ${error.message}`);
  return { compiling, skipped: skipped.map(({ header }) => header.path), ...findingsOf(judged, compiling) };
}

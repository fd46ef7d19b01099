// Decides whether a header that does not compile alone is a fault for its users.

import { splitId } from "../core/formats/id";
import { COMPILED_FILE, HEADER_FILE, isNamedAfter } from "../core/package/header-files";
import { folderOf, inFolder, nameOf } from "../core/text/paths";
import { anyOf } from "../core/text/patterns";
import { truncate } from "../core/text/text";
import { includesShownIn, isSystemHeader } from "../cpp/headers/includes";
import type { Profile } from "../cpp/usage/profile";
import { reachable } from "../project/graph";
import type { CompileMode } from "./compile/compiler";
import type { Consumer } from "./consumer";
import { exclusionOf } from "./findings";
import { demandIn, missingFile, undeclaredName } from "./messages/meaning";
import type { HeaderSet, OfferedHeader } from "./offered-headers";
import { includeGraph, includeLines, isForOneSourceFile } from "./offered-headers";
import type { ToolError } from "./tool-output";

export interface FailedHeader {
  header: OfferedHeader;
  error: ToolError;
  /** It fails only when it is included a second time. */
  compilesOnce: boolean;
}

export type Verdict =
  /** It is not meant to be compiled alone, or not on this platform. */
  | { kind: "skipped" }
  /** It lacks something that its users can bring. That is a fault only if the whole package does. */
  | { kind: "needs"; reason: string; hint: string; missing?: string }
  | { kind: "broken"; hint: string };

const SKIPPED: Verdict = { kind: "skipped" };
const PLATFORM_WORD = anyOf({
  windows: /win(32|64|dows|rt|api)?|msvc|uwp/,
  apple: /apple|darwin|mac(os)?|osx|ios|objc|cocoa/,
  otherSystems: /android|\w*bsd|solaris|sunos|aix|haiku|qnx|vxworks|emscripten|wasm|arduino/,
  gpus: /cuda|hip|sycl/,
  processors: /neon|arm(64)?|aarch64|ppc|riscv/,
});
const OTHER_PLATFORM = new RegExp(`(^|[-_./])(${PLATFORM_WORD})([-_./]|$)`, "i");
const OTHER_LANGUAGE = /^[ \t]*(@(interface|protocol|class)\b|#[ \t]*import\b|__(global|device)__\b)/m;
const STANDARD_HEADERS = [
  "algorithm array atomic cassert chrono climits cmath cstddef cstdint cstdio cstdlib cstring functional iomanip",
  "iostream limits list map memory mutex set sstream stdexcept string thread tuple unordered_map utility vector",
].flatMap((line) => line.split(" "));
const STANDARDS = [14, 17, 20, 23];

function standardIncludes(standard: number): string {
  const names = [...STANDARD_HEADERS, ...(standard >= 17 ? ["optional", "string_view", "variant"] : [])];
  return names.map((name) => `#include <${name}>\n`).join("");
}

/** Whether a file that the compiler misses is one that this package should have. */
function belongsTo({ id, tree, includeRoots }: Profile, path: string): boolean {
  const isInOwnFolder = path
    .split("/")
    .slice(0, -1)
    .some((folder) => isNamedAfter(folder, splitId(id).name));
  return (
    path.startsWith(".") ||
    (isInOwnFolder && includeRoots.some((root) => tree.hasFolder(inFolder(root, folderOf(path)))))
  );
}

/** The names of the headers that are included through a macro, or by a file such as an `.inl` that is no header. */
function indirectIncludes({ tree, sources }: Profile): Set<string> {
  const names = sources.flatMap((path) => {
    if (COMPILED_FILE.test(path)) return [];
    const directive = HEADER_FILE.test(path) ? /^[ \t]*#[ \t]*define.*/gm : /^[ \t]*#[ \t]*(define|include).*/gm;
    const lines = tree.read(path)?.match(directive) ?? [];
    return lines.flatMap((line) =>
      line.split(/[^\w.+-]+/).filter((word) => word.includes(".") && word !== nameOf(path)),
    );
  });
  return new Set(names);
}

/** The headers that the README and the examples tell users to include. */
function documentedHeaders({ tree }: Profile): Set<string> {
  const guides = tree.paths.filter((path) => /^readme[^/]*$|^(examples?|samples?)\/.*\.(c|cc|cpp|cxx)$/i.test(path));
  return new Set(guides.flatMap((path) => includesShownIn(tree.read(path) ?? "")));
}

/** Asks the compiler what a header that fails is lacking. */
export class Diagnosis {
  private readonly graph: Map<string, string[]>;
  private readonly included: Set<string>;
  private readonly namedIndirectly: Set<string>;
  /** Those that users get only through a documented header, which compiles. */
  private readonly behindDocumented: Set<string>;

  constructor(
    private readonly consumer: Consumer,
    private readonly set: HeaderSet,
    private readonly compiling: readonly OfferedHeader[],
  ) {
    this.graph = includeGraph(set.all);
    this.included = new Set([...this.graph.values()].flat());
    this.namedIndirectly = indirectIncludes(consumer.tried.profile);
    const documented = documentedHeaders(consumer.tried.profile);
    const entries = compiling.flatMap(({ path }) => (documented.has(path) ? path : []));
    this.behindDocumented = reachable(this.graph, entries).difference(documented);
  }

  async judge(failures: readonly FailedHeader[]): Promise<(FailedHeader & Verdict)[]> {
    const judged = await Promise.all(failures.map(async (one) => ({ ...one, ...(await this.verdictOn(one)) })));
    // Where one part needs its siblings, the library is meant to be included whole, and none has to stand alone.
    const parts = judged.filter((one) => this.isPart(one) && !missingFile(one.error.message));
    const isIncludedAsWhole = parts.some(({ kind }) => kind === "skipped");
    return judged.map((one) => (isIncludedAsWhole && parts.includes(one) ? { ...one, ...SKIPPED } : one));
  }

  private isNotForUsersHere({ isMain, path, text = "" }: OfferedHeader): boolean {
    const isForeign = OTHER_PLATFORM.test(path) || OTHER_LANGUAGE.test(text);
    return !isMain && (isForeign || this.set.fragments.has(path));
  }

  private isPart({ header, compilesOnce }: FailedHeader): boolean {
    const isIncluded = this.included.has(header.path) || this.namedIndirectly.has(nameOf(header.path));
    return !header.isMain && !compilesOnce && isIncluded && !this.isNotForUsersHere(header);
  }

  private async verdictOn(failed: FailedHeader): Promise<Verdict> {
    const { header, compilesOnce } = failed;
    if (this.isNotForUsersHere(header)) return SKIPPED;
    const needsNoGuard = isForOneSourceFile(header) || (!header.isMain && this.behindDocumented.has(header.path));
    if (compilesOnce) return needsNoGuard ? SKIPPED : { kind: "broken", hint: "Start it with #pragma once." };
    return this.isPart(failed) ? this.verdictOnPart(failed) : this.verdictOnEntry(failed);
  }

  private async compilesAfter(prelude: string, header: OfferedHeader, mode?: CompileMode): Promise<boolean> {
    return (await this.consumer.compile(prelude + includeLines([header]), mode)).ok;
  }

  private async forgotStandardHeader({ header, error }: FailedHeader): Promise<Verdict | undefined> {
    const mayHave = /\bstd\b/.test(error.output) && !missingFile(error.message);
    if (!mayHave || !(await this.compilesAfter(standardIncludes(this.consumer.standard), header))) return undefined;
    return { kind: "broken", hint: "Include the standard header that declares it." };
  }

  /** Another header includes it, and is judged in its place, unless this one was plainly written to stand alone. */
  private async verdictOnPart(failed: FailedHeader): Promise<Verdict> {
    const { header, error } = failed;
    const reached = reachable(this.graph, this.graph.get(header.path) ?? []);
    const isInCycle = reached.has(header.path) && this.compiling.some((one) => one.isMain && reached.has(one.path));
    const isElsewhere = error.place.file !== header.file && !missingFile(error.message);
    if (isInCycle && isElsewhere && !error.message.startsWith("#error") && (await this.compilesAfterOthers(header))) {
      const hint = "It includes a header that includes it in turn. Break that cycle, as with a forward declaration.";
      return { kind: "broken", hint };
    }
    if (this.behindDocumented.has(header.path)) return SKIPPED;
    return (await this.forgotStandardHeader(failed)) ?? SKIPPED;
  }

  /** Tries the main headers before it, then those in its folder, and then all that compile. */
  private async compilesAfterOthers(header: OfferedHeader): Promise<boolean> {
    const { compiling } = this;
    const mains = compiling.filter(({ isMain }) => isMain);
    const near = compiling.filter(({ isMain, path }) => isMain || folderOf(path) === folderOf(header.path));
    for (const prelude of new Set([mains, near, compiling].map(includeLines)))
      if (prelude && (await this.compilesAfter(prelude, header))) return true;
    return false;
  }

  private async lowestStandard(header: OfferedHeader): Promise<number | undefined> {
    for (const standard of STANDARDS.filter((one) => one > this.consumer.standard))
      if (await this.compilesAfter("", header, { standard })) return standard;
    return undefined;
  }

  /** A name that it uses, and that another header declares only under some condition that does not hold. */
  private async switchedOffName({ header, error }: FailedHeader): Promise<string | undefined> {
    const name = undeclaredName(error.message);
    if (!name) return undefined;
    const declaration = new RegExp(
      `\\b(class|struct|enum|union|using|namespace|define)[ \\t]+(\\w+[ \\t]+)?${name}\\b`,
    );
    const home = this.compiling.find(({ text = "" }) => declaration.test(text));
    const result = home && (await this.consumer.compile(includeLines([home, header])));
    return result && !result.ok && this.consumer.explain(result).message === error.message ? name : undefined;
  }

  private verdictOnMissing(header: OfferedHeader, missing: string): Verdict {
    const { profile } = this.consumer.tried;
    if (profile.cmake.generated.has(nameOf(missing))) {
      const hint = profile.isCompiled
        ? `Your CMake writes ${missing}. Pass its folder on to users, with target_include_directories(TARGET PUBLIC FOLDER).`
        : `Your CMake writes ${missing}, but a header-only package runs no CMake. Commit that file, or set "type" to "library" in vix.json.`;
      return { kind: "broken", hint };
    }
    if (belongsTo(profile, missing)) return { kind: "broken", hint: "Commit that file, or correct the #include." };
    const owner = this.consumer.installed.find((one) => belongsTo(one.profile, missing));
    if (owner)
      return { kind: "broken", hint: `Require a version of ${owner.row.id} that has it, or correct the #include.` };
    if (!header.isMain && missing.endsWith(".h") && isSystemHeader(missing)) return SKIPPED;
    const hint = `Declare the library that has <${missing}>: \`vix-publish add NS/NAME\`, or \`vix-publish add URL --export\`. One that users install on their system goes under "usage" in vix.json.`;
    return { kind: "needs", reason: `<${missing}>`, hint, missing };
  }

  /** Users include it themselves. */
  private async verdictOnEntry(failed: FailedHeader): Promise<Verdict> {
    const { header, error } = failed;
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
    const demand = demandIn(error.message);
    if (demand !== undefined) {
      const hint = 'Meet that demand. A macro that users need goes under "usage" in vix.json.';
      return { kind: "needs", reason: `what it asks for (${truncate(demand, 120)})`, hint };
    }
    const name = await this.switchedOffName(failed);
    if (name) return { kind: "needs", reason: `${name}, which is declared only in another configuration`, hint };
    if (await this.compilesAfter("", header, { isC: true }))
      return { kind: "needs", reason: "a C compiler", hint: "It is valid C, but the registry's users write C++." };
    return { kind: "broken", hint };
  }
}

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { LISTS_FILE } from "../core/cmake/describe";
import { targetOf } from "../core/package/target-names";
import { standardIn } from "../core/package/usage-words";
import { readIfPresent } from "../io/files/files";
import { sourceFolders } from "../project/cmake/guest-code";
import type { Wired } from "../project/needs/wiring";
import type { Graph } from "../project/resolve/graph";
import { pinnedName } from "../project/store/prepared";
import { describeRow } from "../project/store/store";
import lists from "./consumer.cmake" with { type: "text" };
import { installInto } from "./install";
import type { ToolError } from "./tool-output";
import { firstError, withPackagePaths } from "./tool-output";
import type { ToolResult } from "./workshop";
import { unusableCompiler, type Workshop } from "./workshop";

/** The words of a command as CMake writes it for a POSIX shell. It leaves other spaces than these two unquoted. */
export function splitCommand(command: string): string[] {
  const words = command.match(/(?:[^ \t"'\\]|\\.|"(?:[^"\\]|\\.)*"|'[^']*')+/gs) ?? [];
  const unquote = (_: string, escaped?: string, double?: string, single?: string): string =>
    escaped ?? single ?? double?.replace(/\\(["\\$`])/g, "$1") ?? "";
  return words.map((word) => word.replace(/\\(.)|"((?:[^"\\]|\\.)*)"|'([^']*)'/gs, unquote));
}

const DIAGNOSTIC_FLAGS = {
  gcc: ["-fno-diagnostics-show-caret", "-fmax-errors=0"],
  clang: ["-fno-caret-diagnostics", "-ferror-limit=0"],
};

export interface GuestBuild {
  sourceFolder: string;
  buildFolder: string;
  /** Those that a consumer gets. */
  includeFolders: string[];
  /** For each call of install(): the folder of its CMakeLists.txt, and then its arguments. */
  installs: string[][];
}

/** A scratch project that has one package installed, and links it as the docs tell users to. */
export class Consumer {
  /** The C++ standard that the consumer's code is compiled at, once it is configured. */
  standard = 0;
  private compileCommand: string[] = [];

  private constructor(
    private readonly workshop: Workshop,
    private readonly root: string,
    readonly installed: readonly Wired[],
    /** The package that is tried. */
    readonly tried: Wired,
  ) {}

  static async install(workshop: Workshop, graph: Graph, id: string): Promise<Consumer> {
    const root = workshop.newFolder("consumer");
    const installed = await installInto(workshop, root, graph, id);
    writeFileSync(join(root, LISTS_FILE), lists);
    for (const name of ["first", "second", "empty"]) writeFileSync(join(root, `${name}.cpp`), "");
    // Weak, in case the package has a main of its own.
    writeFileSync(join(root, "main.cpp"), "__attribute__((weak)) int main() {}\n");
    return new Consumer(workshop, root, installed, installed.find(({ row }) => row.id === id) as Wired);
  }

  /**
   * Configures at exactly the package's standard. With `newerStandard`, at least C++20 is used, so that a user's code may
   * be anything that is written today.
   */
  async configure(newerStandard = false): Promise<ToolResult> {
    const { workshop, root, tried } = this;
    const variables = {
      TRIED: targetOf(tried.row),
      TRIED_FOLDER: pinnedName(tried),
      TRIED_IS_PROGRAM: tried.profile.type === "executable",
      NEWER_STANDARD: newerStandard,
      STANDARD: newerStandard ? "" : (tried.standard ?? ""),
      CMAKE_EXPORT_COMPILE_COMMANDS: true,
      CMAKE_FIND_USE_PACKAGE_REGISTRY: false,
      CMAKE_CXX_SCAN_FOR_MODULES: false,
    };
    const definitions = Object.entries(variables).map(([name, value]) => `-D${name}=${value}`);
    const result = await workshop.run([workshop.cmake, "-S.", "-Bbuild", ...workshop.generator, ...definitions], root);
    const [[compiler, defaultStandard] = []] = this.readLists("compiler.txt");
    if (compiler === undefined || compiler === "MSVC")
      unusableCompiler(compiler ? "It is MSVC." : firstError(result.output).message);
    if (!result.ok) return result;
    const flags = DIAGNOSTIC_FLAGS[/Clang|LLVM/.test(compiler) ? "clang" : "gcc"];
    this.compileCommand = [...this.readCompileCommand(), ...flags];
    const chosen = this.compileCommand.findLast((word) => word.startsWith("-std="));
    this.standard = standardIn(chosen?.slice("-std=".length) ?? "") ?? Number(defaultStandard);
    return result;
  }

  /** A file that consumer.cmake has written, with a CMake list on each line. */
  private readLists(name: string): string[][] {
    const text = readIfPresent(join(this.root, "build", name), Number.POSITIVE_INFINITY)?.toString() ?? "";
    return text.split(/\r?\n/).flatMap((line) => (line ? [line.split(";")] : []));
  }

  /** What CMake has told of the tried package. Nothing where its CMake does not run. */
  describeBuild(): GuestBuild | undefined {
    const [name, build] = [pinnedName(this.tried), join(this.root, "build")];
    if (!this.tried.profile.isCompiled) return undefined;
    const includeFolders = this.compileCommand.flatMap((word, at, words) => {
      const folder = /^-(I|isystem)$/.test(words[at - 1] ?? "") ? word : /^-I(.+)/s.exec(word)?.[1];
      return folder ? resolve(build, folder) : [];
    });
    const host = join(build, "_vix_deps", name);
    const [sourceFolder, buildFolder] = [join(host, "source"), join(host, "build")];
    return { sourceFolder, buildFolder, includeFolders, installs: this.readLists("installs.txt") };
  }

  /** How CMake compiles a source file of the consumer, without that file and its output. */
  private readCompileCommand(): string[] {
    const commands: { file: string; command: string }[] = JSON.parse(
      readFileSync(join(this.root, "build/compile_commands.json"), "utf8"),
    );
    const own = commands.find(({ file }) => basename(file) === "first.cpp" && !file.includes("/_vix_deps/"));
    const words = splitCommand(own?.command ?? "");
    return words.filter((word, at) => ![word, words[at - 1]].some((one) => one === "-o" || one === "-c"));
  }

  private build(target: string): Promise<ToolResult> {
    const { workshop, root } = this;
    return workshop.run(
      [workshop.cmake, "--build", "build", "--target", target, "--parallel", `${workshop.jobs}`],
      root,
    );
  }

  buildLibraries(): Promise<ToolResult> {
    return this.build("tried_libraries");
  }

  /** Checks one source file, and writes no object. */
  compile(source: string, moreFlags: readonly string[] = []): Promise<ToolResult> {
    // Named by its text, so that a compiler cache meets the same command in the next run.
    const path = join(this.root, `source-${Bun.hash(source)}.cpp`);
    if (!existsSync(path)) writeFileSync(path, source);
    const flags = [...moreFlags, "-fsyntax-only", "-w", "-fdiagnostics-color=never"];
    return this.workshop.run(
      [...this.workshop.launcher, ...this.compileCommand, ...flags, "-c", path],
      join(this.root, "build"),
    );
  }

  /** Builds a program of two source files that both have this text. The first has `firstOnly` before it. */
  linkTwice(source: string, firstOnly = ""): Promise<ToolResult> {
    writeFileSync(join(this.root, "first.cpp"), firstOnly + source);
    writeFileSync(join(this.root, "second.cpp"), source);
    return this.build("tried_program");
  }

  linkOnce(source: string): Promise<ToolResult> {
    return this.linkTwice("", source);
  }

  /** Links one source file with nothing of any package. */
  linkWithoutLibraries(source: string): Promise<ToolResult> {
    const path = join(this.root, "alone.cpp");
    writeFileSync(path, source);
    const command = [...this.compileCommand, "-w", path, join(this.root, "main.cpp"), "-o", "alone"];
    return this.workshop.run(command, join(this.root, "build"));
  }

  /** The first error in a tool's output, at the tried package's own file where there is one. */
  explain({ output }: ToolResult): ToolError {
    const { root, tried } = this;
    const prefixOf = (one: Wired): string => (one === tried ? "" : `${describeRow(one.row)}/`);
    const prefixes = new Map(this.installed.flatMap((one) => sourceFolders(one).map((at) => [at, prefixOf(one)])));
    return firstError(withPackagePaths(output, root, prefixes), (file) => tried.profile.tree.has(file));
  }
}

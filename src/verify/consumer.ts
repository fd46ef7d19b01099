import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { LISTS_FILE } from "../core/cmake/describe";
import { targetOf } from "../core/package/target-names";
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

/** A scratch project that has one package installed, and links it as the docs tell users to. */
export class Consumer {
  private compileCommand: string[] = [];
  private sources = 0;

  private constructor(
    private readonly workshop: Workshop,
    private readonly root: string,
    readonly installed: readonly Wired[],
    /** The package that is tried. */
    readonly tried: Wired,
  ) {}

  static async install(workshop: Workshop, graph: Graph, id: string): Promise<Consumer> {
    const root = workshop.newFolder("consumer");
    const installed = await installInto(workshop, root, graph);
    writeFileSync(join(root, LISTS_FILE), lists);
    for (const name of ["first", "second", "empty"]) writeFileSync(join(root, `${name}.cpp`), "");
    return new Consumer(workshop, root, installed, installed.find(({ row }) => row.id === id) as Wired);
  }

  /** With `newerStandard`, at least C++20 is used, so that a user's code may be anything that is written today. */
  async configure(newerStandard = false): Promise<ToolResult> {
    const { workshop, root, tried } = this;
    const variables = {
      TRIED: targetOf(tried.row),
      TRIED_FOLDER: pinnedName(tried),
      TRIED_IS_PROGRAM: tried.profile.type === "executable",
      NEWER_STANDARD: newerStandard,
      CMAKE_EXPORT_COMPILE_COMMANDS: true,
      CMAKE_FIND_USE_PACKAGE_REGISTRY: false,
      CMAKE_CXX_SCAN_FOR_MODULES: false,
    };
    const definitions = Object.entries(variables).map(([name, value]) => `-D${name}=${value}`);
    const result = await workshop.run([workshop.cmake, "-S.", "-Bbuild", ...workshop.generator, ...definitions], root);
    const compiler = readIfPresent(join(root, "build/compiler.txt"))?.toString();
    if (compiler === undefined || compiler === "MSVC")
      unusableCompiler(compiler ? "It is MSVC." : firstError(result.output).message);
    if (result.ok)
      this.compileCommand = [
        ...this.readCompileCommand(),
        ...DIAGNOSTIC_FLAGS[/Clang|LLVM/.test(compiler) ? "clang" : "gcc"],
      ];
    return result;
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
  compile(source: string): Promise<ToolResult> {
    const path = join(this.root, `source-${++this.sources}.cpp`);
    writeFileSync(path, source);
    return this.workshop.run(
      [...this.compileCommand, "-fsyntax-only", "-w", "-fdiagnostics-color=never", path],
      join(this.root, "build"),
    );
  }

  /** Builds a program of two source files that both have this text. */
  linkTwice(source: string): Promise<ToolResult> {
    // Weak, in case the package's library has a main of its own.
    writeFileSync(join(this.root, "first.cpp"), `${source}\n__attribute__((weak)) int main() {}\n`);
    writeFileSync(join(this.root, "second.cpp"), source);
    return this.build("tried_program");
  }

  /** The first error in a tool's output, at the tried package's own file where there is one. */
  explain({ output }: ToolResult): ToolError {
    const prefixOf = (one: Wired): string => (one === this.tried ? "" : `${describeRow(one.row)}/`);
    const folders = new Map(this.installed.flatMap((one) => sourceFolders(one).map((at) => [at, prefixOf(one)])));
    return firstError(withPackagePaths(output, this.root, folders), (file) => this.tried.profile.tree.has(file));
  }
}

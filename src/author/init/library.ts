// What kind of package a repository is, and which standard it needs.

import { COMPILED_FILE } from "../../core/package/header-files";
import { folderOf, nameOf } from "../../core/text/paths";
import { listSome } from "../../core/text/text";
import { describeCMake, LISTS_FILE } from "../../cpp/cmake/describe";
import { CMakeDescription, type Target } from "../../cpp/cmake/description";
import { scanIncludes } from "../../cpp/headers/includes";
import { SourceTree } from "../../cpp/source-tree";
import { holdsEverywhere } from "../../cpp/usage/library-choice";
import { standardIn } from "../../cpp/usage/usage-words";
import { hasMain, headersOf, isOwnFile, librarySources } from "./own-files";
import { type Sourced, sourced } from "./sourced";
import { placeOf } from "./target";

const MAX_OPTIONS = 4;

export interface Build {
  cmake: CMakeDescription;
  /** Where the CMake project is, if that is not the root. */
  folder?: string;
}

/** Some projects keep their CMake in a folder such as `build/cmake`. The shallowest is taken. */
function projectFolder(tree: SourceTree, names: readonly string[]): string | undefined {
  const isProject = (path: string): boolean =>
    nameOf(path) === LISTS_FILE && isOwnFile(path, names) && /^[ \t]*project[ \t]*\(/im.test(tree.read(path) ?? "");
  const folders = tree.paths.filter(isProject).map(folderOf);
  return folders.sort((a, b) => a.split("/").length - b.split("/").length)[0];
}

export function readBuild(tree: SourceTree, names: readonly string[]): Build {
  if (tree.has(LISTS_FILE)) return { cmake: describeCMake(tree) };
  const folder = projectFolder(tree, names);
  if (!folder) return { cmake: new CMakeDescription() };
  // Read from the root, since its sources are often above it.
  const root = `add_subdirectory(${JSON.stringify(folder)})`;
  const files = [...tree.files, { path: LISTS_FILE, mode: "100644", oid: "", size: root.length }];
  const read = (path: string): Buffer => Buffer.from(path === LISTS_FILE ? root : (tree.read(path) ?? ""));
  return { cmake: describeCMake(new SourceTree(files, read)), folder };
}

/** Where CMake compiles no library with the options at their defaults: the option that makes it compile one. */
export function optionForLibrary(tree: SourceTree, cmake: CMakeDescription): string | undefined {
  const compiles = ({ libraries }: CMakeDescription): boolean =>
    libraries.some(({ kind, kindVaries }) => kind === "compiled" || kindVaries);
  // Where reading had to stop, the library may come after that place.
  if (compiles(cmake) || cmake.faults.length > 0) return undefined;
  const likely = [...cmake.settings].filter((name) => /lib|static|shared|build|compile/i.test(name));
  return likely.slice(0, MAX_OPTIONS).find((name) => compiles(describeCMake(tree, { [name]: "ON" })));
}

/** A header that configuring writes and another includes. A header-only package's CMake does not run, so it would lack it. */
function generatedHeader(
  tree: SourceTree,
  { generated }: CMakeDescription,
  headers: readonly string[],
): string | undefined {
  const present = new Set(tree.paths.map(nameOf));
  const absent = [...generated.keys()].filter((name) => /\.h\w*$/.test(name) && !present.has(name));
  if (absent.length === 0) return undefined;
  const includes = scanIncludes(new Map(headers.map((path) => [path, tree.read(path) ?? ""])), []);
  return includes.find(({ path, certain }) => certain && absent.includes(nameOf(path)))?.path;
}

/** `targets` are the library and what it links. Where CMake names none, the files decide. */
export function findType(
  tree: SourceTree,
  cmake: CMakeDescription,
  targets: readonly Target[],
  names: readonly string[],
): Sourced {
  const hasSources = ({ sources }: Target): boolean => sources.some(({ path }) => path && COMPILED_FILE.test(path));
  const compiled = targets.find(
    (one) => one.kind === "compiled" || (one.kindVaries && one.sources.length > 0) || hasSources(one),
  );
  if (compiled) return { value: "library", source: placeOf(compiled) };
  const headers = headersOf(tree).filter((path) => isOwnFile(path, names));
  const generated = generatedHeader(tree, cmake, headers);
  if (generated) return { value: "library", source: `its CMake has to run, to write ${generated}` };
  if (targets[0]) return { value: "header-only", source: placeOf(targets[0]) };

  const hasPublicHeaders = headers.some((path) => /(?:^|\/)include\//.test(path));
  const program = [...cmake.targets.values()].find(({ kind, file }) => kind === "executable" && isOwnFile(file, names));
  const main = tree.paths.find(
    (path) => /^(?:src\/)?main\.(?:c|cc|cpp|cxx)$/.test(path) && hasMain(tree.read(path) ?? ""),
  );
  const sources = librarySources(tree, names);
  const isProgram = main && (sources.length > 0 ? program || tree.has("vix.app") : !hasPublicHeaders);
  if (isProgram) return { value: "executable", source: program ? placeOf(program) : main };
  if (sources.length > 0) return { value: "library", source: listSome(sources, 2) };
  return { value: "header-only", source: "no source file to compile" };
}

/** The standard that the library asks of its users, or else that its CMake sets. */
function standardOfCMake(cmake: CMakeDescription, targets: readonly Target[]): Sourced | "varies" | undefined {
  const features = targets.flatMap(({ settings, when }) =>
    settings
      .filter(({ kind, value, isPrivate }) => kind === "features" && value.startsWith("cxx_std_") && !isPrivate)
      .map((one) => ({ ...one, isCertain: one.gates.length === 0 && (one.when === when || holdsEverywhere(one)) })),
  );
  const stated = (features.length > 0 ? features : cmake.standards)
    .flatMap((fact) => {
      const standard = standardIn(fact.value);
      return standard ? { standard, fact } : [];
    })
    .sort((a, b) => b.standard - a.standard);
  const [highest] = stated;
  if (!highest) return undefined;
  const isCertain =
    stated.every(({ standard }) => standard === highest.standard) ||
    features.some((one) => one.isCertain && standardIn(one.value) === highest.standard);
  return isCertain ? { value: `c++${highest.standard}`, source: placeOf(highest.fact) } : "varies";
}

/** A C library sets a C++ standard only for its tests. */
function isWrittenInC(targets: readonly Target[]): boolean {
  const paths = targets.flatMap(({ sources }) => sources.flatMap(({ path }) => path ?? []));
  const compiled = paths.filter((path) => COMPILED_FILE.test(path));
  return compiled.length > 0 && compiled.every((path) => path.endsWith(".c"));
}

/** A standard that compilers may not default to, where a description names that one alone. */
function standardNamedIn({ value, source }: Sourced): Sourced | undefined {
  const [only = "", another] = value.match(/c\+\+ ?\d\d(?:\W{1,3}\d\d)*/gi) ?? [];
  const year = another ? undefined : /^c\+\+ ?(17|2[036])$/i.exec(only)?.[1];
  return sourced(year && `c++${year}`, source);
}

/** One that depends on the user's machine or options is left to CMake. */
export function findStandard(
  cmake: CMakeDescription,
  targets: readonly Target[],
  description?: Sourced,
): Sourced | undefined {
  const standard = standardOfCMake(cmake, targets);
  if (standard === "varies" || isWrittenInC(targets)) return undefined;
  return standard ?? (description && standardNamedIn(description));
}

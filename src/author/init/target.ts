// Which of a project's CMake targets is the library that users link.

import { stemOf } from "../../core/formats/release-history";
import { nameOf } from "../../core/text/paths";
import { LISTS_FILE } from "../../cpp/cmake/describe";
import type { CMakeDescription, Target } from "../../cpp/cmake/description";
import type { Location } from "../../cpp/cmake/syntax";
import type { SourceTree } from "../../cpp/source-tree";
import { chooseLibrary, holdsEverywhere, librariesForUsers } from "../../cpp/usage/library-choice";
import { isOwnFile } from "./own-files";
import { type Sourced, sourced } from "./sourced";

export interface LibraryTarget {
  target?: Sourced;
  /** The candidates, where nothing says which is meant. */
  rivals: string[];
}

const CPP_SUFFIX = /^[-_]?(?:\+\+|pp|cpp|cxx|xx)$/i;

export function placeOf({ file, line }: Location): string {
  return `${file}:${line}`;
}

/** Libraries, and the package's other targets that they pass on to their users. */
export function withLinked(cmake: CMakeDescription, libraries: readonly Target[]): Target[] {
  const reached = new Set(libraries);
  for (const { settings } of reached)
    for (const { kind, value, isPrivate } of settings) {
      const linked = kind === "libraries" && !isPrivate ? cmake.target(value) : undefined;
      if (linked && linked.kind !== "imported") reached.add(linked);
    }
  return [...reached];
}

/** The names that `add_library` is given letter for letter, for where the reader could not follow the script. */
function writtenLibraries(tree: SourceTree, names: readonly string[]): Sourced[] {
  const paths = tree.paths.filter((path) => nameOf(path) === LISTS_FILE && isOwnFile(path, names));
  return paths.flatMap((path) => {
    const calls = (tree.read(path) ?? "").matchAll(
      /^[ \t]*add_library ?\(\s{0,20}(\w[\w.:+-]{0,100})[\s)](?![^)]{0,20}IMPORTED)/gim,
    );
    return Array.from(calls, ([, value = ""]) => ({ value, source: path }));
  });
}

/** The one named like the package, or else its static variant. */
function namesake(libraries: readonly Sourced[], names: readonly string[]): Sourced | undefined {
  const isNamed = (name: string): boolean => names.some((one) => stemOf(one) === stemOf(name.replace(/.*::/, "")));
  return (
    libraries.find(({ value }) => isNamed(value)) ??
    libraries.find(({ value }) => isNamed(value.replace(/[-_]?static$/i, "")))
  );
}

/** Those that no other links, apart from the ones that only add a `main`. */
function topmost(cmake: CMakeDescription, libraries: readonly Sourced[]): Sourced[] {
  const whole = libraries.filter(({ value }) => !/[-_]main$|Main$/.test(value));
  const linked = cmake.linkedBy(whole.flatMap(({ value }) => cmake.target(value) ?? []));
  return whole.filter(({ value }) => !linked.has(cmake.target(value) as Target));
}

/** The first that a `target_link_libraries` in the README names. */
function documentedIn(readme: Sourced, cmake: CMakeDescription): Sourced | undefined {
  const calls = readme.value.match(/target_link_libraries ?\([^()]{0,300}\)/gi) ?? [];
  const libraries = new Set<Target | undefined>(cmake.libraries);
  const words = calls.flatMap((call) => call.replace(/.*?\(\s*\S+/, "").split(/[\s)]+/));
  return sourced(
    words.find((word) => libraries.has(cmake.target(word))),
    readme.source,
  );
}

/** A header-only project often compiles a library for its tests alone. */
function isForTests({ name, file }: Target, names: readonly string[]): boolean {
  const isNamesake = names.some((one) => stemOf(one) === stemOf(name));
  const isHelper = /^(?:tests?|catch2?|doctest)(?:$|[-_])|[-_]tests?$/i.test(name);
  return !isNamesake && (isHelper || (nameOf(file) === LISTS_FILE && !isOwnFile(file, names)));
}

/** A C library's C++ interface, such as `a++`, if that brings the C library along. The registry's users write C++. */
function cppInterfaceOf(
  cmake: CMakeDescription,
  { value }: Sourced,
  libraries: readonly Sourced[],
): Sourced | undefined {
  const base = cmake.target(value);
  if (!base?.sources.some(({ path }) => path?.endsWith(".c"))) return undefined;
  return libraries.find((library) => {
    const other = cmake.target(library.value);
    if (!other?.name.startsWith(base.name) || !CPP_SUFFIX.test(other.name.slice(base.name.length))) return false;
    const sources = new Set(other.sources.map(({ path }) => path));
    const hasSources = base.sources.every(({ path }) => !path?.endsWith(".c") || sources.has(path));
    const isAlwaysThere = other.when === base.when || holdsEverywhere(other);
    return isAlwaysThere && (hasSources || withLinked(cmake, [other]).includes(base));
  });
}

/** Of one library in a variant for each framework, the one that needs none. One with an alias is meant for users. */
function plainVariant(libraries: readonly Sourced[]): Sourced | undefined {
  const plain = libraries.filter(({ value }) => /[-_:](?:standalone|default)$/i.test(value));
  return plain.find(({ value }) => value.includes("::")) ?? plain[0];
}

export function findTarget(
  tree: SourceTree,
  cmake: CMakeDescription,
  { id, names, readme }: { id: string; names: readonly string[]; readme?: Sourced },
): LibraryTarget {
  const defined = (name = ""): Sourced | undefined => {
    const target = cmake.libraries.find((library) => library === cmake.target(name));
    return target && !isForTests(target, names) ? { value: name, source: placeOf(target) } : undefined;
  };
  const libraries = librariesForUsers(cmake)
    .slice(0, 500)
    .flatMap((name) => defined(name) ?? []);
  const target =
    defined(id.replace("/", "::")) ??
    defined(chooseLibrary(cmake, nameOf(id)).chosen) ??
    namesake(libraries, names) ??
    (cmake.isComplete ? undefined : namesake(writtenLibraries(tree, names), names)) ??
    (readme && documentedIn(readme, cmake));
  if (target) return { target: cppInterfaceOf(cmake, target, libraries) ?? target, rivals: [] };
  const tops = topmost(cmake, libraries);
  const plain = plainVariant(tops);
  if (plain) return { target: plain, rivals: [] };
  if (tops.length > 1) return { rivals: tops.map(({ value }) => value) };
  // Where reading had to stop, the library may come after the one that was seen.
  return { target: cmake.faults.length === 0 ? tops[0] : undefined, rivals: [] };
}

// Which of a git dependency's libraries its users mean, as far as its CMake files tell. `guest-library.cmake` makes the
// choice where they do not.

import { TARGET_NAME } from "../../core/formats/cmake-words";
import { stemOf } from "../../core/formats/release-history";
import { plainName } from "../../core/formats/version-tag";
import { decide } from "../cmake/condition";
import type { CMakeDescription, Fact, Target } from "../cmake/description";
import { EXTRA_CMAKE_FILE } from "./extra-folders";
import { usualTargets } from "./target-names";

interface LibraryChoice {
  /** By its name for users. Absent where the choice is the user's, or only CMake can make it. */
  chosen?: string;
  /** Where the choice is the user's: those that it is between. */
  rivals: string[];
}

interface Library {
  target: Target;
  /** Its own name and its aliases. */
  names: string[];
}

type NamedLibrary = Library & { name: string };

/** It adds a `main` to another library, which would clash with the user's own. */
const MAIN_WRAPPER = /[-_]main$|[a-z0-9]Main$/;
const LINKAGE_WORD = /[-_]?(?:static|shared|dynamic|objects?|lib|obj)$|_[as]$/i;

/** Whether it holds on every machine, unless code that the reader could not follow interferes. */
export function holdsEverywhere({ when }: Fact): boolean {
  return decide(when, ({ kind }) => (kind === "changed-unseen" ? false : undefined)) === true;
}

function librariesOf(cmake: CMakeDescription): Library[] {
  const names = Map.groupBy(cmake.targets, ([, target]) => target);
  return cmake.libraries
    .filter(({ name, file, linkage }) => TARGET_NAME.test(name) && !EXTRA_CMAKE_FILE.test(file) && linkage !== "module")
    .map((target) => ({
      target,
      names: (names.get(target) ?? []).flatMap(([name]) => (TARGET_NAME.test(name) ? name : [])),
    }));
}

function lastPart(name: string): string {
  return name.includes("::") ? name.slice(name.lastIndexOf("::") + 2) : name;
}

/** The alias that is most like its own name, since that is what its documentation uses. */
function nameForUsers({ target, names }: Library): string {
  const aliases = names.filter((name) => name.includes("::"));
  return aliases.find((name) => plainName(lastPart(name)) === plainName(target.name)) ?? aliases[0] ?? target.name;
}

/** The libraries that have the name of the dependency or of its project, with the name that matches. */
function matchingByName(
  cmake: CMakeDescription,
  libraries: readonly Library[],
  words: readonly string[],
): readonly NamedLibrary[] {
  const isStem = (name: string): boolean => words.some((word) => stemOf(lastPart(name)) === stemOf(word));
  const tiers = [
    ...words.map((word) => (name: string) => plainName(lastPart(name)) === plainName(word)),
    isStem,
    (name: string) => isStem(name.replace(LINKAGE_WORD, "")),
  ];
  for (const fits of tiers) {
    const found = libraries.flatMap((library) => {
      const name = [nameForUsers(library), ...library.names].find(fits);
      return name ? { ...library, name: name.includes("::") ? name : nameForUsers(library) } : [];
    });
    if (found.length > 0) return found.length > 1 ? preferStatic(topmost(cmake, found)) : found;
  }
  return [];
}

/** Where the match has only headers or objects, users mean the `…_static` library that is built on it. */
function preferStaticWrapper(
  cmake: CMakeDescription,
  match: NamedLibrary,
  libraries: readonly Library[],
): NamedLibrary {
  const { target } = match;
  const isBuiltOnIt = ({ target: other }: Library): boolean =>
    other.linkage === "static" &&
    plainName(other.name.replace(LINKAGE_WORD, "")) === plainName(target.name) &&
    (target.linkage === "object" || other.settings.some(({ value }) => cmake.target(value) === target));
  const whole = target.kind === "interface" || target.linkage === "object" ? libraries.find(isBuiltOnIt) : undefined;
  return whole ? { ...whole, name: nameForUsers(whole) } : match;
}

/** Those that no other links, and so bring the others along. */
function topmost<T extends Library>(cmake: CMakeDescription, libraries: readonly T[]): T[] {
  const isWrapper = ({ name }: Target): boolean =>
    MAIN_WRAPPER.test(name) || (name.endsWith("main") && cmake.target(name.slice(0, -"main".length)) !== undefined);
  const whole = libraries.filter(({ target }) => !isWrapper(target) && target.linkage !== "object");
  const linked = cmake.linkedBy(whole.map(({ target }) => target));
  const tops = whole.filter(({ target }) => !linked.has(target));
  const compiled = tops.filter(({ target }) => target.kind === "compiled");
  return compiled.length > 0 ? compiled : tops;
}

/** Of one library in several linkages, the static one, which is CMake's own default. */
function preferStatic<T extends Library>(libraries: readonly T[]): readonly T[] {
  const kinds = new Set(libraries.map(({ target }) => plainName(target.name.replace(LINKAGE_WORD, ""))));
  const statics = libraries.filter(({ target }) => target.linkage === "static");
  return kinds.size === 1 && statics.length === 1 ? statics : libraries;
}

/** The names beyond the usual ones that CMake looks for, where the choice is left to it. */
export function namesOfGitLibrary(id: string, { projectName = id }: CMakeDescription): string[] {
  const names = [id, projectName].filter((name) => TARGET_NAME.test(name));
  return [...names, ...names.map((name) => `${name}-static`)].flatMap(usualTargets);
}

/** Whether the reader has seen every library that CMake will define. */
export function knowsAllLibraries(cmake: CMakeDescription): boolean {
  return cmake.isComplete && cmake.libraries.length > 0 && cmake.libraries.every(({ name }) => TARGET_NAME.test(name));
}

/** Every library that users may link, by its name for them. */
export function librariesForUsers(cmake: CMakeDescription): string[] {
  return librariesOf(cmake).map(nameForUsers);
}

export function chooseLibrary(cmake: CMakeDescription, name: string): LibraryChoice {
  const libraries = librariesOf(cmake);
  const [match, another] = matchingByName(cmake, libraries, [name, cmake.projectName ?? name]);
  const only = match && !another ? preferStaticWrapper(cmake, match, libraries) : undefined;
  if (only) return { rivals: [], chosen: holdsEverywhere(only.target) ? only.name : undefined };
  const tops = preferStatic(topmost(cmake, libraries));
  const certain = tops.filter(({ target }) => holdsEverywhere(target)).map(nameForUsers);
  if (certain.length > 1) return { rivals: certain };
  return { rivals: [], chosen: tops.length === 1 && knowsAllLibraries(cmake) ? certain[0] : undefined };
}

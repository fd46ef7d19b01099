// Works out from a package's files what it takes to build with it.

import { PLAIN_PATH, TARGET_NAME } from "../../core/formats/cmake-words";
import { type BuildManifest, includeRoots } from "../../core/formats/manifest";
import { isObject, type JsonDocument } from "../../core/json/json";
import { HEADER_BYTES, withinBytes } from "../../core/limits";
import { isRegularFile } from "../../core/package/file-modes";
import { COMPILED_FILE } from "../../core/package/header-files";
import type { TreeFile } from "../../core/package/snapshot";
import { folderOf, inFolder, nameOf } from "../../core/text/paths";
import { describeCMake, LISTS_FILE } from "../cmake/describe";
import { CMakeDescription, type Setting, type Target } from "../cmake/description";
import { CMAKE_FILE } from "../cmake/syntax";
import { isKnown, packagePath } from "../cmake/values";
import { mayBeBuilt, surelyCompiled } from "../headers/built-files";
import { type ForgottenInclude, forgottenIncludes } from "../headers/forgotten-includes";
import { type Include, isSystemHeader, scanIncludes } from "../headers/includes";
import { standardOfHeaders } from "../headers/standard-headers";
import type { SourceTree } from "../source-tree";
import { EXTRA_SOURCE } from "./extra-folders";
import { namesOfGitLibrary } from "./library-choice";
import { candidateLibraries, targetOf, usualTargets } from "./target-names";
import { readUsage, type Usage } from "./usage";
import { standardIn } from "./usage-words";

export interface ProfileInput {
  id: string;
  tree: SourceTree;
  manifest?: JsonDocument<BuildManifest>;
  /** What a project declares of a git dependency, in place of a manifest. */
  declared?: Pick<BuildManifest, "type" | "includes" | "cmake">;
  /** The CMake options that the project sets for it. */
  options?: Record<string, string>;
}

/** What it takes to build with a package, as read from its files. */
export interface Profile {
  id: string;
  tree: SourceTree;
  /** The type that it states. */
  type: string;
  /** The consumer's build runs its CMakeLists.txt. */
  isCompiled: boolean;
  /** A git dependency whose CMakeLists.txt runs. CMake then decides how it is used, and what is read here is advice. */
  isCMakeOnly: boolean;
  includeRoots: string[];
  /** The names that its library may have, the likeliest first. */
  libraryNames: string[];
  cmake: CMakeDescription;
  /** The libraries of its CMakeLists.txt that could be the one that users link. */
  libraries: Target[];
  usage: Usage;
  /** The files that a build reads. */
  sources: string[];
  /** Headers that it includes and does not have. */
  foreignIncludes: Include[];
  forgottenIncludes: ForgottenInclude[];
  /** Paths and target names in its manifest that CMake cannot take. */
  unusable: string[];
}

export const HEADER_TYPES = ["header-only", "header_only", "headers", ""];
export const SOURCE_FILE = /\.(h|hpp|hh|hxx|ipp|inl|tpp|inc|c|cc|cpp|cxx)$/i;

/** The files that a profile may read: sources, CMake, and whatever is small enough to be an LFS pointer. */
export function filesToProfile(files: readonly TreeFile[]): TreeFile[] {
  const isWanted = ({ path, mode, size }: TreeFile): boolean =>
    isRegularFile(mode) && (size < 200 || SOURCE_FILE.test(path) || CMAKE_FILE.test(path));
  return withinBytes(files.filter(isWanted), ({ size }) => size, HEADER_BYTES);
}

/** Half of the registry's versions have no manifest. Such a one counts as compiled if it has sources in `src`. */
function typeOf(stated: ProfileInput["declared"], tree: SourceTree): string {
  if (stated) return stated.type ?? "";
  const isLibrarySource = (path: string): boolean =>
    /^src\/.*\.(c|cc|cpp|cxx)$/.test(path) && !/\/main\.\w+$/.test(path);
  return tree.paths.some(isLibrarySource) ? "library" : "";
}

function sourcesOf(tree: SourceTree, roots: readonly string[], isCompiled: boolean): string[] {
  const prefixes = roots.map((root) => inFolder(root, ""));
  return tree.paths.filter((path) => {
    const root = prefixes.findLast((prefix) => path.startsWith(prefix));
    const isPublic = root !== undefined && !COMPILED_FILE.test(path);
    if (!SOURCE_FILE.test(path) || (!(isPublic && root) && EXTRA_SOURCE.test(path))) return false;
    return isPublic || (isCompiled && /^((src|sources?|lib)\/|[^/]+$)/.test(path));
  });
}

function foreignIncludes(includes: Include[], tree: SourceTree, roots: string[], isCompiled: boolean): Include[] {
  const byName = Map.groupBy(isCompiled ? tree.paths : [], nameOf);
  const isOwn = ({ file, path }: Include): boolean => {
    const candidates = [folderOf(file), ...roots].map((folder) => packagePath(path, folder));
    // A CMakeLists.txt that runs can put any of its folders on the path.
    const sameName = byName.get(nameOf(path))?.slice(0, 100) ?? [];
    return candidates.some((one) => one && tree.has(one)) || sameName.some((one) => `/${one}`.endsWith(`/${path}`));
  };
  return includes.filter((include) => !isOwn(include));
}

function publicFolders({ settings }: Target): Setting[] {
  return settings.flatMap((setting) => {
    const value = setting.kind === "includes" && !setting.isPrivate ? packagePath(setting.value, "") : undefined;
    return value === undefined || !PLAIN_PATH.test(value || ".") ? [] : { ...setting, value: value || "." };
  });
}

/** Some manifests name a folder, or even a file, below the `include` that their #include lines start from. */
function withUsualRoot(roots: readonly string[]): string[] {
  return [...new Set([...roots, ...(roots.some((root) => root.startsWith("include/")) ? ["include"] : [])])];
}

function includeFoldersIn(settings: readonly Setting[]): string[] {
  return settings.filter(({ kind, value }) => kind === "includes" && isKnown(value)).map(({ value }) => value);
}

/** The names of the macros that the build may define. */
function macrosDefinedBy(usage: Usage, cmake: CMakeDescription): string[] {
  return [...usage.settings, ...cmake.libraries.flatMap(({ settings }) => settings)]
    .filter(({ kind }) => kind === "definitions")
    .map(({ value }) => value.replace(/^-D|=.*/gs, ""));
}

/** Only then can a standard header be called forgotten: a header that was not read may include anything. */
function isEveryIncludeRead(includes: Include[], sources: string[], foreign: Include[]): boolean {
  const readNames = new Set(sources.map(nameOf));
  const foreignPaths = new Set(foreign.map(({ path }) => path));
  return includes.every(
    ({ path }) =>
      (isSystemHeader(path) && !path.startsWith("bits/")) || (readNames.has(nameOf(path)) && !foreignPaths.has(path)),
  );
}

const MAX_ROOTS = 64;

export function profilePackage({ id, tree, manifest, declared, options }: ProfileInput): Profile {
  const stated: BuildManifest | undefined = declared ?? manifest?.value;
  const unusable: string[] = [];
  const usable = (values: (string | undefined)[], pattern: RegExp): string[] => {
    const given = values.flatMap((value) => value || []);
    unusable.push(...given.filter((value) => !pattern.test(value)));
    return given.filter((value) => pattern.test(value));
  };
  const type = typeOf(stated, tree);
  const isCompiled = !HEADER_TYPES.includes(type) && tree.has(LISTS_FILE);
  const cmake = tree.has(LISTS_FILE) ? describeCMake(tree, options) : new CMakeDescription();
  const targets = usable([stated?.cmake?.target, ...(stated?.cmake?.targets ?? []), stated?.cmake_target], TARGET_NAME);
  const isCMakeOnly = isCompiled && declared !== undefined;
  const moreNames = isCMakeOnly ? namesOfGitLibrary(id, cmake) : [];
  const libraryNames = [...new Set([targetOf({ id }), ...targets, ...usualTargets(id), ...moreNames])];
  const libraries = candidateLibraries(cmake, [...libraryNames, ...(isCompiled ? [] : [cmake.projectName ?? ""])]);
  const usage = readUsage({ manifest, cmake, isCompiled, library: libraries.length === 1 ? libraries[0] : undefined });

  const statedRoots = withUsualRoot(usable(includeRoots(stated ?? {}), PLAIN_PATH).slice(0, MAX_ROOTS));
  const cmakeRoots = includeFoldersIn(isCMakeOnly ? cmake.libraries.flatMap(publicFolders) : usage.settings);
  const allRoots = [...new Set([...statedRoots, ...cmakeRoots])].slice(0, MAX_ROOTS);
  const candidates = sourcesOf(
    tree,
    statedRoots.some((root) => tree.hasFolder(root)) ? statedRoots : allRoots,
    isCompiled,
  );
  const sources = isCompiled ? candidates.filter(mayBeBuilt(cmake)) : candidates;

  const texts = new Map(sources.map((path) => [path, tree.read(path) ?? ""]));
  const includes = scanIncludes(texts, macrosDefinedBy(usage, cmake));
  const foreign = foreignIncludes(includes, tree, allRoots, isCompiled);
  if (isCMakeOnly) usage.standard = undefined;
  else
    usage.standard ??=
      standardOfHeaders(isCompiled ? surelyCompiled(cmake, includes, allRoots) : includes) ??
      standardIn(minimumStandard(manifest?.value));

  return {
    ...{ id, tree, type, isCompiled, isCMakeOnly, libraryNames, cmake, libraries, usage, sources, unusable },
    includeRoots: allRoots,
    foreignIncludes: foreign,
    forgottenIncludes: isEveryIncludeRead(includes, sources, foreign) ? forgottenIncludes(texts, includes) : [],
  };
}

function minimumStandard(manifest: BuildManifest | undefined): string {
  const constraints = manifest?.constraints;
  return isObject(constraints) ? `${constraints.minCppStandard}` : "";
}

import { type Diagnostic, type Place, warning } from "../../core/diagnostics/diagnostic";
import { authorsHaveTo } from "../../core/diagnostics/package-faults";
import { listSome, quote } from "../../core/text/text";
import { LISTS_FILE } from "../cmake/describe";
import type { Location } from "../cmake/syntax";
import { HEADER_TYPES, type Profile, SOURCE_FILE } from "./profile";

// What a package's own files show to be wrong with it, before any compiler does.

const MAX_OMISSIONS = 10;
const LFS_POINTER = /^version https:\/\/(git-lfs|hawser)\.github\.com\/spec\/v1\r?\n/;

/** A place in a package, and not in a file of the user's. `name` is such as `acme/a@1.0.0`. */
export function placeInPackage(name: string, { file, line }: Pick<Location, "file"> & Place): Place {
  return { file: `${name}/${file}`, line };
}

function* checkLfs({ tree, sources, includeRoots, isCMakeOnly }: Profile, name: string): Iterable<Diagnostic> {
  const isBuilt = new Set(sources);
  const pointers = tree.files.filter(({ path, size }) => {
    const matters = isBuilt.has(path) || (!isCMakeOnly && (SOURCE_FILE.test(path) || /\.(a|lib|so|cmake)$/.test(path)));
    const isPublic = includeRoots.some((root) => path.startsWith(`${root}/`));
    return size < 1024 && (matters || isPublic) && LFS_POINTER.test(tree.read(path) ?? "");
  });
  if (!pointers[0]) return;
  const message = `${name} has only a Git LFS pointer in place of ${listSome(pointers.map(({ path }) => path))}. LFS files are not fetched.`;
  const hint = authorsHaveTo("commit them as ordinary files, without LFS, and tag a new version.");
  yield warning("lfs-pointer", message, hint, placeInPackage(name, { file: pointers[0].path }));
}

function* checkLayout({ type, isCompiled, tree, includeRoots }: Profile, name: string): Iterable<Diagnostic> {
  if (!HEADER_TYPES.includes(type) && !isCompiled) {
    const message = `${name} is a compiled package without a ${LISTS_FILE}. Only its headers are used.`;
    yield warning("package-unusual", message, authorsHaveTo('add one, or set "type" to "header-only" in vix.json.'));
  }
  if (!isCompiled && !includeRoots.some((root) => tree.hasFolder(root))) {
    const message = `${name} has no folder ${listSome(includeRoots.map(quote))}, so it gives no header.`;
    yield warning("package-unusual", message, authorsHaveTo('set "include" in vix.json to the folder of its headers.'));
  }
}

function* checkLibraries({ type, isCompiled, isCMakeOnly, libraries }: Profile, name: string): Iterable<Diagnostic> {
  const [library] = libraries;
  const isAlwaysCompiled = library?.kind === "compiled" && !library.kindVaries && library.when === true;
  if (HEADER_TYPES.includes(type) && isAlwaysCompiled && libraries.length === 1) {
    const message = `${name} is declared header-only, so the sources of ${library.name} are not compiled. What they define will not link.`;
    const hint = authorsHaveTo('set "type" to "library" in vix.json.');
    yield warning("package-unusual", message, hint, placeInPackage(name, library));
  }
  if (library && libraries.length > 1 && !isCMakeOnly) {
    const message = `${name} defines the libraries ${listSome(libraries.map((one) => one.name))}, and does not say which is meant. Only its headers are used.`;
    const hint = authorsHaveTo(
      "set cmake.target in vix.json.",
      isCompiled ? "link the one you need by its name." : undefined,
    );
    yield warning("target-ambiguous", message, hint, placeInPackage(name, library));
  }
}

function* checkFatalErrors({ isCompiled, cmake }: Profile, name: string): Iterable<Diagnostic> {
  const stop = isCompiled && cmake.stops.find(({ when }) => when === true);
  if (stop) {
    const message = `The ${LISTS_FILE} of ${name} stops with an error when it is built as part of another project.`;
    yield warning(
      "package-unusual",
      message,
      authorsHaveTo("make it work under add_subdirectory()."),
      placeInPackage(name, stop),
    );
  }
}

function checkUseAsLibrary(profile: Profile, name: string): Diagnostic[] {
  // A workspace is only its dependencies.
  if (profile.type === "executable" || profile.type === "workspace") return [];
  return [...checkLayout(profile, name), ...checkLibraries(profile, name), ...checkFatalErrors(profile, name)];
}

export function forgottenIncludeWarnings(profile: Profile, name: string): Diagnostic[] {
  return profile.forgottenIncludes.map((use) => {
    const message = `${name} uses std::${use.name} and never includes <${use.header}>.`;
    const hint = authorsHaveTo("include it there.", `include <${use.header}> before its headers.`);
    return warning("header-missing", message, hint, placeInPackage(name, use));
  });
}

export function checkProfile(profile: Profile, name: string): Diagnostic[] {
  const unusable = profile.unusable.map((value) =>
    warning(
      "package-unusual",
      `${name} names ${quote(value)}, which CMake cannot take as it is. It is left out.`,
      authorsHaveTo("correct that name in vix.json."),
    ),
  );
  const omissions = profile.usage.omissions.slice(0, MAX_OMISSIONS).map((omission) => {
    const hint = authorsHaveTo(
      'put a flag or library that this adds under "usage" in vix.json.',
      "set it on your own target.",
    );
    return warning("usage-unreadable", `In ${name}: ${omission.message}`, hint, placeInPackage(name, omission));
  });
  return [
    ...unusable.slice(0, MAX_OMISSIONS),
    ...checkUseAsLibrary(profile, name),
    ...checkLfs(profile, name),
    ...omissions,
    ...(profile.isCMakeOnly ? [] : forgottenIncludeWarnings(profile, name)),
  ];
}

// Which files of an include folder are headers for users, as far as their paths tell.

import { plainName } from "../formats/version-tag";
import { folderOf, nameOf } from "../text/paths";
import { anyOf, exactlyOneOf } from "../text/patterns";

/** `vix publish` knows no other headers than these. */
export const HEADER_FILE = /(^|\/)[^./~][^/~]*\.(h|hpp|hh|hxx|ipp)$/i;
export const COMPILED_FILE = /\.(c|cc|cpp|cxx)$/i;

const NO_HEADER = exactlyOneOf({
  inCapitals: /[A-Z\d_-]+/,
  buildScripts: /(GNU)?[Mm]akefile|\w+file|Kconfig|Kbuild|SCons\w+|configure|wscript/,
  notes: /[Cc]hange[Ll]og|[Rr]ead[Mm]e|[Ll]icen[cs]e|Manifest/,
});
const EXTRAS = exactlyOneOf(
  {
    hidden: /\..*/,
    testsAndExamples: /(\w+[-_])?(tests?|examples?|samples?|demos?|benchmarks?)/,
    kindsOfThem: /(unit|self)_?tests?|(tests?|examples?)[-_].*|testsuite/,
    measuring: /bench|fuzz(ing|ers?)?/,
    docs: /docs?/,
    thirdParty: /(third|3rd)[-_]?party/,
  },
  "i",
);
/** Deeper down these are as often a part of the library, as `boost/math/tools` is. */
const EXTRAS_AT_THE_TOP = exactlyOneOf(
  {
    addOns: /contrib|extras?|bindings?|python/,
    programs: /tools?|programs?|apps?|scripts?|testing|perf/,
    building: /cmake|build|projects?/,
    thirdParty: /vendor(ed)?|extern(al)?|deps|subprojects/,
    amalgamated: /single[-_]?(include|header)/,
  },
  "i",
);
const TEST_NAMES = anyOf({
  frameworks: /doctest|catch2?|catch_amalgamated|acutest|utest|greatest|minunit/,
  tests: /tests?([-_].*)?|.*[-_]tests?/,
});
const TEST_FILE = new RegExp(`^(${TEST_NAMES})\\.\\w+$`, "i");
const SOURCE_FOLDER = /^(src|sources?|lib)$/i;
/** What a package's name may have that its header's name lacks. */
const NAME_AFFIXES = new RegExp(
  anyOf({
    prefix: /^(lib|c-|c(pp|xx)[-_]?)/,
    language: /[-_.]?(cpp|cxx|\+\+|plusplus)$|[-_.]c$/,
    majorVersion: /\d+$/,
  }),
  "gi",
);

/** Whether a file or folder has a package's name, as `yaml.h` has that of yaml-cpp or libyaml. */
export function isNamedAfter(path: string, packageName: string): boolean {
  const bare = packageName.replace(NAME_AFFIXES, "");
  const stem = plainName(nameOf(path).replace(/\.\w+$/, ""));
  return stem !== "" && [packageName, bare].some((name) => plainName(name) === stem);
}

/** Such as `span` or `Dense`, and not `Makefile` or `LICENSE`. */
export function mayBeBareHeader(path: string): boolean {
  return /^[\w+-]+$/.test(nameOf(path)) && !NO_HEADER.test(nameOf(path));
}

function isExtra(path: string, packageName: string): boolean {
  const steps = path.split("/");
  if (steps.length === 1) return TEST_FILE.test(path) && !isNamedAfter(path, packageName);
  const isExtraFolder = (folder: string, depth: number): boolean =>
    (EXTRAS.test(folder) || (depth === 0 && EXTRAS_AT_THE_TOP.test(folder))) && !isNamedAfter(folder, packageName);
  return steps.slice(0, -1).some(isExtraFolder);
}

function topFolder(path: string): string {
  return path.slice(0, Math.max(path.indexOf("/"), 0));
}

/** Of the files in a folder that holds more than the library's interface, those that may belong to that. */
export function withoutExtras(paths: readonly string[], packageName: string): string[] {
  const own = paths.filter((path) => !isExtra(path, packageName));
  const headers = own.filter((path) => HEADER_FILE.test(path));
  const withSources = new Set(own.filter((path) => COMPILED_FILE.test(path)).map(topFolder));
  const isPrivate = (folder: string): boolean => SOURCE_FOLDER.test(folder) && withSources.has(folder);
  const outside = headers.filter((path) => !isPrivate(topFolder(path)));
  // Scripts and notes have no extension either, so such a file counts only in a folder that has the library's name.
  const bare = own.filter((path) => mayBeBareHeader(path) && isNamedAfter(folderOf(path), packageName));
  return [...(outside.length > 0 ? outside : headers), ...bare];
}

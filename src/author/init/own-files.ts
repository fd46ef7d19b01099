// Which files of a repository are the library's own, as far as their names tell.

import { COMPILED_FILE } from "../../core/package/header-files";
import { folderOf } from "../../core/text/paths";
import { anyOf } from "../../core/text/patterns";
import type { SourceTree } from "../../cpp/source-tree";

const USERS = anyOf({
  tests: /[^/]*(?:tests?|testing|bench(?:marks?)?|fuzz(?:ers?|ing)?)|tests?[-_][^/]*/,
  examples: /[^/]*(?:examples?|samples?|demos?|sandbox|playground)/,
});
const OTHERS = anyOf({
  hidden: /\.[^/]+/,
  extras: /docs?|tools?|scripts?|programs?|contrib|bindings|extras?/,
  bundled: /(?:third|3rd)[-_]?party|vendor|extern(?:als?)?|deps|subprojects/,
  installed: /node_modules|venv/,
});
const USERS_FOLDER = new RegExp(`(?:^|/)(?:${USERS})/`, "i");
const OTHERS_FOLDER = new RegExp(`(?:^|/)(?:${OTHERS})/`, "i");
const USERS_FILE = /(?:^|[/_.-])(?:(?:unit)?tests?|examples?|demo|bench(?:mark)?|fuzz(?:er)?)[^/]*$/i;
const MAIN_FUNCTION = /^(?:int|auto)\s{1,8}main ?\(/m;

/** Wider than what `vix publish` takes for a header, since it only has to find their folders. */
export const HEADER_EXTENSION = /\.(?:h|hpp|hh|hxx|h\+\+|ipp)$/i;

/** A test or an example, which includes the library as its users do. */
export function isUsersCode(path: string): boolean {
  return USERS_FOLDER.test(path) || USERS_FILE.test(path);
}

/** A library may itself be named like tests or benchmarks, so neither `names` nor the folders below `include` count. */
export function isOwnFile(path: string, names: readonly string[]): boolean {
  const steps = path
    .replace(/(?<=^|\/)include\/.*/, "")
    .split("/")
    .filter((step) => !names.includes(step.toLowerCase()));
  return !USERS_FOLDER.test(steps.join("/")) && !OTHERS_FOLDER.test(steps.join("/"));
}

/** The files that look like headers. Under an `include` folder, they need no extension. */
export function headersOf(tree: SourceTree): string[] {
  return tree.paths.filter(
    (path) =>
      HEADER_EXTENSION.test(path.replace(/\.(?:in|cmake|cmakein)$/, "")) ||
      /(?:^|\/)include\/(?:.*\/)?[a-z_]+$/.test(path),
  );
}

export function hasMain(text: string): boolean {
  return MAIN_FUNCTION.test(text);
}

/** Small libraries keep their own test in their source file, under a macro. */
function hasConditionalMain(text: string): boolean {
  const before = text.slice(0, text.search(MAIN_FUNCTION));
  const countOf = (directive: RegExp): number => before.match(directive)?.length ?? 0;
  return countOf(/^[ \t]{0,8}#[ \t]{0,8}if/gm) > countOf(/^[ \t]{0,8}#[ \t]{0,8}endif/gm);
}

/** False for a file that only includes others, which a header-only library offers to those who want to compile it once. */
function hasCode(text: string): boolean {
  return /[{;]/.test(text.replace(/\/\*[\s\S]*?(?:\*\/|$)|\/\/.*/g, ""));
}

/** Those in the root, or else those below the shallowest one's folder. Others are usually optional, such as backends. */
function mainSources(paths: readonly string[]): string[] {
  const [shallowest = ""] = paths.toSorted((a, b) => a.split("/").length - b.split("/").length);
  const folder = folderOf(shallowest);
  return paths.filter((path) => (folder ? path.startsWith(`${folder}/`) : !path.includes("/")));
}

/** The source files that a user of the library has to link. */
export function librarySources(tree: SourceTree, names: readonly string[]): string[] {
  const paths = tree.paths.filter((path) => {
    if (!COMPILED_FILE.test(path) || !isOwnFile(path, names) || USERS_FILE.test(path)) return false;
    if (path.startsWith("build/")) return false;
    const text = tree.read(path) ?? ";";
    const hasHeader = [".h", ".hpp"].some((extension) => tree.has(path.replace(/\.\w+$/, extension)));
    return hasCode(text) && (!hasMain(text) || (hasHeader && hasConditionalMain(text)));
  });
  return mainSources(paths);
}

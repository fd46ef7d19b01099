// Reads the install() calls of a package's CMake.

import { exactlyOneOf } from "../core/text/patterns";
import { resolveFrom } from "./messages/paths";

const KEYWORD = exactlyOneOf({
  where: /DESTINATION|TYPE|RENAME/,
  when: /CONFIGURATIONS|COMPONENT|OPTIONAL|EXCLUDE_FROM_ALL/,
  how: /\w*PERMISSIONS|MESSAGE_NEVER/,
  which: /FILES_MATCHING|PATTERN|REGEX/,
});

/** The filters of install(DIRECTORY). A REGEX is a stranger's, and is not run: it is taken to let everything through. */
function filterOf(options: readonly string[]): (path: string) => boolean {
  const patterns = options.flatMap((word, at) =>
    word === "PATTERN" ? { glob: new Bun.Glob(`**/${options[at + 1]}`), excludes: options[at + 2] === "EXCLUDE" } : [],
  );
  const needsMatch = options.includes("FILES_MATCHING") && !options.includes("REGEX");
  return (path) => {
    const steps = path.split("/");
    const withFolders = steps.map((_, at) => steps.slice(0, at + 1).join("/"));
    if (patterns.some(({ glob, excludes }) => excludes && withFolders.some((one) => glob.match(one)))) return false;
    return !needsMatch || patterns.some(({ glob }) => glob.match(path));
  };
}

/** Says whether the calls install the file at an absolute path. Each is a folder, and then the arguments given there. */
export function installsOf(calls: readonly string[][]): (path: string) => boolean {
  const files = new Set<string>();
  const folders: { prefix: string; admits: (path: string) => boolean }[] = [];
  for (const [from = "", mode, ...words] of calls) {
    const end = words.findIndex((word) => KEYWORD.test(word));
    const paths = (end < 0 ? words : words.slice(0, end))
      .filter(Boolean)
      .map((word) => resolveFrom(from, word.replace(/^\$<BUILD_INTERFACE:|>$/g, "")));
    if (mode === "FILES") for (const path of paths) files.add(path);
    if (mode === "DIRECTORY") folders.push(...paths.map((path) => ({ prefix: `${path}/`, admits: filterOf(words) })));
  }
  return (path) =>
    files.has(path) ||
    folders.some(({ prefix, admits }) => path.startsWith(prefix) && admits(path.slice(prefix.length)));
}

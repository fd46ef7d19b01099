// Which commands may write into the package's own folder. Only a package that has none can share that folder with
// other projects. What is in doubt counts as a write, since a wrong "yes" costs only a copy.

import { BUILD_COMMAND, INERT_COMMAND, QUERY_COMMAND } from "./builtins";
import { BINARY_DIR, isKnown, SOURCE_DIR, UNKNOWN } from "./values";

type Words = readonly string[];

function after(words: Words, keyword: RegExp): string[] {
  return words.filter((_, at) => keyword.test(words[at - 1] ?? ""));
}

function mayBeInSources(path: string): boolean {
  return path.startsWith(SOURCE_DIR) || path.startsWith(UNKNOWN);
}

/** What `file()` writes, in the modes where a relative path starts in the source folder. */
function sourceRelativeFiles([mode = "", ...rest]: Words): Words {
  if (/^(WRITE|APPEND|LOCK)$/.test(mode)) return rest.slice(0, 1);
  if (/^(DOWNLOAD|COPY_FILE|CREATE_LINK)$/.test(mode)) return rest.slice(1, 2);
  return /^(TOUCH\w*|REMOVE\w*|RENAME|MAKE_DIRECTORY|CHMOD\w*)$/.test(mode) ? rest : [];
}

/** What other commands of CMake and its modules write. A relative path starts in the build folder. */
const DESTINATIONS = new Map<string, (words: Words) => Words>([
  ["file", (words) => after(words, /^(OUTPUT|DESTINATION)$/)],
  ["configure_file", (words) => words.slice(1, 2)],
  ["configure_package_config_file", (words) => words.slice(1, 2)],
  ["write_basic_package_version_file", (words) => words.slice(0, 1)],
  ["generate_export_header", (words) => after(words, /^EXPORT_FILE_NAME$/)],
  ["try_compile", (words) => [...words.slice(1, 2), ...after(words, /^COPY_FILE$/)]],
  ["try_run", (words) => [...words.slice(2, 3), ...after(words, /^(COPY_FILE|WORKING_DIRECTORY)$/)]],
  ["add_subdirectory", (words) => words.slice(1, 2)],
  ["set", ([name = "", ...values]) => (/^CMAKE_\w+_OUTPUT_DIRECTORY|^\w+_OUTPUT_PATH$/.test(name) ? values : [])],
  ["set_target_properties", (words) => after(words, /_OUTPUT_DIRECTORY/)],
  ["set_property", (words) => after(words, /_OUTPUT_DIRECTORY/)],
]);

const RUNS_PROGRAMS = /^(execute_process|exec_program|add_custom_(command|target)|(externalproject|fetchcontent)_\w+)$/;
const KEYWORD = /^(COMMAND|OUTPUT|BYPRODUCTS|WORKING_DIRECTORY|DEPENDS|MAIN_DEPENDENCY|SOURCES|COMMENT|\w+_FILE)$/;
const ONLY_READ = /^(DEPENDS|MAIN_DEPENDENCY|SOURCES|COMMENT|INPUT_FILE)$/;
const GIT_QUERY = /^(describe|rev-parse|rev-list|log|show|status|diff|diff-index|symbolic-ref|ls-files|name-rev)$/;

/** A command's words, cut before each keyword. */
function sections(words: Words): string[][] {
  const all: string[][] = [[""]];
  for (const word of words) {
    if (KEYWORD.test(word)) all.push([word]);
    else all.at(-1)?.push(word);
  }
  return all;
}

/** The program may be missing from the words, since the reader does not know what FindGit sets. */
function isGitQuery([keyword, ...words]: Words): boolean {
  const isAction = (word: string, at: number): boolean =>
    isKnown(word) && !/^-|git$/.test(word) && words[at - 1] !== "-C";
  return keyword === "COMMAND" && GIT_QUERY.test(words.find(isAction) ?? "");
}

/** The words through which a program may be told where to write. */
function wordsThatMayWrite(section: Words): Words {
  const [keyword = "", program = "", ...rest] = section;
  if (ONLY_READ.test(keyword) || isGitQuery(section)) return [];
  if (keyword !== "COMMAND") return section;
  if (rest[0] === "-E" && rest[1]?.startsWith("copy")) return rest.filter((word) => !/^[A-Z_]+$/.test(word)).slice(-1);
  // Most programs are found by a search, and so are unknown.
  return program === UNKNOWN ? rest : section;
}

function programsMayWrite(words: Words): boolean {
  const all = sections(words);
  const programs = all.filter(([keyword]) => keyword === "COMMAND");
  const onlyAsksGit = programs.length > 0 && programs.every(isGitQuery);
  return all
    .filter(([keyword]) => !(onlyAsksGit && keyword === "WORKING_DIRECTORY"))
    .flatMap(wordsThatMayWrite)
    .some((word) => word.includes(SOURCE_DIR) || word.startsWith(UNKNOWN));
}

/** Is told of each of CMake's commands that may run, with its words expanded. */
export class SourceWrites {
  /** Custom targets that would write. A guest's target is built only if another needs it. */
  private readonly writing = new Set<string>();
  private readonly needed = new Set<string>();
  /** Shared files are read-only, and so are copies of them, which a program may then fail to edit. */
  private hasCopied = false;

  /** `isFollowed` says that the reader knows what the command does. */
  mayWrite(name: string, words: Words, isFollowed: boolean): boolean {
    const [first = "", ...rest] = words;
    if (name === "add_dependencies") {
      for (const target of rest) this.needed.add(target);
      return rest.some((target) => this.writing.has(target));
    }
    if (name === "add_custom_target" && programsMayWrite(rest)) {
      this.writing.add(first);
      return rest[0] === "ALL" || this.needed.has(first);
    }
    this.hasCopied ||= (name === "file" && first.startsWith("COPY")) || words.includes("COPYONLY");
    if (this.hasCopied && name === "execute_process" && words.some((word) => word.includes(BINARY_DIR))) return true;
    if (RUNS_PROGRAMS.test(name)) return programsMayWrite(words);
    if (name === "file" && sourceRelativeFiles(words).some((path) => !path.startsWith(BINARY_DIR))) return true;
    const destinations = DESTINATIONS.get(name)?.(words);
    if (destinations) return destinations.some(mayBeInSources);
    const isUnderstood = isFollowed || [INERT_COMMAND, QUERY_COMMAND, BUILD_COMMAND].some((known) => known.test(name));
    return !isUnderstood && words.some((word) => word.includes(SOURCE_DIR));
  }
}

// Which commands may write into the package's own folder. Only a package that has none can share that folder with
// other projects. What is in doubt counts as a write, since a wrong "yes" costs only a copy.

import { exactlyOneOf } from "../../core/text/patterns";
import { BUILD_COMMAND, IRRELEVANT_COMMAND, QUERY_COMMAND } from "./builtins";
import type { Statement } from "./syntax";
import { BINARY_DIR, isKnown, SOURCE_DIR, UNKNOWN } from "./values";

type Words = readonly string[];

function after(words: Words, keyword: RegExp): string[] {
  return words.filter((_, at) => keyword.test(words[at - 1] ?? ""));
}

function mayBeInSources(path: string): boolean {
  return path.startsWith(SOURCE_DIR) || path.startsWith(UNKNOWN) || /^\$<.*SOURCE_DIR/.test(path);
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

const STARTS_PROGRAMS = /^(execute_process|exec_program|(externalproject|fetchcontent)_\w+)$/;
const GIT_QUERY = exactlyOneOf({
  history: /describe|rev-parse|rev-list|log|show|symbolic-ref|name-rev/,
  workTree: /status|diff|diff-index|ls-files/,
});

/** The program may be missing from the words, since the reader does not know what FindGit sets. */
function isGitQuery(words: Words): boolean {
  const isAction = (word: string, at: number): boolean =>
    isKnown(word) && !/^-|^$|git$/.test(word) && words[at - 1] !== "-C";
  return GIT_QUERY.test(words.find(isAction) ?? "");
}

/**
 * For a program that runs while configuring. The build folder counts too: a script there may name the sources, and a copy
 * of a shared file is read-only.
 */
function programMayWrite(words: Words): boolean {
  const starts = [...words.keys()].filter((at) => words[at - 1] === "COMMAND");
  const onlyAsksGit = starts.length > 0 && starts.every((at) => isGitQuery(words.slice(at)));
  // Most programs are found by a search, and so are unknown.
  const given = onlyAsksGit
    ? after(words, /^(OUTPUT|ERROR)_FILE$/).filter(mayBeInSources)
    : words.filter((word, at) => !(starts.includes(at) && word === UNKNOWN));
  return given.some((word) => word.includes(SOURCE_DIR) || word.includes(BINARY_DIR) || word.startsWith(UNKNOWN));
}

function isUnderstood(name: string): boolean {
  return [IRRELEVANT_COMMAND, QUERY_COMMAND, BUILD_COMMAND].some((known) => known.test(name));
}

const MAY_LEAD_TO_A_WRITE = exactlyOneOf({
  writes: /file|configure_file|execute_process/,
  addsStepsOrScripts: /add_(custom_\w+|dependencies|subdirectory)|include/,
});
const FLOW_COMMAND = exactlyOneOf({
  blocks: /if|else(if)?|foreach|while|function|macro|block/,
  jumps: /include(_guard)?|return|break|continue/,
});

/** Is told of each of CMake's commands that may run, with its words expanded. */
export class SourceWrites {
  /** A dependency's custom target is built only if another target needs it. */
  private readonly customTargets = new Set<string>();
  private readonly needed = new Set<string>();

  /** `handlers` has the commands whose effect the reader knows. */
  constructor(private readonly handlers: ReadonlyMap<string, unknown>) {}

  private isKnownCommand(name: string): boolean {
    return this.handlers.has(name) || FLOW_COMMAND.test(name) || isUnderstood(name);
  }

  /** Any step of the build counts, since nothing checks the shared files after it. */
  private addsBuildStep(name: string, [first = "", ...rest]: Words): boolean {
    if (name === "add_custom_target") {
      this.customTargets.add(first);
      return rest[0] === "ALL" || this.needed.has(first) || this.needed.has(UNKNOWN);
    }
    if (name !== "add_dependencies") return name === "add_custom_command";
    // One that only orders custom targets starts nothing.
    if (this.customTargets.has(first) && !this.needed.has(first)) return false;
    for (const target of rest) this.needed.add(target);
    return rest.some((target) => this.customTargets.has(target) || !isKnown(target));
  }

  mayWrite(name: string, words: Words): boolean {
    if (this.addsBuildStep(name, words)) return true;
    if (STARTS_PROGRAMS.test(name)) return programMayWrite(words);
    if (name === "file" && sourceRelativeFiles(words).some((path) => !path.startsWith(BINARY_DIR))) return true;
    const destinations = DESTINATIONS.get(name)?.(words);
    if (destinations) return destinations.some(mayBeInSources);
    return !this.isKnownCommand(name) && words.some((word) => word.includes(SOURCE_DIR));
  }

  /** For statements that the reader skips, by the names of their commands alone. */
  couldWrite(statements: readonly Statement[]): boolean {
    return statements.flat().some(({ command: { name }, body }) => {
      return MAY_LEAD_TO_A_WRITE.test(name) || !this.isKnownCommand(name) || this.couldWrite(body);
    });
  }
}

import { PLATFORM_VARIABLE } from "./builtins";
import type { Condition } from "./condition";
import { expand } from "./expansion";
import { file, noteGenerated } from "./file-command";
import { evaluateIf } from "./if-expression";
import { list } from "./list-command";
import type { CommandHandlers, ReaderState } from "./reader-state";
import { math, string } from "./string-command";
import { parseCMake } from "./syntax";
import { BINARY_DIR, deferredVariable, isKnown, isOn, SOURCE_DIR, UNKNOWN, valueAfter } from "./values";

// The commands that compute values. Policies are taken to be NEW, as they are when a dependency is configured.

/** What a package is told not to build, here as when it is configured. */
const EXTRAS = /(^|_)(TESTING|TESTS?|EXAMPLES?|BENCH(MARKS?)?|DOCS?|SAMPLES|DEMOS?)$/;

function isExtrasSwitch(name: string): boolean {
  return /^\w+$/.test(name) && EXTRAS.test(name.toUpperCase()) && !/(^|_)(NO|SKIP|DISABLE|WITHOUT)_/i.test(name);
}

/** When a bare reference to a variable of the platform gives no word, so that `set` gets no value. */
function isNoWord({ logic, words }: ReaderState, value: string): Condition {
  const variable = deferredVariable(value) ?? "";
  if (!PLATFORM_VARIABLE.test(variable) || words[1]?.quoted) return false;
  const isDefined = logic.ask({ kind: "test", words: ["DEFINED", variable] });
  return logic.or(logic.not(isDefined), logic.ask({ kind: "test", words: [variable, "STREQUAL", '""'] }));
}

function set(state: ReaderState, [name = "", ...values]: string[]): void {
  const { variables, description, when } = state;
  const toParent = values.at(-1) === "PARENT_SCOPE";
  const cacheAt = values.indexOf("CACHE");
  const items = values.slice(0, cacheAt >= 0 ? cacheAt : values.length - Number(toParent));
  const value = items.join(";");
  if (name === "CMAKE_CXX_STANDARD" && state.folder === "") description.standards.push({ ...state.fact(value), value });
  if (cacheAt < 0) {
    const where = toParent ? "parent" : "here";
    variables.set(name, value, when, where);
    const isUnset = state.logic.and(when, items.length === 0 || isNoWord(state, value));
    if (isUnset !== false) variables.set(name, undefined, isUnset, where);
  } else if (values.at(-1) === "FORCE" || values[cacheAt + 1] === "INTERNAL") variables.set(name, value, when, "cache");
  else {
    description.settings.add(name);
    variables.setDefault(name, value, when, "cached");
  }
}

function unset({ variables, when }: ReaderState, [name = "", where]: string[]): void {
  if (where === "CACHE") variables.set(name, undefined, when, "cache");
  else variables.set(name, undefined, when, where === "PARENT_SCOPE" ? "parent" : "here");
}

function option(state: ReaderState, [name = "", , value = "OFF"]: string[]): void {
  const initial = isOn(value) ? "ON" : "OFF";
  if (!isExtrasSwitch(name)) {
    state.description.settings.add(name);
    state.variables.setDefault(name, isKnown(value) ? initial : value, state.when, "set");
    return;
  }
  state.description.extras.add(name);
  if (!Object.hasOwn(state.options, name)) state.set(name, "OFF");
}

/** Evaluates a condition that is given as text. */
function holds(state: ReaderState, test: string): Condition {
  const args = isKnown(test) ? parseCMake(`holds(${test})`, state.at.file).statements[0]?.[0].command.args : undefined;
  if (!args) return state.unreadable();
  return state.logic.any(expand(state, args, state.when).map((words) => evaluateIf(state, words)));
}

function dependentOption(state: ReaderState, [name = "", , value = "", tests = "", forced = ""]: string[]): void {
  const { logic, variables, when } = state;
  const each = state.itemsOf(tests).filter(Boolean);
  const isOffered = each.reduce((all: Condition, test) => logic.and(all, holds(state, test)), when);
  state.runWhen(isOffered, () => {
    option(state, [name, "", value]);
    state.forEachValue(name, (chosen) => variables.set(name, chosen, state.when, "cache"));
  });
  state.runWhen(logic.and(when, logic.not(isOffered)), () => {
    for (const old of variables.get(name, state.when)) variables.set(name, old.value, old.when, "cache");
    state.set(name, forced || undefined);
  });
}

function project(state: ReaderState, args: string[]): void {
  const [name = ""] = args;
  const version = valueAfter(args, "VERSION") ?? "";
  const parts = ["MAJOR", "MINOR", "PATCH", "TWEAK"].map((part, at) => [
    `VERSION_${part}`,
    isKnown(version) ? (version.split(".")[at] ?? "") : UNKNOWN,
  ]);
  const values = [
    ["SOURCE_DIR", `${SOURCE_DIR}/${state.folder}`],
    ["BINARY_DIR", `${BINARY_DIR}/${state.folder}`],
    ["IS_TOP_LEVEL", "OFF"],
    ["DESCRIPTION", valueAfter(args, "DESCRIPTION") ?? ""],
    ["HOMEPAGE_URL", valueAfter(args, "HOMEPAGE_URL") ?? ""],
    ["VERSION", version],
    ...parts,
  ];
  state.description.projectName ??= name;
  state.description.project ??= { version, description: valueAfter(args, "DESCRIPTION") ?? "" };
  state.set("PROJECT_NAME", name);
  for (const [suffix = "", value] of values) {
    state.set(`PROJECT_${suffix}`, value);
    // A project's folders are seen from everywhere.
    if (suffix.endsWith("_DIR")) state.variables.set(`${name}_${suffix}`, value, state.when, "cache");
    else if (version || !suffix.startsWith("VERSION")) state.set(`${name}_${suffix}`, value);
  }
}

function parseArguments(state: ReaderState, args: string[]): void {
  const isFromArgv = args[0] === "PARSE_ARGV";
  const [prefix = "", ...lists] = args.slice(isFromArgv ? 2 : 0);
  const [flags, singles, multiples] = [0, 1, 2].map((at) => new Set(state.itemsOf(lists[at] ?? "").filter(Boolean)));
  const found = new Map<string, string[]>([["UNPARSED_ARGUMENTS", []]]);
  for (const keywords of [flags, singles, multiples]) for (const keyword of keywords ?? []) found.set(keyword, []);
  const words = isFromArgv
    ? state.callArguments.slice(Number(args[1]))
    : lists.slice(3).flatMap((one) => state.itemsOf(one).filter(Boolean));
  // Empty words and lists are treated differently from one version to the next.
  const isPlain = (word: string): boolean =>
    word !== "" && word !== UNKNOWN && !deferredVariable(word) && !word.includes(";");
  const isFollowed = words.every(isPlain) && lists.slice(0, 3).every(isKnown);
  state.bytes.spendOnItems(words);
  let open: string | undefined;
  for (const word of words) {
    if (flags?.has(word)) found.set(word, ["TRUE"]);
    if (found.has(word)) open = flags?.has(word) ? undefined : word;
    else if (open && singles?.has(open)) {
      found.set(open, [word]);
      open = undefined;
    } else found.get(open ?? "UNPARSED_ARGUMENTS")?.push(word);
  }
  for (const [keyword, values] of found) {
    const absent = flags?.has(keyword) ? "FALSE" : undefined;
    state.set(`${prefix}_${keyword}`, isFollowed ? values.join(";") || absent : UNKNOWN);
  }
  state.set(`${prefix}_KEYWORDS_MISSING_VALUES`, UNKNOWN);
}

function message(state: ReaderState, [level]: string[]): void {
  if (level !== "FATAL_ERROR" && level !== "SEND_ERROR") return;
  const { description, logic, variables } = state;
  const stop = state.fact();
  // A script often sets a default, lets another's module look for better, and stops if the default is still there.
  if (variables.mayAnyBeSet) stop.when = logic.and(stop.when, logic.not(state.changedUnseen()));
  description.stops.push(stop);
}

export const VARIABLE_COMMANDS: CommandHandlers = {
  set,
  unset,
  option,
  project,
  list,
  string,
  math,
  file,
  cmake_dependent_option: dependentOption,
  cmake_parse_arguments: parseArguments,
  configure_file: (state, [, output]) => noteGenerated(state, output),
  message,
};

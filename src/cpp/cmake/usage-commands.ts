import type { Target, UsageKind } from "./description";
import { expand } from "./expansion";
import { readGated } from "./generator-expressions";
import type { CommandHandlers, ReaderState } from "./reader-state";
import type { Argument, Command } from "./syntax";
import { deferred, isKnown, SOURCE_DIR, UNKNOWN } from "./values";

// The commands that give targets their sources and usage requirements.

const PROPERTIES = new Map<string, UsageKind>([
  ["INTERFACE_COMPILE_FEATURES", "features"],
  ["INTERFACE_COMPILE_DEFINITIONS", "definitions"],
  ["INTERFACE_COMPILE_OPTIONS", "options"],
  ["INTERFACE_LINK_OPTIONS", "linkOptions"],
  ["INTERFACE_LINK_LIBRARIES", "libraries"],
  ["INTERFACE_INCLUDE_DIRECTORIES", "includes"],
]);
/** These add to a kind of requirement, and replace none of it. */
const ADDING_PROPERTIES = new Map<string, UsageKind>([
  ["INTERFACE_SYSTEM_INCLUDE_DIRECTORIES", "includes"],
  ["IMPORTED_LOCATION", "libraries"],
]);
const SCOPE = /^(LINK_)?(PUBLIC|PRIVATE|INTERFACE)$/;
const MODIFIER = /^(SYSTEM|BEFORE|AFTER|general)$/;
/** In a list of libraries, these limit the next one. */
const CONFIGURATIONS = new Map([
  ["debug", "$<CONFIG:Debug>"],
  ["optimized", "$<NOT:$<CONFIG:Debug>>"],
]);
/** It asks for the standard that the consumer has chosen anyway. */
const CONSUMERS_STANDARD = `cxx_std_${deferred("CMAKE_CXX_STANDARD")}`;

function targetNamed(state: ReaderState, name: string): Target | undefined {
  if (!isKnown(name)) state.noteGap();
  return state.description.target(name);
}

export function addSettings(
  state: ReaderState,
  name: string,
  kind: UsageKind,
  words: string[],
  isPrivate = false,
): void {
  const target = targetNamed(state, name);
  for (const { value, gates } of readGated(state.bytes, words)) {
    if (value === CONSUMERS_STANDARD) continue;
    const path = kind === "includes" ? state.pathOf(value) : undefined;
    if (kind === "libraries" && target?.kind !== "executable") state.mention(value);
    target?.settings.push({
      ...state.fact(path ?? value, ...gates),
      kind,
      value: path === undefined ? state.withSourceText(value) : `${SOURCE_DIR}/${path}`,
      gates,
      isPrivate,
    });
  }
}

export function addSources(state: ReaderState, name: string, words: readonly string[]): void {
  const target = targetNamed(state, name);
  for (const { value, gates } of readGated(state.bytes, words)) {
    const path = gates.length === 0 ? state.pathOf(value) : undefined;
    // A relative name that the package lacks may be of a file in the build folder.
    target?.sources.push({ ...state.fact(value), path: path && state.tree.has(path) ? path : undefined });
  }
}

/** A command of the form `target_…(NAME PUBLIC … PRIVATE …)`. */
function scopedCommand(kind: UsageKind): CommandHandlers[string] {
  return (state, [name = "", ...words]) => {
    const groups = [{ isPrivate: false, words: [] as string[] }];
    for (const [at, word] of words.entries()) {
      const gate = CONFIGURATIONS.get(words[at - 1] ?? "");
      if (SCOPE.test(word)) groups.push({ isPrivate: word.endsWith("PRIVATE"), words: [] });
      else if (!MODIFIER.test(word) && !CONFIGURATIONS.has(word))
        groups.at(-1)?.words.push(gate ? `$<${gate}:${word}>` : word);
    }
    for (const { words, isPrivate } of groups) {
      // Where the scope is expected, a word that is not known may be PRIVATE.
      const mayBePrivate = words === groups[0]?.words && words[0] === UNKNOWN;
      const when = mayBePrivate ? state.logic.and(state.when, state.unreadable()) : state.when;
      state.runWhen(when, () => addSettings(state, name, kind, words, isPrivate));
    }
  };
}

function roleOf(state: ReaderState, argument: Argument): "scope" | "item" | "unclear" {
  const expansions = expand(state, [argument], state.when).map(({ value }) => value.map(({ text }) => text));
  if (expansions.every((words) => words.length === 1 && SCOPE.test(words[0] ?? ""))) return "scope";
  const isWhole = (word: string): boolean => word.split("$<").length === word.split(">").length;
  const isItem = (word: string): boolean => !SCOPE.test(word) && !CONFIGURATIONS.has(word);
  return expansions.every((words) => words.every(isItem) && isWhole(words.join(";"))) ? "item" : "unclear";
}

/** Splits a `target_…` command into one for each item, so that its variables' cases add up and do not multiply. */
export function splitByItem(state: ReaderState, command: Command): Command[] {
  const [name, ...items] = command.args.filter(({ text }) => !MODIFIER.test(text));
  const isSplittable = /^target_(compile|link|include)_/.test(command.name);
  if (!name || !isSplittable || items.filter(({ text }) => text.includes("$")).length < 3) return [command];
  const roles = items.map((item) => roleOf(state, item));
  if (roles[0] !== "scope" || roles.includes("unclear")) return [command];
  let scope: Argument[] = [];
  return items.flatMap((item, at) => {
    if (roles[at] === "item") return { ...command, args: [name, ...scope, item] };
    scope = [item];
    return [];
  });
}

function targetSources(state: ReaderState, [name = "", ...words]: string[]): void {
  const groups = { FILES: [] as string[], BASE_DIRS: [] as string[], FILE_SET: [] as string[] };
  let group = groups.FILES;
  for (const word of words) {
    if (SCOPE.test(word)) group = groups.FILES;
    else if (word === "FILES" || word === "BASE_DIRS" || word === "FILE_SET") group = groups[word];
    else group.push(word);
  }
  addSettings(state, name, "includes", groups.BASE_DIRS);
  addSources(state, name, groups.FILES);
}

/** For a property that is replaced. A new value that is not known may well contain the old one. */
function clearProperty(state: ReaderState, target: Target, property: string, values: readonly string[]): void {
  const { logic, when } = state;
  const isKept = logic.not(values.join().includes(UNKNOWN) ? logic.and(when, state.changedUnseen()) : when);
  const kind = PROPERTIES.get(property);
  logic.spend((target.settings.length + target.sources.length) >> 2);
  const facts =
    property === "SOURCES" ? target.sources : target.settings.filter((one) => one.kind === kind && !one.isPrivate);
  for (const fact of facts) fact.when = logic.and(fact.when, isKept);
  target.settings = target.settings.filter((one) => one.when !== false);
  target.sources = target.sources.filter((one) => one.when !== false);
}

function setProperty(state: ReaderState, names: string[], property: string, values: string[], replaces: boolean): void {
  const kind = PROPERTIES.get(property) ?? ADDING_PROPERTIES.get(property);
  if (property === "CXX_STANDARD" && names.some((name) => state.description.target(name)?.kind !== "executable")) {
    const value = values.join();
    state.description.standards.push({ ...state.fact(value), value });
  }
  if (!isKnown(property)) state.noteGap();
  for (const name of kind || property === "SOURCES" ? names : []) {
    const target = targetNamed(state, name);
    if (target && replaces && !ADDING_PROPERTIES.has(property)) clearProperty(state, target, property, values);
    if (kind) addSettings(state, name, kind, values);
    else addSources(state, name, values);
  }
}

export const USAGE_COMMANDS: CommandHandlers = {
  target_compile_features: scopedCommand("features"),
  target_compile_definitions: scopedCommand("definitions"),
  target_compile_options: scopedCommand("options"),
  target_link_options: scopedCommand("linkOptions"),
  target_link_libraries: scopedCommand("libraries"),
  target_include_directories: scopedCommand("includes"),
  target_sources: targetSources,
  set_target_properties(state, args) {
    const at = args.indexOf("PROPERTIES");
    for (let next = at + 1; at > 0 && next < args.length; next += 2) {
      state.logic.spend(at);
      setProperty(state, args.slice(0, at), args[next] ?? "", [args[next + 1] ?? ""], true);
    }
  },
  set_property(state, args) {
    const at = args.indexOf("PROPERTY");
    if (args[0] !== "TARGET" || at < 0) return;
    const names = args.slice(1, at).filter((word) => !/^APPEND(_STRING)?$/.test(word));
    const values = args.includes("APPEND_STRING") ? [UNKNOWN] : args.slice(at + 2);
    setProperty(state, names, args[at + 1] ?? "", values, !args.slice(1, at).includes("APPEND"));
  },
};

import type { Target, UsageKind } from "./description";
import { readGated } from "./generator-expressions";
import type { Effects, Reading } from "./reading";
import type { Argument, Command } from "./syntax";
import { isKnown, SOURCE_DIR } from "./values";

// The commands that define targets and their usage requirements.

const PROPERTIES = new Map<string, UsageKind>([
  ["INTERFACE_COMPILE_FEATURES", "features"],
  ["INTERFACE_COMPILE_DEFINITIONS", "definitions"],
  ["INTERFACE_COMPILE_OPTIONS", "options"],
  ["INTERFACE_LINK_OPTIONS", "linkOptions"],
  ["INTERFACE_LINK_LIBRARIES", "libraries"],
  ["INTERFACE_INCLUDE_DIRECTORIES", "includes"],
  ["INTERFACE_SYSTEM_INCLUDE_DIRECTORIES", "includes"],
]);
const SCOPE = /^(LINK_)?(PUBLIC|PRIVATE|INTERFACE)$/;
const MODIFIER = /^(SYSTEM|BEFORE|AFTER|general|optimized|debug)$/;

const LINKAGES = ["static", "shared", "module", "object"] as const;
const TARGET_KEYWORD = /^(STATIC|SHARED|MODULE|OBJECT|INTERFACE|EXCLUDE_FROM_ALL|WIN32|MACOSX_BUNDLE)$/;

function define(reading: Reading, name: string, kind: Target["kind"], linkage?: Target["linkage"]): void {
  const { description, logic, when } = reading;
  const known = description.target(name);
  if (known) {
    known.when = logic.or(known.when, when);
    if (known.linkage !== linkage) known.linkage = undefined;
  } else
    description.targets.set(name, {
      ...reading.fact(name),
      name,
      kind,
      linkage,
      sources: [],
      settings: [],
      unread: [],
    });
}

function linkageOf({ variables, logic, when }: Reading, words: readonly string[]): Target["linkage"] {
  const stated = LINKAGES.find((one) => words.slice(0, 2).includes(one.toUpperCase()));
  if (stated || !isKnown(words[0] ?? "")) return stated;
  const cases = variables.get("BUILD_SHARED_LIBS").filter((one) => logic.and(one.when, when) !== false);
  if (cases.some(({ value }) => value === undefined || !isKnown(value))) return undefined;
  const shared = cases.filter(({ value = "" }) => /^(1|ON|YES|TRUE|Y)$/i.test(value));
  if (shared.length === 0) return "static";
  return shared.length === cases.length ? "shared" : undefined;
}

function addSources(reading: Reading, name: string, words: readonly string[]): void {
  const target = reading.description.target(name);
  for (const { value, gates } of readGated(reading.bytes, words)) {
    const path = gates.length === 0 ? reading.pathOf(value) : undefined;
    // A relative name that the package lacks may be of a file in the build folder.
    target?.sources.push({ ...reading.fact(value), path: path && reading.tree.has(path) ? path : undefined });
  }
}

function defineBuilt(reading: Reading, [name = "", ...rest]: string[], kind: Target["kind"]): void {
  define(reading, name, kind, kind === "compiled" ? linkageOf(reading, rest) : undefined);
  addSources(
    reading,
    name,
    rest.filter((word) => !TARGET_KEYWORD.test(word)),
  );
}

function targetSources(reading: Reading, [name = "", ...words]: string[]): void {
  const groups = { FILES: [] as string[], BASE_DIRS: [] as string[], FILE_SET: [] as string[] };
  let group = groups.FILES;
  for (const word of words) {
    if (SCOPE.test(word)) group = groups.FILES;
    else if (word === "FILES" || word === "BASE_DIRS" || word === "FILE_SET") group = groups[word];
    else group.push(word);
  }
  addSettings(reading, name, "includes", groups.BASE_DIRS);
  addSources(reading, name, groups.FILES);
}

function addLibrary(reading: Reading, [name = "", ...rest]: string[]): void {
  const real = rest[0] === "ALIAS" ? reading.description.target(rest[1] ?? "") : undefined;
  if (real) reading.bytes.spendOnFact([name]);
  if (real) reading.description.targets.set(name, real);
  else if (rest.includes("IMPORTED") || rest[0] === "ALIAS") define(reading, name, "imported");
  else defineBuilt(reading, [name, ...rest], rest[0] === "INTERFACE" ? "interface" : "compiled");
  if (!real && rest[0] === "ALIAS") addSettings(reading, name, "libraries", rest.slice(1));
}

function addSettings(reading: Reading, name: string, kind: UsageKind, words: string[], isPrivate = false): void {
  const target = reading.description.target(name);
  for (const { value, gates } of readGated(reading.bytes, words)) {
    const path = kind === "includes" ? reading.pathOf(value) : undefined;
    if (kind === "libraries" && target?.kind !== "executable") reading.mention(value);
    target?.settings.push({
      ...reading.fact(path ?? value, ...gates),
      kind,
      value: path === undefined ? value : `${SOURCE_DIR}/${path}`,
      gates,
      isPrivate,
    });
  }
}

/** A command of the form `target_…(NAME PUBLIC … PRIVATE …)`. */
function scoped(kind: UsageKind): Effects[string] {
  return (reading, [name = "", ...words]) => {
    const groups = [{ isPrivate: false, words: [] as string[] }];
    for (const word of words) {
      if (SCOPE.test(word)) groups.push({ isPrivate: word.endsWith("PRIVATE"), words: [] });
      else if (!MODIFIER.test(word)) groups.at(-1)?.words.push(word);
    }
    for (const group of groups) addSettings(reading, name, kind, group.words, group.isPrivate);
  };
}

/** A `target_…` command as one for each item, so that the possible values of its variables add up and do not multiply. */
export function itemByItem(command: Command): Command[] {
  const [head, items] = [command.args.slice(0, 2), command.args.slice(2)];
  const isWhole = ({ text }: Argument): boolean => text.split("$<").length === text.split(">").length;
  const isSplittable = /^target_(compile|link|include)_/.test(command.name) && command.args.every(isWhole);
  if (!isSplittable || items.filter(({ text }) => text.includes("$")).length < 3) return [command];
  let scope: Argument[] = [];
  return items.map((item) => {
    if (SCOPE.test(item.text)) scope = [item];
    return { ...command, args: [...head, ...scope, item] };
  });
}

function setProperty(reading: Reading, names: string[], property: string, values: string[]): void {
  const kind = PROPERTIES.get(property);
  if (property === "CXX_STANDARD" && names.some((name) => reading.description.target(name)?.kind !== "executable")) {
    const value = values.join();
    reading.description.standards.push({ ...reading.fact(value), value });
  }
  if (property === "IMPORTED_LOCATION") setProperty(reading, names, "INTERFACE_LINK_LIBRARIES", values);
  for (const name of kind ? names : []) if (kind) addSettings(reading, name, kind, values);
}

export const TARGET_COMMANDS: Effects = {
  add_library: addLibrary,
  add_executable: (reading, args) => defineBuilt(reading, args, "executable"),
  target_compile_features: scoped("features"),
  target_compile_definitions: scoped("definitions"),
  target_compile_options: scoped("options"),
  target_link_options: scoped("linkOptions"),
  target_link_libraries: scoped("libraries"),
  target_include_directories: scoped("includes"),
  target_sources: targetSources,
  set_target_properties(reading, args) {
    const at = args.indexOf("PROPERTIES");
    for (let next = at + 1; at > 0 && next < args.length; next += 2) {
      reading.logic.spend(at);
      setProperty(reading, args.slice(0, at), args[next] ?? "", [args[next + 1] ?? ""]);
    }
  },
  set_property(reading, args) {
    const at = args.indexOf("PROPERTY");
    if (args[0] === "TARGET" && at > 0) setProperty(reading, args.slice(1, at), args[at + 1] ?? "", args.slice(at + 2));
  },
};

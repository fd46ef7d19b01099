import type { Effects, Reading } from "./reading";
import { BINARY_DIR, isKnown, packagePath, SOURCE_DIR, splitList, UNKNOWN, unmarked, valueAfter } from "./values";

// The commands that compute values.

/** For a command that is not understood: any of its words may name a variable that it sets. */
export function forgetOutputs(reading: Reading, args: readonly string[]): void {
  for (const name of args) if (/^[A-Za-z_]\w*$/.test(name)) reading.set(name, UNKNOWN);
}

function set(reading: Reading, [name = "", ...values]: string[]): void {
  const { variables, description, when } = reading;
  const toParent = values.at(-1) === "PARENT_SCOPE";
  const cacheAt = values.indexOf("CACHE");
  const items = values.slice(0, cacheAt >= 0 ? cacheAt : values.length - Number(toParent));
  const value = items.join(";");
  if (name === "CMAKE_CXX_STANDARD" && reading.folder === "") description.standards.push({ ...reading.fact, value });
  const isForced = values.at(-1) === "FORCE" || values[cacheAt + 1] === "INTERNAL";
  if (cacheAt < 0 || isForced)
    variables.set(name, items.length > 0 ? value : undefined, when, toParent ? "parent" : "here");
  if (cacheAt >= 0) variables.setDefault(name, value, when);
}

function project(reading: Reading, args: string[]): void {
  const [name = ""] = args;
  const version = valueAfter(args, "VERSION") ?? "";
  const [major = "", minor = "", patch = ""] = version.split(".");
  const values = {
    SOURCE_DIR: `${SOURCE_DIR}/${reading.folder}`,
    BINARY_DIR,
    VERSION: version,
    VERSION_MAJOR: major,
    VERSION_MINOR: minor,
    VERSION_PATCH: patch,
  };
  reading.description.projectName ??= name;
  reading.set("PROJECT_NAME", name);
  for (const [suffix, value] of Object.entries(values)) {
    for (const prefix of ["PROJECT", name]) reading.set(`${prefix}_${suffix}`, value);
  }
}

function list(reading: Reading, [action, name = "", ...rest]: string[]): void {
  const change = (edit: (items: string[]) => string[]): void =>
    reading.update(name, (value) => edit(splitList(value)).join(";"));
  const keeps = (item: string): boolean | undefined => {
    const matcher = isKnown(item) ? reading.matcher(rest[2] ?? "", item.length) : undefined;
    return matcher && matcher.test(item) === (rest[0] === "INCLUDE");
  };
  const filtered = (item: string): string[] => {
    if (keeps(item) === undefined) return [UNKNOWN];
    return keeps(item) ? [item] : [];
  };
  if (action === "APPEND") change((items) => [...items, ...rest]);
  else if (action === "PREPEND") change((items) => [...rest, ...items]);
  else if (action === "INSERT") change((items) => [...rest.slice(1), ...items]);
  else if (action === "REMOVE_ITEM") change((items) => [...new Set(items).difference(new Set(rest))]);
  else if (action === "FILTER") change((items) => items.flatMap(filtered));
  else if (/^(LENGTH|GET|JOIN|SUBLIST|FIND)$/.test(action ?? "")) forgetOutputs(reading, rest.slice(-1));
  else if (!/^(SORT|REVERSE|REMOVE_DUPLICATES)$/.test(action ?? "")) forgetOutputs(reading, [name, ...rest]);
}

function string(reading: Reading, args: string[]): void {
  const [action, first = "", second = "", third = "", ...rest] = args;
  if (!args.every(isKnown)) forgetOutputs(reading, args);
  else if (action === "TOUPPER") reading.set(second, first.toUpperCase());
  else if (action === "TOLOWER") reading.set(second, first.toLowerCase());
  else if (action === "MAKE_C_IDENTIFIER") reading.set(second, first.replace(/\W/g, "_"));
  else if (action === "APPEND") reading.update(first, (value) => value + args.slice(2).join(""));
  else if (action === "REPLACE" && first && second.length < 100)
    reading.set(third, rest.join("").split(first).join(second));
  else forgetOutputs(reading, args);
}

/** The package's files that a pattern of `file(GLOB)` finds. Undefined for a pattern that is not plain. */
function glob(reading: Reading, pattern: string, recursive: boolean): string[] | undefined {
  const path = packagePath(pattern, reading.folder);
  if (path === undefined || path.split("*").length > 4) return undefined;
  const matcher = new Bun.Glob(recursive ? path.replace(/[^/]*$/, "**/$&") : path);
  reading.logic.spend(reading.tree.paths.length >> 4);
  return reading.tree.paths.filter((file) => matcher.match(file)).map((file) => `${SOURCE_DIR}/${unmarked(file)}`);
}

function noteGenerated(reading: Reading, path = ""): void {
  reading.description.generated.set(path.replace(/.*\//s, ""), reading.fact);
}

function file(reading: Reading, args: string[]): void {
  const [action = "", first = "", ...rest] = args;
  if (action === "GLOB" || action === "GLOB_RECURSE") {
    const base = valueAfter(rest, "RELATIVE") ?? valueAfter(rest, "LIST_DIRECTORIES");
    const patterns = rest.filter((word) => word !== base && !/^[A-Z_]+$/.test(word));
    reading.set(first, patterns.flatMap((one) => glob(reading, one, action === "GLOB_RECURSE") ?? UNKNOWN).join(";"));
  } else if (action === "DOWNLOAD") reading.description.downloads.push({ ...reading.fact, address: first });
  else if (/^(WRITE|GENERATE|CONFIGURE)$/.test(action)) noteGenerated(reading, valueAfter(args, "OUTPUT") ?? first);
  else forgetOutputs(reading, args);
}

export const VARIABLE_COMMANDS: Effects = {
  set,
  project,
  list,
  string,
  file,
  unset: (reading, [name = ""]) => reading.set(name, undefined),
  option: ({ variables, when }, [name = "", , value = "OFF"]) => variables.setDefault(name, value, when),
  configure_file: (reading, [, output]) => noteGenerated(reading, output),
  cmake_parse_arguments: ({ variables }, [first = "", , third = ""]) =>
    variables.setFamily(`${first === "PARSE_ARGV" ? third : first}_`, () => UNKNOWN),
  message({ description, fact }, [level]) {
    if (level === "FATAL_ERROR" || level === "SEND_ERROR") description.stops.push(fact);
  },
};

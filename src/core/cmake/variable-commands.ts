import type { Effects, Reading } from "./reading";
import { BINARY_DIR, folderOf, isKnown, nameOf, SOURCE_DIR, UNKNOWN, unmarked, valueAfter } from "./values";

// The commands that compute values.

const LONGEST_GLOB = 256;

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
  if (name === "CMAKE_CXX_STANDARD" && reading.folder === "")
    description.standards.push({ ...reading.fact(value), value });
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

/** The list is not taken apart, since honest scripts append to a long one in a loop. */
function append(reading: Reading, name: string, items: readonly string[]): void {
  const more = items.join(";");
  reading.update(name, (value) => (value && items.length > 0 ? `${value};${more}` : value + more));
}

function without(removed: ReadonlySet<string>): (items: string[]) => string[] {
  return (items) => [...new Set(items).difference(removed)];
}

function replace(reading: Reading, [old = "", replacement = "", output = "", ...inputs]: string[]): void {
  const input = inputs.join("");
  // Before splitting, for as many pieces as there can be.
  reading.bytes.spend((input.length / old.length) * 8);
  const pieces = input.split(old);
  reading.bytes.spend(pieces.length * replacement.length);
  reading.set(output, pieces.join(replacement));
}

function list(reading: Reading, [action, name = "", ...rest]: string[]): void {
  const change = (edit: (items: string[]) => string[]): void =>
    reading.update(name, (value) => edit(reading.itemsOf(value)).join(";"));
  const keeps = (item: string): boolean | undefined => {
    const matcher = isKnown(item) ? reading.matcher(rest[2] ?? "", item.length) : undefined;
    return matcher && matcher.test(item) === (rest[0] === "INCLUDE");
  };
  const filtered = (item: string): string[] => {
    const isKept = keeps(item);
    if (isKept === undefined) return [UNKNOWN];
    return isKept ? [item] : [];
  };
  if (action === "APPEND") append(reading, name, rest);
  else if (action === "PREPEND") change((items) => [...rest, ...items]);
  else if (action === "INSERT") change((items) => [...rest.slice(1), ...items]);
  else if (action === "REMOVE_ITEM") change(without(new Set(rest)));
  else if (action === "FILTER") change((items) => items.flatMap(filtered));
  else if (/^(LENGTH|GET|JOIN|SUBLIST|FIND)$/.test(action ?? "")) forgetOutputs(reading, rest.slice(-1));
  else if (!/^(SORT|REVERSE|REMOVE_DUPLICATES)$/.test(action ?? "")) forgetOutputs(reading, [name, ...rest]);
}

function string(reading: Reading, args: string[]): void {
  const [action, first = "", second = ""] = args;
  if (!args.every(isKnown)) forgetOutputs(reading, args);
  else if (action === "TOUPPER") reading.set(second, first.toUpperCase());
  else if (action === "TOLOWER") reading.set(second, first.toLowerCase());
  else if (action === "MAKE_C_IDENTIFIER") reading.set(second, first.replace(/\W/g, "_"));
  else if (action === "APPEND") reading.update(first, (value) => value + args.slice(2).join(""));
  else if (action === "REPLACE" && first && second.length < 100) replace(reading, args.slice(1));
  else forgetOutputs(reading, args);
}

/** The package's files that a pattern of `file(GLOB)` finds. Undefined for a pattern that is not plain. */
function glob(reading: Reading, pattern: string, recursive: boolean): string[] | undefined {
  const path = reading.pathOf(pattern);
  // CMake knows no braces, and each pair would double the work.
  if (path === undefined || path.length > LONGEST_GLOB || path.split("*").length > 4 || path.includes("{"))
    return undefined;
  const matcher = new Bun.Glob(recursive ? path.replace(/[^/]*$/, "**/$&") : path);
  const folder = folderOf(path.replace(/[*?[].*/s, ""));
  reading.logic.spend(reading.tree.paths.length >> 4);
  const candidates = reading.tree.paths.filter((file) => file.startsWith(folder));
  reading.bytes.spendOnItems(candidates);
  return candidates.filter((file) => matcher.match(file)).map((file) => `${SOURCE_DIR}/${unmarked(file)}`);
}

function noteGenerated(reading: Reading, path = ""): void {
  reading.description.generated.set(nameOf(path), reading.fact(path));
}

function file(reading: Reading, args: string[]): void {
  const [action = "", first = "", ...rest] = args;
  if (action === "GLOB" || action === "GLOB_RECURSE") {
    const base = valueAfter(rest, "RELATIVE") ?? valueAfter(rest, "LIST_DIRECTORIES");
    const patterns = rest.filter((word) => word !== base && !/^[A-Z_]+$/.test(word));
    reading.set(first, patterns.flatMap((one) => glob(reading, one, action === "GLOB_RECURSE") ?? UNKNOWN).join(";"));
  } else if (action === "DOWNLOAD") reading.description.downloads.push({ ...reading.fact(first), address: first });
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
  message(reading, [level]) {
    if (level === "FATAL_ERROR" || level === "SEND_ERROR") reading.description.stops.push(reading.fact());
  },
};

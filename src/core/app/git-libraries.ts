// The git libraries of a vix.json: those under `dependencies.git` reach its users, and those under `devDependencies.git` do not.

import { type Diagnostic, error, firstFew } from "../diagnostics/diagnostic";
import { PLAIN_PATH, TARGET_NAME } from "../formats/cmake-words";
import { DEV_FIELD } from "../formats/dependencies";
import { type GitLibraryItem, GitLibrarySchema } from "../formats/manifest";
import { parseRepoUrl, sameRepo, withoutCredentials } from "../formats/repo-url";
import { isObject, type JsonDocument, type JsonObject, type JsonPath, placeIn } from "../json/json";
import { checkShape } from "../json/shape";
import { LIMITS } from "../limits";
import { quote } from "../text/text";
import { type GitDependency, gitDependencyFault, optionPair, withSingular } from "./declarations";

type Document = JsonDocument<{ dependencies?: unknown; devDependencies?: unknown }>;
type Source = Pick<GitDependency, "url" | "subdirectory">;

export type LibraryField = "dependencies" | typeof DEV_FIELD;

const FORM = '{ "name": "NAME", "url": "https://HOST/OWNER/REPO", "rev": "FULL_COMMIT" }';

/** The other spellings that a `[dependencies.X]` has for its keys. */
const ALIASES: Record<string, keyof GitLibraryItem> = {
  git: "url",
  commit: "rev",
  subdir: "subdirectory",
  "header-only": "header_only",
  headers: "header_only",
  include_dirs: "includes",
  "cmake-options": "cmake_options",
  cmake: "cmake_options",
};

/** Without `.` steps and spare slashes. */
export function plainSubdirectory({ subdirectory }: Pick<Source, "subdirectory">): string {
  return subdirectory
    .split("/")
    .filter((step) => step && step !== ".")
    .join("/");
}

export function sameFolder(a: Source, b: Source): boolean {
  return plainSubdirectory(a) === plainSubdirectory(b);
}

export function sameAddress(a: Source, b: Source): boolean {
  return a.url === b.url || sameRepo(a.url, b.url);
}

/** A build has one library of each name, and one of each folder of a repository. */
export function sameLibrary(a: Source & { name: string }, b: Source & { name: string }): boolean {
  return a.name.toLowerCase() === b.name.toLowerCase() || (sameAddress(a, b) && sameFolder(a, b));
}

function withUsualKeys(item: JsonObject): JsonObject {
  const members = Object.entries(item).filter(([, value]) => value !== null && value !== "");
  return Object.fromEntries(members.map(([key, value]) => [Object.hasOwn(ALIASES, key) ? ALIASES[key] : key, value]));
}

function optionsOf({ cmake_options: options = {} }: GitLibraryItem): Record<string, string> {
  if (Array.isArray(options)) return Object.fromEntries(options.map(optionPair));
  const text = (value: unknown): string => {
    if (typeof value === "boolean") return value ? "ON" : "OFF";
    return `${value}`;
  };
  return Object.fromEntries(Object.entries(options).map(([name, value]) => [name, text(value)]));
}

function libraryOf(item: GitLibraryItem, place: GitDependency["place"]): GitDependency {
  const { name, url, rev, tag = "", subdirectory = "", target = "", include = "" } = item;
  const headerOnly = item.header_only ?? false;
  const includes = withSingular(include, item.includes ?? []);
  return {
    ...{ name, url, tag, subdirectory, headerOnly, place },
    selector: "rev",
    selected: rev,
    includes: headerOnly && includes.length === 0 ? ["include"] : includes,
    targets: withSingular(target, item.targets ?? []),
    cmakeOptions: optionsOf(item),
  };
}

/** What keeps a library from working in someone else's project, and the remedy. */
export function exportFault(library: GitDependency): [message: string, hint: string] | undefined {
  const { name, url, subdirectory, includes, targets } = library;
  const target = targets.find((one) => !TARGET_NAME.test(one));
  const folder = [subdirectory, ...includes].find((path) => path && !PLAIN_PATH.test(path));
  if (!parseRepoUrl(url) || url !== withoutCredentials(url)) {
    const message = `${name} has ${quote(withoutCredentials(url))} for its address, which its users cannot be given.`;
    return [message, "Write its public address, without credentials: https://HOST/OWNER/REPO"];
  }
  if (target !== undefined) return [`${quote(target)} is no CMake target.`, `Write one such as ${name}::${name}.`];
  if (folder) return [`CMake cannot take ${quote(folder)}, a folder of ${name}.`, "Choose another."];
  return gitDependencyFault(library);
}

function readItem(document: Document, written: unknown, path: JsonPath): GitDependency | Diagnostic {
  const value = isObject(written) ? withUsualKeys(written) : written;
  const place = placeIn(document, ...path);
  const isDev = path[0] === DEV_FIELD;
  const [malformed] = checkShape(GitLibrarySchema, document, { value, path });
  if (malformed) {
    const hint = `Write ${FORM}, or let this write it: vix-publish add URL ${isDev ? "--dev" : "--export"}`;
    return { ...malformed, ...error("dependency-invalid", withoutCredentials(malformed.message), hint) };
  }
  const library = libraryOf(value as GitLibraryItem, place);
  const fault = exportFault(library);
  return fault ? error("dependency-invalid", ...fault, place) : { ...library, ...(isDev && { isDev }) };
}

/** A malformed item is skipped, and the others are read. Whether its fault is an error is for the caller to say. */
export function readGitLibraries(
  document: Document,
  field: LibraryField = "dependencies",
): { libraries: GitDependency[]; faults: Diagnostic[] } {
  const groups = document.value[field];
  const items = (isObject(groups) ? groups.git : undefined) ?? [];
  const invalid = (message: string, hint: string, ...steps: JsonPath): Diagnostic =>
    error("dependency-invalid", message, hint, placeIn(document, field, "git", ...steps));
  if (!Array.isArray(items)) {
    const isEmpty = isObject(items) && Object.keys(items).length === 0;
    return { libraries: [], faults: isEmpty ? [] : [invalid(`${field}.git must be a list.`, `Write [${FORM}].`)] };
  }
  const libraries: GitDependency[] = [];
  const faults: Diagnostic[] = [];
  for (const [at, item] of items.slice(0, LIMITS.submodules).entries()) {
    const read = readItem(document, item, [field, "git", at]);
    if ("code" in read) faults.push(read);
    else if (!libraries.some((earlier) => sameLibrary(earlier, read))) libraries.push(read);
    else
      faults.push(
        invalid(`The library ${read.name} is listed twice.`, 'Keep one item; it can have several "targets".', at),
      );
  }
  const tooMany = `A package may have ${LIMITS.submodules} git libraries, and this has ${items.length}.`;
  const rest =
    items.length > LIMITS.submodules ? [invalid(tooMany, "List only those that it uses.", LIMITS.submodules)] : [];
  return { libraries, faults: [...firstFew(faults, (fault) => fault), ...rest] };
}

/** Whether an item means this library. It may be malformed, or only a name or an address, and is then fixed. */
export function isItemFor(item: unknown, library: Source & { name: string }): boolean {
  const { name, url, subdirectory = "" }: JsonObject = isObject(item) ? withUsualKeys(item) : { name: item, url: item };
  if (name === library.name) return true;
  const source = typeof url === "string" && url !== "" && { url, subdirectory: `${subdirectory}` };
  return source && sameAddress(source, library) && sameFolder(source, library);
}

/** The item for a library. Keys of the old one that we do not know stay. */
export function gitLibraryItem(library: GitDependency, old: unknown): JsonObject {
  const { name, url, selected, tag, subdirectory, headerOnly, includes, targets, cmakeOptions } = library;
  const [one, many] = [
    (list: string[]): string | undefined => (list.length === 1 ? list[0] : undefined),
    (list: string[]): string[] | undefined => (list.length > 1 ? list : undefined),
  ];
  return {
    ...(isObject(old) && withUsualKeys(old)),
    name,
    url,
    rev: selected,
    tag: tag || undefined,
    subdirectory: subdirectory || undefined,
    target: one(targets),
    targets: many(targets),
    header_only: headerOnly || undefined,
    include: one(includes),
    includes: many(includes),
    cmake_options: Object.keys(cmakeOptions).length > 0 ? cmakeOptions : undefined,
  };
}

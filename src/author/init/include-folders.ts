// The folders that users' #include lines start from.

import { PLAIN_PATH } from "../../core/formats/cmake-words";
import { stemOf } from "../../core/formats/release-history";
import { COMPILED_FILE, isNamedAfter } from "../../core/package/header-files";
import { folderOf, inFolder, nameOf } from "../../core/text/paths";
import type { Target } from "../../cpp/cmake/description";
import { packagePath } from "../../cpp/cmake/values";
import { includesShownIn, isSystemHeader } from "../../cpp/headers/includes";
import type { SourceTree } from "../../cpp/source-tree";
import { headersOf, isOwnFile, isUsersCode } from "./own-files";
import type { Sourced } from "./sourced";
import { placeOf } from "./target";

const INCLUDE_FOLDER = /(?:^|\/)(?:inc|includes?|public|api)$/i;
const SINGLE_HEADER_FOLDER = /^single[-_]?(?:include|header)$/i;
const SAMPLED_FILES = 60;
const MAX_FOLDERS = 8;

interface Evidence {
  tree: SourceTree;
  /** In lower case. */
  names: readonly string[];
  readme?: Sourced;
}

function isBelow(path: string, folder: string): boolean {
  return path.startsWith(inFolder(folder, ""));
}

/** The folders from which these #include lines find a header, the one that finds the most first. */
function foldersServing(lines: readonly string[], headers: readonly string[]): string[] {
  const byName = Map.groupBy(headers, nameOf);
  const folders = [...new Set(lines)]
    .filter((line) => !isSystemHeader(line))
    .flatMap((line) => {
      const namesakes = byName.get(nameOf(line))?.slice(0, 100) ?? [];
      return namesakes.flatMap((path) =>
        `/${path}`.endsWith(`/${line}`) ? path.slice(0, -line.length - 1) || "." : [],
      );
    });
  const counts = Map.groupBy(folders, (folder) => folder);
  return [...counts]
    .sort(([a, ofA], [b, ofB]) => ofB.length - ofA.length || a.length - b.length)
    .map(([folder]) => folder);
}

function statedFolders(targets: readonly Target[], headers: readonly string[]): Sourced[] {
  const settings = targets
    .flatMap(({ settings }) => settings)
    .filter(({ kind, isPrivate }) => kind === "includes" && !isPrivate);
  const folders = new Map<string, Sourced>();
  for (const setting of settings) {
    const value = packagePath(setting.value, "")?.replace(/^$/, ".");
    if (value && !folders.has(value)) folders.set(value, { value, source: placeOf(setting) });
  }
  return [...folders.values()].slice(0, 64).filter(({ value }) => headers.some((path) => isBelow(path, value)));
}

/** Libraries often make the folders of their sources public too. Those that are meant for users come first, or alone. */
function forUsers(stated: readonly Sourced[], documented: readonly string[]): Sourced[] {
  const named = stated.filter(({ value }) => INCLUDE_FOLDER.test(value));
  const used = documented.flatMap((folder) => stated.filter(({ value }) => value === folder));
  const chosen = [named, used.slice(0, 1), stated].find((folders) => folders.length > 0) ?? [];
  return chosen.filter(({ value }) => !chosen.some((other) => other.value !== "." && isBelow(value, other.value)));
}

function conventionalFolders(own: readonly string[], names: readonly string[]): string[] {
  const folders = [...new Set(own.flatMap((path) => /^(?:[^/]+\/){0,2}?(?:inc|includes?)(?=\/)/i.exec(path) ?? []))];
  const atRoot = folders.filter((folder) => !folder.includes("/"));
  const ofPackage = folders.filter((folder) => names.includes(folderOf(folder).toLowerCase()));
  return [atRoot, ofPackage, folders].find((found) => found.length > 0) ?? [];
}

/** `src` for `src/NAME/a.h` and for `src/NAME.h`; or else the shallowest folder with a header. */
function folderByName(own: readonly string[], names: readonly string[]): string | undefined {
  const stems = names.map(stemOf);
  const folders = own.flatMap((path) => {
    const steps = path.replace(/\.[^/]*$/, "").split("/");
    const at = steps.findIndex((step) => stems.includes(stemOf(step)));
    return at < 0 ? [] : [steps.slice(0, at).join("/")];
  });
  const depth = (folder: string): number => (folder ? folder.split("/").length : 0);
  const [shallowest] = (folders.length > 0 ? folders : own.map(folderOf)).sort((a, b) => depth(a) - depth(b));
  return shallowest?.replace(/^$/, ".");
}

function findFolders({ tree, names, readme }: Evidence, targets: readonly Target[]): Sourced[] {
  const headers = headersOf(tree);
  const own = headers.filter((path) => isOwnFile(path, names));
  const maintained = own.filter((path) => !SINGLE_HEADER_FOLDER.test(path.split("/")[0] ?? ""));
  const documented = foldersServing(includesShownIn(readme?.value ?? ""), maintained);
  const stated = statedFolders(targets, headers);
  const statedOwn = stated.filter(({ value }) => isOwnFile(`${value}/`, names) || value === ".");
  if (statedOwn.length > 0) return forUsers(statedOwn, documented);

  const conventional = conventionalFolders(own, names);
  if (conventional.length > 0) return conventional.map((value) => ({ value, source: "the folder's name" }));
  if (readme && documented[0]) return [{ value: documented[0], source: `the #include lines of ${readme.source}` }];
  const samples = tree.paths.filter((path) => isUsersCode(path) && COMPILED_FILE.test(path)).slice(0, SAMPLED_FILES);
  const lines = samples.flatMap((path) => includesShownIn(tree.read(path) ?? ""));
  // Examples may include optional parts, such as backends, more often than the header that has the library's name.
  const named = lines.filter((line) => names.some((name) => isNamedAfter(line, name)));
  const library = maintained.filter((path) => !isUsersCode(path));
  const [tested] = [named, lines].flatMap((some) => foldersServing(some, library));
  if (tested) return [{ value: tested, source: "the #include lines of its tests and examples" }];
  const value = folderByName(own, names);
  return value ? [{ value, source: "where its headers are" }] : [];
}

/** The main one first. Empty where the repository has no header. `targets` are the library and what it links. */
export function includeFolders(evidence: Evidence, targets: readonly Target[]): Sourced[] {
  return findFolders(evidence, targets)
    .filter(({ value }) => PLAIN_PATH.test(value))
    .slice(0, MAX_FOLDERS);
}

// Where the headers of a release without a manifest are, and whether its CMake has to run before they compile.

import { HEADER_FILE, isNamedAfter, withoutExtras } from "../../../core/package/header-files";
import { publicHeaders } from "../../../core/package/snapshot";
import { folderOf, nameOf } from "../../../core/text/paths";
import { LISTS_FILE } from "../../cmake/describe";
import { packagePath } from "../../cmake/values";
import { isSystemHeader, scanIncludes } from "../../headers/includes";
import { SourceTree } from "../../source-tree";
import { type Profile, profilePackage } from "../../usage/profile";
import type { BuildFiles } from "./build-files";

interface Layout {
  type: "header-only" | "library";
  includes: string[];
}

function isBelow(inner: string, outer: string): boolean {
  return inner !== outer && (outer === "." || inner.startsWith(`${outer}/`));
}

function foldersOfCMake({ libraries }: Profile): string[] {
  const settings = libraries.flatMap((library) => library.settings);
  return settings.flatMap(({ kind, isPrivate, value }) => {
    const folder = kind === "includes" && !isPrivate ? packagePath(value, "") : undefined;
    return folder === undefined ? [] : folder || ".";
  });
}

/** The first of these with headers: `include`, CMake's public folders, a nested `include`, the folder of `NAME.h`. */
function includeFolders(name: string, profile: Profile): string[] {
  const all = profile.tree.paths.filter((path) => HEADER_FILE.test(path));
  const own = withoutExtras(all, name).sort((a, b) => a.split("/").length - b.split("/").length);
  const nested = own.flatMap((path) => /^.*?\/include(?=\/)/.exec(path)?.[0] ?? []);
  const aboveNameMatch = own.flatMap((path) => {
    const steps = path.split("/");
    const at = steps.findIndex((step) => isNamedAfter(step, name));
    return at < 0 ? [] : steps.slice(0, at).join("/") || ".";
  });
  const hasHeaders = (folder: string): boolean => own.some((path) => isBelow(path, folder));
  const choices = [["include"], foldersOfCMake(profile), nested.slice(0, 1), aboveNameMatch.slice(0, 1)];
  const found = choices.map((folders) => [...new Set(folders)].filter(hasHeaders)).find(({ length }) => length > 0);
  // Of nested folders only the innermost counts, so that each header has one path.
  const innermost = found?.filter((one) => !found.some((other) => isBelow(other, one)));
  return innermost ?? [folderOf(own[0] ?? all[0] ?? "include/") || "."];
}

/** Here `contents` must have the headers as well as the CMake files. */
export function readLayout(id: string, { files, contents }: BuildFiles): Layout {
  const tree = new SourceTree(files, (path) => contents.get(path));
  const profile = profilePackage({ id, tree, declared: { type: "library", includes: [] } });
  const includes = includeFolders(nameOf(id), profile);
  const offered = publicHeaders({ commit: "", files }, includes);
  const texts = new Map(offered.map(({ file }) => [file.path, tree.read(file.path) ?? ""]));
  const names = new Set(tree.paths.map(nameOf));
  const absent = scanIncludes(texts, []).filter(({ path }) => !isSystemHeader(path) && !names.has(nameOf(path)));
  const isGenerated = (name: string): boolean =>
    profile.cmake.generated.has(name) || /export|config|version/i.test(name);
  const needsCMake = tree.has(LISTS_FILE) && absent.some(({ path }) => isGenerated(nameOf(path)));
  return { type: needsCMake ? "library" : "header-only", includes };
}

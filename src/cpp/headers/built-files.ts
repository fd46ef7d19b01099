// Which of a compiled package's files its build reads. One that is not built is no evidence of what the package needs.

import { COMPILED_FILE } from "../../core/package/header-files";
import { folderOf, inFolder, nameOf } from "../../core/text/paths";
import type { CMakeDescription } from "../cmake/description";
import { packagePath } from "../cmake/values";
import { holdsEverywhere, knowsAllLibraries } from "../usage/library-choice";
import type { Include } from "./includes";

/** False only for a source file that no target lists, where every target's sources are known. */
export function mayBeBuilt(cmake: CMakeDescription): (path: string) => boolean {
  const paths = [...new Set(cmake.targets.values())].flatMap(({ sources }) => sources.map(({ path }) => path));
  const listed = new Set(paths);
  const isComplete = knowsAllLibraries(cmake) && !listed.has(undefined);
  return (path) => !isComplete || !COMPILED_FILE.test(path) || listed.has(path);
}

/** The #include lines of the public headers, of the sources that a library always has, and of what those include. */
export function surelyCompiled(
  cmake: CMakeDescription,
  includes: readonly Include[],
  roots: readonly string[],
): Include[] {
  const byFile = Map.groupBy(includes, ({ file }) => file);
  const byName = Map.groupBy(byFile.keys(), nameOf);
  const isPublic = (file: string): boolean =>
    !COMPILED_FILE.test(file) && roots.some((root) => file.startsWith(inFolder(root, "")));
  const listed = cmake.libraries.flatMap(({ sources, when }) =>
    sources.flatMap((source) =>
      source.path && (source.when === when || holdsEverywhere(source)) && COMPILED_FILE.test(source.path)
        ? source.path
        : [],
    ),
  );
  const files = new Set([...[...byFile.keys()].filter(isPublic), ...listed]);
  for (const file of files)
    for (const { path, certain } of byFile.get(file) ?? []) {
      const beside = packagePath(path, folderOf(file));
      const sameName = certain ? (byName.get(nameOf(path))?.slice(0, 100) ?? []) : [];
      const found = sameName.find((one) => one === beside) ?? sameName.find((one) => `/${one}`.endsWith(`/${path}`));
      if (found) files.add(found);
    }
  return includes.filter(({ file }) => files.has(file));
}

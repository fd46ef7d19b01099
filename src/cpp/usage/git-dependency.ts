// How a git dependency is used where its declaration does not say.

import { addCommand } from "../../core/app/add-command";
import type { GitDependency } from "../../core/app/declarations";
import { fail } from "../../core/diagnostics/diagnostic";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import { folderOf, inFolder, nameOf } from "../../core/text/paths";
import { listSome, shellWord } from "../../core/text/text";
import { describeCMake, LISTS_FILE } from "../cmake/describe";
import type { SourceTree } from "../source-tree";
import { chooseLibrary, knowsAllLibraries, librariesForUsers } from "./library-choice";

export type GitUsage = Pick<GitDependency, "headerOnly" | "includes" | "targets">;

export function headerFolders(tree: SourceTree): string[] {
  return ["include", "single_include"].filter((folder) => tree.hasFolder(folder));
}

/** Empty where only CMake can tell. `locked` stays for as long as it may be one of its libraries. */
function detectTargets(dependency: GitDependency, tree: SourceTree, locked: readonly string[]): string[] {
  const { name, cmakeOptions, place } = dependency;
  const cmake = describeCMake(tree, cmakeOptions);
  const mayExist = (target: string): boolean => {
    const kind = cmake.target(target)?.kind;
    return kind ? kind !== "imported" : !knowsAllLibraries(cmake);
  };
  if (locked.length > 0 && locked.every(mayExist)) return [...locked];
  const { chosen, rivals } = chooseLibrary(cmake, name);
  const [first] = rivals;
  if (!first) return chosen ? [chosen] : [];
  const setting = place.file === MANIFEST_FILE ? `"target": "${first}"` : `target = "${first}"`;
  const hint = place.file
    ? `Choose one where it is declared, as in: ${setting}`
    : `Choose one, as in: ${addCommand({ ...dependency, targets: [first] })}`;
  return fail(
    "target-ambiguous",
    `${name} defines the libraries ${listSome([...new Set([...rivals, ...librariesForUsers(cmake)])], 20)}.`,
    hint,
    place,
  );
}

/** Some projects keep their CMake in a folder of its own, such as `build/cmake`. */
function projectFolders(tree: SourceTree): string[] {
  const isProject = (path: string): boolean =>
    nameOf(path) === LISTS_FILE &&
    !/test|example|contrib|bench/i.test(path) &&
    /^\s*project\s*\(/im.test(tree.read(path) ?? "");
  return tree.paths
    .filter(isProject)
    .map(folderOf)
    .sort((a, b) => a.length - b.length);
}

export function detectUsage(dependency: GitDependency, tree: SourceTree, lockedTargets: readonly string[]): GitUsage {
  const { name, headerOnly, includes, targets, subdirectory, place } = dependency;
  if (subdirectory && tree.paths.length === 0)
    fail("field-invalid", `${name} has no folder ${subdirectory}.`, "Correct its subdirectory.", place);
  const absent = headerOnly && includes.find((folder) => !tree.hasFolder(folder.replace(/^\.\/|\/$/g, "")));
  if (absent)
    fail("headers-missing", `${name} has no folder ${absent}.`, "Set include to the folder of its headers.", place);
  if (headerOnly) return dependency;
  if (tree.has(LISTS_FILE))
    return {
      headerOnly,
      includes,
      targets: targets.length > 0 ? targets : detectTargets(dependency, tree, lockedTargets),
    };
  const folders = headerFolders(tree);
  if (folders.length === 1) return { headerOnly: true, includes: folders, targets };
  const [project] = projectFolders(tree);
  const hint = project
    ? `It has a CMake project in a folder. Add --subdirectory ${shellWord(inFolder(subdirectory, project))}, or that key in its section.`
    : "Name the folder of its headers: --header-only --include DIR, or the same keys in its section.";
  return fail("headers-missing", `${name} has no ${LISTS_FILE}, and no one folder of headers.`, hint, place);
}

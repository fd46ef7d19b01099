import { listSome, shellWord } from "../../core/text/text";
import { quoted } from "../../cpp/cmake/quoting";
import { librariesForUsers } from "../../cpp/usage/library-choice";
import { targetOf } from "../../cpp/usage/target-names";
import { isDevDependency } from "../../project/manifests/project";
import type { FolderInUse } from "../../project/operations/vendor/in-use";
import { CMAKE_FILE } from "../../project/operations/vendor/record";
import type { LinkedPackage } from "../../project/packages/linking";
import type { Reconciled } from "../../project/reconcile/reconcile";
import { type Line, styled } from "./style";

// What to do with the packages that were just added.

function typed(...lines: string[]): Line[] {
  return lines.map((line) => styled("cyan", `  ${line}`));
}

/** `folder` is the one with `vix_deps.cmake`, from the project's root. */
export function includeCommand(folder: string): string {
  const path = `${folder}/${CMAKE_FILE}`;
  return `include(${/^[\w./+-]+$/.test(path) ? path : quoted(path)})`;
}

export function vendorLines(vendored: FolderInUse | undefined): Line[] {
  if (!vendored?.catchUp) return [];
  return ["", `The vendored packages in ${vendored.folder.shown} are out of date. Run:`, ...typed(vendored.catchUp)];
}

function programLines({ row, profile }: LinkedPackage, folder: string): Line[] {
  const program = [...profile.cmake.targets.values()].find(({ kind }) => kind === "executable");
  const what = `${row.id} is an executable, not a library: there is nothing to link.`;
  if (!program || !profile.isCompiled) return ["", `${what} Its sources are in .vix/deps.`];
  const build = `cmake --build build --target ${shellWord(program.name)}`;
  return [
    "",
    `${what} With ${includeCommand(folder)} in the top-level CMakeLists.txt, this builds it:`,
    ...typed(build),
  ];
}

function systemLines(installed: readonly LinkedPackage[]): Line[] {
  const needs = installed.flatMap(({ unmet }) =>
    unmet.filter(({ kind, certain }) => kind === "find_package" && certain),
  );
  const names = [...new Set(needs.map(({ name }) => name))].filter((name) => name !== "Threads");
  return names.length > 0 ? ["", `CMake has to find these on your system: ${listSome(names, 20)}`] : [];
}

/** Which of a git dependency's libraries it links, where there is more than one or only CMake can tell. */
function choiceLines({ row, profile }: LinkedPackage): Line[] {
  if (!profile.isCMakeOnly) return [];
  const own = (row.targets ?? []).map((name) => profile.cmake.target(name));
  const others = librariesForUsers(profile.cmake).filter((name) => !own.includes(profile.cmake.target(name)));
  if (own.length > 0 && others.length === 0) return [];
  const links = own.length > 0 ? `links ${row.targets?.join(", ")}` : "links the library that CMake finds in it";
  const rest = others.length > 0 ? ` It ${own.length > 0 ? "also " : ""}has ${listSome(others, 12)}.` : "";
  return ["", `${targetOf(row)} ${links}.${rest} To choose, run the same command with --target.`];
}

/** A package's install rules do not run, so an installed program would not find it, or would find the system's. */
function sharedLines({ row, profile }: LinkedPackage): Line[] {
  const shared = profile.isCompiled && profile.libraries.length === 1 && profile.libraries[0]?.linkage === "shared";
  if (!shared) return [];
  return [
    "",
    `${row.id} is a shared library. To install it with your program:`,
    ...typed(
      `install(TARGETS YOUR_TARGET \${VIX_SHARED_LIBRARIES})`,
      'set_target_properties(YOUR_TARGET PROPERTIES INSTALL_RPATH "$ORIGIN/../lib;@loader_path/../lib")',
    ),
  ];
}

function cmakeLines(folder: string, link: string): Line[] {
  return [
    "",
    "In the top-level CMakeLists.txt, after project():",
    ...typed(includeCommand(folder)),
    "After your target, in whichever file defines it:",
    ...typed(link),
  ];
}

function linkLines(
  { project }: Reconciled,
  libraries: readonly LinkedPackage[],
  folder: string,
  module?: string,
): Line[] {
  const targets = libraries.map(({ row }) => targetOf(row)).join(" ");
  if (libraries.length === 0) return [];
  if (libraries.every(({ row }) => isDevDependency(project, row.id))) {
    const link = `target_link_libraries(YOUR_TEST PRIVATE ${targets})`;
    if (!project.buildsFromApp) return cmakeLines(folder, link);
    const where = "`vix build` does not link it. In the CMakeLists.txt of your tests:";
    return ["", where, ...typed(includeCommand(`../${folder}`), link)];
  }
  if (project.buildsFromApp) {
    const where = module === undefined ? "vix.app links it" : `The module ${module} links it`;
    return ["", `${where}. Include its headers, and run:`, ...typed("vix build")];
  }
  return cmakeLines(folder, `target_link_libraries(YOUR_TARGET PRIVATE ${targets})`);
}

export function nextSteps(result: Reconciled, vendored: FolderInUse | undefined, module?: string): Line[] {
  const { installed, added, changes } = result;
  const named = added.flatMap((id) => installed.find(({ row }) => row.id === id) ?? []);
  const isVendored = vendored?.isIncluded && (vendored.withDev || named.every(({ isDev }) => !isDev));
  const folder = isVendored ? vendored.folder.fromRoot : ".vix";
  const programs = named.filter(({ profile }) => profile.type === "executable");
  return [
    ...systemLines(installed.filter(({ row }) => changes.some(({ id }) => id === row.id))),
    ...programs.flatMap((one) => programLines(one, folder)),
    ...named.flatMap(choiceLines),
    ...installed.filter(({ row }) => changes.some(({ id }) => id === row.id)).flatMap(sharedLines),
    ...linkLines(
      result,
      named.filter((one) => !programs.includes(one)),
      folder,
      module,
    ),
    ...vendorLines(vendored),
  ];
}

import type { GitDependency } from "../../core/app/declarations";
import { LISTS_FILE } from "../../core/cmake/describe";
import { type Command, parseCMake, type Statement } from "../../core/cmake/syntax";
import { fail } from "../../core/diagnostics/diagnostic";
import type { SourceTree } from "../../core/package/source-tree";
import { TARGET_NAME } from "../../core/package/target-names";
import { listSome } from "../../core/text/text";

// How a git dependency is used where its declaration does not say. The choice is the vix CLI's, as both write it down.

export type Usage = Pick<GitDependency, "headerOnly" | "includes" | "targets">;

export function headerFolders(tree: SourceTree): string[] {
  return ["include", "single_include"].filter((folder) => tree.hasFolder(folder));
}

function* commandsIn(statements: readonly Statement[]): Iterable<Command> {
  for (const { command, body } of statements.flat()) {
    yield command;
    yield* commandsIn(body);
  }
}

function libraryNames(lists: string, name: string): string[] {
  const commands = [...commandsIn(parseCMake(lists, LISTS_FILE).statements)];
  const names = commands.flatMap((command) => (command.name === "add_library" ? (command.args[0]?.text ?? []) : []));
  const hasComputedAlias = names.includes(name) && lists.toLowerCase().includes(`${name}::\${target}`.toLowerCase());
  const isForUsers = (target: string): boolean =>
    TARGET_NAME.test(target) && !/test|example|bench|^(docs?|(un)?install|package)$/i.test(target.replace(/.*::/, ""));
  return [...new Set([...names, ...(hasComputedAlias ? [`${name}::${name}`] : [])])].filter(isForUsers);
}

function chooseTarget(libraries: readonly string[], { name, place }: GitDependency): string[] {
  const own = name.toLowerCase();
  const tiers: ((target: string) => boolean)[] = [
    (target) => target === `${own}::${own}`,
    (target) => target === own,
    (target) => target.endsWith(`::${own}`),
    (target) => target.startsWith(`${own}::`),
    (target) => target.replace(/.*::/, "").includes(own),
    () => true,
  ];
  const matches = tiers.map((fits) => libraries.filter((target) => fits(target.toLowerCase())));
  const best = matches.find((targets) => targets.length > 0) ?? [];
  const namespaced = libraries.filter((target) => target.includes("::"));
  if (best.length <= 1) return best;
  if (namespaced.length === 1) return namespaced;
  const hint = `Choose one with --target, or in its section: target = "${best[0]}"`;
  return fail("target-ambiguous", `${name} defines the libraries ${listSome(libraries, 10)}.`, hint, place);
}

export function detectUsage(dependency: GitDependency, tree: SourceTree): Usage {
  const { name, headerOnly, includes, targets, subdirectory, place } = dependency;
  if (subdirectory && tree.paths.length === 0)
    fail("field-invalid", `${name} has no folder ${subdirectory}.`, "Correct its subdirectory.", place);
  const absent = headerOnly && includes.find((folder) => !tree.hasFolder(folder.replace(/^\.\/|\/$/g, "")));
  if (absent)
    fail("headers-missing", `${name} has no folder ${absent}.`, "Set include to the folder of its headers.", place);
  if (headerOnly) return dependency;
  if (tree.has(LISTS_FILE)) {
    const chosen =
      targets.length > 0 ? targets : chooseTarget(libraryNames(tree.read(LISTS_FILE) ?? "", name), dependency);
    return { headerOnly, includes, targets: chosen };
  }
  const folders = headerFolders(tree);
  if (folders.length === 1) return { headerOnly: true, includes: folders, targets };
  const hint = "Name the folder of its headers: --header-only --include DIR, or the same keys in its section.";
  return fail("headers-missing", `${name} has no ${LISTS_FILE}, and no one folder of headers.`, hint, place);
}

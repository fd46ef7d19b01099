import { targetOf } from "../core/package/target-names";
import { listSome, shellWord } from "../core/text";
import type { Wired } from "../project/needs/wiring";
import type { Reconciled } from "../project/reconcile";
import { type Line, styled } from "./style";

// What to do with the packages that were just added.

function typed(...lines: string[]): Line[] {
  return lines.map((line) => styled("cyan", `  ${line}`));
}

function programLines({ row, profile }: Wired): Line[] {
  const program = [...profile.cmake.targets.values()].find(({ kind }) => kind === "executable");
  const what = `${row.id} is an executable, not a library: there is nothing to link.`;
  if (!program || !profile.isCompiled) return ["", `${what} Its sources are in .vix/deps.`];
  const build = `cmake --build build --target ${shellWord(program.name)}`;
  return ["", `${what} With include(.vix/vix_deps.cmake) in CMakeLists.txt, this builds it:`, ...typed(build)];
}

function systemLines(installed: readonly Wired[]): Line[] {
  const needs = installed.flatMap(({ unmet }) =>
    unmet.filter(({ kind, certain }) => kind === "find_package" && certain),
  );
  const names = [...new Set(needs.map(({ name }) => name))].filter((name) => name !== "Threads");
  return names.length > 0 ? ["", `CMake has to find these on your system: ${listSome(names, 20)}`] : [];
}

export function nextSteps({ installed, added, changes }: Reconciled): Line[] {
  const named = added.flatMap((id) => installed.find(({ row }) => row.id === id) ?? []);
  const programs = named.filter(({ profile }) => profile.type === "executable");
  const targets = named.filter((one) => !programs.includes(one)).map(({ row }) => targetOf(row));
  const link = typed("include(.vix/vix_deps.cmake)", `target_link_libraries(YOUR_TARGET PRIVATE ${targets.join(" ")})`);
  return [
    ...systemLines(installed.filter(({ row }) => changes.some(({ id }) => id === row.id))),
    ...programs.flatMap(programLines),
    ...(targets.length > 0 ? ["", "In CMakeLists.txt:", ...link] : []),
  ];
}

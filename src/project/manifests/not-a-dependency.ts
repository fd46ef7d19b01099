import { fail } from "../../core/diagnostics/diagnostic";
import type { Spec } from "../../core/formats/id";
import { isGitRow, type LockRow, shownVersion } from "../../core/formats/lock";
import { parseRange, satisfies } from "../../core/formats/version";
import { closest, listSome } from "../../core/text/text";
import { declaringFiles, gitDeclarationsOf, type Project } from "./project";

/** Those with the typed name in any namespace, or else the one with the nearest id, or else those with the nearest name. */
function meantIds(typed: string, ids: readonly string[]): string[] {
  const nameOf = (id: string): string => id.replace(/.*\//, "").toLowerCase();
  const named = (name?: string): string[] => ids.filter((id) => nameOf(id) === name);
  const [same, near] = [named(nameOf(typed)), closest(typed, ids)];
  if (same.length > 0) return same;
  return near ? [near] : named(closest(nameOf(typed), ids.map(nameOf)));
}

export function notADependency(project: Project, id: string): never {
  const { locked, wants, gitRows } = project;
  const isLocked = locked.has(id) || gitRows.some((row) => row.id === id);
  if (!isLocked && declaringFiles(project, id).length > 0)
    fail("not-a-dependency", `The project lists ${id}, and has not locked it.`, "vix-publish install");
  const guesses = meantIds(id, [...new Set([...locked.keys(), ...[...wants, ...gitRows].map((one) => one.id)])]);
  if (locked.has(id))
    fail("not-a-dependency", `The project does not list ${id}; another package needs it.`, `vix-publish why ${id}`);
  const hint = guesses.length > 0 ? `Did you mean ${listSome(guesses)}?` : "vix-publish list --all";
  return fail("not-a-dependency", `The project does not depend on ${id}.`, hint);
}

/** Whether what was typed after the `@` fits a row. For a git dependency that is its tag, branch or commit. */
function fits(row: LockRow, typed: string): boolean {
  const range = parseRange(typed);
  if (!isGitRow(row)) return range !== undefined && satisfies(row.version ?? "", range);
  const names = [row.tag, row.requested];
  return names.includes(typed) || names.includes(`v${typed}`) || (typed.length >= 7 && row.commit.startsWith(typed));
}

/** Fails where a version was typed, and `row` is at another. `command` is what to run without it. */
export function requireRowAt(row: LockRow, { id, range }: Spec, command: string): void {
  if (range && !fits(row, range))
    fail("not-a-dependency", `The project has ${id} ${shownVersion(row)}, not ${range}.`, `For that one: ${command}`);
}

/** Fails where a version was typed that the project does not have. Naming a range as it is declared always fits. */
export function requireVersion(project: Project, spec: Spec, command: string): void {
  const { id, range } = spec;
  const declared = [
    ...project.wants.flatMap((want) => (want.id === id ? want.range : [])),
    ...gitDeclarationsOf(project, id).map(({ tag, selected }) => tag || selected || "HEAD"),
  ];
  if (!range || declared.includes(range)) return;
  const row = project.locked.get(id) ?? project.gitRows.find((one) => one.id === id);
  if (row) requireRowAt(row, spec, command);
  else if (declared.length > 0) {
    const message = `The project lists ${id}@${declared[0]}, not ${range}, and has not locked it.`;
    fail("not-a-dependency", message, `For that one: ${command}`);
  }
}

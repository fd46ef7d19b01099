// What an install, a build and `list` have to know about the project's patches.

import { type Diagnostic, warning } from "../../core/diagnostics/diagnostic";
import type { LockRow } from "../../core/formats/lock";
import { malformedPatches, patchItems, readPatches } from "../../core/formats/patches";
import { placeIn } from "../../core/json/json";
import { hashOf } from "../../core/text/hash";
import { call, listOf } from "../../cpp/cmake/quoting";
import { readDevDependencies } from "../manifests/dev-dependencies";
import type { Project } from "../manifests/project";
import type { Pinned } from "../store/prepared";
import { describeRow } from "../store/store";
import check from "./check-patches.cmake" with { type: "text" };
import { copyFolder, type EditableCopy, editableCopies, editCommand } from "./editable";
import { patchText } from "./parse";

/** The hash of a package's saved patch, whatever its line ends, or nothing if it has none. */
export function savedPatchHash({ manifest, files }: Project, id: string): string {
  const listed = readPatches(manifest).get(id);
  const bytes = listed && files.read(listed.file);
  return bytes ? hashOf(patchText(bytes).replaceAll("\r\n", "\n")) : "";
}

export function lockedRow({ lock }: Project, id: string): LockRow | undefined {
  return lock?.value.dependencies.find((row) => row.id === id);
}

export function otherVersionHint(locked: LockRow): string {
  return `Update the project to the copy's version, or move the edits to the project's: ${editCommand(locked)}`;
}

function copyWarning(project: Project, copy: EditableCopy, locked: LockRow | undefined): Diagnostic[] {
  const { id } = copy.row;
  const place = { file: copyFolder(project.root, copy.row) };
  const discard = `To set the copy aside: vix-publish patch ${id} --discard`;
  if (!locked)
    return [warning("patch-unused", `The project does not depend on ${id}, which is being edited.`, discard, place)];
  if (locked.commit !== copy.row.commit) {
    const message = `The project builds ${describeRow(locked)}, without the edits in your copy of ${describeRow(copy.row)}.`;
    return [warning("patch-unused", message, otherVersionHint(locked), place)];
  }
  if (savedPatchHash(project, id) === copy.patch) return [];
  const message = `The patch of ${id} has changed since your editable copy was made, and the project builds from the copy.`;
  return [warning("patch-unused", message, discard, place)];
}

/** If the lock lacks a dev dependency, nothing says which other packages the project has through that one. */
function locksEveryDevDependency({ manifest }: Project, rows: readonly LockRow[]): boolean {
  if (!manifest) return true;
  const { wants, libraries } = readDevDependencies(manifest);
  const ids = [...wants.map(({ id }) => id), ...libraries.map(({ name }) => name)];
  return ids.every((id) => rows.some((row) => row.id === id));
}

/** Of the patches and the editable copies that the build does not get. `rows` are those of the lock. */
export function unusedPatches(project: Project, rows: readonly LockRow[]): Diagnostic[] {
  const { manifest, files } = project;
  const rowOf = (id: string): LockRow | undefined => rows.find((row) => row.id === id);
  const isComplete = locksEveryDevDependency(project, rows);
  const unused = [...readPatches(manifest).values()].filter(({ id }) => isComplete && !rowOf(id));
  const copies = [...editableCopies(files).values()].filter(({ row }) => isComplete || rowOf(row.id));
  return [
    ...malformedPatches(manifest),
    ...unused.map(({ id, file, key }) => {
      const message = `The project does not depend on ${id}, so ${file} is not applied.`;
      const hint = `If the package has another id now, correct it here. To drop the patch: vix-publish patch ${id} --remove`;
      return warning("patch-unused", message, hint, manifest && placeIn(manifest, "patches", key));
    }),
    ...copies.flatMap((copy) => copyWarning(project, copy, rowOf(copy.row.id))),
  ];
}

/** CMake that stops a build whose patches are no longer the applied ones. A pull can also bring a project's first. */
export function patchCheck({ manifest }: Project, installed: readonly Pinned[]): string {
  const listed = patchItems(manifest).map(([key, value]) => hashOf(`${key}=${typeof value === "string" ? value : ""}`));
  const applied = installed.flatMap(({ patch }) => (patch ? [patch.file, patch.fileHashes.join()] : []));
  return `\n${check}${call("_vix_check_patches", listOf(listed.sort()), listOf(applied))}\n`;
}

/** The fields of `list --json`. */
export interface PatchStatus {
  patch?: string;
  editing?: string;
}

/** By id, for the packages that have a patch or an editable copy. */
export function patchStatuses({ root, manifest, files }: Project): Map<string, PatchStatus> {
  const statuses = new Map<string, PatchStatus>();
  for (const { id, file } of readPatches(manifest).values()) statuses.set(id, { patch: file });
  for (const [id, { row }] of editableCopies(files))
    statuses.set(id, { ...statuses.get(id), editing: copyFolder(root, row) });
  return statuses;
}

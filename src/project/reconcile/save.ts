// Writes what a command has changed in a project.

import { existsSync, lstatSync } from "node:fs";
import { join } from "node:path";
import { type Diagnostic, fail } from "../../core/diagnostics/diagnostic";
import { LOCK_FILE, type LockRow } from "../../core/formats/lock";
import { compareText } from "../../core/text/text";
import type { Context } from "../../io/context";
import { type FileWrite, ifWritable, readIfPresent, requireInside, writeAtomically } from "../../io/files/files";
import { setAside } from "../../io/files/set-aside";
import { generateCMake } from "../cmake/generate";
import { vixBuildCheck } from "../cmake/vix-build";
import { jsonBytes } from "../manifests/edit";
import type { Project } from "../manifests/project";
import type { ProjectFiles } from "../manifests/project-files";
import type { LinkedPackage } from "../packages/linking";
import { patchCheck, unusedPatches } from "../patches/status";
import { linkPackages } from "../store/links";
import { pinPackages } from "./pinned";
import { rememberProject } from "./store-users";

/** Which files are written: all, only the manifests and the lock, or none. */
export type Write = "all" | "lock" | "nothing";

export interface Saving {
  project: Project;
  installed: readonly LinkedPackage[];
  /** Rows that are in the lock, and are not installed. */
  leftOut?: readonly LockRow[];
  write: Write;
  /** The lock keeps its bytes. */
  isFrozen?: boolean;
  warnings: readonly Diagnostic[];
}

/** A file of the project's own that a command has written. */
export interface Written {
  file: string;
  created: boolean;
}

export class SavedMeanwhile extends Error {
  constructor(readonly file: string) {
    super(file);
  }
}

const CMAKE_FILE = ".vix/vix_deps.cmake";

function requireUnchanged({ files }: Project): void {
  const file = files.changedOnDisk();
  if (file) throw new SavedMeanwhile(file);
}

/** Git is told from inside the folder, so that the user's own .gitignore needs no edit. One that is there stays. */
function ignoreVixFolder(root: string): void {
  const content = "# Written by vix-publish. `vix-publish install` makes this folder again.\n*\n";
  const path = join(root, ".vix/.gitignore");
  if (!lstatSync(path, { throwIfNoEntry: false }))
    ifWritable(() => writeAtomically([{ path, content, derived: true }]));
}

function install(context: Context, { root, locked, gitRows }: Project, installed: readonly LinkedPackage[]): void {
  const cmake = join(root, CMAKE_FILE);
  const heading = readIfPresent(cmake, Number.POSITIVE_INFINITY)?.toString("utf8", 0, 400) ?? "generated";
  if (!/generated/i.test(heading))
    context.report.add(setAside(cmake, join(root, ".vix"), `${CMAKE_FILE} was written by hand.`));
  context.report.addAll(pinPackages(root, installed));
  context.report.addAll(linkPackages(root, installed, [...locked.values(), ...gitRows]));
  rememberProject(context, root, installed);
}

function editsToWrite({ root, edits }: ProjectFiles): FileWrite[] {
  for (const file of edits.keys()) requireInside(root, file);
  return Array.from(edits, ([file, content]) => ({ path: join(root, file), content }));
}

/** Writes the command's edits to the project's files, and neither locks nor installs. */
export function saveEdits(project: Project): void {
  const writes = editsToWrite(project.files).filter(({ path }) => path !== join(project.root, LOCK_FILE));
  writeAtomically(writes, () => {
    const file = project.files.changedOnDisk();
    if (file) fail("busy", "The file was saved meanwhile.", "Run the same command again.", { file });
  });
  ignoreVixFolder(project.root);
}

/** The project's files with these rows in the lock. A lock that has them already is not written. */
function withLockRows({ files, lock }: Project, dependencies: readonly LockRow[]): ProjectFiles {
  const bytes = jsonBytes(lock, { ...lock?.value, dependencies, lockVersion: 1 });
  return Bun.deepEquals(Buffer.from(bytes), files.read(LOCK_FILE)) ? files : files.with(LOCK_FILE, bytes);
}

function cmakeFile(context: Context, { project, installed, leftOut }: Saving, files: ProjectFiles): FileWrite {
  const checks = patchCheck(project, installed) + vixBuildCheck(context, project, installed);
  const content = generateCMake(installed, files.read(LOCK_FILE) ?? "", leftOut) + checks;
  return { path: join(project.root, CMAKE_FILE), content, derived: true };
}

/** Nothing is written before this, and here the files are staged first, so a failure leaves the project as it was. */
export function save(context: Context, saving: Saving): Written[] {
  const { project, installed, leftOut = [], write, isFrozen, warnings } = saving;
  requireUnchanged(project);
  const rows = [...installed.map(({ row }) => row), ...leftOut].sort((a, b) => compareText(a.id, b.id));
  context.report.addAll([...warnings, ...unusedPatches(project, rows)]);
  context.report.stopIfFailed();
  if (write === "nothing") return [];

  const { root } = project;
  const files = isFrozen ? project.files : withLockRows(project, rows);
  const writes = editsToWrite(files);
  const written = Array.from(files.edits.keys(), (file) => ({ file, created: !existsSync(join(root, file)) }));
  const installs = write === "all";
  if (installs) writes.push(cmakeFile(context, saving, files));
  writeAtomically(writes, () => {
    if (installs) install(context, project, installed);
    requireUnchanged(project);
  });
  if (installs) ignoreVixFolder(root);
  return written;
}

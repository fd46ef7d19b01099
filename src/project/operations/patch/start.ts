// `patch ID`: makes an editable copy, with the saved patch or with the edits of a copy of another version.

import { lstatSync, mkdirSync, utimesSync } from "node:fs";
import { dirname, join } from "node:path";
import { fail } from "../../../core/diagnostics/diagnostic";
import type { Spec } from "../../../core/formats/id";
import { LOCK_FILE, type LockRow, repoOf } from "../../../core/formats/lock";
import { readPatches } from "../../../core/formats/patches";
import { PLAIN } from "../../../core/package/file-modes";
import { foldersAbove } from "../../../core/text/paths";
import { listSome, shellWord } from "../../../core/text/text";
import type { Context } from "../../../io/context";
import { ifWritable } from "../../../io/files/files";
import { remove, rename, scratchPath, sweep } from "../../../io/files/scratch";
import { setAside } from "../../../io/files/set-aside";
import { notADependency } from "../../manifests/not-a-dependency";
import { declaringFiles, gitDeclarationsOf, type Project, projectFrom } from "../../manifests/project";
import { ProjectFiles } from "../../manifests/project-files";
import { type Applied, applyPatch, type PatchFile } from "../../patches/apply";
import {
  copyFolder,
  deleteOrSetAside,
  type EditableCopy,
  editableCopies,
  fingerprint,
  pendingRejects,
  withEditableCopy,
} from "../../patches/editable";
import { changesIn, listCopy } from "../../patches/edits";
import { diffWithGit } from "../../patches/git";
import type { Changes, PackageFiles } from "../../patches/package-files";
import { readPatchFile } from "../../patches/patched";
import { lockedRow, savedPatchHash } from "../../patches/status";
import { readMergingLock } from "../../reconcile/lock-merge";
import type { Sources } from "../../reconcile/reconcile";
import { lockedSuccessor } from "../../resolve/locked-graph";
import { RegistryVersions } from "../../resolve/registry-versions";
import { describeRow } from "../../store/store";
import { install } from "../install";
import { changeProject, loadOriginal, loadOriginalOf } from "./change-project";

async function publishedRow({ index, packages }: Sources, id: string, version: string): Promise<LockRow> {
  const pins = await new RegistryVersions(index, packages, new Map()).published(id);
  const hint = `Give one version, such as: ${listSome(pins.map((pin) => pin.version))}`;
  return (
    pins.find((pin) => pin.version === version) ??
    fail(
      "dependency-unavailable",
      `The registry has no ${id}@${version}.`,
      pins.length > 0 ? hint : `vix-publish search ${id}`,
    )
  );
}

async function gitRow({ gitRows }: Sources, project: Project, id: string, revision: string): Promise<LockRow> {
  const locked = lockedRow(project, id);
  const [declared] = gitDeclarationsOf(project, id);
  const url = declared?.url ?? (locked ? repoOf(locked) : notADependency(project, id));
  const tagged = /^[0-9a-f]{40}$/.test(revision) ? undefined : (await gitRows.refsOf(url)).tags.get(revision);
  if (!tagged && !/^[0-9a-f]{7,40}$/.test(revision))
    fail("tag-missing", `${id} has no tag ${revision}.`, "Give one of its tags, or a commit.");
  const commit = tagged ?? revision;
  return { id, source: "git", url, repo: url, commit, version: commit.slice(0, 12), ...(tagged && { tag: revision }) };
}

/** Without a version: that of the copy which is there, or else the locked one. */
async function chooseRow(
  sources: Sources,
  project: Project,
  { id, range }: Spec,
  old?: EditableCopy,
): Promise<LockRow> {
  const known = [old?.row, lockedRow(project, id)].flatMap((row) => row ?? []);
  if (!range) return known[0] ?? notADependency(project, id);
  const row = known.find(({ version, commit, tag }) => [version, commit, tag].includes(range));
  return row ?? (id.includes("/") ? publishedRow(sources, id, range) : gitRow(sources, project, id, range));
}

/** What the new copy starts with: the edits of the old one, or else the saved patch. */
async function startingPatch(
  context: Context,
  sources: Sources,
  project: Project,
  { id, old }: { id: string; old?: EditableCopy },
): Promise<PatchFile | undefined> {
  const listed = readPatches(project.manifest).get(id);
  if (!old) return listed && readPatchFile(project, listed);
  const [folder, original] = [copyFolder(project.root, old.row), await loadOriginalOf(sources, project, old)];
  const changes = changesIn(folder, (await listCopy(context, project.root, old, original)).files, original);
  return changes.size > 0 ? { id, file: folder, text: await diffWithGit(context, original, changes) } : undefined;
}

/** As with `patch`, the hunks that do not apply go into a `.rej` file beside the one that they are for. */
function rejectFiles({ rejects, changes }: Applied, original: PackageFiles): Changes {
  const needed = rejects.filter(({ isNeedless }) => !isNeedless);
  const isFile = (path: string): boolean => original.files.has(path) || changes.has(path);
  return new Map(
    Array.from(
      Map.groupBy(needed, ({ path }) => path),
      ([path, parts]) => {
        let name = `${foldersAbove(path).some(isFile) ? path.replaceAll("/", "_") : path}.rej`;
        while (isFile(name)) name += ".rej";
        return [name, { mode: PLAIN, bytes: Buffer.from(parts.map(({ text }) => text).join(""), "latin1") }];
      },
    ),
  );
}

/** It counts as an editable copy only once the project lists it. */
function writeCopy(context: Context, root: string, original: PackageFiles, changes: Changes): string {
  const folder = copyFolder(root, original.source.row);
  mkdirSync(dirname(folder), { recursive: true });
  sweep(dirname(folder), "all");
  const scratch = scratchPath(dirname(folder));
  try {
    original.copyTo(scratch, changes, "writable");
    if (lstatSync(folder, { throwIfNoEntry: false })) {
      if (Bun.deepEquals(fingerprint(folder), fingerprint(scratch))) remove(folder);
      else context.report.add(setAside(folder, join(root, ".vix"), `${folder} was left from an earlier edit.`));
    }
    rename(scratch, folder);
  } finally {
    remove(scratch);
  }
  return folder;
}

async function makeCopy(context: Context, sources: Sources, project: Project, row: LockRow): Promise<EditableCopy> {
  const old = editableCopies(project.files).get(row.id);
  const original = await loadOriginal(sources, project, row);
  const patch = await startingPatch(context, sources, project, { id: row.id, old });
  const applied = patch
    ? await applyPatch(context, original, patch)
    : { changes: new Map(), rejects: [], hasEffect: false };
  const rejects = rejectFiles(applied, original);
  const folder = writeCopy(context, project.root, original, new Map([...applied.changes, ...rejects]));
  return {
    row,
    submodules: original.source.submodules.map(({ path }) => path),
    patch: old?.patch ?? savedPatchHash(project, row.id),
    added: [...applied.changes.keys()].filter((path) => !original.files.has(path)),
    rejects: [...rejects.keys()],
    ...fingerprint(folder),
    // The edits that were moved here are saved nowhere.
    ...(old && patch && { files: "" }),
  };
}

export interface Started {
  folder: string;
  row: LockRow;
  isNew: boolean;
  /** Whether the project is at that version, and so builds from the copy. */
  isLocked: boolean;
}

export async function startEditing(context: Context, root: string, spec: Spec): Promise<Started> {
  const { id } = spec;
  const { project: before } = await readMergingLock(context, root);
  const mayBeUnlocked = !before.lock || declaringFiles(before, id).length > 0;
  if (!spec.range && !lockedRow(before, id) && mayBeUnlocked)
    await install(context, root, { frozen: false, noDev: false });

  const made: EditableCopy[] = [];
  try {
    const { old, copy, installed } = await changeProject(context, { root, id }, async (project, sources) => {
      const old = editableCopies(project.files).get(id);
      const successor = !old && lockedSuccessor(context, project, id);
      if (successor) {
        const meant = shellWord(spec.range ? `${successor}@${spec.range}` : successor);
        fail(
          "not-a-dependency",
          `${id} has moved to ${successor}, which is what is locked.`,
          `vix-publish patch ${meant}`,
        );
      }
      const row = await chooseRow(sources, project, spec, old);
      const copy = old?.row.commit === row.commit ? old : await makeCopy(context, sources, project, row);
      if (copy !== old) made.push(copy);
      return { old, copy, project: projectFrom(withEditableCopy(project.files, id, copy)) };
    });
    if (old && old !== copy)
      deleteOrSetAside(context, root, old, old, `Your edits were moved from the copy of ${describeRow(old.row)}.`);
    context.report.addAll(pendingRejects(root, copy));
    const folder = copyFolder(root, copy.row);
    const isLocked = installed.some(({ editable }) => editable === folder);
    // A build from a vendor folder watches the lock, and finds the copy when it configures again.
    if (isLocked && copy !== old) ifWritable(() => utimesSync(join(root, LOCK_FILE), new Date(), new Date()));
    return { folder, row: copy.row, isNew: copy !== old, isLocked };
  } catch (thrown) {
    // A new copy that the project does not list is one that nobody has been told of.
    const listed = editableCopies(new ProjectFiles(root)).get(id);
    for (const { row } of made) if (row.commit !== listed?.row.commit) remove(copyFolder(root, row));
    throw thrown;
  }
}

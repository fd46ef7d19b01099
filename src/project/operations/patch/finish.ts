// `patch ID --save`, `--discard` and `--remove`.

import { lstatSync, rmdirSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import {
  asFailure,
  attempt,
  type Diagnostic,
  error,
  Failure,
  fail,
  withLevel,
} from "../../../core/diagnostics/diagnostic";
import { MANIFEST_FILE } from "../../../core/formats/manifest";
import { defaultPatchFile, type ListedPatch, readPatches } from "../../../core/formats/patches";
import { isObject, placeIn } from "../../../core/json/json";
import { formatBytes, LIMITS } from "../../../core/limits";
import { LINK } from "../../../core/package/file-modes";
import { isSafePath } from "../../../core/text/safe-path";
import { closest, compareText, listSome, quote } from "../../../core/text/text";
import type { Context } from "../../../io/context";
import { ifWritable, isInside, writeAtomically } from "../../../io/files/files";
import { sweep } from "../../../io/files/scratch";
import { asidePath, keptWarning, move } from "../../../io/files/set-aside";
import { jsonBytes } from "../../manifests/edit";
import { declaringFiles, type Project, projectFrom } from "../../manifests/project";
import type { ProjectFiles } from "../../manifests/project-files";
import { applyPatch } from "../../patches/apply";
import {
  copyFolder,
  deleteOrSetAside,
  type EditableCopy,
  editableCopies,
  type Fingerprint,
  fingerprint,
  pendingRejects,
  withEditableCopy,
} from "../../patches/editable";
import { changesIn, listCopy } from "../../patches/edits";
import { diffWithGit } from "../../patches/git";
import { changedManifest } from "../../patches/manifest";
import { type Changes, leadsOut, type PackageFiles, sameFile } from "../../patches/package-files";
import { parsePatch, patchText } from "../../patches/parse";
import { lockedRow, otherVersionHint, savedPatchHash } from "../../patches/status";
import { readMergingLock } from "../../reconcile/lock-merge";
import type { Sources } from "../../reconcile/reconcile";
import { describeRow } from "../../store/store";
import { changeProject, loadOriginalOf } from "./change-project";

export interface Saved {
  /** `unchanged` where there was no patch and there is none. */
  status: "saved" | "removed" | "unchanged";
  file: string;
  files: { path: string; change: "added" | "changed" | "deleted" }[];
  leftOut: string[];
  /** Where a patch that was removed is kept. */
  aside?: string;
}

function requireCopy(project: Project, id: string): EditableCopy {
  const copies = editableCopies(project.files);
  const guess = closest(id, copies.keys());
  const isKnown = lockedRow(project, id) !== undefined || declaringFiles(project, id).length > 0;
  const start = isKnown ? `To start: vix-publish patch ${id}` : "vix-publish list --all";
  const hint = guess ? `Did you mean ${guess}?` : start;
  return copies.get(id) ?? fail("patch-missing", `${id} is not being edited.`, hint);
}

/** The project's files with `file` as the package's patch in vix.json, or with none. */
function withListing({ manifest, listsInLock }: Project, files: ProjectFiles, id: string, file?: string): ProjectFiles {
  const listed = readPatches(manifest).get(id);
  if (listed?.file === file) return files;
  const field = manifest?.value.patches ?? {};
  const patches = { ...(isObject(field) && field) };
  const wouldOverwrite = isObject(field) ? !listed && id in field : Object.keys(field).length > 0;
  if (manifest && wouldOverwrite) {
    const hint = `Move it to another key, and then run: vix-publish patch ${id} --save`;
    fail("field-invalid", "Listing the patch would overwrite what is here.", hint, placeIn(manifest, "patches", id));
  }
  if (file) patches[id] = file;
  else delete patches[listed?.key ?? id];
  // Where only the lock says what is wanted, an empty list would take that away.
  const rest = manifest?.value ?? (listsInLock ? {} : { deps: [] });
  const value = { ...rest, patches: Object.keys(patches).length > 0 ? patches : undefined };
  return files.with(MANIFEST_FILE, jsonBytes(manifest, value));
}

/** A patch's CRs are part of its content, and git would convert them under `core.autocrlf` or `text=auto`. */
function withCRsKept(files: ProjectFiles, file: string): ProjectFiles {
  const attributes = posix.join(posix.dirname(file), ".gitattributes");
  const rule = `/${posix.basename(file).replace(/[^\w.+-]+/g, "*")} -text`;
  const old = Buffer.from(files.read(attributes) ?? []).toString("latin1");
  if (old.split(/\r?\n/).includes(rule)) return files;
  return files.with(attributes, Buffer.from(`${old}${/[^\n]$/.test(old) ? "\n" : ""}${rule}\n`, "latin1"));
}

/** Fails for an edit that an install would refuse, while the fault can still be shown in the copy. */
function checkEdits(folder: string, original: PackageFiles, changes: Changes): void {
  for (const [path, file] of changes) {
    const place = { file: join(folder, path) };
    if (!isSafePath(path))
      fail("patch-invalid", `A patch cannot change a file named ${quote(path)}.`, "Undo that change.", place);
    if (file?.mode === LINK && leadsOut(path, file.bytes.toString()))
      fail("patch-invalid", "This link leads out of the package.", "Replace it with a copy, or delete it.", place);
  }
  const place = { file: join(folder, MANIFEST_FILE), remedy: "" };
  const fault =
    changes.has(MANIFEST_FILE) && changedManifest(original.source, changes.get(MANIFEST_FILE)?.bytes, place).fault;
  if (fault) throw new Failure([fault]);
}

/** The patch, once it has been read back and has given exactly these changes. It keeps the old one's description. */
async function verifiedPatch(
  context: Context,
  { original, changes }: { original: PackageFiles; changes: Changes },
  { file, old }: { file: string; old?: Uint8Array },
): Promise<Buffer> {
  const parsed = old && attempt(() => parsePatch(patchText(old), file, ""));
  const preamble = !parsed || parsed instanceof Failure ? "" : parsed.preamble;
  const bytes = Buffer.from(preamble + (await diffWithGit(context, original, changes)), "latin1");
  if (bytes.length > LIMITS.patchBytes) {
    const [largest] = [...changes].sort(([, a], [, b]) => (b?.bytes.length ?? 0) - (a?.bytes.length ?? 0));
    const message = `The patch would be larger than ${formatBytes(LIMITS.patchBytes)}.`;
    fail("limit-exceeded", message, `Change less. The largest file in it is ${largest?.[0]}.`);
  }
  const result = await applyPatch(context, original, { id: original.source.row.id, file, text: patchText(bytes) });
  const paths = [...new Set([...changes.keys(), ...result.changes.keys()])];
  const wrong = paths.filter(
    (path) => !result.changes.has(path) || !sameFile(changes.get(path), result.changes.get(path)),
  );
  if (wrong.length > 0 || result.rejects.length > 0)
    fail(
      "patch-invalid",
      `A patch would not reproduce ${listSome(wrong)}.`,
      "Undo that change, and please report this.",
    );
  return bytes;
}

/** Moves a patch that is no longer listed out of the project's files. It may never have been committed. */
function setPatchAside(root: string, { manifest }: Project, { file }: ListedPatch): string | undefined {
  const path = join(root, file);
  const isShared = [...readPatches(manifest).values()].some((other) => other.file === file);
  if (isShared || !isInside(root, file) || !lstatSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
  const aside = asidePath(join(root, ".vix"), posix.basename(file));
  move(path, aside);
  if (file.includes("/")) ifWritable(() => rmdirSync(dirname(path)));
  return aside;
}

function keepReplaced(root: string, file: string, content: Uint8Array): Diagnostic {
  const path = asidePath(join(root, ".vix"), posix.basename(file));
  writeAtomically([{ path, content }]);
  return keptWarning(`${file} had changed since the editable copy was made, and is replaced.`, path);
}

function describeChanges(original: PackageFiles, changes: Changes): Saved["files"] {
  const files = Array.from(changes, ([path, file]): Saved["files"][number] => {
    if (!file) return { path, change: "deleted" };
    return { path, change: original.files.has(path) ? "changed" : "added" };
  });
  return files.sort((a, b) => compareText(a.path, b.path));
}

interface SavePlan {
  project: Project;
  copy: EditableCopy;
  /** Of the copy as it was read. */
  read: Fingerprint;
  saved: Saved;
  listed?: ListedPatch;
  /** A saved patch with changes that the copy did not start from. */
  replaced?: Uint8Array;
}

async function planSave(context: Context, project: Project, sources: Sources, id: string): Promise<SavePlan> {
  const { root } = project;
  const copy = requireCopy(project, id);
  const rejects = pendingRejects(root, copy);
  if (rejects.length > 0) throw new Failure(withLevel("error", rejects));
  const [folder, original] = [copyFolder(root, copy.row), await loadOriginalOf(sources, project, copy)];
  const read = fingerprint(folder);
  const contents = await listCopy(context, root, copy, original);
  const changes = changesIn(folder, contents.files, original);
  checkEdits(folder, original, changes);

  const listed = readPatches(project.manifest).get(id);
  const file = listed?.file ?? defaultPatchFile(id);
  const old = project.files.read(file);
  const patch =
    changes.size > 0 ? await verifiedPatch(context, { original, changes }, { file, old: listed && old }) : undefined;
  // The same bytes are what a run that was killed has left.
  const isSame = old !== undefined && patch?.equals(old) === true;
  if (patch && old && !listed && !isSame)
    fail(
      "file-exists",
      `${MANIFEST_FILE} does not list this file, so it is not overwritten.`,
      "Move it, and save again.",
      { file },
    );

  // A run that was killed may have left a temporary file there.
  if (isInside(root, file)) ifWritable(() => sweep(dirname(join(root, file))));
  let files = patch ? project.files.with(file, patch) : project.files;
  if (patch?.includes("\r")) files = withCRsKept(files, file);
  files = withEditableCopy(withListing(project, files, id, patch && file), id);
  const withoutPatch = listed ? "removed" : "unchanged";
  const status = patch ? "saved" : withoutPatch;
  const saved: Saved = { status, file, files: describeChanges(original, changes), leftOut: contents.leftOut };
  const isStale = patch && listed && !isSame && savedPatchHash(project, id) !== copy.patch;
  return { project: projectFrom(files), copy, read, saved, listed, replaced: isStale ? old : undefined };
}

/** A verified patch can fail only on another version. It is not saved then, so the error cannot point into it. */
function withOtherVersionExplained(failure: Failure, project: Project, id: string): Failure {
  const [copy, locked] = [editableCopies(project.files).get(id), lockedRow(project, id)];
  const file = readPatches(project.manifest).get(id)?.file ?? defaultPatchFile(id);
  const hasFailed = failure.diagnostics.some((fault) => fault.code === "patch-failed" && fault.file === file);
  if (!hasFailed || !copy || !locked || copy.row.commit === locked.commit) return failure;
  const message = `The copy is of ${describeRow(copy.row)}, and its edits do not apply to the project's ${describeRow(locked)}.`;
  return new Failure([error("patch-failed", message, otherVersionHint(locked))]);
}

export async function savePatch(context: Context, root: string, id: string): Promise<Saved> {
  const plan = await changeProject(context, { root, id }, (before, sources) =>
    planSave(context, before, sources, id),
  ).catch(asFailure);
  if (plan instanceof Failure)
    throw withOtherVersionExplained(plan, (await readMergingLock(context, root)).project, id);
  const { project, copy, read, saved, listed, replaced } = plan;
  if (replaced) context.report.add(keepReplaced(root, saved.file, replaced));
  const { leftOut } = saved;
  const why =
    leftOut.length > 0
      ? `The patch leaves out ${listSome(leftOut)}, as a build's or an editor's, so the copy is not deleted.`
      : "The copy has commits or other work that a patch does not hold, so it is not deleted.";
  deleteOrSetAside(context, root, copy, { files: leftOut.length > 0 ? "" : read.files, git: copy.git }, why);
  return { ...saved, aside: listed && saved.status === "removed" ? setPatchAside(root, project, listed) : undefined };
}

export async function discardEdits(context: Context, root: string, id: string): Promise<void> {
  const { copy } = await changeProject(context, { root, id }, (before) => ({
    copy: requireCopy(before, id),
    project: projectFrom(withEditableCopy(before.files, id)),
  }));
  deleteOrSetAside(context, root, copy, copy, `The copy of ${id} was edited.`);
}

export async function removePatch(context: Context, root: string, id: string): Promise<Saved> {
  const { project, listed, copy } = await changeProject(context, { root, id }, (before) => {
    const patches = readPatches(before.manifest);
    const [guess, copy] = [closest(id, patches.keys()), editableCopies(before.files).get(id)];
    const hint = copy ? `To stop editing it: vix-publish patch ${id} --discard` : guess && `Did you mean ${guess}?`;
    const listed = patches.get(id) ?? fail("patch-missing", `${id} has no patch.`, hint ?? "vix-publish list --all");
    const files = withListing(before, before.files, id);
    return { listed, copy, project: projectFrom(copy ? withEditableCopy(files, id) : files) };
  });
  if (copy) deleteOrSetAside(context, root, copy, copy, `The copy of ${id} was edited.`);
  return { status: "removed", file: listed.file, files: [], leftOut: [], aside: setPatchAside(root, project, listed) };
}

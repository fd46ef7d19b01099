// Gives an install the files that the project has in place of a stored package's: its patched ones, or an editable copy.

import { join } from "node:path";
import { type Diagnostic, Failure, fail, withLevel } from "../../core/diagnostics/diagnostic";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import { type ListedPatch, readPatches } from "../../core/formats/patches";
import { isRegularFile } from "../../core/package/file-modes";
import type { TreeFile } from "../../core/package/snapshot";
import { hashOf } from "../../core/text/hash";
import type { Context } from "../../io/context";
import { isInside, readIfPresent } from "../../io/files/files";
import { temporaryFolder } from "../../io/files/temporary";
import { hashesInClones } from "../hash";
import type { Project } from "../manifests/project";
import type { OwnFiles, Pinned } from "../store/prepared";
import { profileOfOwnFiles, type StoredProfile } from "../store/reading/reader";
import { applyPatch, dropHint, explainRejects, type PatchFile } from "./apply";
import { copyFolder, type EditableCopy, editableCopies } from "./editable";
import { listCopy } from "./edits";
import { changedManifest } from "./manifest";
import { type Original, PackageFiles } from "./package-files";
import { patchText } from "./parse";
import { findPinned } from "./pin";

type Own = Pick<Pinned, "patch" | "editable" | "ownFiles"> & { profile: StoredProfile; warnings: Diagnostic[] };

/** The project reads it with its other files, so that a command starts again if it is saved meanwhile. */
export function readPatchFile({ files }: Project, { id, file }: ListedPatch): PatchFile & { bytes: Uint8Array } {
  if (!isInside(files.root, file))
    fail("patch-invalid", `A link leads the patch of ${id} out of the project.`, "Replace the link with a copy.", {
      file,
    });
  const hint = `Restore the file. ${dropHint(id)}`;
  const bytes = files.read(file) ?? fail("patch-invalid", `The patch of ${id} is missing.`, hint, { file });
  return { id, file, bytes, text: patchText(bytes) };
}

function manifestIn(folder: string, files: readonly TreeFile[]): Buffer | undefined {
  const isThere = files.some(({ path, mode }) => path === MANIFEST_FILE && isRegularFile(mode));
  return isThere ? readIfPresent(join(folder, MANIFEST_FILE)) : undefined;
}

/** They are made outside the project, which a command that fails must leave as it was, and last for this run. */
async function patchAfresh(context: Context, one: Original, patch: PatchFile): Promise<OwnFiles> {
  const original = new PackageFiles(one);
  const applied = await applyPatch(context, original, patch);
  if (applied.rejects.length > 0) throw new Failure(explainRejects(patch, one.row, applied));
  const { changes } = applied;
  const scratch = temporaryFolder();
  process.once("exit", () => scratch[Symbol.dispose]());
  const folder = join(scratch.path, "files");
  original.copyTo(folder, changes, "read-only");
  return { folder, files: original.listWith(changes) };
}

async function readPatched(context: Context, project: Project, one: Original, listed: ListedPatch): Promise<Own> {
  const patchFile = readPatchFile(project, listed);
  const contents = [one.package, ...one.submodules].map(({ contentId }) => contentId);
  const key = hashOf(JSON.stringify([patchFile.text, contents]));
  const patch = { file: listed.file, fileHashes: hashesInClones(patchFile.bytes), key };
  const ownFiles = findPinned(project.root, { ...one, patch }) ?? (await patchAfresh(context, one, patchFile));
  const place = { file: listed.file, remedy: dropHint(listed.id) };
  const { manifest, fault } = changedManifest(one, manifestIn(ownFiles.folder, ownFiles.files), place);
  if (fault) throw new Failure([fault]);
  return { patch, ownFiles, profile: await profileOfOwnFiles(context, one, ownFiles, manifest), warnings: [] };
}

async function readEditable(context: Context, { root }: Project, one: Original, copy: EditableCopy): Promise<Own> {
  const folder = copyFolder(root, copy.row);
  const { files } = await listCopy(context, root, copy, new PackageFiles(one));
  const place = { file: join(folder, MANIFEST_FILE), remedy: "" };
  const { manifest, fault } = changedManifest(one, manifestIn(folder, files), place);
  const ownFiles = { folder, files };
  const profile = await profileOfOwnFiles(context, one, ownFiles, manifest);
  return { editable: folder, ownFiles, profile, warnings: withLevel("warning", fault ? [fault] : []) };
}

/** A function that reads a package from the project's own files for it, if there are any. */
export function ownFilesReader(context: Context, project: Project): (one: Original) => Promise<Own> | undefined {
  const [patches, copies] = [readPatches(project.manifest), editableCopies(project.files)];
  return (one) => {
    const [listed, copy] = [patches.get(one.row.id), copies.get(one.row.id)];
    if (copy?.row.commit === one.row.commit) return readEditable(context, project, one, copy);
    return listed && readPatched(context, project, one, listed);
  };
}

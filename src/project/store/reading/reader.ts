// Reads a package's CMake and sources where that can be stopped.

import type { GitDependency } from "../../../core/app/declarations";
import type { Diagnostic } from "../../../core/diagnostics/diagnostic";
import { MANIFEST_FILE, readBuildManifest } from "../../../core/formats/manifest";
import type { Release } from "../../../core/rules/release";
import { CMakeDescription } from "../../../cpp/cmake/description";
import { SourceTree } from "../../../cpp/source-tree";
import type { GitUsage } from "../../../cpp/usage/git-dependency";
import type { ProfileWithNeeds } from "../../../cpp/usage/needs";
import type { ProfileInput } from "../../../cpp/usage/profile";
import type { Context } from "../../../io/context";
import { isolated } from "../../../io/isolation/isolated";
import type { OwnFiles, Pinned } from "../prepared";
import { describeRow } from "../store";
import { cachedResult } from "./cache";
import { type StoredFiles, storedTree } from "./stored-tree";
import type * as tasks from "./tasks";

export const projectReader = isolated<typeof tasks>("project");

export interface StoredProfile extends ProfileWithNeeds {
  /** What the package's own files show to be wrong with it. */
  warnings: Diagnostic[];
}

function subjectOf(name: string): string {
  return `the CMake and sources of ${name}`;
}

function withTree(data: tasks.ProfileData, tree: SourceTree): ProfileWithNeeds {
  return { ...data, tree, cmake: Object.assign(new CMakeDescription(), data.cmake) };
}

export async function profileOf(
  context: Context,
  files: StoredFiles & { stored: Pick<ProfileInput, "manifest"> },
): Promise<StoredProfile> {
  const subject = subjectOf(describeRow(files.row));
  // The manifest is one of the files.
  const data = await cachedResult(context, files, "profile", () =>
    projectReader.run(context, subject, "profileStored", files, files.stored.manifest),
  );
  return { ...withTree(data, storedTree(files)), warnings: data.warnings };
}

/** Of a package that the project has patched or is editing. The answer stays with those files, and out of the store. */
export async function profileOfOwnFiles(
  context: Context,
  { row, package: stored }: Pinned,
  own: OwnFiles,
  manifest: ProfileInput["manifest"],
): Promise<StoredProfile> {
  const files = { row, stored: { ...stored, folder: own.folder, files: own.files } };
  const key = JSON.stringify(row);
  if (own.reading?.key !== key) {
    const answer = await projectReader.run(context, subjectOf(describeRow(row)), "profileStored", files, manifest);
    own.reading = { key, answer, isNew: true };
  }
  const data = own.reading.answer as ReturnType<typeof tasks.profileStored>;
  return { ...withTree(data, storedTree(files)), warnings: data.warnings };
}

export async function profileOfRelease(
  context: Context,
  { id, version, snapshot }: Release,
  contents: ReadonlyMap<string, Uint8Array>,
): Promise<ProfileWithNeeds> {
  const input = { id, manifest: snapshot.manifest && readBuildManifest(snapshot.manifest, MANIFEST_FILE) };
  const subject = subjectOf(`${id}@${version}`);
  const data = await projectReader.run(context, subject, "profileContents", input, snapshot.files, contents);
  return withTree(data, new SourceTree(snapshot.files, (path) => contents.get(path)));
}

export function usageOf(context: Context, dependency: GitDependency, files: StoredFiles): Promise<GitUsage> {
  return cachedResult(context, files, ["usage", dependency], () =>
    projectReader.run(context, subjectOf(describeRow(files.row)), "usageOfGitDependency", dependency, files),
  );
}

// Reads a package's CMake and sources where that can be stopped.

import type { GitDependency } from "../../core/app/declarations";
import { CMakeDescription } from "../../core/cmake/description";
import { MANIFEST_FILE, readBuildManifest } from "../../core/formats/manifest";
import type { ProfileWithNeeds } from "../../core/package/needs";
import { SourceTree } from "../../core/package/source-tree";
import type { Release } from "../../core/rules/release";
import type { Context } from "../../io/context";
import { isolated } from "../../io/isolation/isolated";
import type { Usage } from "../git/library-choice";
import type { Package } from "../store/packages";
import { describeRow } from "../store/store";
import { type StoredFiles, storedTree } from "./stored-tree";
import type * as tasks from "./tasks";

export const projectReader = isolated<typeof tasks>("project");

function subjectOf(name: string): string {
  return `the CMake and sources of ${name}`;
}

function withTree(data: tasks.ProfileData, tree: SourceTree): ProfileWithNeeds {
  return { ...data, tree, cmake: Object.assign(new CMakeDescription(), data.cmake) };
}

export async function profileOf(context: Context, files: StoredFiles & { stored: Package }): Promise<ProfileWithNeeds> {
  const subject = subjectOf(describeRow(files.row));
  const data = await projectReader.run(context, subject, "profileStored", files, files.stored.manifest);
  return withTree(data, storedTree(files));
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

export function usageOf(context: Context, dependency: GitDependency, files: StoredFiles): Promise<Usage> {
  return projectReader.run(context, subjectOf(describeRow(files.row)), "usageOfGitDependency", dependency, files);
}

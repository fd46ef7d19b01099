// What the reader process does with a package's CMake and sources.

import type { GitDependency } from "../../../core/app/declarations";
import type { Diagnostic } from "../../../core/diagnostics/diagnostic";
import { isGitRow } from "../../../core/formats/lock";
import type { TreeFile } from "../../../core/package/snapshot";
import { LISTS_FILE } from "../../../cpp/cmake/describe";
import type { CMakeDescription } from "../../../cpp/cmake/description";
import { optionText } from "../../../cpp/cmake/quoting";
import { SourceTree } from "../../../cpp/source-tree";
import { detectUsage, type GitUsage, headerFolders } from "../../../cpp/usage/git-dependency";
import { type Need, needsOf } from "../../../cpp/usage/needs";
import { type Profile, type ProfileInput, profilePackage } from "../../../cpp/usage/profile";
import { checkProfile } from "../../../cpp/usage/profile-rules";
import { describeRow } from "../store";
import { type StoredFiles, storedTree } from "./stored-tree";

/** A profile without what cannot be sent between processes, or is only of use while the CMake is read. */
export interface ProfileData extends Omit<Profile, "tree" | "cmake"> {
  cmake: Partial<CMakeDescription>;
  needs: Need[];
}

function profileData(profile: Profile): ProfileData {
  const { tree: _tree, ...rest } = profile;
  const { logic: _logic, ...cmake } = profile.cmake;
  return { ...rest, cmake, needs: needsOf(profile) };
}

function profileInput(files: StoredFiles, manifest: ProfileInput["manifest"]): ProfileInput {
  const [{ row }, tree] = [files, storedTree(files)];
  if (!isGitRow(row)) return { id: row.id, tree, manifest };
  const declared = {
    type: row.header_only || !tree.has(LISTS_FILE) ? "header-only" : "library",
    includes: row.includes?.length ? row.includes : headerFolders(tree),
    cmake: { targets: row.targets },
  };
  const options = Object.entries(row.cmake_options ?? {}).map(([name, value]) => [name, optionText(value)]);
  return { id: row.id, tree, declared, options: Object.fromEntries(options) };
}

/** `warnings` are of what its own files show to be wrong with it. */
export function profileStored(
  files: StoredFiles,
  manifest: ProfileInput["manifest"],
): ProfileData & { warnings: Diagnostic[] } {
  const profile = profilePackage(profileInput(files, manifest));
  // A new tree, since the profile may have used up what one will read.
  const warnings = checkProfile({ ...profile, tree: storedTree(files) }, describeRow(files.row));
  return { ...profileData(profile), warnings };
}

export function profileContents(
  input: Pick<ProfileInput, "id" | "manifest">,
  files: readonly TreeFile[],
  contents: ReadonlyMap<string, Uint8Array>,
): ProfileData {
  return profileData(profilePackage({ ...input, tree: new SourceTree(files, (path) => contents.get(path)) }));
}

export function usageOfGitDependency(dependency: GitDependency, files: StoredFiles): GitUsage {
  return detectUsage(dependency, storedTree(files), files.row.targets ?? []);
}

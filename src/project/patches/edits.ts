// Reads what the user has done in an editable copy.

import { existsSync, lstatSync, readdirSync, type Stats } from "node:fs";
import { EXECUTABLE, LINK, PLAIN } from "../../core/package/file-modes";
import { checkPackageSize, type TreeFile } from "../../core/package/snapshot";
import { foldersAbove } from "../../core/text/paths";
import { anyOf } from "../../core/text/patterns";
import { decodeRaw, rawPath } from "../../core/text/raw-text";
import type { Context } from "../../io/context";
import { runGit } from "../../io/git/program";
import { PLATFORM } from "../../io/platform/platform";
import { copyFolder, type EditableCopy } from "./editable";
import { type Changes, type PackageFiles, readFileOrLink, sameFile } from "./package-files";

const TOOL_FOLDER = new RegExp(
  anyOf({
    buildAtTheTop: /^(build([-_.][^/]*)?|cmake-build-[^/]*|out)$/,
    ofEditors: /(^|\/)(\.vs|\.vscode|\.idea|\.cache)$/,
    ofBuildTools: /(^|\/)(\.vix|CMakeFiles|_deps|__pycache__)$/,
  }),
);
const BACKUP_FILE = /(~|\.(orig|rej|bak|tmp|sw[a-p])|(^|\/)(#[^/]*#|\.#[^/]*))$/;
const BUILT_FILE = new RegExp(
  anyOf({
    compiled: /\.(o|obj|o\.d|a|lib|so(\.\d+)*|dylib|dll|exe|pdb|gch|pch)$|(^|\/)a\.out$/,
    cmakeState: /(^|\/)(CMakeCache\.txt|CMakeUserPresets\.json|compile_commands\.json)$/,
    cmakeScript: /(^|\/)(cmake_install|CTestTestfile)\.cmake$/,
    ninja: /(^|\/)(build\.ninja|\.ninja_(log|deps))$/,
  }),
);

export interface CopyContents {
  /** Their blob ids are not known. */
  files: TreeFile[];
  /** New files and folders that look like a build's or an editor's. */
  leftOut: string[];
}

/** Windows has neither the executable bit nor, in the store, links. */
function modeOf(stat: Stats, original?: string): string {
  if (stat.isSymbolicLink()) return LINK;
  if (!PLATFORM.hasExecutableBit) return original ?? PLAIN;
  return stat.mode & 0o100 ? EXECUTABLE : PLAIN;
}

/** `wanted` are new files that belong to the package whatever they look like. */
function listFolder(folder: string, original: PackageFiles, wanted: readonly string[]): CopyContents {
  const known = new Set([...original.files.keys(), ...wanted].flatMap((path) => [path, ...foldersAbove(path)]));
  const contents: CopyContents = { files: [], leftOut: [] };
  const isConfigured = (path: string): boolean => existsSync(rawPath(folder, `${path}/CMakeCache.txt`));
  const visit = (prefix: string, isOutput: boolean): void => {
    for (const name of readdirSync(rawPath(folder, prefix), "buffer")
      .map((raw) => decodeRaw(Buffer.from(raw)))
      .sort()) {
      if (name === ".git" || (name === ".DS_Store" && !known.has(prefix + name))) continue;
      const path = prefix + name;
      const stat = lstatSync(rawPath(folder, path));
      const isStray = stat.isDirectory()
        ? TOOL_FOLDER.test(path) || isConfigured(path)
        : BACKUP_FILE.test(path) || BUILT_FILE.test(path) || (name === "Makefile" && isConfigured(""));
      const isSpecial = !stat.isDirectory() && !stat.isFile() && !stat.isSymbolicLink();
      if (isSpecial || (!known.has(path) && (isStray || isOutput))) contents.leftOut.push(path);
      else if (stat.isDirectory()) visit(`${path}/`, isOutput || isConfigured(path));
      else contents.files.push({ path, mode: modeOf(stat, original.files.get(path)?.mode), oid: "", size: stat.size });
    }
  };
  visit("", false);
  checkPackageSize(contents.files);
  return contents;
}

/** The package's files in the copy. One that would be left out counts once the user has given it to `git add`. */
export async function listCopy(
  context: Context,
  root: string,
  copy: EditableCopy,
  original: PackageFiles,
): Promise<CopyContents> {
  const folder = copyFolder(root, copy.row);
  const contents = listFolder(folder, original, copy.added);
  if (contents.leftOut.length === 0) return contents;
  const args = ["--git-dir=.git", "-c", "core.fsmonitor=", "ls-files", "-z"];
  const staged = decodeRaw((await runGit(context, args, { cwd: folder })).stdout).split("\0");
  return listFolder(folder, original, [...copy.added, ...staged]);
}

export function changesIn(folder: string, files: readonly TreeFile[], original: PackageFiles): Changes {
  const changes: Changes = new Map(Array.from(original.files.keys(), (path) => [path, undefined]));
  for (const { path, mode } of files) {
    const file = { mode, bytes: readFileOrLink(rawPath(folder, path)) };
    if (sameFile(file, original.read(path))) changes.delete(path);
    else changes.set(path, file);
  }
  return changes;
}

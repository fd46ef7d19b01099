import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fail } from "../core/diagnostics/diagnostic";
import { META_FILE } from "../core/formats/registry-meta";
import { compareText, shellWord } from "../core/text/text";
import { readIfPresent } from "../io/files/files";

/** A registry's files, by their path from its root, wherever they are kept. */
export interface RegistryFiles {
  read(path: string): Uint8Array | undefined;
  /** Everything below a folder, sorted. */
  list(folder: string): { path: string; regular: boolean }[];
}

/** Any other path is more likely a wrong one than the place for a new registry, whose files may not fit in there. */
function isUnused(path: string): boolean {
  if (!existsSync(path)) return true;
  return statSync(path).isDirectory() && readdirSync(path).every((name) => name === ".git");
}

export function filesInFolder(root: string): RegistryFiles {
  if (!existsSync(join(root, META_FILE))) {
    const create = `Give a registry's folder, or make one: vix-publish registry create ${shellWord(root)}`;
    fail(
      "registry-missing",
      `${root} has no ${META_FILE}.`,
      isUnused(root) ? create : "Give a registry's root folder.",
    );
  }
  const walk: RegistryFiles["list"] = (folder) =>
    readdirSync(join(root, folder), { withFileTypes: true }).flatMap((child) => {
      const path = `${folder}/${child.name}`;
      return child.isDirectory() ? walk(path) : { path, regular: child.isFile() };
    });
  return {
    read: (path) => readIfPresent(join(root, path)),
    list: (folder) => (existsSync(join(root, folder)) ? walk(folder).sort((a, b) => compareText(a.path, b.path)) : []),
  };
}

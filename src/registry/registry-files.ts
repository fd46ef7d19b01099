import { existsSync, readdirSync } from "node:fs";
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

export function filesInFolder(root: string): RegistryFiles {
  if (!existsSync(join(root, META_FILE))) {
    const hint = `Give a registry's folder, or make one: vix-publish registry create ${shellWord(root)}`;
    fail("registry-missing", `${root} has no ${META_FILE}.`, hint);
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

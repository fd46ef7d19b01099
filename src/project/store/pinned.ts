import { constants, cpSync, existsSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { flatId } from "../../core/id";
import type { LockRow } from "../../core/lock";
import { remove, rename, scratchPath } from "../../io/files/scratch";
import { linkFolder } from "../links";
import type { Stored } from "./store";
import type { Submodule } from "./submodules";

// `.vix/pinned` has each package under a name that carries its commit. A build then tells versions apart by their
// paths, and not by file times, which go backwards when an older version comes back.

export interface Pinned {
  row: LockRow;
  package: Stored;
  submodules: readonly Submodule[];
}

export function pinnedName({ row, submodules }: Pinned): string {
  const name = `${flatId(row.id)}-${row.commit.slice(0, 12)}`;
  return submodules.length > 0 ? `${name}+${submodules.length}` : name;
}

/** A real folder, since a header may reach into a submodule by a relative path. */
function assemble({ package: stored, submodules }: Pinned, folder: string, path: string): void {
  const scratch = scratchPath(folder);
  try {
    for (const part of [{ ...stored, path: "" }, ...submodules]) {
      const options = { recursive: true, verbatimSymlinks: true, mode: constants.COPYFILE_FICLONE };
      cpSync(part.folder, join(scratch, part.path), options);
    }
    rename(scratch, path);
  } finally {
    remove(scratch);
  }
}

/** Makes `.vix/pinned` hold these packages, and no others. */
export function pinPackages(root: string, packages: readonly Pinned[]): void {
  const folder = join(root, ".vix", "pinned");
  mkdirSync(folder, { recursive: true });
  for (const one of packages) {
    const path = join(folder, pinnedName(one));
    if (one.submodules.length === 0) linkFolder(one.package.folder, path);
    else if (!existsSync(path)) assemble(one, folder, path);
  }
  const wanted = new Set(packages.map(pinnedName));
  for (const name of readdirSync(folder)) {
    if (!wanted.has(name) && /-[0-9a-f]{12}(\+\d+)?$|^\.vix-tmp-/.test(name)) remove(join(folder, name));
  }
}

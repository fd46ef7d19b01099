import { constants, cpSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { flatId } from "../../core/formats/id";
import type { LockRow } from "../../core/formats/lock";
import { remove, rename, scratchPath, sweep } from "../../io/files/scratch";
import { isOurs, linkFolder, makeRoom } from "../links";
import { markCopy } from "./copies";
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
    markCopy(scratch);
    rename(scratch, path);
  } finally {
    remove(scratch);
  }
}

/** Makes `.vix/pinned` hold these packages, and no others. */
export function pinPackages(root: string, packages: readonly Pinned[]): Diagnostic[] {
  const folder = join(root, ".vix", "pinned");
  mkdirSync(folder, { recursive: true });
  sweep(folder, "all");
  const kept = packages.flatMap((one) => {
    const path = join(folder, pinnedName(one));
    if (one.submodules.length === 0) return linkFolder(one.package.folder, path);
    if (isOurs(path)) return [];
    const edited = makeRoom(path);
    assemble(one, folder, path);
    return edited;
  });
  const wanted = new Set(packages.map(pinnedName));
  const spare = readdirSync(folder).filter((name) => !wanted.has(name) && /^\w.*-\w+(\+\d+)?$/.test(name));
  return [...kept, ...spare.flatMap((name) => makeRoom(join(folder, name)))];
}

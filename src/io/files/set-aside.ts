import { chmodSync, cpSync, lstatSync, mkdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type Diagnostic, warning } from "../../core/diagnostics/diagnostic";
import { isSystemError, isWritableFolder } from "./files";
import { remove, rename } from "./scratch";

// What we did not make is never deleted. It is moved out of the way, and the user is told where.

/** A new name in the `set-aside` folder below `parent`. */
export function asidePath(parent: string, name: string): string {
  for (let time = Date.now(); ; time++) {
    const path = join(parent, "set-aside", `${name}-${time}`);
    if (!lstatSync(path, { throwIfNoEntry: false })) return path;
  }
}

export function keptWarning(what: string, aside: string): Diagnostic {
  return warning("set-aside", `${what} It is kept in ${aside}`, "Take what you need from there, and then delete it.");
}

/** Moves a file or folder, to another disk if need be. */
export function move(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  // A folder gets a new parent only if it can be written itself.
  const stat = lstatSync(from);
  if (stat.isDirectory() && !isWritableFolder(from)) chmodSync(from, stat.mode | 0o700);
  try {
    rename(from, to);
  } catch (thrown) {
    if (!isSystemError(thrown) || thrown.code !== "EXDEV") throw thrown;
    cpSync(from, to, { recursive: true, verbatimSymlinks: true });
    remove(from);
  }
}

/** `what` is a sentence on what was in the way. */
export function setAside(path: string, parent: string, what: string): Diagnostic {
  const aside = asidePath(parent, basename(path));
  move(path, aside);
  return keptWarning(what, aside);
}

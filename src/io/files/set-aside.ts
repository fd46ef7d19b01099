import { cpSync, mkdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type Diagnostic, warning } from "../../core/diagnostics/diagnostic";
import { isSystemError } from "./files";
import { remove, rename } from "./scratch";

// What we did not make is never deleted. It is moved out of the way, and the user is told where.

/** A new name in the `set-aside` folder below `parent`. */
export function asidePath(parent: string, name: string): string {
  return join(parent, "set-aside", `${name}-${Date.now()}`);
}

export function keptWarning(what: string, aside: string): Diagnostic {
  return warning("set-aside", `${what} It is kept in ${aside}`, "Take what you need from there, and then delete it.");
}

/** `what` is a sentence on what was in the way. */
export function setAside(path: string, parent: string, what: string): Diagnostic {
  const aside = asidePath(parent, basename(path));
  mkdirSync(dirname(aside), { recursive: true });
  try {
    rename(path, aside);
  } catch (thrown) {
    if (!isSystemError(thrown) || thrown.code !== "EXDEV") throw thrown;
    cpSync(path, aside, { recursive: true, verbatimSymlinks: true });
    remove(path);
  }
  return keptWarning(what, aside);
}

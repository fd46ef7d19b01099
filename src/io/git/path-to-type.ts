import { realpathSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { shellWord } from "../../core/text/text";

/** A path from a repository's root, as one word of a git command that the user types in `cwd`. */
export function pathToType(cwd: string, root: string, file: string): string {
  const path = relative(realpathSync(cwd), join(realpathSync(root), file)).replaceAll(sep, "/") || ".";
  return shellWord(path.replace(/^[-:]/, "./$&"));
}

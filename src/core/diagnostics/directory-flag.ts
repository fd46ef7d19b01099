// A suggested command without -C would work on whichever folder the shell is in.

import { shellWord } from "../text/text";
import { hasFlag, rewriteCommands } from "./hint-commands";

/** The hint says itself where its commands are to be typed. */
const NAMES_A_FOLDER = /(^|`|: )cd |(^|\. )In a (full )?clone /;

/** Both vix-publish and git take -C before their command. */
export function withDirectoryFlag(hint: string, directory: string): string {
  if (NAMES_A_FOLDER.test(hint)) return hint;
  return rewriteCommands(hint, ({ words }) => {
    const needsNoFolder = words[0] === "clone" || hasFlag(words, "-C", "--directory", "--help", "--global");
    return needsNoFolder ? undefined : ["-C", shellWord(directory), ...words];
  });
}

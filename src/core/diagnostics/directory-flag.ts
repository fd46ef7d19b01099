// A suggested command without -C would work on whichever folder the shell is in.

import { shellWord } from "../text/text";

/** A command starts the hint or a code span, or follows a colon or another command. Both programs take -C. */
const COMMAND = /(?<=^|`|: |&& )(vix-publish|git)( .*?)(?=`| &&| \| |$)/g;
const NEEDS_NO_FOLDER = / (-C|--directory|--help|--global|clone)( |$)/;
const SENTENCE = /\w\.$/;

export function withDirectoryFlag(hint: string, directory: string): string {
  if (/(^|`|: )cd /.test(hint)) return hint;
  return hint.replace(COMMAND, (command, program: string, rest: string) =>
    NEEDS_NO_FOLDER.test(rest) || SENTENCE.test(rest) ? command : `${program} -C ${shellWord(directory)}${rest}`,
  );
}

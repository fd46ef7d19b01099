// A suggested command has to work on the same folder and registry as the run that suggests it.

import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { hintingAt } from "../../core/diagnostics/registry-flag";
import { shellWord } from "../../core/text/text";

/** A command starts the hint or a code span, or follows a colon or another command. Both programs take -C. */
const COMMAND = /(?<=^|`|: |&& )(vix-publish|git)( .*?)(?=`| &&|$)/g;
const NEEDS_NO_FOLDER = / (-C|--directory|--help|--global|clone)( |$)/;
const SENTENCE = /\w\.$/;

function withDirectoryFlag(hint: string, directory: string): string {
  if (/(^|`|: )cd /.test(hint)) return hint;
  return hint.replace(COMMAND, (command, program: string, rest: string) =>
    NEEDS_NO_FOLDER.test(rest) || SENTENCE.test(rest) ? command : `${program} -C ${shellWord(directory)}${rest}`,
  );
}

/** Adds -C and --registry, as they were typed, to the commands in the hint. */
export function keepFlags(flags: { directory?: string; registry?: string }, diagnostic: Diagnostic): Diagnostic {
  const kept = hintingAt(flags.registry, diagnostic);
  return flags.directory ? { ...kept, hint: withDirectoryFlag(kept.hint, flags.directory) } : kept;
}

// Finds the commands in a hint, word by word as a shell would, so that a flag can be added without touching the rest.

import { anyOf } from "../text/patterns";

/** A command as it is printed. Its words keep their quotes. */
export interface HintCommand {
  program: "vix-publish" | "git";
  words: string[];
}

const WORD_PART = anyOf({ singleQuoted: /'[^']*'/, doubleQuoted: /"[^"]*"/, escaped: /\\./, plain: /[^\s'"\\`&|]/ });
const WORD = `(?:${WORD_PART})+`;
/** Such a word shows a sentence that merely starts with a program's name, as "git failed: …" does. */
const NOT_PROSE = String.raw`(?<!\w[.:])`;
const STARTS = anyOf({ hint: /^/, codeSpan: /`/, clause: /[:.] /, nextCommand: /&& / });
const ENDS = anyOf({ hint: /$/, codeSpan: /`/, nextCommand: / &&/, pipe: / \| / });
const COMMAND = `(?<=${STARTS})(vix-publish|git)((?: ${WORD}${NOT_PROSE})+)(?=${ENDS})`;
/** Someone's text, as `quote` shows it. It is matched only so that nothing inside it is taken for a command. */
const QUOTED_TEXT = /"(?:[^"\\]|\\.)*"/.source;

/** Replaces the words after the program's name in each command. Undefined leaves a command as it is. */
export function rewriteCommands(hint: string, rewrite: (command: HintCommand) => string[] | undefined): string {
  return hint.replace(new RegExp(`${QUOTED_TEXT}|${COMMAND}`, "g"), (text, program, rest) => {
    const words = program && rewrite({ program, words: rest.match(new RegExp(WORD, "g")) });
    return words ? [program, ...words].join(" ") : text;
  });
}

/** Where the flags end. What follows `--` is taken as it is. */
export function endOfFlags(words: readonly string[]): number {
  return words.includes("--") ? words.indexOf("--") : words.length;
}

export function hasFlag(words: readonly string[], ...flags: string[]): boolean {
  return words.slice(0, endOfFlags(words)).some((word) => flags.includes(word.replace(/=.*/s, "")));
}

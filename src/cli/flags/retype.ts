// Writes parts of a command line again, for a hint that corrects one word of it.

import type { ArgsDef } from "citty";
import type { Spec } from "../../core/formats/id";
import { shellWord } from "../../core/text/text";
import { flagsOf } from "../command";

export function specWord({ id, range }: Spec): string {
  return shellWord(range ? `${id}@${range}` : id);
}

/** Those of a command's own flags that were given. */
export function flagWords(definitions: ArgsDef, args: Readonly<Record<string, unknown>>): string[] {
  return flagsOf(definitions).flatMap(([name]) => {
    const value = args[name];
    if (typeof value === "string") return [`--${name}`, shellWord(value)];
    return value ? `--${name}` : [];
  });
}

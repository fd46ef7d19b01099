// A suggested command without --registry would go to another registry, perhaps the public one.

import { exactlyOneOf } from "../text/patterns";
import { shellWord } from "../text/text";
import type { Diagnostic } from "./diagnostic";
import { endOfFlags, type HintCommand, hasFlag, rewriteCommands } from "./hint-commands";

const USES_REGISTRY = exactlyOneOf({
  publishing: /release|yank|check|diff|VERSION|\d.*/,
  resolving: /add|install|update|remove|outdated|patch|vendor/,
  reading: /search|info|(registry )?sync/,
});

function usesRegistry({ program, words }: HintCommand): boolean {
  const [first = "", second] = words[0] === "-C" ? words.slice(2) : words;
  return program === "vix-publish" && USES_REGISTRY.test(first === "registry" ? `${first} ${second}` : first);
}

/** Adds the flag to each command in the text that consults a registry. */
export function withRegistryFlag(text: string, registry: string): string {
  return rewriteCommands(text, (command) => {
    const { words } = command;
    if (!usesRegistry(command) || hasFlag(words, "--registry", "--help")) return undefined;
    return words.toSpliced(endOfFlags(words), 0, "--registry", shellWord(registry));
  });
}

/** Without a registry, the diagnostic as it is. */
export function withRegistryInHint(registry: string | undefined, diagnostic: Diagnostic): Diagnostic {
  return registry ? { ...diagnostic, hint: withRegistryFlag(diagnostic.hint, registry) } : diagnostic;
}

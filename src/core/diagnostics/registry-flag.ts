// A suggested command without --registry would go to another registry, perhaps the public one.

import { anyOf } from "../text/patterns";
import { shellWord } from "../text/text";
import type { Diagnostic } from "./diagnostic";

const USES_REGISTRY = anyOf({
  publishing: /release|yank|check|diff|VERSION|\d/,
  resolving: /add|install|update|remove|outdated|patch|vendor/,
  reading: /search|info|(?:registry )?sync/,
});
/** A command ends with its code span, at the next command, or with its sentence. */
const COMMAND = new RegExp(`vix-publish (?:${USES_REGISTRY}).*?(?=\`| &&|\\. |\\.?$)`, "g");

/** Adds the flag to each command in the text that consults a registry. */
export function withRegistryFlag(text: string, registry: string): string {
  return text.replace(COMMAND, (command) =>
    / --(registry |help$)/.test(command) ? command : `${command} --registry ${shellWord(registry)}`,
  );
}

/** Without a registry, the diagnostic as it is. */
export function withRegistryInHint(registry: string | undefined, diagnostic: Diagnostic): Diagnostic {
  return registry ? { ...diagnostic, hint: withRegistryFlag(diagnostic.hint, registry) } : diagnostic;
}

// A suggested command has to work on the same folder and registry as the run that suggests it.

import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { withDirectoryFlag } from "../../core/diagnostics/directory-flag";
import { withRegistryInHint } from "../../core/diagnostics/registry-flag";

/** Adds -C and --registry, as they were typed, to the commands in the hint. */
export function keepFlags(flags: { directory?: string; registry?: string }, diagnostic: Diagnostic): Diagnostic {
  const kept = withRegistryInHint(flags.registry, diagnostic);
  return flags.directory ? { ...kept, hint: withDirectoryFlag(kept.hint, flags.directory) } : kept;
}

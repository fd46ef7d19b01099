// A suggested command has to act where the user's own did, and in the same way.

import { resolve } from "node:path";
import { asFailure, type Diagnostic, Failure } from "../core/diagnostics/diagnostic";
import { withDirectoryFlag } from "../core/diagnostics/directory-flag";
import { hasFlag, rewriteCommands } from "../core/diagnostics/hint-commands";
import { withRegistryFlag } from "../core/diagnostics/registry-flag";
import { shellWord } from "../core/text/text";
import type { Context, Log } from "../io/context";
import { registryName, type Settings } from "../io/settings";
import { type ReleaseFlags, suggestsRelease, withNotesFlag, withReleaseFlags } from "./release/suggested-release";

/** Those of the command's own flags that a suggested release keeps. */
interface OwnFlags {
  release?: ReleaseFlags;
  notes?: string;
}

/** `init` asks no registry, but binds the package to the one that it is given. */
function withRegistry(text: string, registry: string): string {
  const forInit = rewriteCommands(text, ({ program, words }) =>
    program === "vix-publish" && words[0] === "init" && !hasFlag(words, "--registry")
      ? [...words, "--registry", shellWord(registry)]
      : undefined,
  );
  return withRegistryFlag(forInit, registry);
}

/** The text, with this run's --registry, its -C and its own flags in each command that takes them. */
export function withFlags(
  { registry, registryFrom, cwd }: Settings,
  text: string,
  { release, notes }: OwnFlags = {},
): string {
  const forRegistry = registryFrom === "flag" ? withRegistry(text, registryName(registry)) : text;
  const flagged = release ? withReleaseFlags(forRegistry, release) : forRegistry;
  const inDirectory = cwd === resolve(".") ? flagged : withDirectoryFlag(flagged, cwd);
  // Last, so that the steps above never read the user's words as a part of the command.
  return notes && suggestsRelease(text) ? withNotesFlag(inDirectory, notes) : inDirectory;
}

/** Runs an author's command so that the commands which it suggests keep its flags. */
export async function keepingFlags<T>(
  context: Context,
  run: (context: Context) => Promise<T>,
  ownFlags?: OwnFlags,
): Promise<T> {
  const { settings, report, log } = context;
  const rewrite = (text: string): string => withFlags(settings, text, ownFlags);
  const complete = (one: Diagnostic): Diagnostic => ({ ...one, hint: rewrite(one.hint) });
  const completing: Log = {
    ...log,
    info: (message) => log.info(rewrite(message)),
    tell: (diagnostics) => log.tell(diagnostics.map(complete)),
  };
  try {
    return await run({ ...context, log: completing });
  } catch (thrown) {
    throw new Failure(asFailure(thrown).diagnostics.map(complete));
  } finally {
    for (const one of report.diagnostics) report.replace(one, complete(one));
  }
}

// Which registry a maintainer's command works on: its DIR, --registry, or the folder that it runs in.

import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { fail } from "../core/diagnostics/diagnostic";
import { META_FILE } from "../core/formats/registry-meta";
import { type Context, withSettings } from "../io/context";
import type { GitHubRegistry } from "../io/settings";
import { openCurrentIndex } from "./local/open";
import { remoteRegistry } from "./origin";
import { Registry } from "./registry";

/** The folder meant by a command's optional DIR: that one, --registry, the current one if a registry, or VIX_REGISTRY. */
export function namedFolder({ settings }: Context, directory: string | undefined): string | undefined {
  if (directory !== undefined) return resolve(settings.cwd, directory);
  if (settings.registryFrom !== "flag" && existsSync(join(settings.cwd, META_FILE))) return settings.cwd;
  return settings.registry.kind === "folder" ? settings.registry.path : undefined;
}

/** The registry meant by a command's optional DIR. Where that is no folder, it is the configured one, made current. */
export async function openNamedRegistry(context: Context, directory: string | undefined): Promise<Registry> {
  const folder = namedFolder(context, directory);
  if (folder) return Registry.inFolder(folder);
  return openCurrentIndex(context);
}

/**
 * The context for work on a registry's pull requests. In a clone of a registry they are those of its origin, so
 * that a maintainer who leaves out --registry does not act on the default one.
 */
export async function onGitHub(
  context: Context,
  directory?: string,
): Promise<{ context: Context; source: GitHubRegistry }> {
  const { settings } = context;
  const cwd = namedFolder(context, directory);
  const inClone = cwd !== undefined && settings.registryFrom === "default";
  const source = inClone ? await remoteRegistry(context, cwd) : settings.registry;
  if (source?.kind !== "github") {
    fail("usage", "Pull requests need a registry on GitHub, and this is only a folder.", "Add --registry OWNER/REPO.");
  }
  return { context: withSettings(context, { registry: source }), source };
}

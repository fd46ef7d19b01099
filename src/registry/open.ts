import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { fail } from "../core/diagnostic";
import { META_FILE } from "../core/registry-meta";
import { findOrigin } from "../io/checkout";
import { type Context, withSettings } from "../io/context";
import { type GitHubRegistry, registryName } from "../io/settings";
import { Registry } from "./registry";
import { openLocalIndex, sync } from "./sync";

/** A folder is at hand even under --offline. */
export function canSync({ settings }: Context): boolean {
  return !settings.offline || settings.registry.kind === "folder";
}

/** The local index as it is, synced only if there is none. */
export async function openIndex(context: Context): Promise<Registry> {
  const local = openLocalIndex(context);
  if (local) return local;
  if (!canSync(context))
    fail("offline", "There is no local index yet.", "Run `vix-publish registry sync` while online.");
  context.log.info(`Syncing ${registryName(context.settings.registry)}`);
  return (await sync(context)).registry;
}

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
  return canSync(context) ? (await sync(context)).registry : openIndex(context);
}

/**
 * The context for work on a registry's pull requests. In the checkout of a registry they are those of its origin, so
 * that a maintainer who leaves out --registry does not act on the default one.
 */
export async function onGitHub(
  context: Context,
  directory?: string,
): Promise<{ context: Context; source: GitHubRegistry }> {
  const { settings } = context;
  const cwd = namedFolder(context, directory);
  const inCheckout = cwd !== undefined && settings.registryFrom === "default";
  const origin = inCheckout ? await findOrigin(withSettings(context, { cwd })) : undefined;
  const fromOrigin = origin?.slug ? ({ kind: "github", slug: origin.slug, url: origin.url } as const) : undefined;
  const source = inCheckout ? fromOrigin : settings.registry;
  if (source?.kind !== "github") {
    fail("usage", "Pull requests need a registry on GitHub, and this is only a folder.", "Add --registry OWNER/REPO.");
  }
  return { context: withSettings(context, { registry: source }), source };
}

import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { fail } from "../core/diagnostic";
import { META_FILE } from "../core/registry-meta";
import type { Context } from "../io/context";
import { registryName } from "../io/settings";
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

/** The folder meant by a command's optional DIR: that one, else the current one if it is a registry, else --registry. */
export function namedFolder({ settings }: Context, directory: string | undefined): string | undefined {
  if (directory !== undefined) return resolve(settings.cwd, directory);
  if (existsSync(join(settings.cwd, META_FILE))) return settings.cwd;
  return settings.registry.kind === "folder" ? settings.registry.path : undefined;
}

/** The registry meant by a command's optional DIR. Where that is no folder, it is the configured one, made current. */
export async function openNamedRegistry(context: Context, directory: string | undefined): Promise<Registry> {
  const folder = namedFolder(context, directory);
  if (folder) return Registry.inFolder(folder);
  return canSync(context) ? (await sync(context)).registry : openIndex(context);
}

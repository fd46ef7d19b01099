import { basename, dirname, join } from "node:path";
import { hashOf } from "../../core/text/hash";
import { DEFAULT_REGISTRY, registryKey, type Settings } from "../../io/settings";

/** The local index of the registry. The default registry's is the folder that the vix CLI uses. */
export function indexFolder({ home, registry }: Settings): string {
  const name = registryKey(registry);
  if (name === DEFAULT_REGISTRY) return join(home, "registry", "index");
  const digest = hashOf(name).slice(0, 12);
  return join(home, "registries", `${basename(name).replace(/[^\w-]/g, "_")}-${digest}`, "index");
}

export function spareFolder(settings: Settings): string {
  return join(settings.home, "cache", "spare-index", basename(dirname(indexFolder(settings))));
}

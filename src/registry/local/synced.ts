import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { attempt, Failure } from "../../core/diagnostics/diagnostic";
import { readOrigin } from "../../io/git/checkout/origin";
import { type RegistrySource, readRegistry, type Settings } from "../../io/settings";

/** The registries that have a local index on this machine, other than the public one. */
export function syncedRegistries({ home }: Settings): RegistrySource[] {
  const folder = join(home, "registries");
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  return names.flatMap((name) => {
    const origin = readOrigin(join(folder, name, "index"));
    const source = origin && attempt(() => readRegistry(origin.url, folder));
    return source && !(source instanceof Failure) ? source : [];
  });
}

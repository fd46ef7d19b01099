import { attempt, Failure } from "../../core/diagnostics/diagnostic";
import { type Context, withSettings } from "../../io/context";
import { type RegistrySource, registryKey } from "../../io/settings";
import { openLocalIndex } from "../local/sync";
import { syncedRegistries } from "../local/synced";
import type { Registry } from "../registry";
import { boundMembers, type Chain, type Member, nextUpstream } from "./member";
import { RegistryView } from "./view";

/** The local index of a registry as it is, if there is one that can be read. */
export function localIndexOf(context: Context, source: RegistrySource): Registry | undefined {
  const local = attempt(() => openLocalIndex(withSettings(context, { registry: source })));
  return local instanceof Failure ? undefined : local;
}

export function syncedRegistryWith(context: Context, id: string): RegistrySource | undefined {
  return syncedRegistries(context.settings).find((source) => localIndexOf(context, source)?.entry(id));
}

/** The view of the local indexes as they are. It takes no network, and no lookup fails: see `knows`. */
export function openLocalView(context: Context): RegistryView {
  const indexes = new Map<string, Registry | undefined>();
  const asItIs = ({ failure, ...member }: Member): Member => {
    const { source } = member;
    const key = registryKey(source);
    if (!failure && !indexes.has(key)) indexes.set(key, localIndexOf(context, source));
    return { ...member, registry: failure ? undefined : indexes.get(key) };
  };
  const chain: Chain = [asItIs({ source: context.settings.registry })];
  for (let next = nextUpstream(chain); next; next = nextUpstream(chain)) chain.push(asItIs(next));
  const bound = new Map(boundMembers(context.settings.bindings).map(([namespace, one]) => [namespace, asItIs(one)]));
  return new RegistryView({ bound, chain }, (id) => syncedRegistryWith(context, id));
}

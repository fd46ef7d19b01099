import { asFailure, Failure, fail, orThrow, withLevel } from "../../core/diagnostics/diagnostic";
import { shellWord } from "../../core/text/text";
import { type Context, withSettings } from "../../io/context";
import { type RegistrySource, registryKey, registryName } from "../../io/settings";
import { nameToGive } from "../origin";
import type { Registry } from "../registry";
import { ViewAssembler } from "../view/assemble";
import { localIndexOf } from "../view/local-view";
import type { Member } from "../view/member";
import type { RegistryView } from "../view/view";
import { secondsSinceSync } from "./index-state";
import { indexFolder } from "./location";
import { openLocalIndex, sync } from "./sync";

/** A folder is at hand even under --offline. */
export function canSync({ settings }: Context): boolean {
  return !settings.offline || settings.registry.kind === "folder";
}

/** It names the registry, which may be an upstream, or one that the project binds. */
function syncCommand({ settings }: Context): string {
  const name = nameToGive(settings.registry);
  return `vix-publish registry sync${name ? ` --registry ${shellWord(name)}` : ""}`;
}

/** The local index as it is, synced only if there is none. */
export async function openIndex(context: Context): Promise<Registry> {
  const local = openLocalIndex(context);
  if (local) return local;
  if (!canSync(context))
    fail("offline", "There is no local index yet.", `Run \`${syncCommand(context)}\` while online.`);
  if (!context.log.live) context.log.info(`Syncing ${registryName(context.settings.registry)}`);
  return (await sync(context)).registry;
}

/** The index made current. A verdict never rests on an old copy, unless --offline asks for that. */
export async function openCurrentIndex(context: Context): Promise<Registry> {
  return canSync(context) ? (await sync(context)).registry : openIndex(context);
}

/** The index made current, or as it is under --offline or when the registry is out of reach. */
export async function openFreshIndex(context: Context): Promise<Registry> {
  if (!canSync(context)) return openIndex(context);
  const synced = await sync(context).catch(asFailure);
  if (!(synced instanceof Failure)) return synced.registry;
  const local = openLocalIndex(context);
  if (!local || synced.has("file-error")) throw synced;
  // Waiting does not fix anything else, such as a missing token.
  const later = synced.has("network", "rate-limited") ? `Run \`${syncCommand(context)}\` later.` : undefined;
  for (const fault of withLevel("warning", synced.diagnostics))
    context.report.add({ ...fault, hint: `The local index is used as it is. ${later ?? fault.hint}` });
  return local;
}

const DEFAULT_TTL_SECONDS = 24 * 3600;

function isDue({ settings }: Context, { meta }: Registry): boolean {
  return secondsSinceSync(indexFolder(settings)) > (meta.sync?.recommendedTtlSeconds ?? DEFAULT_TTL_SECONDS);
}

/** One registry, opened when first needed, and synced at most once in a run: on request, or once its TTL is over. */
class LazyRegistry {
  private opened?: Promise<Registry>;
  private isFresh = false;
  private found?: { local?: Registry };

  constructor(private readonly context: Context) {}

  /** The local index from before any sync. */
  get local(): Registry | undefined {
    this.found ??= { local: localIndexOf(this.context, this.context.settings.registry) };
    return this.found.local;
  }

  /** Whether a sync could still change it. */
  get mayBeStale(): boolean {
    return this.opened !== undefined && !this.isFresh && canSync(this.context);
  }

  open(): Promise<Registry> {
    if (this.opened) return this.opened;
    const { local } = this;
    if (local && isDue(this.context, local)) return this.fresh();
    this.isFresh = !local;
    this.opened = local ? Promise.resolve(local) : openIndex(this.context);
    return this.opened;
  }

  asItIs(): Promise<Registry> {
    return this.opened ?? (this.local ? Promise.resolve(this.local) : this.open());
  }

  fresh(): Promise<Registry> {
    if (!this.opened || !this.isFresh) this.opened = openFreshIndex(this.context);
    this.isFresh = true;
    return this.opened;
  }
}

/**
 * The default registry, its upstreams and the bound registries, as one view. Given ids, a method opens only the
 * registries that those need, and its view knows no others. One that cannot be read fails the lookups that go to it.
 */
export class LazyIndex {
  private readonly registries = new Map<string, LazyRegistry>();

  constructor(readonly context: Context) {}

  private lazy(source: RegistrySource): LazyRegistry {
    const lazy =
      this.registries.get(registryKey(source)) ?? new LazyRegistry(withSettings(this.context, { registry: source }));
    this.registries.set(registryKey(source), lazy);
    return lazy;
  }

  private assembler(open: (lazy: LazyRegistry, mustBeCurrent: boolean) => Promise<Registry>): ViewAssembler {
    return new ViewAssembler(this.context, {
      open: (source, mustBeCurrent) => open(this.lazy(source), mustBeCurrent),
      peek: (source) => this.lazy(source).local,
    });
  }

  open(ids?: readonly string[]): Promise<RegistryView> {
    return this.assembler((lazy, mustBeCurrent) => (mustBeCurrent ? lazy.fresh() : lazy.open())).view(ids);
  }

  /** One registry, which need not be among those of the view. */
  openMember(member: Member, mustBeCurrent: boolean): Promise<Member> {
    return this.assembler((lazy) => (mustBeCurrent ? lazy.fresh() : lazy.asItIs())).open(member);
  }

  /** The local indexes, however old they are. */
  asItIs(ids?: readonly string[]): Promise<RegistryView> {
    return this.assembler((lazy) => lazy.asItIs()).view(ids);
  }

  fresh(ids?: readonly string[]): Promise<RegistryView> {
    return this.assembler((lazy) => lazy.fresh()).view(ids);
  }

  /** By the policy of the package's own registry, so that none gains another's. */
  async allowsAnyHost(id: string): Promise<boolean> {
    const { registry, failure } = (await this.asItIs([id])).memberOf(id);
    return orThrow(failure ?? registry)?.urlPolicy.anyHost ?? false;
  }

  /** Runs `action`, and once more after a sync if it misses a package or version that may be newer than the index. */
  async retryIfStale<T>(action: () => Promise<T>): Promise<T> {
    const result = await action().catch(asFailure);
    const missed = result instanceof Failure && result.has("package-unknown", "dependency-unavailable");
    const stale = [...this.registries.values()].filter(({ mayBeStale }) => mayBeStale);
    if (!missed || stale.length === 0) return orThrow(result);
    await Promise.all(stale.map((lazy) => lazy.fresh().catch(asFailure)));
    return action();
  }
}

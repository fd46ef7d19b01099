// Opens the registries that some ids need, side by side, and makes a view of them.

import { asFailure, Failure } from "../../core/diagnostics/diagnostic";
import { splitId } from "../../core/formats/id";
import type { Context } from "../../io/context";
import type { RegistrySource } from "../../io/settings";
import type { Registry } from "../registry";
import { syncedRegistryWith } from "./local-view";
import { boundMembers, type Chain, type Member, nextUpstream, withRegistryNamed } from "./member";
import { RegistryView } from "./view";

/** Where the registries come from. `open` may be asked for one more than once. */
export interface Opener {
  /** `mustBeCurrent` says that a namespace is about to go past this registry, which may have gained it meanwhile. */
  open(source: RegistrySource, mustBeCurrent: boolean): Promise<Registry>;
  /** Its local index from before any sync, which tells what will probably be needed. */
  peek?(source: RegistrySource): Registry | undefined;
}

/** The namespaces that a registry leaves to its upstream. Undefined stands for all namespaces. */
function leftBy(registry: Registry, namespaces?: readonly string[]): string[] | undefined {
  return namespaces?.filter((namespace) => !registry.holds(namespace));
}

export class ViewAssembler {
  constructor(
    private readonly context: Context,
    private readonly opener: Opener,
  ) {}

  async open(member: Member, mustBeCurrent = false): Promise<Member> {
    if (member.registry || member.failure) return member;
    const registry = await this.opener.open(member.source, mustBeCurrent).catch(asFailure);
    if (!(registry instanceof Failure)) return { ...member, registry };
    const isAlone = !member.namedBy && this.context.settings.bindings.size === 0;
    return { ...member, failure: isAlone ? registry : new Failure(withRegistryNamed(member, registry.diagnostics)) };
  }

  /** Starts on the upstream that a registry's local index names, if that is needed, and says whether it did. */
  private startOnUpstream(member: Member, before: Member[], namespaces?: readonly string[]): boolean {
    const registry = member.registry || member.failure ? undefined : this.opener.peek?.(member.source);
    const next = nextUpstream([...before, { ...member, registry }]);
    if (!registry || !next || leftBy(registry, namespaces)?.length === 0) return false;
    this.chain(next, [...before, member], leftBy(registry, namespaces)).catch(() => {});
    return true;
  }

  /** A registry and its upstreams, opened as far as it takes to place the namespaces. */
  private async chain(member: Member, before: Member[], namespaces?: readonly string[]): Promise<Chain> {
    if (namespaces?.length === 0) return [member];
    const isPassed = this.startOnUpstream(member, before, namespaces);
    const opened = await this.open(member, isPassed && namespaces !== undefined);
    const next = nextUpstream([...before, opened]);
    if (!next || !opened.registry) return [opened];
    return [opened, ...(await this.chain(next, [...before, opened], leftBy(opened.registry, namespaces)))];
  }

  /** Without ids, every registry is opened. `first` is the default registry. */
  async view(
    ids?: readonly string[],
    first: Member = { source: this.context.settings.registry },
  ): Promise<RegistryView> {
    const { bindings } = this.context.settings;
    const namespaces = ids?.map((id) => splitId(id).namespace);
    const unbound = namespaces?.filter((namespace) => !bindings.has(namespace));
    const opening = boundMembers(bindings).map(async ([namespace, member]): Promise<[string, Member]> => {
      const isNeeded = namespaces?.includes(namespace) ?? true;
      return [namespace, isNeeded ? await this.open(member) : { ...member, unused: this.opener.peek?.(member.source) }];
    });
    const [chain, bound] = await Promise.all([this.chain(first, [], unbound), Promise.all(opening)]);
    return new RegistryView({ bound: new Map(bound), chain }, (id) => syncedRegistryWith(this.context, id));
  }
}

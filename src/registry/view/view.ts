import { orThrow } from "../../core/diagnostics/diagnostic";
import type { Catalog, Summary } from "../../core/entry/catalog";
import type { Entry, EntryDocument } from "../../core/entry/entry";
import { type Routes, route } from "../../core/entry/routing";
import { splitId } from "../../core/formats/id";
import type { NamespacePolicy, RegistryPolicy } from "../../core/formats/registry-meta";
import type { UrlPolicy } from "../../core/formats/repo-url";
import { type RegistrySource, registryKey, registryName } from "../../io/settings";
import { type Registry, sortById } from "../registry";
import { isSameRegistry, type Member } from "./member";

const GITHUB_ONLY: UrlPolicy = { anyHost: false, localPaths: false };

/**
 * Several registries as one catalog, in which each namespace belongs to exactly one. To look up an id in a registry that
 * could not be read fails, and names it. The policies are the default registry's.
 */
export class RegistryView implements Catalog {
  /** Each once, the default registry first. */
  readonly members: readonly Member[];
  readonly urlPolicy: UrlPolicy;
  readonly policy: RegistryPolicy;
  private readonly byKey = new Map<string, Member>();

  constructor(
    readonly routes: Routes<Member>,
    /** A registry that was synced on this machine and has an id. It serves only for hints. */
    readonly syncedWith: (id: string) => RegistrySource | undefined = () => undefined,
  ) {
    for (const member of [...routes.chain, ...routes.bound.values()]) {
      const known = this.byKey.get(registryKey(member.source));
      const isBetter = !known?.registry && !known?.failure && (member.registry ?? member.failure);
      if (!known || isBetter) this.byKey.set(registryKey(member.source), member);
    }
    this.members = [...this.byKey.values()];
    this.urlPolicy = routes.chain[0].registry?.urlPolicy ?? GITHUB_ONLY;
    this.policy = routes.chain[0].registry?.policy ?? {};
  }

  get hasSeveral(): boolean {
    return this.members.length > 1;
  }

  /** The registry that answers for an id. */
  memberOf(id: string): Member {
    const holds = ({ registry }: Member, namespace: string): boolean => registry?.holds(namespace) ?? true;
    const member = route(this.routes, splitId(id).namespace, holds);
    return this.byKey.get(registryKey(member.source)) ?? member;
  }

  registryOf(id: string): string {
    return registryName(this.memberOf(id).source);
  }

  /** Whether the id's registry was read, so that a missing entry means that it has none. */
  knows(id: string): boolean {
    return this.memberOf(id).registry !== undefined;
  }

  /** A bound registry that holds a namespace which is not bound, and so goes to another. */
  unboundHolder(namespace: string): Member | undefined {
    const { bound, chain } = this.routes;
    if (bound.has(namespace)) return undefined;
    const holds = (member: Member): boolean => (member.registry ?? member.unused)?.holds(namespace) ?? false;
    return [...bound.values()].find((member) => !chain.some((one) => isSameRegistry(one, member)) && holds(member));
  }

  private holderOf(id: string): Registry | undefined {
    const { registry, failure } = this.memberOf(id);
    return orThrow(failure ?? registry);
  }

  entry(id: string): Entry | undefined {
    return this.holderOf(id)?.entry(id);
  }

  /** Fails where the entry exists and is invalid. */
  document(id: string): EntryDocument | undefined {
    return this.holderOf(id)?.document(id);
  }

  /** Of the registries that were read. An entry whose namespace belongs to another registry is left out. */
  summaries(mentioning?: readonly string[]): readonly Summary[] {
    if (!this.hasSeveral) return this.members[0]?.registry?.summaries(mentioning) ?? [];
    return sortById(
      this.members.flatMap((member) =>
        (member.registry?.summaries(mentioning) ?? []).filter(({ id }) => this.memberOf(id) === member),
      ),
    );
  }

  namespacePolicy(namespace: string): NamespacePolicy {
    return this.routes.chain[0].registry?.namespacePolicy(namespace) ?? {};
  }
}

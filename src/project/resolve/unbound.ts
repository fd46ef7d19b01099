// A bound registry may hold more namespaces than the project binds. What its packages need of those must not be taken
// from the default registry, where anyone could have published under the same id.

import { Failure, fail } from "../../core/diagnostics/diagnostic";
import { misspelledBindings } from "../../core/formats/bindings";
import { splitId } from "../../core/formats/id";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import { isObject } from "../../core/json/json";
import { registryKey, registryName } from "../../io/settings";
import type { LazyIndex } from "../../registry/local/open";
import { bindingHint } from "../../registry/view/bindings";
import { boundMember, isPublicRegistry, isSameRegistry, type Member, nextUpstream } from "../../registry/view/member";
import { label, type Pin, type Requirement } from "../graph";
import type { Project } from "../manifests/project";

/** The first of a bound registry and its upstreams that holds a namespace, before the default or the public one. */
async function holderOf(
  index: LazyIndex,
  first: Member,
  namespace: string,
  isLocked: boolean,
): Promise<Member | undefined> {
  const chain: Member[] = [];
  const isDefault = ({ source }: Member): boolean =>
    registryKey(source) === registryKey(index.context.settings.registry);
  for (let next: Member | undefined = first; next; next = nextUpstream(chain)) {
    if (isDefault(next) || isPublicRegistry(next)) break;
    const member = await index.openMember(next, !isLocked);
    // A lock installs without its registries.
    if (member.failure && !isLocked) throw member.failure;
    if (member.registry?.holds(namespace)) return member;
    chain.push(member);
  }
  return undefined;
}

/** Fails where a package of a bound registry needs a namespace which that registry holds and the project does not bind. */
async function requireBindingsOf(
  index: LazyIndex,
  user: { name: string; namespace: string },
  needed: readonly { id: string }[],
  isLocked: (id: string) => boolean,
): Promise<void> {
  const { bindings } = index.context.settings;
  const own = user.namespace;
  const binding = bindings.get(own);
  if (!binding) return;
  for (const { id } of needed) {
    const { namespace } = splitId(id);
    const holder =
      !bindings.has(namespace) && (await holderOf(index, boundMember(own, binding), namespace, isLocked(id)));
    if (!holder || (await index.asItIs([id])).routes.chain.some((one) => isSameRegistry(one, holder))) continue;
    const message = `${user.name} needs ${id}. ${registryName(holder.source)} holds the namespace ${namespace}, which the project does not bind.`;
    fail("namespace-unbound", message, bindingHint(namespace, holder.source, binding.root), binding.place);
  }
}

export function requireBindings(
  index: LazyIndex,
  user: Pin,
  needed: readonly { id: string }[],
  isLocked: (id: string) => boolean = () => false,
): Promise<void> {
  return requireBindingsOf(index, { name: label(user), namespace: splitId(user.id).namespace }, needed, isLocked);
}

/** Fails before these are looked for in the default registry, if a typo in the key is all that sends them there. */
export function requireSpelledBindings({ manifest }: Project, needed: readonly { id: string }[]): void {
  const namespaces = needed.map(({ id }) => splitId(id).namespace);
  const typos = manifest ? misspelledBindings(manifest, namespaces) : [];
  if (typos.length > 0) throw new Failure(typos);
}

/** A project that is itself a package of a bound registry has to get what its users will. */
export async function requireOwnBindings(
  index: LazyIndex,
  { manifest, wants }: Project,
  locked: ReadonlyMap<string, unknown>,
): Promise<void> {
  const namespace = isObject(manifest?.value) ? manifest.value.namespace : undefined;
  if (typeof namespace === "string")
    await requireBindingsOf(index, { name: MANIFEST_FILE, namespace }, wants, (id) => locked.has(id));
}

/** The upstream of a bound registry that has what one of its packages needs, for when the default registry lacks it. */
export async function upstreamWith(index: LazyIndex, { id, by }: Requirement): Promise<Member | undefined> {
  const own = by ? splitId(by.pin.id).namespace : "";
  const { bindings } = index.context.settings;
  const binding = bindings.get(own);
  if (!binding || bindings.has(splitId(id).namespace)) return undefined;
  const chain: Member[] = [];
  for (let next: Member | undefined = boundMember(own, binding); next; next = nextUpstream(chain)) {
    const member = await index.openMember(next, false);
    if (member.registry?.entry(id)) return { ...member, root: binding.root };
    chain.push(member);
  }
  return undefined;
}

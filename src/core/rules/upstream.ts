// The rules that a registry's upstream bears on. All others are about the registry's own entries.

import { type Diagnostic, Failure, type Place, review } from "../diagnostics/diagnostic";
import { type Catalog, suggestId, summariesOfNamespace } from "../entry/catalog";
import type { EntryDocument } from "../entry/entry";
import { idOf, splitId } from "../formats/id";
import { META_FILE } from "../formats/registry-meta";
import { placeIn } from "../json/json";
import { listSome } from "../text/text";

export interface Upstream {
  name: string;
  catalog: Catalog | Failure;
}

/** What a run has read of the registries above one. */
export interface Upstreams {
  /** The one that answers for an id, unless the registry itself does. */
  of(id: string): Upstream | undefined;
  /** One to suggest to a registry that has none. */
  suggested?: string;
}

export const NO_UPSTREAMS: Upstreams = { of: () => undefined };

/** The upstreams once the registry has entries in these namespaces. */
export function holding(upstreams: Upstreams, namespaces: readonly string[]): Upstreams {
  return { ...upstreams, of: (id) => (namespaces.includes(splitId(id).namespace) ? undefined : upstreams.of(id)) };
}

/** An upstream that cannot be read neither accepts nor rejects the change. */
export function upstreamUnread(what: string, { message }: Failure, place: Place): Diagnostic {
  return review("unchecked", `${what} could not be checked. ${message}`, "The next run tries again.", place);
}

/** What to say of a dependency that the registry which answers for it does not have. */
export function explainAbsence(id: string, own: Catalog, upstreams: Upstreams): { message: string; hint: string } {
  const { namespace } = splitId(id);
  const upstream = upstreams.of(id);
  if (upstream && !(upstream.catalog instanceof Failure))
    return {
      message: `${id} is neither in the registry nor in ${upstream.name}.`,
      hint: suggestId(upstream.catalog, id),
    };
  const [message, guess] = [`${id} is not in the registry.`, suggestId(own, id)];
  const orGuess = guess.startsWith("vix-publish ") ? `To look for it: ${guess}` : guess;
  if (own.policy.upstream)
    return {
      message,
      hint: `The registry has the namespace ${namespace} itself, so its upstream is not asked. ${orGuess}`,
    };
  if (!upstreams.suggested || summariesOfNamespace(own, namespace).length > 0) return { message, hint: guess };
  const policy = `"policy": { "upstream": "${upstreams.suggested}" }`;
  return {
    message,
    hint: `To depend on another registry's packages, this one needs ${policy} in its ${META_FILE}. ${orGuess}`,
  };
}

/** A namespace that the registry holds never falls through, so its first package takes away all that was there. */
export function* checkHiddenNamespace(added: EntryDocument, upstreams: Upstreams): Iterable<Diagnostic> {
  const { namespace } = added.value;
  const upstream = upstreams.of(idOf(added.value));
  if (!upstream) return;
  const place = placeIn(added, "namespace");
  if (upstream.catalog instanceof Failure) {
    yield upstreamUnread(`Whether ${namespace} is a namespace of the upstream`, upstream.catalog, place);
    return;
  }
  const hidden = summariesOfNamespace(upstream.catalog, namespace).map(({ id }) => id);
  const message = `With a package in ${namespace}, the registry's users and packages no longer get that namespace from ${upstream.name}: ${listSome(hidden)}.`;
  if (hidden.length > 0)
    yield review("namespace-hidden", message, "Use another namespace, or wait for a maintainer to approve it.", place);
}

// Finds the entry that a release continues, also where its package has moved.

import { Failure, fail, orThrow } from "../../core/diagnostics/diagnostic";
import { entryOfRepo } from "../../core/entry/catalog";
import type { Entry } from "../../core/entry/entry";
import { splitId } from "../../core/formats/id";
import { sameRepo } from "../../core/formats/repo-url";
import { hasPublishedTag } from "../../core/rules/entry-tags";
import type { Refs } from "../../core/rules/evidence";
import type { Context } from "../../io/context";
import { askRefs, identify } from "../../registry/evidence/repository";
import type { Registry } from "../../registry/registry";

export interface Source {
  id: string;
  url: string;
  refs: Refs;
}

/** A fork has the history too, so the old address must lead here, or be gone. A maintainer has the last word. */
async function wasRenamed(context: Context, registry: Registry, entry: Entry, { url, refs }: Source): Promise<boolean> {
  const old = await askRefs(context, entry.repo.url, registry);
  if (old instanceof Failure) {
    if (!old.has("repo-not-public")) throw old;
    return hasPublishedTag(entry, refs);
  }
  if (old.redirectedTo) return sameRepo(old.redirectedTo, url);
  if (!hasPublishedTag(entry, refs) && old.head !== refs.head) return false;
  const [there, here] = (await Promise.all([identify(context, entry.repo.url), identify(context, url)])).map(orThrow);
  // With ids, the repository is known even after a newcomer has taken its old address.
  return here !== undefined && [there?.id, entry.repo.id].includes(here.id);
}

/** The entry that this repository has so far. An id belongs to its repository, so one of another is refused. */
export async function findPreviousEntry(
  context: Context,
  registry: Registry,
  source: Source,
): Promise<Entry | undefined> {
  const { id, url, refs } = source;
  const own = registry.document(id)?.value;
  if (own?.movedTo) {
    fail(
      "package-moved",
      `${id} has moved to ${own.movedTo}.`,
      'Set "namespace" and "name" in vix.json to the new id.',
    );
  }
  if (own) {
    if (sameRepo(own.repo.url, url) || (await wasRenamed(context, registry, own, source))) return own;
    const hint = 'Choose another "name" or "namespace" in vix.json, or publish from that repository.';
    fail("id-taken", `${id} belongs to ${own.repo.url}, and this is ${url}.`, hint);
  }
  const sameAddress = entryOfRepo(registry, url);
  if (sameAddress) return sameAddress;

  // The repository and the id changed together. Only entries that share a tag with it are worth a request.
  const { namespace, name } = splitId(id);
  const similar = registry
    .summaries()
    .filter(({ movedTo }) => !movedTo)
    .filter((other) => other.id.startsWith(`${namespace}/`) || other.id.endsWith(`/${name}`));
  for (const entry of similar.flatMap(
    (other) => (refs.tags.has(`v${other.version}`) && registry.entry(other.id)) || [],
  )) {
    if (hasPublishedTag(entry, refs) && (await wasRenamed(context, registry, entry, source))) return entry;
  }
  return undefined;
}

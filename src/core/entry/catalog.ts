// Questions about a whole registry, answered from summaries of its entries.

import { fail } from "../diagnostics/diagnostic";
import { idOf, parseId, splitId } from "../formats/id";
import type { NamespacePolicy, RegistryPolicy } from "../formats/registry-meta";
import { parseRepoUrl, type UrlPolicy } from "../formats/repo-url";
import { closest } from "../text/text";
import { type Entry, latestVersion } from "./entry";
import { type Extension, extensionsOf } from "./extensions";

/** The part of an entry that questions about the whole registry need. */
export interface Summary {
  id: string;
  repo: string;
  ownerId?: number;
  version: string;
  type: string;
  description: string;
  keywords: string[];
  deprecated?: true;
  movedTo?: string;
  extensions?: Extension[];
}

/** A registry as the rules see it. */
export interface Catalog {
  readonly urlPolicy: UrlPolicy;
  readonly policy: RegistryPolicy;
  /** Of every valid entry, sorted by id. For speed, those that lack one of some lower-case words may be left out. */
  summaries(mentioning?: readonly string[]): readonly Summary[];
  /** Undefined where the entry is absent or invalid. */
  entry(id: string): Entry | undefined;
  namespacePolicy(namespace: string): NamespacePolicy;
  /** Where it is made of several registries: the name of the one that answers for an id. */
  registryOf?(id: string): string;
}

export function movedTo(entry: Entry): string | undefined {
  return entry.movedTo ? parseId(entry.movedTo) : undefined;
}

export function summarize(entry: Entry): Summary {
  return {
    id: idOf(entry),
    repo: entry.repo.url,
    ownerId: entry.repo.ownerId,
    version: latestVersion(entry) ?? "",
    type: entry.type ?? "",
    description: entry.description,
    keywords: entry.keywords ?? [],
    deprecated: entry.deprecated || undefined,
    movedTo: movedTo(entry),
    extensions: extensionsOf(entry),
  };
}

/** The catalog as it would be with these entries in it. */
export function withEntries(base: Catalog, entries: readonly Entry[]): Catalog {
  const changed = new Map(entries.map((entry) => [idOf(entry), entry]));
  const changedSummaries = entries.map(summarize);
  let all: Summary[] | undefined;
  const merged = (mentioning?: readonly string[]): Summary[] => [
    ...base.summaries(mentioning).filter(({ id }) => !changed.has(id)),
    ...changedSummaries,
  ];
  return {
    urlPolicy: base.urlPolicy,
    policy: base.policy,
    summaries(mentioning) {
      if (mentioning) return merged(mentioning);
      all ??= merged();
      return all;
    },
    entry: (id) => changed.get(id) ?? base.entry(id),
    namespacePolicy: (namespace) => base.namespacePolicy(namespace),
    registryOf: base.registryOf?.bind(base),
  };
}

export function summariesOfNamespace(catalog: Catalog, namespace: string): Summary[] {
  return catalog.summaries([`${namespace}/`]).filter(({ id }) => id.startsWith(`${namespace}/`));
}

/** The current entries of a repository: one, in a registry that keeps its rules. */
export function summariesOfRepo(catalog: Catalog, url: string): Summary[] {
  const key = parseRepoUrl(url)?.key ?? url;
  const name = key.replace(/.*[\\/]/, "").toLowerCase();
  const isOfRepo = ({ repo }: Summary): boolean => repo.toLowerCase().includes(name) && parseRepoUrl(repo)?.key === key;
  return catalog.summaries([name]).filter((summary) => !summary.movedTo && isOfRepo(summary));
}

export function entryOfRepo(catalog: Catalog, url: string): Entry | undefined {
  const [found] = summariesOfRepo(catalog, url);
  return found && catalog.entry(found.id);
}

export function unknownPackage(catalog: Catalog, id: string): never {
  return fail("package-unknown", `${id} is not in the registry.`, suggestId(catalog, id));
}

/** The package that was probably meant by an id that the registry lacks. */
export function likelyId(catalog: Catalog, id: string): string | undefined {
  const ids = catalog.summaries().map((summary) => summary.id);
  const { name } = splitId(id);
  // A long namespace in common must not make two short names look alike.
  const alike = ids.filter((other) => closest(name, [splitId(other).name]));
  return closest(id, alike) ?? ids.find((other) => other.endsWith(`/${name}`));
}

/** A hint for an id that the registry lacks. */
export function suggestId(catalog: Catalog, id: string): string {
  const guess = likelyId(catalog, id);
  return guess ? `Did you mean ${guess}?` : `vix-publish search ${splitId(id).name}`;
}

/** The entry that an id stands for today, at the end of its moves. No move leads into another registry. */
export function followMoves(catalog: Catalog, id: string): Entry | undefined {
  let entry = catalog.entry(id);
  for (const seen = new Set([id]); entry; ) {
    const next = movedTo(entry);
    const isFollowed = next && !seen.has(next) && catalog.registryOf?.(next) === catalog.registryOf?.(id);
    const successor = isFollowed ? catalog.entry(next) : undefined;
    if (!successor) break;
    seen.add(idOf(successor));
    entry = successor;
  }
  return entry;
}

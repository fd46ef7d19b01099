// The data that the site's pages are made from, and the paths of those pages.

import { type Summary, summarize } from "../core/entry/catalog";
import { type Entry, latestVersion, versionBefore } from "../core/entry/entry";
import { dependenciesOf, type OtherDependencies } from "../core/entry/facts";
import { idOf, splitId } from "../core/formats/id";
import type { RegistryMeta } from "../core/formats/registry-meta";
import { DEFAULT_REGISTRY } from "../io/settings";

interface Release {
  version: string;
  commit: string;
}

/** The commits that a package's page is made from. */
export interface Releases {
  id: string;
  url: string;
  latest: Release;
  previous?: Release;
}

/** What a package's own files say, where its entry may not. */
export interface Facts {
  /** Absent without a manifest. */
  dependencies?: { id: string; range: string }[];
  /** Absent without a manifest. */
  others?: OtherDependencies;
  type?: string;
  /** Such as 20. */
  standard?: number;
  /** Qualified names, with spaces between them. */
  symbols: string;
}

/** The cached files that hold parts of a package's page. Its other cached files are images. */
export const PARTS = { readme: "readme.html", api: "api.html", changes: "changes.html" } as const;

/** What was read from a package's repository. */
export interface Source {
  facts: Facts;
  files: string[];
  read(file: string): Buffer;
}

/** What the lists show of a package. */
export interface Listing extends Summary {
  license?: string;
  releases: number;
  dependencies: string[];
  /** As an ISO date and time. */
  updatedAt?: string;
}

/** What every page may need to know of the whole registry. */
export interface Site {
  meta: RegistryMeta;
  /** The registry's repository on GitHub, as `owner/repo`. */
  slug?: string;
  /** Whether the registry itself answers for a namespace, and not its upstream. */
  holds(namespace: string): boolean;
  /** Sorted by id. */
  packages: Map<string, Listing>;
  namespaces: Map<string, Listing[]>;
  dependents: Map<string, string[]>;
  /** By id. Empty without --sources. */
  sources: Map<string, Source>;
}

/** Only times that name their zone count, since others would depend on the machine that builds the site. */
export function isoTime(text: string | undefined): string | undefined {
  const time = /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/.test(text ?? "") ? Date.parse(text ?? "") : Number.NaN;
  return Number.isNaN(time) ? undefined : new Date(time).toISOString();
}

export function listingOf(entry: Entry): Listing {
  const rows = Object.values(entry.versions);
  const times = [entry.api?.updatedAt, ...rows.map(({ publishedAt }) => publishedAt)].flatMap(
    (time) => (time && isoTime(time)) || [],
  );
  const dependencies = dependenciesOf(entry).map(({ id }) => id);
  return {
    ...summarize(entry),
    license: entry.license,
    releases: rows.length,
    dependencies,
    updatedAt: times.sort().at(-1),
  };
}

export function releasesOf(entry: Entry): Releases | undefined {
  const releaseOf = (version?: string): Release | undefined => {
    const commit = version && entry.versions[version]?.commit;
    return version && commit ? { version, commit } : undefined;
  };
  const latest = releaseOf(latestVersion(entry));
  return (
    latest && {
      id: idOf(entry),
      url: entry.repo.url,
      latest,
      previous: releaseOf(versionBefore(entry, latest.version)),
    }
  );
}

export function siteOf(
  { meta, slug, holds, sources }: Pick<Site, "meta" | "slug" | "holds" | "sources">,
  ofEntries: readonly Listing[],
): Site {
  const listings = ofEntries.map((listing) => {
    const declared = sources.get(listing.id)?.facts.dependencies;
    return declared ? { ...listing, dependencies: declared.map(({ id }) => id) } : listing;
  });
  const edges = listings.flatMap(({ id, dependencies }) => dependencies.map((on) => ({ id, on })));
  return {
    meta,
    slug,
    holds,
    sources,
    packages: new Map(listings.map((listing) => [listing.id, listing])),
    namespaces: Map.groupBy(listings, ({ id }) => splitId(id).namespace),
    dependents: new Map(
      Array.from(
        Map.groupBy(edges, ({ on }) => on),
        ([on, users]) => [on, users.map(({ id }) => id)],
      ),
    ),
  };
}

/** The value for `--registry` in the commands that a page shows. Undefined for the default registry. */
export function slugForCommands({ slug }: Site): string | undefined {
  return slug?.toLowerCase() === DEFAULT_REGISTRY ? undefined : slug;
}

// Addresses from the site's root. Ids are made of characters that need no escaping in either a path or an address.
export const packagePath = (id: string): string => `packages/${id}/`;
export const namespacePath = (namespace: string): string => `namespaces/${namespace}/`;
export const badgePath = (id: string): string => `badges/${id}.svg`;
export const FEED_PATH = "registry/index/all.min.json";
export const SYMBOLS_PATH = "symbols.json";

import { orThrow } from "../core/diagnostics/diagnostic";
import { entryPath } from "../core/formats/id";
import { compareText } from "../core/text/text";
import type { Context } from "../io/context";
import { type Registry, sortById } from "../registry/registry";
import icon from "./browser/icon.svg" with { type: "text" };
import readmeStyle from "./browser/readme.css" with { type: "text" };
import style from "./browser/site.css" with { type: "text" };
import {
  badgePath,
  FEED_PATH,
  listingOf,
  namespacePath,
  packagePath,
  type Releases,
  releasesOf,
  type Site,
  type Source,
  SYMBOLS_PATH,
  siteOf,
} from "./model";
import { OutputFolder } from "./output-folder";
import { badge } from "./pages/badge";
import { homePage, namespacePage } from "./pages/list-pages";
import { packagePage } from "./pages/package-page";

/** browser/site.ts as JavaScript. The build defines it. */
declare const BROWSER_SCRIPT: string;

/** The time is the newest in the index rather than the clock's, so that the same index gives the same bytes. */
function feedMeta({ meta, slug, packages }: Site): object {
  const times = Array.from(packages.values(), ({ updatedAt = "" }) => updatedAt);
  return {
    registryId: meta.id,
    specVersion: meta.specVersion,
    generatedAt: times.reduce((a, b) => (compareText(a, b) > 0 ? a : b), new Date(0).toISOString()),
    sourceRepo: slug ? `https://github.com/${slug}` : (meta.homepage ?? ""),
    indexFormat: meta.index.format,
    entryCount: packages.size,
  };
}

function sharedFiles(site: Site): Map<string, () => string> {
  const searchable = Array.from(site.packages.values(), ({ id, version, description, keywords, deprecated }) => ({
    id,
    version,
    description,
    keywords,
    deprecated,
  }));
  const symbols = (): string =>
    JSON.stringify(Object.fromEntries(Array.from(site.sources, ([id, { facts }]) => [id, facts.symbols])));
  return new Map([
    ["index.html", () => homePage(site)],
    ["search.json", () => JSON.stringify(searchable)],
    ["assets/site.css", () => style + readmeStyle],
    ["assets/site.js", () => BROWSER_SCRIPT],
    ["assets/icon.svg", () => icon],
    ...(site.sources.size > 0 ? [[SYMBOLS_PATH, symbols] as const] : []),
    [".nojekyll", () => ""],
    [FEED_PATH, () => `{"meta":${JSON.stringify(feedMeta(site))},"entries":[`],
    ...Array.from(
      site.namespaces,
      ([name, members]) => [`${namespacePath(name)}index.html`, () => namespacePage(site, name, members)] as const,
    ),
  ]);
}

interface BuildResult {
  packages: number;
  files: number;
  removed: number;
}

export interface SiteOptions {
  out: string;
  slug?: string;
  /** Given with --sources. */
  readSources?(packages: Releases[]): Promise<Map<string, Source>>;
}

/** The images of READMEs, by their path in the site. */
function imagesOf({ sources }: Site): Map<string, () => Buffer> {
  const images = new Map<string, () => Buffer>();
  for (const [id, { files, read }] of sources)
    for (const file of files) if (!file.endsWith(".html")) images.set(packagePath(id) + file, () => read(file));
  return images;
}

/** Entries are read twice, for the lists and then for their pages, so that they are never all in memory. */
export async function buildSite(
  { report }: Context,
  registry: Registry,
  { out, slug, readSources }: SiteOptions,
): Promise<BuildResult> {
  const listings = sortById(
    Array.from(
      registry.validEntries((fault) => report.add(fault)),
      ({ value }) => ({ ...listingOf(value), toRead: readSources && releasesOf(value) }),
    ),
  );
  const sources = (await readSources?.(listings.flatMap(({ toRead }) => toRead ?? []))) ?? new Map();
  report.stopIfFailed();
  const holds = (namespace: string): boolean => registry.holds(namespace);
  const site = siteOf({ meta: registry.meta, slug, holds, sources }, listings);
  const shared = new Map<string, () => string | Buffer>([...sharedFiles(site), ...imagesOf(site)]);
  const pageOf = (id: string): string => `${packagePath(id)}index.html`;
  const paths = [...shared.keys(), ...listings.flatMap(({ id }) => [pageOf(id), badgePath(id)])];
  const folder = new OutputFolder(out, paths);
  for (const [path, make] of shared) folder.write(path, make());
  let separator = "";
  for (const listing of listings) {
    const entry = orThrow(registry.load(entryPath(listing.id)))?.value;
    if (!entry) continue;
    folder.write(pageOf(listing.id), packagePage(site, entry));
    folder.write(badgePath(listing.id), badge(listing));
    folder.append(FEED_PATH, separator + JSON.stringify({ ...entry, latestVersion: listing.version }));
    separator = ",";
  }
  folder.append(FEED_PATH, "]}");
  return { packages: listings.length, files: paths.length, removed: folder.finish() };
}

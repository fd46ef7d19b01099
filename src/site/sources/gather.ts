// The sources of every package that the site may show: from the cache, or else from their repositories.

import pMap from "p-map";
import { asFailure, type Diagnostic, Failure, warning } from "../../core/diagnostics/diagnostic";
import { parseRepoUrl } from "../../core/formats/repo-url";
import { tagOf } from "../../core/formats/version";
import { count } from "../../core/text/text";
import { type Context, withTimeLimit } from "../../io/context";
import { progressOf } from "../../io/progress";
import { millisecondsOf, type TimeShare } from "../../io/time-share";
import { REPOSITORIES_AT_ONCE } from "../../registry/evidence/repository";
import type { Releases, Source } from "../model";
import type { Audience, SiteAccess } from "./audience";
import { type Cached, SiteCache } from "./cache";
import { askPublicTags } from "./public-tags";

/** Packages are parsed one at a time, so more would only use up their time limits while waiting. */
const AT_ONCE = 12;
const PER_PACKAGE: TimeShare = { timeouts: 4, leastSeconds: 60 };

const IF_PRIVATE = "If the site is only for people who may read private repositories, add --private.";

function withPackageTimeLimit(context: Context): Context {
  return withTimeLimit(context, millisecondsOf(context, PER_PACKAGE));
}

async function withoutSource({ id }: Releases, why: Failure, hint?: string): Promise<Cached> {
  const { leftOut } = await import("./read-package");
  return { warnings: [{ ...leftOut(id, "README or API", why), ...(hint && { hint }) }] };
}

/** No registry on the network can list a local path, so a folder that does is not a copy of a public one. */
function needsToBePublic({ url }: Releases, audience: Audience): boolean {
  return audience === "public" || (audience === "unknown" && parseRepoUrl(url)?.kind !== "local");
}

/** Why a package is not shown, unless anyone can read its repository now. The cache proves nothing about that. */
async function checkPublic(
  context: Context,
  cache: SiteCache,
  releases: Releases,
  audience: Audience,
): Promise<Cached | undefined> {
  const { url, latest, previous } = releases;
  const shown = previous ? [latest, previous] : [latest];
  const tags = shown.map(({ version }) => tagOf(version));
  const refs = await askPublicTags(withPackageTimeLimit(context), url, tags).catch(asFailure);
  if (!(refs instanceof Failure)) {
    // The address may have passed to another repository. Only a new fetch shows that this one has the commits.
    if (shown.some(({ version, commit }) => refs.tags.get(tagOf(version)) !== commit)) cache.discard(releases);
    return undefined;
  }
  if (!refs.has("repo-not-public")) return withoutSource(releases, refs);
  // A public repository's CI cache can be read by any pull request.
  cache.discard(releases);
  return withoutSource(releases, refs, audience === "unknown" ? IF_PRIVATE : undefined);
}

function notAskedOffline(packages: number): Diagnostic {
  const pages = count(packages, "page has", "pages have");
  const message = `${pages} no README or API, since --offline cannot tell whether a repository is still public.`;
  return warning("source-unread", message, `Build the site online. ${IF_PRIVATE}`);
}

/** The packages that get only their plain page, as they are not known to be public. */
async function findNotPublic(
  context: Context,
  cache: SiteCache,
  packages: readonly Releases[],
  audience: Audience,
): Promise<Map<Releases, Cached | undefined>> {
  const toAsk = packages.filter((releases) => needsToBePublic(releases, audience));
  if (toAsk.length === 0) return new Map();
  if (context.settings.offline) {
    context.report.add(notAskedOffline(toAsk.length));
    return new Map(toAsk.map((releases) => [releases, { warnings: [] }]));
  }
  const repositories = count(toAsk.length, "repository is", "repositories are");
  const advance = progressOf(context.log, `Checking that ${repositories} public`, toAsk.length);
  const askOne = async (releases: Releases): Promise<[Releases, Cached | undefined]> => [
    releases,
    await checkPublic(context, cache, releases, audience).finally(advance),
  ];
  return new Map(await pMap(toAsk, askOne, { concurrency: REPOSITORIES_AT_ONCE }));
}

async function fetchIntoCache(context: Context, cache: SiteCache, releases: Releases): Promise<Cached> {
  const { readPackage } = await import("./read-package");
  try {
    cache.of(releases).save(await readPackage(withPackageTimeLimit(context), releases));
    return cache.of(releases).load() ?? { warnings: [] };
  } catch (thrown) {
    return withoutSource(releases, asFailure(thrown));
  }
}

export async function gatherSources(
  context: Context,
  packages: readonly Releases[],
  { registry, audience }: SiteAccess,
): Promise<Map<string, Source>> {
  const cache = new SiteCache(context.settings, registry);
  cache.keepOnly(packages);
  const notPublic = await findNotPublic(context, cache, packages, audience);
  const found = new Map(packages.map((releases) => [releases, notPublic.get(releases) ?? cache.of(releases).load()]));
  const missing = packages.filter((releases) => !found.get(releases));
  if (missing.length > 0) {
    const advance = progressOf(
      context.log,
      `Reading ${count(missing.length, "repository", "repositories")}`,
      missing.length,
    );
    const fetchOne = async (releases: Releases): Promise<void> => {
      found.set(releases, await fetchIntoCache(context, cache, releases));
      advance();
    };
    await pMap(missing, fetchOne, { concurrency: AT_ONCE });
  }
  const sources = new Map<string, Source>();
  for (const [{ id }, cached] of found) {
    context.report.addAll(cached?.warnings ?? []);
    if (cached?.source) sources.set(id, cached.source);
  }
  return sources;
}

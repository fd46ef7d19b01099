// The sources of every package: from the cache, or else from their repositories.

import pMap from "p-map";
import { asFailure } from "../../core/diagnostics/diagnostic";
import { parseRepoUrl } from "../../core/formats/repo-url";
import { count } from "../../core/text/text";
import { type Context, withTimeLimit } from "../../io/context";
import { listGitHubRefs } from "../../io/git/smart-http";
import { progressOf } from "../../io/progress";
import { type GitHubRegistry, requireOnline } from "../../io/settings";
import { askHead } from "../../registry/local/head";
import type { Releases, Source } from "../model";
import { type Cached, CachedPackage } from "./cache";

/** Parsing takes turns on one thread, so more would only use up each other's time. */
const AT_ONCE = 12;
const TIMEOUTS_PER_PACKAGE = 4;
const LEAST_TIME_MS = 60_000;

/** Whether the site may show what is in a private repository. */
type AllowsPrivate = () => Promise<boolean>;

/** A folder may list anything. A registry on GitHub is asked, once, whether it is private itself. */
function privacyOf(context: Context, hosted?: GitHubRegistry): AllowsPrivate {
  let answer: Promise<boolean> | undefined;
  return async () => {
    answer ??= hosted && askHead(context, hosted).then(({ isPrivate }) => isPrivate === true);
    return answer ?? true;
  };
}

async function fetchIntoCache(context: Context, releases: Releases, allowsPrivate: AllowsPrivate): Promise<Cached> {
  const { leftOut, readPackage } = await import("./read-package");
  const timed = withTimeLimit(context, Math.max(context.settings.timeoutMs * TIMEOUTS_PER_PACKAGE, LEAST_TIME_MS));
  const cache = new CachedPackage(context.settings, releases);
  try {
    // Git would use the token unasked, and a public site must not show what only the token can read.
    if (parseRepoUrl(releases.url)?.kind === "github") {
      requireOnline(context.settings, `reach ${releases.url}`);
      await listGitHubRefs(timed, releases.url, { prefixes: ["HEAD"], allowsPrivate });
    }
    cache.save(await readPackage(timed, releases));
    return cache.load() ?? { warnings: [] };
  } catch (thrown) {
    return { warnings: [leftOut(releases.id, "README or API", asFailure(thrown))] };
  }
}

export async function gatherSources(
  context: Context,
  packages: readonly Releases[],
  hosted?: GitHubRegistry,
): Promise<Map<string, Source>> {
  const allowsPrivate = privacyOf(context, hosted);
  const found = new Map(packages.map((releases) => [releases, new CachedPackage(context.settings, releases).load()]));
  const missing = packages.filter((releases) => !found.get(releases));
  if (missing.length > 0) {
    const advance = progressOf(
      context.log,
      `Reading ${count(missing.length, "repository", "repositories")}`,
      missing.length,
    );
    const fetchOne = async (releases: Releases): Promise<void> => {
      found.set(releases, await fetchIntoCache(context, releases, allowsPrivate));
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

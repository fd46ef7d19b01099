import { type Assessment, assess, partlyParsed } from "../api/compare/bump";
import { compareSurfaces } from "../api/compare/compare";
import { bothExclusions, withExclusions } from "../api/parse/exclusions";
import { readSources } from "../api/parse/read";
import { parseSurface, partialHeaders } from "../api/parse/surface";
import { asFailure, Failure, warning } from "../core/diagnostics/diagnostic";
import { type Entry, versionBefore } from "../core/entry/entry";
import { formatBytes, LIMITS } from "../core/limits";
import type { Release } from "../core/rules/release";
import type { Context } from "../io/context";
import { withCommit } from "../io/git/objects";
import type { TaggedCommit } from "./tagged-commit";

/** Reports on the release's API, and compares it with the published version before it. None of it stops a publish. */
export async function checkApi(
  context: Context,
  { root, url, surface }: Pick<TaggedCommit, "root" | "url" | "surface">,
  release: Release,
  entry?: Entry,
): Promise<Assessment | undefined> {
  const { report } = context;
  const capped = release.snapshot.api?.capped;
  report.addAll(partialHeaders(surface));
  if (capped) {
    const message = `The API document is over ${formatBytes(LIMITS.apiDocumentBytes)}, so ${capped}. The comparison uses everything.`;
    report.add(warning("api-capped", message, "To list less, move what is internal into a `detail` namespace."));
  }
  const from = entry && versionBefore(entry, release.version);
  const commit = from && entry?.versions[from]?.commit;
  if (!from || !commit) return undefined;
  const old = await withCommit(context, root, url, commit, (repository) =>
    readSources(context, repository, commit),
  ).catch(asFailure);
  if (old instanceof Failure) {
    report.add(
      warning("unchecked", `The API was not compared with ${from}. ${old.message}`, `git fetch origin ${commit}`),
    );
    return undefined;
  }
  const excluded = bothExclusions(old.snapshot, release.snapshot);
  const [before, after] = [
    withExclusions(await parseSurface(old.headers), excluded),
    withExclusions(surface, excluded),
  ];
  const assessment = assess(from, release.version, compareSurfaces(before, after), partlyParsed(before, after));
  const hint = `Release it as ${assessment.suggested}. To see why: vix-publish diff ${from} ${release.version} --build`;
  if (assessment.broken) report.add(warning("api-break", assessment.broken, hint));
  return assessment;
}

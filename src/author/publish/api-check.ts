import { type Assessment, assess } from "../../api/compare/bump";
import { compareReleases } from "../../api/compare/releases";
import { readSources } from "../../api/parse/read";
import { parseSurface, partialHeaders } from "../../api/parse/surface";
import { asFailure, Failure, warning } from "../../core/diagnostics/diagnostic";
import { type Entry, versionBefore } from "../../core/entry/entry";
import { formatBytes, LIMITS } from "../../core/limits";
import type { Release } from "../../core/rules/release";
import { shellWord } from "../../core/text/text";
import type { Context } from "../../io/context";
import { withCommit } from "../../io/git/objects";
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
      warning(
        "unchecked",
        `The API was not compared with ${from}. ${old.message}`,
        `git fetch ${shellWord(url)} ${commit}`,
      ),
    );
    return undefined;
  }
  const { changes, unknown } = compareReleases(
    { snapshot: old.snapshot, surface: await parseSurface(old.headers) },
    { snapshot: release.snapshot, surface },
  );
  const assessment = assess(from, release.version, changes, unknown);
  const hint = `Release it as ${assessment.suggested}. To see why: vix-publish diff ${from} ${release.version} --build`;
  if (assessment.broken) report.add(warning("api-break", assessment.broken, hint));
  return assessment;
}

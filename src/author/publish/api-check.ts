import { asFailure, Failure, warning } from "../../core/diagnostics/diagnostic";
import { type Entry, versionBefore } from "../../core/entry/entry";
import { formatBytes, LIMITS } from "../../core/limits";
import type { Release } from "../../core/rules/release";
import { type Assessment, assess } from "../../cpp/api/compare/bump";
import { type DescribedSources, readSources, releaseHeaders, type Sources } from "../../cpp/api/parse/read";
import { apiReader } from "../../cpp/api/reader";
import type { compare } from "../../cpp/api/tasks";
import type { Context } from "../../io/context";
import { withCommit } from "../../io/git/objects";

type Compared = Awaited<ReturnType<typeof compare>> | Failure;

/** A comparison that was started before the registry had said which version comes before. */
export interface EarlyComparison {
  commit: string;
  /** Undefined where the clone lacks that commit. */
  compared: Promise<Compared | undefined>;
}

export function compareSources(context: Context, older: Sources, newer: Sources): Promise<Compared> {
  const sides = [releaseHeaders(older), releaseHeaders(newer)] as const;
  return apiReader.run(context, "the headers of both", "compare", ...sides).catch(asFailure);
}

interface CheckedSources extends Omit<DescribedSources, "snapshot"> {
  root: string;
  url: string;
  /** False for the work tree. */
  isTagged?: boolean;
}

/** Reports on the release's API, and compares it with the published version before it. None of it stops a publish. */
export async function checkApi(
  context: Context,
  { root, url, headers, contents, partial, isTagged = true }: CheckedSources,
  release: Release,
  entry?: Entry,
  early?: EarlyComparison,
): Promise<Assessment | undefined> {
  const { report } = context;
  const capped = release.snapshot.api?.capped;
  report.addAll(partial);
  if (capped) {
    const message = `The API document is over ${formatBytes(LIMITS.apiDocumentBytes)}, so ${capped}. The comparison uses everything.`;
    report.add(warning("api-capped", message, "To list less, move what is internal into a `detail` namespace."));
  }
  const from = entry && versionBefore(entry, release.version);
  const commit = from && entry?.versions[from]?.commit;
  if (!from || !commit) return undefined;
  const notCompared = (failure: Failure): undefined => {
    const hint = failure.has("network", "offline")
      ? "Run the same command again when the repository can be reached."
      : "Check by hand that the version fits what changed.";
    report.add(warning("unchecked", `The API was not compared with ${from}. ${failure.message}`, hint));
  };
  let compared = early?.commit === commit ? await early.compared : undefined;
  if (!compared) {
    const old = await withCommit(context, root, url, commit, (repository) =>
      readSources(context, repository, commit),
    ).catch(asFailure);
    if (old instanceof Failure) return notCompared(old);
    compared = await compareSources(context, old, { snapshot: release.snapshot, headers, contents });
  }
  if (compared instanceof Failure) return notCompared(compared);
  const assessment = assess(from, release.version, compared.changes, compared.unknown);
  const sides = isTagged ? `${from} ${release.version}` : from;
  const hint = `Release it as ${assessment.suggested}. To see why: vix-publish diff ${sides} --build`;
  if (assessment.broken) report.add(warning("api-break", assessment.broken, hint));
  return assessment;
}

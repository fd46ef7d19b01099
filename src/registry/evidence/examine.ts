import pMap from "p-map";
import { asFailure, Failure } from "../../core/diagnostics/diagnostic";
import type { Catalog } from "../../core/entry/catalog";
import type { Snapshot } from "../../core/package/snapshot";
import { addedVersions, type EntryChange } from "../../core/rules/change";
import type { Evidence, ExaminedChange } from "../../core/rules/judge";
import type { Refs } from "../../core/rules/tags";
import type { Context } from "../../io/context";
import { readSnapshot, withFetched } from "../../io/git/objects";
import { listTags } from "../../io/git/remote-refs";

/** How many repositories are asked at once, well below GitHub's limit of 100. */
export const REPOSITORIES_AT_ONCE = 24;

export function askRefs(context: Context, url: string, base: Catalog): Promise<Refs | Failure> {
  return listTags(context, url, base.urlPolicy.localPaths).catch(asFailure);
}

/** Fetches the commits of several versions in one go, and reads each as data. */
export async function fetchSnapshots(
  context: Context,
  url: string,
  commits: Map<string, string>,
  parseHeaders = false,
): Promise<Evidence["snapshots"]> {
  if (commits.size === 0) return new Map();
  const readOne = async (repository: string, version: string, commit: string): Promise<Snapshot> => {
    if (!parseHeaders) return readSnapshot(context, repository, commit);
    const { readSources, withApi } = await import("../../api/read");
    return (await withApi(await readSources(context, repository, commit), version)).snapshot;
  };
  const read = async (repository: string): Promise<[string, Snapshot | Failure][]> =>
    pMap(commits, async ([version, commit]) => [version, await readOne(repository, version, commit).catch(asFailure)], {
      concurrency: 2,
    });
  const snapshots = await withFetched(context, url, [...new Set(commits.values())], read).catch(asFailure);
  return new Map(snapshots instanceof Failure ? [...commits.keys()].map((version) => [version, snapshots]) : snapshots);
}

/** Asks each changed entry's repository what the rules need to know. */
export function examine(context: Context, changes: readonly EntryChange[], base: Catalog): Promise<ExaminedChange[]> {
  const examineOne = async (change: EntryChange): Promise<ExaminedChange> => {
    const entry = change.after?.value;
    if (!entry) return change;
    const refs = await askRefs(context, entry.repo.url, base);
    const commits = new Map<string, string>();
    for (const version of addedVersions(change, base)) {
      const row = entry.versions[version];
      if (row && !(refs instanceof Failure) && refs.tags.get(row.tag) === row.commit) commits.set(version, row.commit);
    }
    // An API in the entry counts as derived from the tag only if it is what the headers give.
    const statesApi = [...commits.keys()].some((version) => entry.versions[version]?.api);
    return {
      ...change,
      evidence: { refs, snapshots: await fetchSnapshots(context, entry.repo.url, commits, statesApi) },
    };
  };
  return pMap(changes, examineOne, { concurrency: REPOSITORIES_AT_ONCE });
}

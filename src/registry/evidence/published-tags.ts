import type { Entry } from "../../core/entry/entry";
import { tagOf } from "../../core/formats/version";
import { metadataSources, type PublishedTags } from "../../core/rules/completion";
import type { Refs } from "../../core/rules/evidence";
import type { Context } from "../../io/context";
import { fetchSnapshots } from "./snapshots";

export function isTagged(entry: Entry, refs: Refs, version: string): boolean {
  return refs.tags.get(tagOf(version)) === entry.versions[version]?.commit;
}

/** Reads published versions without parsing their headers. A tag that has moved says nothing of its version. */
export function readManifests(
  context: Context,
  entry: Entry,
  refs: Refs,
  versions: readonly string[],
): Promise<PublishedTags> {
  const tagged = [...new Set(versions)].filter((version) => isTagged(entry, refs, version));
  return fetchSnapshots(context, { entry, refs, versions: tagged, withApi: false });
}

/** Reads all that it takes to complete these versions. */
export async function readForCompletion(
  context: Context,
  entry: Entry,
  refs: Refs,
  versions: readonly string[],
): Promise<PublishedTags> {
  const tagged = versions.filter((version) => isTagged(entry, refs, version));
  const sources = metadataSources(entry, tagged).filter((version) => !tagged.includes(version));
  const [earlier, own] = await Promise.all([
    readManifests(context, entry, refs, sources),
    fetchSnapshots(context, { entry, refs, versions: tagged, withApi: true }),
  ]);
  return new Map([...earlier, ...own]);
}

// Gathers from the packages' repositories the evidence by which the rules judge a change.

import pMap from "p-map";
import { Failure } from "../../core/diagnostics/diagnostic";
import { tagOf } from "../../core/formats/version";
import { sameJson } from "../../core/json/json";
import type { EntryChange, ExaminedChange } from "../../core/rules/change";
import { addedVersions } from "../../core/rules/change";
import type { Evidence, Refs } from "../../core/rules/evidence";
import { checkAddress } from "../../core/rules/ownership";
import type { Context } from "../../io/context";
import { timeFor } from "../../io/context";
import type { Registry } from "../registry";
import { askRefs, holdsHistory, identify, ownsNeighbour, REPOSITORIES_AT_ONCE, withRename } from "./repository";
import { fetchSnapshots } from "./snapshots";

type Ownership = Pick<Evidence, "holdsHistory" | "ownsNeighbour">;

/** What it takes to tell that a change comes from where the entry, or its namespace, always came from. */
export async function examineOwnership(
  context: Context,
  { before, after }: EntryChange,
  { refs, identity }: { refs: Refs; identity: Evidence["identity"] },
  base: Registry,
): Promise<Ownership> {
  if (!after) return {};
  if (!before) return { ownsNeighbour: await ownsNeighbour(context, after.value, identity, base) };
  const isSameAddress = before.value.repo.url === after.value.repo.url;
  return isSameAddress ? { holdsHistory: await holdsHistory(context, before, refs) } : {};
}

async function examineOne(
  context: Context,
  change: EntryChange,
  base: Registry,
  readsTags: boolean,
): Promise<ExaminedChange> {
  // An address that is not plain is rejected, and is not one to send requests to.
  if (!change.after || checkAddress(change.before?.value, change.after).length > 0) return change;
  const entry = change.after.value;
  const { url } = entry.repo;
  const [listed, identity] = await Promise.all([askRefs(context, url, base), identify(context, url)]);
  const evidence: Evidence = {
    refs: listed,
    identity,
    snapshots: new Map(),
    time: Date.now(),
    checkTime: () => timeFor(context),
  };
  if (listed instanceof Failure) return { ...change, evidence };

  const refs = withRename(listed, url, identity);
  const isTagged = (version: string): boolean => refs.tags.get(tagOf(version)) === entry.versions[version]?.commit;
  const versions = readsTags ? addedVersions(change, base).filter(isTagged) : [];
  // An API in the entry counts as derived from the tag only if it is what the headers give.
  const withApi = !sameJson(entry.api, change.before?.value.api) || versions.some((one) => entry.versions[one]?.api);
  const [ownership, snapshots] = await Promise.all([
    examineOwnership(context, change, { refs, identity }, base),
    fetchSnapshots(context, { entry, refs, versions, withApi }),
  ]);
  return { ...change, evidence: { ...evidence, refs, snapshots, ...ownership } };
}

/** Asks each changed entry's repository what the rules need to know. Without `readsTags`, nothing is downloaded. */
export function examine(
  context: Context,
  changes: readonly EntryChange[],
  base: Registry,
  readsTags: boolean,
): Promise<ExaminedChange[]> {
  return pMap(changes, (change) => examineOne(context, change, base, readsTags), { concurrency: REPOSITORIES_AT_ONCE });
}

// Gathers from the packages' repositories the evidence by which the rules judge a change.

import { Failure } from "../../core/diagnostics/diagnostic";
import { sameJson } from "../../core/json/json";
import type { EntryChange, ExaminedChange } from "../../core/rules/change";
import { addedVersions, completedVersions } from "../../core/rules/change";
import type { Evidence, Refs } from "../../core/rules/evidence";
import { checkAddress } from "../../core/rules/ownership";
import type { Context } from "../../io/context";
import { timeFor, withDeadline, withTimeLimit } from "../../io/context";
import type { Registry } from "../registry";
import { mapInTurns, ownerKey } from "../turns";
import { isTagged, readForCompletion } from "./published-tags";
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
): Promise<Evidence | undefined> {
  // An address that is not plain is rejected, and is not one to send requests to.
  if (!change.after || checkAddress(change.before?.value, change.after).length > 0) return undefined;
  const entry = change.after.value;
  const { url } = entry.repo;
  const [listed, identity] = await Promise.all([askRefs(context, url, base), identify(context, url)]);
  const evidence: Evidence = {
    refs: listed,
    identity,
    snapshots: new Map(),
    time: Date.now(),
  };
  if (listed instanceof Failure) return evidence;

  const refs = withRename(listed, url, identity);
  const versions = readsTags ? addedVersions(change, base).filter((version) => isTagged(entry, refs, version)) : [];
  // Read from the address that the change gives, whose tags these are.
  const listedEntry = change.before && { ...change.before.value, repo: entry.repo };
  // An API in the entry counts as derived from the tag only if it is what the headers give.
  const withApi = !sameJson(entry.api, change.before?.value.api) || versions.some((one) => entry.versions[one]?.api);
  const [ownership, snapshots, publishedTags] = await Promise.all([
    examineOwnership(context, change, { refs, identity }, base),
    fetchSnapshots(context, { entry, refs, versions, withApi }),
    readsTags && listedEntry ? readForCompletion(context, listedEntry, refs, completedVersions(change)) : undefined,
  ]);
  return { ...evidence, refs, snapshots, publishedTags, ...ownership };
}

/** Slow repositories among several, however many, must leave time to judge the others. */
function shareOfAll(context: Context, changes: number): Context {
  if (!context.timeLimit || changes < 2) return context;
  const left = context.timeLimit.endsAt - Date.now();
  return withDeadline(context, Math.min(left, (context.timeLimit.seconds * 1000) / 2));
}

/** With a time limit of its own, a repository gets a reader process of its own. */
function shareOfOne(context: Context, owner: string): Context {
  return context.deadline ? withTimeLimit({ ...context, owner }, context.deadline.seconds * 1000) : context;
}

/**
 * Asks each changed entry's repository what the rules need to know. Without `readsTags`, nothing is downloaded. What is
 * not learnt in time is a `Failure` in that entry's evidence.
 */
export function examine(
  context: Context,
  changes: readonly EntryChange[],
  base: Registry,
  readsTags: boolean,
): Promise<ExaminedChange[]> {
  const checkTime = (): number => timeFor(context);
  const shared = shareOfAll(context, changes.length);
  const keyOf = ({ after }: EntryChange): string => (after ? ownerKey(after.value) : "");
  return mapInTurns(changes, { keyOf, concurrency: REPOSITORIES_AT_ONCE }, async (change, owner) => {
    const evidence = await examineOne(shareOfOne(shared, owner), change, base, readsTags);
    return { ...change, evidence: evidence && { ...evidence, checkTime } };
  });
}

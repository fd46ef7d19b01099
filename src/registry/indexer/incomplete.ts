// Finds an entry's published versions that are worth completing.

import { join } from "node:path";
import { version as toolVersion } from "../../../package.json";
import { attempt, Failure } from "../../core/diagnostics/diagnostic";
import type { Entry, EntryDocument } from "../../core/entry/entry";
import { flatId, idOf } from "../../core/formats/id";
import { sortVersions, tagOf } from "../../core/formats/version";
import { asWritten, sameJson } from "../../core/json/json";
import type { PublishedTags } from "../../core/rules/completion";
import { completeVersions, metadataSources, unreadTag } from "../../core/rules/completion";
import type { Refs } from "../../core/rules/evidence";
import { isFuture } from "../../core/rules/history";
import { isWorthCompleting, looksIncomplete } from "../../core/rules/worth-completing";
import { shortHashOf } from "../../core/text/hash";
import type { Context } from "../../io/context";
import { ifWritable, readIfPresent, writeAtomically } from "../../io/files/files";
import { isTagged, readForCompletion, readManifests } from "../evidence/published-tags";

export interface Incomplete {
  versions: string[];
  tags: PublishedTags;
}

export const NONE_INCOMPLETE: Incomplete = { versions: [], tags: new Map() };

/** Only an entry's highest versions are looked at. Its owner can complete any by publishing it. */
const MAX_ROWS = 10;

function addsAnything(entry: Entry, version: string, tags: PublishedTags): boolean {
  const snapshot = tags.get(version);
  if (snapshot instanceof Failure || isFuture(snapshot?.date, Date.now())) return false;
  return !sameJson(asWritten(completeVersions(entry, [version], tags)), entry);
}

/** Manifests first, since only the few versions that are worth it need their headers parsed. */
async function readCandidates(
  context: Context,
  entry: Entry,
  refs: Refs,
  candidates: readonly string[],
): Promise<Incomplete | Failure> {
  const manifests = await readManifests(context, entry, refs, [...candidates, ...metadataSources(entry, candidates)]);
  const unread = unreadTag(entry, candidates, manifests);
  if (unread) return unread;
  const worthy = candidates.filter((version) => isWorthCompleting(entry, version, manifests));
  const tags = await readForCompletion(context, entry, refs, worthy);
  return unreadTag(entry, worthy, tags) ?? { versions: worthy.filter((one) => addsAnything(entry, one, tags)), tags };
}

/** That an entry has none is remembered until it or one of its tags changes, as most bare rows stay bare. */
export async function findIncomplete(
  context: Context,
  { value: entry, text }: EntryDocument,
  refs: Refs,
): Promise<Incomplete | Failure> {
  const published = sortVersions(Object.keys(entry.versions));
  const candidates = published
    .filter((version) => looksIncomplete(entry, version) && isTagged(entry, refs, version))
    .slice(-MAX_ROWS);
  if (candidates.length === 0) return NONE_INCOMPLETE;

  const path = join(context.settings.home, "cache", "indexer", `${flatId(idOf(entry))}-${shortHashOf(entry.repo.url)}`);
  const tags = published.map(tagOf).map((tag) => refs.tagObjects.get(tag) ?? refs.tags.get(tag));
  const state = shortHashOf([toolVersion, text, tags]);
  if (`${ifWritable(() => attempt(() => readIfPresent(path)))}` === state) return NONE_INCOMPLETE;

  const found = await readCandidates(context, entry, refs, candidates);
  if (!(found instanceof Failure) && found.versions.length === 0)
    ifWritable(() => writeAtomically([{ path, content: state }]));
  return found;
}

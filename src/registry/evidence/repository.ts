// Questions to a package's repository about whose it is. Each gives an answer, or the reason why there is none.

import * as v from "valibot";
import { asFailure, Failure } from "../../core/diagnostics/diagnostic";
import { summariesOfNamespace } from "../../core/entry/catalog";
import type { Entry, EntryDocument } from "../../core/entry/entry";
import { ownerOf, parseRepoUrl, sameRepo } from "../../core/formats/repo-url";
import { Commit, sortVersions } from "../../core/formats/version";
import { isObject } from "../../core/json/json";
import { hasPublishedTag } from "../../core/rules/entry-tags";
import type { Evidence, Refs, RepoIdentity } from "../../core/rules/evidence";
import { pinnedOwners } from "../../core/rules/ownership";
import type { Context } from "../../io/context";
import { withFetched } from "../../io/git/objects";
import { listTags } from "../../io/git/remote-refs";
import { askIdentity } from "../../io/github/identity";
import type { Registry } from "../registry";

/** How many repositories are asked at once, well below GitHub's limit of 100. */
export const REPOSITORIES_AT_ONCE = 24;
const COMMITS_TRIED = 3;
const NEIGHBOURS_TRIED = 5;

export function askRefs(context: Context, url: string, base: Registry): Promise<Refs | Failure> {
  return listTags(context, url, () => base.allowsPrivate).catch(asFailure);
}

export async function identify(context: Context, url: string): Promise<RepoIdentity | Failure | undefined> {
  return parseRepoUrl(url)?.slug ? askIdentity(context, url).catch(asFailure) : undefined;
}

/** Refs that tell of a rename, whether git or only the API knows of it. */
export function withRename(refs: Refs, url: string, identity: Evidence["identity"]): Refs {
  const isRenamed = identity && !(identity instanceof Failure) && !sameRepo(identity.url, url);
  return isRenamed ? { ...refs, redirectedTo: identity.url } : refs;
}

/** Authors do move their tags, so where none matches, the newest published commits are asked for by id. */
export async function holdsHistory(context: Context, document: EntryDocument, refs: Refs): Promise<boolean | Failure> {
  const { value: entry, badRows } = document;
  const ofBadRows = Array.from(badRows.values(), ({ row }) => isObject(row) && row.commit);
  const ofGoodRows = sortVersions(Object.keys(entry.versions)).map((version) => entry.versions[version]?.commit);
  const published = [...ofBadRows, ...ofGoodRows].filter((commit): commit is string => v.is(Commit, commit));
  if (published.length === 0 || hasPublishedTag(entry, refs)) return true;
  const commits = new Set(published.slice(-COMMITS_TRIED));
  for (const commit of commits) {
    const found = await withFetched(context, entry.repo.url, [commit], async () => true).catch(asFailure);
    if (!(found instanceof Failure && found.has("git-failed"))) return found;
  }
  return false;
}

async function isStillOwned(
  context: Context,
  document: EntryDocument,
  base: Registry,
  ownerId?: number,
): Promise<boolean | Failure> {
  const [refs, identity] = await Promise.all([
    askRefs(context, document.value.repo.url, base),
    identify(context, document.value.repo.url),
  ]);
  if (refs instanceof Failure) return !refs.has("repo-not-public") && refs;
  if (identity instanceof Failure) return identity;
  return identity?.ownerId === ownerId && holdsHistory(context, document, refs);
}

/** Whether a new package's owner is the very account that published the namespace's others, and not just so named. */
export async function ownsNeighbour(
  context: Context,
  entry: Entry,
  identity: Evidence["identity"],
  base: Registry,
): Promise<Evidence["ownsNeighbour"]> {
  const owner = ownerOf(entry.repo.url);
  const namesakes = summariesOfNamespace(base, entry.namespace).filter(({ repo }) => owner && ownerOf(repo) === owner);
  if (namesakes.length === 0 || identity instanceof Failure) return undefined;
  const pinned = pinnedOwners(entry, base);
  if (pinned.length > 0) return pinned.every((ownerId) => ownerId === identity?.ownerId);
  let unanswered: Failure | undefined;
  // One without a version proves nothing, since any repository has all of its commits.
  for (const { id } of namesakes.filter(({ version }) => version).slice(0, NEIGHBOURS_TRIED)) {
    const neighbour = base.entry(id) && base.document(id);
    const answer = neighbour && (await isStillOwned(context, neighbour, base, identity?.ownerId));
    if (answer === true) return true;
    if (answer instanceof Failure) unanswered = answer;
  }
  return unanswered ?? false;
}

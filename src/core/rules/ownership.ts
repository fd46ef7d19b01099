// Who an id and a namespace belong to. Names can pass to strangers, so a name alone never settles it.

import type { Diagnostic, Place } from "../diagnostics/diagnostic";
import { error, Failure, review } from "../diagnostics/diagnostic";
import type { Catalog, Summary } from "../entry/catalog";
import { summariesOfNamespace, summariesOfRepo } from "../entry/catalog";
import type { Entry, EntryDocument } from "../entry/entry";
import { idOf } from "../formats/id";
import { isPlainAddress, ownerOf } from "../formats/repo-url";
import { placeIn } from "../json/json";
import { isDeviceName } from "../text/safe-path";
import { listSome, quote } from "../text/text";
import { ASK, unchecked } from "./change";
import type { Evidence, RepoIdentity } from "./evidence";
import { findLookalike } from "./lookalike";

function known<T>(answer: T | Failure | undefined): T | undefined {
  return answer instanceof Failure ? undefined : answer;
}

/** The pinned accounts of those entries of the namespace that have the same owner by name. */
export function pinnedOwners({ namespace, repo }: Entry, base: Catalog): number[] {
  const namesakes = summariesOfNamespace(base, namespace).filter((other) => ownerOf(other.repo) === ownerOf(repo.url));
  return namesakes.flatMap(({ ownerId }) => ownerId ?? []);
}

/** The ids that an entry may be pinned to. After a transfer they are the new owner's, who would gain the namespace. */
export function idsFor(url: string, identity: Evidence["identity"]): RepoIdentity | undefined {
  const found = known(identity);
  return found && ownerOf(found.url) === ownerOf(url) ? found : undefined;
}

/** Why the repository at an entry's address may not be the one that was published from, if there is a reason. */
export function doubtAbout(entry: Entry, evidence: Evidence | undefined, base: Catalog): string | undefined {
  const identity = known(evidence?.identity);
  const { id, ownerId, url } = entry.repo;
  if (identity && (id ?? identity.id) !== identity.id)
    return `${url} is not the repository that ${idOf(entry)} came from`;
  if (identity && (ownerId ?? identity.ownerId) !== identity.ownerId) return `${url} has passed to another account`;
  if (identity && id !== undefined) return undefined;
  if (identity && pinnedOwners(entry, base).some((other) => other !== identity.ownerId))
    return `${url} is not of the account that has the other packages of ${entry.namespace}`;
  return evidence?.holdsHistory === false ? `${url} has none of the published commits of ${idOf(entry)}` : undefined;
}

/** What could not be learnt of whether an entry's repository is still the same. */
export function unansweredAbout(entry: Entry, evidence: Evidence | undefined): Failure | undefined {
  const isPinned = entry.repo.id !== undefined || entry.repo.ownerId !== undefined;
  // A repository that is gone is a definite answer, not a failure to get one.
  if (evidence?.refs instanceof Failure) return evidence.refs.has("repo-not-public") ? undefined : evidence.refs;
  return [evidence?.holdsHistory, isPinned && evidence?.identity].find((answer) => answer instanceof Failure);
}

export function checkAddress(before: Entry | undefined, after: EntryDocument): Diagnostic[] {
  const { url } = after.value.repo;
  if (url === before?.repo.url || isPlainAddress(url)) return [];
  const hint = "Write it with a lower-case host, and with no `..`, `%`, default port, final slash or shell character.";
  return [error("repo-url-invalid", `${quote(url)} is not a plain address.`, hint, placeIn(after, "repo", "url"))];
}

export function* checkMove(before: Entry | undefined, after: EntryDocument): Iterable<Diagnostic> {
  const entry = after.value;
  const dropsPin = (["id", "ownerId"] as const).some(
    (key) => (before?.repo[key] ?? entry.repo[key]) !== entry.repo[key],
  );
  if (before && (before.repo.url !== entry.repo.url || before.repo.subdir !== entry.repo.subdir)) {
    const message = `The source of ${idOf(entry)} changes from ${before.repo.url} to ${entry.repo.url}.`;
    yield review("repo-changed", message, ASK, placeIn(after, "repo", "url"));
  } else if (dropsPin) {
    const message = `${idOf(entry)} is no longer bound to the same repository and owner.`;
    yield review("repo-changed", message, ASK, placeIn(after, "repo", "id"));
  }
  for (const field of ["movedTo", "migratedFrom"] as const) {
    if (before?.[field] === entry[field]) continue;
    const message = `${idOf(entry)} takes part in a move: ${field} becomes ${quote(entry[field])}.`;
    yield review("package-moved", message, ASK, placeIn(after, field));
  }
}

/** The ids that a change states are GitHub's, and what is added to an entry comes from the repository it always had. */
export function* checkSameRepository(
  {
    before,
    after,
    evidence,
    addsVersions,
  }: { before?: Entry; after: EntryDocument; evidence: Evidence; addsVersions: boolean },
  base: Catalog,
): Iterable<Diagnostic> {
  const { repo } = after.value;
  const { identity } = evidence;
  const place = (key: string): Place => placeIn(after, "repo", key);
  const stated = (["id", "ownerId"] as const).filter(
    (key) => repo[key] !== undefined && repo[key] !== before?.repo[key],
  );
  for (const key of stated) {
    const message = `repo.${key} is ${repo[key]}, which is not GitHub's for ${repo.url}.`;
    if (identity instanceof Failure) yield unchecked(`repo.${key}`, identity.message, place(key));
    else if (identity?.[key] !== repo[key])
      yield error("field-invalid", message, "Let vix-publish write it.", place(key));
  }
  if (!before || before.repo.url !== repo.url || !(addsVersions || stated.length > 0)) return;
  const [doubt, unanswered] = [doubtAbout(before, evidence, base), unansweredAbout(before, evidence)];
  if (doubt) yield review("repo-replaced", `${doubt}.`, ASK, place("url"));
  else if (stated.length > 0 && known(identity) && !idsFor(repo.url, identity))
    yield review("repo-replaced", `${repo.url} has another owner now, or its owner another name.`, ASK, place("url"));
  else if (unanswered) yield unchecked(`Whose ${repo.url} is`, unanswered.message, place("url"));
}

export function* checkNewPackage(
  after: EntryDocument,
  evidence: Evidence | undefined,
  base: Catalog,
  merged: Catalog,
): Iterable<Diagnostic> {
  const entry = after.value;
  const id = idOf(entry);
  if (isDeviceName(entry.namespace)) {
    const message = `Windows cannot store ${after.file}, since ${entry.namespace} names a device there.`;
    yield error("field-invalid", message, "Choose another namespace.", placeIn(after, "namespace"));
  }
  const twin = summariesOfRepo(merged, entry.repo.url).find((other) => other.id !== id);
  if (twin) {
    const message = `${entry.repo.url} is already registered as ${twin.id}, and a repository has one id.`;
    yield review("repo-taken", message, ASK, placeIn(after, "repo", "url"));
  }
  if (Object.keys(entry.versions).length === 0) {
    yield review("unchecked", `${id} has no version, so no manifest backs it.`, "Publish a version.", placeIn(after));
  }
  const owner = ownerOf(entry.repo.url);
  if (!owner) return;
  const place = placeIn(after, "namespace");
  const neighbours = summariesOfNamespace(base, entry.namespace).filter(({ repo }) => ownerOf(repo));
  if (evidence?.identity instanceof Failure && !(evidence.refs instanceof Failure))
    yield unchecked(`Whose ${entry.repo.url} is`, evidence.identity.message, place);
  else yield* checkNamespace({ namespace: entry.namespace, owner, neighbours, evidence, place });
  const model = findLookalike(id, owner, merged.summaries(), neighbours.length === 0);
  if (model && !entry.migratedFrom)
    yield review("id-lookalike", `${id} looks like ${model}, which has another owner.`, ASK, place);
}

interface NamespaceClaim {
  namespace: string;
  owner: string;
  neighbours: readonly Summary[];
  evidence?: Evidence;
  place: Place;
}

function* checkNamespace({ namespace, owner, neighbours, evidence, place }: NamespaceClaim): Iterable<Diagnostic> {
  const ownName = owner.replace(/.*\//, "");
  if (neighbours.length === 0) {
    const message = `The new namespace ${namespace} is not the name of the repository's owner.`;
    const hint = `Use "${ownName}", or wait for a maintainer to approve it.`;
    if (namespace !== ownName) yield review("namespace-not-owner", message, hint, place);
    return;
  }
  const ownerId = known(evidence?.identity)?.ownerId;
  if (ownerId !== undefined && neighbours.every((other) => other.ownerId === ownerId)) return;

  const owners = new Set(neighbours.flatMap(({ repo }) => ownerOf(repo) ?? []));
  const belongs = `The namespace ${namespace} belongs to ${listSome([...owners])}, and this repository to ${owner}.`;
  if (!owners.has(owner)) {
    yield review("namespace-owned", belongs, `Use a namespace of your own, such as "${ownName}".`, place);
  } else if (owners.size > 1 && ownName !== namespace) {
    // A transferred package must not hand its whole namespace to its new owner.
    yield review("namespace-not-owner", belongs, ASK, place);
  } else if (evidence?.ownsNeighbour instanceof Failure) {
    yield unchecked(`Whose the namespace ${namespace} is`, evidence.ownsNeighbour.message, place);
  } else if (evidence?.ownsNeighbour === false) {
    const message = `The name ${owner} may have changed hands: it has none of the repositories that ${namespace} was published from.`;
    yield review("namespace-not-owner", message, ASK, place);
  }
}

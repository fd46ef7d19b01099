import { attempt, type Diagnostic, error, Failure, type Place, review, warning } from "../diagnostics/diagnostic";
import { type Catalog, summariesOfRepo, withEntries } from "../entry/catalog";
import { type Entry, type EntryDocument, entryOddities } from "../entry/entry";
import { idOf, splitId } from "../formats/id";
import { ownerOf, parseRepoUrl } from "../formats/repo-url";
import { placeIn } from "../json/json";
import type { Snapshot } from "../package/snapshot";
import { isDeviceName } from "../text/safe-path";
import { listSome, quote } from "../text/text";
import { addedVersions, type EntryChange, predecessor } from "./change";
import { looksLike } from "./lookalike";
import { checkRelease } from "./release";
import { checkTags, type Refs, shortCommit } from "./tags";

/** What was learnt from a package's repository, or why it could not be. */
export interface Evidence {
  refs: Refs | Failure;
  /** By version, for each added version whose tag is right. */
  snapshots: Map<string, Snapshot | Failure>;
}

export interface ExaminedChange extends EntryChange {
  /** Absent where the repository was not asked. */
  evidence?: Evidence;
}

export const ASK = "A maintainer of the registry has to approve this.";

/** The registry's rules for a change. Publish, the indexer and the gate all get their verdict here. */
export function judgeChanges(changes: readonly ExaminedChange[], base: Catalog): Diagnostic[] {
  const entries = changes.flatMap(({ after }) => after?.value ?? []);
  const merged = withEntries(base, entries);
  return changes.flatMap((change) => {
    const { path, before, after } = change;
    if (!after) return review("entry-deleted", "The entry is deleted.", "Yank its versions instead.", { file: path });
    return [
      ...entryOddities(after),
      ...checkHistory(predecessor(change, base), after),
      ...checkMove(before, after),
      ...(before ? [] : checkNewPackage(after, base, merged)),
      ...checkPolicy(after, !before, base),
      ...checkEvidence(change, after, addedVersions(change, base), merged),
    ];
  });
}

export function immutableVersion(id: string, version: string, published: string, offered?: string): Diagnostic {
  const fate = offered ? `cannot be pinned to ${shortCommit(offered)}` : "cannot be removed";
  const hint = offered ? "Tag and publish a new version." : `vix-publish yank ${id}@${version}`;
  return error("version-immutable", `${id}@${version} is published at ${shortCommit(published)} and ${fate}.`, hint);
}

function* checkHistory(before: Entry | undefined, after: EntryDocument): Iterable<Diagnostic> {
  for (const [version, { commit }] of Object.entries(before?.versions ?? {})) {
    const offered = after.value.versions[version]?.commit;
    if (offered === commit) continue;
    yield { ...immutableVersion(idOf(after.value), version, commit, offered), ...placeIn(after, "versions", version) };
  }
}

function* checkMove(before: Entry | undefined, after: EntryDocument): Iterable<Diagnostic> {
  const entry = after.value;
  if (before && (before.repo.url !== entry.repo.url || before.repo.subdir !== entry.repo.subdir)) {
    const message = `The source of ${idOf(entry)} changes from ${before.repo.url} to ${entry.repo.url}.`;
    yield review("repo-changed", message, ASK, placeIn(after, "repo", "url"));
  }
  for (const field of ["movedTo", "migratedFrom"] as const) {
    if (before?.[field] === entry[field]) continue;
    const message = `${idOf(entry)} takes part in a move: ${field} becomes ${quote(entry[field])}.`;
    yield review("package-moved", message, ASK, placeIn(after, field));
  }
}

function* checkNewPackage(after: EntryDocument, base: Catalog, merged: Catalog): Iterable<Diagnostic> {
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
  const repo = parseRepoUrl(entry.repo.url);
  if (!repo?.owner) return;
  const place = placeIn(after, "namespace");
  const neighbours = base.summaries().filter((other) => splitId(other.id).namespace === entry.namespace);
  const owners = new Set(neighbours.flatMap((other) => ownerOf(other.repo) ?? []));
  const ownName = repo.owner.replace(/.*\//, "");
  if (owners.size > 0) {
    if (owners.size === 1 && owners.has(repo.owner)) return;
    // A transferred package must not hand its whole namespace to its new owner.
    const shared = owners.has(repo.owner);
    if (shared && ownName === entry.namespace) return;
    const message = `The namespace ${entry.namespace} belongs to ${listSome([...owners])}, and this repository to ${repo.owner}.`;
    if (shared) return yield review("namespace-not-owner", message, ASK, place);
    return yield review("namespace-owned", message, `Use a namespace of your own, such as "${ownName}".`, place);
  }
  if (entry.namespace !== ownName) {
    const message = `The new namespace ${entry.namespace} is not the name of the repository's owner.`;
    yield review("namespace-not-owner", message, `Use "${ownName}", or wait for a maintainer to approve it.`, place);
  }
  const model = base.summaries().find((other) => looksLike(id, other.id) && ownerOf(other.repo) !== repo.owner);
  if (model) yield review("id-lookalike", `${id} looks like ${model.id}, which has another owner.`, ASK, place);
}

function* checkPolicy(after: EntryDocument, isNew: boolean, base: Catalog): Iterable<Diagnostic> {
  const { namespace } = after.value;
  const policy = attempt(() => base.policy(namespace));
  const place = { file: after.file };
  if (policy instanceof Failure) {
    yield review("unchecked", `The policy of ${namespace} cannot be read: ${policy.message}`, ASK, place);
  } else if (policy.requireReview) {
    yield review("policy-review", `The registry reviews every change in ${namespace}.`, ASK, place);
  } else if (isNew && policy.ownership === "restricted") {
    yield review("policy-review", `The registry restricts new packages in ${namespace}.`, ASK, place);
  }
}

function* checkEvidence(
  { evidence, before }: ExaminedChange,
  after: EntryDocument,
  added: readonly string[],
  catalog: Catalog,
): Iterable<Diagnostic> {
  const entry = after.value;
  const id = idOf(entry);
  const place = (): Place => placeIn(after, "repo", "url");
  const unchecked = (what: string, why: string): Diagnostic =>
    review("unchecked", `${what} could not be checked. ${why}`, "Run the check again, or ask a maintainer.", place());
  if (!evidence) {
    if (added.length > 0) yield unchecked(`The tags of ${id}`, "Its repository was not asked.");
    return;
  }
  const { refs, snapshots } = evidence;
  if (refs instanceof Failure) {
    // A yank has to stay possible after the repository is gone.
    if (added.length === 0)
      yield* refs.diagnostics.map((fault) => ({ ...fault, ...place(), level: "warning" as const }));
    else if (refs.has("repo-not-public")) yield* refs.diagnostics.map((fault) => ({ ...fault, ...place() }));
    else yield unchecked(`The tags of ${id}`, refs.message);
    return;
  }
  if (refs.redirectedTo) {
    const hint = `Set origin and the manifest's "repository" to ${refs.redirectedTo}, and publish a new version.`;
    yield (before ? warning : review)("repo-renamed", `${entry.repo.url} is now ${refs.redirectedTo}.`, hint, place());
  }
  yield* checkTags(after, refs, added);
  for (const [version, snapshot] of snapshots) {
    if (snapshot instanceof Failure) yield unchecked(`${id}@${version}`, snapshot.message);
    else yield* checkRelease(snapshot, { id, version, repoUrl: entry.repo.url }, catalog).map(inRelease(id, version));
  }
}

/** Names the release in a diagnostic's place, since its vix.json is not a file at hand. */
function inRelease(id: string, version: string): (diagnostic: Diagnostic) => Diagnostic {
  return (diagnostic) => ({ ...diagnostic, file: [`${id}@${version}`, diagnostic.file].filter(Boolean).join("/") });
}

import type { Diagnostic, Place } from "../diagnostics/diagnostic";
import { attempt, Failure, review, warning, withLevel } from "../diagnostics/diagnostic";
import type { Catalog } from "../entry/catalog";
import { withEntries } from "../entry/catalog";
import type { Entry, EntryDocument } from "../entry/entry";
import { entryOddities } from "../entry/entry";
import { oversizeOf } from "../formats/api-document";
import type { Dependency } from "../formats/dependencies";
import { idOf } from "../formats/id";
import { tagOf } from "../formats/version";
import { placeIn, sameJson } from "../json/json";
import type { Snapshot } from "../package/snapshot";
import type { ExaminedChange } from "./change";
import { ASK, addedVersions, completedRows, predecessor, unchecked } from "./change";
import { checkEntryTags } from "./entry-tags";
import { checkBadRows, checkCompletedRow, checkDates, checkHistory, checkLatest, checkNewRow } from "./history";
import { checkAddress, checkMove, checkNewPackage, checkSameRepository } from "./ownership";
import { checkRelease, dependenciesOf } from "./release";
import { checkHiddenNamespace, holding, NO_UPSTREAMS, type Upstreams } from "./upstream";

/** The registry's rules for a change. Publish, the indexer and the gate all get their verdict here. */
export function judgeChanges(
  changes: readonly ExaminedChange[],
  base: Catalog,
  upstreams = NO_UPSTREAMS,
): Diagnostic[] {
  return judgeEach(changes, base, upstreams).flat();
}

/** What the new versions of a change depend on. */
export function needsOf({ evidence }: Pick<ExaminedChange, "evidence">): Dependency[] {
  const snapshots = [...(evidence?.snapshots.values() ?? [])];
  return snapshots.flatMap((snapshot) => (snapshot instanceof Failure ? [] : dependenciesOf(snapshot)));
}

/** The ids that the verdict on these changes may look up in an upstream. */
export function idsToLookUp(changes: readonly ExaminedChange[]): string[] {
  const added = changes.flatMap(({ before, after }) => (after && !before ? idOf(after.value) : []));
  return [...added, ...changes.flatMap(needsOf).map(({ id }) => id)];
}

/** The findings on each of several changes that are made together. */
export function judgeEach(changes: readonly ExaminedChange[], base: Catalog, upstreams: Upstreams): Diagnostic[][] {
  const entries = changes.flatMap(({ after }) => after?.value ?? []);
  const merged = withEntries(base, entries);
  const upstreamsAfter = holding(
    upstreams,
    entries.map(({ namespace }) => namespace),
  );
  return changes.map((change) => {
    const { path, after, evidence } = change;
    if (!after) return [review("entry-deleted", "The entry is deleted.", "Yank its versions instead.", { file: path })];
    const before = change.before?.value;
    const completed = new Set(completedRows(change));
    return [
      ...entryOddities(after),
      ...checkBadRows(change.before, after),
      ...checkHistory(predecessor(change, base), after, (version) => completed.has(version)),
      ...checkLatest(before, after),
      ...checkApiSize(predecessor(change, base), after),
      ...checkAddress(before, after),
      ...checkMove(before, after),
      ...(before ? [] : [...checkNewPackage(after, evidence, base, merged), ...checkHiddenNamespace(after, upstreams)]),
      ...checkPolicy(after, !before, base),
      ...checkEvidence(change, after, base, merged, upstreamsAfter),
    ];
  });
}

/** Everyone downloads the index. A document that is there already is no fault of a change that leaves it be. */
function* checkApiSize(before: Entry | undefined, after: EntryDocument): Iterable<Diagnostic> {
  const { api } = after.value;
  const fault = !sameJson(api?.document, before?.api?.document) && oversizeOf(api?.document, api?.generatedBy);
  if (!fault) return;
  const hint = "Publish with vix-publish, which shortens it, or wait for a maintainer to approve it.";
  yield review("limit-exceeded", `The API document ${fault}.`, hint, placeIn(after, "api", "document"));
}

function* checkPolicy(after: EntryDocument, isNew: boolean, base: Catalog): Iterable<Diagnostic> {
  const { namespace } = after.value;
  const policy = attempt(() => base.namespacePolicy(namespace));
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
  change: ExaminedChange,
  after: EntryDocument,
  base: Catalog,
  catalog: Catalog,
  upstreams: Upstreams,
): Iterable<Diagnostic> {
  const completed = completedRows(change);
  // The rows that state something new of their tags.
  const written = [...addedVersions(change, base), ...completed];
  const { evidence } = change;
  const [before, entry] = [change.before?.value, after.value];
  const tags = `The tags of ${idOf(entry)}`;
  const place = (): Place => placeIn(after, "repo", "url");
  if (!evidence) {
    if (written.length > 0 && checkAddress(before, after).length === 0)
      yield unchecked(tags, "Its repository was not asked.", place());
    return;
  }
  const { refs } = evidence;
  yield* checkDates(before, after, written, evidence.time);
  if (refs instanceof Failure) {
    const faults = refs.diagnostics.map((fault) => ({ ...fault, ...place() }));
    const statesIds = entry.repo.id !== before?.repo.id || entry.repo.ownerId !== before?.repo.ownerId;
    // A yank has to stay possible after the repository is gone.
    if (written.length === 0 && !statesIds) yield* withLevel("warning", faults);
    else if (refs.has("repo-not-public")) yield* faults;
    else yield unchecked(tags, refs.message, place());
    return;
  }
  if (refs.redirectedTo) {
    const hint = `Set origin and the manifest's "repository" to ${refs.redirectedTo}, and publish a new version.`;
    yield (before ? warning : review)("repo-renamed", `${entry.repo.url} is now ${refs.redirectedTo}.`, hint, place());
  }
  yield* checkSameRepository({ before, after, evidence, addsVersions: written.length > 0 }, base);
  yield* checkEntryTags(after, refs, written);
  for (const [version, snapshot] of evidence.snapshots) {
    evidence.checkTime?.();
    yield* checkAddedVersion(after, version, snapshot, catalog, upstreams);
  }
  const stillTagged = completed.filter((one) => refs.tags.get(tagOf(one)) === entry.versions[one]?.commit);
  for (const version of stillTagged) {
    evidence.checkTime?.();
    yield* checkCompletedVersion(before, after, version, evidence.publishedTags?.get(version));
  }
}

function checkCompletedVersion(
  before: Entry | undefined,
  after: EntryDocument,
  version: string,
  tag: Snapshot | Failure | undefined,
): Diagnostic[] {
  if (before && tag && !(tag instanceof Failure)) return checkCompletedRow(before, after, version, tag);
  const why = tag instanceof Failure ? tag.message : "Its tag was not read.";
  return [unchecked(`${idOf(after.value)}@${version}`, why, placeIn(after, "versions", version))];
}

function checkAddedVersion(
  after: EntryDocument,
  version: string,
  snapshot: Snapshot | Failure,
  catalog: Catalog,
  upstreams: Upstreams,
): Diagnostic[] {
  const claim = { id: idOf(after.value), version, repoUrl: after.value.repo.url };
  const spec = `${claim.id}@${version}`;
  // The release is named in the place, since its vix.json is not a file at hand.
  const inRelease = (fault: Diagnostic): Diagnostic => ({
    ...fault,
    file: [spec, fault.file].filter(Boolean).join("/"),
  });
  if (snapshot instanceof Failure) {
    const isTheTagsFault = snapshot.has("limit-exceeded", "tag-invalid");
    return isTheTagsFault
      ? snapshot.diagnostics.map(inRelease)
      : [unchecked(spec, snapshot.message, placeIn(after, "versions", version))];
  }
  const findings = checkRelease(snapshot, claim, catalog, upstreams).map(inRelease);
  // What could not be checked waits in a lenient registry too.
  const excused = (one: Diagnostic): Diagnostic => (one.level === "error" ? { ...one, level: "warning" } : one);
  return [
    ...(catalog.policy.manifests === "lenient" ? findings.map(excused) : findings),
    ...checkNewRow(after, version, snapshot),
  ];
}

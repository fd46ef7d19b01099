// What is left to do for a version that the registry has already, as when the indexer listed its tag first.

import { asFailure, Failure, warning } from "../../core/diagnostics/diagnostic";
import { withNotes } from "../../core/entry/edit";
import type { Entry, EntryVersion } from "../../core/entry/entry";
import { idOf } from "../../core/formats/id";
import { asWritten } from "../../core/json/json";
import type { PublishedTags } from "../../core/rules/completion";
import {
  awaitsMetadata,
  completeVersions,
  metadataSources,
  releaseOf,
  unreadTag,
  withOmittedMetadata,
} from "../../core/rules/completion";
import { judgeChanges } from "../../core/rules/judge";
import { isWorthPublishing } from "../../core/rules/worth-completing";
import { readManifests } from "../../registry/evidence/published-tags";
import { identify } from "../../registry/evidence/repository";
import { deliver } from "../../registry/submit/deliver";
import { withdrawOwn } from "../../registry/submit/withdraw";
import { branchName, planRow } from "./plan";
import { type Publication, propose, type Run } from "./propose";

/** The entry with what the tag says and the registry lacks, unless that is not worth a pull request. */
async function complete(
  { context, taggedCommit }: Run,
  entry: Entry,
): Promise<{ entry: Entry; tags: PublishedTags } | undefined> {
  const { version, snapshot, refs, url } = taggedCommit;
  // An old manifest that would not pass today says nothing of the metadata, so its sources are not worth a download.
  const release = releaseOf(entry, version, snapshot);
  const sources = release ? metadataSources(entry, [version]) : [];
  // The entry's address may be a former one.
  const earlier = await readManifests(context, { ...entry, repo: { url } }, refs, sources);
  const tags: PublishedTags = new Map([...earlier, [version, snapshot]]);
  const unread = unreadTag(entry, [version], tags);
  if (unread) {
    const message = `Whether the entry lacks anything of ${version} could not be checked. ${unread.message}`;
    context.report.add(warning("unchecked", message, "Run the same command again."));
  }
  const withRow = completeVersions(entry, [version], tags);
  const completed = asWritten(release ? withOmittedMetadata(withRow, release) : withRow);
  if (unread || !isWorthPublishing(entry, completed, version, tags)) return undefined;
  const kept = (["type", "license", "description"] as const).filter((key) => completed[key] !== release?.manifest[key]);
  if (release && awaitsMetadata(entry, version) && kept.length > 0)
    context.log.info(`Kept as the entry has it, since that may be a hand edit: ${kept.join(", ")}`);
  return { entry: completed, tags };
}

export async function finishPublished(run: Run, entry: Entry, row: EntryVersion): Promise<Publication> {
  const { context, target, options } = run;
  const { version } = run.taggedCommit;
  const id = idOf(entry);
  const spec = `${id}@${version}`;
  const publication = { id, version, commit: row.commit };
  if (row.yanked)
    context.report.add(warning("version-yanked", `${spec} is yanked.`, `vix-publish yank ${spec} --undo`));
  const notes = row.notes ? undefined : options.notes?.trim();
  const completion = await complete(run, entry);
  if (completion) {
    context.log.done(`${spec} is listed without all that its tag says`);
    const whole = completion.entry;
    const noted = notes ? withNotes(whole, version, whole.versions[version] ?? row, notes) : whole;
    const identity = entry.repo.id === undefined ? undefined : await identify(context, entry.repo.url);
    const proposal = planRow(target.registry, noted, { kind: "complete", version, notes });
    return { ...publication, delivery: await propose(run, proposal, identity, [], completion.tags) };
  }
  if (notes) {
    const noted = withNotes(entry, version, row, notes);
    const proposal = planRow(target.registry, noted, { kind: "notes", version, notes });
    const judged = { proposal, changes: proposal.edits, findings: judgeChanges(proposal.edits, target.registry) };
    return { ...publication, delivery: await deliver(context, target, judged, options) };
  }
  if (options.dryRun || !("source" in target)) return publication;
  const closed = await withdrawOwn(context, target.source, branchName("publish", id, version)).catch(asFailure);
  // The version is published, whatever becomes of this.
  if (closed instanceof Failure) context.log.debug(`Could not look for an open pull request: ${closed.message}`);
  else if (closed) context.log.done(`Closed ${closed}, which had nothing left to add`);
  return publication;
}

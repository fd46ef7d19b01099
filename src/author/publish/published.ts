// What is left to do for a version that the registry has already, as when the indexer was quicker than its author.

import { asFailure, Failure, warning } from "../../core/diagnostics/diagnostic";
import { withNotes } from "../../core/entry/edit";
import type { Entry, EntryVersion } from "../../core/entry/entry";
import { idOf } from "../../core/formats/id";
import { judgeChanges } from "../../core/rules/judge";
import type { Context } from "../../io/context";
import type { Target } from "../../registry/submit/deliver";
import { deliver } from "../../registry/submit/deliver";
import { withdrawOwn } from "../../registry/submit/withdraw";
import { branchName, planRow } from "./plan";
import type { Publication, PublishOptions } from "./propose";

export async function finishPublished(
  context: Context,
  target: Target,
  { entry, version, row }: { entry: Entry; version: string; row: EntryVersion },
  options: PublishOptions,
): Promise<Publication> {
  const id = idOf(entry);
  const spec = `${id}@${version}`;
  const publication = { id, version, commit: row.commit };
  if (row.yanked)
    context.report.add(warning("version-yanked", `${spec} is yanked.`, `vix-publish yank ${spec} --undo`));
  const notes = options.notes?.trim();
  if (notes && !row.notes) {
    const proposal = planRow(target.registry, withNotes(entry, version, row, notes), version, notes);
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

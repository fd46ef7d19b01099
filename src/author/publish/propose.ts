// The last step of publishing: the change is judged as the gate will judge it, and delivered.

import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { Failure, hasLevel, orThrow } from "../../core/diagnostics/diagnostic";
import { atOwnFile } from "../../core/diagnostics/package-faults";
import { idOf } from "../../core/formats/id";
import { parseRepoUrl } from "../../core/formats/repo-url";
import type { Evidence, Refs } from "../../core/rules/evidence";
import { idsToLookUp, judgeChanges } from "../../core/rules/judge";
import type { Release } from "../../core/rules/release";
import { shellWord } from "../../core/text/text";
import type { Context } from "../../io/context";
import { resolveCommit } from "../../io/git/objects";
import { examineOwnership } from "../../registry/evidence/examine";
import { withRename } from "../../registry/evidence/repository";
import type { Delivery, DeliveryOptions, Target } from "../../registry/submit/deliver";
import { deliver } from "../../registry/submit/deliver";
import type { EntryEdit, Proposal } from "../../registry/submit/proposal";
import type { OpenUpstreams } from "../../registry/upstreams";
import type { TaggedCommit } from "./tagged-commit";

export interface PublishOptions extends DeliveryOptions {
  version?: string;
  notes?: string;
  /** Builds the tag first, as `check` builds the work tree. */
  build?: boolean;
  /** This run has checked the manifest already, and said so. */
  isManifestChecked?: boolean;
}

export interface Publication {
  id: string;
  version: string;
  commit: string;
  /** Absent for the Vix Registry. */
  registry?: string;
  /** Absent where there was nothing to do, or no valid manifest. */
  release?: Release;
  delivery?: Delivery;
}

/** A finding of the gate, as the package's author needs it. */
export function forAuthor(finding: Diagnostic, spec: string): Diagnostic {
  // The gate leaves this to a maintainer. Publishing stops at it, as it is nearly always a mistake.
  const level = finding.code === "namespace-owned" ? "error" : finding.level;
  return { ...atOwnFile(spec, finding), level };
}

/** The rules' hints always push to origin, which in this clone may be a fork. */
function pushingTo(remote: string, finding: Diagnostic): Diagnostic {
  return { ...finding, hint: finding.hint.replace(/(?<=git push --force )origin/, () => shellWord(remote)) };
}

/** One run of publishing, once the tag is known to be pushed. */
export interface Run {
  context: Context;
  target: Target;
  upstreams: OpenUpstreams;
  taggedCommit: TaggedCommit & { refs: Refs };
  options: PublishOptions;
}

async function buildTag({ context, taggedCommit }: Run, id: string, repo: string): Promise<void> {
  const { root, version, snapshot } = taggedCommit;
  const { commit } = snapshot;
  const { verifyRelease } = await import("../../verify/verify-release");
  const source = (await resolveCommit(context, root, commit)) ? root : taggedCommit.url;
  await verifyRelease(context, { id, version, commit, repo, source }, { root, withDependents: false, isTagged: true });
}

/** Judges a proposal whose first edit adds the tag, or completes it from `publishedTags`, and carries it out. */
export async function propose(
  run: Run,
  proposal: Proposal,
  identity: Evidence["identity"],
  more: Diagnostic[],
  publishedTags?: Evidence["publishedTags"],
): Promise<Delivery> {
  const { context, target, upstreams, taggedCommit, options } = run;
  const [edit, ...others] = proposal.edits as [EntryEdit, ...EntryEdit[]];
  const entry = edit.after.value;
  const known = identity instanceof Failure ? undefined : identity;
  const refs = withRename(
    entry.repo.url === taggedCommit.url ? taggedCommit.refs : { ...taggedCommit.refs, redirectedTo: undefined },
    entry.repo.url,
    known,
  );
  // In a folder, the answer could only be a warning.
  const canJudgeOwner = "source" in target && (edit.before || known || !parseRepoUrl(entry.repo.url)?.slug);
  const ownership = canJudgeOwner
    ? await examineOwnership(context, edit, { refs, identity: known }, target.registry)
    : {};
  const evidence = {
    refs,
    identity: known,
    snapshots: new Map(publishedTags ? [] : [[taggedCommit.version, taggedCommit.snapshot]]),
    publishedTags,
    time: Date.now(),
    ...ownership,
  };
  const changes = [{ ...edit, evidence }, ...others];
  // The gate would wait for the upstream, and a folder has no gate to try again.
  orThrow(upstreams.failureFor(idsToLookUp(changes)));
  const findings = [...judgeChanges(changes, target.registry, upstreams), ...more].map((finding) =>
    forAuthor(pushingTo(taggedCommit.remote, finding), `${idOf(entry)}@${taggedCommit.version}`),
  );
  const asksApi = parseRepoUrl(entry.repo.url)?.slug && !known && (!edit.before || identity);
  const why = identity instanceof Failure ? identity.message : "This run has not.";
  const caveats = asksApi ? [`The gate asks GitHub whether the repository was renamed, and whose it is. ${why}`] : [];
  if (options.build && !hasLevel("error", findings)) await buildTag(run, idOf(entry), entry.repo.url);
  return deliver(context, target, { proposal, changes, findings, caveats }, options);
}

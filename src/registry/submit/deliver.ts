// Takes a proposal to its registry: as a pull request, or written into a folder.

import { join } from "node:path";
import { type Diagnostic, type Verdict, verdictOf, withLevel } from "../../core/diagnostics/diagnostic";
import type { ExaminedChange } from "../../core/rules/change";
import type { HandEdit } from "../../core/rules/hand-edits";
import { findHandEdits } from "../../core/rules/hand-edits";
import type { Context } from "../../io/context";
import { requireInside, writeAtomically } from "../../io/files/files";
import { withLock } from "../../io/files/lock";
import { during } from "../../io/progress";
import type { GitHubRegistry } from "../../io/settings";
import { checkAuthor } from "../gate/author";
import type { Head } from "../local/head";
import { sync } from "../local/sync";
import { Registry } from "../registry";
import type { Proposal } from "./proposal";
import { submit } from "./pull-request";
import { waitForMerge } from "./wait";

/** The registry that a change is for, at the state that the change builds on. */
export type Target = { registry: Registry } & ({ source: GitHubRegistry; head: Head } | { folder: string });

export interface DeliveryOptions {
  dryRun: boolean;
  /** Seconds to follow the pull request for. */
  wait?: number;
}

export interface Judged {
  proposal: Proposal;
  changes: readonly ExaminedChange[];
  findings: readonly Diagnostic[];
  /** What the gate will look at, and this run has not. */
  caveats?: string[];
}

export interface Delivery {
  /** `ready` is a dry run, `written` a folder, and `manual` a branch whose pull request is still to be opened. */
  status: "ready" | "written" | "submitted" | "manual";
  proposal: Proposal;
  verdict: Verdict;
  toFolder: boolean;
  pullRequest?: string;
  merged?: boolean;
  /** Of a dry run: why the gate's verdict may still differ. */
  caveats?: string[];
}

const UNKNOWN_AUTHOR = "A dry run cannot know who will ask, and a private membership does not count.";

/**
 * Hands `use` the registry's current state, as a promise so that other work can overlap the sync. A folder stays
 * locked meanwhile, so that two changes to it cannot lose each other.
 */
export function withTarget<T>(
  context: Context,
  { dryRun }: DeliveryOptions,
  use: (target: Promise<Target>) => Promise<T>,
): Promise<T> {
  const source = context.settings.registry;
  if (source.kind === "folder") {
    const folder = source.path;
    const target = Promise.resolve({ folder, registry: Registry.inFolder(folder) });
    return dryRun ? use(target) : withLock(context, folder, () => use(target));
  }
  const target = sync(context).then(({ registry, commit, branch }) => ({ source, registry, head: { commit, branch } }));
  // Avoids an unhandled rejection, should `use` fail before it awaits this.
  target.catch(() => {});
  return use(target);
}

/** Reports the rules' findings and, unless they stop it, carries the proposal out. A dry run ends just before that. */
export async function deliver(
  context: Context,
  target: Target,
  { proposal, changes, findings, caveats = [] }: Judged,
  options: DeliveryOptions,
): Promise<Delivery> {
  const toFolder = "folder" in target;
  // Whoever can write to a folder is its maintainer.
  context.report.addAll(
    toFolder ? findings.flatMap((one) => (one.level === "review" ? withLevel("warning", [one]) : one)) : findings,
  );
  context.report.stopIfFailed();
  const common = { proposal, toFolder, verdict: toFolder ? "accept" : verdictOf(findings) } as const;
  const handEdits = (): HandEdit[] => (toFolder ? [] : findHandEdits(changes, target.registry));
  if (options.dryRun) {
    const aboutAuthor = handEdits().map(({ finding }) => `${finding.message} ${UNKNOWN_AUTHOR}`);
    return { ...common, status: "ready", caveats: toFolder ? [] : [...caveats, ...aboutAuthor] };
  }
  if ("folder" in target) {
    for (const { path } of proposal.edits) requireInside(target.folder, path);
    writeAtomically(
      proposal.edits.map(({ path, after }) => ({ path: join(target.folder, path), content: after.text })),
    );
    return { ...common, status: "written" };
  }
  const submission = await during(
    context.log,
    "Opening the pull request",
    submit(context, target.source, target.head, proposal),
  );
  const opened = submission.number !== undefined;
  // Only now is the pull request's author known.
  const { github, upstream, author } = submission;
  if (author && !upstream.permissions?.push) {
    context.report.addAll(await checkAuthor(github, upstream.full_name, author, handEdits()));
  }
  const merged = opened && options.wait !== undefined ? await waitForMerge(submission, options.wait) : undefined;
  return { ...common, status: opened ? "submitted" : "manual", pullRequest: submission.url, merged };
}

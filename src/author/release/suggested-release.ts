// The flags of a release, carried over to each release that its hints suggest. Without them a dry run would lead to a
// real release, a candidate to a stable version, and --pr to a push.

import { printable, shellWord } from "../../core/text/text";

export interface ReleaseFlags {
  pre?: string;
  byPullRequest: boolean;
  build: boolean;
  dryRun: boolean;
  yes: boolean;
}

const TARGET = /(?<target> (?:major|minor|patch|\d+\.\d+\.\d+(?<suffix>[-+][\w.+-]*\w)?))?/.source;
const SUGGESTED = new RegExp(`vix-publish release${TARGET}(?<pre> --pre [\\w-]+)?(?<pr> --pr\\b)?`, "g");

export function withReleaseFlags(text: string, flags: ReleaseFlags): string {
  const { pre, byPullRequest, build, dryRun, yes } = flags;
  return text.replace(SUGGESTED, (command, target, suffix, ownPre, ownPr) => {
    const kept = [
      // A hint that names no version says for itself whether it means a candidate.
      pre && target && !suffix && !ownPre && `--pre ${pre}`,
      byPullRequest && !ownPr && "--pr",
      !build && "--no-build",
      dryRun && "--dry-run",
      yes && "--yes",
    ];
    return [command, ...kept.filter(Boolean)].join(" ");
  });
}

const MAX_NOTES_IN_HINT = 100;
/** What would be taken for the end of the command, or for another one, when -C and --registry are added. */
const LOOKS_LIKE_COMMAND = /`|&&|\||vix-publish/;

function notesFlag(notes: string): string {
  return `--notes${notes.startsWith("-") ? "=" : " "}${shellWord(notes)}`;
}

/** A release is always the last command of its hint. */
export function suggestsRelease(hint: string): boolean {
  return hint.includes("vix-publish release");
}

/** Notes that do not fit on the hint's line are asked for instead. */
export function withNotesFlag(hint: string, notes: string): string {
  const fits = notes.length <= MAX_NOTES_IN_HINT && printable(notes) === notes && !LOOKS_LIKE_COMMAND.test(notes);
  if (fits) return `${hint} ${notesFlag(notes)}`;
  return hint.startsWith("vix-publish") ? `With your --notes: ${hint}` : `Give your --notes again. ${hint}`;
}

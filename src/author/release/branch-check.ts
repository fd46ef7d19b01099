// Warns of a release from a branch that is not meant for one.

import { warning } from "../../core/diagnostics/diagnostic";
import { shellWord } from "../../core/text/text";
import type { Context } from "../../io/context";
import { containedIn } from "../../io/git/history";
import type { CloneState } from "./clone-state";

const WORK_IN_PROGRESS = /^(?:wip|try|te?mp|test|draft|experiment\w*|feat(?:ure)?s?)(?:$|[/_-])/i;
/** `release/1.2`, `stable` and `hotfix/crash`, but not `release-notes`. */
const MAINTENANCE_WORD = /^(?:releases?|maint(?:enance)?|stable|support|hotfix|lts|backports?)(?:$|\/|[_-]v?\d)/i;
/** `1.x`, `v2`, `1.0-fixes` and `hello-1.2`. */
const VERSION_LINE = /^v\d+$|(?:^|[/_-])v?\d+\.(?:\d+|x)\b/i;

/** `isOlderLine` where the release is below the highest one, as a fix to an older version is. */
function isMaintenance(branch: string, isOlderLine: boolean): boolean {
  return !WORK_IN_PROGRESS.test(branch) && (isOlderLine || MAINTENANCE_WORD.test(branch) || VERSION_LINE.test(branch));
}

/** A branch that is pushed, or is for maintenance, is meant to differ from the default branch. */
export async function checkBranch(context: Context, state: CloneState, isOlderLine: boolean): Promise<void> {
  const { root, head, branch, trackedBranch, remote, refs } = state;
  const { defaultBranch, head: tip } = refs;
  if (!defaultBranch || !tip || refs.branches.has(branch) || isMaintenance(branch, isOlderLine)) return;
  const push = `git push ${shellWord(remote.name)} ${shellWord(branch)}`;
  if (!(await containedIn(context, { root, url: remote.url }, head, [tip])).has(tip)) {
    const message = `${branch} was never pushed, and lacks the newest commit of ${defaultBranch}.`;
    const hint = `Merge it into ${defaultBranch}, and release there. If it is a maintenance branch: ${push}`;
    context.report.add(warning("branch-unmerged", message, hint));
  } else if (trackedBranch && trackedBranch !== branch) {
    const message = `${branch} tracks ${trackedBranch}, but the release would go to a new branch ${branch} of ${remote.name}.`;
    const hint = `If that is meant, run \`${push}\`. To release to ${trackedBranch}: git config push.default upstream`;
    context.report.add(warning("branch-unmerged", message, hint));
  }
}

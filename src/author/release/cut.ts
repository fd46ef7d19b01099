// Commits, tags and pushes a release. Until the remote has it, a failure or an interrupt takes back what was done.

import { fail } from "../../core/diagnostics/diagnostic";
import { tagOf } from "../../core/formats/version";
import { anyOf } from "../../core/text/patterns";
import type { Context } from "../../io/context";
import { onInterrupt } from "../../io/interrupt";
import { type CloneState, requireUnchanged } from "./clone-state";
import { commandOf, type ReleasePlan, type ReleaseRequest } from "./plan";
import { ReleaseCommit, releaseTree } from "./release-commit";
import { gitRefused, UsersGit } from "./users-git";

const PROTECTED = new RegExp(
  anyOf({
    githubProtection: /\bGH006\b/,
    githubRuleset: /through a pull request|required status check|cannot update this protected ref/,
    gitlabAndGitea: /protected branch/,
  }),
  "i",
);

/** Only what the remote says counts: a hook of the author's own can print the same words. */
function isRefusedAsProtected(output: string): boolean {
  return output.split("\n").some((line) => /^(?:remote:| ! \[remote rejected\])/.test(line) && PROTECTED.test(line));
}

function refuseProtected({ remote, branch }: CloneState, request: ReleaseRequest): never {
  const hint = remote.slug
    ? `Release through a pull request: ${commandOf(request)} --pr`
    : "Set the version in vix.json through a pull request, and run the same command once that is merged. --pr opens one only on GitHub.";
  return fail("branch-protected", `${remote.name}'s ${branch} is protected, so nothing is released.`, hint);
}

/** The release's tag, from before it is made until the remote has it. */
class ReleaseTag {
  readonly ref: string;
  /** The commit that it is being made at, and its object once it is. */
  private target?: string;
  private object?: string;

  constructor(
    private readonly git: UsersGit,
    private readonly plan: ReleasePlan,
  ) {
    this.ref = `refs/tags/${tagOf(plan.version)}`;
  }

  /** One that an earlier run left at this commit is used, and is not this run's to delete. */
  async make(commit: string): Promise<void> {
    if (this.git.resolve(`${this.ref}^{commit}`) === commit) return;
    this.target = commit;
    await this.git.tag(this.plan, commit);
    this.object = this.git.resolve(this.ref);
  }

  /** A push can get through and lose its reply. */
  isOnRemote(): boolean {
    const { git, ref, plan } = this;
    const [object, address] = [git.resolve(ref), git.runSync("remote", "get-url", "--push", "--", plan.remote)];
    return Boolean(object && address && git.runSync("ls-remote", "--", address, ref)?.startsWith(object));
  }

  undo(): void {
    const { git, ref, target } = this;
    const object = this.object ?? git.resolve(ref);
    if (object && target && git.resolve(`${object}^{commit}`) === target) git.runSync("update-ref", "-d", ref, object);
  }
}

export async function cutRelease(
  context: Context,
  state: CloneState,
  plan: ReleasePlan,
  request: ReleaseRequest,
): Promise<void> {
  const git = new UsersGit(context, state.root);
  const tag = new ReleaseTag(git, plan);
  const tree = plan.edits.size > 0 ? await releaseTree(context, state.root, plan) : undefined;
  const edit = tree ? new ReleaseCommit(git, state, plan, tree, commandOf(request)) : undefined;
  // A merged commit is on the remote's branch already, and what the work tree holds has no bearing on it.
  const movesBranch = plan.startsAt !== "tag";
  if (movesBranch) await requireUnchanged(context, state);
  let isPushing = false;

  /** False where the release got through after all. */
  const rollBack = (): boolean => {
    git.stop();
    if (isPushing && tag.isOnRemote()) return false;
    tag.undo();
    const left = edit?.undo();
    if (left) context.report.add(left);
    return true;
  };
  using _interrupt = onInterrupt(() => {
    rollBack();
    context.log.tell(context.report.diagnostics);
  });
  try {
    const commit = (await edit?.make()) ?? plan.base;
    await tag.make(commit);
    isPushing = true;
    const refs = [...(movesBranch ? [`${commit}:refs/heads/${plan.branch}`] : []), tag.ref];
    const failed = await git.push(plan.remote, refs, ["--atomic"]);
    if (failed && movesBranch && isRefusedAsProtected(failed.refusal)) refuseProtected(state, request);
    if (failed) gitRefused("push");
  } catch (thrown) {
    if (rollBack()) throw thrown;
  }
}

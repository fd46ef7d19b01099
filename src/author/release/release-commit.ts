// The release commit in the author's clone. Its hooks can run for minutes while the author goes on working, so undoing it
// cannot restore a snapshot: each ref and file goes back only if it is still as the release left it.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type Diagnostic, fail, warning } from "../../core/diagnostics/diagnostic";
import { shortCommit } from "../../core/formats/commit";
import { listSome, shellWord } from "../../core/text/text";
import type { Context } from "../../io/context";
import { readIfPresent, requireInside, writeAtomically } from "../../io/files/files";
import { temporaryFolder } from "../../io/files/temporary";
import { ScratchIndex } from "../../io/git/scratch-index";
import type { CloneState } from "./clone-state";
import type { ReleasePlan } from "./plan";
import type { UsersGit } from "./users-git";

/** What was checked, with the release's edits and nothing else. */
export async function releaseTree(context: Context, root: string, { base, edits }: ReleasePlan): Promise<string> {
  using scratch = temporaryFolder();
  const index = new ScratchIndex(context, root, scratch.path);
  await index.run(["read-tree", base]);
  return await index.treeWith(edits);
}

export class ReleaseCommit {
  private readonly originals = new Map<string, Buffer>();
  private readonly ref: string;

  constructor(
    private readonly git: UsersGit,
    private readonly state: CloneState,
    private readonly plan: ReleasePlan,
    private readonly tree: string,
    /** What to run again. It names no version that the author did not, since their later work may need a higher one. */
    private readonly command: string,
  ) {
    this.ref = `refs/heads/${state.localBranch}`;
  }

  /** The commit that follows the checked one on its branch. Git is asked, since an interrupt can come at any point. */
  private successor(): { commit: string; isExact: boolean } | undefined {
    const { base } = this.plan;
    const rows = this.git.runSync("rev-list", "--first-parent", "--reverse", "--parents", `${base}..${this.ref}`);
    const [commit, ...parents] = rows?.split("\n")[0]?.split(" ") ?? [];
    if (!commit) return undefined;
    return { commit, isExact: parents.join() === base && this.git.resolve(`${commit}^{tree}`) === this.tree };
  }

  /** A commit of named files has an index of its own, so what a hook adds to it would look uncommitted afterwards. */
  private stageWhatHooksAdded(commit: string): void {
    const { git, plan, tree } = this;
    if (git.resolve("HEAD") !== commit) return;
    const added = git.runSync("diff-tree", "-r", "-z", "--name-only", tree, commit)?.split("\0").filter(Boolean) ?? [];
    const stale = added.filter((file) => git.resolve(`:0:${file}`) === git.resolve(`${plan.base}:${file}`));
    if (stale.length > 0) git.runSync("reset", "--quiet", commit, "--", ...stale);
  }

  async make(): Promise<string> {
    const { root, localBranch } = this.state;
    const { edits, version } = this.plan;
    for (const file of edits.keys()) requireInside(root, file);
    for (const file of edits.keys()) this.originals.set(file, readFileSync(join(root, file)));
    writeAtomically(Array.from(edits, ([file, content]) => ({ path: join(root, file), content })));
    const paths = Array.from(edits.keys(), (file) => `:(literal)${file}`);
    await this.git.run("commit", ["commit", "--quiet", "--message", `Release ${version}`, "--", ...paths]);
    const made = this.successor();
    if (made?.isExact) return made.commit;
    if (made) this.stageWhatHooksAdded(made.commit);
    return fail(
      "git-failed",
      `The new commit on ${localBranch} is not what was checked: a hook or an edit has changed it. Nothing is released.`,
      `Look at it with \`git show\`. To check and release it as it is: ${this.command}`,
    );
  }

  /** Only if no commit has followed it. `git branch` refuses a branch that is checked out in another work tree. */
  private moveBranchBack(commit: string, isCheckedOut: boolean): boolean {
    const { git, ref, plan, state } = this;
    if (isCheckedOut)
      return git.runSync("update-ref", "-m", `Undo release ${plan.version}`, ref, plan.base, commit) !== undefined;
    return git.resolve(ref) === commit && git.runSync("branch", "--force", state.localBranch, plan.base) !== undefined;
  }

  /** Returns the files that were edited since, and those that git could not unstage, as while its index is locked. */
  private restoreFiles(): { edited: string[]; staged: string[] } {
    const { git, plan, state } = this;
    const left = { edited: [] as string[], staged: [] as string[] };
    for (const [file, content] of this.originals) {
      const isStaged = git.resolve(`:0:${file}`) === git.resolve(`${this.tree}:${file}`);
      if (isStaged && git.runSync("reset", "--quiet", plan.base, "--", file) === undefined) left.staged.push(file);
      const path = join(state.root, file);
      const now = readIfPresent(path, Number.POSITIVE_INFINITY);
      if (now?.equals(plan.edits.get(file) ?? content)) writeAtomically([{ path, content }]);
      else if (!now?.equals(content)) left.edited.push(file);
    }
    return left;
  }

  private undoFiles(): Diagnostic | undefined {
    const { version, base } = this.plan;
    // On any other commit, the files are that commit's.
    if (this.git.resolve("HEAD") !== base) return undefined;
    const { edited, staged } = this.restoreFiles();
    if (edited.length > 0) {
      const message = `${listSome(edited)} changed during the release, and may still say ${version}. Your edits are kept.`;
      const hint = `See them with \`git diff HEAD\`, commit or stash them, and run: ${this.command}`;
      return warning("release-unfinished", message, hint);
    }
    if (staged.length === 0) return undefined;
    const paths = staged.map((file) => shellWord(`:/${file}`)).join(" ");
    const message = `The edits for ${version} are still staged, as git could not write its index.`;
    return warning("release-unfinished", message, `Once no other git command runs: git reset --quiet -- ${paths}`);
  }

  /** The author may have started a branch at the release commit, or checked it out. */
  private warnIfStillReachable(commit: string): Diagnostic | undefined {
    const { git, plan, state } = this;
    const has = `has the commit that sets the version to ${plan.version}. ${state.localBranch} no longer does.`;
    const branches = git.runSync("for-each-ref", "--format=%(refname:short)", `--contains=${commit}`, "refs/heads");
    const isInHead = git.runSync("merge-base", "--is-ancestor", commit, "HEAD") !== undefined;
    const holders = branches ? branches.split("\n") : [];
    const switchFirst = holders[0] && !isInHead ? `git switch ${shellWord(holders[0])} && ` : "";
    const revert = `To take it out there: ${switchFirst}git revert --no-edit ${shortCommit(commit)}`;
    if (branches) return warning("release-unfinished", `${listSome(holders)} ${has}`, revert);
    if (!isInHead) return undefined;
    const hint = git.resolve("HEAD") === commit ? `git switch ${shellWord(state.localBranch)}` : revert;
    return warning("release-unfinished", `HEAD, which is on no branch, ${has}`, hint);
  }

  /** Says what is left, if anything. */
  undo(): Diagnostic | undefined {
    if (this.originals.size === 0) return undefined;
    const { localBranch } = this.state;
    const made = this.successor();
    const isCheckedOut = this.git.runSync("symbolic-ref", "--quiet", "HEAD") === this.ref;
    if (made && !(made.isExact && this.moveBranchBack(made.commit, isCheckedOut))) {
      const message = `The commit ${shortCommit(made.commit)}, which sets the version to ${this.plan.version}, stays on ${localBranch}, since there is other work in it or after it.`;
      const switchFirst = isCheckedOut ? "" : `git switch ${shellWord(localBranch)} && `;
      return warning(
        "release-unfinished",
        message,
        `To release ${localBranch} as it is now: ${switchFirst}${this.command}`,
      );
    }
    return this.undoFiles() ?? (made && this.warnIfStillReachable(made.commit));
  }
}

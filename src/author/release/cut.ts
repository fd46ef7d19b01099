// Commits, tags and pushes a release. Until origin has it, a failure or an interrupt puts the clone back as it was.

import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fail } from "../../core/diagnostics/diagnostic";
import { tagOf } from "../../core/formats/version";
import type { Context } from "../../io/context";
import { requireInside, writeAtomically } from "../../io/files/files";
import { onInterrupt } from "../../io/interrupt";
import { findProgram } from "../../io/program";
import type { CloneState } from "./clone-state";
import { tagMessage } from "./clone-state";
import type { ReleasePlan } from "./plan";

const LOCK_WAIT_MS = 3000;

/** The user's own git, with their terminal, hooks, keys and credentials, and no time limit: it may ask for a passphrase. */
class UsersGit {
  private readonly program: string;
  private running?: Bun.Subprocess;

  constructor(
    private readonly context: Context,
    private readonly root: string,
  ) {
    this.program = findProgram(context.settings.env, "git") ?? "git";
  }

  async run(step: string, args: string[]): Promise<void> {
    this.context.log.debug(`git ${args.join(" ")}`);
    // What hooks print goes to standard error, since standard output may be one JSON document.
    this.running = Bun.spawn([this.program, ...args], {
      cwd: this.root,
      env: this.context.settings.env,
      stdio: ["inherit", 2, "inherit"],
    });
    if ((await this.running.exited) !== 0)
      fail(
        "git-failed",
        `git could not ${step}, so nothing is released.`,
        "Mend what it printed above, and run the same command again.",
      );
  }

  /** Blocks, so that it can run in the middle of an interrupt. */
  now(...args: string[]): string {
    const { env, timeoutMs } = this.context.settings;
    const options = { cwd: this.root, env: { ...env, GIT_TERMINAL_PROMPT: "0" }, timeout: timeoutMs };
    return Bun.spawnSync([this.program, ...args], options)
      .stdout.toString()
      .trim();
  }

  /** Ends the command that is running, and waits for it to let go of the index. */
  stop(): void {
    this.running?.kill();
    const lock = resolve(this.root, this.now("rev-parse", "--git-path", "index.lock"));
    for (const end = Date.now() + LOCK_WAIT_MS; existsSync(lock) && Date.now() < end; ) Bun.sleepSync(20);
  }
}

export async function cutRelease(context: Context, { root, head }: CloneState, plan: ReleasePlan): Promise<void> {
  const { id, version, branch, edits } = plan;
  const tag = tagOf(version);
  const git = new UsersGit(context, root);
  const originals = Array.from(edits.keys(), (file) => ({
    path: join(root, file),
    content: readFileSync(join(root, file)),
  }));
  let isPushing = false;

  /** A push can get through and lose its reply. */
  const hasArrived = (): boolean => {
    const object = git.now("rev-parse", "--verify", "--quiet", `refs/tags/${tag}`);
    const address = git.now("remote", "get-url", "--push", "origin");
    return isPushing && object !== "" && git.now("ls-remote", "--", address, `refs/tags/${tag}`).startsWith(object);
  };
  const undo = (): void => {
    git.stop();
    if (plan.startsAt !== "commit" || hasArrived()) return;
    git.now("tag", "--delete", tag);
    git.now("reset", "--quiet", "--mixed", head, "--");
    writeAtomically(originals);
  };

  using _interrupt = onInterrupt(undo);
  try {
    if (edits.size > 0) {
      for (const file of edits.keys()) requireInside(root, file);
      writeAtomically(Array.from(edits, ([file, content]) => ({ path: join(root, file), content })));
      await git.run("commit", ["commit", "--quiet", "--message", `Release ${version}`, "--", ...edits.keys()]);
    }
    if (plan.startsAt === "commit")
      await git.run("make the tag", ["tag", "--annotate", "--message", tagMessage(id, version), tag]);
    isPushing = true;
    const refs = [`HEAD:refs/heads/${branch}`, `refs/tags/${tag}`];
    await git.run("push", ["push", "--quiet", "--atomic", "--no-follow-tags", "origin", ...refs]);
  } catch (thrown) {
    if (hasArrived()) return;
    undo();
    throw thrown;
  }
}

// The user's own git, with their terminal, hooks, keys and credentials, and no time limit: it may ask for a passphrase.

import { existsSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fail } from "../../core/diagnostics/diagnostic";
import { tagOf } from "../../core/formats/version";
import type { Context } from "../../io/context";
import { temporaryFolder } from "../../io/files/temporary";
import { findProgram } from "../../io/program";
import { type ReleasePlan, tagSubject } from "./plan";

const LOCK_WAIT_MS = 3000;
/** For what git printed last. A hook may leave a process behind that holds the pipe open. */
const OUTPUT_WAIT_MS = 500;

export function gitRefused(step: string): never {
  return fail(
    "git-failed",
    `git could not ${step}, so nothing is released.`,
    "Fix what it printed above, and run the same command again.",
  );
}

export class UsersGit {
  private readonly program: string;
  private running?: Bun.Subprocess;

  constructor(
    private readonly context: Context,
    private readonly root: string,
  ) {
    this.program = findProgram(context.settings.env, "git") ?? "git";
  }

  private start(args: string[], stdout: "pipe" | 2, stderr: "pipe" | "inherit"): Bun.Subprocess {
    this.context.log.debug(`git ${args.join(" ")}`);
    const options = { cwd: this.root, env: this.context.settings.env };
    this.running = Bun.spawn([this.program, ...args], { ...options, stdio: ["inherit", stdout, stderr] });
    return this.running;
  }

  /** What hooks print goes to standard error, since standard output may be one JSON document. */
  async run(step: string, args: string[]): Promise<void> {
    if ((await this.start(args, 2, "inherit").exited) !== 0) gitRefused(step);
  }

  /** For a command that runs no hook. */
  async output(step: string, args: string[]): Promise<string> {
    const child = this.start(args, "pipe", "inherit");
    const text = await new Response(child.stdout as ReadableStream).text();
    return (await child.exited) === 0 ? text.trim() : gitRefused(step);
  }

  /** Shows what git says as it comes. Returns that where the push fails. */
  async push(remote: string, refs: string[], flags: string[] = []): Promise<{ refusal: string } | undefined> {
    const child = this.start(["push", "--quiet", "--no-follow-tags", ...flags, "--", remote, ...refs], 2, "pipe");
    const reader = (child.stderr as ReadableStream<Uint8Array>).getReader();
    const chunks: Uint8Array[] = [];
    const relay = async (): Promise<void> => {
      for (let read = await reader.read(); !read.done; read = await reader.read()) {
        chunks.push(read.value);
        process.stderr.write(read.value);
      }
    };
    const relayed = relay();
    const status = await child.exited;
    const timer = setTimeout(() => void reader.cancel(), OUTPUT_WAIT_MS);
    await relayed.finally(() => clearTimeout(timer));
    return status === 0 ? undefined : { refusal: Buffer.concat(chunks).toString() };
  }

  /** Its message is the changelog's section, whose `#` lines git would otherwise drop as comments. */
  async tag({ id, version, changelog }: ReleasePlan, commit: string): Promise<void> {
    using scratch = temporaryFolder();
    const file = join(scratch.path, "message");
    writeFileSync(file, `${tagSubject(id, version)}\n\n${changelog}\n`);
    await this.run("make the tag", [
      "tag",
      "--annotate",
      "--cleanup=whitespace",
      "--file",
      file,
      tagOf(version),
      commit,
    ]);
  }

  /** Blocks, so that it can run in the middle of an interrupt. Undefined where it fails. */
  runSync(...args: string[]): string | undefined {
    const { env, timeoutMs } = this.context.settings;
    const options = {
      cwd: this.root,
      env: { ...env, GIT_TERMINAL_PROMPT: "0", GIT_LITERAL_PATHSPECS: "1" },
      timeout: timeoutMs,
    };
    const { success, stdout } = Bun.spawnSync([this.program, ...args], options);
    return success ? stdout.toString().trim() : undefined;
  }

  resolve(revision: string): string | undefined {
    return this.runSync("rev-parse", "--verify", "--quiet", revision);
  }

  /** Ends the command that is running, and waits for it to let go of the index. */
  stop(): void {
    if (!this.running || this.running.exitCode !== null) return;
    this.running.kill();
    const lock = resolve(this.root, this.runSync("rev-parse", "--git-path", "index.lock") ?? "index.lock");
    for (const end = Date.now() + LOCK_WAIT_MS; existsSync(lock) && Date.now() < end; ) Bun.sleepSync(20);
  }
}

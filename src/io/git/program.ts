import { fail } from "../../core/diagnostics/diagnostic";
import { checkSize, LIMITS } from "../../core/limits";
import { type Context, timeFor } from "../context";
import { TIMEOUTS_PER_TRANSFER } from "../http";
import { onInterrupt } from "../interrupt";
import { PLATFORM } from "../platform/platform";
import { askProgram, findProgram, stopGroup } from "../program";
import type { Environment } from "../settings";
import { millisecondsOf } from "../time-share";
import { withoutUserSettings, withUserSettings } from "./environment";
import { type GitResult, gitFailed, requireOpened } from "./failures";

export interface GitOptions {
  cwd?: string;
  input?: string | Uint8Array;
  env?: Record<string, string>;
  /** Git is stopped once it has printed more. */
  maxBytes?: number;
  /** Neither the user's nor the system's settings, attributes or hooks have a say. For a repository of ours. */
  isolated?: boolean;
}

const GITS_OWN_WORDS = /^(fatal|error|warning|usage): /m;

const WITHOUT_SSH = /^(https?:|file:|\/)/;

/** By environment, and then by the folder whose own settings count too. */
const urlSettings = new WeakMap<Environment, Map<string | undefined, Promise<boolean>>>();

/** Whether git's settings may rewrite an address. An include can bring such a setting for one repository only. */
function mayRewriteUrls(context: Context, options: GitOptions): Promise<boolean> {
  const { env, cwd } = context.settings;
  // A repository of ours has no such settings, so one answer serves them all.
  const folder = options.env?.GIT_DIR ? undefined : (options.cwd ?? cwd);
  const ask = async (): Promise<boolean> => {
    // Other fetches wait for the answer, so the end of this one must not stop it.
    const lasting = { ...context, signal: undefined, deadline: undefined };
    const args = ["config", "--name-only", "--get-regexp", "^(url|includeif)\\."];
    const { ok, stderr } = await runGit(lasting, args, { cwd: options.cwd, env: options.env });
    return ok || stderr !== "";
  };
  const answers = urlSettings.get(env) ?? new Map<string | undefined, Promise<boolean>>();
  const answer = answers.get(folder) ?? ask();
  urlSettings.set(env, answers.set(folder, answer));
  return answer;
}

/** SSH asks for a passphrase on the terminal, and the user's settings can turn any address into one for SSH. */
async function mayAskOnTerminal(context: Context, args: readonly string[], options: GitOptions): Promise<boolean> {
  // Work under a time limit is detached from the terminal.
  if (context.timeLimit || !args.some((word) => word === "fetch" || word === "ls-remote")) return false;
  const address = args[args.indexOf("--") + 1] ?? "";
  const unwatched = { ...context, log: { ...context.log, live: undefined } };
  if (WITHOUT_SSH.test(address) && (options.isolated || !(await mayRewriteUrls(unwatched, options)))) return false;
  const { stdout } = await runGit(unwatched, ["ls-remote", "--get-url", "--", address], options);
  return !WITHOUT_SSH.test(stdout.toString());
}

export async function runGit(context: Context, args: readonly string[], options: GitOptions): Promise<GitResult> {
  const { env } = context.settings;
  const program = findProgram(env, "git") ?? fail("git-missing", "The git program was not found.", "Install git.");
  const result = await runProgram(context, program, args, options);
  if (result.ok || !options.isolated || result.signal || GITS_OWN_WORDS.test(result.stderr)) return result;
  // The `git` on PATH may be a wrapper or a version manager's shim, which needs HOME to find the real one.
  const folder = await askProgram(env, "git", ["--exec-path"]);
  const real = folder && findProgram({ PATH: folder }, "git");
  return real ? runProgram(context, real, args, options) : result;
}

async function runProgram(
  context: Context,
  program: string,
  args: readonly string[],
  options: GitOptions,
): Promise<GitResult> {
  const { env, cwd, timeoutMs } = context.settings;
  const { maxBytes = LIMITS.gitOutputBytes } = options;
  const timeout = timeFor(context, millisecondsOf(context, { timeouts: TIMEOUTS_PER_TRANSFER, leastSeconds: 60 }));
  context.log.debug(`git ${args.join(" ")}`);
  const { live } = context.log;
  using _paused = live && (await mayAskOnTerminal(context, args, options)) ? live.pause() : undefined;
  const child = Bun.spawn([program, ...args], {
    cwd: options.cwd ?? cwd,
    stdin: options.input === undefined ? "ignore" : Buffer.from(options.input),
    stderr: "pipe",
    timeout: Math.ceil(timeout),
    maxBuffer: maxBytes + 1,
    signal: context.signal,
    // A group of its own, so that its helpers can be stopped with it. Otherwise Ctrl-C has to reach them.
    detached: context.timeLimit !== undefined && PLATFORM.hasProcessGroups,
    env: {
      ...(options.isolated ? withoutUserSettings(env) : withUserSettings(env)),
      LC_ALL: "C",
      GIT_TERMINAL_PROMPT: "0",
      GIT_OPTIONAL_LOCKS: "0",
      GIT_NO_REPLACE_OBJECTS: "1",
      GIT_ALLOW_PROTOCOL: "https:http:ssh:git:file",
      GIT_HTTP_LOW_SPEED_LIMIT: "1",
      GIT_HTTP_LOW_SPEED_TIME: `${Math.ceil(timeoutMs / 1000)}`,
      ...options.env,
    },
  });
  using _stop = context.timeLimit && onInterrupt(() => stopGroup(child.pid));
  const printed = Promise.all([new Response(child.stdout).arrayBuffer(), new Response(child.stderr).text()]);
  const ok = (await child.exited) === 0;
  if (child.signalCode && context.timeLimit) stopGroup(child.pid);
  if (!ok) timeFor(context);
  const [stdout, stderr] = await printed;
  checkSize("What git printed", stdout.byteLength, maxBytes);
  const folder = options.env?.GIT_OBJECT_DIRECTORY ?? options.env?.GIT_DIR ?? options.cwd ?? cwd;
  return { ok, stdout: Buffer.from(stdout), stderr, signal: child.signalCode ?? undefined, folder };
}

/** Runs git without a shell. Values from outside must be validated commit ids, or come after `--`. */
export async function git(context: Context, args: readonly string[], options: GitOptions = {}): Promise<Buffer> {
  const result = await runGit(context, args, options);
  return result.ok ? result.stdout : gitFailed(result);
}

/** For questions that git answers with an exit status. */
export async function askGit(context: Context, args: readonly string[], cwd?: string): Promise<string | undefined> {
  const result = await runGit(context, args, { cwd });
  requireOpened(result);
  return result.ok ? result.stdout.toString().replace(/\r?\n$/, "") : undefined;
}

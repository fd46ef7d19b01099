import { fail } from "../../core/diagnostics/diagnostic";
import { parseRepoUrl, withoutCredentials } from "../../core/formats/repo-url";
import { checkSize, LIMITS } from "../../core/limits";
import { truncate } from "../../core/text/text";
import type { Context } from "../context";
import { retrying, TIMEOUTS_PER_TRANSFER, Transient } from "../http";
import { findProgram } from "../program";
import { reachableUrl, requireOnline } from "../settings";

export interface GitOptions {
  cwd?: string;
  input?: string;
  env?: Record<string, string>;
}

interface GitResult {
  ok: boolean;
  stdout: Buffer;
  stderr: string;
}

// Inside a git hook these point at the user's repository, and would send our commands there.
const REPOSITORY_VARIABLES = /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|OBJECT_DIRECTORY|SHALLOW_FILE|DEFAULT_HASH)$/;

async function run(context: Context, args: readonly string[], options: GitOptions): Promise<GitResult> {
  const { env, cwd, timeoutMs } = context.settings;
  const program = findProgram(env, "git") ?? fail("git-missing", "The git program was not found.", "Install git.");
  context.log.debug(`git ${args.join(" ")}`);
  const child = Bun.spawn([program, ...args], {
    cwd: options.cwd ?? cwd,
    stdin: options.input === undefined ? "ignore" : Buffer.from(options.input),
    stderr: "pipe",
    timeout: Math.max(timeoutMs * TIMEOUTS_PER_TRANSFER, 60_000),
    maxBuffer: LIMITS.gitOutputBytes + 1,
    env: {
      ...Object.fromEntries(Object.entries(env).filter(([name]) => !REPOSITORY_VARIABLES.test(name))),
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
  const [stdout, stderr] = await Promise.all([new Response(child.stdout).arrayBuffer(), child.stderr.text()]);
  checkSize("What git printed", stdout.byteLength, LIMITS.gitOutputBytes);
  return { ok: (await child.exited) === 0, stdout: Buffer.from(stdout), stderr };
}

function reason({ stderr }: GitResult): string {
  const lines = withoutCredentials(stderr).split("\n").filter(Boolean);
  const line = lines.find((text) => /^(fatal|error):/.test(text)) ?? lines[0] ?? "it was stopped";
  return truncate(line.replace(/^(fatal|error): |\.$/g, ""), 300);
}

function failed(result: GitResult): never {
  return fail("git-failed", `git failed: ${reason(result)}.`, "Run again with --verbose to see the command.");
}

/** Runs git without a shell. Values from outside must be validated commit ids, or come after `--`. */
export async function git(context: Context, args: readonly string[], options: GitOptions = {}): Promise<Buffer> {
  const result = await run(context, args, options);
  return result.ok ? result.stdout : failed(result);
}

/** For questions that git answers with an exit status. */
export async function askGit(context: Context, args: readonly string[], cwd?: string): Promise<string | undefined> {
  const result = await run(context, args, { cwd });
  if (/dubious ownership/.test(result.stderr)) {
    const remedy = /git config --global.*/.exec(result.stderr)?.[0] ?? "Add the folder to git's safe.directory.";
    fail("git-failed", `git failed: ${reason(result)}.`, remedy);
  }
  return result.ok ? result.stdout.toString().replace(/\r?\n$/, "") : undefined;
}

const NO_ACCESS =
  /could not read Username|Authentication failed|not found|does not appear to be a git repo|Permission denied \(|error: 40[14]/i;
const NOT_THE_NETWORK =
  /not our ref|unadvertised object|couldn't find remote ref|No space left|unable to (write|create)/i;

/** Runs a git command that talks to the repository at `url`, with the user's own credentials. */
export function gitRemote(
  context: Context,
  url: string,
  command: (address: string) => string[],
  options: GitOptions = {},
): Promise<Buffer> {
  const isLocal = parseRepoUrl(url)?.kind === "local";
  if (!isLocal) requireOnline(context.settings, `reach ${url}`);
  const address = reachableUrl(context.settings, url);
  return retrying(context, address, async () => {
    let result = await run(context, command(address), options);
    // Git has no setting that adds certificates, only one that replaces them, so the extra ones get a try of their own.
    const extra = context.settings.env.NODE_EXTRA_CA_CERTS;
    if (!result.ok && extra && /certificate/i.test(result.stderr)) {
      result = await run(context, command(address), { ...options, env: { ...options.env, GIT_SSL_CAINFO: extra } });
    }
    if (result.ok) return result.stdout;
    if (NO_ACCESS.test(result.stderr)) {
      fail(
        "repo-not-public",
        `${url} is private or does not exist.`,
        "Check the address, and that git has access to it.",
      );
    }
    if (isLocal || NOT_THE_NETWORK.test(result.stderr)) failed(result);
    throw new Transient(reason(result));
  });
}

// The scratch folder, the tools and the time that one run of builds has.

import { existsSync, mkdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { isAbsolute, join } from "node:path";
import pLimit from "p-limit";
import { fail } from "../core/diagnostics/diagnostic";
import { quote } from "../core/text/text";
import type { Context } from "../io/context";
import { Report, timeFor, withTimeLimit } from "../io/context";
import { temporaryFolder } from "../io/files/temporary";
import { onInterrupt } from "../io/interrupt";
import { findProgram, stopGroup } from "../io/program";
import type { Environment } from "../io/settings";
import { Packages } from "../project/store/packages";
import { LazyIndex } from "../registry/local/open";

export interface ToolResult {
  ok: boolean;
  output: string;
}

const TIMEOUTS_FOR_BUILDS = 60;
const MOST_OUTPUT_BYTES = 32 << 20;
export const SKIP_HINT =
  "To go without building: --no-build for check and release, and no --build for publish and diff.";

/** A build runs other people's code. It also must not find a dependency that a consumer would lack. */
function buildEnvironment({ settings, secrets }: Context): Environment {
  const withheld =
    /TOKEN|SECRET|PASSWORD|CREDENTIAL|_KEY$|^(GITHUB|ACTIONS|GIT|VIX)_|^SSH_AUTH_SOCK$|^(CPATH|C(PLUS)?_INCLUDE_PATH)$/i;
  const holdsSecret = (value = ""): boolean => [...secrets].some((secret) => value.includes(secret));
  const kept = Object.entries(settings.env).filter(([name, value]) => !withheld.test(name) && !holdsSecret(value));
  return { ...Object.fromEntries(kept), LC_ALL: "C" };
}

function findCMake(env: Environment): { cmake: string; generator: string[] } {
  const missing = (what: string): never => fail("tool-missing", `${what} was not found.`, `Install it. ${SKIP_HINT}`);
  const has = (name: string): boolean => findProgram(env, name) !== undefined;
  const cmake = findProgram(env, "cmake") ?? missing("CMake");
  const compiler = env.CXX?.trim();
  const isThere = (name: string): boolean => (isAbsolute(name) ? existsSync(name) : has(name));
  if (compiler && !isThere(compiler) && !isThere(compiler.split(/\s/)[0] ?? ""))
    missing(`The compiler in CXX, ${quote(compiler)},`);
  if (!compiler && !["c++", "g++", "clang++"].some(has)) missing("A C++ compiler");
  if (!has("ninja") && !has("make")) missing("Ninja or make");
  return { cmake, generator: ["-G", has("ninja") ? "Ninja" : "Unix Makefiles"] };
}

function findLauncher(env: Environment): string[] {
  const launcher = env.CMAKE_CXX_COMPILER_LAUNCHER?.split(";").filter(Boolean) ?? [];
  const [program] = launcher;
  if (!program || (isAbsolute(program) ? existsSync(program) : findProgram(env, program))) return launcher;
  const message = `The program in CMAKE_CXX_COMPILER_LAUNCHER, ${quote(program)}, was not found.`;
  return fail("tool-missing", message, "Install it, or unset that variable.");
}

export class Workshop implements AsyncDisposable {
  readonly jobs = availableParallelism();
  readonly cmake: string;
  readonly generator: string[];
  /** The user's compiler cache, as the words to put before a compiler's command. */
  readonly launcher: string[];
  /** Its warnings are a consumer's, and are reported only where they matter. */
  readonly quiet: Context;
  readonly index: LazyIndex;
  readonly packages: Packages;
  private readonly env: Environment;
  private readonly timed: Context;
  private readonly limit = pLimit(this.jobs);
  private readonly scratch: ReturnType<typeof temporaryFolder>;
  private folders = 0;

  constructor(readonly context: Context) {
    const { settings, log } = context;
    const env = buildEnvironment(context);
    ({ cmake: this.cmake, generator: this.generator } = findCMake(env));
    this.launcher = findLauncher(env);
    this.timed = withTimeLimit(context, settings.timeoutMs * TIMEOUTS_FOR_BUILDS);
    this.scratch = temporaryFolder();
    // Each run has another scratch folder, which ccache is to leave out of what it compares.
    this.env = { ...env, CCACHE_BASEDIR: this.scratch.path, CCACHE_NOHASHDIR: "1" };
    this.quiet = { ...context, report: new Report(false), log: { ...log, done: log.debug } };
    this.index = new LazyIndex(this.quiet);
    this.packages = new Packages(this.quiet, this.index);
  }

  newFolder(purpose: string): string {
    const folder = join(this.scratch.path, `${purpose}-${++this.folders}`);
    mkdirSync(folder);
    return folder;
  }

  /** Runs a tool, as one of as many at a time as there are cores. */
  run(command: readonly string[], cwd: string): Promise<ToolResult> {
    return this.limit(async () => {
      const timeout = timeFor(this.timed) + 10;
      this.context.log.debug(command.join(" "));
      const detached = process.platform !== "win32";
      const options = { cwd, env: this.env, detached, maxBuffer: MOST_OUTPUT_BYTES };
      const child = Bun.spawn([...command], { ...options, stdin: "ignore", stderr: "pipe" });
      using _stop = onInterrupt(() => stopGroup(child.pid));
      const timer = setTimeout(() => (detached ? stopGroup(child.pid) : child.kill()), timeout);
      const printed = Promise.all([new Response(child.stdout).text(), new Response(child.stderr).text()]);
      const ok = (await child.exited) === 0;
      clearTimeout(timer);
      if (!ok) timeFor(this.timed);
      return { ok, output: (await printed).join("") };
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.limit.clearQueue();
    await this.packages[Symbol.asyncDispose]();
    this.scratch[Symbol.dispose]();
  }
}

export function unusableCompiler(why: string): never {
  return fail("tool-missing", `CMake cannot use the C++ compiler. ${why}`, `Set CXX to GCC or Clang. ${SKIP_HINT}`);
}

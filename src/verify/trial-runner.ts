// The scratch folder, the tools and the time that one run of builds has.

import { mkdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import pLimit from "p-limit";
import type { Context } from "../io/context";
import { Report, timeFor, withTimeLimit } from "../io/context";
import { isSystemError } from "../io/files/files";
import { temporaryFolder } from "../io/files/temporary";
import { onInterrupt } from "../io/interrupt";
import { PLATFORM } from "../io/platform/platform";
import { stopGroup } from "../io/program";
import { during } from "../io/progress";
import type { Environment } from "../io/settings";
import { Packages } from "../project/store/packages";
import { LazyIndex } from "../registry/local/open";
import { buildEnvironment, findTools, type Tools } from "./compile/tools";
import { printedUntil } from "./printed";

export interface ToolResult {
  ok: boolean;
  output: string;
}

/** All the builds of a run together may take this many times VIX_TIMEOUT. */
const TIMEOUTS_FOR_BUILDS = 60;
const MAX_OUTPUT_BYTES = 32 << 20;

export class TrialRunner implements AsyncDisposable {
  readonly jobs = availableParallelism();
  readonly tools: Tools;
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
    this.tools = findTools(env, settings.cwd);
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

  /** Configures the CMake project in `folder` into its `build`. */
  configure(folder: string, variables: Record<string, string | number | boolean> = {}): Promise<ToolResult> {
    const { cmake, cmakeOptions } = this.tools;
    const definitions = Object.entries(variables).map(([name, value]) => `-D${name}=${value}`);
    const configuring = this.run([cmake, "-S.", "-Bbuild", ...cmakeOptions, ...definitions], folder);
    return during(this.context.log, "Configuring with CMake", configuring);
  }

  /** A generator with only one configuration ignores the one that is named here. */
  build(folder: string, target: string): Promise<ToolResult> {
    const options = ["--config", "Debug", "--target", target, "--parallel", `${this.jobs}`];
    return this.run([this.tools.cmake, "--build", "build", ...options], folder);
  }

  /** Runs a tool, as one of as many at a time as there are cores. */
  run(command: readonly string[], cwd: string): Promise<ToolResult> {
    return this.limit(async () => {
      const timeout = timeFor(this.timed) + 10;
      this.context.log.debug(command.join(" "));
      const detached = PLATFORM.hasProcessGroups;
      const options = { cwd, env: this.env, detached, maxBuffer: MAX_OUTPUT_BYTES };
      const child = Bun.spawn([...command], { ...options, stdin: "ignore", stderr: "pipe" });
      using _stop = onInterrupt(() => stopGroup(child.pid));
      const timer = setTimeout(() => stopGroup(child.pid), timeout);
      const printed = printedUntil(child.exited, [child.stdout, child.stderr]);
      const ok = (await child.exited) === 0;
      clearTimeout(timer);
      // Fails if it was the time limit that stopped the tool.
      if (!ok) timeFor(this.timed);
      return { ok, output: await printed };
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.limit.clearQueue();
    await this.packages[Symbol.asyncDispose]();
    try {
      this.scratch[Symbol.dispose]();
    } catch (thrown) {
      // Windows keeps a folder that a program is still in. The verdict stands all the same.
      if (!isSystemError(thrown)) throw thrown;
      this.context.log.info(`${this.scratch.path} could not be removed (${thrown.code}), and is no longer needed`);
    }
  }
}

import { join } from "node:path";
import { gnuTime } from "../support/tools";
import type { World } from "../support/world";

export const LATENCY_MS = 50;

/** One way to do a job. */
export interface Contender {
  /** Untimed, before each run. */
  prepare?: () => unknown;
  /** Run one after another, and timed together. */
  commands: string[][];
  cwd?: string;
  env?: Record<string, string>;
  /** Runs in the first round only. For one that is so slow that its noise does not matter. */
  once?: boolean;
}

/** Compiles a Bun program, and returns its path. */
export async function program(world: World, source: string): Promise<string> {
  const folder = world.folder(undefined, { "program.js": source });
  await world.exec([process.execPath, "build", "--compile", "program.js", "--outfile", "program"], { cwd: folder });
  return join(folder, "program");
}

async function runOnce(world: World, { prepare, commands, cwd, env }: Contender, wrapper: string[] = []) {
  world.github.latencyMs = 0;
  await prepare?.();
  world.github.latencyMs = LATENCY_MS;
  world.github.takeRequests();
  world.github.bytesSent = 0;
  let stderr = "";
  const started = performance.now();
  for (const command of commands) {
    const result = await world.exec([...wrapper, ...command], { cwd, env });
    if (result.status !== 0) throw new Error(`${command.join(" ")} exited ${result.status}:\n${result.stderr}`);
    stderr = result.stderr;
  }
  return {
    milliseconds: performance.now() - started,
    requests: world.github.takeRequests().length,
    bytes: world.github.bytesSent,
    stderr,
  };
}

/** Runs the contenders in turn, so that a slow spell of the machine hits them alike, and gives each one's median run. */
export async function measure(world: World, contenders: Contender[], rounds: number) {
  const runs = contenders.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [at, contender] of contenders.entries())
      if (round === 0 || !contender.once) runs[at].push(await runOnce(world, contender));
  }
  return runs.map((all) => all.sort((a, b) => a.milliseconds - b.milliseconds)[all.length >> 1]);
}

/** From a run of its own, so that measuring costs the timed ones nothing. */
export async function peakMemory(world: World, contender: Contender, goalMegabytes?: number): Promise<string> {
  if (!gnuTime) return "not measured";
  const { stderr } = await runOnce(world, contender, [gnuTime, "--format=%M"]);
  const megabytes = Math.round((Number(stderr.trim().split("\n").at(-1)) * 1024) / 1e6);
  return `${megabytes} MB${megabytes >= goalMegabytes ? ` (missed ${goalMegabytes})` : ""}`;
}

export const duration = (ms: number) =>
  ms >= 1000 ? `${(ms / 1000).toFixed(2)} s` : `${ms.toFixed(ms < 20 ? 1 : 0)} ms`;

export const size = (bytes: number) =>
  bytes >= 1e6 ? `${(bytes / 1e6).toFixed(1)} MB` : `${(bytes / 1000).toFixed(bytes > 0 && bytes < 1e4 ? 1 : 0)} kB`;

export function printRow(...cells: (string | number)[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHead(...titles: string[]): void {
  console.log();
  printRow(...titles);
  console.log(`|${"---|".repeat(titles.length)}`);
}

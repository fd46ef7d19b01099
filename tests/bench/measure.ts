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
}

export interface Measurement {
  milliseconds: number;
  requests: number;
  peakBytes: number;
}

async function runOnce(world: World, { prepare, commands, cwd, env }: Contender): Promise<Measurement> {
  world.github.latencyMs = 0;
  await prepare?.();
  world.github.latencyMs = LATENCY_MS;
  world.github.takeRequests();
  let peakBytes = 0;
  const started = performance.now();
  for (const command of commands) {
    const child = world.spawn(command, { cwd, env });
    const [, stderr, status] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
    if (status !== 0) throw new Error(`${command.join(" ")} exited ${status}:\n${stderr}`);
    peakBytes = Math.max(peakBytes, child.resourceUsage().maxRSS);
  }
  return { milliseconds: performance.now() - started, requests: world.github.takeRequests().length, peakBytes };
}

/** Runs the contenders in turn, so that a slow spell of the machine hits them alike, and gives each one's median run. */
export async function measure(world: World, contenders: Contender[], rounds: number): Promise<Measurement[]> {
  const runs = contenders.map((): Measurement[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [at, contender] of contenders.entries()) runs[at].push(await runOnce(world, contender));
  }
  return runs.map((all) => ({
    ...all.sort((a, b) => a.milliseconds - b.milliseconds)[all.length >> 1],
    peakBytes: Math.max(...all.map(({ peakBytes }) => peakBytes)),
  }));
}

export const duration = (ms: number) =>
  ms >= 1000 ? `${(ms / 1000).toFixed(2)} s` : `${ms.toFixed(ms < 20 ? 1 : 0)} ms`;
export const megabytes = (bytes: number) => `${Math.round(bytes / 1e6)} MB`;

export function printRow(...cells: (string | number)[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHead(...titles: string[]): void {
  console.log();
  printRow(...titles);
  console.log(`|${"---|".repeat(titles.length)}`);
}

// The reader processes of a run. One serves every package, unless a task keeps the others waiting.

import { LIMITS } from "../../core/limits";
import type { TaskGroup } from "./protocol";
import { ReaderProcess, type ReaderProgram } from "./reader-process";

const MAX_PROCESSES = 4;
/** How long a task waits before another process is started for it. */
const MAX_WAIT_MS = 500;
const MAX_IDLE_MS = 10_000;

class ReaderPool {
  private readonly alive = new Set<ReaderProcess>();
  private readonly waiting: ((reader: Promise<ReaderProcess>) => void)[] = [];
  /** How many tasks hold a process. */
  private busy = 0;
  private idle: ReaderProcess[] = [];
  private idleTimer?: Timer;

  constructor(private readonly program: ReaderProgram) {}

  private take(): ReaderProcess {
    this.idle = this.idle.filter(({ isUsable }) => isUsable);
    const reader = this.idle.pop() ?? new ReaderProcess(this.program);
    if (!this.alive.has(reader)) reader.exited.then(() => this.alive.delete(reader));
    this.alive.add(reader);
    return reader;
  }

  private putBack(reader: ReaderProcess): void {
    this.idle.push(reader);
    clearTimeout(this.idleTimer);
    this.idleTimer = setTimeout(() => {
      for (const one of this.idle) one.stop();
    }, MAX_IDLE_MS).unref();
  }

  /** Hands the task that has waited longest a process. */
  private admitNext(): void {
    const admit = this.waiting.shift();
    if (!admit) return;
    this.busy++;
    admit(Promise.try(() => this.take()));
  }

  private turn(): Promise<ReaderProcess> {
    const admitted = new Promise<ReaderProcess>((resolve) => this.waiting.push(resolve));
    if (this.busy === 0 || this.idle.some(({ isUsable }) => isUsable)) this.admitNext();
    const growth = setInterval(() => this.busy < MAX_PROCESSES && this.admitNext(), MAX_WAIT_MS);
    return admitted.finally(() => clearInterval(growth));
  }

  /** Starts a process ahead of its first task. */
  prepare(group: TaskGroup): void {
    if (this.busy > 0) return;
    try {
      const reader = this.take();
      this.putBack(reader);
      reader.load(group);
    } catch {
      // The first task meets the same fault, and reports it.
    }
  }

  async use<T>(work: (reader: ReaderProcess) => Promise<T>): Promise<T> {
    let reader: ReaderProcess | undefined;
    try {
      reader = await this.turn();
      return await work(reader);
    } finally {
      if (reader) this.putBack(reader);
      this.busy--;
      this.admitNext();
    }
  }

  /** Kills every process, without waiting for the system to clear it away. Tasks that still wait are dropped. */
  stop(): void {
    this.waiting.length = 0;
    for (const reader of this.alive) reader.stop();
  }
}

export const pool = new ReaderPool({
  command: Bun.isStandaloneExecutable ? [process.execPath] : [process.execPath, Bun.main],
  memoryBytes: LIMITS.readerMemoryBytes,
});

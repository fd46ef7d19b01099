// One reader process, as the run sees it.

import { dirname } from "node:path";
import type { Subprocess } from "bun";
import { type Message, OUT_OF_MEMORY, type Outcome, READER_FLAG, type TaskCall, type TaskGroup } from "./protocol";

export interface ReaderProgram {
  command: string[];
  memoryBytes: number;
}

/** `file` is the last that the task said it was reading. */
export type Ending = (Outcome | { kind: "time" } | { kind: "memory" }) & { file?: string };

/** All that it takes to start a program. No token is among them. */
const INHERITED = ["SystemRoot", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"];

export class ReaderProcess {
  readonly exited: Promise<void>;
  isUsable = true;
  private readonly child: Subprocess<"ignore", "ignore", "pipe">;
  private task?: { end(ending: Ending): void; file?: string };

  constructor({ command, memoryBytes }: ReaderProgram) {
    this.child = Bun.spawn([...command, READER_FLAG, `${process.pid}`, `${memoryBytes}`], {
      // Windows cannot remove a folder that a process stands in.
      cwd: dirname(process.execPath),
      // DO_NOT_TRACK keeps Bun from sending a crash report.
      env: { ...Object.fromEntries(INHERITED.map((name) => [name, process.env[name]])), DO_NOT_TRACK: "1" },
      stdio: ["ignore", "ignore", "pipe"],
      windowsHide: true,
      ipc: (message: Message) => this.receive(message),
    });
    this.exited = this.awaitExit();
  }

  private async awaitExit(): Promise<void> {
    const [printed, status] = await Promise.all([new Response(this.child.stderr).text(), this.child.exited]);
    this.isUsable = false;
    const stack = `The reader process ended with ${this.child.signalCode ?? `status ${status}`}\n${printed}`;
    this.task?.end(printed.includes(OUT_OF_MEMORY) ? { kind: "memory" } : { kind: "bug", stack });
  }

  private receive(message: Message): void {
    if (!this.task) return;
    if ("reading" in message) this.task.file = message.reading;
    else {
      if (!message.isReusable) this.stop();
      this.task.end(message.outcome);
    }
  }

  load(group: TaskGroup): void {
    this.child.send({ load: group });
  }

  async run(call: TaskCall, milliseconds: number): Promise<Ending> {
    const { promise, resolve } = Promise.withResolvers<Ending>();
    this.task = { end: resolve };
    const deadline = setTimeout(() => {
      this.stop();
      resolve({ kind: "time" });
    }, milliseconds);
    try {
      this.child.send(call);
      return { ...(await promise), file: this.task.file };
    } catch (thrown) {
      // It died while it was idle, and its channel closed before its exit was seen.
      this.stop();
      return { kind: "bug", stack: `${thrown}` };
    } finally {
      clearTimeout(deadline);
      this.task = undefined;
    }
  }

  stop(): void {
    this.isUsable = false;
    this.child.kill("SIGKILL");
  }
}

// The main thread of the reader process: runs one task at a time for the run that started it.

import { serialize } from "bun:jsc";
import { Failure } from "../../core/diagnostics/diagnostic";
import { LIMITS } from "../../core/limits";
import type { Message, Outcome, Request, TaskCall, TaskGroup } from "./protocol";

export type TaskGroups = Record<TaskGroup, () => Promise<object>>;

let isServing = false;
let isDamaged = false;

function send(message: Message): void {
  process.send?.(message);
}

/** Tells the run which file to name if the task has to be stopped. */
export function nowReading(file: string): void {
  if (isServing) send({ reading: file });
}

/** Ends the process after this task, whose leftover state must not affect another package. */
export function retireAfterTask(): void {
  isDamaged = true;
}

async function perform(groups: TaskGroups, { group, name, args }: TaskCall): Promise<Outcome> {
  try {
    const task: (...args: unknown[]) => unknown = Reflect.get(await groups[group](), name);
    const bytes = serialize(await task(...args), { binaryType: "nodebuffer" });
    return bytes.length > LIMITS.readerResultBytes ? { kind: "too-large" } : { kind: "result", bytes };
  } catch (thrown) {
    if (thrown instanceof Failure) return { kind: "failure", diagnostics: thrown.diagnostics };
    retireAfterTask();
    if (thrown instanceof RangeError) return { kind: "too-large" };
    return { kind: "bug", stack: `${thrown}\n${thrown instanceof Error ? thrown.stack : ""}` };
  }
}

/** The process ends by itself when the channel closes. */
export function serveTasks(groups: TaskGroups): void {
  isServing = true;
  process.on("message", async (request: Request) => {
    if ("load" in request) return void (await groups[request.load]());
    const outcome = await perform(groups, request);
    send({ outcome, isReusable: !isDamaged && process.memoryUsage.rss() <= LIMITS.readerKeptBytes });
  });
}

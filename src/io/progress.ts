// Progress of work that takes a while. It only keeps counts; at a terminal, the display reads them.

import type { Log, Task } from "./context";

const QUIET_MS = 5000;

/** Shows a task at a terminal until it is disposed of. Elsewhere it says nothing. */
export function startTask(log: Log, label: string, counts: Pick<Task, "total" | "unit"> = {}): Task & Disposable {
  const task: Task = { label, done: 0, ...counts };
  const row = log.live?.show(task);
  return Object.assign(task, { [Symbol.dispose]: () => row?.[Symbol.dispose]() });
}

export function advance(task: Task | undefined): void {
  if (task) task.done++;
}

/** Counts one more part of a task whose size is not known ahead. */
export function asPartOf<T>(task: Task, work: Promise<T>): Promise<T> {
  task.total = (task.total ?? 0) + 1;
  return work.finally(() => advance(task));
}

/** Shows a task at a terminal for as long as the work takes. */
export async function during<T>(log: Log, label: string, work: Promise<T>): Promise<T> {
  using _task = startTask(log, label);
  return await work;
}

/** Says how far a long step is: live at a terminal, or else every few seconds. Call the result after each of its parts. */
export function progressOf(log: Log, what: string, total: number): () => void {
  const task = startTask(log, what, { total });
  let toldAt = Date.now();
  if (!log.live) log.info(what);
  return () => {
    if (++task.done === total) task[Symbol.dispose]();
    if (log.live || task.done === total || Date.now() - toldAt < QUIET_MS) return;
    toldAt = Date.now();
    log.info(`${task.done} of ${total}`);
  };
}

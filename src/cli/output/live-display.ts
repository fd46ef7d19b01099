// Draws the running tasks below the output, a row for each.

import type { createLogUpdate } from "log-update";
import { printable } from "../../core/text/text";
import type { LiveProgress, Task } from "../../io/context";
import { type Line, type Span, styled } from "./style";

const FRAME_MS = 100;
/** A shorter task would only flicker, and a run of such tasks never loads the library. */
const SHOWN_AFTER_MS = 200;
const MAX_ROWS = 6;
const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const BAR_WIDTH = 20;

export interface Screen {
  write(text: string): void;
  render(line: Line): string;
  redact(text: string): string;
  /** Prints a line that stays. */
  note(message: string): void;
}

function isUnfinished({ done, total }: Task): boolean {
  return total === undefined || done < total;
}

function fit(text: string, width: number): string {
  if (Bun.stringWidth(text) <= width) return text;
  const kept = [...text].slice(0, Math.max(0, width));
  while (kept.length > 0 && Bun.stringWidth(kept.join("")) >= width) kept.pop();
  return width > 0 ? `${kept.join("")}…` : "";
}

function countsOf({ done, total, unit }: Task): string {
  if (total !== undefined) return ` ${done}/${total}`;
  return done > 0 && unit ? ` ${done} ${unit}` : "";
}

/** Never wider than `width`. The bar gives way first, and then the label. */
function rowOf(task: Task, label: string, elapsedMs: number, width: number): Line {
  const spinner = SPINNER.charAt(Math.floor(elapsedMs / FRAME_MS) % SPINNER.length);
  const time = elapsedMs >= 1000 ? ` (${Math.floor(elapsedMs / 1000)} s)` : "";
  const figures = fit(countsOf(task) + time, width - 2);
  const room = width - 2 - figures.length;
  const hasBar = task.total !== undefined && Bun.stringWidth(label) + 1 + BAR_WIDTH <= room;
  const filled = Math.floor((BAR_WIDTH * task.done) / (task.total ?? 1));
  const bar: Span[] = hasBar
    ? [" ", styled("cyan", "━".repeat(filled)), styled("dim", "─".repeat(BAR_WIDTH - filled))]
    : [];
  return [styled("cyan", spinner), " ", fit(label, room), ...bar, styled("dim", figures)];
}

function columns(): number {
  // A terminal that was never given a size reports 0.
  return process.stderr.columns || 80;
}

export class LiveDisplay implements LiveProgress {
  /** Each task, and since when it has been running. */
  private readonly tasks = new Map<Task, number>();
  private readonly noted = new Set<string>();
  private timer?: Timer;
  private loading?: Promise<void>;
  private update?: ReturnType<typeof createLogUpdate>;
  private pauses = 0;

  constructor(private readonly screen: Screen) {}

  show(task: Task): Disposable {
    this.tasks.set(task, Date.now());
    this.timer ??= setInterval(() => this.draw(), FRAME_MS).unref();
    return {
      [Symbol.dispose]: () => {
        this.tasks.delete(task);
        if (this.tasks.size === 0) this.stop();
      },
    };
  }

  pause(): Disposable {
    this.pauses++;
    this.clear();
    // Otherwise the wait would be silent.
    for (const task of this.tasks.keys()) {
      if (!isUnfinished(task) || this.noted.has(task.label)) continue;
      this.noted.add(task.label);
      this.screen.note(task.label);
    }
    return { [Symbol.dispose]: () => void this.pauses-- };
  }

  /** Makes room for a line. The next frame puts the rows back below it. */
  clear(): void {
    this.update?.clear();
  }

  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.tasks.clear();
    this.clear();
  }

  private draw(): void {
    if (this.pauses > 0) return;
    const now = Date.now();
    for (const task of this.tasks.keys()) if (!isUnfinished(task)) this.tasks.set(task, now);
    const due = [...this.tasks].filter(([, since]) => now - since >= SHOWN_AFTER_MS);
    // Several pieces of work can wait for the same thing.
    const distinct = [...new Map(due.map((row) => [row[0].label, row])).values()];
    const rows = distinct.slice(0, MAX_ROWS).map(([task, since]) => {
      const label = printable(this.screen.redact(task.label));
      return this.screen.render(rowOf(task, label, now - since, columns() - 1));
    });
    if (rows.length === 0) this.clear();
    else if (this.update) this.update(rows.join("\n"));
    else this.loading ??= this.load();
  }

  private async load(): Promise<void> {
    const { createLogUpdate } = await import("log-update");
    const stream = {
      write: this.screen.write,
      get columns(): number {
        return columns();
      },
      get rows(): number {
        return process.stderr.rows || 24;
      },
    };
    // The cursor is never hidden, so that no way of ending or suspending the run can leave it so.
    this.update = createLogUpdate(stream as unknown as NodeJS.WritableStream, { showCursor: true });
  }
}

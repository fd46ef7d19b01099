// What a run and its reader process say to each other. Messages are structured clones, so they hold data only.

import type { Diagnostic } from "../../core/diagnostics/diagnostic";

/** The argument that makes this program a reader process. The run's process id and the memory limit follow it. */
export const READER_FLAG = "--reader-process";

/** Printed by a reader process just before it ends itself for its memory. */
export const OUT_OF_MEMORY = "out of memory";

/** A module of tasks. `cli/reader-tasks.ts` says which. */
export type TaskGroup = "api" | "init" | "project" | "site";

export interface TaskCall {
  group: TaskGroup;
  name: string;
  args: unknown[];
}

/** With a group alone, the process only loads it. */
export type Request = TaskCall | { load: TaskGroup };

export type Outcome =
  /** Serialized, so that its size is known before the run takes it in. */
  | { kind: "result"; bytes: Uint8Array }
  | { kind: "failure"; diagnostics: Diagnostic[] }
  /** Its result is past the limit, or it overran the stack or the longest string. */
  | { kind: "too-large" }
  | { kind: "bug"; stack: string };

export type Message = { outcome: Outcome; isReusable: boolean } | { reading: string };

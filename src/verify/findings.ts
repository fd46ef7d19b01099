// What trying a package finds.

import type { ToolError } from "./tool-output";

export interface BuildFault extends ToolError {
  code: "build-failed" | "header-broken" | "link-failed";
  /** What failed, as the start of a sentence. */
  what: string;
  hint: string;
}

/** Something that could not be checked, and need not be a fault. */
export interface Unchecked extends Pick<ToolError, "place"> {
  /** As written in an `#include`. */
  headers: string[];
  /** What follows their names in a sentence, such as `needs <QString>`. */
  reason: string;
  hint: string;
  /** The file that the compiler misses. */
  missing?: string;
}

export interface Findings {
  faults: BuildFault[];
  unchecked: Unchecked[];
}

export function exclusionOf(headers: readonly string[]): string {
  return `"apiExclude": { "headers": [${headers.map((path) => JSON.stringify(path)).join(", ")}] }`;
}

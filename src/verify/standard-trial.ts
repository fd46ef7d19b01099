// Asks the compiler whether a higher C++ standard shuts out users who had the lower one.

import type { StandardChange } from "../cpp/api/build/standard";
import type { ApiChange } from "../cpp/api/compare/compare";
import { includeLine } from "../cpp/api/witness/witness";
import type { ReleaseCompiler } from "./release-compiler";

const MAX_HEADERS = 16;

/** `headers` are in both releases. */
export async function tryStandard(
  { before, after }: Record<"before" | "after", ReleaseCompiler>,
  { change, raisedFrom, isRequired }: StandardChange,
  headers: readonly string[],
): Promise<ApiChange> {
  if (!raisedFrom) return change;
  const mode = { standard: Number(raisedFrom) };
  let wasUsable = false;
  for (const header of headers.slice(0, MAX_HEADERS)) {
    const source = `${includeLine(header)}\n`;
    if (!(await before.compile(source, mode)).ok) continue;
    wasUsable = true;
    const now = await after.compile(source, mode);
    if (now.ok || !(await after.compile(source)).ok) continue;
    const breaks = change.breaks ?? `code that is built as C++${raisedFrom} no longer compiles`;
    return {
      ...change,
      breaks,
      witness: `// With -std=gnu++${raisedFrom}\n${source}`,
      compilerError: after.errorIn(now),
    };
  }
  // The old release needed more than it said, and the new one only says so.
  if (!wasUsable && headers.length > 0) return { ...change, breaks: undefined };
  // A user's build is raised to a required standard, whatever the headers use of it.
  return isRequired ? change : { ...change, breaks: undefined, unconfirmed: change.breaks };
}

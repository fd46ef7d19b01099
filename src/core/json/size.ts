// Indentation can make JSON hundreds of times larger, so its size is worked out before it is written.

export interface Indentation {
  /** Characters for one level; 0 for JSON on one line. */
  step: number;
  /** Characters from the end of one line to the outermost level of the next, the line break included. */
  margin: number;
}

/** The bytes of a value as `JSON.stringify` would write it. Counting stops once they are more than `most`. */
export function writtenSize(value: unknown, { step, margin }: Indentation, most = Number.POSITIVE_INFINITY): number {
  if (typeof value === "string") return Buffer.byteLength(JSON.stringify(value));
  if (typeof value !== "object" || value === null) return JSON.stringify(value ?? null).length;
  const inner = { step, margin: step > 0 ? margin + step : 0 };
  let bytes = 0;
  const add = (member: unknown): void => {
    // With the bracket or comma before it.
    if (bytes <= most) bytes += 1 + inner.margin + writtenSize(member, inner, most - bytes);
  };
  if (Array.isArray(value)) for (const member of value) add(member);
  else {
    for (const [key, member] of Object.entries(value)) {
      if (member === undefined) continue;
      bytes += writtenSize(key, inner) + (step > 0 ? ": " : ":").length;
      add(member);
    }
  }
  return bytes === 0 ? "[]".length : bytes + (step > 0 ? margin : 0) + 1;
}

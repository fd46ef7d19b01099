import type { ReaderState } from "./reader-state";
import { isKnown, UNKNOWN } from "./values";

// string() and math().

/** CMake counts bytes and changes only ASCII letters. This also keeps out placeholders, whose length is not known. */
const ASCII = /^[\t-~]*$/;

/** Of the form `string(ACTION input output)`. */
const CONVERSIONS = new Map<string, (input: string) => string>([
  ["TOUPPER", (input) => input.toUpperCase()],
  ["TOLOWER", (input) => input.toLowerCase()],
  ["STRIP", (input) => input.trim()],
  ["LENGTH", (input) => `${input.length}`],
  ["MAKE_C_IDENTIFIER", (input) => input.replace(/\W/g, "_").replace(/^\d/, "_$&")],
]);

function replaced({ bytes }: ReaderState, old: string, replacement: string, input: string): string {
  if (!old || !isKnown(old + replacement + input)) return UNKNOWN;
  // Before splitting, for as many pieces as there can be.
  bytes.spend((input.length / old.length) * 8);
  const pieces = input.split(old);
  bytes.spend(pieces.length * replacement.length);
  return pieces.join(replacement);
}

export function string(state: ReaderState, [action = "", ...args]: string[]): void {
  const [first = "", second = "", third = ""] = args;
  const from = (start: number): string => args.slice(start).join("");
  const convert = CONVERSIONS.get(action);
  if (convert && args.length === 2) state.set(second, ASCII.test(first) ? convert(first) : UNKNOWN);
  else if (action === "CONCAT") state.set(first, from(1));
  else if (action === "REPLACE") state.set(third, replaced(state, first, second, from(3)));
  else if (action === "REGEX") state.set(args[first === "REPLACE" ? 3 : 2] ?? "", UNKNOWN);
  else if (action !== "APPEND" && action !== "PREPEND") state.setUnknown(args);
  else if (args.length > 1) state.update(first, (value) => (action === "APPEND" ? value + from(1) : from(1) + value));
}

const OPERATIONS: Record<string, (left: number, right: number) => number> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
};

/** Follows one operation, which is what the counter of a loop takes. */
export function math(state: ReaderState, [, output = "", expression = "", ...format]: string[]): void {
  const [, left, operator = "", right] = /^(-?\d{1,7}) ?([-+*]) ?(-?\d{1,7})$/.exec(expression.trim()) ?? [];
  const result = format.length === 0 ? OPERATIONS[operator]?.(Number(left), Number(right)) : undefined;
  state.set(output, result?.toString() ?? UNKNOWN);
}

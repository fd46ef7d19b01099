import type { Code } from "./codes";

/** `review` means that nothing is wrong, but a person has to act or decide. */
export type Level = "error" | "review" | "warning";

export interface Place {
  file?: string;
  line?: number;
  column?: number;
  /** Where in a JSON document, such as `versions["1.0.0"].tag`. */
  path?: string;
}

export interface Diagnostic extends Place {
  level: Level;
  code: Code;
  message: string;
  hint: string;
}

type Builder = (code: Code, message: string, hint: string, place?: Place) => Diagnostic;

function builder(level: Level): Builder {
  return (code, message, hint, place) => ({ level, code, message, hint, ...place });
}

export const error: Builder = builder("error");
export const review: Builder = builder("review");
export const warning: Builder = builder("warning");

export function withLevel(level: Level, diagnostics: readonly Diagnostic[]): Diagnostic[] {
  return diagnostics.map((diagnostic) => ({ ...diagnostic, level }));
}

export function hasLevel(level: Level, diagnostics: readonly Diagnostic[]): boolean {
  return diagnostics.some((diagnostic) => diagnostic.level === level);
}

export type Verdict = "accept" | "maintainer" | "reject";

export function verdictOf(diagnostics: readonly Diagnostic[]): Verdict {
  if (hasLevel("error", diagnostics)) return "reject";
  return hasLevel("review", diagnostics) ? "maintainer" : "accept";
}

export function describePlace({ file, line, column }: Place): string {
  return [file, line, column].filter((part) => part !== undefined).join(":");
}

/** An expected way to fail. Anything else that is thrown is a fault of ours. */
export class Failure extends Error {
  constructor(readonly diagnostics: Diagnostic[]) {
    super(diagnostics.map((diagnostic) => diagnostic.message).join(" "));
  }

  has(...codes: Code[]): boolean {
    return this.diagnostics.some((diagnostic) => codes.includes(diagnostic.code));
  }
}

export function fail(code: Code, message: string, hint: string, place?: Place): never {
  throw new Failure([error(code, message, hint, place)]);
}

/** Turns a thrown Failure into a value, for callers that go on after it. Suits `promise.catch`. */
export function asFailure(thrown: unknown): Failure {
  if (thrown instanceof Failure) return thrown;
  throw thrown;
}

export function attempt<T>(action: () => T): T | Failure {
  try {
    return action();
  } catch (thrown) {
    return asFailure(thrown);
  }
}

export function orThrow<T>(result: T | Failure): T {
  if (result instanceof Failure) throw result;
  return result;
}

const MAX_OF_A_KIND = 10;

/** Describes the first few faults, and counts the rest. Finding a fault's place is slow, and a file can have many. */
export function firstFew<T>(faults: readonly T[], describe: (fault: T) => Diagnostic | Diagnostic[]): Diagnostic[] {
  const described = faults.slice(0, MAX_OF_A_KIND).flatMap(describe);
  const [last, rest] = [described.at(-1), faults.length - MAX_OF_A_KIND];
  if (!last || rest <= 0) return described;
  const { level, code, file } = last;
  return [...described, { level, code, message: `There are ${rest} more like these.`, hint: "Fix these first.", file }];
}

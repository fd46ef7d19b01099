// A witness is a few lines of a user's code. One that compiles with the old release and not with the new proves a break.

import { type Fit, headersOfSamples } from "./samples";

/** What a witness uses. */
interface Subject {
  kind: string;
  name: string;
  /** The header that a user includes for it. */
  header: string;
  signature?: string;
}

export interface Use {
  code: string;
  /** What the user does, to complete "Code that … no longer compiles". */
  does: string;
  /**
   * `name` only names its subject, so if that fails, every other use fails for the same reason. `lastResort` is not
   * what users write, and counts only where no real use compiles with the old release.
   */
  role?: "name" | "lastResort";
}

export interface Witness extends Use {
  subject: Subject;
  /** Where it gives a template made-up arguments. */
  fit?: Fit;
  /** The new release declares its subject with another signature. */
  isRedeclared?: boolean;
}

/** Types of a user's own, for a template's arguments. */
const SAMPLE_TYPES = {
  Plain: "struct Plain { int x; };",
  Pointer: "using Pointer = int*;",
  MoveOnly:
    "struct MoveOnly { MoveOnly() = default; MoveOnly(MoveOnly&&) = default; MoveOnly& operator=(MoveOnly&&) = default; };",
  Callable: "struct Callable { template <class... A> int operator()(A&&...) const; };",
  Same: "template <class T> using Same = T;",
} as const;

export function includeLine(header: string): string {
  return `#include <${header}>`;
}

function usesWord(code: string, word: string): boolean {
  return new RegExp(`(?<![\\w:])${word}\\b`).test(code);
}

/** Standard headers come first, so that a release which stops passing one on is not blamed for that. */
export function preludeOf(code: string, header: string, standardHeaders: readonly string[]): string[] {
  const own = [...headersOfSamples(code), ...(code.includes("std::move") ? ["utility"] : [])];
  const standard = /std::(?!move\b)|_t\b/.test(code) ? standardHeaders : [];
  const samples = Object.entries(SAMPLE_TYPES).flatMap(([name, text]) => (usesWord(code, name) ? text : []));
  return [...new Set([...standard, ...own]).values().map(includeLine), includeLine(header), ...samples];
}

/** The witness as a source file of its own. */
export function programOf({ code, subject }: Witness, standardHeaders: readonly string[]): string {
  return [...preludeOf(code, subject.header, standardHeaders), code, ""].join("\n");
}

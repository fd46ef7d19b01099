import { fail } from "../../core/diagnostics/diagnostic";
import { parseId, type Spec, splitSpec } from "../../core/formats/id";
import { parseRange, parseVersion } from "../../core/formats/version";
import { LIMITS } from "../../core/limits";
import { quote } from "../../core/text/text";

// Readers for values typed on the command line. A malformed one is a usage error.

export function versionArg(text: string): string {
  return (
    parseVersion(text) ?? fail("usage", `${quote(text)} is not a version.`, "Write one such as 1.2.3 or v1.2.3-rc.1.")
  );
}

export function numberArg(name: string, text: string): number {
  return /^[1-9]\d{0,8}$/.test(text)
    ? Number(text)
    : fail("usage", `${name} is ${quote(text)}.`, "Give a whole number from 1.");
}

export function notesArg(name: string, text: string | undefined): string | undefined {
  if (text && text.length > LIMITS.notesCharacters) {
    fail("usage", `${name} is longer than ${LIMITS.notesCharacters} characters.`, "Shorten it, and link to the rest.");
  }
  return text;
}

export function idArg(text: string): string {
  return (
    parseId(text) ?? fail("usage", `${quote(text)} is not a package id.`, "Write NAMESPACE/NAME, such as cnerium/json.")
  );
}

export function shardArg(text: string): { index: number; total: number } {
  const [index = 0, total = 0] = /^(\d{1,3})\/(\d{1,3})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index < 1 || index > total)
    fail("usage", `--shard is ${quote(text)}.`, "Write I/N with I from 1 to N, such as 2/4.");
  return { index, total };
}

export function choiceArg<T extends string>(name: string, text: string, choices: readonly T[]): T {
  return (
    choices.find((choice) => choice === text) ??
    fail("usage", `${name} is ${quote(text)}.`, `Give one of ${choices.join(", ")}.`)
  );
}

export function specArg(text: string): Spec {
  const { id, range } = splitSpec(text);
  if (!range || range === "latest") return { id: idArg(id) };
  const hint = `Write one such as ${idArg(id)}@1.2.3 or ${idArg(id)}@^1.2.0.`;
  return { id: idArg(id), range: parseRange(range) ?? fail("usage", `${quote(range)} is not a version range.`, hint) };
}

/** A package, or a git dependency by its name, where what follows the `@` is a tag. */
export function dependencyArg(text: string): Spec {
  return /^[A-Za-z_][\w-]*(@[\w.+/-]+)?$/.test(text) ? splitSpec(text) : specArg(text);
}

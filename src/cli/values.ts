import { fail } from "../core/diagnostic";
import { LIMITS } from "../core/limits";
import { quote } from "../core/text";
import { parseVersion } from "../core/version";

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

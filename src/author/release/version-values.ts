// Reads and writes a version in the forms that files state it in: as text, as three numbers, or packed into one.

import { numbersOf } from "../../core/formats/version";
import type { Part, Statement } from "./version-statements";

/** One version as a file states it: a single statement, or its major, minor and patch. */
export type Stated = [Statement, ...Statement[]];

const PARTS: readonly Part[] = ["major", "minor", "patch"];
/** The weights of the major and the minor number in the usual ways to pack a version into one. */
const PACKINGS = {
  decimal: [
    [1e4, 100],
    [1e5, 100],
    [1e6, 1000],
  ],
  hex: [[0x10000, 0x100]],
} as const;

function partsOf(version: string): number[] {
  const [major = 0, minor = 0, patch = 0] = numbersOf(version).split(".").map(Number);
  return [major, minor, patch];
}

function partIndex({ form }: Statement): number {
  return (PARTS as readonly string[]).indexOf(form);
}

export function groupStatements(statements: readonly Statement[]): Stated[] {
  const isPart = (one: Statement): boolean => partIndex(one) >= 0 || one.form === "revision";
  const wholes = statements.filter((one) => !isPart(one)).map((one): Stated => [one]);
  const groups = Array.from(Map.groupBy(statements.filter(isPart), ({ owner }) => owner).values(), (group) => {
    const parts = group.filter(({ form }) => form !== "revision");
    const third = parts.some(({ form }) => form === "patch")
      ? undefined
      : group.find(({ form }) => form === "revision");
    return third ? [...parts, { ...third, form: "patch" }] : parts;
  });
  // A lone `A_MAJOR` is as likely to be something else.
  return [...wholes, ...(groups.filter((group) => group.some(({ form }) => form === "minor")) as Stated[])];
}

function packingsOf({ value }: Statement, versions: readonly string[]): ((version: string) => number)[] {
  const packings = PACKINGS[/^0x/i.test(value) ? "hex" : "decimal"].map(([first, second]) => (version: string) => {
    const [major = 0, minor = 0, patch = 0] = partsOf(version);
    return patch < second && minor * second < first ? major * first + minor * second + patch : Number.NaN;
  });
  return packings.filter((pack) => versions.some((version) => pack(version) === Number(value)));
}

export function statesOneOf(stated: Stated, versions: readonly string[]): boolean {
  const [first] = stated;
  if (first.form === "packed") return packingsOf(first, versions).length > 0;
  return versions.some((version) => {
    const parts = partsOf(version);
    if (partIndex(first) >= 0) return stated.every((one) => Number(one.value) === parts[partIndex(one)]);
    return partsOf(first.value).join() === parts.join();
  });
}

/** Undefined for a packed number that can be read in no way, or in several that disagree. */
export function newValue(statement: Statement, to: string, known: readonly string[]): string | undefined {
  const { form, value } = statement;
  if (partIndex(statement) >= 0) return `${partsOf(to)[partIndex(statement)]}`;
  if (form !== "packed") {
    const tweak = /^(?:\d+\.){3}\d+$/.test(value) ? ".0" : "";
    return form === "numbers" || tweak ? numbersOf(to) + tweak : to;
  }
  const [number, ...others] = new Set(packingsOf(statement, known).map((pack) => pack(to)));
  if (number === undefined || Number.isNaN(number) || others.length > 0) return undefined;
  if (!/^0x/i.test(value)) return `${number}`.padStart(value.startsWith("0") ? value.length : 0, "0");
  const digits = number.toString(16).padStart(value.length - 2, "0");
  return value.slice(0, 2) + (/[A-F]/.test(value) ? digits.toUpperCase() : digits);
}

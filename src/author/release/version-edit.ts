// Sets the package's own version in its files, and changes no other byte. A statement is the package's own if both its
// name and its value say so. With only one of the two it is doubtful, and is left.

import { posix } from "node:path";
import { LISTS_FILE } from "../../core/cmake/describe";
import { type Diagnostic, firstFew, type Place, warning } from "../../core/diagnostics/diagnostic";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import { stemOf } from "../../core/formats/release-history";
import { numbersOf } from "../../core/formats/version";
import { plainName } from "../../core/formats/version-tag";
import { positionAt } from "../../core/text/encoding";
import { quote } from "../../core/text/text";
import { findMentions, findStatements, type Part, type Statement } from "./version-statements";

export interface VersionChange {
  to: string;
  /** What the package is called: by its manifest, its repository and its CMake project. */
  names: readonly string[];
  /** The manifest's version and that of the last release. */
  current: readonly string[];
  /** Also what a file that lags or runs ahead may say: every release, and the next steps. */
  known: readonly string[];
}

export interface SourceFile {
  path: string;
  bytes: Buffer;
  /** Whether the manifest's `versionFiles` names it. */
  isListed: boolean;
}

/** One version as a file states it: a single statement, or its major, minor and patch. */
type Stated = [Statement, ...Statement[]];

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

function groupStatements(statements: readonly Statement[]): Stated[] {
  const wholes = statements.filter((one) => partIndex(one) < 0).map((one): Stated => [one]);
  const groups = Map.groupBy(
    statements.filter((one) => partIndex(one) >= 0),
    ({ owner }) => owner,
  );
  // A lone `A_MAJOR` is as likely to be something else.
  const complete = [...groups.values()].filter((group) => group.some(({ form }) => form === "minor"));
  return [...wholes, ...(complete as Stated[])];
}

function packingsOf({ value }: Statement, versions: readonly string[]): ((version: string) => number)[] {
  const packings = PACKINGS[/^0x/i.test(value) ? "hex" : "decimal"].map(([first, second]) => (version: string) => {
    const [major = 0, minor = 0, patch = 0] = partsOf(version);
    return patch < second && minor * second < first ? major * first + minor * second + patch : Number.NaN;
  });
  return packings.filter((pack) => versions.some((version) => pack(version) === Number(value)));
}

function statesOneOf(stated: Stated, versions: readonly string[]): boolean {
  const [first] = stated;
  if (first.form === "packed") return packingsOf(first, versions).length > 0;
  return versions.some((version) => {
    const parts = partsOf(version);
    if (partIndex(first) >= 0) return stated.every((one) => Number(one.value) === parts[partIndex(one)]);
    return partsOf(first.value).join() === parts.join();
  });
}

/** Undefined for a packed number that can be read in no way, or in several that disagree. */
function newValue(statement: Statement, { to, known }: VersionChange): string | undefined {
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

/** `VERSION` alone is the package's in a file that is there for it, and in the root's CMakeLists.txt. */
function isOwnName([{ owner }]: Stated, path: string, { names }: VersionChange): boolean {
  const isName = (text: string): boolean => names.some((name) => stemOf(name) === stemOf(text));
  if (owner === undefined || isName(owner) || isName(owner.replace(/(?:library|project|package)$/, ""))) return true;
  const file = plainName(posix.basename(path).replace(/\..*/, ""));
  const isVersionFile = file === "version" || (file.endsWith("version") && isName(file.slice(0, -"version".length)));
  return /^(?:|project|library|lib|package)$/.test(owner) && (isVersionFile || path === LISTS_FILE);
}

function chooseStatements(
  { path, isListed }: SourceFile,
  text: string,
  change: VersionChange,
): { own: Stated[]; doubtful: Stated[] } {
  const found = groupStatements(findStatements(path, text));
  const named = found.filter((stated) => isOwnName(stated, path, change));
  const equal = found.filter((stated) => !named.includes(stated) && statesOneOf(stated, change.current));
  if (isListed) {
    const mentions = change.current.flatMap((version) => findMentions(text, version)).map((one): Stated => [one]);
    return { own: [named, equal, mentions].find((some) => some.length > 0) ?? [], doubtful: [] };
  }
  const own = named.filter((stated) => statesOneOf(stated, change.known));
  return { own, doubtful: [...named.filter((stated) => !own.includes(stated)), ...equal] };
}

/** A small number is that of a file format or of an ABI. */
function isPlausible([{ form, value }]: Stated): boolean {
  return form !== "packed" || value.length > 2;
}

interface FileResult extends SourceFile {
  content?: Buffer;
  statesVersion: boolean;
  /** What is left as it is, and does not say the new version already. */
  left: { value: string; place: Place }[];
}

function editFile(file: SourceFile, change: VersionChange): FileResult {
  const text = file.bytes.toString("latin1");
  const { own, doubtful } = chooseStatements(file, text, change);
  let edited = text;
  for (const statement of own.flat().sort((a, b) => b.start - a.start)) {
    const value = newValue(statement, change);
    if (value === undefined) doubtful.push([statement]);
    else edited = edited.slice(0, statement.start) + value + edited.slice(statement.start + statement.value.length);
  }
  const left = doubtful
    .filter((stated) => isPlausible(stated) && !statesOneOf(stated, [change.to]))
    .map((stated) => ({
      value: stated
        .slice(0, PARTS.length)
        .map(({ value }) => value)
        .join("."),
      place: { file: file.path, ...positionAt(text, stated[0].start) },
    }));
  const statesVersion = own.length > 0 || (file.isListed && findMentions(text, change.to).length > 0);
  return { ...file, content: edited === text ? undefined : Buffer.from(edited, "latin1"), statesVersion, left };
}

function warningsOf(results: readonly FileResult[], { to, current }: VersionChange, hasList: boolean): Diagnostic[] {
  const plain = results.flatMap(({ path, statesVersion }) => (statesVersion && path !== LISTS_FILE ? path : []));
  const listOf = (paths: string[]): string => `"versionFiles": ${JSON.stringify([...new Set(paths)])}`;
  const byHand = `Set it to ${to} by hand and commit, or take the file out of "versionFiles".`;
  return results.flatMap(({ path, isListed, statesVersion, left }) => {
    if (isListed && !statesVersion) {
      const message = `"versionFiles" lists this file, but it does not have ${current.join(" or ")}.`;
      return warning("version-doubtful", message, byHand, { file: path });
    }
    // With a list, the author has said which files count.
    if (hasList && !isListed) return [];
    const leave = `To leave it, put ${listOf(plain)} in ${MANIFEST_FILE}.`;
    const hint = statesVersion
      ? `If it is, set it to ${to} by hand and commit. If not, put ${listOf([...plain, path])} in ${MANIFEST_FILE}.`
      : `${leave} To have it set: ${listOf([...plain, path])}`;
    return left.map(({ value, place }) => {
      const message = `${quote(value)} may be the package's own version, and is left as it is.`;
      return warning("version-doubtful", message, isListed ? byHand : hint, place);
    });
  });
}

/** The files that change with their new content, and a warning for each place that is left. */
export function setVersion(
  files: readonly SourceFile[],
  change: VersionChange,
  hasList: boolean,
): { edits: Map<string, Uint8Array>; warnings: Diagnostic[] } {
  const results = files.map((file) => editFile(file, change));
  return {
    edits: new Map(results.flatMap(({ path, content }) => (content ? [[path, content] as const] : []))),
    warnings: firstFew(warningsOf(results, change, hasList), (one) => one),
  };
}

import * as v from "valibot";
import { type Diagnostic, error, Failure, fail } from "../diagnostics/diagnostic";
import { conflictStart, type JsonDocument, MERGE_CONFLICT, parseJson, placeIn } from "../json/json";
import { flag, list, map, matching, object, requireShape, text, texts } from "../json/shape";
import { decodeLeniently, positionAt } from "../text/encoding";
import { quote } from "../text/text";
import { shortCommit } from "./commit";
import { isId } from "./id";
import { InnerPath } from "./manifest";
import { parseRepoUrl, withoutCredentials } from "./repo-url";
import { Commit, isVersion } from "./version";

export const LOCK_FILE = "vix.lock";
const HASH_FIELDS = { hash_algorithm: "vix-package-sha256", hash_version: 2 } as const;

export const CMAKE_VARIABLE = /^[\w.+-]+$/;
/** The vix CLI locks a git dependency's `rev` as it is written, even a short one. */
export const REVISION = /^\w[\w.-]{0,99}$/;

const optionalText = v.optional(text);

const RowSchema = object({
  id: text,
  commit: text,
  repo: optionalText,
  version: optionalText,
  tag: optionalText,
  requested: optionalText,
  hash: optionalText,
  hash_algorithm: optionalText,
  hash_version: v.optional(v.number("must be a number")),
  // Rows with the source "git" are git dependencies: of vix.app, of a module, or exported by a vix.json.
  source: optionalText,
  url: optionalText,
  selector: optionalText,
  selector_value: optionalText,
  manifest_direct: v.optional(flag),
  subdirectory: v.optional(v.union([v.literal(""), InnerPath], "must be a relative path inside the repository")),
  header_only: v.optional(flag),
  includes: v.optional(list(InnerPath)),
  targets: v.optional(texts),
  cmake_options: v.optional(map(matching(CMAKE_VARIABLE, "must be the name of a CMake variable"), v.unknown())),
});

const LockSchema = object({
  dependencies: list(RowSchema),
  lockVersion: v.optional(v.literal(1, "must be 1, the only version of the format")),
});

export type LockRow = v.InferOutput<typeof RowSchema>;
export type Lock = v.InferOutput<typeof LockSchema>;

export function isGitRow(row: LockRow): boolean {
  return row.source === "git";
}

/** A git dependency may also be a path from the project's root. */
export function isGitAddress(text: string): boolean {
  return parseRepoUrl(text) !== undefined || /^\.\.?\/[^\p{Cc}]+$/u.test(text);
}

export function repoOf(row: LockRow): string {
  return row.repo ?? row.url ?? "";
}

/** How a row's version is shown. A git dependency's own is the start of its commit, so its tag goes first. */
export function shownVersion(row: LockRow): string {
  return isGitRow(row) && row.tag
    ? `${row.tag} (${shortCommit(row.commit)})`
    : (row.version ?? shortCommit(row.commit));
}

/** A hash without these two fields was made in a way that cannot be repeated. */
export function trustedHash(row: LockRow): string | undefined {
  const isCurrent = row.hash_algorithm === HASH_FIELDS.hash_algorithm && row.hash_version === HASH_FIELDS.hash_version;
  return (isCurrent && row.hash) || undefined;
}

export function withHash(row: LockRow, hash: string): LockRow {
  return { ...row, hash, ...HASH_FIELDS };
}

/** Ids become folder names and addresses go to git, so each is held to its form. */
function rowFault(row: LockRow, isRepeat: boolean): [field: string, fault: string] | undefined {
  if (isGitRow(row) ? !/^\w[\w.+-]*$/.test(row.id) : !isId(row.id)) return ["id", `${quote(row.id)} is not an id`];
  if (isRepeat) return ["id", `${row.id} is locked twice`];
  const isRevision = isGitRow(row) && (row.selector ?? "rev") === "rev" && REVISION.test(row.commit);
  if (!isRevision && !v.is(Commit, row.commit)) return ["commit", `${quote(row.commit)} is not a full commit id`];
  if (isGitRow(row) ? !isGitAddress(repoOf(row)) : !parseRepoUrl(repoOf(row)))
    return ["repo", `${quote(withoutCredentials(repoOf(row)))} is not the address of a git repository`];
  if (!isGitRow(row) && !isVersion(row.version ?? "")) return ["version", `${quote(row.version)} is not a version`];
  return undefined;
}

/** What to say of a lock that has conflict markers, if it does. */
export function mergeConflictIn(bytes: Uint8Array): Diagnostic | undefined {
  const text = decodeLeniently(bytes);
  const start = conflictStart(text);
  if (start < 0) return undefined;
  const place = { file: LOCK_FILE, ...positionAt(text, start) };
  return error("json-syntax", MERGE_CONFLICT, "To merge the two sides: vix-publish install", place);
}

export function readLock(bytes: Uint8Array, { allowsRepeats = false } = {}): JsonDocument<Lock> {
  const conflict = mergeConflictIn(bytes);
  if (conflict) throw new Failure([conflict]);
  if (!decodeLeniently(bytes).trim()) {
    const hint =
      "Restore it from version control, or delete it to get the highest versions. Then run: vix-publish install";
    fail("json-syntax", "The file is empty.", hint, { file: LOCK_FILE, line: 1, column: 1 });
  }
  const document = requireShape(LockSchema, parseJson(bytes, LOCK_FILE));
  const seen = new Set<string>();
  const faults = document.value.dependencies.flatMap((row, at) => {
    const [field, fault] = rowFault(row, !allowsRepeats && seen.has(row.id)) ?? [];
    seen.add(row.id);
    const hint = "Correct the row, or delete it and run: vix-publish install";
    return field ? error("field-invalid", `${fault}.`, hint, placeIn(document, "dependencies", at, field)) : [];
  });
  if (faults.length > 0) throw new Failure(faults);
  return document;
}

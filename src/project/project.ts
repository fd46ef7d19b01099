import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { readDependencies } from "../core/dependencies";
import { fail } from "../core/diagnostic";
import { encodeText } from "../core/encoding";
import { formatJson, type JsonDocument, parseJson, sortKeys } from "../core/json";
import { rewriteJson } from "../core/json-edit";
import { isGitRow, LOCK_FILE, type Lock, type LockRow, readLock } from "../core/lock";
import { MANIFEST_FILE, type ProjectManifest, ProjectManifestSchema } from "../core/manifest";
import { requireShape } from "../core/shape";
import { parseRange, satisfies } from "../core/version";
import type { Context } from "../io/context";
import { type FileWrite, readIfPresent } from "../io/files/files";
import type { Pin, Want } from "./resolve/graph";

export interface Project {
  root: string;
  manifest?: JsonDocument<ProjectManifest>;
  lock?: JsonDocument<Lock>;
  /** The project's own requirements. */
  wants: Want[];
  locked: Map<string, Pin>;
  gitRows: LockRow[];
}

function isTopOfProject(folder: string): boolean {
  const lists = readIfPresent(join(folder, "CMakeLists.txt"))?.toString() ?? "";
  return [".git", "vix.app"].some((name) => existsSync(join(folder, name))) || /^\s*project\s*\(/im.test(lists);
}

/** The nearest folder with a vix.json or vix.lock, up to the top of the git repository or the CMake project. */
export function findProject({ settings, log }: Context): { root: string; exists: boolean } {
  for (let root = settings.cwd; ; root = dirname(root)) {
    const exists = [MANIFEST_FILE, LOCK_FILE].some((file) => existsSync(join(root, file)));
    if (exists && root !== settings.cwd) log.info(`Using the project in ${root}`);
    if (exists) return { root, exists };
    if (isTopOfProject(root) || root === dirname(root)) return { root: settings.cwd, exists };
  }
}

export function requireProject(context: Context): string {
  const message = `There is no ${MANIFEST_FILE} in ${context.settings.cwd} or above it.`;
  const { root, exists } = findProject(context);
  return exists ? root : fail("project-missing", message, "Start one with: vix-publish add NAMESPACE/NAME");
}

function asLocked({ id, version, requested }: Pin): Want {
  const range = requested ? parseRange(requested) : undefined;
  return { id, range: range && satisfies(version, range) ? range : version };
}

export function readProject(root: string): Project {
  const [manifestBytes, lockBytes] = [MANIFEST_FILE, LOCK_FILE].map((file) => readIfPresent(join(root, file)));
  const manifest = manifestBytes && requireShape(ProjectManifestSchema, parseJson(manifestBytes, MANIFEST_FILE));
  const lock = lockBytes && readLock(lockBytes);
  const rows = lock?.value.dependencies ?? [];
  const pins = rows.filter((row): row is Pin => !isGitRow(row));
  // Older versions of vix recorded dependencies in the lock alone. There, it is the list of what is wanted.
  const declares = manifest && (manifest.value.deps ?? manifest.value.dependencies) !== undefined;
  const wants = declares ? readDependencies(manifest).map(({ id, range }) => ({ id, range })) : pins.map(asLocked);
  return {
    root,
    manifest,
    lock,
    wants,
    locked: new Map(pins.map((pin) => [pin.id, pin])),
    gitRows: rows.filter(isGitRow),
  };
}

/** A file that exists keeps its layout and its encoding. */
export function fileWrite(root: string, file: string, old: JsonDocument | undefined, value: unknown): FileWrite {
  return {
    path: join(root, file),
    content: old ? encodeText(rewriteJson(old.text, value), old.encoding) : formatJson(sortKeys(value)),
  };
}

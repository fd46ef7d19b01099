import { lstatSync, readdirSync, realpathSync, rmdirSync, statSync, utimesSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { warning } from "../../core/diagnostics/diagnostic";
import type { Context } from "../../io/context";
import { ifWritable, isPresent, isSystemError } from "../../io/files/files";
import { tryLock } from "../../io/files/lock";
import { remove, removeAtomically } from "../../io/files/scratch";
import { describeWork, findUserWork } from "../../io/git/checkout/user-work";
import { findProject } from "../manifests/project";
import { foldersInUse, globalPackages, linkedFolders, rememberedProjects, stillExists } from "../reconcile/store-users";
import { withoutConverted } from "../store/converted";
import { commitInName, hasEdits, preparedFolders } from "../store/prepared";
import { pruneReaderCache } from "../store/reading/cache";
import { storeRoots } from "../store/store";

// `store gc`: removes the packages that no known project uses, and that nothing has touched for a long time.

export const UNUSED_DAYS = 30;

export interface Collected {
  removed: { path: string; bytes: number }[];
  /** What had been prepared from packages that are no longer stored. */
  prepared: { path: string; bytes: number }[];
  /** How many packages stay. */
  kept: number;
}

function foldersIn(parent: string): string[] {
  const children = isPresent(parent) ? readdirSync(parent, { withFileTypes: true }) : [];
  return children.filter((child) => child.isDirectory()).map(({ name }) => join(parent, name));
}

function sizeOf(folder: string): number {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((one) => !one.isDirectory());
  return files.reduce(
    (sum, { parentPath, name }) => sum + (lstatSync(join(parentPath, name), { throwIfNoEntry: false })?.size ?? 0),
    0,
  );
}

/** Our installs touch `.git`. Those of the vix CLI only read git's index. */
function isInRecentUse(folder: string): boolean {
  const [top, gitFolder, index] = ["", ".git", ".git/index"].map((path) =>
    statSync(join(folder, path), { throwIfNoEntry: false }),
  );
  const usedAt = Math.max(
    top?.mtimeMs ?? Date.now(),
    gitFolder?.mtimeMs ?? 0,
    index?.mtimeMs ?? 0,
    index?.atimeMs ?? 0,
  );
  return Date.now() - usedAt < UNUSED_DAYS * 86_400_000;
}

/** Edits made through a project's link end up here. Looking for them must not itself count as a use. */
async function userWorkIn(context: Context, folder: string): Promise<string> {
  const index = statSync(join(folder, ".git/index"), { throwIfNoEntry: false });
  const work = findUserWork(folder, [basename(folder)]);
  if (work.inRepository.length === 0) work.changed = await withoutConverted(context, folder, work.changed);
  if (index) ifWritable(() => utimesSync(join(folder, ".git/index"), index.atime, index.mtime));
  return describeWork(work);
}

function keepWith(context: Context, folder: string, work: string): void {
  context.report.add(warning("set-aside", `${folder} is kept: it has ${work}.`, "Delete it if you do not need it."));
}

function collectPrepared(context: Context, path: string, dryRun: boolean): Collected["prepared"] {
  if (hasEdits(path)) {
    keepWith(context, path, "files that were changed after it was prepared");
    return [];
  }
  const bytes = sizeOf(path);
  if (!dryRun) removeAtomically(path);
  return [{ path, bytes }];
}

/** An install marks an old package as used under this same lock, before it reads it. */
async function collectOne(context: Context, folder: string, dryRun: boolean): Promise<number | undefined> {
  if (isInRecentUse(folder)) return undefined;
  const attempt = dryRun ? undefined : await tryLock(dirname(folder));
  if (attempt === "busy") return undefined;
  using _lock = attempt;
  if (isInRecentUse(folder)) return undefined;
  const work = await userWorkIn(context, folder);
  if (work) {
    keepWith(context, folder, work);
    return undefined;
  }
  const bytes = sizeOf(folder);
  if (dryRun) return bytes;
  // The vix CLI takes a folder for complete once it exists, so it goes in one step.
  removeAtomically(folder);
  ifWritable(() => rmdirSync(dirname(folder)));
  return bytes;
}

function real(path: string): string {
  return isPresent(path) ? realpathSync(path) : path;
}

/** The real path and each folder above it, since a link may lead to a folder inside a package. */
function withParents(path: string): string[] {
  const paths = [real(path)];
  for (const one of paths) if (dirname(one) !== one) paths.push(dirname(one));
  return paths;
}

/** The real paths of what is in use. Undefined, with a warning, where that cannot be told. */
function pathsInUse(context: Context, folders: readonly string[]): Set<string> | undefined {
  try {
    const global = globalPackages(context);
    if (!global) return undefined;
    const projects = [
      ...rememberedProjects(context).filter(stillExists),
      { root: findProject(context).root, folders: [] },
    ];
    const inUse = [
      ...projects.flatMap((project) => foldersInUse(context, project)),
      ...global,
      // `vix install -g` links a package's dependencies from inside its checkout, whichever prefix it installs to.
      ...[...global, ...folders].flatMap(linkedFolders),
    ];
    return new Set(inUse.flatMap(withParents));
  } catch (thrown) {
    if (!isSystemError(thrown)) throw thrown;
    const message = `This cannot be read (${thrown.code}) and may name packages in use, so every stored package is kept.`;
    const hint = "Make it and the folders above it readable, and run the command again.";
    context.report.add(warning("set-aside", message, hint, { file: thrown.path }));
    return undefined;
  }
}

export async function collectGarbage(context: Context, dryRun: boolean): Promise<Collected> {
  // Listed first, so that what an install prepares meanwhile is not taken for an orphan.
  const allPrepared = preparedFolders(context);
  const folders = Object.values(storeRoots(context)).flatMap(foldersIn).flatMap(foldersIn);
  // Folders that were set aside have longer names, and are the user's.
  const stored = folders.filter((folder) => /^[0-9a-f]{4,40}$/i.test(basename(folder)));
  const used = pathsInUse(context, folders);
  if (!used) return { removed: [], prepared: [], kept: stored.length };

  const removed: Collected["removed"] = [];
  for (const path of stored.filter((folder) => !used.has(real(folder))).sort()) {
    const bytes = await collectOne(context, path, dryRun);
    if (bytes !== undefined) removed.push({ path, bytes });
  }
  for (const record of dryRun ? [] : rememberedProjects(context))
    if (record.path && !stillExists(record)) remove(record.path);
  const kept = stored.filter((folder) => !removed.some(({ path }) => path === folder));
  if (!dryRun) pruneReaderCache(context, kept);
  const commits = new Set(kept.map((folder) => commitInName(basename(folder))));
  const orphans = allPrepared.filter(({ commit }) => !commits.has(commit));
  return {
    removed,
    prepared: orphans.flatMap(({ path }) => collectPrepared(context, path, dryRun)),
    kept: kept.length,
  };
}

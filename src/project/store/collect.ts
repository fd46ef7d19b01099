import { existsSync, lstatSync, readdirSync, realpathSync, rmdirSync, statSync, utimesSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { warning } from "../../core/diagnostics/diagnostic";
import type { Context } from "../../io/context";
import { ifWritable } from "../../io/files/files";
import { tryLock } from "../../io/files/lock";
import { remove, removeAtomically } from "../../io/files/scratch";
import { describeWork, findUserWork } from "../../io/git/checkout/user-work";
import { findProject } from "../project";
import { storeRoots } from "./store";
import { foldersInUse, globalPackages, linkedFolders, rememberedProjects, stillExists } from "./users";

// `store gc`: removes the packages that no known project uses, and that nothing has touched for a long time.

export const UNUSED_DAYS = 30;

export interface Collected {
  removed: { path: string; bytes: number }[];
  /** How many packages stay. */
  kept: number;
}

function foldersIn(parent: string): string[] {
  const children = existsSync(parent) ? readdirSync(parent, { withFileTypes: true }) : [];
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
function userWorkIn(folder: string): string {
  const index = statSync(join(folder, ".git/index"), { throwIfNoEntry: false });
  const work = describeWork(findUserWork(folder, [basename(folder)]));
  if (index) ifWritable(() => utimesSync(join(folder, ".git/index"), index.atime, index.mtime));
  return work;
}

/** An install marks an old package as used under this same lock, before it reads it. */
async function collectOne(context: Context, folder: string, dryRun: boolean): Promise<number | undefined> {
  if (isInRecentUse(folder)) return undefined;
  const attempt = dryRun ? undefined : await tryLock(dirname(folder));
  if (attempt === "busy") return undefined;
  using _lock = attempt;
  if (isInRecentUse(folder)) return undefined;
  const work = userWorkIn(folder);
  if (work) {
    context.report.add(warning("set-aside", `${folder} is kept: it has ${work}.`, "Delete it if you do not need it."));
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
  return existsSync(path) ? realpathSync(path) : path;
}

/** The real path and each folder above it, since a link may lead to a folder inside a package. */
function withParents(path: string): string[] {
  const paths = [real(path)];
  for (const one of paths) if (dirname(one) !== one) paths.push(dirname(one));
  return paths;
}

export async function collectGarbage(context: Context, dryRun: boolean): Promise<Collected> {
  const folders = Object.values(storeRoots(context)).flatMap(foldersIn).flatMap(foldersIn);
  // Folders that were set aside have longer names, and are the user's.
  const stored = folders.filter((folder) => /^[0-9a-f]{4,40}$/i.test(basename(folder)));
  const global = globalPackages(context);
  if (!global) return { removed: [], kept: stored.length };

  const records = rememberedProjects(context);
  const projects = [...records.filter(stillExists), { root: findProject(context).root, folders: [] }];
  const inUse = [
    ...projects.flatMap((project) => foldersInUse(context, project)),
    ...global,
    // `vix install -g` links a package's dependencies from inside its checkout, whichever prefix it installs to.
    ...[...global, ...folders].flatMap(linkedFolders),
  ];
  const used = new Set(inUse.flatMap(withParents));
  const removed: Collected["removed"] = [];
  for (const path of stored.filter((folder) => !used.has(real(folder))).sort()) {
    const bytes = await collectOne(context, path, dryRun);
    if (bytes !== undefined) removed.push({ path, bytes });
  }
  for (const record of dryRun ? [] : records) if (record.path && !stillExists(record)) remove(record.path);
  return { removed, kept: stored.length - removed.length };
}

import { existsSync, lstatSync, readdirSync, realpathSync, rmdirSync, statSync, utimesSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { asFailure, Failure, warning } from "../../core/diagnostics/diagnostic";
import type { Context } from "../../io/context";
import { ifWritable } from "../../io/files/files";
import { tryLock } from "../../io/files/lock";
import { remove, rename, scratchPath } from "../../io/files/scratch";
import { git } from "../../io/git/program";
import { findProject } from "../project";
import { storeRoots } from "./store";
import { foldersInUse, rememberedProjects, stillExists } from "./users";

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

/** Edits made through a project's link end up here. Asking git must not itself count as a use. */
async function holdsUserWork(context: Context, folder: string): Promise<boolean> {
  const index = statSync(join(folder, ".git/index"), { throwIfNoEntry: false });
  if (!index) return false;
  const ask = (...args: string[]): Promise<Buffer | Failure> =>
    git(context, ["-c", "core.fsmonitor=", ...args], { cwd: folder, env: { GIT_DIR: ".git" } }).catch(asFailure);
  const answers = [
    await ask("status", "--porcelain", "--ignore-submodules"),
    await ask(
      "rev-list",
      "-1",
      "HEAD",
      "--branches",
      "--glob=refs/stash*",
      "--not",
      "--remotes",
      basename(folder),
      "--",
    ),
  ];
  ifWritable(() => utimesSync(join(folder, ".git/index"), index.atime, index.mtime));
  return answers.some((answer) => (answer instanceof Failure ? answer.has("git-missing") : answer.length > 0));
}

/** An install marks an old package as used under this same lock, before it reads it. */
async function collectOne(context: Context, folder: string, dryRun: boolean): Promise<number | undefined> {
  if (isInRecentUse(folder)) return undefined;
  const attempt = dryRun ? undefined : await tryLock(dirname(folder));
  if (attempt === "busy") return undefined;
  using _lock = attempt;
  if (isInRecentUse(folder)) return undefined;
  if (await holdsUserWork(context, folder)) {
    context.report.add(
      warning("set-aside", `${folder} has changes, and is kept.`, "Delete it if you do not need them."),
    );
    return undefined;
  }
  const bytes = sizeOf(folder);
  if (dryRun) return bytes;
  // The vix CLI takes a folder for complete once it exists, so it goes in one step.
  const scratch = scratchPath(dirname(folder));
  rename(folder, scratch);
  remove(scratch);
  ifWritable(() => rmdirSync(dirname(folder)));
  return bytes;
}

export async function collectGarbage(context: Context, dryRun: boolean): Promise<Collected> {
  const records = rememberedProjects(context);
  const projects = [...records.filter(stillExists), { root: findProject(context).root, folders: [] }];
  const real = (path: string): string => (existsSync(path) ? realpathSync(path) : path);
  const used = new Set(projects.flatMap((project) => foldersInUse(context, project)).map(real));
  // Folders that were set aside have longer names, and are the user's.
  const stored = Object.values(storeRoots(context))
    .flatMap(foldersIn)
    .flatMap(foldersIn)
    .filter((folder) => /^[0-9a-f]{4,40}$/i.test(basename(folder)));
  const removed: Collected["removed"] = [];
  for (const path of stored.filter((folder) => !used.has(real(folder))).sort()) {
    const bytes = await collectOne(context, path, dryRun);
    if (bytes !== undefined) removed.push({ path, bytes });
  }
  for (const record of dryRun ? [] : records) if (record.path && !stillExists(record)) remove(record.path);
  return { removed, kept: stored.length - removed.length };
}

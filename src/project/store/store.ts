import { chmodSync, existsSync, lstatSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { asFailure, Failure, fail, warning } from "../../core/diagnostics/diagnostic";
import { shortCommit } from "../../core/formats/commit";
import { flatId } from "../../core/formats/id";
import { isGitRow, LOCK_FILE, type LockRow, repoOf, trustedHash } from "../../core/formats/lock";
import { parseRepoUrl, withoutCredentials } from "../../core/formats/repo-url";
import { SUBMODULE } from "../../core/package/file-modes";
import type { TreeFile } from "../../core/package/snapshot";
import { fnv1a } from "../../core/text/fnv";
import { inFolder } from "../../core/text/paths";
import { rawPath } from "../../core/text/raw-text";
import { SourceTree } from "../../cpp/source-tree";
import type { Context } from "../../io/context";
import { ifWritable, isWritableFolder, readTrimmed } from "../../io/files/files";
import { withLock } from "../../io/files/lock";
import { remove, rename, scratchPath } from "../../io/files/scratch";
import { failedWriteIn } from "../../io/files/write-failure";
import { fetchDirectly } from "../../io/git/direct-fetch";
import { gitFailed, isCommitGone, requireWritten } from "../../io/git/failures";
import { formatOfId, refuseSha256 } from "../../io/git/object-format";
import { fetchCommits, initGitDirectory, listPackage, quoteGitConfig } from "../../io/git/objects";
import { runGit } from "../../io/git/program";
import { PLATFORM } from "../../io/platform/platform";
import { WRITABLE } from "./stamp";
import { type Comparison, compareAfresh, compareWithCommit, keepListing } from "./verify";

/** Every release has written these lines, and a clone by the vix CLI does not have them. */
const OUR_CONFIG = "\tbare = false\n\tautocrlf = false\n\teol = lf\n";
/** The `contentId` of a checkout that none of the user's settings affected. */
const CLEAN_CHECKOUT = ".git/vix-publish-checkout";

export interface Stored extends Comparison {
  folder: string;
}

/** The two halves of the store: the registry's packages, and git dependencies with submodules. */
export function storeRoots({ settings }: Context): { packages: string; git: string } {
  return { packages: join(settings.home, "store", "git"), git: join(settings.home, "cache", "git") };
}

/** Where the vix CLI keeps the same commit. */
export function storeFolder(context: Context, row: LockRow): string {
  const { packages, git } = storeRoots(context);
  return isGitRow(row) ? join(git, fnv1a(repoOf(row)), row.commit) : join(packages, flatId(row.id), row.commit);
}

/** A relative path starts at the project's root. */
export function fetchAddress({ settings }: Context, written: string): string {
  return written.startsWith(".") ? resolve(settings.cwd, written) : written.trim();
}

export function describeRow(row: LockRow): string {
  return `${row.id}@${(isGitRow(row) && row.tag) || (row.version ?? shortCommit(row.commit))}`;
}

/** The files of a stored commit, with those of its submodules in their places. */
export function treeOf(stored: Stored, submodules: readonly (Stored & { path: string })[] = []): SourceTree {
  if (submodules.length === 0) {
    const files = stored.files.filter(({ mode }) => mode !== SUBMODULE);
    return new SourceTree(files, (path) => readFileSync(rawPath(stored.folder, path)));
  }
  const places = new Map<string, string | Buffer>();
  const files = [{ ...stored, path: "" }, ...submodules].flatMap((part) =>
    part.files
      .filter(({ mode }) => mode !== SUBMODULE)
      .map((file) => {
        const path = inFolder(part.path, file.path);
        places.set(path, rawPath(part.folder, file.path));
        return { ...file, path };
      }),
  );
  return new SourceTree(files, (path) => readFileSync(places.get(path) ?? ""));
}

/** A stored package that depends on the commit alone: the user's line ends, filters and hooks do not affect it. */
async function checkOut(
  context: Context,
  folder: string,
  row: LockRow,
  from: string,
  how: { isolated?: boolean } = {},
): Promise<Comparison> {
  const origin = quoteGitConfig(parseRepoUrl(repoOf(row))?.url ?? "");
  const windows = PLATFORM.limitsPathLength ? "\tsymlinks = false\n\tfilemode = false\n\tlongpaths = true\n" : "";
  const config = `${OUR_CONFIG}${windows}[remote "origin"]\n\turl = ${origin}\n`;
  const gitDirectory = join(folder, ".git");
  initGitDirectory(gitDirectory, "ref: refs/heads/main", config, formatOfId(row.commit));
  if (!(await fetchDirectly(context, folder, from, row.commit)))
    await fetchCommits(context, gitDirectory, from, [row.commit], how);
  const files = await listPackage(context, folder, row.commit);
  keepListing(folder, row.commit, files);
  // Named outright, since git would otherwise ask for the user's safe.directory where a mount has another owner.
  const options = { cwd: folder, env: { GIT_DIR: gitDirectory }, isolated: true };
  const result = await runGit(context, ["checkout", "--quiet", "--detach", row.commit], options);
  requireWritten(result);
  if (!result.ok) gitFailed(result);
  ifWritable(() => makeReadOnly(folder, files));
  const comparison = await compareAfresh(context, folder, row.commit, { isScratch: true });
  const message = `The files of ${describeRow(row)} cannot all be written here.`;
  if (!comparison) fail("git-failed", message, "Check the free disk space, and its file names.");
  markClean(folder, comparison);
  return comparison;
}

function markClean(folder: string, { verbatim, contentId }: Comparison): void {
  if (!verbatim) ifWritable(() => writeFileSync(join(folder, CLEAN_CHECKOUT), contentId));
}

/** Files that differ from their commit can be right: .gitattributes may convert them, and `vix` locks its own clone. */
function isUsable(folder: string, { verbatim, hash, contentId }: Comparison, row: LockRow): boolean {
  if (verbatim || readTrimmed(folder, CLEAN_CHECKOUT) === contentId) return true;
  // Under git before 2.32, earlier releases let the user's filters and hooks change the files, and locked the result.
  const needsCheck = readTrimmed(folder, ".git/config").includes(OUR_CONFIG) && isWritableFolder(dirname(folder));
  return hash === trustedHash(row) && !needsCheck;
}

async function download(context: Context, scratch: string, row: LockRow): Promise<Comparison> {
  const url = repoOf(row);
  const fetched = await checkOut(context, scratch, row, fetchAddress(context, url)).catch(asFailure);
  if (!(fetched instanceof Failure)) {
    context.log.done(`Fetched ${describeRow(row)}`);
    return fetched;
  }
  // No update moves a git dependency that names its commit.
  const remedy =
    row.selector === "rev" ? "name another, or a tag." : `move on with: vix-publish update ${row.id} --install`;
  const gone = `If the commit is gone from ${parseRepoUrl(url)?.url ?? url}, ${remedy}`;
  throw new Failure(
    fetched.diagnostics.map((fault) => ({
      ...fault,
      message: `${describeRow(row)} could not be fetched. ${fault.message}`,
      hint: isCommitGone(fetched) ? gone : fault.hint,
    })),
  );
}

/** A clean copy in `scratch`. It is made from the objects of the stored copy if possible, since git verifies them. */
async function cleanCopy(context: Context, scratch: string, folder: string, row: LockRow): Promise<Comparison> {
  const local =
    existsSync(join(folder, ".git")) &&
    (await checkOut(context, scratch, row, join(folder, ".git"), { isolated: true }).catch(asFailure));
  if (local && !(local instanceof Failure)) return local;
  remove(scratch);
  return download(context, scratch, row);
}

/** Keeps `store gc` away. It takes only what is old, and under this lock, so a package once marked is safe to read. */
async function markUsed(context: Context, folder: string): Promise<void> {
  const path = join(folder, ".git");
  const usedAt = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  if (usedAt === undefined || Date.now() - usedAt < 3600_000) return;
  await withLock(context, dirname(folder), () => ifWritable(() => utimesSync(path, new Date(), new Date())));
}

async function verifyOrFetch(context: Context, folder: string, row: LockRow): Promise<Comparison> {
  await markUsed(context, folder);
  const found = await compareWithCommit(context, folder, row.commit);
  if (found && isUsable(folder, found, row)) return found;
  return withLock(context, dirname(folder), async () => {
    const existing = await compareWithCommit(context, folder, row.commit);
    if (existing && isUsable(folder, existing, row)) return existing;
    const scratch = scratchPath(dirname(folder));
    try {
      const clean = await cleanCopy(context, scratch, folder, row);
      // The hash is the same where a link was written as a file.
      if (clean.hash === existing?.hash && !clean.verbatim) {
        markClean(folder, existing);
        return existing;
      }
      if (existsSync(folder)) {
        const aside = `${folder}.modified-${Date.now()}`;
        rename(folder, aside);
        const message = `The stored copy of ${describeRow(row)} was not what its commit holds, and is restored.`;
        context.report.add(warning("store-modified", message, `The changed copy is kept in ${aside}`));
      }
      // The vix CLI takes a folder for complete once it exists, so it appears only now.
      rename(scratch, folder);
      return clean;
    } finally {
      remove(scratch);
    }
  });
}

/**
 * Every project on this machine builds from the same files, so an editor should refuse to save one. Folders stay
 * writable: the store must be easy to delete, and `vix install -g` writes a `.vix` into a package.
 */
function makeReadOnly(folder: string, files: readonly TreeFile[]): void {
  for (const { path } of files) {
    const file = rawPath(folder, path);
    const stat = lstatSync(file, { throwIfNoEntry: false });
    if (stat?.isFile() && stat.mode & WRITABLE) chmodSync(file, stat.mode & ~WRITABLE);
  }
}

/** The row's commit in the store, fetched if need be, verified and read-only. */
export async function ensureStored(context: Context, row: LockRow): Promise<Stored> {
  // A submodule, or a commit that `check` builds, has no selector and goes into nobody's lock.
  if (row.selector && formatOfId(row.commit) === "sha256") refuseSha256(withoutCredentials(repoOf(row)));
  const folder = storeFolder(context, row);
  const stored = await verifyOrFetch(context, folder, row).catch(failedWriteIn(dirname(folder)));
  if ((trustedHash(row) ?? stored.hash) !== stored.hash) {
    const message = `${describeRow(row)} at ${shortCommit(row.commit)} has the hash ${stored.hash}, not the locked one.`;
    const hint =
      'The lock may come from a copy that an edit, or a git filter or hook, had changed. If you trust the commit, delete "hash" from its row and install again.';
    fail("hash-mismatch", message, hint, { file: LOCK_FILE });
  }
  // On each use, since the vix CLI and earlier releases store files that can be written.
  if (stored.stamp.hasWritableFile) ifWritable(() => makeReadOnly(folder, stored.files));
  return { ...stored, folder };
}

import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { asFailure, Failure, fail, orThrow } from "../../core/diagnostics/diagnostic";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import { checkSize, LIMITS } from "../../core/limits";
import { isRegularFile } from "../../core/package/file-modes";
import { checkPackageSize, type Snapshot, type TreeFile, tooManyFiles } from "../../core/package/snapshot";
import { decodeRaw } from "../../core/text/raw-text";
import type { Context } from "../context";
import { isTemporaryFolder, temporaryFolder } from "../files/temporary";
import { ONLY_FETCH } from "./environment";
import { formatOfId, type ObjectFormat } from "./object-format";
import { askGit, git } from "./program";
import { gitRemote } from "./remote";

export function gitObjectId(
  type: "commit" | "tree" | "blob",
  content: Uint8Array,
  format: ObjectFormat = "sha1",
): string {
  return new Bun.CryptoHasher(format).update(`${type} ${content.length}\0`).update(content).digest("hex");
}

function parseListing(output: Buffer): TreeFile[] {
  return [...decodeRaw(output).matchAll(/(\d+) \w+ (\w+) +(\S+)\t([^\0]+)\0/g)].map(
    ([, mode = "", oid = "", size, path = ""]) => ({ path, mode, oid, size: Number(size) || 0 }),
  );
}

export async function listTree(context: Context, repository: string, commit: string): Promise<TreeFile[]> {
  return parseListing(await git(context, ["ls-tree", "-r", "-z", "-l", "--full-tree", commit], { cwd: repository }));
}

/** A row of the listing, for a file with a long path. */
const LISTED_BYTES_PER_FILE = 250;

/** The files of a package. A few objects can stand for billions of them, so git is stopped at the limit. */
export async function listPackage(context: Context, repository: string, commit: string): Promise<TreeFile[]> {
  const args = ["ls-tree", "-r", "-t", "-z", "-l", "--full-tree", commit];
  const maxBytes = LIMITS.packageFiles * LISTED_BYTES_PER_FILE;
  const output = await git(context, args, { cwd: repository, maxBytes }).catch(asFailure);
  if (output instanceof Failure && output.has("limit-exceeded")) tooManyFiles();
  const listed = parseListing(orThrow(output));
  checkPackageSize(listed);
  return listed.filter(({ mode }) => mode !== "040000");
}

/** Reads in batches that stay below the limit on git's output. */
export async function readFiles(
  context: Context,
  repository: string,
  files: readonly TreeFile[],
): Promise<Map<string, Buffer>> {
  let total = 0;
  const batches = Map.groupBy(files, ({ size }) => {
    total += size + 100;
    return Math.floor((2 * total) / LIMITS.gitOutputBytes);
  });
  const contents = new Map<string, Buffer>();
  for (const batch of batches.values()) {
    const input = batch.map(({ oid }) => `${oid}\n`).join("");
    const output = await git(context, ["cat-file", "--batch"], { cwd: repository, input });
    let at = 0;
    for (const { path, oid, size } of batch) {
      const header = `${oid} blob ${size}\n`;
      if (output.toString("latin1", at, at + header.length) !== header) {
        fail("git-failed", `The repository lacks the content of ${path}.`, "Clone it again, without --filter.");
      }
      contents.set(path, output.subarray(at + header.length, at + header.length + size));
      at += header.length + size + 1;
    }
  }
  return contents;
}

export async function readSnapshot(context: Context, repository: string, commit: string): Promise<Snapshot> {
  const files = await listPackage(context, repository, commit);
  const file = files.find(({ path, mode }) => path === MANIFEST_FILE && isRegularFile(mode));
  if (!file) return { commit, files };
  checkSize("The file", file.size, LIMITS.manifestBytes, { file: MANIFEST_FILE });
  return { commit, files, manifest: (await readFiles(context, repository, [file])).get(MANIFEST_FILE) };
}

export async function resolveCommit(
  context: Context,
  repository: string,
  revision: string,
): Promise<string | undefined> {
  // It would be taken for an option: rev-parse has --end-of-options only since 2.30.
  if (revision.startsWith("-")) return undefined;
  return askGit(context, ["rev-parse", "--quiet", "--verify", `${revision}^{commit}`], repository);
}

/** What `git init` makes, without a process, and without the user's templates and hooks. */
export function initGitDirectory(
  gitDirectory: string,
  head: string,
  config: string,
  format: ObjectFormat = "sha1",
): void {
  for (const folder of ["objects/pack", "objects/info", "refs/heads", "refs/tags"]) {
    mkdirSync(join(gitDirectory, folder), { recursive: true });
  }
  writeFileSync(join(gitDirectory, "HEAD"), `${head}\n`);
  const [extensions, version] = format === "sha1" ? ["", 0] : [`[extensions]\n\tobjectformat = ${format}\n`, 1];
  writeFileSync(join(gitDirectory, "config"), `${extensions}[core]\n\trepositoryformatversion = ${version}\n${config}`);
}

export function quoteGitConfig(value: string): string {
  return `"${value.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
}

/** From another repository of ours it is `isolated`: that takes no credentials, and nothing may run there either. */
export async function fetchCommits(
  context: Context,
  gitDirectory: string,
  url: string,
  commits: readonly string[],
  { isolated = isTemporaryFolder(url) } = {},
): Promise<void> {
  // A short id or a name can be looked up only in the whole history.
  const isExact = commits.every((commit) => /^([0-9a-f]{40}|[0-9a-f]{64})$/.test(commit));
  const flags = ["--quiet", "--no-tags", "--no-recurse-submodules", isExact ? "--depth=1" : "--update-head-ok"];
  const wanted = isExact ? commits : ["+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*"];
  await gitRemote(context, url, (address) => [...ONLY_FETCH, "fetch", ...flags, "--", address, ...wanted], {
    isolated,
    // A small delta can ask for any amount of memory.
    env: { GIT_DIR: gitDirectory, GIT_ALLOC_LIMIT: `${LIMITS.packageBytes}` },
  });
}

/** Makes an empty folder a repository that has these commits, and no work tree. */
export async function fetchInto(
  context: Context,
  repository: string,
  url: string,
  commits: readonly string[],
): Promise<void> {
  initGitDirectory(join(repository, ".git"), "ref: refs/heads/main", "", formatOfId(commits[0] ?? ""));
  await fetchCommits(context, join(repository, ".git"), url, commits);
}

/** Fetches commits into a temporary repository with no work tree, where they are only ever read as data. */
export async function withFetched<T>(
  context: Context,
  url: string,
  commits: readonly string[],
  use: (repository: string) => Promise<T>,
): Promise<T> {
  using repository = temporaryFolder();
  await fetchInto(context, repository.path, url, commits);
  return await use(repository.path);
}

/** Reads a commit from the user's repository if it is there, and otherwise from `url`, leaving theirs untouched. */
export async function withCommit<T>(
  context: Context,
  root: string,
  url: string,
  commit: string,
  use: (repository: string) => Promise<T>,
): Promise<T> {
  return (await resolveCommit(context, root, commit)) ? use(root) : withFetched(context, url, [commit], use);
}

/** A commit that depends on its tree alone. */
export function anonymousCommit(tree: string): Buffer {
  const author = "vix-publish <> 0 +0000";
  return Buffer.from(`tree ${tree}\nauthor ${author}\ncommitter ${author}\n\nRegistry snapshot\n`);
}

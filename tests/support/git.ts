import { existsSync, mkdirSync, mkdtempSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { devNull } from "node:os";
import { dirname, join } from "node:path";

export type Files = Record<string, string | Uint8Array | { mode: string; content: string } | null>;

export const GIT_IDENTITY = {
  GIT_AUTHOR_NAME: "test",
  GIT_AUTHOR_EMAIL: "test@example.invalid",
  GIT_COMMITTER_NAME: "test",
  GIT_COMMITTER_EMAIL: "test@example.invalid",
};

/** The developer's own git settings stay out of the fixtures. */
export const GIT_ENV = {
  PATH: process.env.PATH ?? "",
  GIT_CONFIG_GLOBAL: devNull,
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_ALLOW_PROTOCOL: "file",
  ...GIT_IDENTITY,
};

interface Options {
  input?: string | Uint8Array;
  env?: Record<string, string>;
}

function spawnGit(cwd: string, args: string[], { input, env }: Options) {
  const stdin = input === undefined ? "ignore" : Buffer.from(input);
  return Bun.spawnSync(["git", ...args], { cwd, stdin, env: { ...GIT_ENV, ...env } });
}

export function gitBytes(cwd: string, args: string[], options: Options = {}): Buffer {
  const result = spawnGit(cwd, args, options);
  if (!result.success) throw new Error(`git ${args.join(" ")} in ${cwd}: ${result.stderr}`);
  return result.stdout;
}

export function git(cwd: string, ...args: string[]): string {
  return gitBytes(cwd, args).toString().trim();
}

export function tryGit(cwd: string, ...args: string[]): string | undefined {
  const result = spawnGit(cwd, args, {});
  return result.success ? result.stdout.toString().trim() : undefined;
}

/** Whether the git on PATH is at least 2.MINOR. */
export function hasGit(minor: number): boolean {
  const [major = 0, found = 0] = (git(".", "--version").match(/\d+/g) ?? []).map(Number);
  return major > 2 || found >= minor;
}

/** The tree of git's three-way merge. Undefined on a conflict. */
export function mergeTree(gitDir: string, ours: string, theirs: string): string | undefined {
  if (hasGit(38)) return tryGit(gitDir, "merge-tree", "--write-tree", ours, theirs);
  const [base = "", other = ""] = git(gitDir, "rev-parse", ours, theirs).split("\n");
  const clone = mkdtempSync(`${gitDir}-merge-`);
  git(clone, "clone", "--quiet", "--shared", "--no-checkout", gitDir, ".");
  git(clone, "checkout", "--quiet", "--detach", base);
  if (tryGit(clone, "merge", "--quiet", "--no-edit", other) === undefined) return undefined;
  git(gitDir, "fetch", "--quiet", clone, "HEAD");
  return git(clone, "rev-parse", "HEAD^{tree}");
}

/**
 * As `git init --bare` would. The suite makes thousands, and looks up and sets refs far more often, so these three
 * functions use git's files where they can, and save starting it.
 */
export function createBareRepository(gitDir: string): void {
  for (const folder of ["objects/pack", "objects/info", "refs/heads", "refs/tags"])
    mkdirSync(join(gitDir, folder), { recursive: true });
  writeFileSync(join(gitDir, "HEAD"), "ref: refs/heads/main\n");
  writeFileSync(join(gitDir, "config"), "[core]\n\tbare = true\n");
}

export function resolveCommit(gitDir: string, revision: string): string | undefined {
  const branch = join(gitDir, revision.startsWith("refs/heads/") ? "" : "refs/heads", revision);
  if (statSync(branch, { throwIfNoEntry: false })?.isFile()) return readFileSync(branch, "utf8").trim();
  const isOnlyThere = /^(main$|refs\/heads\/[\w./-]+$)/.test(revision) && !existsSync(join(gitDir, "packed-refs"));
  return isOnlyThere ? undefined : tryGit(gitDir, "rev-parse", "--quiet", "--verify", `${revision}^{commit}`);
}

export function setRef(gitDir: string, ref: string, target: string): void {
  const isPlain = /^[\w/]+(\.\d+)*$/.test(ref) && /^[0-9a-f]{40}$/.test(target);
  if (!isPlain) return void git(gitDir, "update-ref", ref, target);
  mkdirSync(dirname(join(gitDir, ref)), { recursive: true });
  writeFileSync(join(gitDir, ref), `${target}\n`);
}

let clock = 1_700_000_000;

/** Commits changes to a branch of a bare repository. A `null` file is deleted. */
export function commitFiles(
  gitDir: string,
  branch: string,
  files: Files,
  from = resolveCommit(gitDir, `refs/heads/${branch}`),
): string {
  const data = (content: string | Uint8Array) => [`data ${Buffer.from(content).length}\n`, content, "\n"];
  const changes = Object.entries(files).flatMap(([path, file]) => {
    if (file === null) return [`D ${JSON.stringify(path)}\n`];
    const { mode, content } = typeof file === "object" && "mode" in file ? file : { mode: "100644", content: file };
    if (mode === "160000") return [`M ${mode} ${content} ${JSON.stringify(path)}\n`];
    return [`M ${mode} inline ${JSON.stringify(path)}\n`, ...data(content)];
  });
  const header = `commit refs/heads/${branch}\nmark :1\ncommitter test <test@example.invalid> ${clock++} +0000\n`;
  const parts = [header, ...data("Change files"), from ? `from ${from}\n` : "", ...changes, "get-mark :1\n"];
  const input = Buffer.concat(parts.map((part) => Buffer.from(part)));
  // One pack, which needs no second git to unpack it and no wait for the disk.
  const settings = ["-c", "fastimport.unpackLimit=0", "-c", "core.fsync=none"];
  return gitBytes(gitDir, [...settings, "fast-import", "--quiet", "--force"], { input })
    .toString()
    .trim();
}

/** A commit of a few objects, whose checkout would have `width ** depth` copies of one file beside `files`. */
export function commitBomb(gitDir: string, from: string, { width = 10, depth = 7, bytes = 8192 } = {}): string {
  const run = (args: string[], input: string) => gitBytes(gitDir, args, { input }).toString().trim();
  let row = `100644 blob ${run(["hash-object", "-w", "--stdin"], "x".repeat(bytes))}`;
  for (let level = 0; level < depth; level++)
    row = `040000 tree ${run(["mktree"], Array.from({ length: width }, (_, at) => `${row}\tn${at}\n`).join(""))}`;
  const tree = run(["mktree"], `${git(gitDir, "ls-tree", from)}\n${row}\tbomb\n`);
  return git(gitDir, "commit-tree", tree, "-p", from, "-m", "Nest folders");
}

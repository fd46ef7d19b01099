import { cpSync, existsSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Context } from "../context";
import { anonymousCommit, initGitDirectory } from "./objects";
import { git } from "./program";

export interface WorkTreeOptions {
  /** Files that git neither tracks nor ignores count too. */
  withUntracked?: boolean;
  /** Content to take in place of some tracked files'. */
  replaced?: ReadonlyMap<string, Uint8Array>;
}

/**
 * Makes `repository` one with a single commit: what `git commit --all` would record in `root` now, with its filters and
 * submodules. It borrows the user's objects, and writes nothing in their repository.
 */
export async function commitWorkTree(
  context: Context,
  root: string,
  repository: string,
  options: WorkTreeOptions = {},
): Promise<string> {
  const paths = (
    await git(context, ["rev-parse", "--git-path", "objects", "--git-path", "index"], { cwd: root })
  ).toString();
  const [objects = "", index = ""] = paths.split(/\r?\n/).map((path) => resolve(root, path));
  const gitDirectory = join(repository, ".git");
  initGitDirectory(gitDirectory, "ref: refs/heads/main", "");
  writeFileSync(join(gitDirectory, "objects/info/alternates"), `${objects}\n`);
  // With its time, by which git tells which files it has to read again.
  if (existsSync(index)) cpSync(index, join(gitDirectory, "trial-index"), { preserveTimestamps: true });
  const env = {
    GIT_INDEX_FILE: join(gitDirectory, "trial-index"),
    GIT_OBJECT_DIRECTORY: join(gitDirectory, "objects"),
  };
  const run = async (args: string[], input?: string | Uint8Array): Promise<string> => {
    const flags = ["-c", "core.splitIndex=false", "-c", "core.safecrlf=false", "-c", `core.hooksPath=${gitDirectory}`];
    return (await git(context, [...flags, ...args], { cwd: root, env, input })).toString().trim();
  };
  await run(["add", options.withUntracked ? "--all" : "--update"]);
  for (const [path, content] of options.replaced ?? []) {
    const blob = await run(["hash-object", "-w", "--stdin", "--path", path], content);
    await run(["update-index", "--add", "--cacheinfo", `100644,${blob},${path}`]);
  }
  const commit = await run(
    ["hash-object", "-t", "commit", "-w", "--stdin"],
    anonymousCommit(await run(["write-tree"])),
  );
  writeFileSync(join(gitDirectory, "refs/heads/main"), `${commit}\n`);
  return commit;
}

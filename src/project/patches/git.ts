// Git makes and applies the diffs, in a folder of its own, where no settings, attributes or hooks apply.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Failure } from "../../core/diagnostics/diagnostic";
import { LIMITS } from "../../core/limits";
import { encodeRaw } from "../../core/text/raw-text";
import type { Context } from "../../io/context";
import { temporaryFolder } from "../../io/files/temporary";
import { reasonOf, requireWritten } from "../../io/git/failures";
import { initGitDirectory } from "../../io/git/objects";
import { type GitOptions, git, runGit } from "../../io/git/program";
import { SearchableFile } from "./hunks";
import type { Changes, FileState, PackageFiles } from "./package-files";
import { parsePatch } from "./parse";

const CONTEXT_LINES = [3, 6, 12, 24, 48, 96];

function isolatedIn(folder: string): GitOptions {
  const [gitDirectory, cwd] = [join(folder, "git"), join(folder, "files")];
  initGitDirectory(gitDirectory, "ref: refs/heads/main", "\tbare = false\n");
  mkdirSync(cwd);
  const env = {
    GIT_DIR: gitDirectory,
    // A small binary patch can ask for any amount.
    GIT_ALLOC_LIMIT: `${LIMITS.patchedBytes}`,
  };
  return { cwd, env, isolated: true };
}

/** A file's bytes, and what follows the names in its diff. */
export interface ContentChange {
  bytes: Buffer;
  header: string;
  body: string;
}

/** The new bytes of each file. Git knows them only by number, so no name in a patch can lead it anywhere. */
export async function applyWithGit(
  context: Context,
  changes: readonly ContentChange[],
  refuse: (reason: string) => Failure,
): Promise<Buffer[]> {
  if (changes.length === 0) return [];
  using scratch = temporaryFolder();
  const options = isolatedIn(scratch.path);
  const pathOf = (at: number): string => join(options.cwd ?? "", `${at}`);
  const diffs = changes.map(({ bytes, header, body }, at) => {
    writeFileSync(pathOf(at), bytes);
    return `diff --git a/${at} b/${at}\n${header || `--- a/${at}\n+++ b/${at}\n`}${body}`;
  });
  const input = Buffer.from(diffs.join(""), "latin1");
  const result = await runGit(context, ["apply", "--whitespace=nowarn"], { ...options, input });
  requireWritten(result);
  if (!result.ok) throw refuse(reasonOf(result));
  return changes.map((_, at) => readFileSync(pathOf(at)));
}

/** A commit, as `git fast-import` takes it. */
function commitOf(branch: string, files: readonly [string, FileState | undefined][]): Buffer[] {
  const entries = files.flatMap(([path, file]) => {
    const name = path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n");
    return file ? [encodeRaw(`M ${file.mode} inline "${name}"\ndata ${file.bytes.length}\n`), file.bytes] : [];
  });
  return [Buffer.from(`commit refs/heads/${branch}\ncommitter a <a> 0 +0000\ndata 0\n`), ...entries, Buffer.from("\n")];
}

function isUnambiguous(text: string, original: PackageFiles): boolean {
  return parsePatch(text, "", "").diffs.every(({ oldName, hunks }) => {
    const before = oldName && original.read(oldName.slice("a/".length));
    const file = before && new SearchableFile(before.bytes);
    return !file || hunks.every((hunk) => file.placesOf(hunk, "before").length === 1);
  });
}

/**
 * The changes as a git diff. A file gets more context until each hunk matches it in one place only. Otherwise a hunk
 * could land on similar code, once a later version has changed the code that it was meant for.
 */
export async function diffWithGit(context: Context, original: PackageFiles, changes: Changes): Promise<string> {
  using scratch = temporaryFolder();
  const options = isolatedIn(scratch.path);
  const before = Array.from(changes.keys(), (path): [string, FileState | undefined] => [path, original.read(path)]);
  const input = Buffer.concat([...commitOf("before", before), ...commitOf("after", [...changes])]);
  await git(context, ["fast-import", "--quiet"], { ...options, input });
  const chosen: string[] = [];
  for (const lines of CONTEXT_LINES) {
    const args = ["diff-tree", "-r", "--binary", "--full-index", "--no-renames", `-U${lines}`, "before", "after"];
    const diffs = (await git(context, args, options)).toString("latin1").split(/(?<=\n)(?=diff --git )/);
    for (const [at, diff] of diffs.entries())
      if (lines === CONTEXT_LINES.at(-1) || isUnambiguous(diff, original)) chosen[at] ??= diff;
    if (diffs.every((_, at) => chosen[at])) break;
  }
  return chosen.join("");
}

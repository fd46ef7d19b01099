// The gate run locally, on the changes in a clone of a registry.

import { existsSync, lstatSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { asFailure, type Diagnostic, Failure, fail } from "../../core/diagnostics/diagnostic";
import { META_FILE } from "../../core/formats/registry-meta";
import { LIMITS } from "../../core/limits";
import { isRegularFile, LINK } from "../../core/package/file-modes";
import type { Context } from "../../io/context";
import { withSettings } from "../../io/context";
import { listTree, readFiles, resolveCommit } from "../../io/git/objects";
import { askGit, git } from "../../io/git/program";
import { findRemote } from "../../io/git/user-clone";
import { findToken } from "../../io/github/token";
import { identify } from "../evidence/repository";
import { sourceOfFolder } from "../origin";
import type { Visibility } from "../registry";
import { Registry } from "../registry";
import { UpstreamOpener } from "../upstreams";
import { type ChangedFile, judgeFiles, tangledHistory } from "./judge-files";
import { failMissingBase } from "./missing-base";

/** Only a token can show that the clone's origin is a private registry. */
async function visibilityOf(context: Context, folder: string): Promise<Visibility> {
  const origin = await findRemote(withSettings(context, { cwd: folder })).catch(asFailure);
  const url = origin instanceof Failure || !origin?.slug || context.settings.offline ? undefined : origin.url;
  const identity = url && (await findToken(context)) ? await identify(context, url) : undefined;
  return identity instanceof Failure || !identity?.isPrivate ? "public" : "private";
}

async function registryAt(context: Context, folder: string, commit: string): Promise<Registry> {
  const tree = (await listTree(context, folder, `${commit}:./`)).filter(({ path }) => path.endsWith(".json"));
  const readable = tree.filter(({ mode, size }) => isRegularFile(mode) && size <= LIMITS.jsonBytes);
  const contents = await readFiles(context, folder, readable);
  if (!contents.has(META_FILE))
    fail("registry-missing", `The base has no ${META_FILE} in ${folder}.`, "Give a clone of a registry.");
  const list = (below: string): { path: string; regular: boolean }[] =>
    tree.flatMap(({ path, mode }) => (path.startsWith(`${below}/`) ? { path, regular: isRegularFile(mode) } : []));
  return new Registry({ read: (path) => contents.get(path), list }, await visibilityOf(context, folder));
}

function contentAt(path: string): ChangedFile["content"] {
  const stat = lstatSync(path, { throwIfNoEntry: false });
  return stat && { mode: stat.isFile() ? "100644" : LINK, size: stat.size, read: async () => readFileSync(path) };
}

/** The gate's verdict on a work tree, committed or not, against a git ref. */
export async function reviewWorkTree(
  context: Context,
  folder: string,
  ref: string,
): Promise<{ files: string[]; findings: Diagnostic[] }> {
  if (!existsSync(folder)) fail("registry-missing", `There is no folder ${folder}.`, "Give a clone of a registry.");
  const base = await resolveCommit(context, folder, ref);
  const fork = base && (await askGit(context, ["merge-base", base, "HEAD"], folder));
  if (!base || !fork) return failMissingBase(context, folder, ref);
  const names = async (...args: string[]): Promise<string[]> =>
    (await git(context, args, { cwd: folder })).toString().split("\0").filter(Boolean);
  const diff = (...commits: string[]): Promise<string[]> =>
    names("diff", "--name-only", "-z", "--no-renames", "--relative", "--ignore-submodules=dirty", ...commits, "--");
  const [sinceFork, fromBase, inBase, untracked, registry] = await Promise.all([
    diff(fork),
    diff(base).then((paths) => new Set(paths)),
    diff(fork, base).then((paths) => new Set(paths)),
    names("ls-files", "-z", "--others", "--exclude-standard", "--", "index"),
    registryAt(context, folder, base),
  ]);
  const files = [...new Set([...sinceFork.filter((path) => fromBase.has(path)), ...untracked])].sort();
  const changed = files.map((path) => ({ path, content: contentAt(join(folder, path)), stale: inBase.has(path) }));
  const merges = fork !== base && (await askGit(context, ["rev-list", "--merges", "-1", `${base}..HEAD`], folder));
  const opener = new UpstreamOpener(context, await sourceOfFolder(context, folder));
  const { findings } = await judgeFiles(context, registry, opener, changed);
  return { files, findings: [...(merges ? [tangledHistory()] : []), ...findings] };
}

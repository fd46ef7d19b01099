// What git and the folder say: the package's files, name, author and version. Nothing here writes.

import { existsSync, lstatSync, realpathSync, type Stats, statSync } from "node:fs";
import { basename, join, sep } from "node:path";
import { asFailure, Failure } from "../../core/diagnostics/diagnostic";
import { isLicenseFile } from "../../core/formats/license";
import { lastStable, namesOf, readHistory, type Tag, tagList } from "../../core/formats/release-history";
import type { RepoUrl } from "../../core/formats/repo-url";
import { compareVersions, nextVersion } from "../../core/formats/version";
import { readVersionTag } from "../../core/formats/version-tag";
import { LIMITS } from "../../core/limits";
import { COMPILED_FILE } from "../../core/package/header-files";
import { type TreeFile, tooManyFiles } from "../../core/package/snapshot";
import { folderOf } from "../../core/text/paths";
import type { Context } from "../../io/context";
import { filesBelow } from "../../io/files/files";
import { askGit, git } from "../../io/git/program";
import { containedTags, findRemote, findRoot, localTags, type Remote, remoteNames } from "../../io/git/user-clone";
import { HEADER_EXTENSION } from "./own-files";
import { type Sourced, sourced } from "./sourced";

export interface Repository {
  root: string;
  /** False for a plain folder. */
  isGit: boolean;
  remote?: Remote;
}

export async function openRepository(context: Context): Promise<Repository> {
  const root = await findRoot(context).catch(asFailure);
  if (!(root instanceof Failure)) {
    const names = await remoteNames(context);
    return { root, isGit: true, remote: await findRemote(context, names.length === 1 ? names[0] : "origin") };
  }
  return { root: context.settings.cwd, isGit: false };
}

async function pathsOf(
  context: Context,
  { root, isGit }: Repository,
): Promise<{ tracked: string[]; others: string[] }> {
  if (!isGit) {
    const paths = Iterator.from(filesBelow(root)).map(([path]) => path);
    return { tracked: [], others: paths.take(LIMITS.packageFiles + 1).toArray() };
  }
  const list = async (...flags: string[]): Promise<string[]> => {
    const output = await git(context, ["ls-files", "-z", ...flags], { cwd: root });
    return [...new Set(output.toString().split("\0"))];
  };
  const [tracked, others] = await Promise.all([list("--cached"), list("--others", "--exclude-standard")]);
  return { tracked, others };
}

/** A README or a licence in the root is often a link to one in a folder. No other link is followed. */
function statOf(root: string, path: string): Stats | undefined {
  const file = join(root, path);
  const stat = lstatSync(file, { throwIfNoEntry: false });
  if (!stat?.isSymbolicLink() || !(/^readme/i.test(path) || isLicenseFile(path)) || !existsSync(file)) return stat;
  return realpathSync(file).startsWith(join(realpathSync(root), sep)) ? statSync(file) : stat;
}

export interface Listing {
  /** The regular files that a commit of everything would have. */
  files: TreeFile[];
  /** The files and folders in the root that hold code or a licence which git does not track yet. */
  untracked: string[];
}

export async function listFiles(context: Context, repository: Repository): Promise<Listing> {
  const { tracked, others } = await pathsOf(context, repository);
  // A build folder holds copies of other packages.
  const builds = others.filter((path) => path.endsWith("/CMakeCache.txt")).map((path) => `${folderOf(path)}/`);
  const added = others.filter((path) => ![".vix/", ...builds].some((folder) => path.startsWith(folder)));
  if (tracked.length + added.length > LIMITS.packageFiles) tooManyFiles();
  const files = [...tracked, ...added].sort().flatMap((path) => {
    const stat = statOf(repository.root, path);
    return stat?.isFile() ? { path, mode: "100644", oid: "", size: stat.size } : [];
  });
  const isNeeded = (path: string): boolean =>
    HEADER_EXTENSION.test(path) ||
    COMPILED_FILE.test(path) ||
    isLicenseFile(path) ||
    /CMakeLists\.txt$|\.cmake$/.test(path);
  return { files, untracked: [...new Set(added.filter(isNeeded).map((path) => path.replace(/\/.*/s, "")))] };
}

function toName(text: string, refused: RegExp): string {
  const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("++", "pp");
  return plain
    .replace(refused, "-")
    .slice(0, 64)
    .replace(/^[^a-z0-9]+|[^a-z0-9]+$/g, "");
}

export function namespaceOf(address: RepoUrl | undefined): string | undefined {
  return toName(address?.owner?.replace(/.*\//, "") ?? "", /[^a-z0-9-]+/g) || undefined;
}

export function nameOfPackage({ root, remote }: Repository): Sourced {
  const value = toName(basename(remote?.key ?? root), /[^a-z0-9._-]+|\.{2,}/g) || "package";
  return { value, source: remote?.name ?? "the folder's name" };
}

/** Whoever git is set up for; else the holder of the copyright; else who made most of the recent commits. */
export async function findAuthor(
  context: Context,
  { isGit }: Repository,
  holder?: Sourced,
): Promise<Sourced | undefined> {
  const configured = (await askGit(context, ["config", "--get", "user.name"]))?.trim();
  const known = sourced(configured, "git's user.name") ?? holder;
  if (known || !isGit) return known;
  const log = await askGit(context, ["log", "--no-show-signature", "--no-merges", "--max-count=1000", "--format=%aN"]);
  const people = (log ?? "").split(/\r?\n/).filter((name) => name.trim() && !name.endsWith("[bot]"));
  const [most] = [...Map.groupBy(people, (name) => name).values()].sort((a, b) => b.length - a.length);
  return sourced(most?.[0], "git's history");
}

/** `1.4.99` stands for work towards 1.5. */
const WORK_IN_PROGRESS = /\.9\d$/;

/** The first version that can hold a vix.json, which no existing tag can. `stated` is that of the CMake project. */
export async function findVersion(
  context: Context,
  { isGit, remote }: Repository,
  name: string,
  stated?: Sourced,
): Promise<Sourced> {
  const [tags, contained]: [Tag[], Set<string>] = isGit
    ? await Promise.all([localTags(context).then(tagList), containedTags(context)])
    : [[], new Set()];
  const version = stated && readVersionTag(/^\d+$/.test(stated.value) ? `${stated.value}.0` : stated.value)?.version;
  const { releases } = readHistory(tags, namesOf(name, remote?.url, version));
  // A candidate on another branch says nothing of this one.
  const last = releases.findLast((tag) => contained.has(tag.name) || tag === lastStable(releases)) ?? releases.at(-1);
  const next = last && { value: nextVersion(last.version, "patch"), source: `after the tag ${last.name}` };
  const isAhead =
    version &&
    (next ? compareVersions(version, next.value) > 0 && !WORK_IN_PROGRESS.test(version) : version !== "0.0.0");
  if (stated && isAhead) return { ...stated, value: version };
  return next ?? { value: "0.1.0", source: "no tag has a version" };
}

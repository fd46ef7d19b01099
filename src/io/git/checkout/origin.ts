// What a repository records of its remote `origin`. What came from anywhere else may exist nowhere else by now.

import { existsSync } from "node:fs";
import { join, relative } from "node:path";
import { parseRepoUrl, type RepoUrl } from "../../../core/formats/repo-url";
import { filesBelow, readTrimmed } from "../../files/files";
import { loosePath } from "../git-folder";
import type { Ref } from "./refs";

export interface FetchedRef {
  id: string;
  /** Its full name, for a branch or a tag. */
  ref?: string;
  isFromOrigin: boolean;
  isAskedById: boolean;
}

const ORIGIN_URL = /^\s*\[remote "origin"\][^[]*?^\s*url\s*=\s*(.*)$/m;
const FETCH_HEAD_LINE = /^(\w+)\t[\w-]*\t(?:(?:([a-z -]+) )?'(\S*)' of )?(.*)$/gm;
const REF_FOLDERS: Partial<Record<string, string>> = { branch: "refs/heads", tag: "refs/tags" };

export function readOrigin(root: string): RepoUrl | undefined {
  const value = ORIGIN_URL.exec(readTrimmed(root, ".git/config"))?.[1] ?? "";
  const unquoted = value.replace(/\\(.)|"/g, "$1");
  return parseRepoUrl(unquoted.replace(/\/\.git$/, ""));
}

/** Git records an address after `insteadOf` has rewritten it, so the same path on another server is a mirror. */
function isAddressOf(origin: RepoUrl | undefined, address: string): boolean {
  const source = parseRepoUrl(address);
  if (!origin || !source) return false;
  if (origin.kind === "local" || source.kind === "local") return source.key === origin.key;
  return source.key.endsWith(origin.key.slice(origin.key.indexOf("/")));
}

/** What the last `git fetch` or `git pull` brought. */
export function lastFetched(root: string, origin: RepoUrl | undefined): FetchedRef[] {
  const lines = readTrimmed(root, ".git/FETCH_HEAD").matchAll(FETCH_HEAD_LINE);
  return Array.from(lines, ([, id = "", kind = "", name, address = ""]) => ({
    id,
    ref: REF_FOLDERS[kind] && `${REF_FOLDERS[kind]}/${name}`,
    isFromOrigin: isAddressOf(origin, address),
    isAskedById: name === id,
  }));
}

/** Where origin's branches are, and where they were before a forced push. */
export function originTips(root: string, refs: ReadonlyMap<string, Ref>): string[] {
  const logs = join(root, ".git/logs/refs/remotes/origin");
  return [
    ...[...refs].flatMap(([name, { id }]) => (/^refs\/(prefetch\/)?remotes\/origin\//.test(name) ? id : [])),
    ...[...filesBelow(logs)].flatMap(([path]) => readTrimmed(logs, path).match(/(?<=^|^\w+ )\w{40}/gm) ?? []),
  ];
}

/**
 * Where a shallow history ends, unless a shallow pull from elsewhere put the end there. A fetch by id is the store's,
 * which may take its commit from a new address or from a former copy.
 */
export function shallowEnds(root: string, fetched: readonly FetchedRef[]): string[] {
  const foreign = new Set(
    fetched.flatMap(({ id, isFromOrigin, isAskedById }) => (isFromOrigin || isAskedById ? [] : id)),
  );
  return readTrimmed(root, ".git/shallow")
    .split("\n")
    .filter((id) => !foreign.has(id));
}

/** Whether git has packed objects here. `git repack` leaves `info/refs`, and `git maintenance` names its packs apart. */
export function wasRepacked(root: string): boolean {
  const packFiles = [...filesBelow(join(root, ".git/objects/pack"))];
  return existsSync(join(root, ".git/info/refs")) || packFiles.some(([name]) => !name.startsWith("pack-"));
}

/** A clone of a folder on this machine takes loose objects as they are. */
export function isLooseAtOrigin(origin: RepoUrl | undefined, id: string): boolean {
  if (origin?.kind !== "local") return false;
  const gitFolders = [origin.key, `${origin.key}.git`, join(origin.key, ".git")];
  return gitFolders.some((folder) => existsSync(join(folder, relative(".git", loosePath(id)))));
}

import { existsSync, lstatSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { ifWritable, readIfPresent } from "../../io/files/files";

// The vix CLI moves the same folder with git, so its state is read from git's own files.

export const MARKER = ".git/vix-publish-sync";
const CHECKED = ".git/vix-publish-checked";

function readText(root: string, path: string): string {
  return readIfPresent(join(root, path), Number.POSITIVE_INFINITY)?.toString().trim() ?? "";
}

export function modifiedAt(path: string): number | undefined {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs;
}

/** Every ref and its commit. HEAD is among them only when it is detached. */
export function refsOf(root: string): Map<string, string> {
  const packed = readText(root, ".git/packed-refs").matchAll(/^(\w{40}) (\S+)$/gm);
  const folder = join(root, ".git/refs");
  const loose = existsSync(folder) ? readdirSync(folder, { recursive: true, withFileTypes: true }) : [];
  const names = loose
    .filter((one) => one.isFile())
    .map((one) => relative(join(root, ".git"), join(one.parentPath, one.name)));
  const refs = [
    ...Array.from(packed, ([, commit = "", name = ""]) => [name, commit] as const),
    ...["HEAD", ...names].map((name) => [name.replaceAll("\\", "/"), readText(root, `.git/${name}`)] as const),
  ];
  return new Map(refs.filter(([, commit]) => /^\w{40}$/.test(commit)));
}

function headOf(root: string): { branch?: string; commit?: string } {
  const ref = /^ref: (refs\/heads\/\S+)$/.exec(readText(root, ".git/HEAD"))?.[1];
  if (!ref) return {};
  return { branch: ref.slice("refs/heads/".length), commit: readText(root, `.git/${ref}`) || refsOf(root).get(ref) };
}

/** The commit that we made, and when, if the folder is still on it. */
export function ownState(root: string): { ownCommit: string; writtenAt?: number } | undefined {
  const [ownCommit] = readText(root, MARKER).split(" ");
  if (!ownCommit) return undefined;
  return { ownCommit, writtenAt: headOf(root).commit === ownCommit ? modifiedAt(join(root, MARKER)) : undefined };
}

/** Notes that the registry was asked, and had nothing new. */
export function markChecked(root: string): void {
  ifWritable(() => writeFileSync(join(root, CHECKED), "\n"));
}

/** Seconds since either program last synced. Git leaves FETCH_HEAD empty when a fetch fails, and a clone writes none. */
export function secondsSinceSync(root: string): number {
  const stats = [MARKER, CHECKED, ".git/FETCH_HEAD", ".git/packed-refs"].map((path) =>
    statSync(join(root, path), { throwIfNoEntry: false }),
  );
  const ages = stats.flatMap((stat) => (stat?.size ? (Date.now() - stat.mtimeMs) / 1000 : []));
  // A time in the future comes from a wrong clock, and proves nothing.
  return Math.min(...ages.filter((age) => age > -60));
}

/** Records which of the registry's commits our own commit stands for. Written last. */
export function markSynced(root: string, ownCommit: string, realCommit: string): void {
  // Never written into, since the spare may share it.
  rmSync(join(root, MARKER), { force: true });
  writeFileSync(join(root, MARKER), `${ownCommit} ${realCommit}\n`);
}

export function markerOf(root: string): string {
  return `${readText(root, MARKER)} ${modifiedAt(join(root, MARKER))}`;
}

/** Whether nothing in the folder was changed, added or removed after a time. A folder's own time tells the last two. */
function isUntouched(folder: string, since: number, skipped?: string): boolean {
  const stat = lstatSync(folder, { throwIfNoEntry: false });
  if (!stat || stat.mtimeMs > since) return false;
  return (
    !stat.isDirectory() ||
    readdirSync(folder).every((name) => name === skipped || isUntouched(`${folder}/${name}`, since))
  );
}

export interface Held {
  branch: string;
  /** The registry's. */
  commit: string;
  /** The folder's own, where we wrote it and git has not worked in it since. Only then can it be patched. */
  ownCommit?: string;
}

const OUR_GIT_FILES = /^(HEAD|config|index|objects|refs|shallow|vix-publish-\w+)$/;

function isAsWeLeftIt(root: string, writtenAt: number): boolean {
  const git = join(root, ".git");
  const parts = ["config", "refs", "objects/pack"].map((name) => join(git, name));
  return (
    readdirSync(git).every((name) => OUR_GIT_FILES.test(name)) && parts.every((path) => isUntouched(path, writtenAt))
  );
}

/** What the folder holds, unless a file has changed since it was written. */
export function heldBy(root: string): Held | undefined {
  const { branch, commit } = headOf(root);
  const [ownCommit, realCommit] = readText(root, MARKER).split(" ");
  const isOurs = ownCommit === commit;
  const writtenAt = modifiedAt(join(root, isOurs ? MARKER : ".git/index"));
  if (!branch || !commit || writtenAt === undefined || !isUntouched(`${root}/.`, writtenAt, ".git")) return undefined;
  if (!isOurs || !realCommit) return { branch, commit };
  const isPatchable = lstatSync(root).isDirectory() && isAsWeLeftIt(root, writtenAt);
  return { branch, commit: realCommit, ownCommit: isPatchable ? ownCommit : undefined };
}

/** Changes whenever git, or anything that adds, removes or replaces entries, changes the index. Cheap. */
export function fingerprint(root: string): string | undefined {
  const { commit } = headOf(root);
  return commit && [commit, modifiedAt(join(root, ".git/index")), modifiedAt(join(root, "index"))].join(" ");
}

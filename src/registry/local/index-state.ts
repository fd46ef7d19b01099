import { existsSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { ifWritable, readIfPresent } from "../../io/files/files";

// The vix CLI moves the same checkout with git, so its state is read from git's own files.

const MARKER = ".git/vix-publish-sync";
const CHECKED = ".git/vix-publish-checked";

function readText(root: string, path: string): string {
  return readIfPresent(join(root, path), Number.POSITIVE_INFINITY)?.toString().trim() ?? "";
}

function modifiedAt(path: string): number | undefined {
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
  writeFileSync(join(root, MARKER), `${ownCommit} ${realCommit}\n`);
}

/** The registry's commit that the folder holds, unless a file has changed since it was written. */
export function syncedCommit(root: string): { branch: string; commit: string } | undefined {
  const { branch, commit } = headOf(root);
  const [ownCommit, realCommit] = readText(root, MARKER).split(" ");
  const isOurs = ownCommit === commit;
  const writtenAt = modifiedAt(join(root, isOurs ? MARKER : ".git/index"));
  if (!branch || !commit || writtenAt === undefined) return undefined;
  const entries = join(root, "index");
  const paths =
    modifiedAt(entries) === undefined ? [] : ["", ...readdirSync(entries)].map((name) => `${entries}/${name}`);
  const untouched = [root, join(root, "registry.json"), ...paths].every(
    (path) => (modifiedAt(path) ?? Infinity) <= writtenAt,
  );
  return untouched ? { branch, commit: isOurs && realCommit ? realCommit : commit } : undefined;
}

/** Changes whenever git, or anything that adds, removes or replaces entries, changes the checkout. Cheap. */
export function fingerprint(root: string): string | undefined {
  const { commit } = headOf(root);
  return commit && [commit, modifiedAt(join(root, ".git/index")), modifiedAt(join(root, "index"))].join(" ");
}

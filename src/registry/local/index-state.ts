import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readIfPresent } from "../../io/files/files";

// The vix CLI moves the same checkout with git, so its state is read from git's own files.

const MARKER = ".git/vix-publish-sync";

function readText(root: string, path: string): string {
  return readIfPresent(join(root, path), Number.POSITIVE_INFINITY)?.toString().trim() ?? "";
}

function modifiedAt(path: string): number | undefined {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs;
}

function headOf(root: string): { branch?: string; commit?: string } {
  const ref = /^ref: (refs\/heads\/\S+)$/.exec(readText(root, ".git/HEAD"))?.[1];
  if (!ref) return {};
  const packed = (): string | undefined =>
    readText(root, ".git/packed-refs")
      .split("\n")
      .find((line) => line.endsWith(` ${ref}`));
  return { branch: ref.slice("refs/heads/".length), commit: (readText(root, `.git/${ref}`) || packed())?.slice(0, 40) };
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

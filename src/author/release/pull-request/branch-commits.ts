// Reads the commits of the release's branch, and tells ours from people's.

import { MANIFEST_FILE, manifestText } from "../../../core/formats/manifest";
import { parseVersion } from "../../../core/formats/version";
import type { Context } from "../../../io/context";
import { resolveCommit } from "../../../io/git/objects";
import { git, runGit } from "../../../io/git/program";
import { gitRemote } from "../../../io/git/remote";
import type { CloneState } from "../clone-state";

export interface BranchCommit {
  commit: string;
  tree: string;
  parents: string[];
  /** Its author, their time and its subject, which a rebase keeps. */
  identity: string;
  message: string;
}

/** Holds a hash of the commit's edits, so a commit of ours is recognised after a rebase, but not once it is amended. */
export const EDITS_TRAILER = "Release-Edits";
export const REQUEST_TRAILER = "Release-As";

export function trailer({ message }: BranchCommit, name: string): string | undefined {
  return new RegExp(`^${name}: (\\S+)$`, "m").exec(message)?.[1];
}

/** A hash of the lines that change from a commit to a tree, wherever in their files they stand. */
export async function editsHash(context: Context, root: string, parent: string, tree: string): Promise<string> {
  const args = ["diff-tree", "-r", "--patch", "--unified=0", "--text", "--no-renames", parent, tree];
  const lines = (await git(context, args, { cwd: root })).toString("latin1").split("\n");
  return Bun.SHA1.hash(lines.filter((line) => !/^(?:index|@@) /.test(line)).join("\n"), "hex");
}

export async function isOurs(context: Context, root: string, commit: BranchCommit): Promise<boolean> {
  const named = trailer(commit, EDITS_TRAILER);
  const [parent] = commit.parents;
  return Boolean(named && parent && named === (await editsHash(context, root, parent, commit.tree)));
}

/** Newest first. */
export async function listCommits(context: Context, root: string, range: string[]): Promise<BranchCommit[]> {
  const args = ["rev-list", "--topo-order", "--format=%x00%H%n%T%n%P%n%ae %at %s%n%B%x00", ...range, "--"];
  const records = (await git(context, args, { cwd: root })).toString().split("\0");
  return records
    .filter((_, at) => at % 2 === 1)
    .map((record) => {
      const [commit = "", tree = "", parents = "", identity = "", ...message] = record.split("\n");
      return { commit, tree, parents: parents.split(" "), identity, message: message.join("\n") };
    });
}

/** Brings a commit's objects into the clone. No ref changes. */
export async function fetchCommit(context: Context, { root, remote }: CloneState, commit: string): Promise<void> {
  if (await resolveCommit(context, root, commit)) return;
  const flags = ["-c", "protocol.version=2", "fetch", "--quiet", "--no-tags", "--no-recurse-submodules"];
  await gitRemote(context, remote.url, (address) => [...flags, "--", address, commit], { cwd: root });
}

export async function versionAt(context: Context, root: string, commit: string): Promise<string | undefined> {
  const { ok, stdout } = await runGit(context, ["cat-file", "blob", `${commit}:${MANIFEST_FILE}`], { cwd: root });
  return parseVersion((ok && manifestText(stdout, "version")) || "");
}

/** Whether this is a release commit of ours, with a version that a person asked for. */
export async function isRequestedAt(context: Context, root: string, commit: string): Promise<boolean> {
  const [found] = await listCommits(context, root, ["--max-count=1", commit]);
  return found !== undefined && trailer(found, REQUEST_TRAILER) !== undefined && isOurs(context, root, found);
}

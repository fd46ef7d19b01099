// What a release has to know of the author's clone and its remote. Nothing here changes either.

import { attempt, Failure, fail } from "../../core/diagnostics/diagnostic";
import { idOf } from "../../core/formats/id";
import { MANIFEST_FILE, type Manifest, ManifestSchema } from "../../core/formats/manifest";
import type { PackageNames } from "../../core/formats/release-history";
import { sameRepo } from "../../core/formats/repo-url";
import { type JsonDocument, parseJson } from "../../core/json/json";
import { requireShape } from "../../core/json/shape";
import { listSome, shellWord } from "../../core/text/text";
import type { Context } from "../../io/context";
import { resolveCommit } from "../../io/git/objects";
import { askGit } from "../../io/git/program";
import type { RemoteRefs } from "../../io/git/remote-refs";
import { listRefsWithGit } from "../../io/git/remote-refs";
import { changedFiles, isAncestor, localTags, pushTargets, type Remote } from "../../io/git/user-clone";
import { nameToGive } from "../../registry/origin";
import { check } from "../check";
import { type Clone, checkedOutBranch, requireRemote } from "../clone";

export interface CloneState {
  root: string;
  id: string;
  manifest: JsonDocument<Manifest>;
  names: PackageNames;
  head: string;
  /** The branch that is checked out, and the one of the remote that the release goes to. */
  localBranch: string;
  branch: string;
  /** The remote's branch that the local one pulls from. */
  trackedBranch?: string;
  remote: Remote;
  /** Where it is published, unless that is the Vix Registry. */
  registry?: string;
  refs: RemoteRefs;
  localTags: Map<string, string>;
}

async function remoteBranches(
  context: Context,
  local: string,
  remote: Remote,
): Promise<Pick<CloneState, "branch" | "trackedBranch">> {
  const [tracked, merge, mode] = await Promise.all(
    [`branch.${local}.remote`, `branch.${local}.merge`, "push.default"].map((key) =>
      askGit(context, ["config", "--get", key]),
    ),
  );
  const trackedBranch = tracked === remote.name ? merge?.replace("refs/heads/", "") : undefined;
  // A branch that was started from origin/main tracks it, and yet is not meant to be pushed there.
  return { branch: (mode === "upstream" && trackedBranch) || local, trackedBranch };
}

/** A clone can fetch from the package's repository and push to a fork, where nobody would find the tag. */
async function requirePushesThere(context: Context, remote: Remote): Promise<void> {
  const targets = await pushTargets(context, remote.name);
  const [other] = targets;
  if (!remote.slug || !other || !targets.every(({ slug, url }) => slug && !sameRepo(url, remote.url))) return;
  fail(
    "repository-mismatch",
    `${remote.name} fetches from ${remote.url}, but pushes to ${other.url}.`,
    `To push where it fetches: git config --unset-all ${shellWord(`remote.${remote.name}.pushurl`)}`,
  );
}

async function requireCommitted(context: Context): Promise<void> {
  const changed = await changedFiles(context);
  if (changed.length === 0) return;
  const isRebasing =
    !(await checkedOutBranch(context)) && (await askGit(context, ["rev-parse", "--verify", "REBASE_HEAD"]));
  const remedy = isRebasing ? "A rebase is in progress. Finish or abort it" : "Commit or stash them";
  fail(
    "uncommitted-changes",
    `Changes to ${listSome(changed)} are not committed.`,
    `${remedy}, and run the same command again.`,
  );
}

async function requireManifest(context: Context, { root, manifest }: Clone): Promise<JsonDocument<Manifest>> {
  const hint = "Write one with `vix-publish init`, and commit it.";
  if (!manifest) fail("manifest-missing", `There is no ${MANIFEST_FILE} in ${root}.`, hint);
  const document = parseJson(manifest, MANIFEST_FILE);
  const wellFormed = attempt(() => requireShape(ManifestSchema, document));
  if (!(wellFormed instanceof Failure)) return wellFormed;
  // The run ends here, so it reports the manifest's other faults now, and one commit can fix them all.
  await check(context, { build: false, withDependents: false, skipsApi: true });
  throw wellFormed;
}

/** The checkout of a CI job has no branch at all. */
async function commandToSwitch(context: Context, root: string, remote: Remote, branch: string): Promise<string> {
  const fetch = `git fetch ${shellWord(remote.name)} ${shellWord(`${branch}:${branch}`)} && `;
  return `${(await resolveCommit(context, root, `refs/heads/${branch}`)) ? "" : fetch}git switch ${shellWord(branch)}`;
}

export async function readCloneState(context: Context, clone: Clone): Promise<CloneState> {
  const { root, names } = clone;
  const remote = requireRemote(clone);
  await requirePushesThere(context, remote);
  await requireCommitted(context);
  const [head, localBranch, tags] = await Promise.all([
    resolveCommit(context, root, "HEAD"),
    checkedOutBranch(context),
    localTags(context),
  ]);
  if (!head) fail("uncommitted-changes", "The repository has no commit.", "Commit the package first.");
  const manifest = await requireManifest(context, clone);
  const refs = await listRefsWithGit(context, remote.url, true);
  if (!localBranch)
    fail(
      "branch-behind",
      "HEAD is on no branch, so there is none to push.",
      await commandToSwitch(context, root, remote, refs.defaultBranch ?? "main"),
    );
  const branches = await remoteBranches(context, localBranch, remote);
  return {
    root,
    id: idOf(manifest.value),
    manifest,
    names,
    head,
    localBranch,
    ...branches,
    remote,
    registry: nameToGive(context.settings.registry),
    refs,
    localTags: tags,
  };
}

/** The check and the question both take time, in which the author may have gone on working. */
export async function requireUnchanged(context: Context, { root, head, localBranch }: CloneState): Promise<void> {
  await requireCommitted(context);
  if ((await resolveCommit(context, root, "HEAD")) !== head || (await checkedOutBranch(context)) !== localBranch)
    fail("uncommitted-changes", "HEAD has moved since the check.", "Run the same command again.");
}

export async function isBehind(context: Context, { root, head, branch, refs }: CloneState): Promise<boolean> {
  const tip = refs.branches.get(branch);
  return tip !== undefined && !(await isAncestor(context, root, tip, head));
}

export function isDefaultBranch({ branch, refs }: CloneState): boolean {
  return branch === (refs.defaultBranch ?? branch);
}

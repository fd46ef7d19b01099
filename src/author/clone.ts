// The author's clone, and which of its remotes is the package's repository.

import { existsSync, realpathSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { asFailure, attempt, type Diagnostic, Failure, fail, orThrow, warning } from "../core/diagnostics/diagnostic";
import { MANIFEST_FILE, manifestText, PLACEHOLDERS } from "../core/formats/manifest";
import { namesOf, type PackageNames } from "../core/formats/release-history";
import { GITHUB, parseRepoUrl, sameRepo } from "../core/formats/repo-url";
import { shellWord } from "../core/text/text";
import type { Context } from "../io/context";
import { readIfPresent } from "../io/files/files";
import { type ObjectFormat, refuseSha256 } from "../io/git/object-format";
import { askGit } from "../io/git/program";
import { findRemote, findRoot, objectFormat, type Remote, remoteNames } from "../io/git/user-clone";

export interface Clone {
  root: string;
  /** The one that the manifest names as `repository`, or else origin. */
  remote?: Remote;
  /** The work tree's vix.json, whatever state it is in. */
  manifest?: Uint8Array;
  names: PackageNames;
  format: ObjectFormat;
}

/** Where origin is a fork, the package's own repository is often there too, as `upstream`. */
async function remoteAt(context: Context, repository: string): Promise<Remote | undefined> {
  const remotes = await Promise.all(
    (await remoteNames(context)).map((name) => findRemote(context, name).catch(asFailure)),
  );
  return remotes.find(
    (one): one is Remote => !(one instanceof Failure) && one !== undefined && sameRepo(one.url, repository),
  );
}

export async function openClone(context: Context): Promise<Clone> {
  const [found, origin, format] = await Promise.all([
    findRoot(context).catch(asFailure),
    findRemote(context).catch(asFailure),
    objectFormat(context).catch(asFailure),
  ]);
  const root = orThrow(found);
  const bytes = attempt(() => readIfPresent(join(root, MANIFEST_FILE)));
  const manifest = bytes instanceof Failure ? undefined : bytes;
  const [name, version, repository] = ["name", "version", "repository"].map((field) => manifestText(manifest, field));
  const isOrigin = !repository || (!(origin instanceof Failure) && origin && sameRepo(origin.url, repository));
  const remote = (isOrigin ? undefined : await remoteAt(context, repository)) ?? orThrow(origin);
  return { root, remote, manifest, names: namesOf(name, remote?.url, version), format: orThrow(format) };
}

/** A repository is one package, so a manifest in a folder between here and its root is not what gets published. */
export function checkEnclosed(root: string, cwd: string): Diagnostic[] {
  const steps = relative(realpathSync(root), realpathSync(cwd)).split(sep).filter(Boolean);
  const files = steps.map((_, at) => [...steps.slice(0, at + 1), MANIFEST_FILE].join("/"));
  const file = files.findLast((path) => existsSync(join(root, path)));
  const message = `This folder has a ${MANIFEST_FILE} of its own, but the package is the one in the repository's root.`;
  const hint = `To publish that, run this in ${root}. A package in a subfolder needs a repository of its own.`;
  return file ? [warning("enclosing-package", message, hint, { file })] : [];
}

/** Not `--short`, which gives `heads/1.0` where a tag has the branch's name. */
export async function checkedOutBranch(context: Context): Promise<string | undefined> {
  return (await askGit(context, ["symbolic-ref", "--quiet", "HEAD"]))?.replace("refs/heads/", "");
}

function commandToCopyAsSha1(copy: string): string {
  return `git init --object-format=sha1 ${copy} && git fast-export --all --signed-tags=strip | git -C ${copy} fast-import`;
}

/** The manifest's address, unless its author has yet to fill that in. */
function addressToAdd(manifest: Uint8Array | undefined): string {
  const stated = parseRepoUrl(manifestText(manifest, "repository") ?? "")?.url;
  return stated && !stated.includes(PLACEHOLDERS.user) ? shellWord(stated) : `${GITHUB}/OWNER/REPO`;
}

/** The repository that a release is published from. Fails for a clone whose commits no registry can hold. */
export function requireRemote({ root, remote, format, manifest }: Clone): Remote {
  if (format === "sha256") {
    const command = commandToCopyAsSha1(shellWord(join(root, "../sha1-copy")));
    refuseSha256(root, `Publish from a SHA-1 repository. To copy the history into one: ${command}`);
  }
  const message = "The repository has no remote named origin.";
  return remote ?? fail("origin-missing", message, `git remote add origin ${addressToAdd(manifest)}`);
}

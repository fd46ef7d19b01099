// The author's clone, and which of its remotes is the package's repository.

import { join } from "node:path";
import { asFailure, attempt, Failure, fail, orThrow } from "../core/diagnostics/diagnostic";
import { MANIFEST_FILE, manifestText } from "../core/formats/manifest";
import { namesOf, type PackageNames } from "../core/formats/release-history";
import { sameRepo } from "../core/formats/repo-url";
import type { Context } from "../io/context";
import { readIfPresent } from "../io/files/files";
import { findRemote, findRoot, type Remote, remoteNames } from "../io/git/user-clone";

export interface Clone {
  root: string;
  /** The one that the manifest names as `repository`, or else origin. */
  remote?: Remote;
  /** The work tree's vix.json, whatever state it is in. */
  manifest?: Uint8Array;
  names: PackageNames;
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
  const [found, origin] = await Promise.all([findRoot(context).catch(asFailure), findRemote(context).catch(asFailure)]);
  const root = orThrow(found);
  const bytes = attempt(() => readIfPresent(join(root, MANIFEST_FILE)));
  const manifest = bytes instanceof Failure ? undefined : bytes;
  const [name, version, repository] = ["name", "version", "repository"].map((field) => manifestText(manifest, field));
  const isOrigin = !repository || (!(origin instanceof Failure) && origin && sameRepo(origin.url, repository));
  const remote = (isOrigin ? undefined : await remoteAt(context, repository)) ?? orThrow(origin);
  return { root, remote, manifest, names: namesOf(name, remote?.url, version) };
}

export function requireRemote({ remote }: Clone): Remote {
  const hint = "git remote add origin https://github.com/OWNER/REPO";
  return remote ?? fail("origin-missing", "The repository has no remote named origin.", hint);
}

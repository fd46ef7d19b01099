import { cppParser } from "../api/parser";
import { readHeaders, withApi } from "../api/read";
import type { Surface } from "../api/surface";
import { asFailure, Failure, orThrow, warning } from "../core/diagnostics/diagnostic";
import { tagOf } from "../core/formats/version";
import type { Snapshot } from "../core/package/snapshot";
import { type Refs, shortCommit } from "../core/rules/tags";
import { listSome } from "../core/text/text";
import type { Context } from "../io/context";
import { readFiles, readSnapshot, resolveCommit, withCommit } from "../io/git/objects";
import { listTags } from "../io/git/remote-refs";
import { changedFiles, findRoot, localTags, requireOrigin } from "../io/git/user-clone";
import { filesToProfile } from "./build-check";
import { inspectTag, localVersion, versionAtHead } from "./tag-state";

/** A tag's commit, and what its public repository says. */
export interface Tagged {
  version: string;
  root: string;
  url: string;
  refs: Refs | Failure;
  snapshot: Snapshot;
  surface: Surface;
  /** The files that tell how it builds. */
  contents: Map<string, Uint8Array>;
}

async function readCommit(
  context: Context,
  repository: string,
  commit: string,
  version: string,
): Promise<Pick<Tagged, "snapshot" | "surface" | "contents">> {
  const snapshot = await readSnapshot(context, repository, commit);
  const contents = await readFiles(context, repository, filesToProfile(snapshot.files));
  const headers = await readHeaders(snapshot, async (files) => {
    const more = await readFiles(
      context,
      repository,
      files.filter(({ path }) => !contents.has(path)),
    );
    return new Map([...contents, ...more]);
  });
  return { ...(await withApi({ snapshot, headers }, version)), contents };
}

/** Reads the tag's commit, never the work tree, and reports what is wrong with the tag itself. */
export async function readTag(context: Context, given: string | undefined): Promise<Tagged> {
  const { report, settings } = context;
  const [found, origin, local] = await Promise.all([
    findRoot(context).catch(asFailure),
    requireOrigin(context).catch(asFailure),
    localTags(context),
  ]);
  const [root, { url }] = [orThrow(found), orThrow(origin)];
  const known = given ?? localVersion(local, settings.env);
  const commitHere = known && local.get(tagOf(known));
  // A tag that is here is read and parsed while the network is asked about it.
  const [refs, changed, early] = await Promise.all([
    listTags(context, url, settings.registry.kind === "folder").catch(asFailure),
    changedFiles(context),
    commitHere ? readCommit(context, root, commitHere, known) : undefined,
    cppParser(),
  ]);
  if (refs instanceof Failure) report.addAll(refs.diagnostics);
  const remote = refs instanceof Failure ? undefined : refs;
  if (!known && !remote) throw new Failure([]);
  const version = known ?? versionAtHead(remote, await resolveCommit(context, root, "HEAD"));
  const { commit, fault } = inspectTag(version, url, { local, remote, env: settings.env });
  if (fault) report.add(fault);
  if (!commit) throw new Failure([]);
  if (!report.failed) context.log.done(`${tagOf(version)} is at ${shortCommit(commit)} in ${url}`);
  if (changed.length > 0) {
    const message = `Changes to ${listSome(changed)} are not committed, so they are not in the release.`;
    report.add(warning("uncommitted-changes", message, "If they belong in it, commit them and tag a new version."));
  }
  const parsed =
    early ??
    (await withCommit(context, root, url, commit, (repository) => readCommit(context, repository, commit, version)));
  return { version, root, url, refs, ...parsed };
}

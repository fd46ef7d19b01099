// The everyday sync: one request for the objects that are new, applied to the spare, which is then swapped in.

import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import type { Context } from "../../io/context";
import { isSystemError } from "../../io/files/files";
import { fetchPack } from "../../io/git/fetch-pack";
import { readPack, UnusablePack } from "../../io/git/pack-reader";
import type { GitHubRegistry } from "../../io/settings";
import type { Head } from "./head";
import { indexFolder } from "./location";
import { applyPack, BaseCommit } from "./patch";
import { Spare } from "./spare";

/** Undefined where the work failed in a way that downloading the archive would not. */
async function unlessUnusable<T>({ log }: Context, work: () => Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (thrown) {
    const isOtherDisk = isSystemError(thrown) && thrown.code === "EXDEV";
    if (!(thrown instanceof UnusablePack) && !isOtherDisk) throw thrown;
    log.debug(`Git's objects are not used: ${thrown.message}`);
    return undefined;
  }
}

/** The registry's commit itself, which an archive lacks. Not every server gives it alone. */
export function fetchCommitObject(
  context: Context,
  source: GitHubRegistry,
  { commit, isPrivate }: Head,
): Promise<Buffer | undefined> {
  return unlessUnusable(context, async () => {
    const pack = await fetchPack(context, source.url, { commit, onlyCommit: true }, isPrivate);
    return readPack(pack, () => new Map()).get(commit)?.content;
  });
}

/** Returns the warnings for the changed entries. Without `have`, the whole commit is fetched. */
export function syncIncrementally(
  context: Context,
  source: GitHubRegistry,
  { commit, branch, isPrivate }: Head,
  { ownCommit, have }: { ownCommit: string; have?: string },
): Promise<Diagnostic[] | undefined> {
  const root = indexFolder(context.settings);
  const spare = new Spare(context);
  return unlessUnusable(context, async () => {
    const fetching = fetchPack(context, source.url, { commit, have }, isPrivate);
    fetching.catch(() => {});
    // The request leaves first, and the local work is done while it is on its way.
    await Bun.sleep(0);
    const base = new BaseCommit(root, ownCommit);
    await spare.catchUp(commit);
    const { warnings, ...difference } = applyPack(spare.path, base, await fetching, {
      url: source.url,
      branch,
      commit,
    });
    await spare.swap(difference);
    return warnings;
  });
}

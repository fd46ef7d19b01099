// Finds and reads the revisions that `diff` compares.

import { fail } from "../core/diagnostics/diagnostic";
import { MANIFEST_FILE, manifestText } from "../core/formats/manifest";
import { findRelease, readHistory, tagList } from "../core/formats/release-history";
import { parseVersion } from "../core/formats/version";
import { readVersionTag } from "../core/formats/version-tag";
import { formatJson } from "../core/json/json";
import type { Snapshot } from "../core/package/snapshot";
import { quote } from "../core/text/text";
import { readSources, type Sources } from "../cpp/api/parse/read";
import type { Context } from "../io/context";
import { temporaryFolder } from "../io/files/temporary";
import { fetchInto, resolveCommit } from "../io/git/objects";
import { listTags } from "../io/git/remote-refs";
import { localTags } from "../io/git/user-clone";
import { commitWorkTree } from "../io/git/work-tree-commit";
import { assumeManifest } from "./assumed-manifest";
import type { Clone } from "./clone";

/** A revision, and where its commit can be fetched. */
export interface Revision extends Sources {
  version?: string;
  source: string;
}

/** A commit of the package, and where to fetch it if the clone lacks it. */
export interface Located {
  commit: string;
  version?: string;
  url?: string;
}

function statedVersion({ manifest }: Snapshot): string | undefined {
  return parseVersion(manifestText(manifest, "version") ?? "");
}

/** A version's tag in any spelling, from the remote if it is not here, or any git revision. */
async function locate(context: Context, { root, remote, names, format }: Clone, revision: string): Promise<Located> {
  const version = parseVersion(revision) ?? readVersionTag(revision)?.version;
  const among = (tags: Map<string, string>): Located | undefined => {
    const { releases, doubtful } = readHistory(tagList(tags), { ...names, stated: version });
    const named = [...releases, ...doubtful].find(({ name }) => name === revision);
    const release = version && /^v?\d/i.test(revision) ? findRelease(releases, version) : undefined;
    // `1.2.3` means the tag that is published, even beside one of that very name.
    return release?.isCanonical && parseVersion(revision) ? release : (named ?? release);
  };
  const tag = version && among(await localTags(context));
  if (tag) return tag;
  const commit = parseVersion(revision) ? undefined : await resolveCommit(context, root, revision);
  if (commit) return { commit };
  // Only refs of SHA-1 are read from a remote.
  const pushed =
    version && remote && format === "sha1" && among((await listTags(context, remote.url, () => true)).tags);
  if (pushed) return { ...pushed, url: remote.url };
  return fail(
    "tag-missing",
    `${quote(revision)} is neither a version's tag nor a git revision.`,
    format === "sha1" ? "To see the tags: git tag --list" : "git fetch --tags",
  );
}

async function readAt(context: Context, repository: string, commit: string, version?: string): Promise<Revision> {
  const sources = await readSources(context, repository, commit);
  return { ...sources, source: repository, version: version ?? statedVersion(sources.snapshot) };
}

/** Reads the two sides of a comparison. What it fetches or makes lasts until it is disposed of. */
export class RevisionReader implements Disposable {
  private readonly folders = new DisposableStack();

  constructor(
    private readonly context: Context,
    private readonly clone: Clone,
  ) {}

  private newFolder(): string {
    return this.folders.use(temporaryFolder()).path;
  }

  async workTree(): Promise<Revision> {
    const folder = this.newFolder();
    const commit = await commitWorkTree(this.context, this.clone.root, folder, { withUntracked: true });
    return readAt(this.context, folder, commit);
  }

  async revision(given: string | Located): Promise<Revision> {
    const { context, clone } = this;
    const { commit, version, url } = typeof given === "string" ? await locate(context, clone, given) : given;
    if (!url || (await resolveCommit(context, clone.root, commit))) return readAt(context, clone.root, commit, version);
    const folder = this.newFolder();
    await fetchInto(context, folder, url, [commit]);
    return readAt(context, folder, commit, version);
  }

  /** A release from before the package had a manifest is read with one that is made from `later`, or from its files. */
  async withManifest(revision: Revision, later: Uint8Array | undefined, type?: "header-only"): Promise<Revision> {
    const { snapshot, source, version } = revision;
    if (snapshot.manifest) return revision;
    const assumed = await assumeManifest(this.context, this.clone, revision, later);
    const manifest = Buffer.from(formatJson({ ...assumed, type: type ?? assumed.type }));
    const folder = this.newFolder();
    const options = { base: snapshot.commit, replaced: new Map([[MANIFEST_FILE, manifest]]) };
    const commit = await commitWorkTree(this.context, source, folder, options);
    return { ...(await readAt(this.context, folder, commit)), version };
  }

  [Symbol.dispose](): void {
    this.folders.dispose();
  }
}

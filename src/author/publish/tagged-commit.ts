// Reads what is to be published: the commit at a version's tag.

import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { asFailure, Failure, warning } from "../../core/diagnostics/diagnostic";
import { BINDINGS_FIELD, bindingText } from "../../core/formats/bindings";
import { shortCommit } from "../../core/formats/commit";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import { tagOf } from "../../core/formats/version";
import type { Snapshot } from "../../core/package/snapshot";
import type { Refs } from "../../core/rules/evidence";
import { listSome } from "../../core/text/text";
import { type DescribedSources, readHeaders, type Sources, withApi } from "../../cpp/api/parse/read";
import { filesToProfile } from "../../cpp/usage/profile";
import type { Context } from "../../io/context";
import { readFiles, readSnapshot, resolveCommit, withCommit, withFetched } from "../../io/git/objects";
import { listTags } from "../../io/git/remote-refs";
import type { ListedTag } from "../../io/git/tag-date";
import { listedTag, readTagDate } from "../../io/git/tag-date";
import { changedFiles } from "../../io/git/user-clone";
import { checkEnclosed } from "../clone";
import type { LocalTag } from "./local-tag";
import { locateTag, versionAtHead } from "./locate-tag";
import { type ReadAhead, readAhead } from "./read-ahead";

/** A tag's commit, and what its public repository says. */
export interface TaggedCommit extends DescribedSources {
  version: string;
  root: string;
  url: string;
  /** The name that the clone has for it. */
  remote: string;
  refs: Refs | Failure;
  /** The files that tell how it builds. */
  contents: Map<string, Uint8Array>;
  ahead?: ReadAhead;
}

async function readContents(
  context: Context,
  repository: string,
  snapshot: Snapshot,
): Promise<Sources & Pick<TaggedCommit, "contents">> {
  const contents = await readFiles(context, repository, filesToProfile(snapshot.files));
  const headers = await readHeaders(snapshot, async (files) => {
    const more = await readFiles(
      context,
      repository,
      files.filter(({ path }) => !contents.has(path)),
    );
    return new Map([...contents, ...more]);
  });
  return { snapshot, headers, contents };
}

export async function readCommit(
  context: Context,
  repository: string,
  commit: string,
  version: string,
): Promise<DescribedSources & Pick<TaggedCommit, "contents">> {
  const files = await readContents(context, repository, await readSnapshot(context, repository, commit));
  return { ...files, ...(await withApi(context, files, version)) };
}

async function readOwnCommit(
  context: Context,
  root: string,
  snapshot: Snapshot,
  version: string,
): Promise<DescribedSources & Pick<TaggedCommit, "contents" | "ahead">> {
  const files = await readContents(context, root, snapshot);
  const described = withApi(context, files, version);
  const ahead = readAhead(context, root, version, files);
  return { ...files, ...(await described), ahead };
}

/** That of the pushed tag, which is what the gate reads. Clones made by CI turn an annotated tag into a lightweight one. */
async function dateOf(context: Context, root: string, url: string, tag: ListedTag): Promise<string | undefined> {
  return (
    (await readTagDate(context, root, tag)) ??
    withFetched(context, url, [tag.object ?? tag.commit], (repository) => readTagDate(context, repository, tag))
  );
}

/** The author of a private package who forgot the binding must not be told only to make it public. */
export function offerBinding({ settings }: Context, fault: Diagnostic): Diagnostic {
  if (fault.code !== "repo-not-public" || settings.registryFrom !== "default") return fault;
  const binding = `"${BINDINGS_FIELD}": { ${bindingText("NAMESPACE", "OWNER/REPO")} }`;
  return {
    ...fault,
    hint: `To keep it private, name a private registry in ${MANIFEST_FILE}: ${binding}. ${fault.hint}`,
  };
}

/** Reads the tag's commit, never the work tree, and reports what is wrong with the tag itself. */
export async function readTaggedCommit(
  context: Context,
  { clone, remote, local, knownVersion, snapshot, remoteRefs: listed }: LocalTag,
  allowsPrivate: () => Promise<boolean>,
): Promise<TaggedCommit> {
  const { report, settings } = context;
  const { root, names } = clone;
  const { url } = remote;
  // A tag that is here is read and parsed while the network is asked about it.
  const [refs, changed, early] = await Promise.all([
    listed && !listed.isPrivate ? listed : listTags(context, url, allowsPrivate).catch(asFailure),
    changedFiles(context),
    knownVersion && snapshot ? readOwnCommit(context, root, snapshot, knownVersion) : undefined,
  ]);
  if (refs instanceof Failure) report.addAll(refs.diagnostics.map((fault) => offerBinding(context, fault)));
  const pushed = refs instanceof Failure ? undefined : refs;
  if (!knownVersion && !pushed) throw new Failure([]);
  const tags = { local, remote: pushed, names, env: settings.env };
  const version = knownVersion ?? versionAtHead(tags, await resolveCommit(context, root, "HEAD"));
  const { commit, fault } = locateTag(version, remote, tags);
  if (fault) report.add(fault);
  if (!commit) throw new Failure([]);
  if (!report.failed) context.log.done(`${tagOf(version)} is at ${shortCommit(commit)} in ${url}`);
  if (changed.length > 0) {
    const message = `Changes to ${listSome(changed)} are not committed, so they are not in the release.`;
    report.add(warning("uncommitted-changes", message, "If they belong in it, commit them and tag a new version."));
  }
  report.addAll(checkEnclosed(root, settings.cwd));
  const date = pushed && !fault ? await dateOf(context, root, url, listedTag(pushed, tagOf(version))) : undefined;
  const parsed =
    early ??
    (await withCommit(context, root, url, commit, (repository) => readCommit(context, repository, commit, version)));
  return { version, root, url, remote: remote.name, refs, ...parsed, snapshot: { ...parsed.snapshot, date } };
}

import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { asFailure, type Diagnostic, fail } from "../../core/diagnostics/diagnostic";
import { META_FILE } from "../../core/formats/registry-meta";
import { isSafePath } from "../../core/text/safe-path";
import type { Context } from "../../io/context";
import { withLock } from "../../io/files/lock";
import { remove, scratchPath } from "../../io/files/scratch";
import { recoverFolder, replaceFolder } from "../../io/files/swap";
import { listGitHubRefs } from "../../io/git/smart-http";
import { requireToken } from "../../io/github/token";
import type { HttpRequest } from "../../io/http";
import { type Reply, send, Transient } from "../../io/http";
import { type GitHubRegistry, registryName, requireOnline } from "../../io/settings";
import { Registry } from "../registry";
import { filesInFolder } from "../registry-files";
import { markChecked, syncedCommit } from "./index-state";
import { indexFolder } from "./location";
import type { Staged } from "./stage";
import { SummaryCache } from "./summary-cache";

export interface Head {
  commit: string;
  branch: string;
  isPrivate?: boolean;
}

export interface Synced extends Head {
  updated: boolean;
  registry: Registry;
  /** Of entries that were left out. They are no concern of a command that only syncs on its way. */
  warnings: Diagnostic[];
}

function localIndex({ settings }: Context, isPrivate = false): Registry {
  const root = indexFolder(settings);
  const onGitHub = isPrivate ? "private" : "public";
  return new Registry(
    filesInFolder(root),
    settings.registry.kind === "folder" ? "folder" : onGitHub,
    new SummaryCache(root),
  );
}

/** The local copy as it is, if there is one. */
export function openLocalIndex(context: Context): Registry | undefined {
  return existsSync(join(indexFolder(context.settings), META_FILE)) ? localIndex(context) : undefined;
}

export async function askHead(context: Context, source: GitHubRegistry): Promise<Head> {
  const missing = (why: string): never =>
    fail(
      "registry-missing",
      `The registry ${source.url} ${why}.`,
      "Check --registry and VIX_REGISTRY. A private registry needs GH_TOKEN, and a folder is written ./NAME.",
    );
  const listing = { prefixes: ["HEAD"], allowsPrivate: (): boolean => true };
  const {
    head,
    defaultBranch = "main",
    isPrivate,
  } = await listGitHubRefs(context, source.url, listing).catch((thrown) => {
    if (asFailure(thrown).has("repo-not-public")) missing("is private or does not exist");
    throw thrown;
  });
  if (!isSafePath(defaultBranch) || !/^[\w./-]+$/.test(defaultBranch)) missing("has a branch name that cannot be used");
  return { commit: head ?? missing("is empty"), branch: defaultBranch, isPrivate };
}

/** Loaded only once there is something to unpack, and while the request is on its way. */
function sources(): Promise<typeof import("./sources")> {
  return import("./sources");
}

function publicArchive({ settings }: Context, { slug }: GitHubRegistry, ref: string): HttpRequest {
  return { url: `${settings.githubUrl}/${slug}/archive/${ref}.tar.gz` };
}

/** Only the API hands one out. It takes a fine-grained token as `token`, and not always as `Bearer`. */
async function privateArchive(context: Context, { slug }: GitHubRegistry, ref: string): Promise<HttpRequest> {
  const authorization = `token ${await requireToken(context, "read a private registry")}`;
  return { url: `${context.settings.apiUrl}/repos/${slug}/tarball/${ref}`, headers: { authorization } };
}

/**
 * A first sync is sure to download, so it asks for the archive of HEAD while the head is still being asked for, which
 * saves a round trip. Should the two disagree, or anything else go wrong, it asks again by commit.
 */
async function download(
  context: Context,
  source: GitHubRegistry,
  asked: Promise<Head>,
  root: string,
  isFirst: boolean,
): Promise<Staged> {
  const get = async (ref: string, request: HttpRequest): Promise<Staged> => {
    const unpack = async (reply: Reply): Promise<Staged> =>
      (await sources()).stageArchive(root, reply, source, await asked, ref);
    return (await Promise.all([send(context, request, unpack), sources()]))[0];
  };
  try {
    if (isFirst) return await get("HEAD", { ...publicArchive(context, source, "HEAD"), once: true });
  } catch (thrown) {
    if (!(thrown instanceof Transient)) throw thrown;
  }
  const { commit, isPrivate } = await asked;
  return get(commit, await (isPrivate ? privateArchive : publicArchive)(context, source, commit));
}

/** Brings the local copy to the registry's head. It is built aside and swapped in, so it is whole at every moment. */
export async function sync(context: Context): Promise<Synced> {
  const source = context.settings.registry;
  if (source.kind === "github") requireOnline(context.settings, `sync ${source.slug}`);
  const root = indexFolder(context.settings);
  const holds = (head: Head): boolean => {
    const local = syncedCommit(root);
    return local?.commit === head.commit && local.branch === head.branch;
  };
  const result = ({ commit, branch, isPrivate }: Head, updated: boolean, warnings: Diagnostic[] = []): Synced => {
    if (!updated) markChecked(root);
    return { commit, branch, updated, warnings, isPrivate, registry: localIndex(context, isPrivate) };
  };

  const remote = source.kind === "github" ? { source, head: askHead(context, source) } : undefined;
  // Its failure is met where it is awaited.
  remote?.head.catch(() => {});
  if (remote && existsSync(root) && holds(await remote.head)) return result(await remote.head, false);
  return withLock(context, dirname(root), async () => {
    recoverFolder(root);
    const isFirst = !existsSync(root);
    if (remote && !isFirst && holds(await remote.head)) return result(await remote.head, false);
    const scratch = scratchPath(dirname(root));
    try {
      const staged = await (remote
        ? download(context, remote.source, remote.head, scratch, isFirst)
        : (await sources()).stageFolder(scratch, registryName(source)));
      const updated = !holds(staged);
      if (updated && !isFirst)
        context.report.addAll((await import("./user-work")).keepUserWork(root, context.settings.home));
      if (updated) await replaceFolder(scratch, root);
      return result((await remote?.head) ?? staged, updated, staged.warnings);
    } finally {
      remove(scratch);
    }
  });
}

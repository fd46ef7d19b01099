import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { asFailure, fail } from "../core/diagnostic";
import { META_FILE } from "../core/registry-meta";
import { isSafePath } from "../core/safe-path";
import type { Context } from "../io/context";
import { send, Transient } from "../io/http";
import { listPublicRefs } from "../io/refs";
import { remove, scratchPath, withLock } from "../io/scratch";
import { type GitHubRegistry, registryName } from "../io/settings";
import { recoverFolder, replaceFolder } from "../io/swap";
import { type ArchiveFile, readTarball, refuseFile } from "../io/tarball";
import { syncedCommit } from "./checkout-state";
import { indexFolder } from "./location";
import { Registry } from "./registry";
import { filesInFolder } from "./registry-files";
import { type Staged, stage } from "./stage";

export interface Head {
  commit: string;
  branch: string;
}

export interface Synced extends Head {
  updated: boolean;
  registry: Registry;
}

/** The local copy as it is, if there is one. */
export function openLocalIndex({ settings }: Context): Registry | undefined {
  const root = indexFolder(settings);
  if (!existsSync(join(root, META_FILE))) return undefined;
  return new Registry(filesInFolder(root), settings.registry.kind === "folder", root);
}

export async function askHead(context: Context, source: GitHubRegistry): Promise<Head> {
  const missing = (why: string): never =>
    fail(
      "registry-missing",
      `The registry ${source.url} ${why}.`,
      "Check --registry and VIX_REGISTRY. A folder is written ./NAME.",
    );
  const { head, defaultBranch = "main" } = await listPublicRefs(context, source.url, ["HEAD"]).catch((thrown) => {
    if (asFailure(thrown).has("repo-not-public")) missing("is private or does not exist");
    throw thrown;
  });
  if (!isSafePath(defaultBranch) || !/^[\w./-]+$/.test(defaultBranch)) missing("has a branch name that cannot be used");
  return { commit: head ?? missing("is empty"), branch: defaultBranch };
}

function download(context: Context, source: GitHubRegistry, head: Head, root: string): Promise<Staged> {
  const url = `${context.settings.githubUrl}/${source.slug}/archive/${head.commit}.tar.gz`;
  return send(context, { url }, (reply) => {
    if (reply.status !== 200) throw new Transient(`the server answered ${reply.status}`);
    async function* files(): AsyncIterable<ArchiveFile> {
      for await (const file of readTarball(reply.body)) {
        if (file.commit && file.commit !== head.commit) throw new Transient("the archive is of another commit");
        yield file;
      }
    }
    return stage(root, files(), { url: `${source.url}.git`, ...head });
  });
}

/** A folder may hold anything else beside the registry, so only the registry's own parts are copied. */
function* folderFiles(path: string): Iterable<ArchiveFile> {
  const { files, meta } = Registry.inFolder(path);
  const folders = new Set(["index", meta.namespaces?.policyPath?.replace(/\/$/, "") ?? "index"]);
  const listed = [...folders].flatMap((folder) => files.list(folder));
  for (const { path, regular } of [{ path: META_FILE, regular: true }, ...listed]) {
    if (!path.endsWith(".json")) continue;
    if (!regular || !isSafePath(path)) refuseFile(path, "is a link or not a safe path");
    const bytes = files.read(path);
    if (bytes) yield { path, bytes: Buffer.from(bytes), executable: false };
  }
}

/** Brings the local copy to the registry's head. It is built aside and swapped in, so it is whole at every moment. */
export async function sync(context: Context): Promise<Synced> {
  const source = context.settings.registry;
  const root = indexFolder(context.settings);
  const holds = (head: Head): boolean => {
    const local = syncedCommit(root);
    return local?.commit === head.commit && local.branch === head.branch;
  };
  const result = (head: Head, updated: boolean): Synced => ({
    ...head,
    updated,
    registry:
      openLocalIndex(context) ??
      fail("registry-missing", `${registryName(source)} has no ${META_FILE}.`, "Check --registry."),
  });

  const remote = source.kind === "github" ? await askHead(context, source) : undefined;
  if (remote && holds(remote)) return result(remote, false);
  return withLock(context, dirname(root), async () => {
    recoverFolder(root);
    if (remote && holds(remote)) return result(remote, false);
    const scratch = scratchPath(dirname(root));
    const branch = remote?.branch ?? "main";
    try {
      const { commit, warnings } = await (source.kind === "github" && remote
        ? download(context, source, remote, scratch)
        : stage(scratch, folderFiles(registryName(source)), { url: registryName(source), branch }));
      context.report.addAll(warnings);
      if (holds({ commit, branch })) return result({ commit, branch }, false);
      await replaceFolder(scratch, root);
      return result({ commit, branch }, true);
    } finally {
      remove(scratch);
    }
  });
}

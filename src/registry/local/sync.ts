// Brings the local index to the registry's head. It is changed aside and swapped in, so it is whole at every moment.

import { existsSync, lstatSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { META_FILE } from "../../core/formats/registry-meta";
import type { Context } from "../../io/context";
import { readTrimmed } from "../../io/files/files";
import { withLock } from "../../io/files/lock";
import { remove, rename, scratchPath } from "../../io/files/scratch";
import { previous, recoverFolder, replaceFolder } from "../../io/files/swap";
import { failedWriteIn } from "../../io/files/write-failure";
import { startTask } from "../../io/progress";
import type { GitHubRegistry } from "../../io/settings";
import { registryName, requireOnline } from "../../io/settings";
import { Registry, type Visibility } from "../registry";
import { filesInFolder } from "../registry-files";
import { downloadArchive } from "./download";
import type { Head } from "./head";
import { askHead } from "./head";
import { markChecked, markerOf, OMITTED } from "./index-state";
import { indexFolder } from "./location";
import { type IndexRevision, revisionOf } from "./revision";
import type { Staged } from "./stage";
import { SummaryCache } from "./summary-cache";

export interface Synced extends Head {
  updated: boolean;
  registry: Registry;
  /** Of entries that were left out. They are no concern of a command that only syncs on its way. */
  warnings: Diagnostic[];
}

function localIndex({ settings }: Context, onGitHub: Visibility): Registry {
  const root = indexFolder(settings);
  return new Registry(
    filesInFolder(root),
    settings.registry.kind === "folder" ? "folder" : onGitHub,
    new SummaryCache(root),
  );
}

/** The local index as it is, if there is one. */
export function openLocalIndex(context: Context): Registry | undefined {
  return existsSync(join(indexFolder(context.settings), META_FILE)) ? localIndex(context, "unknown") : undefined;
}

function isAt(revision: IndexRevision | undefined, { commit, branch }: Head): boolean {
  return revision?.commit === commit && revision.branch === branch;
}

/** `warnings` is undefined where nothing was written. */
function syncedTo(context: Context, { commit, branch, isPrivate }: Head, warnings?: Diagnostic[]): Synced {
  if (!warnings) markChecked(indexFolder(context.settings));
  return {
    commit,
    branch,
    isPrivate,
    updated: Boolean(warnings),
    warnings: warnings ?? [],
    registry: localIndex(context, isPrivate ? "private" : "public"),
  };
}

/** Where an old index waits to be compared with its commit. Unlike a temporary name, this is never swept after a kill. */
function replacedIndex(root: string): string {
  return `${root}.replaced`;
}

async function discardIndex(context: Context, folder: string, published: readonly string[] = []): Promise<void> {
  if (!lstatSync(folder, { throwIfNoEntry: false })) return;
  (await import("./user-work")).discard(context, folder, { name: "The local index", published });
}

/** Has `stageInto` write a whole new index, and puts that in the place of the old one unless it is the same. */
async function replaceIndex(
  context: Context,
  stageInto: (folder: string) => Promise<Staged>,
): Promise<Staged & { updated: boolean }> {
  const root = indexFolder(context.settings);
  const scratch = scratchPath(dirname(root));
  try {
    const staged = await stageInto(scratch);
    const omitsTheSame = readTrimmed(root, OMITTED) === readTrimmed(scratch, OMITTED);
    if (omitsTheSame && isAt(await revisionOf(root), staged)) return { ...staged, updated: false };
    // The old one is compared after the swap, so that an edit made up to that moment is seen.
    const replaced = replacedIndex(root);
    rename(scratch, replaced);
    await replaceFolder(replaced, root);
    const spare = new (await import("./spare")).Spare(context);
    await spare.discard(replaced);
    await discardIndex(context, replaced, [staged.commit]);
    return { ...staged, updated: true };
  } finally {
    remove(scratch);
  }
}

async function syncFolder(context: Context, folder: string): Promise<Synced> {
  const { stageFolder } = await import("./sources");
  const { updated, warnings, ...head } = await replaceIndex(context, (into) => stageFolder(into, folder));
  return { ...syncedTo(context, head, updated ? warnings : undefined), warnings };
}

async function syncByArchive(context: Context, source: GitHubRegistry, asked: Promise<Head>): Promise<Synced> {
  const root = indexFolder(context.settings);
  const isFirst = !existsSync(root);
  const { warnings, differsFromGit } = await replaceIndex(context, (into) =>
    downloadArchive(context, source, asked, { into, isFirst }),
  );
  const { syncIncrementally } = await import("./incremental");
  const ownCommit = differsFromGit && (await revisionOf(root))?.ownCommit;
  const more = ownCommit && (await syncIncrementally(context, source, await asked, { ownCommit }));
  return syncedTo(context, await asked, [...warnings, ...(more || [])]);
}

/** Runs `work` while no other run syncs this index. */
function whileLocked(context: Context, work: () => Promise<Synced>): Promise<Synced> {
  const root = indexFolder(context.settings);
  return withLock(context, dirname(root), async () => {
    recoverFolder(root);
    for (const leftByKill of [previous(root), replacedIndex(root)]) await discardIndex(context, leftByKill);
    return work();
  }).catch(failedWriteIn(dirname(root)));
}

async function syncGitHub(context: Context, source: GitHubRegistry): Promise<Synced> {
  requireOnline(context.settings, `sync ${source.slug}`);
  const root = indexFolder(context.settings);
  const asked = askHead(context, source);
  // Avoids an unhandled rejection until it is awaited.
  asked.catch(() => {});
  // The request leaves first, and the files are looked at while it is on its way.
  await Bun.sleep(0);
  const [marker, seen] = [markerOf(root), await revisionOf(root)];
  if (seen && isAt(seen, await asked)) return syncedTo(context, await asked);

  return whileLocked(context, async () => {
    const revision = markerOf(root) === marker ? seen : await revisionOf(root);
    if (!revision) return syncByArchive(context, source, asked);
    const head = await asked;
    if (isAt(revision, head)) return syncedTo(context, head);
    const { ownCommit, commit: have } = revision;
    const { syncIncrementally } = await import("./incremental");
    const warnings =
      ownCommit &&
      revision.branch === head.branch &&
      (await syncIncrementally(context, source, head, { ownCommit, have }));
    return warnings ? syncedTo(context, head, warnings) : syncByArchive(context, source, asked);
  });
}

export async function sync(outer: Context): Promise<Synced> {
  const source = outer.settings.registry;
  using task = startTask(outer.log, `Syncing ${registryName(source)}`, { unit: "files" });
  const context = { ...outer, task };
  return source.kind === "github"
    ? await syncGitHub(context, source)
    : await whileLocked(context, () => syncFolder(context, source.path));
}

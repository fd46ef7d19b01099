// Two registries can give one id to different packages, so a lock's repository never changes in silence.

import { asFailure, type Diagnostic, Failure, warning } from "../../core/diagnostics/diagnostic";
import { type Catalog, followMoves } from "../../core/entry/catalog";
import { idOf, splitId } from "../../core/formats/id";
import { LOCK_FILE, type LockRow, repoOf } from "../../core/formats/lock";
import { ownerOf, parseRepoUrl, sameRepo, withoutCredentials } from "../../core/formats/repo-url";
import { shellWord } from "../../core/text/text";
import type { Context } from "../../io/context";
import { listGitHubRefs } from "../../io/git/smart-http";
import { identify } from "../../registry/evidence/repository";
import { openLocalView } from "../../registry/view/local-view";

/** A locked row, and the row that takes its place. */
export interface RowReplacement {
  before: LockRow;
  after: LockRow;
}

/** Another port of a web host is another forge. */
function isSameAddress(a: string, b: string): boolean {
  const areBothWeb = [a, b].every((address) => /^https?:/i.test(address));
  return sameRepo(a, b) && (!areBothWeb || ownerOf(a) === ownerOf(b));
}

/**
 * Pairs each locked package with its new row: that of its id or, where it has left the lock, of the id it has moved to.
 * A successor that was there already takes its place only if `isAskedFor`; otherwise the package is just removed.
 */
export function rowReplacements(
  locked: ReadonlyMap<string, LockRow>,
  rows: readonly LockRow[],
  catalog: Catalog | undefined,
  isAskedFor: (id: string) => boolean,
): RowReplacement[] {
  const next = new Map(rows.map((row) => [row.id, row]));
  const successorOf = (id: string): LockRow | undefined => {
    const entry = catalog && followMoves(catalog, id);
    const row = entry && next.get(idOf(entry));
    return row && (!locked.has(row.id) || isAskedFor(row.id)) ? row : undefined;
  };
  return [...locked.values()].flatMap((before) => {
    const after = next.get(before.id) ?? successorOf(before.id);
    return after ? { before, after } : [];
  });
}

/** Where GitHub sends git for this address, or else the address itself. */
async function presentAddress(context: Context, url: string): Promise<string> {
  const refs = await listGitHubRefs(context, url, { prefixes: ["HEAD"], allowsPrivate: () => true }).catch(asFailure);
  return (refs instanceof Failure ? undefined : refs.redirectedTo) ?? url;
}

/** Only GitHub's word counts. A fork or a copy has the same commits, and an entry can claim anything. */
async function isRenamed(context: Context, addresses: [string, string]): Promise<boolean> {
  const urls = addresses.map(parseRepoUrl).flatMap((repo) => (repo?.kind === "github" ? repo.url : []));
  if (urls.length < 2) return false;
  const [from = "", to = ""] = await Promise.all(urls.map((url) => presentAddress(context, url)));
  if (sameRepo(from, to)) return true;
  // Git may serve an old name with no redirect. The API knows, but has a quota, so it is asked last.
  const identities = await Promise.all(urls.map((url) => identify(context, url)));
  const [oldId, newId] = identities.map((identity) => (identity instanceof Failure ? undefined : identity?.id));
  return oldId !== undefined && oldId === newId;
}

function hintFor({ settings }: Context, { id }: LockRow, isWritten: boolean): string {
  const otherRegistry = settings.bindings.has(splitId(id).namespace)
    ? "If the project uses another registry, correct its binding"
    : "If the project uses another registry, set VIX_REGISTRY to it";
  if (!isWritten)
    return `${otherRegistry}. To accept the change, run without ${settings.strict ? "--strict" : "--dry-run"} and commit the lock.`;
  const restore = `git -C ${shellWord(settings.cwd)} restore ${LOCK_FILE}`;
  return `To accept the change, commit the new lock. ${otherRegistry}. To undo what was written, run \`${restore}\`, likewise for the manifest if it changed, and \`vix-publish install\`. With no lock in git, update ${id} again from the right registry.`;
}

/** A warning for each package that comes from another repository than it is locked from, by its locked id. */
export async function repositoryChanges(
  context: Context,
  pairs: readonly RowReplacement[],
  isWritten: boolean,
): Promise<Map<string, Diagnostic>> {
  const notices = new Map<string, Diagnostic>();
  for (const { before, after } of pairs) {
    const [from, to] = [repoOf(before), repoOf(after)];
    if (isSameAddress(from, to) || (await isRenamed(context, [from, to]))) continue;
    const successor = after.id === before.id ? "" : ` as ${after.id}`;
    const message = `${before.id} is locked from ${withoutCredentials(from)}, and ${openLocalView(context).registryOf(after.id)} has it${successor} from ${to}, which is not known to be the same repository.`;
    notices.set(before.id, warning("repo-changed", message, hintFor(context, before, isWritten), { file: LOCK_FILE }));
  }
  return notices;
}

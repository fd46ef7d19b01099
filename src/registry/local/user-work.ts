import { cpSync, existsSync, lstatSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { listSome } from "../../core/text/text";
import { readIfPresent } from "../../io/files/files";
import { asidePath, keptWarning } from "../../io/files/set-aside";
import { gitObjectId } from "../../io/git/objects";
import { ownState, refsOf } from "./index-state";

// The local index is a git repository that people and the vix CLI work in. A sync replaces it, so their work goes first.

/** Branches and stashes whose commits came neither from the registry nor from us. */
function unpushedRefs(root: string): string[] {
  const refs = refsOf(root);
  const fetched = [...refs].flatMap(([name, commit]) => (name.startsWith("refs/remotes/") ? commit : []));
  // A shallow boundary was fetched too, and stays after origin's branch has moved on.
  const boundaries = readIfPresent(join(root, ".git/shallow"))?.toString().split("\n") ?? [];
  const known = new Set([...fetched, ...boundaries, ownState(root)?.ownCommit]);
  return [...refs].flatMap(([name, commit]) =>
    /^(HEAD$|refs\/(heads\/|stash$))/.test(name) && !known.has(commit) ? name.replace("refs/heads/", "") : [],
  );
}

function* filesIn(root: string, folder = ""): Iterable<string> {
  for (const child of readdirSync(join(root, folder), { withFileTypes: true })) {
    if (child.isDirectory() && child.name !== ".git") yield* filesIn(root, `${folder}${child.name}/`);
    else if (child.isFile() && child.name !== ".DS_Store") yield folder + child.name;
  }
}

/** Files whose content git's index does not list. In a folder that we wrote, only those touched since can be. */
function editedFiles(root: string): string[] {
  const since = ownState(root)?.writtenAt ?? 0;
  const touched = [...filesIn(root)].filter((path) => lstatSync(join(root, path)).mtimeMs > since);
  if (touched.length === 0) return [];
  const tracked = trackedIds(readIfPresent(join(root, ".git/index"), Number.POSITIVE_INFINITY));
  const isTracked = (bytes: Buffer): boolean => tracked.has(gitObjectId("blob", bytes));
  return touched.filter((path) => {
    const bytes = readFileSync(join(root, path));
    return !isTracked(bytes) && !isTracked(Buffer.from(bytes.toString("latin1").replaceAll("\r\n", "\n"), "latin1"));
  });
}

/** The object ids in git's index, which are found alike in its versions 2 to 4. */
function trackedIds(index: Buffer | undefined): Set<string> {
  const ids = new Set<string>();
  if (!index || index.length < 12) return ids;
  const isPadded = index.readUInt32BE(4) < 4;
  for (let [at, left] = [12, index.readUInt32BE(8)]; left > 0 && at + 62 < index.length; left--) {
    ids.add(index.toString("hex", at + 40, at + 60));
    const nameAt = at + (index.readUInt16BE(at + 60) & 0x4000 ? 64 : 62);
    const end = index.indexOf(0, nameAt + Number(!isPadded));
    if (end < 0) break;
    at = isPadded ? at + ((end - at + 8) & ~7) : end + 1;
  }
  return ids;
}

/** Copies whatever is the user's out of an index that is about to be replaced. */
export function keepUserWork(root: string, home: string): Diagnostic[] {
  if (!existsSync(root)) return [];
  const refs = unpushedRefs(root);
  const paths = refs.length > 0 ? [""] : editedFiles(root);
  if (paths.length === 0) return [];
  const aside = asidePath(home, "index");
  for (const path of paths)
    cpSync(join(realpathSync(root), path), join(aside, path), { recursive: true, verbatimSymlinks: true });
  const what = refs.length > 0 ? `work that is not pushed: ${listSome(refs)}` : `an edit to ${listSome(paths)}`;
  return [keptWarning(`The local index had ${what}.`, aside)];
}

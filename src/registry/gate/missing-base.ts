// Why a clone cannot be compared with a base, and what to fetch so that it can.

import { fail } from "../../core/diagnostics/diagnostic";
import { quote, shellWord } from "../../core/text/text";
import { type Context, withSettings } from "../../io/context";
import { resolveCommit } from "../../io/git/objects";
import { askGit } from "../../io/git/program";
import { remoteNames } from "../../io/git/user-clone";

const COMMIT_ID = /^[0-9a-f]{40}$/;
const SHORT_COMMIT_ID = /^[0-9a-f]{7,39}$/;
const TAG = /^(?:refs\/tags\/|v?\d+\.\d+\.\d+)/;

/** A clone of one branch, as CI makes it, fetches no other unless the refspec names it. */
function refspecsFor(name: string, remote: string): string[] {
  // A server knows no short id, so that commit has to come with the history.
  if (name === "HEAD" || SHORT_COMMIT_ID.test(name)) return [];
  if (COMMIT_ID.test(name)) return [name];
  if (TAG.test(name)) return ["tag", name.replace("refs/tags/", "")];
  const branch = name.startsWith(`${remote}/`) ? name.slice(remote.length + 1) : undefined;
  return [branch ? `${branch}:refs/remotes/${name}` : `${name}:${name}`];
}

async function remedy(context: Context, folder: string, ref: string): Promise<string> {
  const isShallow = await askGit(context, ["rev-parse", "--is-shallow-repository"], folder);
  if (isShallow === undefined) return "Give a clone of a registry.";
  const name = ref.replace(/[~^].*|^refs\/(remotes|heads)\//g, "");
  const remotes = await remoteNames(withSettings(context, { cwd: folder }));
  const remote =
    remotes.find((one) => name.startsWith(`${one}/`)) ?? (remotes.includes("origin") ? "origin" : remotes[0]);
  const isKnown = Boolean(await resolveCommit(context, folder, name));
  if (!remote || (isKnown && isShallow !== "true")) return "Give the branch that the change started from.";
  const words = [
    ...(isShallow === "true" ? ["--unshallow"] : []),
    remote,
    ...(isKnown ? [] : refspecsFor(name, remote)),
  ];
  // Only this protocol gives a commit by its id on every server, and it is the default only since git 2.26.
  const protocol = !isKnown && COMMIT_ID.test(name) ? ["-c", "protocol.version=2"] : [];
  const fetch = ["git", "-C", folder, ...protocol, "fetch", ...words].map(shellWord).join(" ");
  return isKnown ? `The clone is shallow. Fetch its history: ${fetch}` : `If the name is right, fetch it: ${fetch}`;
}

export async function failMissingBase(context: Context, folder: string, ref: string): Promise<never> {
  const message = `${quote(ref)} is no commit that ${folder} shares history with.`;
  return fail("git-failed", message, await remedy(context, folder, ref));
}

import { asFailure, Failure, fail } from "../../core/diagnostics/diagnostic";
import { parseRepoUrl } from "../../core/formats/repo-url";
import type { Refs } from "../../core/rules/evidence";
import type { Context } from "../context";
import { gitRemote } from "./remote";
import type { Listing } from "./smart-http";
import { listGitHubRefs } from "./smart-http";
import { parseRefs } from "./wire-protocol";

export interface RemoteRefs extends Refs {
  branches: Map<string, string>;
}

/** Asks with the user's own git, and so with their credentials. */
export async function listRefsWithGit(context: Context, url: string, withBranches = false): Promise<RemoteRefs> {
  const patterns = ["HEAD", "refs/tags/*", ...(withBranches ? ["refs/heads/*"] : [])];
  const output = (
    await gitRemote(context, url, (address) => ["ls-remote", "--symref", "--", address, ...patterns])
  ).toString();
  const refs = parseRefs(output.split("\n").filter(Boolean));
  if (!refs) fail("git-failed", `The refs of ${url} cannot be read.`, "Use a repository with SHA-1 commit ids.");
  const branches = output.matchAll(/^(\w{40})\trefs\/heads\/(.+)$/gm);
  return { ...refs, branches: new Map(Array.from(branches, ([, commit = "", name = ""]) => [name, commit])) };
}

/** A repository's tags as the registry sees them. A private one is asked with the token, or else by the user's git. */
export async function listTags(context: Context, url: string, allowsPrivate: Listing["allowsPrivate"]): Promise<Refs> {
  if (parseRepoUrl(url)?.kind !== "github") return listRefsWithGit(context, url);
  const refs = await listGitHubRefs(context, url, { prefixes: ["HEAD", "refs/tags/"], allowsPrivate }).catch(asFailure);
  if (!(refs instanceof Failure)) return refs;
  if (!refs.has("repo-not-public") || !(await allowsPrivate())) throw refs;
  return { ...(await listRefsWithGit(context, url)), isPrivate: true };
}

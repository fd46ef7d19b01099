import { fail } from "../../core/diagnostics/diagnostic";
import { GITHUB, parseRepoUrl } from "../../core/formats/repo-url";
import type { RepoIdentity } from "../../core/rules/evidence";
import type { Context } from "../context";
import { GitHub, Refusal, refused } from "./rest";
import { Repository } from "./shapes";
import { findToken } from "./token";

const NOT_SIGNED_IN = "You are not signed in to GitHub. If it is private, run `gh auth login` or set GH_TOKEN.";

/** What to do about a repository on GitHub that may be private, and could not be read. */
export async function accessAdvice(context: Context): Promise<string> {
  return (await findToken(context))
    ? "If it is private, check that your token (GH_TOKEN, GITHUB_TOKEN or the login of gh) may read it."
    : NOT_SIGNED_IN;
}

export function failHidden(url: string, advice: string): never {
  return fail("repo-not-public", `${url} is private or does not exist.`, `Check the address. ${advice}`);
}

/** For a repository that has to be public. The hint has no command, since publishing code cannot be undone. */
export function notPublic(url: string): never {
  return failHidden(url, "If its code is meant for everyone, change its visibility in the repository's settings.");
}

/** Asks the API who is behind an address. Git itself serves a renamed repository under its old name, without a word. */
export async function askIdentity(context: Context, url: string): Promise<RepoIdentity> {
  const path = `/repos/${parseRepoUrl(url)?.slug}`;
  const found = await (await GitHub.open(context))
    .get(path, Repository)
    // A public repository needs no token, so one that has run out must not be in the way.
    .catch((thrown: unknown) => refused(401)(thrown) && new GitHub(context, undefined).get(path, Repository))
    .catch(refused(404, 451));
  if (found instanceof Refusal) failHidden(url, await accessAdvice(context));
  return { id: found.id, ownerId: found.owner.id, url: `${GITHUB}/${found.full_name}`, isPrivate: found.private };
}

// Closes a pull request of ours that has nothing left to add. Both functions return its address, if there was one.

import type { Context } from "../../io/context";
import { GitHub, Refusal, refused } from "../../io/github/rest";
import { Account, PullRequest, type Repository } from "../../io/github/shapes";
import { requireToken } from "../../io/github/token";
import type { GitHubRegistry } from "../../io/settings";
import { findOpen, getRegistry } from "./pull-request";

export async function closePullRequest(github: GitHub, upstream: Repository, pull: PullRequest): Promise<string> {
  const body = { state: "closed" };
  await github.call("PATCH", `/repos/${upstream.full_name}/pulls/${pull.number}`, { reply: PullRequest, body });
  return pull.html_url;
}

/** The one from a branch of the registry itself, unless `isStillNeeded`. */
export async function withdrawBranch(
  context: Context,
  source: GitHubRegistry,
  branch: string,
  isStillNeeded: (pull: PullRequest) => boolean,
): Promise<string | undefined> {
  const github = new GitHub(context, await requireToken(context, "keep the pull request up to date"));
  const upstream = await getRegistry(github, source);
  const pull = (await findOpen(github, upstream, upstream.owner, branch)).find(
    ({ head }) => head.repo?.id === upstream.id,
  );
  return pull && !isStillNeeded(pull) ? closePullRequest(github, upstream, pull) : undefined;
}

/** The one that the token's user opened, from the registry or from a fork. */
export async function withdrawOwn(
  context: Context,
  source: GitHubRegistry,
  branch: string,
): Promise<string | undefined> {
  const github = await GitHub.open(context);
  const me = github.canWrite && (await github.get("/user", Account).catch(refused(403)));
  if (!me || me instanceof Refusal) return undefined;
  const upstream = await getRegistry(github, source);
  for (const owner of [me, upstream.owner]) {
    const pull = (await findOpen(github, upstream, owner, branch)).find(({ user }) => user?.id === me.id);
    if (pull) return closePullRequest(github, upstream, pull);
  }
  return undefined;
}

import { fail } from "../../core/diagnostics/diagnostic";
import { type GitHub, Refusal, refused } from "../../io/github/rest";
import { GitRef, Repository, refPath } from "../../io/github/shapes";

const READY_WITHIN_MS = 300_000;

/** The user's fork, made if needed and ready to be written to, or the refusal of a token that cannot fork. */
export async function ensureFork(github: GitHub, upstream: Repository): Promise<Repository | Refusal> {
  // Forking again returns the existing fork, whatever its name.
  const fork = await github
    .call("POST", `/repos/${upstream.full_name}/forks`, { reply: Repository, body: { default_branch_only: true } })
    .catch(refused(403, 404));
  if (fork instanceof Refusal) return fork;
  const deadline = Date.now() + READY_WITHIN_MS;
  for (let polls = 0; Date.now() < deadline; polls++) {
    const path = `/repos/${fork.full_name}/git/ref/heads/${refPath(fork.default_branch)}`;
    if (!((await github.get(path, GitRef).catch(refused(404, 409))) instanceof Refusal)) return fork;
    if (polls === 0) github.context.log.info(`Waiting for GitHub to create the fork ${fork.full_name}`);
    await Bun.sleep(Math.min(200 * 2 ** polls, 5000));
  }
  return fail(
    "fork-not-ready",
    `The fork ${fork.full_name} is still being created.`,
    "Run the same command again in a few minutes.",
  );
}

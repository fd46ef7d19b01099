import { asFailure, Failure, fail, orThrow } from "../../core/diagnostics/diagnostic";
import { type GitHub, Refusal, refused } from "../../io/github/rest";
import { Account, Anything, GitRef, Repository, refPath } from "../../io/github/shapes";
import { tokensIn } from "../../io/github/token";
import { retryWhile } from "../../io/http";
import { startTask } from "../../io/progress";

const READY_WITHIN_MS = 300_000;

/** For a token that may not fork. A repository of the same name may be another one, and then the fork has a number. */
export async function findExistingFork(github: GitHub, upstream: Repository): Promise<Repository | undefined> {
  const me = await github.get("/user", Account).catch(refused(403));
  if (me instanceof Refusal) return undefined;
  const name = upstream.full_name.replace(/.*\//, "");
  for (const candidate of [name, `${name}-1`]) {
    const found = await github.get(`/repos/${me.login}/${candidate}`, Repository).catch(refused(403, 404));
    if (!(found instanceof Refusal) && found.parent?.id === upstream.id) return found;
  }
  return undefined;
}

/** The user's fork, made if needed and ready to be written to, or the refusal of a token that cannot fork. */
export async function ensureFork(github: GitHub, upstream: Repository): Promise<Repository | Refusal> {
  // Forking again returns the existing fork, whatever its name.
  const fork = await github
    .call("POST", `/repos/${upstream.full_name}/forks`, { reply: Repository, body: { default_branch_only: true } })
    .catch(refused(403, 404));
  if (fork instanceof Refusal) return (await findExistingFork(github, upstream)) ?? fork;
  const deadline = Date.now() + READY_WITHIN_MS;
  using _task = startTask(github.context.log, "Waiting for the fork");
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

/** Returns GitHub's refusal, if any. A fork that has diverged cannot be merged, and may take the branch all the same. */
export async function updateFork(github: GitHub, fork: Repository): Promise<Refusal | undefined> {
  github.context.log.info(`Bringing the fork ${fork.full_name} up to date`);
  const answer = await github
    .call("POST", `/repos/${fork.full_name}/merge-upstream`, { reply: Anything, body: { branch: fork.default_branch } })
    .catch(refused(403, 404, 409, 422));
  return answer instanceof Refusal ? answer : undefined;
}

/** A fork that is behind the registry has been seen to make GitHub answer 500, again and again. */
export function isLastingServerError(answer: unknown): boolean {
  return answer instanceof Failure && answer.has("network") && answer.message.includes("answered 500");
}

/** A new fork, or a new commit of the registry, takes a moment to reach every part of GitHub. */
function isNotThereYet(answer: unknown): boolean {
  if (!(answer instanceof Refusal)) return false;
  return [404, 409].includes(answer.status) || (answer.status === 422 && /not exist|not a valid/i.test(answer.reason));
}

function namesWorkflow(answer: unknown): boolean {
  return answer instanceof Refusal && /workflow/i.test(answer.reason);
}

/** Writes to a fork, which may be too new or too old. Both show as a bare 404. */
export async function writeToFork<T>(github: GitHub, fork: Repository, write: () => Promise<T>): Promise<T> {
  const tryWrite = (): Promise<T | Failure> => write().catch(asFailure);
  const first = await tryWrite();
  if (!isNotThereYet(first) && !namesWorkflow(first) && !isLastingServerError(first)) return orThrow(first);
  const lacksScope = namesWorkflow(await updateFork(github, fork));
  const last = await (lacksScope ? tryWrite() : retryWhile(tryWrite, isNotThereYet));
  if (!namesWorkflow(last) && !(last instanceof Refusal && last.status === 404)) return orThrow(last);
  // gh refuses to refresh a token that it does not keep itself.
  const addScope =
    tokensIn(github.context.settings.env).length > 0
      ? "use a token that has the workflow scope."
      : "run: gh auth refresh --hostname github.com --scopes workflow";
  return fail(
    "fork-stale",
    `The fork ${fork.full_name} is behind the registry, and the token may not bring workflow changes into it.`,
    `Press "Sync fork" at https://github.com/${fork.full_name}, or ${addScope}`,
  );
}

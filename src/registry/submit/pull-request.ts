import * as v from "valibot";
import { asFailure, type Failure, fail, orThrow, review } from "../../core/diagnostics/diagnostic";
import { GITHUB } from "../../core/formats/repo-url";
import type { Context } from "../../io/context";
import { GitHub, Refusal, refused } from "../../io/github/rest";
import { type Account, PullRequest, Repository, refPath } from "../../io/github/shapes";
import { requireToken, TOKEN_ADVICE } from "../../io/github/token";
import { retrying, retryWhile, Transient } from "../../io/http";
import type { GitHubRegistry } from "../../io/settings";
import type { Head } from "../local/head";
import { type BranchTarget, pushBranch } from "./branch";
import { ensureFork, findExistingFork, isLastingServerError, updateFork } from "./fork";
import type { Proposal } from "./proposal";

export interface Submission {
  /** The pull request's address or, without a `number`, the page that opens it by hand. */
  url: string;
  number?: number;
  /** The branch's head. */
  commit: string;
  author?: Account | null;
  github: GitHub;
  upstream: Repository;
}

/** Under its present name, which later calls need: a redirect would turn their POST into a GET. */
export async function getRegistry(github: GitHub, { slug }: GitHubRegistry): Promise<Repository> {
  const found = await github.get(`/repos/${slug}`, Repository).catch(refused(404));
  return found instanceof Refusal
    ? fail("registry-missing", `GitHub knows no registry ${slug}.`, "Check --registry and VIX_REGISTRY.")
    : found;
}

/** Pushes the branch to the registry itself, or else to the user's fork. */
async function pushToRegistryOrFork(
  github: GitHub,
  upstream: Repository,
  base: Head,
  proposal: Proposal,
): Promise<{ target: BranchTarget; commit: string }> {
  const pushTo = async (home: Repository): Promise<{ target: BranchTarget; commit: string | Refusal }> => {
    const target = { upstream, base, home };
    return { target, commit: await pushBranch(github, target, proposal).catch(refused(403, 404)) };
  };
  // A workflow's token reports no permissions and cannot fork, yet may be able to push. So a refused fork is not the end.
  const fork = upstream.permissions?.push ? undefined : await ensureFork(github, upstream);
  const first = await pushTo(fork && !(fork instanceof Refusal) ? fork : upstream);
  // The permissions are the user's, and a fine-grained token can have fewer.
  const existingFork = !fork && first.commit instanceof Refusal && (await findExistingFork(github, upstream));
  const { target, commit } = existingFork ? await pushTo(existingFork) : first;
  if (!(commit instanceof Refusal)) return { target, commit };
  const problem = fork instanceof Refusal ? "can neither fork nor push to" : "cannot write to";
  const { reason } = fork instanceof Refusal ? fork : commit;
  const hint = `${TOKEN_ADVICE} A workflow's GITHUB_TOKEN reaches only its own repository.`;
  return fail("token-refused", `The token ${problem} ${target.home.full_name}: ${reason}.`, hint);
}

/** Every step looks before it writes, so running again after any interruption ends with one up-to-date pull request. */
export async function submit(
  context: Context,
  source: GitHubRegistry,
  base: Head,
  proposal: Proposal,
): Promise<Submission> {
  const github = new GitHub(context, await requireToken(context, "open the pull request"));
  const upstream = await getRegistry(github, source);
  const canPush = upstream.permissions?.push ?? false;
  const membersOnly = upstream.pull_request_creation_policy === "collaborators_only";
  if (upstream.archived || upstream.has_pull_requests === false || (membersOnly && !canPush)) {
    fail(
      "pr-disabled",
      `${upstream.full_name} takes no pull requests from this account.`,
      "Ask its maintainers for access.",
    );
  }

  const { target, commit } = await pushToRegistryOrFork(github, upstream, base, proposal);
  const whose = target.home.id === upstream.id ? "" : "your fork ";
  context.log.done(`Pushed ${proposal.branch} to ${whose}${target.home.full_name}`);

  const pull = await openPullRequest(github, target, proposal, commit).catch(refused(403, 404));
  if (!(pull instanceof Refusal))
    return { url: pull.html_url, number: pull.number, commit, author: pull.user, github, upstream };
  const url = compareUrl(target, proposal);
  const message = `The branch is pushed, but the token may not open the pull request: ${pull.reason}.`;
  context.report.add(
    review("pr-manual", message, `Open it at ${url} or use a classic token with the public_repo scope.`),
  );
  return { url, commit, github, upstream };
}

type PullText = Pick<Proposal, "title" | "body" | "branch">;

/** The page that opens the pull request by hand. */
export function compareUrl({ upstream, home, base }: BranchTarget, { title, branch }: PullText): string {
  const range = `${refPath(base.branch)}...${home.owner.login}:${refPath(branch)}`;
  return `${GITHUB}/${upstream.full_name}/compare/${range}?${new URLSearchParams({ expand: "1", title })}`;
}

/** GitHub silently drops a filter that it does not like, so each result is checked again. */
export async function findOpen(
  github: GitHub,
  upstream: Repository,
  owner: Account,
  branch: string,
): Promise<PullRequest[]> {
  const pulls = await github.list(`/repos/${upstream.full_name}/pulls`, PullRequest, {
    head: `${owner.login}:${branch}`,
  });
  return pulls.filter(({ head }) => head.ref === branch);
}

/** GitHub may not see a new branch for a moment, and then calls the head invalid. */
export async function openPullRequest(
  github: GitHub,
  target: BranchTarget,
  proposal: PullText,
  commit: string,
): Promise<PullRequest> {
  const open = (): Promise<PullRequest | Failure> =>
    ensurePullRequest(github, target, proposal, commit).catch(asFailure);
  const pull = await retryWhile(open, (answer) => answer instanceof Refusal && /head invalid/.test(answer.reason));
  if (target.home.id === target.upstream.id || !isLastingServerError(pull)) return orThrow(pull);
  await updateFork(github, target.home);
  return orThrow(await open());
}

function ensurePullRequest(
  github: GitHub,
  target: BranchTarget,
  proposal: PullText,
  commit: string,
): Promise<PullRequest> {
  const { upstream, home, base } = target;
  const { title, body, branch } = proposal;
  const path = `/repos/${upstream.full_name}/pulls`;
  const head = `${home.owner.login}:${branch}`;
  let sent = false;
  return retrying(github.context, github.urlOf(path), async () => {
    const open = (await findOpen(github, upstream, home.owner, branch)).find((pull) => pull.head.repo?.id === home.id);
    if (open && open.title === title && open.body === body) return open;
    if (open) return github.call("PATCH", `${path}/${open.number}`, { reply: PullRequest, body: { title, body } });
    // The registry may have merged it while its reply was being lost.
    const closed = sent
      ? await github.get(`${path}?${new URLSearchParams({ head, state: "closed" })}`, v.array(PullRequest))
      : [];
    const merged = closed.find((pull) => pull.merged_at && pull.head.sha === commit);
    if (merged) return merged;

    const sameOwner = home.id !== upstream.id && home.owner.id === upstream.owner.id;
    sent = true;
    const from = { head, ...(sameOwner && { head_repo: home.full_name }) };
    const request = { ...from, base: base.branch, title, body, maintainer_can_modify: false };
    const created = await github
      .call("POST", path, { reply: PullRequest, body: request, once: true })
      .catch(refused(422));
    if (!(created instanceof Refusal)) return created;
    throw /already exists/i.test(created.reason) ? new Transient("the pull request is not listed yet") : created;
  });
}

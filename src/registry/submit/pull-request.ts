import * as v from "valibot";
import { fail, review } from "../../core/diagnostics/diagnostic";
import { GITHUB } from "../../core/formats/repo-url";
import type { Context } from "../../io/context";
import { GitHub, Refusal, refused } from "../../io/github/rest";
import { type Account, PullRequest, Repository, refPath } from "../../io/github/shapes";
import { requireToken, TOKEN_ADVICE } from "../../io/github/token";
import { retrying, Transient } from "../../io/http";
import type { GitHubRegistry } from "../../io/settings";
import type { Head } from "../local/sync";
import { type BranchTarget, pushBranch } from "./branch";
import { ensureFork } from "./fork";
import type { Proposal } from "./proposal";

export interface Submission {
  /** The pull request's address or, without a `number`, the page that opens it by hand. */
  url: string;
  number?: number;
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

  // A workflow's token reports no permissions and cannot fork, yet may be able to push. So a refused fork is not the end.
  const fork = canPush ? undefined : await ensureFork(github, upstream);
  const target = { upstream, base, home: fork && !(fork instanceof Refusal) ? fork : upstream };
  const commit = await pushBranch(github, target, proposal).catch(refused(403, 404));
  if (commit instanceof Refusal) {
    const problem = fork instanceof Refusal ? `can neither fork nor push to` : "cannot write to";
    const { reason } = fork instanceof Refusal ? fork : commit;
    const hint = `${TOKEN_ADVICE} A workflow's GITHUB_TOKEN reaches only its own repository.`;
    fail("token-refused", `The token ${problem} ${target.home.full_name}: ${reason}.`, hint);
  }
  context.log.done(`Pushed ${proposal.branch} to ${target.home.full_name}`);

  const pull = await ensurePullRequest(github, target, proposal, commit).catch(refused(403, 404));
  if (!(pull instanceof Refusal))
    return { url: pull.html_url, number: pull.number, author: pull.user, github, upstream };
  const query = new URLSearchParams({ expand: "1", title: proposal.title });
  const range = `${refPath(base.branch)}...${target.home.owner.login}:${refPath(proposal.branch)}`;
  const url = `${GITHUB}/${upstream.full_name}/compare/${range}?${query}`;
  const message = `The branch is pushed, but the token may not open the pull request: ${pull.reason}.`;
  context.report.add(
    review("pr-manual", message, `Open it at ${url} or use a classic token with the public_repo scope.`),
  );
  return { url, github, upstream };
}

/** GitHub silently drops a filter that it does not like, so each result is checked again. */
async function findOpen(
  github: GitHub,
  upstream: Repository,
  home: Repository,
  branch: string,
): Promise<PullRequest | undefined> {
  const pulls = await github.list(`/repos/${upstream.full_name}/pulls`, PullRequest, {
    head: `${home.owner.login}:${branch}`,
  });
  return pulls.find(({ head }) => head.ref === branch && head.repo?.id === home.id);
}

/** Closes the pull request from one of the registry's own branches, if there is one, and returns its address. */
export async function withdraw(context: Context, source: GitHubRegistry, branch: string): Promise<string | undefined> {
  const github = new GitHub(context, await requireToken(context, "keep the pull request up to date"));
  const upstream = await getRegistry(github, source);
  const pull = await findOpen(github, upstream, upstream, branch);
  if (!pull) return undefined;
  await github.call("PATCH", `/repos/${upstream.full_name}/pulls/${pull.number}`, {
    reply: PullRequest,
    body: { state: "closed" },
  });
  return pull.html_url;
}

function ensurePullRequest(
  github: GitHub,
  target: BranchTarget,
  proposal: Proposal,
  commit: string,
): Promise<PullRequest> {
  const { upstream, home, base } = target;
  const { title, body, branch } = proposal;
  const path = `/repos/${upstream.full_name}/pulls`;
  const head = `${home.owner.login}:${branch}`;
  let sent = false;
  return retrying(github.context, github.urlOf(path), async () => {
    const open = await findOpen(github, upstream, home, branch);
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

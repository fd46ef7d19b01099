// The release's pull requests on GitHub, which are in the package's own repository.

import { fail, review } from "../../../core/diagnostics/diagnostic";
import { compareText } from "../../../core/text/text";
import type { Context } from "../../../io/context";
import { accessAdvice, failHidden } from "../../../io/github/identity";
import { GitHub, Refusal, refused } from "../../../io/github/rest";
import { PullRequest, Repository } from "../../../io/github/shapes";
import { requireToken } from "../../../io/github/token";
import { compareUrl, findOpen, openPullRequest } from "../../../registry/submit/pull-request";
import { closePullRequest } from "../../../registry/submit/withdraw";
import type { CloneState } from "../clone-state";
import { releaseBranchName } from "./release-branch";

export interface OpenedPull {
  /** `manual` where the token may not open it, and `url` is the page that does. */
  status: "proposed" | "manual";
  url: string;
  branch: string;
}

export class ReleasePulls {
  private constructor(
    private readonly github: GitHub,
    private readonly repository: Repository,
    private readonly state: CloneState,
  ) {}

  /** A dry run only reads, which needs no token in a public repository. */
  static async open(context: Context, state: CloneState, dryRun: boolean): Promise<ReleasePulls> {
    const { name, url, slug } = state.remote;
    if (!slug) fail("usage", `--pr needs a repository on GitHub, and ${name} is ${url}.`, "Run it without --pr.");
    if (!dryRun) await requireToken(context, "open the release's pull request");
    const github = await GitHub.open(context);
    const repository = await github.get(`/repos/${slug}`, Repository).catch(refused(404));
    if (repository instanceof Refusal) failHidden(url, await accessAdvice(context));
    return new ReleasePulls(github, repository, state);
  }

  /** Anyone can open one from a fork's branch of the same name. */
  private readonly isOurs = ({ head, base }: PullRequest): boolean =>
    head.repo?.id === this.repository.id &&
    head.ref === releaseBranchName(this.state) &&
    base.ref === this.state.branch;

  /** The last one that was merged, and the commits at which others were closed. */
  async closed(): Promise<{ merged?: PullRequest; declined: string[] }> {
    const { full_name, owner } = this.repository;
    const query = { state: "closed", head: `${owner.login}:${releaseBranchName(this.state)}`, base: this.state.branch };
    const closed = (await this.github.list(`/repos/${full_name}/pulls`, PullRequest, query, 1)).filter(this.isOurs);
    const merged = closed.filter(({ merged_at }) => merged_at);
    return {
      merged: merged.sort((a, b) => compareText(`${a.merged_at}`, `${b.merged_at}`) || a.number - b.number).at(-1),
      declined: closed.flatMap(({ merged_at, head }) => (merged_at ? [] : head.sha)),
    };
  }

  async current(): Promise<PullRequest | undefined> {
    const { github, repository, state } = this;
    return (await findOpen(github, repository, repository.owner, releaseBranchName(state))).find(this.isOurs);
  }

  /** Closes the open one, whose release was made in another way. */
  async withdraw(): Promise<void> {
    const pull = await this.current();
    if (pull) this.github.context.log.done(`Closed ${await closePullRequest(this.github, this.repository, pull)}`);
  }

  /** Opens it, or brings the open one's text up to date. */
  async propose(text: { title: string; body: string }, commit: string): Promise<OpenedPull> {
    const { github, repository, state } = this;
    const branch = releaseBranchName(state);
    const target = { upstream: repository, home: repository, base: { branch: state.branch, commit: state.head } };
    const pull = await openPullRequest(github, target, { ...text, branch }, commit).catch(refused(403, 404));
    if (!(pull instanceof Refusal)) return { status: "proposed", url: pull.html_url, branch };
    const url = compareUrl(target, { ...text, branch });
    const message = `The branch is pushed, but the token may not open the pull request: ${pull.reason}.`;
    const hint = `Open it at ${url}. A workflow needs "pull-requests: write", and "Allow GitHub Actions to create and approve pull requests" under Settings, Actions, General.`;
    github.context.report.add(review("pr-manual", message, hint));
    return { status: "manual", url, branch };
  }
}

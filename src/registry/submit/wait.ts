import { fail, review } from "../../core/diagnostics/diagnostic";
import { PullRequest } from "../../io/github/shapes";
import type { Submission } from "./pull-request";

/** Follows a pull request, and says whether it was merged in time. */
export async function waitForMerge({ github, upstream, number, url }: Submission, seconds: number): Promise<boolean> {
  const { log, report } = github.context;
  const deadline = Date.now() + seconds * 1000;
  log.info(`Waiting for the merge of ${url}`);
  for (let pauseMs = 500; ; pauseMs = Math.min(pauseMs * 1.5, 15_000)) {
    const pull = await github.get(`/repos/${upstream.full_name}/pulls/${number}`, PullRequest);
    if (pull.merged_at) return true;
    if (pull.state === "closed") fail("pr-closed", "The pull request was closed without a merge.", `See why at ${url}`);
    if (Date.now() >= deadline) break;
    await Bun.sleep(Math.min(pauseMs, deadline - Date.now()));
  }
  report.add(review("pr-pending", `The pull request is still open after ${seconds} s.`, `Follow it at ${url}`));
  return false;
}

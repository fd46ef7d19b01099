import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { warning } from "../../core/diagnostics/diagnostic";
import { entryPath } from "../../core/formats/id";
import type { Context } from "../../io/context";
import type { PullRequest } from "../../io/github/shapes";
import type { Delivery } from "../submit/deliver";
import { deliver, withTarget } from "../submit/deliver";
import { withdrawBranch } from "../submit/withdraw";
import type { Shard } from "./discover";
import { discover } from "./discover";
import type { IndexPlan } from "./plan";
import { indexProposal, listsPackage, planIndexing } from "./plan";

export interface IndexOptions {
  dryRun: boolean;
  shard: Shard;
}

export interface Indexing extends Pick<IndexPlan, "added" | "pinned" | "skipped"> {
  repositories: number;
  delivery?: Delivery;
  /** The bot's pull request, closed because nothing is left of it. */
  closed?: string;
}

function skipWarning({ id, version, reason }: IndexPlan["skipped"][number]): Diagnostic {
  const hint = `In the package's repository, \`vix-publish ${version} --dry-run\` tells everything.`;
  return warning("version-skipped", `${id}@${version} is not added. ${reason}`, hint, { file: entryPath(id) });
}

/** Adds versions from tags, as publishing each would. */
export function indexTags(context: Context, options: IndexOptions): Promise<Indexing> {
  const { shard, dryRun } = options;
  const branch = shard.total > 1 ? `index-tags-${shard.index}-of-${shard.total}` : "index-tags";
  return withTarget(context, options, async (pending) => {
    const target = await pending;
    const { repositories, discoveries, unknown } = await discover(context, target.registry, shard);
    const plan = planIndexing(target.registry, discoveries);
    const { changes, added, pinned, skipped } = plan;
    context.report.addAll([...plan.warnings, ...skipped.map(skipWarning)]);
    const result = { repositories, added, pinned, skipped };
    if (changes.length > 0) {
      const judged = { proposal: indexProposal(plan, branch), changes, findings: [] };
      return { ...result, delivery: await deliver(context, target, judged, options) };
    }
    if (!("source" in target) || dryRun) return result;
    // Not knowing is not the same as having nothing to add.
    const isStillNeeded = ({ body }: PullRequest): boolean => unknown.some((id) => listsPackage(body ?? "", id));
    return { ...result, closed: await withdrawBranch(context, target.source, branch, isStillNeeded) };
  });
}

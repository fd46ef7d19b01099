import type { Diagnostic } from "../../core/diagnostics/diagnostic";
import { warning } from "../../core/diagnostics/diagnostic";
import { withRegistryInHint } from "../../core/diagnostics/registry-flag";
import { entryPath, idOf } from "../../core/formats/id";
import { needsOf } from "../../core/rules/judge";
import type { Context } from "../../io/context";
import type { PullRequest } from "../../io/github/shapes";
import { nameToGive } from "../origin";
import type { Delivery } from "../submit/deliver";
import { deliver, withTarget } from "../submit/deliver";
import { withdrawBranch } from "../submit/withdraw";
import { UpstreamOpener } from "../upstreams";
import type { Discovery, Shard } from "./discover";
import { discover } from "./discover";
import type { IndexPlan } from "./plan";
import { planIndexing } from "./plan";
import { indexBranch, listedIn, pullText } from "./pull-text";

export interface IndexOptions {
  dryRun: boolean;
  shard: Shard;
}

export interface Indexing extends Pick<IndexPlan, "added" | "completed" | "pinned" | "skipped"> {
  repositories: number;
  delivery?: Delivery;
  /** The bot's pull request, closed because nothing is left of it. */
  closed?: string;
}

function skipWarning({ id, version, reason }: IndexPlan["skipped"][number]): Diagnostic {
  const hint = `To see every reason, run this in the package's repository: vix-publish ${version} --dry-run`;
  return warning("version-skipped", `${id}@${version} is not added. ${reason}`, hint, { file: entryPath(id) });
}

function dependencyIds(discovery: Discovery): string[] {
  return needsOf(discovery).map(({ id }) => id);
}

/** Adds versions from tags, as publishing each would. */
export function indexTags(context: Context, options: IndexOptions): Promise<Indexing> {
  const { shard, dryRun } = options;
  const branch = indexBranch(shard);
  return withTarget(context, options, async (pending) => {
    const target = await pending;
    const { repositories, discoveries, unknown } = await discover(context, target.registry, shard);
    const needing = target.registry.policy.upstream ? discoveries : [];
    const upstreams = await new UpstreamOpener(context).open(target.registry, needing.flatMap(dependencyIds));
    const plan = planIndexing(target.registry, upstreams, discoveries);
    const { changes, added, completed, pinned, skipped } = plan;
    const registry = nameToGive(context.settings.registry);
    context.report.addAll([...plan.warnings, ...skipped.map((one) => withRegistryInHint(registry, skipWarning(one)))]);
    const result = { repositories, added, completed, pinned, skipped };
    if (changes.length > 0) {
      const text = pullText(plan);
      const judged = {
        proposal: { ...text, edits: changes, branch, commitMessage: text.title },
        changes,
        findings: [],
      };
      return { ...result, delivery: await deliver(context, target, judged, options) };
    }
    if (!("source" in target) || dryRun) return result;
    // The pull request stays open if it lists a package that could not be checked this time.
    const unchecked = needing.filter((discovery) => upstreams.failureFor(dependencyIds(discovery)));
    const undecided = [...unknown, ...unchecked.map(({ document }) => idOf(document.value))];
    const isStillNeeded = ({ body }: PullRequest): boolean =>
      Object.values(listedIn(body ?? "", (id) => undecided.includes(id))).flat().length > 0;
    return { ...result, closed: await withdrawBranch(context, target.source, branch, isStillNeeded) };
  });
}

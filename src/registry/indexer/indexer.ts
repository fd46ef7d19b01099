import pMap from "p-map";
import { error, Failure, warning, withLevel } from "../../core/diagnostics/diagnostic";
import type { EntryDocument } from "../../core/entry/entry";
import { entryPath } from "../../core/formats/id";
import { parseRepoUrl } from "../../core/formats/repo-url";
import { tagOf, versionsOfTags } from "../../core/formats/version";
import { placeIn } from "../../core/json/json";
import { LIMITS } from "../../core/limits";
import { checkTags, type Refs } from "../../core/rules/tags";
import type { Context } from "../../io/context";
import { askRefs, fetchSnapshots, REPOSITORIES_AT_ONCE } from "../evidence/examine";
import type { Registry } from "../registry";
import { type Delivery, deliver, withTarget } from "../submit/deliver";
import { withdraw } from "../submit/pull-request";
import { type Discovery, type IndexPlan, indexProposal, planIndexing } from "./plan";

export interface IndexOptions {
  dryRun: boolean;
  shard: { index: number; total: number };
}

export interface Indexing extends Omit<IndexPlan, "changes"> {
  repositories: number;
  delivery?: Delivery;
  /** The bot's pull request, closed because nothing is left of it. */
  closed?: string;
}

/** By a hash of the repository, so that a package stays in its shard as the registry grows. */
function repositoriesIn(
  context: Context,
  registry: Registry,
  { index, total }: IndexOptions["shard"],
): EntryDocument[][] {
  const keyOf = ({ value }: EntryDocument): string => parseRepoUrl(value.repo.url)?.key ?? "";
  const entries = Iterator.from(registry.validEntries((diagnostic) => context.report.add(diagnostic)));
  const ours = entries.filter((entry) => !entry.value.movedTo && Bun.hash.crc32(keyOf(entry)) % total === index - 1);
  return [...Map.groupBy(ours, keyOf).values()];
}

async function discover(context: Context, document: EntryDocument, refs: Refs): Promise<Discovery[]> {
  const entry = document.value;
  context.report.addAll(checkTags(document, refs, []));
  const fresh = versionsOfTags(refs.tags.keys()).filter((version) => !entry.versions[version]);
  const commits = new Map(
    fresh.slice(-LIMITS.addedVersions).map((version) => [version, refs.tags.get(tagOf(version)) ?? ""]),
  );
  return fresh.length > 0 ? [{ entry, refs, snapshots: await fetchSnapshots(context, entry.repo.url, commits) }] : [];
}

async function survey(context: Context, registry: Registry, repositories: EntryDocument[][]): Promise<Discovery[]> {
  let unreachable = 0;
  const surveyOne = async (documents: EntryDocument[]): Promise<Discovery[]> => {
    const [first] = documents as [EntryDocument];
    const refs = await askRefs(context, first.value.repo.url, registry);
    if (!(refs instanceof Failure))
      return (await Promise.all(documents.map((one) => discover(context, one, refs)))).flat();
    if (!refs.has("repo-not-public")) unreachable++;
    context.report.addAll(
      withLevel("warning", refs.diagnostics).map((fault) => ({ ...fault, ...placeIn(first, "repo", "url") })),
    );
    return [];
  };
  const discoveries = await pMap(repositories, surveyOne, { concurrency: REPOSITORIES_AT_ONCE });
  if (unreachable > 0 && unreachable === repositories.length) {
    throw new Failure([
      error("network", "No repository could be reached.", "Check the network, and run the same command again."),
    ]);
  }
  return discoveries.flat();
}

/** Adds versions from tags. It only ever adds rows to `versions`. */
export function indexTags(context: Context, options: IndexOptions): Promise<Indexing> {
  const { shard, dryRun } = options;
  const branch = shard.total > 1 ? `index-tags-${shard.index}-of-${shard.total}` : "index-tags";
  return withTarget(context, options, async (pending) => {
    const target = await pending;
    const repositories = repositoriesIn(context, target.registry, shard);
    const plan = planIndexing(target.registry, await survey(context, target.registry, repositories));
    const { changes, added, skipped } = plan;
    for (const { id, version, reason } of skipped) {
      const hint = `In the package's repository, \`vix-publish ${version} --dry-run\` tells everything.`;
      context.report.add(
        warning("version-skipped", `${id}@${version} is not added. ${reason}`, hint, { file: entryPath(id) }),
      );
    }
    const result = { repositories: repositories.length, added, skipped };
    if (added.length > 0) {
      return {
        ...result,
        delivery: await deliver(
          context,
          target,
          { proposal: indexProposal(plan, branch), changes, findings: [] },
          options,
        ),
      };
    }
    return {
      ...result,
      closed: "source" in target && !dryRun ? await withdraw(context, target.source, branch) : undefined,
    };
  });
}

// Asks every repository of a shard for tags that its entry lacks.

import { Failure, fail, warning, withLevel } from "../../core/diagnostics/diagnostic";
import type { Entry, EntryDocument } from "../../core/entry/entry";
import { idOf } from "../../core/formats/id";
import { parseRepoUrl } from "../../core/formats/repo-url";
import { isPrerelease, sortVersions, versionsOfTags } from "../../core/formats/version";
import { placeIn } from "../../core/json/json";
import { LIMITS } from "../../core/limits";
import { checkEntryTags } from "../../core/rules/entry-tags";
import type { Evidence, Refs } from "../../core/rules/evidence";
import { count, listSome } from "../../core/text/text";
import type { Context } from "../../io/context";
import { isPastDeadline, withDeadline, withTimeLimit } from "../../io/context";
import { advance, startTask } from "../../io/progress";
import { millisecondsOf, type TimeShare } from "../../io/time-share";
import { askRefs, holdsHistory, identify, REPOSITORIES_AT_ONCE } from "../evidence/repository";
import { fetchSnapshots } from "../evidence/snapshots";
import type { Registry } from "../registry";
import { mapInTurns, ownerKey } from "../turns";
import { findIncomplete, NONE_INCOMPLETE } from "./incomplete";
import { asPackageFailure } from "./package-failure";

export interface Shard {
  index: number;
  total: number;
}

/** An entry that may gain versions, ids, or the rest of some rows. */
export interface Discovery {
  document: EntryDocument;
  evidence: Evidence;
  /** The published versions that are worth completing. */
  incomplete: string[];
}

export interface DiscoveryResult {
  repositories: number;
  discoveries: Discovery[];
  /** The packages of which something could not be learnt this time. */
  unknown: string[];
}

const PER_REPOSITORY: TimeShare = { timeouts: 10, leastSeconds: 20 };
/** By default 15 of the 25 minutes that index.yml gives a run, which leaves time to propose what was found. */
const PER_RUN: TimeShare = { timeouts: 30, leastSeconds: 20 };

/** By a hash of the repository, so that a package stays in its shard as the registry grows. */
function repositoriesIn(context: Context, registry: Registry, { index, total }: Shard): EntryDocument[][] {
  const keyOf = ({ value }: EntryDocument): string => parseRepoUrl(value.repo.url)?.key ?? "";
  const entries = Iterator.from(registry.validEntries((diagnostic) => context.report.add(diagnostic)));
  const ours = entries.filter((entry) => !entry.value.movedTo && Bun.hash.crc32(keyOf(entry)) % total === index - 1);
  return [...Map.groupBy(ours, keyOf).values()];
}

export function lacksIds({ repo }: Entry, { policy }: Registry): boolean {
  return (
    Boolean(policy.pinIds && parseRepoUrl(repo.url)?.slug) && (repo.id === undefined || repo.ownerId === undefined)
  );
}

class TagScanner {
  readonly unknown: string[] = [];
  unreachable = 0;
  /** The packages whose repositories were not asked before the deadline. */
  readonly notAsked: string[] = [];
  /** Each costs a request to the API, and a pull request holds only so many. */
  private idsLeft: number = LIMITS.changedFiles;

  constructor(
    private readonly context: Context,
    private readonly registry: Registry,
  ) {}

  async scan(documents: EntryDocument[], owner: string): Promise<Discovery[]> {
    const [first] = documents as [EntryDocument];
    if (isPastDeadline(this.context)) {
      this.notAsked.push(...documents.map(({ value }) => idOf(value)));
      return [];
    }
    const context = withTimeLimit({ ...this.context, owner }, millisecondsOf(this.context, PER_REPOSITORY));
    const refs = await askRefs(context, first.value.repo.url, this.registry);
    if (!(refs instanceof Failure))
      return (await Promise.all(documents.map((one) => this.readOrReport(context, one, refs)))).flat();
    if (!refs.has("repo-not-public")) this.unreachable++;
    this.couldNotLearn(first, refs);
    return [];
  }

  private couldNotLearn(document: EntryDocument, { diagnostics }: Failure): void {
    const place = placeIn(document, "repo", "url");
    this.unknown.push(idOf(document.value));
    this.context.report.addAll(withLevel("warning", diagnostics).map((fault) => ({ ...fault, ...place })));
  }

  /** As many as one run reads. Releases go first, so that a flood of nightly tags cannot hide one. */
  private versionsToRead(entry: Entry, versions: string[]): string[] {
    const ranked = versions.toSorted((a, b) => Number(isPrerelease(b)) - Number(isPrerelease(a)));
    const left = ranked.slice(0, -LIMITS.addedVersions);
    const message = `${idOf(entry)} has more than ${LIMITS.addedVersions} new tags. Not read this time: ${listSome(left)}.`;
    if (left.length > 0)
      this.context.report.add(warning("version-skipped", message, "Run again, or publish them one by one."));
    return sortVersions(ranked.slice(-LIMITS.addedVersions));
  }

  private async readOrReport(context: Context, document: EntryDocument, refs: Refs): Promise<Discovery[]> {
    const found = await this.read(context, document, refs).catch(asPackageFailure);
    if (!(found instanceof Failure)) return found;
    this.couldNotLearn(document, found);
    return [];
  }

  private async read(context: Context, document: EntryDocument, refs: Refs): Promise<Discovery[]> {
    const entry = document.value;
    context.report.addAll(checkEntryTags(document, refs, []));
    const isNew = (version: string): boolean => !entry.versions[version] && !document.badRows.has(version);
    const versions = this.versionsToRead(entry, versionsOfTags(refs.tags.keys()).filter(isNew));
    const needsIds = lacksIds(entry, this.registry) && this.idsLeft-- > 0;
    const isPinned = entry.repo.id !== undefined || entry.repo.ownerId !== undefined;
    const askOwnership = (): Promise<[Evidence["identity"], boolean | Failure]> =>
      Promise.all([
        needsIds || isPinned ? identify(context, entry.repo.url) : undefined,
        holdsHistory(context, document, refs),
      ]);
    // The tags may use up the time, and those that were read are of no use without the ownership.
    const [ownership, found, snapshots] = await Promise.all([
      versions.length > 0 ? askOwnership() : undefined,
      findIncomplete(context, document, refs),
      fetchSnapshots(context, { entry, refs, versions, withApi: true }),
    ]);
    if (found instanceof Failure) this.couldNotLearn(document, found);
    const { versions: incomplete, tags: publishedTags } = found instanceof Failure ? NONE_INCOMPLETE : found;
    if (versions.length === 0 && !needsIds && incomplete.length === 0) return [];
    const [identity, history] = ownership ?? (await askOwnership());
    for (const answer of [identity, history]) if (answer instanceof Failure) this.couldNotLearn(document, answer);
    if ([...snapshots.values()].some((snapshot) => snapshot instanceof Failure)) this.unknown.push(idOf(entry));
    const evidence = { refs, identity, holdsHistory: history, snapshots, publishedTags, time: Date.now() };
    return [{ document, evidence, incomplete }];
  }
}

export async function discover(context: Context, registry: Registry, shard: Shard): Promise<DiscoveryResult> {
  const repositories = repositoriesIn(context, registry, shard);
  const budget = millisecondsOf(context, PER_RUN);
  const scanner = new TagScanner(withDeadline(context, budget), registry);
  const keyOf = ([first]: EntryDocument[]): string => (first ? ownerKey(first.value) : "");
  const turns = { keyOf, concurrency: REPOSITORIES_AT_ONCE };
  using task = startTask(context.log, "Reading the tags of repositories", { total: repositories.length });
  const found = await mapInTurns(repositories, turns, (documents, owner) =>
    scanner.scan(documents, owner).finally(() => advance(task)),
  );
  if (scanner.notAsked.length > 0) {
    const message = `The run's ${Math.round(budget / 1000)} s were over before it reached ${count(scanner.notAsked.length, "package")}: ${listSome(scanner.notAsked)}.`;
    context.report.add(warning("time-limit", message, "Split the work with --shard, or raise VIX_TIMEOUT."));
  }
  if (scanner.unreachable > 0 && scanner.unreachable === repositories.length)
    fail("network", "No repository could be reached.", "Check the network, and run the same command again.");
  return {
    repositories: repositories.length,
    discoveries: found.flat(),
    unknown: [...scanner.unknown, ...scanner.notAsked],
  };
}

import { tally } from "../api/bump";
import { attempt, type Diagnostic, Failure, fail, warning } from "../core/diagnostics/diagnostic";
import { entryOfRepo } from "../core/entry/catalog";
import { idOf } from "../core/formats/id";
import { parseRepoUrl, sameRepo, urlFault } from "../core/formats/repo-url";
import { tagOf } from "../core/formats/version";
import { immutableVersion, judgeChanges } from "../core/rules/judge";
import { checkRelease, type Release, readRelease } from "../core/rules/release";
import { count } from "../core/text/text";
import type { Context } from "../io/context";
import { type Delivery, type DeliveryOptions, deliver, type Target, withTarget } from "../registry/submit/deliver";
import { checkApi } from "./api-check";
import { checkBuild } from "./build-check";
import { findPreviousEntry } from "./lineage";
import { planPublication } from "./plan";
import { readTag, type Tagged } from "./read-tag";

export interface PublishOptions extends DeliveryOptions {
  version?: string;
  notes?: string;
}

export interface Publication {
  id: string;
  version: string;
  commit: string;
  /** Both absent when the version was there already. */
  release?: Release;
  delivery?: Delivery;
}

/** A finding of the gate, as the package's author needs it. */
function forAuthor(finding: Diagnostic, spec: string): Diagnostic {
  // The gate leaves this to a maintainer. Publishing stops at it, as it is nearly always a mistake.
  const level = finding.code === "namespace-owned" ? "error" : finding.level;
  // The release's files are at hand here, and go by their own names.
  const file = finding.file?.startsWith(spec) ? finding.file.slice(spec.length + 1) || undefined : finding.file;
  return { ...finding, level, file };
}

async function publishTo(
  context: Context,
  target: Target,
  tagged: Tagged,
  options: PublishOptions,
): Promise<Publication> {
  const { report, log } = context;
  const { registry } = target;
  const { version, snapshot, refs } = tagged;
  const { commit } = snapshot;
  const fault = urlFault(tagged.url, registry.urlPolicy);
  if (fault)
    fail(
      "repo-url-invalid",
      `origin, ${tagged.url}, ${fault}.`,
      "git remote set-url origin https://github.com/OWNER/REPO",
    );

  const release = attempt(() => readRelease(snapshot, version));
  const checkManifest = (repoUrl = tagged.url): void =>
    report.addAll(checkRelease(snapshot, { version, repoUrl }, registry));
  const tagIsSound = !(refs instanceof Failure) && refs.tags.get(tagOf(version)) === commit;
  if (release instanceof Failure || refs instanceof Failure || !tagIsSound) {
    // Many versions were indexed from their tags alone, with manifests that would not pass today.
    const listed = entryOfRepo(registry, tagged.url);
    if (tagIsSound && listed?.versions[version]?.commit === commit) return { id: idOf(listed), version, commit };
    checkManifest();
    throw new Failure([]);
  }

  const { id, manifest } = release;
  // Origin may be an old address that redirects, or differ in case; the manifest's spelling is the author's own.
  const stated = parseRepoUrl(manifest.repository);
  const isCurrent = [tagged.url, refs.redirectedTo].some((known) => known && sameRepo(known, manifest.repository));
  const url = stated?.kind === "github" && isCurrent ? stated.url : tagged.url;
  const previous = await findPreviousEntry(context, registry, { id, url, refs }).catch((thrown: unknown) => {
    checkManifest(url);
    throw thrown;
  });
  const published = previous?.versions[version];
  if (published && published.commit !== commit)
    throw new Failure([immutableVersion(id, version, published.commit, commit)]);
  if (published) {
    const spec = `${idOf(previous)}@${version}`;
    if (published.yanked)
      report.add(warning("version-yanked", `${spec} is yanked.`, `vix-publish yank ${spec} --undo`));
    return { id: idOf(previous), version, commit };
  }

  const repo = { url, defaultBranch: refs.defaultBranch };
  const api = await checkApi(context, tagged, release, previous);
  const proposal = planPublication(registry, { release, repo, previous, api, notes: options.notes });
  const evidence = {
    refs: url === tagged.url ? refs : { ...refs, redirectedTo: undefined },
    snapshots: new Map([[version, snapshot]]),
  };
  const changes = proposal.edits.map((edit, index) => (index === 0 ? { ...edit, evidence } : edit));
  const findings = [
    ...judgeChanges(changes, registry),
    ...(await checkBuild(context, registry, release, tagged.contents)),
  ].map((finding) => forAuthor(finding, `${id}@${version}`));
  if (!findings.some(({ level }) => level === "error")) {
    const contents = `${count(release.headers.length, "header")}, ${count(release.dependencies.length, "dependency", "dependencies")}`;
    log.done(`vix.json is valid: ${id}, ${manifest.type}, ${manifest.license}, ${contents}`);
    log.done(previous ? `${version} is new to the registry` : `${id} is a new package`);
    if (api && !api.broken) log.done(`The API since ${api.from}: ${tally(api.changes)}`);
  }
  return {
    id,
    version,
    commit,
    release,
    delivery: await deliver(context, target, { proposal, changes, findings }, options),
  };
}

export function publish(context: Context, options: PublishOptions): Promise<Publication> {
  return withTarget(context, options, async (target) => {
    const tagged = await readTag(context, options.version);
    return publishTo(context, await target, tagged, options);
  });
}

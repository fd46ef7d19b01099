// Reads a package at its latest release, as data, into the parts of its page.

import { join } from "node:path";
import { asFailure, type Diagnostic, Failure, warning } from "../../core/diagnostics/diagnostic";
import { otherDependenciesOf } from "../../core/entry/facts";
import { readDependencies } from "../../core/formats/dependencies";
import { MANIFEST_FILE, readBuildManifest } from "../../core/formats/manifest";
import { parseRepoUrl } from "../../core/formats/repo-url";
import type { Snapshot } from "../../core/package/snapshot";
import { readSources, releaseHeaders, type Sources } from "../../cpp/api/parse/read";
import { filesToProfile } from "../../cpp/usage/profile";
import type { Context } from "../../io/context";
import { isCommitGone } from "../../io/git/failures";
import { fetchCommits, readFiles, resolveCommit, withFetched } from "../../io/git/objects";
import { type Facts, PARTS, type Releases } from "../model";
import type { PackageContent } from "./cache";
import { type ReadFiles, readReadme } from "./read-readme";
import { siteReader } from "./reader";

export function leftOut(id: string, what: string, why: Failure): Diagnostic {
  const hint = isCommitGone(why)
    ? "The repository no longer has the published commit. Its author has to publish a new version."
    : (why.diagnostics[0]?.hint ?? "Build the site again.");
  return warning("source-unread", `The page of ${id} has no ${what}. ${why.message}`, hint);
}

class PackageReader {
  private readonly warnings: Diagnostic[] = [];
  private readonly files: PackageContent["files"] = new Map();
  private readonly read: ReadFiles = (files) => readFiles(this.context, this.repository, files);

  constructor(
    private readonly context: Context,
    private readonly repository: string,
    private readonly releases: Releases,
  ) {}

  /** A faulty or too large part is left out with a warning. A failure that may pass is thrown, so it is not cached. */
  private async part<T>(what: string, make: () => Promise<T> | T): Promise<T | undefined> {
    const made = await Promise.try(make).catch(asFailure);
    if (!(made instanceof Failure)) return made;
    if (made.has("time-limit", "internal", "network", "rate-limited")) throw made;
    this.warnings.push(leftOut(this.releases.id, what, made));
    return undefined;
  }

  private async buildFacts(snapshot: Snapshot): Promise<Omit<Facts, "symbols">> {
    const { manifest: bytes, files } = snapshot;
    const manifest = bytes && (await this.part("facts from vix.json", () => readBuildManifest(bytes, MANIFEST_FILE)));
    const declared = manifest && (await this.part("dependencies from vix.json", () => readDependencies(manifest)));
    const contents = await this.read(filesToProfile(files));
    const input = { id: this.releases.id, manifest };
    const facts = await this.part("build facts", () =>
      siteReader.run(this.context, "its CMake and sources", "buildFacts", input, files, contents),
    );
    return {
      dependencies: declared?.map(({ id, range }) => ({ id, range })),
      others: manifest && otherDependenciesOf(manifest.value),
      ...facts,
    };
  }

  private async changes(now: Sources, previous: Releases["latest"]): Promise<string | undefined> {
    const { context, repository, releases } = this;
    if (!(await resolveCommit(context, repository, previous.commit)))
      await fetchCommits(context, join(repository, ".git"), releases.url, [previous.commit]);
    const old = await readSources(context, repository, previous.commit);
    return siteReader.run(context, "the headers of both", "renderChanges", releaseHeaders(old), releaseHeaders(now));
  }

  async readAll(): Promise<PackageContent> {
    const { id, url, latest, previous } = this.releases;
    const origin = { slug: parseRepoUrl(url)?.slug, commit: latest.commit };
    const sources = await readSources(this.context, this.repository, latest.commit);
    const { snapshot } = sources;

    const readme = await this.part("README", () => readReadme(this.context, snapshot.files, origin, this.read));
    if (readme) {
      this.files.set(PARTS.readme, readme.markup);
      for (const [name, image] of readme.images) this.files.set(name, image);
    }

    const release = { package: id, ...latest };
    const reference = await this.part("API", () =>
      siteReader.run(this.context, "its headers", "renderReference", releaseHeaders(sources), release, origin),
    );
    if (reference?.markup) this.files.set(PARTS.api, reference.markup);

    const changes =
      previous &&
      reference &&
      (await this.part(`changes since ${previous.version}`, () => this.changes(sources, previous)));
    if (changes) this.files.set(PARTS.changes, changes);

    const facts = { ...(await this.buildFacts(snapshot)), symbols: reference?.symbols ?? "" };
    return { facts, warnings: this.warnings, files: this.files };
  }
}

/** Throws where another try could go better. A repository that is past a limit gives a warning, which is cached. */
export async function readPackage(context: Context, releases: Releases): Promise<PackageContent> {
  const { id, url, latest, previous } = releases;
  siteReader.prepare();
  const readWith = (commits: string[]): Promise<PackageContent | Failure> =>
    withFetched(context, url, commits, (repository) =>
      new PackageReader(context, repository, releases).readAll(),
    ).catch(asFailure);
  let content = await readWith([...new Set([latest.commit, previous?.commit ?? latest.commit])]);
  // The earlier commit may be gone.
  if (previous && content instanceof Failure && content.has("git-failed")) content = await readWith([latest.commit]);
  if (!(content instanceof Failure)) return content;
  if (!content.has("limit-exceeded")) throw content;
  return { warnings: [leftOut(id, "README or API", content)], files: new Map() };
}

// Reads a package at its latest release, as data, into the parts of its page.

import { join } from "node:path";
import { compareReleases } from "../../api/compare/releases";
import { exclusionsOf, withExclusions } from "../../api/parse/exclusions";
import { readSources, type Sources } from "../../api/parse/read";
import { describeApi, parseSurface, type Surface } from "../../api/parse/surface";
import { asFailure, attempt, type Diagnostic, Failure, warning } from "../../core/diagnostics/diagnostic";
import { type ApiDocument, outermostFirst } from "../../core/formats/api-document";
import { readDependencies } from "../../core/formats/dependencies";
import { MANIFEST_FILE, readBuildManifest } from "../../core/formats/manifest";
import { parseRepoUrl } from "../../core/formats/repo-url";
import { LIMITS } from "../../core/limits";
import { filesToProfile, profilePackage } from "../../core/package/profile";
import type { Snapshot } from "../../core/package/snapshot";
import { SourceTree } from "../../core/package/source-tree";
import { type Context, timeFor } from "../../io/context";
import { fetchCommits, readFiles, resolveCommit, withFetched } from "../../io/git/objects";
import { type Html, html } from "../html";
import { type Facts, PARTS, type Releases } from "../model";
import { apiChanges } from "../pages/api-changes";
import { apiReference } from "../pages/api-reference";
import { fileAddress } from "../readme/addresses";
import type { Reading } from "./cache";
import { type ReadFiles, readReadme } from "./read-readme";

export function leftOut(id: string, what: string, why: Failure): Diagnostic {
  const isGone = why.has("git-failed") && why.message.includes("not our ref");
  const hint = isGone
    ? "The repository no longer has the published commit. Its author has to publish a new version."
    : (why.diagnostics[0]?.hint ?? "Build the site again.");
  return warning("source-unread", `The page of ${id} has no ${what}. ${why.message}`, hint);
}

function searchableNames({ headers }: ApiDocument): string[] {
  const names = headers
    .flatMap(({ symbols }) => symbols)
    .filter(({ kind, qualifiedName }) => kind !== "namespace" && /^[\w:]{1,200}$/.test(qualifiedName))
    .map(({ qualifiedName }) => qualifiedName);
  return [...new Set(names)].sort(outermostFirst).slice(0, LIMITS.searchableSymbols);
}

class PackageReader {
  private readonly warnings: Diagnostic[] = [];
  private readonly files: Reading["files"] = new Map();
  private readonly read: ReadFiles = (files) => readFiles(this.context, this.repository, files);

  constructor(
    private readonly context: Context,
    private readonly repository: string,
    private readonly releases: Releases,
  ) {}

  /** A part that is faulty or too large costs that part. Running out of time costs all, so that it is not cached. */
  private async part<T>(what: string, make: () => Promise<T> | T): Promise<T | undefined> {
    const made = await Promise.try(make).catch(asFailure);
    if (!(made instanceof Failure)) return made;
    if (made.has("time-limit", "network", "rate-limited")) throw made;
    this.warnings.push(leftOut(this.releases.id, what, made));
    return undefined;
  }

  private parse({ headers }: Sources): Promise<Surface> {
    return parseSurface(headers, () => timeFor(this.context));
  }

  private async buildFacts(snapshot: Snapshot): Promise<Omit<Facts, "symbols">> {
    const { manifest: bytes, files } = snapshot;
    const manifest = bytes && (await this.part("facts from vix.json", () => readBuildManifest(bytes, MANIFEST_FILE)));
    const declared = manifest && (await this.part("dependencies from vix.json", () => readDependencies(manifest)));
    const contents = await this.read(filesToProfile(files));
    const tree = new SourceTree(files, (path) => contents.get(path));
    const profile = attempt(() => profilePackage({ id: this.releases.id, manifest, tree }));
    const dependencies = declared?.map(({ id, range }) => ({ id, range }));
    if (profile instanceof Failure) return { dependencies };
    const type = profile.isCompiled || profile.type === "executable" ? profile.type : "header-only";
    return { dependencies, type, standard: profile.usage.standard };
  }

  private async changes(now: Snapshot, surface: Surface, previous: Releases["latest"]): Promise<Html | undefined> {
    const { context, repository, releases } = this;
    if (!(await resolveCommit(context, repository, previous.commit)))
      await fetchCommits(context, join(repository, ".git"), releases.url, [previous.commit]);
    const old = await readSources(context, repository, previous.commit);
    const { before, after, changes, unknown } = compareReleases(
      { snapshot: old.snapshot, surface: await this.parse(old) },
      { snapshot: now, surface },
    );
    return before.length + after.length > 0 ? apiChanges(changes, unknown.length === 0) : undefined;
  }

  async readAll(): Promise<Reading> {
    const { id, url, latest, previous } = this.releases;
    const origin = { slug: parseRepoUrl(url)?.slug, commit: latest.commit };
    const sources = await readSources(this.context, this.repository, latest.commit);
    const { snapshot } = sources;

    const readme = await this.part("README", () => readReadme(snapshot.files, origin, this.read));
    if (readme) {
      this.files.set(PARTS.readme, readme.content.markup);
      for (const [name, image] of readme.images) this.files.set(name, image);
    }

    const surface = await this.parse(sources);
    const shown = withExclusions(surface, exclusionsOf(snapshot));
    const { document } = describeApi(shown, { package: id, ...latest }, LIMITS.pageApiBytes);
    const reference = html`${apiReference(document, (path) => fileAddress(origin, path))}`.markup;
    if (reference) this.files.set(PARTS.api, reference);

    const changes =
      previous &&
      (await this.part(`changes since ${previous.version}`, () => this.changes(snapshot, surface, previous)));
    if (changes) this.files.set(PARTS.changes, changes.markup);

    const facts = { ...(await this.buildFacts(snapshot)), symbols: searchableNames(document).join(" ") };
    return { facts, warnings: this.warnings, files: this.files };
  }
}

/** Fails where another try could go better. */
export async function readPackage(context: Context, releases: Releases): Promise<Reading> {
  const { id, url, latest, previous } = releases;
  const readWith = (commits: string[]): Promise<Reading | Failure> =>
    withFetched(context, url, commits, (repository) =>
      new PackageReader(context, repository, releases).readAll(),
    ).catch(asFailure);
  let reading = await readWith([...new Set([latest.commit, previous?.commit ?? latest.commit])]);
  // The earlier commit may be gone.
  if (previous && reading instanceof Failure && reading.has("git-failed")) reading = await readWith([latest.commit]);
  if (!(reading instanceof Failure)) return reading;
  if (!reading.has("limit-exceeded")) throw reading;
  return { warnings: [leftOut(id, "README or API", reading)], files: new Map() };
}

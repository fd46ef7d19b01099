import { existsSync } from "node:fs";
import { join } from "node:path";
import pLimit from "p-limit";
import type { GitDependency } from "../../core/app/declarations";
import { readGitLibraries } from "../../core/app/git-libraries";
import { asFailure, attempt, type Diagnostic, Failure, warning } from "../../core/diagnostics/diagnostic";
import { followMoves } from "../../core/entry/catalog";
import { readDependencies } from "../../core/formats/dependencies";
import { isGitRow, type LockRow, repoOf, trustedHash } from "../../core/formats/lock";
import { type BuildManifest, MANIFEST_FILE, readBuildManifest } from "../../core/formats/manifest";
import { parseRepoUrl, sameRepo } from "../../core/formats/repo-url";
import type { JsonDocument } from "../../core/json/json";
import { LIMITS } from "../../core/limits";
import { isRegularFile } from "../../core/package/file-modes";
import type { Context } from "../../io/context";
import { withSettings } from "../../io/context";
import { readIfPresent } from "../../io/files/files";
import { asPartOf, startTask } from "../../io/progress";
import type { LazyIndex } from "../../registry/local/open";
import type { Want } from "../graph";
import { giveUp } from "../graph";
import { projectReader } from "./reading/reader";
import { ensureStored, type Stored, storeFolder } from "./store";

export interface Package extends Stored {
  manifest?: JsonDocument<BuildManifest>;
  dependencies: Want[];
  /** Those that its vix.json exports. */
  gitLibraries: GitDependency[];
  /** Where it came from, if that is not the address in its row. */
  movedRepo?: string;
  /** Reported only if the package ends up installed. */
  warnings: Diagnostic[];
}

const FETCHES_AT_ONCE = 8;

/** Half of the real registry's versions have no manifest, so a missing or broken one stops nothing. */
function describePackage(row: LockRow, stored: Stored): Package {
  if (isGitRow(row)) return { ...stored, dependencies: [], gitLibraries: [], warnings: [] };
  const name = `${row.id}@${row.version}`;
  const hasManifest = stored.files.some(({ path, mode }) => path === MANIFEST_FILE && isRegularFile(mode));
  const read = attempt(() => {
    const bytes = hasManifest && readIfPresent(join(stored.folder, MANIFEST_FILE));
    const document = bytes && readBuildManifest(bytes, `${name}/${MANIFEST_FILE}`);
    return (
      document && {
        manifest: document,
        dependencies: readDependencies(document).map(({ id, range }) => ({ id, range })),
      }
    );
  });
  if (read && !(read instanceof Failure)) {
    const { libraries, faults } = readGitLibraries(read.manifest);
    const hint =
      "Only the package's authors can end this warning. Until then, add the library to your project by its URL.";
    const warnings = faults.map((fault) => ({
      ...fault,
      ...warning(fault.code, `A git library of ${name} is left out. ${fault.message}`, hint),
    }));
    return { ...stored, ...read, gitLibraries: libraries, warnings };
  }
  const [fault] = read ? read.diagnostics : [];
  const message = `${name} has no ${fault ? "usable " : ""}${MANIFEST_FILE}, and counts as having no dependencies. ${fault?.message ?? ""}`;
  const unusual = warning("package-unusual", message.trim(), "If it needs other packages, add them to your project.");
  return { ...stored, dependencies: [], gitLibraries: [], warnings: [{ ...fault, ...unusual }] };
}

function keyOf(row: LockRow): string {
  // A git row's folder in the store follows from its address.
  return `${row.id} ${row.commit} ${trustedHash(row)} ${isGitRow(row) ? repoOf(row) : ""}`;
}

/** Packages by commit, each fetched and verified once in a run, several at a time. */
export class Packages implements AsyncDisposable {
  private readonly loading = new Map<string, Promise<Package>>();
  private readonly limit = pLimit(FETCHES_AT_ONCE);
  private readonly unwanted = new AbortController();
  private readonly context: Context;
  private readonly fetching: ReturnType<typeof startTask>;
  private guesses = 0;

  /** With an index, a package whose locked address is gone is looked for at the registry's. */
  constructor(
    context: Context,
    private readonly index?: LazyIndex,
  ) {
    this.context = { ...context, signal: this.unwanted.signal };
    this.fetching = startTask(context.log, "Fetching packages", { total: 0 });
  }

  load(row: LockRow): Promise<Package> {
    const key = keyOf(row);
    const loading =
      this.loading.get(key) ??
      asPartOf(
        this.fetching,
        this.limit(() => this.start(row)),
      );
    this.loading.set(key, loading);
    return loading;
  }

  /** Takes a commit that is not published from `address`, into a store under `home` that nobody else uses. */
  loadAside(row: LockRow, address: string, home: string): Promise<Package> {
    const stored = ensureStored(withSettings(this.context, { home }), { ...row, repo: address });
    const loading = stored.then((found) => describePackage(row, found));
    this.loading.set(keyOf(row), loading);
    return loading;
  }

  isStored(row: LockRow): boolean {
    return existsSync(storeFolder(this.context, row));
  }

  /** Whether it can be had without a network that `--offline` forbids. */
  isAvailable(row: LockRow): boolean {
    return !this.context.settings.offline || this.isStored(row) || parseRepoUrl(repoOf(row))?.kind === "local";
  }

  /** Starts on rows that will be wanted. A failure is reported to whoever loads the row later. */
  prefetch(rows: Iterable<LockRow>): void {
    for (const row of rows) this.load(row).catch(() => {});
  }

  /** Starts on a row that may be wanted, outside the queue, so that a wrong guess holds up nothing. Says whether it did. */
  guess(row: LockRow): boolean {
    if (this.loading.has(keyOf(row)) || this.isStored(row) || this.guesses >= LIMITS.guessedFetches) return false;
    this.guesses++;
    const loading = asPartOf(this.fetching, this.start(row));
    loading.catch(() => {});
    this.loading.set(keyOf(row), loading);
    return true;
  }

  private async start(row: LockRow): Promise<Package> {
    if (this.unwanted.signal.aborted) throw new Failure([]);
    if (this.loading.size > LIMITS.resolverManifests) giveUp(`${LIMITS.resolverManifests} downloads`);
    // A commit that is new here has not been read either.
    if (!this.isStored(row)) projectReader.prepare();
    const stored = await ensureStored(this.context, row).catch(asFailure);
    if (!(stored instanceof Failure)) return describePackage(row, stored);
    const repo = stored.has("repo-not-public", "git-failed") && (await this.newAddress(row));
    if (!repo) throw stored;
    this.context.log.info(`${row.id} is not at ${repoOf(row)} any more; taking the same commit from ${repo}`);
    return { ...describePackage(row, await ensureStored(this.context, { ...row, repo })), movedRepo: repo };
  }

  private async newAddress(row: LockRow): Promise<string | undefined> {
    const registry = isGitRow(row) ? undefined : await this.index?.fresh([row.id]);
    const url = registry?.knows(row.id) ? followMoves(registry, row.id)?.repo.url : undefined;
    return url && !sameRepo(url, repoOf(row)) ? url : undefined;
  }

  /** Cancels the downloads that turned out not to be needed, and waits for them to clean up. */
  async [Symbol.asyncDispose](): Promise<void> {
    this.fetching[Symbol.dispose]();
    this.unwanted.abort();
    await Promise.allSettled(this.loading.values());
  }
}

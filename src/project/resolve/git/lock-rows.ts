import { APP_FILE, type GitDependency } from "../../../core/app/declarations";
import { sameLibrary } from "../../../core/app/git-libraries";
import {
  asFailure,
  attempt,
  type Diagnostic,
  describePlace,
  Failure,
  fail,
  warning,
} from "../../../core/diagnostics/diagnostic";
import { shortCommit } from "../../../core/formats/commit";
import { LOCK_FILE, type LockRow, repoOf, shownVersion } from "../../../core/formats/lock";
import { MANIFEST_FILE } from "../../../core/formats/manifest";
import { withoutCredentials } from "../../../core/formats/repo-url";
import { sameJson, sortKeys } from "../../../core/json/json";
import { closest, quote, shellWord } from "../../../core/text/text";
import type { GitUsage } from "../../../cpp/usage/git-dependency";
import type { Context } from "../../../io/context";
import { resolveCommit } from "../../../io/git/objects";
import { listRefsWithGit, type RemoteRefs } from "../../../io/git/remote-refs";
import { declaringFiles, isTransitiveGitRow, type Project } from "../../manifests/project";
import type { Packages } from "../../store/packages";
import { usageOf } from "../../store/reading/reader";
import { fetchAddress } from "../../store/store";
import { highestTag, latestTag } from "./highest-tag";

// The rows of the lock for a project's git dependencies, as the vix CLI writes them.

/** The tag for a declaration that selects nothing. From a locked row it only goes forward, along tags or along HEAD. */
function defaultTag(dependency: GitDependency, refs: RemoteRefs, locked: LockRow | undefined): string | undefined {
  if (locked?.tag) return latestTag(refs, locked.tag, dependency.url);
  const highest = highestTag(refs, dependency);
  const mayBeBehind = locked?.selector === "default" && refs.tags.get(highest ?? "") !== refs.head;
  return mayBeBehind ? undefined : highest;
}

function selectCommit(
  context: Context,
  dependency: GitDependency,
  refs: RemoteRefs,
  locked?: LockRow,
): { commit: string; tag: string } {
  const { selector, selected, place } = dependency;
  const url = withoutCredentials(dependency.url);
  const tag = selector === "tag" ? selected : (selector === "default" && defaultTag(dependency, refs, locked)) || "";
  const named = selector === "branch" ? refs.branches : refs.tags;
  const commit = selected || tag ? named.get(selected || tag) : refs.head;
  if (commit) return { commit, tag };
  // The locked tag is gone, and none is known to be later.
  if (locked && selector === "default" && tag) return { commit: locked.commit, tag };
  const guess = closest(selected, named.keys());
  const message = selected ? `${url} has no ${selector} ${quote(selected)}.` : `${url} has no commit.`;
  const list = `To see what it has: git ls-remote ${shellWord(fetchAddress(context, url))}`;
  return fail("tag-missing", message, guess ? `Did you mean ${guess}?` : list, place);
}

function usageFields({ headerOnly, includes, targets }: GitUsage): Partial<LockRow> {
  return { header_only: headerOnly, includes, targets };
}

/** Whether a row still matches the declaration. One that selects nothing takes whatever is locked. */
export function matchesDeclaration(row: LockRow, { url, subdirectory, selector, selected }: GitDependency): boolean {
  if (repoOf(row) !== url || (row.subdirectory ?? "") !== subdirectory) return false;
  if (selector === "rev" && !row.commit.startsWith(selected)) return false;
  const lockedValue = row.selector_value ?? row.requested;
  return selector === "default" || ((row.selector ?? selector) === selector && lockedValue === selected);
}

export function libraryOfRow(row: LockRow): Pick<GitDependency, "name" | "url" | "subdirectory"> {
  return { name: row.id, url: repoOf(row), subdirectory: row.subdirectory ?? "" };
}

/** All that the project declares. Where vix.app or a module has a library that vix.json exports, theirs is built. */
export function ownDependencies(project: Project): GitDependency[] {
  const declared = mergedDependencies(project);
  for (const library of project.libraries)
    if (!declared.some((one) => sameLibrary(one, library))) declared.push(library);
  return declared;
}

/** One declaration for each name. Several files may declare one, if they mean the same files. */
function mergedDependencies({ gitDependencies }: Project): GitDependency[] {
  const source = (one: GitDependency): string[] => [one.url, one.selector, one.selected, one.subdirectory];
  return [...Map.groupBy(gitDependencies, ({ name }) => name).values()].map((same) => {
    const first = same[0] as GitDependency;
    const other = same.find((one) => !sameJson(source(one), source(first)));
    if (other) {
      const message = `${first.name} is declared differently at ${describePlace(first.place)}, and a project can have only one.`;
      fail("version-conflict", message, "Give both the same address and revision, or rename one.", other.place);
    }
    const targets = [...new Set(same.flatMap((one) => one.targets))];
    return { ...first, targets, cmakeOptions: Object.assign({}, ...same.map((one) => one.cmakeOptions).reverse()) };
  });
}

/** An export follows vix.app by itself, and has to be told the revision that a module has. */
function revisionFlag({ manifest_direct: isInApp, selector, selector_value: selected, commit }: LockRow): string {
  if (isInApp) return "";
  return selected ? ` --${selector} ${shellWord(selected)}` : ` --rev ${commit}`;
}

export class GitRows {
  private readonly listings = new Map<string, Promise<RemoteRefs>>();
  readonly warnings: Diagnostic[] = [];

  constructor(
    private readonly context: Context,
    private readonly packages: Packages,
  ) {}

  refsOf(url: string): Promise<RemoteRefs> {
    const listing = this.listings.get(url) ?? listRefsWithGit(this.context, fetchAddress(this.context, url), true);
    this.listings.set(url, listing);
    return listing;
  }

  /** Asks the repository what the declaration means today. */
  async resolve(dependency: GitDependency, locked?: LockRow): Promise<LockRow> {
    const { name, url, selector, selected, subdirectory } = dependency;
    const { commit, tag } =
      selector === "rev"
        ? { commit: selected, tag: dependency.tag ?? "" }
        : selectCommit(this.context, dependency, await this.refsOf(url), locked);
    const source = { id: name, source: "git", url, repo: url, subdirectory, selector, selector_value: selected };
    return this.describe(
      { ...source, commit, tag, version: commit.slice(0, 12), requested: selected || tag || "HEAD" },
      dependency,
    );
  }

  private async describe(row: LockRow, dependency: GitDependency): Promise<LockRow> {
    const declared = {
      ...row,
      ...(dependency.tag !== undefined && { tag: dependency.tag }),
      cmake_options: dependency.cmakeOptions,
      manifest_direct: dependency.place.file === APP_FILE,
    };
    // The vix CLI puts the declared fields back over those it detected. Either form is kept as it is.
    if (sameJson({ ...row, ...usageFields(dependency) }, row)) return declared;
    const usage = await usageOf(this.context, dependency, { row, stored: await this.packages.load(row) });
    return sortKeys({ ...declared, ...usageFields(usage) });
  }

  /** The whole commit id of a row, whose `rev` may be written short. */
  async fullCommit(row: LockRow): Promise<string> {
    const { folder } = await this.packages.load(row);
    return (await resolveCommit(this.context, folder, "HEAD")) ?? row.commit;
  }

  private tagMoved({ id, tag, commit }: LockRow, actual: string | undefined, hint: string): void {
    if (actual === commit) return;
    const message = `${id} is locked at ${shortCommit(commit)} for its tag ${tag}, which is ${actual ? `now at ${shortCommit(actual)}` : "gone"}.`;
    this.warnings.push(warning("lock-differs", message, hint, { file: LOCK_FILE }));
  }

  /** Starts on the locked rows that `rowsFor` will keep. Any failure is reported there. */
  prefetch(project: Project, unlock: ReadonlySet<string> = new Set()): void {
    const start = async (dependency: GitDependency): Promise<void> => {
      const row = project.gitRows.find(({ id }) => id === dependency.name);
      if (!row || !matchesDeclaration(row, dependency) || unlock.has(row.id) || this.packages.isStored(row)) return;
      // Only a commit that is not stored is compared with its tag, so fetching one that differs would lose the warning.
      const { selector, selected, url } = dependency;
      if (selector !== "tag" || (await this.refsOf(url)).tags.get(selected) === row.commit)
        this.packages.prefetch([row]);
    };
    const dependencies = attempt(() => ownDependencies(project));
    if (!(dependencies instanceof Failure)) void Promise.allSettled(dependencies.map(start));
  }

  /** The old row while it matches the declaration, and otherwise a new one. */
  async rowFor(dependency: GitDependency, old: LockRow | undefined, unlock = false): Promise<LockRow> {
    const kept = old && matchesDeclaration(old, dependency) ? old : undefined;
    if (kept && !unlock) {
      // Any fork's commit can be fetched through its parent, so a commit that is new here is compared with its tag.
      const tag = dependency.selector === "tag" && !this.packages.isStored(kept) && dependency.selected;
      const refs = tag && (await this.refsOf(dependency.url).catch(asFailure));
      if (refs && !(refs instanceof Failure))
        this.tagMoved(
          { ...kept, tag },
          refs.tags.get(tag),
          `To take the tag's: vix-publish update ${kept.id} --install`,
        );
      return this.describe(kept, dependency);
    }
    const row = await this.resolve(dependency, kept);
    if (kept?.tag && kept.tag === row.tag)
      this.tagMoved(kept, row.commit, "The lock now follows it. Check what changed.");
    return kept?.commit === row.commit ? { ...kept, ...row } : row;
  }

  /** Rows that nothing declares go, as they do under the vix CLI, unless there is no telling where they came from. */
  private undeclaredRows(project: Project): LockRow[] {
    const rows = project.gitRows.filter(
      (row) => declaringFiles(project, row.id).length === 0 && !isTransitiveGitRow(project, row),
    );
    const kept = rows.filter((row) => !project.app || row.manifest_direct === undefined);
    for (const row of kept) {
      const message = `${LOCK_FILE} installs ${withoutCredentials(repoOf(row))} as ${row.id}, which the project does not declare.`;
      this.warnings.push(
        warning("lock-differs", message, `To drop it: vix-publish remove ${row.id}`, { file: LOCK_FILE }),
      );
    }
    return kept;
  }

  /** An author should build with what the package's users get. */
  private compareExports({ libraries }: Project, rows: readonly LockRow[]): void {
    for (const library of libraries.filter(({ isDev }) => !isDev)) {
      const row = rows.find((one) => sameLibrary(libraryOfRow(one), library));
      if (!row || library.selected.startsWith(row.commit)) continue;
      const message = `${MANIFEST_FILE} exports ${library.name} at ${shortCommit(library.selected)}, but the project builds with ${shownVersion(row)}.`;
      const hint = `To export that one: vix-publish add ${shellWord(repoOf(row))} --name ${row.id}${revisionFlag(row)} --export`;
      this.warnings.push(warning("version-conflict", message, hint, library.place));
    }
  }

  /** The rows of what the project itself declares. */
  async rowsFor(project: Project, unlock: ReadonlySet<string>): Promise<LockRow[]> {
    const pending = ownDependencies(project).map((dependency) => {
      const old = project.gitRows.find(({ id }) => id === dependency.name);
      return this.rowFor(dependency, old, unlock.has(dependency.name));
    });
    const rows = await Promise.all(pending);
    this.compareExports(project, rows);
    return [...rows, ...this.undeclaredRows(project)];
  }
}

/** The git dependencies that have no matching row in the lock. Known without the network. */
export function unlockedDependencies(project: Project): string[] {
  return ownDependencies(project)
    .filter(
      (dependency) => !project.gitRows.some((row) => row.id === dependency.name && matchesDeclaration(row, dependency)),
    )
    .map(({ name }) => name);
}

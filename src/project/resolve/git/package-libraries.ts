// Locks the git libraries that a project's packages export. A build has one copy of each.

import { addCommand } from "../../../core/app/add-command";
import type { GitDependency } from "../../../core/app/declarations";
import { sameAddress, sameFolder, sameLibrary } from "../../../core/app/git-libraries";
import {
  asFailure,
  attempt,
  type Diagnostic,
  error,
  Failure,
  fail,
  warning,
} from "../../../core/diagnostics/diagnostic";
import { shortCommit } from "../../../core/formats/commit";
import { type LockRow, repoOf } from "../../../core/formats/lock";
import { checkPackageSize } from "../../../core/package/snapshot";
import { compareText, quote } from "../../../core/text/text";
import { isCommitGone } from "../../../io/git/failures";
import type { LazyIndex } from "../../../registry/local/open";
import { devOnlyIds, type Graph, label, type Pin, pinsIn } from "../../graph";
import { setRangeCommand } from "../../hint-commands";
import type { Packages } from "../../store/packages";
import { addressFault } from "../../store/submodules";
import { type GitRows, libraryOfRow } from "./lock-rows";

/** A package's declaration of a library. */
interface Use {
  by: Pin;
  /** With `isDev` where only dev dependencies lead to the package, so that a suggested command keeps it one. */
  library: GitDependency;
}

/** A package uses the row `id`, which it knows as `name`. */
export interface LibraryLink {
  user: string;
  name: string;
  id: string;
}

export interface PackageLibraries {
  /** Of the libraries that the project does not have otherwise. */
  rows: LockRow[];
  links: LibraryLink[];
  /** For what was left out, by the package that exports it. */
  warnings: { user: string; warning: Diagnostic }[];
  /** An error for each library that packages disagree on. It has no row. */
  conflicts: Diagnostic[];
}

export interface LibraryRequest {
  graph: Graph;
  /** The rows of the project's own git dependencies, which win. */
  ownRows: readonly LockRow[];
  /** The git rows of the lock as it is. */
  lockedRows: readonly LockRow[];
}

interface Sources {
  index: LazyIndex;
  packages: Packages;
  gitRows: GitRows;
}

/** The registry's package that is this very repository. */
export function packageWithRepo(pins: Iterable<Pin>, { by, library }: Use): Pin | undefined {
  const isLibrary = (pin: Pin): boolean => {
    const source = { url: repoOf(pin), subdirectory: "" };
    return pin.id !== by.id && sameAddress(source, library) && sameFolder(source, library);
  };
  return [...pins].find(isLibrary);
}

/** A row of that name goes before one of that repository. */
export function rowOfLibrary(rows: readonly LockRow[], library: GitDependency): LockRow | undefined {
  return rows.find(({ id }) => id === library.name) ?? rows.find((row) => sameLibrary(libraryOfRow(row), library));
}

function describeUse({ by, library }: Use): string {
  const { url, subdirectory, tag, selected } = library;
  const commit = tag ? `${tag} (${shortCommit(selected)})` : shortCommit(selected);
  return `${label(by)} pins ${subdirectory ? `${subdirectory} in ` : ""}${url} at ${commit}`;
}

/** The library as the project would declare it in place of the package's, with its folder and target. */
function atAnyRevision(library: GitDependency, url: string): GitDependency {
  return { ...library, url, selector: "default", selected: "" };
}

function conflictBetween(first: Use, second: Use): Diagnostic | undefined {
  const isDev = first.library.isDev && second.library.isDev;
  const [a, b] = [
    { ...first.library, isDev },
    { ...second.library, isDev },
  ];
  const start = `A build has one ${a.name}, but`;
  if (a.selected !== b.selected || !sameFolder(a, b)) {
    const hint = `Choose for the project, with \`${addCommand(a)}\` or \`${addCommand({ ...b, name: a.name })}\``;
    return error("version-conflict", `${start} ${describeUse(first)}, and ${describeUse(second)}.`, hint, b.place);
  }
  const option = Object.keys(a.cmakeOptions).find(
    (key) => (b.cmakeOptions[key] ?? a.cmakeOptions[key]) !== a.cmakeOptions[key],
  );
  if (option === undefined) return undefined;
  const message = `${start} ${label(first.by)} sets its ${option} to ${quote(a.cmakeOptions[option])}, and ${label(second.by)} to ${quote(b.cmakeOptions[option])}.`;
  const hint = `Declare it in the project with \`${addCommand(a)}\`, and set its options under [dependencies.${a.name}.cmake].`;
  return error("version-conflict", message, hint, b.place);
}

/** One declaration that gives each of these what it asks for. */
function merged([first, ...others]: [Use, ...Use[]]): GitDependency {
  const all = [first, ...others].map(({ library }) => library);
  return {
    ...first.library,
    headerOnly: all.every(({ headerOnly }) => headerOnly),
    includes: [...new Set(all.flatMap(({ includes }) => includes))],
    targets: [...new Set(all.flatMap(({ targets }) => targets))],
    cmakeOptions: Object.fromEntries(all.flatMap(({ cmakeOptions }) => Object.entries(cmakeOptions))),
  };
}

function groupByLibrary(uses: readonly Use[]): [Use, ...Use[]][] {
  const groups: [Use, ...Use[]][] = [];
  for (const use of uses) {
    const group = groups.find((members) => members.some(({ library }) => sameLibrary(library, use.library)));
    if (group) group.push(use);
    else groups.push([use]);
  }
  return groups;
}

class LibraryLocker {
  readonly result: PackageLibraries = { rows: [], links: [], warnings: [], conflicts: [] };

  constructor(
    private readonly request: LibraryRequest,
    private readonly sources: Sources,
  ) {}

  private link({ by, library }: Use, { id }: LockRow): void {
    this.result.links.push({ user: by.id, name: library.name, id });
  }

  /** `replacement` is what the project could declare instead. */
  private leaveOut({ by, library }: Use, why: string, replacement: GitDependency): void {
    const message = `The git library ${library.name} of ${label(by)} is left out. ${why}`;
    const hint = `Tell the package's authors. To give it one yourself: ${addCommand(atAnyRevision(replacement, "URL"))}`;
    this.result.warnings.push({ user: by.id, warning: warning("dependency-invalid", message, hint, library.place) });
  }

  /** Links the package to the project's own declaration, or to the registry's package, where there is one. */
  useWhatIsThere(use: Use): boolean {
    const { graph, ownRows } = this.request;
    const own = rowOfLibrary(ownRows, use.library);
    const row = own ?? packageWithRepo(pinsIn(graph), use);
    if (!row) return false;
    this.link(use, row);
    if (own || row.commit === use.library.selected || graph.roots.some(({ id }) => id === row.id)) return true;
    const spec = `${row.id}@${row.version}`;
    const message = `A build has one ${use.library.name}, but ${describeUse(use)}, and the package ${spec} is another commit of it.`;
    const hint = `Choose for the project, with \`${setRangeCommand(graph, row.id, `${row.version}`)}\``;
    this.result.conflicts.push(error("version-conflict", message, hint, use.library.place));
    return true;
  }

  async isAllowed(use: Use): Promise<boolean> {
    const allowsAnyHost = (): Promise<boolean> => this.sources.index.allowsAnyHost(use.by.id);
    const fault = await addressFault(use.library.url, repoOf(use.by), allowsAnyHost);
    if (fault) this.leaveOut(use, fault, use.library);
    return !fault;
  }

  private async fetchRow(library: GitDependency): Promise<LockRow> {
    const locked = this.request.lockedRows.find(({ id }) => id === library.name);
    const row = await this.sources.gitRows.rowFor(library, locked);
    await this.sources.packages.load(row);
    return row;
  }

  async lock(group: [Use, ...Use[]]): Promise<void> {
    const [conflict] = group.flatMap((use, at) => group.slice(0, at).flatMap((one) => conflictBetween(one, use) ?? []));
    if (conflict) return void this.result.conflicts.push(conflict);
    const library = merged(group);
    const row = await this.fetchRow(library).catch(asFailure);
    if (!(row instanceof Failure)) {
      this.result.rows.push(row);
      for (const use of group) this.link(use, row);
    } else if (row.has("field-invalid", "headers-missing", "target-ambiguous")) {
      // Its folder, headers or target are the fault, so they are not suggested again.
      const usage = { subdirectory: "", headerOnly: false, targets: [] };
      for (const use of group) this.leaveOut(use, row.message, { ...use.library, ...usage });
    } else throw unfetchable(group[0], row);
  }

  /** As with submodules, a package and what it brings along have one limit. */
  async checkSize(pin: Pin, uses: readonly Use[]): Promise<void> {
    const { rows, links } = this.result;
    const brought = rows.filter((row) => links.some(({ user, id }) => user === pin.id && id === row.id));
    if (brought.length === 0) return;
    const stored = await Promise.all([pin, ...brought].map((row) => this.sources.packages.load(row)));
    const tooLarge = attempt(() => checkPackageSize(stored.flatMap(({ files }) => files)));
    if (!(tooLarge instanceof Failure)) return;
    const { library } = uses.find((use) => use.by === pin && rowOfLibrary(brought, use.library)) as Use;
    const hint = `What the project declares itself is not counted: ${addCommand(library)}`;
    fail("limit-exceeded", `${label(pin)} is counted with its git libraries. ${tooLarge.message}`, hint);
  }
}

/** An error and not a warning, since what is locked must not depend on what could be reached. */
function unfetchable({ by, library }: Use, failure: Failure): Failure {
  const isGone = failure.has("repo-not-public") || isCommitGone(failure);
  const url = failure.has("repo-not-public") ? "URL" : library.url;
  const hint = `Tell the package's authors. To choose it for the project instead: ${addCommand(atAnyRevision(library, url))}`;
  return new Failure(
    failure.diagnostics.map((fault) => ({
      ...library.place,
      ...fault,
      message: `${fault.message} It is a git library of ${label(by)}.`,
      hint: isGone ? hint : fault.hint,
    })),
  );
}

function byId(a: { id: string }, b: { id: string }): number {
  return compareText(a.id, b.id);
}

export async function lockPackageLibraries(request: LibraryRequest, sources: Sources): Promise<PackageLibraries> {
  const locker = new LibraryLocker(request, sources);
  // In the order of ids, so that the same packages give the same lock.
  const pins = pinsIn(request.graph).sort(byId);
  const devOnly = devOnlyIds(request.graph);
  const open: Use[] = [];
  for (const by of pins) {
    for (const library of (await sources.packages.load(by)).gitLibraries) {
      const use = { by, library: { ...library, isDev: devOnly.has(by.id) } };
      if (!locker.useWhatIsThere(use) && (await locker.isAllowed(use))) open.push(use);
    }
  }
  await Promise.all(groupByLibrary(open).map((group) => locker.lock(group)));
  for (const pin of pins) await locker.checkSize(pin, open);
  const { rows, links, ...rest } = locker.result;
  return { ...rest, rows: rows.sort(byId), links: links.sort(byId) };
}

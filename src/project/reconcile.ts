import { asFailure, type Diagnostic, Failure, fail, warning, withLevel } from "../core/diagnostics/diagnostic";
import { isGitRow, LOCK_FILE, type LockRow, repoOf } from "../core/formats/lock";
import { MANIFEST_FILE } from "../core/formats/manifest";
import { parseRepoUrl } from "../core/formats/repo-url";
import { satisfies } from "../core/formats/version";
import { sameJson } from "../core/json/json";
import { standardIn } from "../core/package/usage-words";
import { listSome } from "../core/text/text";
import { type Context, withSettings } from "../io/context";
import { canSync, LazyIndex } from "../registry/local/open";
import { openLocalIndex } from "../registry/local/sync";
import type { Registry } from "../registry/registry";
import { GitRows } from "./git/lock-rows";
import { lockPackageLibraries, type PackageLibraries } from "./git/package-libraries";
import { collectInstalled } from "./installed";
import { declare, isBuildPin } from "./manifests/edit";
import { buildOutlook, type Outlook } from "./needs/outlook";
import { reachable, type Wired, wire } from "./needs/wiring";
import { type OwnWant, type Project, readProject } from "./project";
import { withProjectLock } from "./project-lock";
import { FetchAhead } from "./resolve/fetch-ahead";
import type { Graph, Pin } from "./resolve/graph";
import { registryNotices, unlistedFault } from "./resolve/registry-notices";
import { RegistryVersions, wantFor } from "./resolve/registry-versions";
import { repositoryChanges, successions } from "./resolve/repository-changes";
import { conflictsIn, passedOver, resolve } from "./resolve/resolve";
import { SavedMeanwhile, save, type Write, type Written } from "./save";
import { Packages } from "./store/packages";

// The one path of add, install, update and remove: decide, resolve, fetch, look ahead to the build, and write.

/** What a command wants of the project. */
export interface Intent {
  /** With the command's edits. */
  project: Project;
  /** Packages and git dependencies that give up their locked commit. */
  unlock?: ReadonlySet<string>;
  /** What the user asked for by name. */
  added?: string[];
  /** The file to declare in whatever those use of their owners' packages without declaring it. */
  undeclaredGoIn?: string;
  write: Write;
}

export interface Sources {
  index: LazyIndex;
  packages: Packages;
  gitRows: GitRows;
}

export interface Change {
  id: string;
  before?: LockRow;
  after?: LockRow;
}

export interface Reconciled {
  /** As it was, and as it is. */
  before: Project;
  project: Project;
  graph: Graph;
  /** Dependencies first. */
  installed: Wired[];
  added: string[];
  changes: Change[];
  written: Written[];
}

type Decide = (project: Project, sources: Sources) => Promise<Intent> | Intent;

const MOST_RESTARTS = 5;

export function failOutdated(ids: readonly string[]): never {
  const message = `${LOCK_FILE} does not match what the project declares: ${listSome(ids)} would change.`;
  return fail("lock-outdated", message, `Run \`vix-publish install\`, and commit ${LOCK_FILE}.`, { file: LOCK_FILE });
}

function changesOf({ lock }: Project, rows: readonly LockRow[]): Change[] {
  const [old, next] = [lock?.value.dependencies ?? [], rows].map((all) => new Map(all.map((row) => [row.id, row])));
  const essence = (row?: LockRow): unknown[] => [
    row?.commit,
    row?.version,
    row && isGitRow(row) && (row.tag ?? ""),
    row && !isGitRow(row) && parseRepoUrl(repoOf(row))?.key,
    ...(row && isGitRow(row) ? [row.targets ?? [], row.includes ?? [], row.cmake_options ?? {}, !row.header_only] : []),
  ];
  return [...new Set([...(old?.keys() ?? []), ...(next?.keys() ?? [])])]
    .sort()
    .map((id) => ({ id, before: old?.get(id), after: next?.get(id) }))
    .filter(({ before, after }) => !sameJson(essence(before), essence(after)));
}

/** The requirement that a pin of `vix build` no longer meets. */
function outgrownBy(project: Project, pin: OwnWant): OwnWant | undefined {
  const isUnmet = ({ id, range }: OwnWant): boolean => id === pin.id && !satisfies(pin.range, range);
  return isBuildPin(project, pin) ? project.wants.find(isUnmet) : undefined;
}

function outgrownPins(project: Project): Diagnostic[] {
  return project.wants.flatMap((pin) => {
    const want = outgrownBy(project, pin);
    const message = `${MANIFEST_FILE} pins ${pin.id}@${pin.range}, against ${want?.range} in ${want?.file}, which is what gets built.`;
    return want
      ? warning("version-conflict", message, "`vix-publish install` moves the pin, as `vix build` would.")
      : [];
  });
}

/** Moves the pins of `vix build` to the versions that were chosen. */
function withPinsMoved(before: Project, { nodes }: Graph): Project {
  return before.wants.reduce((project, want) => {
    const version = nodes.get(want.id)?.pin.version;
    const hasMoved = version && version !== want.range && isBuildPin(before, want);
    return hasMoved ? declare(project, MANIFEST_FILE, { id: want.id, range: version }) : project;
  }, before);
}

async function resolveGraph({ project, unlock = new Set() }: Intent, { index, packages }: Sources): Promise<Graph> {
  const locked = new Map([...project.locked].filter(([id]) => !unlock.has(id)));
  const yields = (want: OwnWant): boolean =>
    outgrownBy(project, want) !== undefined || (unlock.has(want.id) && isBuildPin(project, want));
  packages.prefetch(locked.values());
  const ahead = new FetchAhead(index, packages, locked.keys());
  const versionSource = new RegistryVersions(index, packages, locked, (pin) => ahead.beyond(pin).catch(() => {}));
  const roots = await versionSource.current(project.wants.filter((want) => !yields(want)));
  return resolve({ versionSource, roots, locked, first: unlock });
}

/**
 * Packages that disagree on a git library stop the run. A command that chooses one library only warns of the others,
 * or none of two conflicts could be settled first.
 */
function undecidedLibraries({ conflicts, links }: PackageLibraries, added: readonly string[]): Diagnostic[] {
  const isChoice = added.length > 0 && added.every((id) => links.some((link) => link.id === id));
  if (conflicts.length > 0 && !isChoice) throw new Failure(conflicts);
  return withLevel("warning", conflicts);
}

/** The undeclared packages of those that were asked for, and of whatever they lead to. */
function undeclaredBelow(added: readonly string[], installed: readonly Wired[], { undeclared }: Outlook): string[] {
  const links = new Map(installed.map(({ row, links }) => [row.id, links]));
  return [...new Set([...reachable(links, added)].flatMap((id) => undeclared.get(id) ?? []))].sort();
}

/** The index to hold the lock to. With nothing to fetch there is no network; otherwise it is made current if need be. */
async function catalogFor(
  context: Context,
  { index }: Sources,
  fetched: readonly Pin[],
): Promise<Registry | undefined> {
  if (fetched.length === 0 || !canSync(context)) return openLocalIndex(context);
  const opened = await index.open().catch(asFailure);
  if (!(opened instanceof Failure)) return fetched.some((pin) => unlistedFault(opened, pin)) ? index.fresh() : opened;
  const message = `${LOCK_FILE} was not compared with the registry. ${opened.message}`;
  context.report.add(warning("unchecked", message, "Run `vix-publish registry sync` later, and install again."));
  return undefined;
}

async function reconcileOnce(context: Context, before: Project, decide: Decide): Promise<Reconciled> {
  const index = new LazyIndex(context);
  await using packages = new Packages(context, index);
  const sources = { index, packages, gitRows: new GitRows(context, packages) };
  // The index is brought up to date while the packages come.
  const opening = catalogFor(
    context,
    sources,
    [...before.locked.values()].filter((pin) => !packages.isStored(pin)),
  );
  opening.catch(() => {});

  let [intent, graph] = await index.retryIfStale(async () => {
    const intent = await decide(before, sources);
    sources.gitRows.prefetch(intent.project, intent.unlock);
    return [intent, await resolveGraph(intent, sources)] as const;
  });
  const { write, unlock = new Set(), added = [], undeclaredGoIn } = intent;
  const ownRows = await sources.gitRows.rowsFor(intent.project, unlock);
  for (;;) {
    const libraries = await lockPackageLibraries({ graph, ownRows, lockedRows: before.gitRows }, sources);
    const undecided = undecidedLibraries(libraries, added);
    const gitRows = [...ownRows, ...libraries.rows];
    const changes = changesOf(before, [...Array.from(graph.nodes.values(), ({ pin }) => pin), ...gitRows]);
    if (write === "frozen" && changes.length > 0) failOutdated(changes.map(({ id }) => id));
    const collected = await collectInstalled(context, before, graph, { ownRows, libraries }, sources);
    await opening;
    const catalog = openLocalIndex(context);
    const installed = wire(collected, (id) => standardIn(catalog?.entry(id)?.constraints?.minCppStandard ?? ""));
    const arriving = new Set([...added, ...changes.map(({ id }) => id)]);
    const outlook = await buildOutlook(context, installed, { catalog, packages, arriving });

    const inferred = undeclaredBelow(added, installed, outlook);
    if (undeclaredGoIn && inferred.length > 0) {
      const registry = await index.open();
      context.log.info(
        `Adding what is used undeclared, at the latest versions since none is stated: ${inferred.join(", ")}`,
      );
      const declared = inferred.reduce(
        (one, id) => declare(one, undeclaredGoIn, wantFor(registry, { id })),
        intent.project,
      );
      intent = { ...intent, project: declared };
      graph = await resolveGraph(intent, sources);
      continue;
    }
    const project = write === "frozen" ? intent.project : withPinsMoved(intent.project, graph);
    const rows = installed.map(({ row }) => row);
    const isAskedFor = (id: string): boolean => unlock.has(id) || added.includes(id);
    const swapped = await repositoryChanges(context, successions(before.locked, rows, catalog, isAskedFor));
    // What is said of another repository's package is no news about the locked one.
    const stillLocked = new Map([...before.locked].filter(([id]) => !swapped.has(id)));
    const warnings = [
      ...swapped.values(),
      ...project.warnings,
      ...(unlock.size === 0 ? outgrownPins(intent.project) : []),
      ...conflictsIn(graph),
      ...passedOver(graph),
      ...(catalog ? registryNotices(catalog, graph, installed, stillLocked) : []),
      ...sources.gitRows.warnings,
      ...undecided,
      ...outlook.warnings,
    ];
    const written = save(context, { project, installed, write, warnings });
    return { before, project, graph, installed, added, changes, written };
  }
}

/** Starts again if one of the project's files is saved meanwhile, so that the edit is neither lost nor left out. */
export function reconcile(outer: Context, root: string, decide: Decide): Promise<Reconciled> {
  const context = withSettings(outer, { cwd: root });
  return withProjectLock(context, root, async () => {
    for (let restarts = 0; ; restarts++) {
      try {
        return await reconcileOnce(context, readProject(root), decide);
      } catch (thrown) {
        if (!(thrown instanceof SavedMeanwhile)) throw thrown;
        if (restarts === MOST_RESTARTS)
          fail("busy", "The file keeps changing.", "Run the same command again when it is saved.", {
            file: thrown.file,
          });
        context.log.info(`${thrown.file} was saved meanwhile; starting again from it`);
      }
    }
  });
}

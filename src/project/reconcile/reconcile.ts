import { type Diagnostic, Failure, fail, withLevel } from "../../core/diagnostics/diagnostic";
import type { LockRow } from "../../core/formats/lock";
import { standardIn } from "../../cpp/usage/usage-words";
import { type Context, withSettings } from "../../io/context";
import { LazyIndex } from "../../registry/local/open";
import { withBindings } from "../../registry/view/bindings";
import { openLocalView } from "../../registry/view/local-view";
import type { RegistryView } from "../../registry/view/view";
import { type Graph, pinsIn, reachable } from "../graph";
import { rangeAgainstPin, stalePinWarnings, withPinsMoved } from "../manifests/build-pins";
import { declare, isBuildPin, withListBesideDev, withoutDevDependency } from "../manifests/edit";
import { hasDevDependencies, isDevDependency, type OwnWant, type Project } from "../manifests/project";
import { collectInstalled } from "../packages/installed";
import { type LinkedPackage, resolveLinks } from "../packages/linking";
import { type BuildPrediction, predictBuild } from "../packages/predict-build";
import { bindingNotices } from "../resolve/binding-notices";
import { conflictWarnings } from "../resolve/conflicts";
import { FetchAhead } from "../resolve/fetch-ahead";
import { GitRows } from "../resolve/git/lock-rows";
import { lockPackageLibraries, type PackageLibraries } from "../resolve/git/package-libraries";
import { acceptedWant } from "../resolve/held-back";
import { lockChecker } from "../resolve/lock-check";
import { registryNotices } from "../resolve/registry-notices";
import { RegistryVersions } from "../resolve/registry-versions";
import { repositoryChanges, rowReplacements } from "../resolve/repository-changes";
import { resolve, skippedVersions } from "../resolve/resolve";
import { requireOwnBindings, requireSpelledBindings } from "../resolve/unbound";
import { Packages } from "../store/packages";
import { type Change, changesOf, failOutdated } from "./changes";
import { type LockMerge, readMergingLock } from "./lock-merge";
import { withProjectLock } from "./project-lock";
import { SavedMeanwhile, save, type Write, type Written } from "./save";

// The one path of add, install, update and remove: decide, resolve, fetch, look ahead to the build, and write.

/** What a command wants of the project. */
export interface Intent {
  /** With the command's edits. */
  project: Project;
  /** Packages and git dependencies that give up their locked commit. */
  unlock?: ReadonlySet<string>;
  /** What the user asked for by name. */
  added?: string[];
  /** Where to declare whatever those use of their owners' packages without declaring it. */
  undeclaredGoIn?: { file: string; isDev: boolean };
  /** Dev dependencies are not installed. Where they are `ignored`, `project` lacks them, and their rows stay unread. */
  dev?: "only-locked" | "ignored";
  write: Write;
  /** Fail rather than change the lock or a manifest. */
  isFrozen?: boolean;
  /** Another intent to resolve instead, once the graph of this one is known. */
  revise?(graph: Graph): Intent | undefined;
}

export interface Sources {
  index: LazyIndex;
  packages: Packages;
  gitRows: GitRows;
}

export interface Reconciled {
  /** As it was, and as it is. */
  before: Project;
  project: Project;
  graph: Graph;
  /** Dependencies first. */
  installed: LinkedPackage[];
  added: string[];
  changes: Change[];
  written: Written[];
  /** Where the lock had conflict markers. */
  merge?: LockMerge;
}

type Decide = (project: Project, sources: Sources) => Promise<Intent> | Intent;

const MAX_RESTARTS = 5;

function writesLock({ write, isFrozen }: Intent): boolean {
  return write !== "nothing" && !isFrozen;
}

async function resolveGraph(intent: Intent, { index, packages }: Sources, merge?: LockMerge): Promise<Graph> {
  const { project, unlock = new Set() } = intent;
  requireSpelledBindings(project, project.wants);
  const locked = new Map([...project.locked].filter(([id]) => !unlock.has(id)));
  const isPinToMove = (want: OwnWant): boolean =>
    rangeAgainstPin(project, want) !== undefined || (unlock.has(want.id) && isBuildPin(project, want));
  // The lock has no edges, so there is no telling yet which rows only dev dependencies lead to.
  if (intent.dev !== "ignored") packages.prefetch(locked.values());
  const ahead = new FetchAhead(index, packages, locked.keys());
  const versionSource = new RegistryVersions(index, packages, locked, (pin) => ahead.startBelow(pin).catch(() => {}));
  await requireOwnBindings(index, project, locked);
  const roots = await versionSource.current(project.wants.filter((want) => !isPinToMove(want)));
  return resolve({ versionSource, roots, locked, otherSide: merge?.otherSide, first: unlock });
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
function undeclaredBelow({ intent, packages, prediction }: Plan, isDev: boolean): string[] {
  const reached = reachable(new Map(packages.map(({ row, links }) => [row.id, links])), intent.added ?? []);
  // A dev dependency would be of no use to any other package.
  const users = packages.filter((one) => reached.has(one.row.id) && one.isDev === isDev);
  return [...new Set(users.flatMap(({ row }) => prediction.undeclared.get(row.id) ?? []))].sort();
}

/** What the steps of one run share. */
interface Run {
  context: Context;
  before: Project;
  sources: Sources;
  merge?: LockMerge;
}

/** An intent once it is resolved, with every package fetched and read. */
interface Plan {
  intent: Intent;
  graph: Graph;
  changes: Change[];
  /** Dependencies first. */
  packages: LinkedPackage[];
  /** The lock's rows that were not looked at. */
  ignoredRows: LockRow[];
  catalog: RegistryView;
  prediction: BuildPrediction;
  warnings: Diagnostic[];
}

async function decideAndResolve({ before, sources, merge }: Run, decide: Decide): Promise<[Intent, Graph]> {
  let intent = await decide(before, sources);
  if (merge && !writesLock(intent)) throw new Failure([merge.conflict]);
  sources.gitRows.prefetch(intent.project, intent.unlock);
  for (;;) {
    const graph = await resolveGraph(intent, sources, merge);
    const revised = intent.revise?.(graph);
    if (!revised) return [intent, graph];
    intent = revised;
  }
}

/** Locks the git libraries, fetches and reads every package, and looks ahead to the build. */
async function planFor(run: Run, intent: Intent, graph: Graph, indexReady: Promise<unknown>): Promise<Plan> {
  const { context, before, sources } = run;
  const { project, isFrozen, unlock = new Set(), added = [] } = intent;
  const ownRows = await sources.gitRows.rowsFor(project, unlock);
  const libraries = await lockPackageLibraries({ graph, ownRows, lockedRows: before.gitRows }, sources);
  const warnings = undecidedLibraries(libraries, added);
  const all = changesOf(before, [...pinsIn(graph), ...ownRows, ...libraries.rows]);
  const changes = all.filter(({ after }) => after || intent.dev !== "ignored");
  const ignoredRows = all.flatMap((change) => (changes.includes(change) ? [] : (change.before ?? [])));
  if (isFrozen && changes.length > 0) failOutdated(changes.map(({ id }) => id));

  const collected = await collectInstalled(context, project, graph, { ownRows, libraries }, sources);
  await indexReady;
  const catalog = openLocalView(context);
  const runtimeRoots = [
    ...graph.roots.filter(({ isDev }) => !isDev),
    ...ownRows.filter(({ id }) => !isDevDependency(project, id)),
  ].map(({ id }) => id);
  const standardOf = (id: string): number | undefined =>
    standardIn(catalog.entry(id)?.constraints?.minCppStandard ?? "");
  const packages = resolveLinks(collected, standardOf, runtimeRoots);
  const arriving = new Set([...added, ...changes.map(({ id }) => id)]);
  const prediction = await predictBuild(context, packages, { catalog, packages: sources.packages, arriving, graph });
  return { intent, graph, changes, packages, ignoredRows, catalog, prediction, warnings };
}

/** The intent with what the added packages use undeclared, if the command wants that and there is any. */
async function withUndeclared({ context, sources }: Run, plan: Plan): Promise<Intent | undefined> {
  const { intent } = plan;
  const home = intent.undeclaredGoIn;
  const ids = home ? undeclaredBelow(plan, home.isDev) : [];
  if (!home || ids.length === 0) return undefined;
  const registry = await sources.index.open(ids);
  context.log.info(`Adding what is used undeclared, at the newest versions that fit: ${ids.join(", ")}`);
  const add = (project: Project, id: string): Project => {
    const want = acceptedWant(registry, plan.graph, id, (pin) => sources.packages.isAvailable(pin));
    return declare(withoutDevDependency(project, id), home.file, { ...want, isDev: home.isDev });
  };
  return { ...intent, project: ids.reduce(add, intent.project) };
}

async function warningsOf({ context, before, sources }: Run, plan: Plan): Promise<Diagnostic[]> {
  const { intent, graph, packages, catalog } = plan;
  const { project, unlock = new Set(), added = [] } = intent;
  const rows = packages.map(({ row }) => row);
  const isAskedFor = (id: string): boolean => unlock.has(id) || added.includes(id);
  // Under --strict, any warning stops the command before it writes.
  const isWritten = !context.settings.strict && writesLock(intent);
  const swapped = await repositoryChanges(
    context,
    rowReplacements(before.locked, rows, catalog, isAskedFor),
    isWritten,
  );
  // A package from another repository has other commits, so comparing them would only repeat that warning.
  const stillLocked = new Map([...before.locked].filter(([id]) => !swapped.has(id)));
  return [
    ...swapped.values(),
    ...project.warnings,
    ...(unlock.size === 0 ? stalePinWarnings(project, isWritten) : []),
    ...conflictWarnings(graph, catalog),
    ...skippedVersions(graph),
    ...registryNotices(catalog, graph, packages, stillLocked),
    ...bindingNotices(catalog, graph, project),
    ...sources.gitRows.warnings,
    ...plan.warnings,
    ...plan.prediction.warnings,
  ];
}

async function savePlan(run: Run, plan: Plan): Promise<Reconciled> {
  const { intent, graph, changes, packages, ignoredRows } = plan;
  const { write, isFrozen, added = [] } = intent;
  const project = isFrozen ? intent.project : withListBesideDev(withPinsMoved(intent.project, graph));
  const installed = packages.filter(({ isDev }) => !isDev || intent.dev === undefined);
  const leftOut = [...ignoredRows, ...packages.flatMap((one) => (installed.includes(one) ? [] : one.row))];
  const written = save(run.context, {
    project,
    installed,
    leftOut,
    write,
    isFrozen,
    warnings: await warningsOf(run, plan),
  });
  return { before: run.before, project, graph, installed, added, changes, written, merge: run.merge };
}

async function reconcileOnce(outer: Context, root: string, decide: Decide): Promise<Reconciled> {
  const { project: before, merge } = await readMergingLock(outer, root);
  const context = withBindings(outer, before.manifest, root);
  const index = new LazyIndex(context);
  await using packages = new Packages(context, index);
  const sources = { index, packages, gitRows: new GitRows(context, packages) };
  const run = { context, before, sources, merge };

  // The index is synced while packages are fetched. With dev dependencies, it is not yet known which of them will be.
  const checkLock = lockChecker(context, sources, before.locked.values());
  const early = hasDevDependencies(before) ? undefined : checkLock(() => true);
  const [intent, graph] = await index.retryIfStale(() => decideAndResolve(run, decide));
  const indexReady = early ?? checkLock(({ id }) => graph.nodes.has(id));

  let plan = await planFor(run, intent, graph, indexReady);
  for (let next = await withUndeclared(run, plan); next; next = await withUndeclared(run, plan))
    plan = await planFor(run, next, await resolveGraph(next, sources, merge), indexReady);
  return savePlan(run, plan);
}

/** Starts again if one of the project's files is saved meanwhile, so that the edit is neither lost nor left out. */
export function reconcile(outer: Context, root: string, decide: Decide): Promise<Reconciled> {
  const context = withSettings(outer, { cwd: root });
  return withProjectLock(context, root, async () => {
    for (let restarts = 0; ; restarts++) {
      try {
        return await reconcileOnce(context, root, decide);
      } catch (thrown) {
        if (!(thrown instanceof SavedMeanwhile)) throw thrown;
        if (restarts === MAX_RESTARTS)
          fail("busy", "The file keeps changing.", "Run the same command again when it is saved.", {
            file: thrown.file,
          });
        context.log.info(`${thrown.file} was saved meanwhile; starting again from it`);
      }
    }
  });
}

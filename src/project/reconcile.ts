import { existsSync } from "node:fs";
import { join } from "node:path";
import { asFailure, Failure, fail } from "../core/diagnostic";
import { flatId } from "../core/id";
import { sortKeys } from "../core/json";
import { LOCK_FILE, type LockRow, withHash } from "../core/lock";
import { MANIFEST_FILE } from "../core/manifest";
import { caseClash } from "../core/release";
import { compareText, listSome } from "../core/text";
import type { Context } from "../io/context";
import { writeAtomically } from "../io/files";
import { withLock } from "../io/scratch";
import { canSync, LazyIndex } from "../registry/open";
import { openLocalIndex } from "../registry/sync";
import { generateCMake, type Installed } from "./cmake/generate";
import { checkVixFolder, linkPackages } from "./links";
import { withDependencies } from "./manifests/vix-json";
import { fileWrite, type Project, readProject } from "./project";
import { dependenciesFirst, type Graph, type Pin, type Requirement, type Want } from "./resolve/graph";
import { RegistryUniverse, registryNotices } from "./resolve/registry-versions";
import { conflictsIn, resolve } from "./resolve/resolve";
import { Packages } from "./store/packages";
import { storeFolder } from "./store/store";

/** What a command wants of the project. Whatever it leaves out stays as it is. */
export interface Intent {
  /** The project's new requirements, to be saved in vix.json. */
  wants?: Want[];
  /** Packages that give up their locked version. */
  unlock?: ReadonlySet<string>;
  /** Which files may be written: everything, all but `.vix`, only `.vix`, or none. */
  write: "all" | "lock" | "frozen" | "nothing";
}

export interface Change {
  id: string;
  before?: Pin;
  after?: Pin;
}

export interface Reconciled {
  project: Project;
  graph: Graph;
  /** Dependencies first. */
  installed: Installed[];
  changes: Change[];
}

function changesOf(before: ReadonlyMap<string, Pin>, { nodes }: Graph): Change[] {
  const ids = [...new Set([...before.keys(), ...nodes.keys()])].sort();
  return ids
    .map((id) => ({ id, before: before.get(id), after: nodes.get(id)?.pin }))
    .filter(({ before, after }) => before?.commit !== after?.commit || before?.version !== after?.version);
}

/** A row keeps whatever it had, unless its commit changes. */
function lockRow(project: Project, pin: Pin, { by, range }: Requirement, hash: string): LockRow {
  const old = project.locked.get(pin.id);
  const kept = old?.commit === pin.commit && old.version === pin.version ? old : undefined;
  return sortKeys(withHash({ ...kept, ...pin, requested: (by && kept?.requested) || range }, hash));
}

async function collect(project: Project, graph: Graph, packages: Packages): Promise<Installed[]> {
  const moved = [graph.roots, ...Array.from(graph.nodes.values(), ({ requires }) => requires)]
    .flat()
    .filter(({ formerId }) => formerId);
  const fromRegistry = dependenciesFirst(graph).map(async ({ pin, cause, requires }) => {
    const found = await packages.load(pin);
    const formerIds = [...new Set(moved.flatMap(({ id, formerId }) => (id === pin.id && formerId) || []))];
    return { row: lockRow(project, pin, cause, found.hash), package: found, requires, formerIds };
  });
  const fromGit = project.gitRows.map(async (row) => {
    const found = await packages.load(row);
    return { row: withHash(row, found.hash), package: found, requires: [], formerIds: [] };
  });
  return Promise.all([...fromRegistry, ...fromGit]);
}

/** Nothing is written before this, and here the files are staged first, so a failure leaves the project as it was. */
function save(context: Context, { project, installed }: Reconciled, { wants, write }: Intent): void {
  const { root, manifest, lock } = project;
  const cmake = generateCMake(installed);
  const links = write === "all" || write === "frozen";
  if (links) context.report.addAll(cmake.warnings);
  context.report.stopIfFailed();
  if (write === "nothing") return;
  if (links) checkVixFolder(root);
  const dependencies = installed.map(({ row }) => row).sort((a, b) => compareText(a.id, b.id));
  const writes = [
    ...(wants ? [fileWrite(root, MANIFEST_FILE, manifest, withDependencies(manifest, wants))] : []),
    ...(write === "frozen" ? [] : [fileWrite(root, LOCK_FILE, lock, { ...lock?.value, dependencies, lockVersion: 1 })]),
    ...(links ? [{ path: join(root, ".vix", "vix_deps.cmake"), content: cmake.text, derived: true }] : []),
  ];
  const targets = new Map(installed.map(({ row, package: { folder } }) => [flatId(row.id), folder]));
  writeAtomically(writes, () => links && linkPackages(root, targets, [...project.locked.keys()].map(flatId)));
}

/** Resolves, fetches and writes: the one path of add, install, update and remove. */
export function reconcile(
  context: Context,
  root: string,
  decide: (project: Project, index: LazyIndex) => Promise<Intent> | Intent,
): Promise<Reconciled> {
  return withLock(context, root, async () => {
    const project = readProject(root);
    const index = new LazyIndex(context);
    await using packages = new Packages(context);
    // With nothing to fetch there is no network. Otherwise a missing index is synced meanwhile, for its yanks.
    const isCold = [...project.locked.values()].some((pin) => !existsSync(storeFolder(context, pin)));
    const opening = isCold && canSync(context) ? index.open().catch(asFailure) : undefined;

    const [intent, graph] = await index.retryIfStale(async () => {
      const intent = await decide(project, index);
      const first = intent.unlock ?? new Set();
      const locked = new Map([...project.locked].filter(([id]) => !first.has(id)));
      packages.prefetch([...locked.values(), ...project.gitRows]);
      const universe = new RegistryUniverse(index, packages, locked);
      const roots = await universe.current(intent.wants ?? project.wants);
      return [intent, await resolve({ universe, roots, locked, first })] as const;
    });
    const result = {
      project,
      graph,
      installed: await collect(project, graph, packages),
      changes: changesOf(project.locked, graph),
    };
    if (intent.write === "frozen" && result.changes.length > 0) {
      const message = `${LOCK_FILE} does not match ${MANIFEST_FILE}: ${listSome(result.changes.map(({ id }) => id))} would change.`;
      fail("lock-outdated", message, `Run \`vix-publish install\`, and commit ${LOCK_FILE}.`, { file: LOCK_FILE });
    }

    const opened = await opening;
    if (opened instanceof Failure) context.log.debug(`No index, so no word of yanks: ${opened.message}`);
    const catalog = openLocalIndex(context);
    context.report.addAll([
      ...conflictsIn(graph),
      ...result.installed.flatMap(({ package: { warnings, merged } }) => [...warnings, ...merged.map(caseClash)]),
    ]);
    for (const { pin, cause } of graph.nodes.values()) {
      if (catalog) context.report.addAll(registryNotices(catalog, pin, cause.by ? undefined : cause.formerId));
    }
    save(context, result, intent);
    return result;
  });
}

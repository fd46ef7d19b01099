import { join } from "node:path";
import { asFailure, Failure, fail } from "../core/diagnostic";
import { flatId } from "../core/id";
import { sortKeys } from "../core/json";
import { isGitRow, LOCK_FILE, type LockRow, withHash } from "../core/lock";
import { MANIFEST_FILE } from "../core/manifest";
import { standardIn } from "../core/package/usage-words";
import { caseClash } from "../core/release";
import { compareText, listSome } from "../core/text";
import type { Context } from "../io/context";
import { writeAtomically } from "../io/files/files";
import { withLock } from "../io/files/scratch";
import { canSync, LazyIndex } from "../registry/local/open";
import { openLocalIndex } from "../registry/local/sync";
import { generateCMake } from "./cmake/generate";
import { type Installed, profileOf } from "./installed";
import { checkVixFolder, linkPackages } from "./links";
import { withDependencies } from "./manifests/vix-json";
import { buildOutlook, type Outlook } from "./needs/outlook";
import { reachable, type Wired, wire } from "./needs/wiring";
import { fileWrite, type Project, readProject } from "./project";
import { dependenciesFirst, type Graph, type Pin, type Requirement, type Want } from "./resolve/graph";
import { RegistryUniverse, registryNotices, wantFor } from "./resolve/registry-versions";
import { conflictsIn, resolve } from "./resolve/resolve";
import { Packages } from "./store/packages";
import { pinPackages } from "./store/pinned";
import { fetchSubmodules } from "./store/submodules";

/** What a command wants of the project. Whatever it leaves out stays as it is. */
export interface Intent {
  /** The project's new requirements, to be saved in vix.json. */
  wants?: Want[];
  /** Packages that give up their locked version. */
  unlock?: ReadonlySet<string>;
  /** The packages that the user asked for by name. */
  added?: string[];
  /** Also save what those use of their owners' packages without declaring it. */
  withUndeclared?: boolean;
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
  installed: Wired[];
  added: string[];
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

async function collect(project: Project, graph: Graph, packages: Packages, index: LazyIndex): Promise<Installed[]> {
  const moved = [graph.roots, ...Array.from(graph.nodes.values(), ({ requires }) => requires)]
    .flat()
    .filter(({ formerId }) => formerId);
  const read = async (pin: LockRow, requires: readonly Want[]): Promise<Installed> => {
    const found = await packages.load(pin);
    const { submodules, warnings } = await fetchSubmodules(pin, found, {
      load: (row) => packages.load(row),
      allowsAnyHost: async () => isGitRow(pin) || (await index.open()).urlPolicy.anyHost,
    });
    return {
      row: withHash(pin, found.hash),
      package: found,
      submodules,
      ...profileOf(pin, found, submodules),
      requires,
      formerIds: [...new Set(moved.flatMap(({ id, formerId }) => (id === pin.id && formerId) || []))],
      warnings: [...found.warnings, ...found.merged.map(caseClash), ...warnings],
    };
  };
  const fromRegistry = dependenciesFirst(graph).map(async ({ pin, cause, requires }) => {
    const one = await read(pin, requires);
    return { ...one, row: lockRow(project, pin, cause, one.package.hash) };
  });
  return Promise.all([...fromRegistry, ...project.gitRows.map((row) => read(row, []))]);
}

/** Nothing is written before this, and here the files are staged first, so a failure leaves the project as it was. */
function save(context: Context, { project, installed }: Reconciled, { wants, write }: Intent): void {
  const { root, manifest, lock } = project;
  const links = write === "all" || write === "frozen";
  context.report.stopIfFailed();
  if (write === "nothing") return;
  if (links) checkVixFolder(root);
  const dependencies = installed.map(({ row }) => row).sort((a, b) => compareText(a.id, b.id));
  const isFrozen = write === "frozen";
  const lockWrite = fileWrite(
    root,
    LOCK_FILE,
    lock,
    isFrozen ? lock?.value : { ...lock?.value, dependencies, lockVersion: 1 },
  );
  const cmake = { path: join(root, ".vix", "vix_deps.cmake"), derived: true };
  const writes = [
    ...(wants ? [fileWrite(root, MANIFEST_FILE, manifest, withDependencies(manifest, wants))] : []),
    ...(isFrozen ? [] : [lockWrite]),
    ...(links ? [{ ...cmake, content: generateCMake(installed, lockWrite.content) }] : []),
  ];
  const targets = new Map(installed.map(({ row, package: { folder } }) => [flatId(row.id), folder]));
  writeAtomically(writes, () => {
    if (!links) return;
    linkPackages(root, targets, [...project.locked.keys()].map(flatId));
    pinPackages(root, installed);
  });
}

/** The undeclared packages of those that were asked for, and of whatever they lead to. */
function undeclaredBelow({ installed, added }: Reconciled, { undeclared }: Outlook): string[] {
  const links = new Map(installed.map(({ row, links }) => [row.id, links]));
  return [...new Set([...reachable(links, added)].flatMap((id) => undeclared.get(id) ?? []))].sort();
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
    const isCold = [...project.locked.values()].some((pin) => !packages.isStored(pin));
    const opening = isCold && canSync(context) ? index.open().catch(asFailure) : undefined;

    const resolveFor = async (intent: Intent): Promise<Graph> => {
      const first = intent.unlock ?? new Set();
      const locked = new Map([...project.locked].filter(([id]) => !first.has(id)));
      packages.prefetch([...locked.values(), ...project.gitRows]);
      const universe = new RegistryUniverse(index, packages, locked);
      return resolve({ universe, roots: await universe.current(intent.wants ?? project.wants), locked, first });
    };
    let [intent, graph] = await index.retryIfStale(async () => {
      const intent = await decide(project, index);
      return [intent, await resolveFor(intent)] as const;
    });
    for (;;) {
      const changes = changesOf(project.locked, graph);
      if (intent.write === "frozen" && changes.length > 0) {
        const message = `${LOCK_FILE} does not match ${MANIFEST_FILE}: ${listSome(changes.map(({ id }) => id))} would change.`;
        fail("lock-outdated", message, `Run \`vix-publish install\`, and commit ${LOCK_FILE}.`, { file: LOCK_FILE });
      }
      const collected = await collect(project, graph, packages, index);
      const opened = await opening;
      if (opened instanceof Failure) context.log.debug(`No index, so no word of yanks: ${opened.message}`);
      const catalog = openLocalIndex(context);
      const installed = wire(collected, (id) => standardIn(catalog?.entry(id)?.constraints?.minCppStandard ?? ""));
      const result = { project, graph, installed, changes, added: intent.added ?? [] };
      const arriving = new Set([...result.added, ...changes.map(({ id }) => id)]);
      const outlook = await buildOutlook(context, installed, { catalog, packages, arriving });

      const inferred = intent.withUndeclared ? undeclaredBelow(result, outlook) : [];
      if (inferred.length > 0) {
        const registry = await index.open();
        context.log.info(`Adding what is used without being declared: ${inferred.join(", ")}`);
        intent = { ...intent, wants: [...(intent.wants ?? []), ...inferred.map((id) => wantFor(registry, { id }))] };
        graph = await resolveFor(intent);
        continue;
      }
      context.report.addAll([...conflictsIn(graph), ...outlook.warnings]);
      for (const { pin, cause } of graph.nodes.values()) {
        if (catalog) context.report.addAll(registryNotices(catalog, pin, cause.by ? undefined : cause.formerId));
      }
      save(context, result, intent);
      return result;
    }
  });
}

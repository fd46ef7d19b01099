import { destinationFlag } from "../../core/app/add-command";
import { asFailure, type Diagnostic, Failure, fail, orThrow, warning } from "../../core/diagnostics/diagnostic";
import { compareVersions, isPrerelease, satisfies } from "../../core/formats/version";
import { LIMITS } from "../../core/limits";
import { type Graph, giveUp, label, type Pin, type Requirement, requirementsOn, unmet, type Want } from "../graph";
import { addPackages, declaredId } from "../hint-commands";
import { Backtracker, type DeadEnd, lockedPins, type Problem, type VersionSource } from "./backtrack";
import { describeRequirement } from "./conflicts";

export interface Request extends Pick<Problem, "roots" | "locked" | "first" | "otherSide"> {
  versionSource: VersionSource & {
    /** Fails with why nothing satisfies the requirement. `others` are the project's own that nothing satisfies either. */
    explain(requirement: Requirement, others: readonly Requirement[]): Promise<never>;
  };
}

/** For a hint that names a version which can be fetched. Each try is a download. */
const MAX_VERSIONS_TRIED = 20;

/** The version that wins a conflict: the project's own requirement, otherwise the highest that anything requires. */
async function winner(request: Request, { id, requirements }: DeadEnd): Promise<Pin | undefined> {
  const own = requirements.filter(({ by }) => !by);
  const pins = [...lockedPins(request, id), ...(await request.versionSource.published(id))];
  if (own.length > 0) {
    const fitting = pins.filter(({ version }) => unmet(own, version).length === 0);
    const misses = ({ version }: Pin): number => unmet(requirements, version).length;
    return fitting.toSorted((a, b) => misses(a) - misses(b))[0];
  }
  const wanted = requirements.flatMap(({ range }) => pins.find(({ version }) => satisfies(version, range)) ?? []);
  return wanted.sort((a, b) => compareVersions(b.version, a.version))[0];
}

/** The project's requirements, other than `except`, that no version satisfies. */
async function unsatisfiableRoots(request: Request, except: Requirement): Promise<Requirement[]> {
  const isLocked = ({ id, range }: Want): boolean =>
    lockedPins(request, id).some((pin) => satisfies(pin.version, range));
  const roots = request.roots.filter((root) => root !== except && !isLocked(root));
  const winners = await Promise.all(roots.map((root) => winner(request, { id: root.id, requirements: [root] })));
  return roots.filter((_, at) => !winners[at]);
}

/** Forces a version for the first conflict that has a winner. Where none has, something is simply not there. */
async function forceVersion(request: Request, deadEnds: readonly DeadEnd[], forced: Map<string, Pin>): Promise<void> {
  for (const deadEnd of deadEnds) {
    const pin = !forced.has(deadEnd.id) && (await winner(request, deadEnd));
    if (pin) return void forced.set(deadEnd.id, pin);
  }
  for (const { id, requirements } of deadEnds) {
    if (await winner(request, { id, requirements })) continue;
    const own = requirements.filter(({ by }) => !by);
    const alone = await Promise.all(own.map((one) => winner(request, { id, requirements: [one] })));
    if (own.length > 1 && alone.every(Boolean)) {
      const message = `No version of ${id} satisfies all of the project's ranges: ${own.map(describeRequirement).join(", and ")}.`;
      fail("version-conflict", message, "Give them ranges that have a version in common.");
    }
    const missing = own.find((_, at) => !alone[at]) ?? (requirements[0] as Requirement);
    return request.versionSource.explain(missing, await unsatisfiableRoots(request, missing));
  }
  giveUp("the versions that can be fetched");
}

/** The search ended at versions that cannot be fetched. It has the failure of the best one. */
class UnfetchableVersion extends Failure {
  constructor(
    readonly id: string,
    failure: Failure,
  ) {
    super(failure.diagnostics);
  }
}

/** A winner was chosen from the requirements known at the time. Replaces one if the whole graph has a better, and says whether it did. */
async function revise(
  request: Request,
  graph: Graph,
  forced: Map<string, Pin>,
  revised: Set<string>,
): Promise<boolean> {
  for (const [id, pin] of forced) {
    const better = await winner(request, { id, requirements: requirementsOn(graph, id) });
    if (!better || better.version === pin.version || revised.has(label(better))) continue;
    revised.add(label(better));
    forced.set(id, better);
    return true;
  }
  return false;
}

/** A locked version that no requirement accepts any more is left over, and not the winner of a conflict. */
function isStale(graph: Graph, id: string): boolean {
  const node = graph.nodes.get(id);
  if (!node || satisfies(node.pin.version, node.cause.range)) return false;
  return requirementsOn(graph, id).every(({ range }) => !satisfies(node.pin.version, range));
}

/** Searches again and again: each round forces one version, or stops trusting a stale one, until nothing changes. */
async function findGraph(request: Request): Promise<Graph> {
  const forced = new Map<string, Pin>();
  // After a merge the pins come from two locks, so a conflict between them is new and is decided again.
  const settled = new Set(request.otherSide ? [] : request.locked.keys());
  const revised = new Set<string>();
  let steps = 0;
  const step = (): void => {
    if (++steps > LIMITS.resolverSteps) giveUp(`${LIMITS.resolverSteps} steps`);
  };
  for (;;) {
    const search = new Backtracker({ ...request, forced, settled, step });
    const graph = await search.solve();
    if (!graph) {
      const [best] = search.deadEnds.length === 0 ? search.unfetchable : [];
      if (best) throw new UnfetchableVersion(best[0].id, best[1]);
      await forceVersion(request, search.deadEnds, forced);
      continue;
    }
    const stale = [...settled].filter((id) => isStale(graph, id));
    for (const id of stale) settled.delete(id);
    if (stale.length === 0 && !(await revise(request, graph, forced, revised))) return graph;
  }
}

/** The request as it would be once the project has added this very version. */
function withPin(request: Request, { id, version }: Pin): Request {
  return { ...request, roots: [...request.roots.filter((root) => root.id !== id), { id, range: version }] };
}

/** The highest version of a package that can be fetched with all that it requires. Releases go before prereleases. */
async function fetchableVersion(request: Request, id: string): Promise<Pin | undefined> {
  const pins = await request.versionSource.published(id);
  const ordered = pins.toSorted((a, b) => Number(isPrerelease(a.version)) - Number(isPrerelease(b.version)));
  for (const pin of ordered.slice(0, MAX_VERSIONS_TRIED)) {
    const found = await findGraph(withPin({ ...request, roots: [] }, pin)).catch(asFailure);
    if (!(found instanceof Failure)) return pin;
    if (found.has("network", "rate-limited", "time-limit", "file-error")) throw found;
  }
  return undefined;
}

/** The command that pins these versions, and moves no package to another list of the project. */
async function pinCommand(request: Request, pins: readonly Pin[]): Promise<string> {
  const specs = pins.map(({ id, version }) => `${declaredId(request, id)}@${version}`).join(" ");
  const own = request.roots.filter((root) => pins.some(({ id }) => id === root.id));
  if (new Set(own.map(destinationFlag)).size > 1) return `vix-publish update ${specs} --install`;
  if (own[0]) return addPackages(specs, own[0]);
  const runtimeRoots = request.roots.filter(({ isDev }) => !isDev);
  const isDev =
    runtimeRoots.length < request.roots.length &&
    !((await findGraph({ ...request, roots: runtimeRoots }).catch(asFailure)) instanceof Failure);
  return addPackages(specs, { isDev });
}

/** A command that gets past every package that cannot be fetched, since each would stop a command for the others. */
async function unfetchableHint(request: Request, first: UnfetchableVersion): Promise<string> {
  const chosen: Pin[] = [];
  for (let result: Graph | Failure = first; result instanceof UnfetchableVersion; ) {
    const id: string = result.id;
    if (chosen.some((pin) => pin.id === id)) break;
    const pin = await fetchableVersion(request, id);
    if (!pin) return `No other version of ${id} that was tried can be fetched. Tell the package's authors.`;
    chosen.push(pin);
    result = await findGraph(chosen.reduce(withPin, request)).catch(asFailure);
  }
  return `Choose another version, which holds whatever requires this one: ${await pinCommand(request, chosen)}`;
}

/** One version of each package that the roots lead to: a consistent set where there is one. */
export async function resolve(request: Request): Promise<Graph> {
  const result = await findGraph(request).catch(asFailure);
  if (!(result instanceof UnfetchableVersion) || result.has("offline")) return orThrow(result);
  const hint = await unfetchableHint(request, result);
  throw new Failure(result.diagnostics.map((fault) => ({ ...fault, hint })));
}

export function skippedVersions({ unfetchable = [], nodes }: Graph): Diagnostic[] {
  return unfetchable.flatMap(({ pin, failure }) => {
    const chosen = nodes.get(pin.id)?.pin;
    if (!chosen || failure.has("offline") || compareVersions(chosen.version, pin.version) > 0) return [];
    return warning(
      "version-skipped",
      `${failure.message} ${chosen.version} is used instead.`,
      "Tell the package's authors.",
    );
  });
}

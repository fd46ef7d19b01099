// The resolver's terms: what is wanted, what was chosen, and who requires it.

import type { Destination } from "../core/app/declarations";
import { Failure, fail, type Place } from "../core/diagnostics/diagnostic";
import { isGitRow, type LockRow } from "../core/formats/lock";
import { MANIFEST_FILE } from "../core/formats/manifest";
import { satisfies } from "../core/formats/version";

/** A registry package at one commit: a row of the lock, or what would become one. */
export type Pin = LockRow & { version: string };

/** A dependency as a manifest declares it: an id and a range. */
export interface Want extends Omit<Destination, "isExported"> {
  id: string;
  range: string;
  /** The id as its manifest has it, where the package has moved since. */
  formerId?: string;
  /** For a requirement of the project: the file that has it. */
  file?: string;
  /** For a dev dependency: finds where it is declared, which is slow. */
  findPlace?: () => Place;
}

/** A dependency, with the package that declares it. */
export interface Requirement extends Want {
  /** Absent for the project's own. */
  by?: Node;
  /** For a git library: the commit that is asked for. `range` is then only how that is shown. */
  commit?: string;
}

export interface Node {
  pin: Pin;
  requires: Requirement[];
  /** The requirement through which it was first reached. */
  cause: Requirement;
}

export interface Graph {
  roots: Requirement[];
  nodes: Map<string, Node>;
  /** Better versions that were skipped, since they cannot be fetched. */
  unfetchable?: Unfetchable[];
}

export interface Unfetchable {
  pin: Pin;
  failure: Failure;
}

export function label(pin: Pin): string {
  return `${pin.id}@${(isGitRow(pin) && pin.tag) || pin.version}`;
}

export function pinsIn({ nodes }: Graph): Pin[] {
  return Array.from(nodes.values(), ({ pin }) => pin);
}

/** Everything that requires a package, the project first. */
export function requirementsOn({ roots, nodes }: Graph, id: string): Requirement[] {
  return [roots, ...Array.from(nodes.values(), ({ requires }) => requires)].flat().filter((one) => one.id === id);
}

export function unmet(requirements: readonly Requirement[], version: string): Requirement[] {
  return requirements.filter(({ range, commit }) => !commit && !satisfies(version, range));
}

export function someVersionMeets(versions: readonly string[], requirements: readonly Requirement[]): boolean {
  return versions.some((version) => unmet(requirements, version).length === 0);
}

/** Such as `vix.json > acme/app@1.0.0 > acme/base@^2`. */
export function chain(requirement: Requirement): string {
  const steps = [`${requirement.id}@${requirement.range}`];
  let first = requirement;
  for (; first.by; first = first.by.cause) steps.unshift(label(first.by.pin));
  return [requirer(first), ...steps].join(" > ");
}

/** The package, or the project's file, that has a requirement. */
export function requirer({ by, file = MANIFEST_FILE, isDev }: Requirement): string {
  if (by) return label(by.pin);
  return isDev ? `${file} (dev)` : file;
}

/** The ids that only `devDependencies` lead to. */
export function devOnlyIds({ roots, nodes }: Graph): Set<string> {
  const edges = new Map(Array.from(nodes, ([id, { requires }]) => [id, requires.map((next) => next.id)]));
  const runtimeRoots = roots.filter(({ isDev }) => !isDev).map(({ id }) => id);
  const runtime = reachable(edges, runtimeRoots);
  return new Set([...nodes.keys()].filter((id) => !runtime.has(id)));
}

export function comesFromDev({ by, isDev = false }: Requirement): boolean {
  return by ? comesFromDev(by.cause) : isDev;
}

/** The sentence, after a space, that says what brought a package in. Empty if the project itself did. */
export function requiredByNote(cause: Requirement): string {
  return cause.by ? ` It is required by ${chain(cause)}.` : "";
}

export function requiredBy(failure: Failure, cause: Requirement): Failure {
  const origin = requiredByNote(cause);
  return new Failure(failure.diagnostics.map((fault) => ({ ...fault, message: fault.message + origin })));
}

/** The packages, each after those it requires. */
export function dependenciesFirst({ nodes }: Graph): Node[] {
  const done = new Set<Node>();
  const visit = (node: Node | undefined, path: Node[]): void => {
    if (!node || done.has(node)) return;
    if (path.includes(node)) {
      const circle = [...path.slice(path.indexOf(node)), node].map(({ pin }) => label(pin)).join(" > ");
      fail(
        "dependency-cycle",
        `These depend on each other: ${circle}.`,
        "Pin one of them to a version without the cycle.",
      );
    }
    for (const { id } of node.requires) visit(nodes.get(id), [...path, node]);
    done.add(node);
  };
  for (const id of [...nodes.keys()].sort()) visit(nodes.get(id), []);
  return [...done];
}

export function giveUp(limit: string): never {
  const hint = "Pin your direct dependencies to exact versions, which leaves less to search.";
  return fail("resolution-too-large", `No consistent set of versions was found within ${limit}.`, hint);
}

export function reachable(edges: ReadonlyMap<string, Iterable<string>>, from: Iterable<string>): Set<string> {
  const reached = new Set(from);
  for (const id of reached) for (const next of edges.get(id) ?? []) reached.add(next);
  return reached;
}

import { asFailure, Failure } from "../../core/diagnostics/diagnostic";
import { satisfies } from "../../core/formats/version";
import { type Graph, type Node, type Pin, type Requirement, requiredBy, type Want } from "../graph";

/** Where the search learns which versions there are, and what each requires. */
export interface VersionSource {
  /** The versions that may be chosen, highest first. */
  published(id: string): Promise<Pin[]>;
  /** May be called more than once for a pin, and for one that is never chosen. */
  dependencies(pin: Pin): Promise<Want[]>;
}

export interface Problem {
  versionSource: VersionSource;
  roots: readonly Want[];
  /** Tried before any other version, and decided before unlocked packages. */
  locked: ReadonlyMap<string, Pin>;
  /** After a merge: the pins of the other branch, which are tried next. */
  otherSide?: ReadonlyMap<string, Pin>;
  /** Decided before even the locked ones, so that those move to make room. */
  first: ReadonlySet<string>;
  /** Versions that hold whatever other packages require. */
  forced: ReadonlyMap<string, Pin>;
  /** Locked packages whose conflicts with other locked ones stay as the lock decided them. */
  settled: ReadonlySet<string>;
  /** Throws when the search has gone on for too long. */
  step(): void;
}

export function lockedPins({ locked, otherSide }: Pick<Problem, "locked" | "otherSide">, id: string): Pin[] {
  return locked.has(id) ? [locked.get(id), otherSide?.get(id)].filter((pin) => pin !== undefined) : [];
}

/** A package that no version fitted, with what required it at that point. */
export interface DeadEnd {
  id: string;
  requirements: Requirement[];
}

/** The packages whose versions caused a failure. Changing any other cannot help. */
type Culprits = Set<string>;

/** Depth-first search with conflict-directed backjumping. Each version tried may cost a download, so it tries few. */
export class Backtracker {
  readonly deadEnds: DeadEnd[] = [];
  readonly unfetchable = new Map<Pin, Failure>();
  private readonly nodes = new Map<string, Node>();
  private readonly required = new Map<string, Requirement[]>();

  constructor(private readonly problem: Problem) {}

  /** Undefined where no consistent set exists. */
  async solve(): Promise<Graph | undefined> {
    const roots = [...this.problem.roots];
    this.require(roots);
    if (await this.extend()) return undefined;
    return {
      roots,
      nodes: this.nodes,
      unfetchable: Array.from(this.unfetchable, ([pin, failure]) => ({ pin, failure })),
    };
  }

  private require(requirements: readonly Requirement[]): void {
    for (const one of requirements) this.required.set(one.id, [...(this.required.get(one.id) ?? []), one]);
    for (const { id } of requirements) if (!this.nodes.has(id)) this.prefetch(id).catch(() => {});
  }

  private release(requirements: readonly Requirement[]): void {
    for (const { id } of requirements) {
      const rest = this.required.get(id)?.slice(0, -1) ?? [];
      if (rest.length > 0) this.required.set(id, rest);
      else this.required.delete(id);
    }
  }

  /** Starts on the likeliest version, so that siblings download side by side. A failure is reported only if the version is tried. */
  private async prefetch(id: string): Promise<void> {
    for await (const pin of this.candidates(id, this.required.get(id) ?? [])) {
      await this.problem.versionSource.dependencies(pin);
      return;
    }
  }

  /** A package's range can lose a conflict. The project's own never does. */
  private allows({ id, range, by }: Requirement, pin: Pin): boolean {
    const { forced, locked, settled } = this.problem;
    if (satisfies(pin.version, range)) return true;
    return (
      by !== undefined &&
      (forced.has(id) || (settled.has(id) && locked.get(id) === pin && locked.get(by.pin.id) === by.pin))
    );
  }

  /** Lazy, so that a lock which still fits needs no index. */
  private async *candidates(id: string, requirements: readonly Requirement[]): AsyncIterable<Pin> {
    const { forced, versionSource } = this.problem;
    const fits = (pin: Pin): boolean => requirements.every((requirement) => this.allows(requirement, pin));
    const only = forced.get(id);
    const preferred = only ? [only] : lockedPins(this.problem, id);
    yield* preferred.filter(fits);
    if (only) return;
    for (const pin of await versionSource.published(id))
      if (preferred.every(({ version }) => version !== pin.version) && fits(pin)) yield pin;
  }

  private nextPackage(): string | undefined {
    const open = [...this.required.keys()].filter((id) => !this.nodes.has(id));
    return open.find((id) => this.problem.first.has(id)) ?? open.find((id) => this.problem.locked.has(id)) ?? open[0];
  }

  /** Undefined on success, with `nodes` complete. */
  private async extend(): Promise<Culprits | undefined> {
    const id = this.nextPackage();
    if (id === undefined) return undefined;
    const requirements = this.required.get(id) ?? [];
    const culprits: Culprits = new Set(requirements.flatMap(({ by }) => by?.pin.id ?? []));
    let tried = false;
    for await (const pin of this.candidates(id, requirements)) {
      tried = true;
      const failed = await this.choose(pin, requirements[0] as Requirement);
      if (!failed?.delete(id)) return failed;
      for (const culprit of failed) culprits.add(culprit);
    }
    if (!tried) this.deadEnds.push({ id, requirements });
    return culprits;
  }

  private async choose(pin: Pin, cause: Requirement): Promise<Culprits | undefined> {
    this.problem.step();
    const wants = await this.problem.versionSource.dependencies(pin).catch(asFailure);
    if (wants instanceof Failure) {
      // A version that cannot be fetched is skipped, unless it is locked. A repository that is gone fails the run,
      // unless only backtracking led to it.
      const isOfVersion = wants.has("git-failed", "limit-exceeded", "offline");
      const isFromBacktracking = this.deadEnds.length > 0 && wants.has("repo-not-public");
      const isLocked = lockedPins(this.problem, pin.id).includes(pin);
      if (isLocked || !(isOfVersion || isFromBacktracking)) throw requiredBy(wants, cause);
      this.unfetchable.set(pin, requiredBy(wants, cause));
      return new Set([pin.id]);
    }
    const node: Node = { pin, cause, requires: [] };
    node.requires = wants.map((want) => ({ ...want, by: node }));
    this.nodes.set(pin.id, node);
    const clash = node.requires.find((one) => {
      const chosen = this.nodes.get(one.id);
      return chosen && !this.allows(one, chosen.pin);
    });
    let failed: Culprits | undefined;
    if (clash) {
      this.deadEnds.push({ id: clash.id, requirements: [...(this.required.get(clash.id) ?? []), clash] });
      failed = new Set([pin.id, clash.id]);
    } else {
      this.require(node.requires);
      failed = await this.extend();
      if (failed) this.release(node.requires);
    }
    if (failed) this.nodes.delete(pin.id);
    return failed;
  }
}

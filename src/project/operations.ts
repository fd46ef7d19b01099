import { followMoves } from "../core/catalog";
import { fail } from "../core/diagnostic";
import type { Entry } from "../core/entry";
import { idOf, type Spec } from "../core/id";
import { sameJson } from "../core/json";
import { LOCK_FILE } from "../core/lock";
import { closest } from "../core/text";
import { compareVersions, isPrerelease, isVersion, satisfies } from "../core/version";
import type { Context } from "../io/context";
import { findProject, type Project, requireProject } from "./project";
import { type Reconciled, reconcile } from "./reconcile";
import type { Want } from "./resolve/graph";
import { latestRelease, wantFor } from "./resolve/registry-versions";

export function notADependency({ locked, wants }: Project, id: string): never {
  const guess = closest(id, [...locked.keys(), ...wants.map((want) => want.id)]);
  if (locked.has(id))
    fail("not-a-dependency", `${id} is not in vix.json; another package needs it.`, `vix-publish why ${id}`);
  return fail(
    "not-a-dependency",
    `The project does not depend on ${id}.`,
    guess ? `Did you mean ${guess}?` : "vix-publish list --all",
  );
}

/** Replaces a requirement where it stands, or appends it. */
function withWant(wants: readonly Want[], want: Want, replaces: string): Want[] {
  const isReplaced = ({ id }: Want): boolean => id === want.id || id === replaces;
  const at = wants.findIndex(isReplaced);
  return wants.filter((one) => !isReplaced(one)).toSpliced(at < 0 ? wants.length : at, 0, want);
}

export function add(context: Context, specs: readonly Spec[], withUndeclared: boolean): Promise<Reconciled> {
  return reconcile(context, findProject(context).root, async (project, index) => {
    const registry = await index.open();
    let { wants } = project;
    const added: string[] = [];
    for (const spec of specs) {
      const want = wantFor(registry, spec);
      added.push(want.id);
      if (want.id !== spec.id) context.log.info(`${spec.id} has moved to ${want.id}`);
      wants = withWant(wants, want, spec.id);
    }
    return { wants, added, withUndeclared, write: "all" };
  });
}

export function install(context: Context, frozen: boolean): Promise<Reconciled> {
  return reconcile(context, requireProject(context), ({ lock, wants }) => {
    if (frozen && !lock && wants.length > 0)
      fail("lock-outdated", `There is no ${LOCK_FILE}.`, `Run \`vix-publish install\`, and commit ${LOCK_FILE}.`);
    return { write: frozen ? "frozen" : "all" };
  });
}

export function remove(context: Context, ids: readonly string[]): Promise<Reconciled> {
  return reconcile(context, requireProject(context), (project) => {
    for (const id of ids) {
      if (project.gitRows.some((row) => row.id === id))
        fail("not-a-dependency", `${id} is a git dependency.`, "Remove it from vix.app, and run: vix install");
      if (!project.wants.some((want) => want.id === id)) notADependency(project, id);
    }
    return { wants: project.wants.filter(({ id }) => !ids.includes(id)), write: "all" };
  });
}

/** The range moved to the latest release, in the style it had: a pin stays a pin. It never moves back. */
function raised(range: string, entry: Entry, locked?: string): string {
  const latest = latestRelease(entry);
  const isAhead =
    locked !== undefined && isPrerelease(locked) && latest !== undefined && compareVersions(locked, latest) > 0;
  if (!latest || isAhead) return range;
  const [, operator = "", rest = ""] = /^([\^~=]?)v?(.*)$/.exec(range) ?? [];
  if (isVersion(rest)) return operator + latest;
  return satisfies(latest, range) ? range : `^${latest}`;
}

export interface UpdateOptions {
  specs: readonly Spec[];
  latest: boolean;
  write: "all" | "lock" | "nothing";
}

export function update(context: Context, { specs, latest, write }: UpdateOptions): Promise<Reconciled> {
  return reconcile(context, requireProject(context), async (project, index) => {
    const isKnown = (id: string): boolean => project.locked.has(id) || project.wants.some((want) => want.id === id);
    for (const { id } of specs) if (!isKnown(id)) notADependency(project, id);
    const registry = await index.fresh();
    const targets: readonly Spec[] =
      specs.length > 0 ? specs : [...project.wants, ...project.locked.values()].map(({ id }) => ({ id }));
    const unlock = new Set<string>();
    let { wants } = project;
    for (const { id, range: given } of targets) {
      const entry = followMoves(registry, id);
      // A package that has left the registry can only stay as it is locked.
      if (!entry) continue;
      unlock.add(id).add(idOf(entry));
      const own = wants.find((want) => want.id === id)?.range;
      const range = given ?? (own && latest ? raised(own, entry, project.locked.get(id)?.version) : own);
      if (range) wants = withWant(wants, { id: idOf(entry), range }, id);
    }
    return { wants: sameJson(wants, project.wants) ? undefined : wants, unlock, write };
  });
}

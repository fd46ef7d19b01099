import { followMoves } from "../../core/entry/catalog";
import type { Entry } from "../../core/entry/entry";
import { idOf, type Spec } from "../../core/formats/id";
import { compareVersions, isPrerelease, isVersion, satisfies } from "../../core/formats/version";
import type { Context } from "../../io/context";
import { declare, fileToDeclareIn, isBuildPin, withGitFields, withLibrary } from "../manifests/edit";
import { notADependency } from "../manifests/not-a-dependency";
import { declaringFiles, type Project, refuseTransitiveGit, requireProject } from "../manifests/project";
import { type Reconciled, reconcile } from "../reconcile/reconcile";
import type { Write } from "../reconcile/save";
import { latestTag } from "../resolve/git/highest-tag";
import type { GitRows } from "../resolve/git/lock-rows";
import { latestRelease } from "../resolve/registry-versions";

export interface UpdateOptions {
  /** Packages, and git dependencies by their names. */
  specs: readonly Spec[];
  latest: boolean;
  write: Write;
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

/** Gives the package its new range, or its new id, in each file that has it. */
function withRange(before: Project, { id, range: given }: Spec, entry: Entry, latest: boolean): Project {
  const own = before.wants.filter((want) => want.id === id);
  if (own.length === 0)
    return given ? declare(before, fileToDeclareIn(before), { id: idOf(entry), range: given }) : before;
  return own.reduce((project, want) => {
    const kept = latest ? raised(want.range, entry, before.locked.get(id)?.version) : want.range;
    const range = isBuildPin(before, want) ? want.range : (given ?? kept);
    return range === want.range && id === idOf(entry)
      ? project
      : declare(project, want.file, { id: idOf(entry), range, isDev: want.isDev }, id);
  }, before);
}

/** Moves each declaration that has a tag to the given one, or to the latest of its series. */
async function withTag(
  before: Project,
  { id, range: given }: Spec,
  latest: boolean,
  gitRows: GitRows,
): Promise<Project> {
  let project = before;
  if (!given && !latest) return project;
  const nextTag = async (url: string, tag: string): Promise<string> =>
    given ?? latestTag(await gitRows.refsOf(url), tag, url);
  for (const declared of before.gitDependencies) {
    const { name, url, selector, selected } = declared;
    const tag = name === id && selector === "tag" ? await nextTag(url, selected) : selected;
    if (name === id && given && selector !== "tag")
      project = withGitFields(project, declared, { tag: given, branch: undefined, rev: undefined });
    else if (tag !== selected) project = withGitFields(project, declared, { tag });
  }
  const library = before.libraries.find(({ name }) => name === id);
  const tag = library?.tag ? await nextTag(library.url, library.tag) : given;
  if (!library || !tag || tag === library.tag) return project;
  const { commit } = await gitRows.resolve({ ...library, selector: "tag", selected: tag });
  return withLibrary(project, id, { ...library, selected: commit, tag });
}

export function update(context: Context, { specs, latest, write }: UpdateOptions): Promise<Reconciled> {
  return reconcile(context, requireProject(context), async (before, { index, gitRows }) => {
    const { wants, locked, gitDependencies, libraries } = before;
    for (const { id } of specs) refuseTransitiveGit(before, id);
    for (const { id } of specs)
      if (!locked.has(id) && declaringFiles(before, id).length === 0) notADependency(before, id);
    const gitNames = [...gitDependencies, ...libraries].map(({ name }) => name);
    const all = new Set([...wants.map(({ id }) => id), ...locked.keys(), ...gitNames]);
    const unlock = new Set<string>();
    const chosen: readonly Spec[] = specs.length > 0 ? specs : Array.from(all, (id) => ({ id }));
    const registries = await index.fresh(chosen.flatMap(({ id }) => (id.includes("/") ? id : [])));
    let project = before;
    for (const spec of chosen) {
      if (!spec.id.includes("/")) {
        project = await withTag(project, spec, latest, gitRows);
        if (!context.settings.offline) unlock.add(spec.id);
        continue;
      }
      const entry = followMoves(registries, spec.id);
      // A package that has left the registry can only stay as it is locked.
      if (!entry) continue;
      unlock.add(spec.id).add(idOf(entry));
      project = withRange(project, spec, entry, latest);
    }
    return { project, unlock, write };
  });
}

import { APP_FILE } from "../../core/app/declarations";
import type { Spec } from "../../core/formats/id";
import { LOCK_FILE } from "../../core/formats/lock";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import { targetOf } from "../../cpp/usage/target-names";
import type { Context } from "../../io/context";
import { failMissing } from "../../registry/view/missing";
import type { Graph, Pin, Want } from "../graph";
import { declare, fileToDeclareIn, isBuildPin, undeclare, withLink, withoutDevDependency } from "../manifests/edit";
import { findProject, type Project } from "../manifests/project";
import { type Intent, type Reconciled, reconcile } from "../reconcile/reconcile";
import type { GitRows } from "../resolve/git/lock-rows";
import { acceptedWant, firstRejected } from "../resolve/held-back";
import { wantFor } from "../resolve/registry-versions";
import { requireSpelledBindings } from "../resolve/unbound";
import { type Added, addGitDependency, type GitRequest } from "./add-git";
import { addDevLibrary, exportGitDependency, meansDev, meansExport, promoted } from "./add-library";

export interface AddOptions {
  specs: readonly Spec[];
  /** The ids that were typed with `@latest`, which wins a conflict as a range does. */
  atLatest: readonly string[];
  git: readonly GitRequest[];
  module?: string;
  /** The target that a module links, in place of the package's own. */
  link?: string;
  withUndeclared: boolean;
  /** They go in `devDependencies`. */
  dev: boolean;
  /** The command as it was typed, with these packages instead. */
  commandFor(specs: readonly Spec[]): string;
}

function isTop(file: string): boolean {
  return file === MANIFEST_FILE || file === APP_FILE;
}

/** vix.json and vix.app get the new range too if they have the package, or they would hold it back. Other modules keep theirs. */
function declareAt(before: Project, home: string, want: Want, replaces: string): Project {
  const start = withoutDevDependency(before, want.id, replaces);
  const followers = start.wants.filter(
    (other) => [want.id, replaces].includes(other.id) && (isTop(home) ? isTop(other.file) : isBuildPin(start, other)),
  );
  const files = new Set([home, ...followers.map(({ file }) => file)]);
  return [...files].reduce((project, file) => declare(project, file, want, replaces), start);
}

/** A package that the project has already is moved. Modules keep theirs. */
function declareAsDev(before: Project, want: Want, replaces: string): Project {
  const moved = before.wants.filter(
    ({ id, file, isDev }) => [want.id, replaces].includes(id) && !isDev && (isTop(file) || file === LOCK_FILE),
  );
  const project = moved.reduce((edited, { id, file }) => undeclare(edited, file, id), before);
  return declare(project, MANIFEST_FILE, { ...want, isDev: true }, replaces);
}

function addGit(before: Project, asked: GitRequest, gitRows: GitRows): Promise<Added> {
  const { isDev, module } = asked;
  if (isDev || (module === undefined && meansDev(before, asked))) return addDevLibrary(before, asked, gitRows);
  const { project, request } = promoted(before, asked);
  if (request.isExported || (module === undefined && meansExport(project, request)))
    return exportGitDependency(project, request, gitRows);
  return addGitDependency(
    project,
    module === undefined ? APP_FILE : fileToDeclareIn(project, module),
    request,
    gitRows,
  );
}

/** Lowers the ranges of `ids`, which nobody typed, one at a time to what the other packages accept. */
function givingWay(
  intent: Intent,
  ids: readonly string[],
  lower: (project: Project, graph: Graph, id: string) => Project,
): Intent {
  const revise = (graph: Graph): Intent | undefined => {
    const id = firstRejected(graph, ids);
    if (id === undefined) return undefined;
    // A lock keeps the outcome of an earlier conflict, so the package has to give up its row.
    const unlock = new Set([...(intent.unlock ?? []), id]);
    const rest = ids.filter((other) => other !== id);
    return givingWay({ ...intent, project: lower(intent.project, graph, id), unlock }, rest, lower);
  };
  return { ...intent, revise };
}

export function add(context: Context, options: AddOptions): Promise<Reconciled> {
  const { specs, atLatest, git, module, link, withUndeclared, dev } = options;
  const destination = { isDev: dev, module };
  return reconcile(context, findProject(context).root, async (before, { index, packages, gitRows }) => {
    const home = fileToDeclareIn(before, module);
    const added: string[] = [];
    const withoutRange: string[] = [];
    const isAvailable = (pin: Pin): boolean => packages.isAvailable(pin);
    const declareWant = (project: Project, want: Want, replaces = want.id): Project =>
      dev ? declareAsDev(project, want, replaces) : declareAt(project, home, want, replaces);
    requireSpelledBindings(before, specs);
    const registry = await index.open(specs.map(({ id }) => id));
    let project = before;
    for (const spec of specs) {
      const corrected = (id: string): string =>
        options.commandFor(specs.map((one) => (one === spec ? { ...spec, id } : one)));
      if (!registry.document(spec.id)) failMissing(registry, spec.id, { commandWith: corrected });
      const want = wantFor(registry, { ...spec, ...destination }, isAvailable);
      if (want.id !== spec.id) context.log.info(`${spec.id} has moved to ${want.id}`);
      project = declareWant(project, want, spec.id);
      if (spec.range === undefined && !atLatest.includes(spec.id)) withoutRange.push(want.id);
      // A module links only what it lists.
      if (module !== undefined) project = withLink(project, home, link ?? targetOf(want));
      added.push(want.id);
    }
    for (const request of git) {
      const result = await addGit(project, { ...request, ...destination }, gitRows);
      project = result.project;
      added.push(result.name);
    }
    const undeclaredGoIn = withUndeclared ? { file: home, isDev: dev } : undefined;
    return givingWay({ project, added, undeclaredGoIn, write: "all" }, withoutRange, (edited, graph, id) =>
      declareWant(edited, acceptedWant(registry, graph, id, isAvailable)),
    );
  });
}

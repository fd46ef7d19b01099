import { APP_FILE } from "../core/app/declarations";
import type { Spec } from "../core/formats/id";
import { MANIFEST_FILE } from "../core/formats/manifest";
import { targetOf } from "../core/package/target-names";
import type { Context } from "../io/context";
import { addGitDependency, type GitRequest } from "./add-git";
import { exportGitDependency, meansExport } from "./git/export";
import { declare, homeFile, isBuildPin, withLink } from "./manifests/edit";
import { findProject, type Project } from "./project";
import { type Reconciled, reconcile } from "./reconcile";
import type { Want } from "./resolve/graph";
import { wantFor } from "./resolve/registry-versions";

export interface AddOptions {
  specs: readonly Spec[];
  git: readonly GitRequest[];
  module?: string;
  /** The target that a module links, in place of the package's own. */
  link?: string;
  withUndeclared: boolean;
}

/** The project's other files that have the package follow, or they would hold it back. Other modules keep their say. */
function declareAt(before: Project, home: string, want: Want, replaces: string): Project {
  const isTop = (file: string): boolean => file === MANIFEST_FILE || file === APP_FILE;
  const followers = before.wants.filter(
    (other) => [want.id, replaces].includes(other.id) && (isTop(home) ? isTop(other.file) : isBuildPin(before, other)),
  );
  const files = new Set([home, ...followers.map(({ file }) => file)]);
  return [...files].reduce((project, file) => declare(project, file, want, replaces), before);
}

export function add(context: Context, options: AddOptions): Promise<Reconciled> {
  const { specs, git, module, link, withUndeclared } = options;
  return reconcile(context, findProject(context).root, async (before, { index, packages, gitRows }) => {
    const home = homeFile(before, module);
    const added: string[] = [];
    let project = before;
    for (const spec of specs) {
      const want = wantFor(await index.open(), spec, (pin) => packages.isAtHand(pin));
      if (want.id !== spec.id) context.log.info(`${spec.id} has moved to ${want.id}`);
      project = declareAt(project, home, want, spec.id);
      // A module links only what it lists.
      if (module !== undefined) project = withLink(project, home, link ?? targetOf(want));
      added.push(want.id);
    }
    for (const request of git) {
      const result =
        request.isExported || (module === undefined && meansExport(project, request))
          ? await exportGitDependency(project, request, gitRows)
          : await addGitDependency(project, module === undefined ? APP_FILE : home, request, gitRows);
      project = result.project;
      added.push(result.name);
    }
    return { project, added, undeclaredGoIn: withUndeclared ? home : undefined, write: "all" };
  });
}

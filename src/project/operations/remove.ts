import { destinationFlag } from "../../core/app/add-command";
import { APP_FILE, MODULE_FILE } from "../../core/app/declarations";
import { fail } from "../../core/diagnostics/diagnostic";
import type { Spec } from "../../core/formats/id";
import { MANIFEST_FILE } from "../../core/formats/manifest";
import { listSome } from "../../core/text/text";
import type { Context } from "../../io/context";
import { fileToDeclareIn, isBuildPin, undeclare } from "../manifests/edit";
import { notADependency, requireVersion } from "../manifests/not-a-dependency";
import { declaringFiles, type Project, refuseTransitiveGit, requireProject } from "../manifests/project";
import { type Reconciled, reconcile } from "../reconcile/reconcile";

/** The project's own declaration goes first. Modules lose theirs only where that is all there is, or by name. */
function filesToEdit(project: Project, id: string, module: string | undefined): string[] {
  const isPinned = project.wants.some((want) => want.id === id && isBuildPin(project, want));
  const declaring = declaringFiles(project, id).filter((file) => !(isPinned && file === MANIFEST_FILE));
  const own = declaring.filter((file) => !file.endsWith(MODULE_FILE));
  const named = module === undefined ? undefined : fileToDeclareIn(project, module);
  if (named && !declaring.includes(named)) {
    if (declaring.length === 0) notADependency(project, id);
    const hint = `It is in ${listSome(declaring)}. Correct --module, or leave it out.`;
    fail("not-a-dependency", `${named} does not list ${id}.`, hint);
  }
  const byDefault = own.length > 0 ? own : declaring;
  const chosen = named ? [named] : byDefault;
  const losesPin = isPinned && (chosen.length === declaring.length || chosen.includes(APP_FILE));
  return losesPin ? [...chosen, MANIFEST_FILE] : chosen;
}

export function remove(context: Context, specs: readonly Spec[], module?: string): Promise<Reconciled> {
  const ids = specs.map(({ id }) => id);
  const command = `vix-publish remove ${ids.join(" ")}${destinationFlag({ module })}`;
  return reconcile(context, requireProject(context), (before) => {
    for (const id of ids) refuseTransitiveGit(before, id);
    let project = before;
    for (const id of new Set(ids)) {
      const files = filesToEdit(project, id, module);
      if (files.length === 0 && !project.gitRows.some((row) => row.id === id)) notADependency(project, id);
      project = files.reduce((edited, file) => undeclare(edited, file, id), project);
    }
    for (const spec of specs) requireVersion(before, spec, command);
    const isGone = (id: string): boolean => ids.includes(id) && declaringFiles(project, id).length === 0;
    return { project: { ...project, gitRows: project.gitRows.filter(({ id }) => !isGone(id)) }, write: "all" };
  });
}

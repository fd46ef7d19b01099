// What the forms of `patch` have in common: each changes the project's files, and installs.

import { asFailure, Failure, fail } from "../../../core/diagnostics/diagnostic";
import { isGitRow, type LockRow } from "../../../core/formats/lock";
import { readPatches } from "../../../core/formats/patches";
import type { Context } from "../../../io/context";
import { isTransitiveGitRow, type Project } from "../../manifests/project";
import type { Installed } from "../../packages/installed";
import type { EditableCopy } from "../../patches/editable";
import { PackageFiles } from "../../patches/package-files";
import { describeMerge } from "../../reconcile/lock-merge";
import { withProjectLock } from "../../reconcile/project-lock";
import { reconcile, type Sources } from "../../reconcile/reconcile";
import { saveEdits } from "../../reconcile/save";
import { fetchSubmodules } from "../../store/submodules";

export async function loadOriginal(
  { packages, index }: Sources,
  project: Project,
  row: LockRow,
): Promise<PackageFiles> {
  const stored = await packages.load(row);
  const { submodules } = await fetchSubmodules(row, stored, {
    load: (submodule) => packages.load(submodule),
    allowsAnyHost: async () => (isGitRow(row) && !isTransitiveGitRow(project, row)) || index.allowsAnyHost(row.id),
  });
  return new PackageFiles({ row, package: stored, submodules });
}

/** The files that a copy was made from. A submodule that could be fetched only then, or only now, is no edit. */
export async function loadOriginalOf(sources: Sources, project: Project, copy: EditableCopy): Promise<PackageFiles> {
  const { source } = await loadOriginal(sources, project, copy.row);
  const submodules = copy.submodules.map(
    (path) =>
      source.submodules.find((submodule) => submodule.path === path) ??
      fail(
        "submodule-missing",
        `The submodule ${path} of ${copy.row.id} cannot be fetched to compare the copy with.`,
        "Run the same command again when its repository can be reached.",
      ),
  );
  return new PackageFiles({ ...source, submodules });
}

/**
 * Saves the project as `change` gives it, and installs. If only other packages' patches are in the way, the change is
 * saved without installing, or neither of two broken patches could be fixed first.
 */
export async function changeProject<Plan extends { project: Project }>(
  context: Context,
  { root, id }: { root: string; id: string },
  change: (project: Project, sources: Sources) => Promise<Plan> | Plan,
): Promise<Plan & { installed: readonly Installed[] }> {
  const plans: Plan[] = [];
  const result = await reconcile(context, root, async (before, sources) => {
    const plan = await change(before, sources);
    plans.push(plan);
    return { project: plan.project, write: "all" };
  }).catch(asFailure);
  const plan = plans.at(-1);
  if (!plan) throw result;
  if (!(result instanceof Failure)) {
    for (const line of result.merge ? describeMerge(result.merge, result.installed) : []) context.log.info(line);
    return { ...plan, installed: result.installed };
  }
  const others = [...readPatches(plan.project.manifest).values()].filter((patch) => patch.id !== id);
  const isOfOthers = result.diagnostics.every(({ file }) => others.some((patch) => patch.file === file));
  if (result.diagnostics.length === 0 || !isOfOthers) throw result;
  for (const fault of result.diagnostics)
    context.report.add({ ...fault, level: "warning", message: `Nothing was installed. ${fault.message}` });
  context.report.stopIfFailed();
  await withProjectLock(context, root, async () => saveEdits(plan.project));
  return { ...plan, installed: [] };
}

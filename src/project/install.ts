import { fail } from "../core/diagnostics/diagnostic";
import { LOCK_FILE } from "../core/formats/lock";
import type { Context } from "../io/context";
import { unlockedDependencies } from "./git/lock-rows";
import { requireProject } from "./project";
import { failOutdated, type Reconciled, reconcile } from "./reconcile";

export function install(context: Context, frozen: boolean): Promise<Reconciled> {
  return reconcile(context, requireProject(context), (project) => {
    const { lock, wants, gitDependencies } = project;
    if (frozen && !lock && wants.length + gitDependencies.length > 0)
      fail("lock-outdated", `There is no ${LOCK_FILE}.`, `Run \`vix-publish install\`, and commit ${LOCK_FILE}.`);
    const unlocked = frozen ? unlockedDependencies(project) : [];
    return unlocked.length > 0 ? failOutdated(unlocked) : { project, write: frozen ? "frozen" : "all" };
  });
}

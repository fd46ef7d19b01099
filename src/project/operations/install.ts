import { asFailure, Failure, fail, orThrow, warning } from "../../core/diagnostics/diagnostic";
import { DEV_FIELD } from "../../core/formats/dependencies";
import { LOCK_FILE } from "../../core/formats/lock";
import { satisfies } from "../../core/formats/version";
import { placeIn } from "../../core/json/json";
import { listSome } from "../../core/text/text";
import type { Context } from "../../io/context";
import { hasDevDependencies, isDevDependency, type Project } from "../manifests/project";
import { failOutdated, UPDATE_LOCK_HINT } from "../reconcile/changes";
import { type Intent, type Reconciled, reconcile } from "../reconcile/reconcile";
import { unlockedDependencies } from "../resolve/git/lock-rows";

export interface InstallOptions {
  frozen: boolean;
  noDev: boolean;
  /** With `frozen`: fetches and reads the packages, and leaves the project as it is. */
  isReadOnly?: boolean;
}

function frozenIntent(project: Project): Intent {
  const { lock, wants, gitDependencies } = project;
  if (!lock && wants.length + gitDependencies.length > 0)
    fail("lock-outdated", `There is no ${LOCK_FILE}.`, UPDATE_LOCK_HINT);
  const unlocked = unlockedDependencies(project);
  return unlocked.length > 0 ? failOutdated(unlocked) : { project, write: "frozen" };
}

function wholeIntent(project: Project, { frozen, noDev }: InstallOptions): Intent {
  return { ...(frozen ? frozenIntent(project) : { project, write: "all" }), dev: noDev ? "only-locked" : undefined };
}

function unlockedDevDependencies(project: Project): string[] {
  const { wants, locked } = project;
  const packages = wants.filter(({ id, range, isDev }) => isDev && !satisfies(locked.get(id)?.version ?? "", range));
  return [
    ...packages.map(({ id }) => id),
    ...unlockedDependencies(project).filter((name) => isDevDependency(project, name)),
  ];
}

function withoutDev(project: Project): Project {
  const { wants, libraries } = project;
  return { ...project, wants: wants.filter(({ isDev }) => !isDev), libraries: libraries.filter(({ isDev }) => !isDev) };
}

/**
 * Installs from the lock as if there were no dev dependencies. With `--no-dev` that spares fetching them. With `--frozen`
 * it lets a lock pass that has none of them, as earlier releases and the vix CLI write it.
 */
function runtimeIntent(project: Project, { frozen, noDev }: InstallOptions): Intent | undefined {
  if (!hasDevDependencies(project)) return undefined;
  const unlocked = unlockedDevDependencies(project);
  if (noDev && (frozen || unlocked.length === 0)) return { ...frozenIntent(withoutDev(project)), dev: "ignored" };
  if (!frozen || unlocked.length === 0) return undefined;
  const message = `${LOCK_FILE} has no ${DEV_FIELD}, so these are not installed: ${listSome(unlocked)}.`;
  const notInstalled = warning(
    "dev-dependencies",
    message,
    UPDATE_LOCK_HINT,
    project.manifest && placeIn(project.manifest, DEV_FIELD),
  );
  return frozenIntent({ ...withoutDev(project), warnings: [...project.warnings, notInstalled] });
}

export async function install(context: Context, root: string, options: InstallOptions): Promise<Reconciled> {
  const run = (decide: (project: Project) => Intent): Promise<Reconciled> =>
    reconcile(context, root, (project) => ({ ...decide(project), isReadOnly: options.isReadOnly }));
  let isWhole = true;
  const result = await run((project) => {
    const intent = runtimeIntent(project, options);
    isWhole = !intent;
    return intent ?? wholeIntent(project, options);
  }).catch(asFailure);
  // The lock does not fit without the dev dependencies. It may with them, since they have a say in the versions.
  const isTooNarrow = !isWhole && result instanceof Failure && result.has("lock-outdated", "json-syntax");
  return isTooNarrow ? run((project) => wholeIntent(project, options)) : orThrow(result);
}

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
  /** `nothing` fetches and reads the packages, and leaves the project as it is. */
  write?: "all" | "nothing";
}

/** Fails for what can be seen to be missing from the lock before anything is fetched. */
function frozenIntent(project: Project, { write = "all" }: InstallOptions): Intent {
  const { lock, wants, gitDependencies } = project;
  if (!lock && wants.length + gitDependencies.length > 0)
    fail("lock-outdated", `There is no ${LOCK_FILE}.`, UPDATE_LOCK_HINT);
  const unlocked = unlockedDependencies(project);
  return unlocked.length > 0 ? failOutdated(unlocked) : { project, write, isFrozen: true };
}

/** Resolves everything that the project declares. With `--no-dev`, dev dependencies are locked and not installed. */
function fullIntent(project: Project, options: InstallOptions): Intent {
  const { frozen, noDev, write = "all" } = options;
  return { ...(frozen ? frozenIntent(project, options) : { project, write }), dev: noDev ? "only-locked" : undefined };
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
function runtimeOnlyIntent(project: Project, options: InstallOptions): Intent | undefined {
  const { frozen, noDev } = options;
  if (!hasDevDependencies(project)) return undefined;
  const unlocked = unlockedDevDependencies(project);
  if (noDev && (frozen || unlocked.length === 0))
    return { ...frozenIntent(withoutDev(project), options), dev: "ignored" };
  if (!frozen || unlocked.length === 0) return undefined;
  const message = `${LOCK_FILE} has no ${DEV_FIELD}, so these are not installed: ${listSome(unlocked)}.`;
  const notInstalled = warning(
    "dev-dependencies",
    message,
    UPDATE_LOCK_HINT,
    project.manifest && placeIn(project.manifest, DEV_FIELD),
  );
  return frozenIntent({ ...withoutDev(project), warnings: [...project.warnings, notInstalled] }, options);
}

/**
 * Tries without the dev dependencies where that may do. Their ranges can have chosen a locked version, so a lock that
 * does not fit without them gets a second attempt with them. The first attempt has written nothing by then.
 */
export async function install(context: Context, root: string, options: InstallOptions): Promise<Reconciled> {
  let runtimeOnly: Intent | undefined;
  const first = await reconcile(context, root, (project) => {
    runtimeOnly = runtimeOnlyIntent(project, options);
    return runtimeOnly ?? fullIntent(project, options);
  }).catch(asFailure);
  // A merge conflict in the lock is a `json-syntax` error.
  const needsDev = runtimeOnly && first instanceof Failure && first.has("lock-outdated", "json-syntax");
  return needsDev ? reconcile(context, root, (project) => fullIntent(project, options)) : orThrow(first);
}

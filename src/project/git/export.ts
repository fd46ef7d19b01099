// `add URL --export`: declares a git library in vix.json, where the package's users get it too.

import { APP_FILE, type GitDependency } from "../../core/app/declarations";
import { exportFault, sameAddress, sameFolder, sameLibrary } from "../../core/app/git-libraries";
import { fail } from "../../core/diagnostics/diagnostic";
import type { LockRow } from "../../core/formats/lock";
import { parseRepoUrl } from "../../core/formats/repo-url";
import {
  type Added,
  addGitDependency,
  declaredAs,
  dependencyOf,
  failDeclared,
  type GitRequest,
  withUsage,
} from "../add-git";
import { withExport } from "../manifests/edit";
import type { Project } from "../project";
import type { GitRows } from "./lock-rows";

function inApp({ gitDependencies }: Project): GitDependency[] {
  return gitDependencies.filter(({ place }) => place.file === APP_FILE);
}

/** Whether `add URL` without the flag is about a library that only vix.json has, and leaves its commit alone. */
export function meansExport(project: Project, request: GitRequest): boolean {
  const exported = declaredAs(project.exported, request);
  const isOnlyThere = exported && !project.buildsFromApp && !declaredAs(inApp(project), request);
  return Boolean(isOnlyThere) && request.selector === "default";
}

/** The exported library with what was asked for. Its commit stays unless another is named. */
function corrected(old: GitDependency, asked: GitDependency): GitDependency {
  const isOtherFolder = asked.subdirectory !== "" && !sameFolder(old, asked);
  if (!sameAddress(old, asked) || (isOtherFolder && old.subdirectory)) failDeclared(old);
  const { selector, selected, tag } = asked.selector === "default" ? old : asked;
  const usage = isOtherFolder ? { ...asked, cmakeOptions: old.cmakeOptions } : withUsage(old, asked);
  return { ...usage, name: old.name, selector, selected, tag };
}

/** The address in the form that a registry allows. */
function publicAddress(url: string): string {
  return parseRepoUrl(url)?.url ?? url;
}

/** The library at the commit that it means today, with the target or the headers that were detected. */
async function pinned(library: GitDependency, locked: LockRow | undefined, gitRows: GitRows): Promise<GitDependency> {
  const row = await gitRows.rowFor(library, locked);
  return {
    ...library,
    url: publicAddress(library.url),
    selector: "rev",
    selected: await gitRows.fullCommit(row),
    tag: row.tag ?? "",
    headerOnly: row.header_only ?? false,
    includes: row.includes ?? [],
    targets: row.targets ?? [],
  };
}

export async function exportGitDependency(before: Project, request: GitRequest, gitRows: GitRows): Promise<Added> {
  const asked = dependencyOf(request, APP_FILE);
  const fault = exportFault(asked);
  if (fault) fail("usage", ...fault);
  const old = declaredAs(before.exported, request) ?? before.exported.find((one) => sameLibrary(one, asked));
  const wanted = old ? corrected(old, asked) : { ...asked, url: publicAddress(asked.url) };

  const isInApp = declaredAs(inApp(before), request) !== undefined;
  if (!isInApp && !before.buildsFromApp) {
    const library = { ...(await pinned(wanted, undefined, gitRows)), name: request.name ?? wanted.name };
    return { project: withExport(before, wanted.name, library), name: library.name };
  }
  // What vix.app has is what gets built here, and `vix build` links nothing else. So the export follows it.
  const revision = isInApp ? {} : { selector: wanted.selector, selected: wanted.selected };
  const { project, name } = await addGitDependency(before, APP_FILE, { ...request, ...revision }, gitRows);
  const declared = inApp(project).find((one) => one.name === name) as GitDependency;
  const library = await pinned(
    declared,
    before.gitRows.find(({ id }) => id === name),
    gitRows,
  );
  return { project: withExport(project, old?.name ?? name, library), name };
}

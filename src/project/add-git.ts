import { APP_FILE, type GitDependency, gitDependencyFault } from "../core/app/declarations";
import { fail } from "../core/diagnostics/diagnostic";
import { withoutCredentials } from "../core/formats/repo-url";
import { targetOf } from "../core/package/target-names";
import { quote } from "../core/text/text";
import type { GitRows } from "./git/lock-rows";
import { declareGit, withLink } from "./manifests/edit";
import type { Project } from "./project";

/** A git dependency as the command line gives it. */
export interface GitRequest extends Pick<GitDependency, "url" | "selector" | "selected"> {
  name?: string;
  subdirectory?: string;
  target?: string;
  headerOnly?: boolean;
  include?: string;
}

function defaultName(url: string): string {
  const last = url
    .replace(/[/\\]+$/, "")
    .replace(/.*[/\\:]/, "")
    .replace(/(?<=.)\.git$/, "");
  const name = last.replaceAll(".", "-").replace(/[^\w-]/g, "");
  return /^[A-Za-z_]/.test(name) ? name : `dep_${name}`;
}

function dependencyOf(request: GitRequest, file: string): GitDependency {
  const { url, subdirectory = "", target, headerOnly = false, include } = request;
  const name = request.name ?? defaultName(url);
  const dependency = {
    ...request,
    // The vix CLI reads a module's section names in lower case.
    name: file === APP_FILE ? name : name.toLowerCase(),
    subdirectory,
    headerOnly: headerOnly || include !== undefined,
    includes: include === undefined ? ["include"].filter(() => headerOnly) : [include],
    targets: target ? [target] : [],
    cmakeOptions: {},
    place: {},
  };
  const fault = gitDependencyFault(dependency);
  const unwritable = [url, request.selected, subdirectory, target, include].find((value) =>
    /["#[\]\p{Cc}]|\\$/u.test(value ?? ""),
  );
  if (fault) fail("usage", ...fault);
  if (url !== withoutCredentials(url))
    fail(
      "usage",
      `The address has credentials, which would be saved in ${file}.`,
      "Leave them to git's credential helper.",
    );
  if (unwritable)
    fail(
      "usage",
      `${quote(unwritable)} cannot be written in ${file}.`,
      'The vix CLI has no way to escape ", # or brackets.',
    );
  if (file !== APP_FILE && dependency.headerOnly)
    fail(
      "usage",
      "A module's git dependency takes no --header-only or --include.",
      "Leave them out, or add it without --module.",
    );
  return dependency;
}

/** Whether the declaration has everything that was asked for. */
function covers(declared: GitDependency, asked: GitDependency): boolean {
  return (
    declared.url === asked.url &&
    (asked.selector === "default" || (declared.selector === asked.selector && declared.selected === asked.selected)) &&
    (!asked.subdirectory || declared.subdirectory === asked.subdirectory) &&
    asked.targets.every((target) => declared.targets.includes(target)) &&
    asked.includes.every((folder) => declared.headerOnly && declared.includes.includes(folder))
  );
}

/** Declares it with the tag, target or headers that were detected, so that both programs read the same from then on. */
export async function addGitDependency(
  before: Project,
  file: string,
  request: GitRequest,
  gitRows: GitRows,
): Promise<{ project: Project; name: string }> {
  const asked = dependencyOf(request, file);
  const { name, url } = asked;
  const declared = before.gitDependencies.find((one) => one.name === name && one.place.file === file);
  if (declared && covers(declared, asked)) return { project: before, name };
  if (declared) {
    const hint = `Edit it there, or choose another --name, or first run: vix-publish remove ${name}`;
    fail("version-conflict", `${name} is declared already, in another way.`, hint, declared.place);
  }
  const elsewhere = before.gitDependencies.find((one) => one.name === name && covers(one, asked));
  const { selector, selected, subdirectory } = elsewhere ?? asked;
  const row = await gitRows.resolve({ ...asked, selector, selected, subdirectory });
  const isApp = file === APP_FILE;
  const fields = Object.entries({
    git: url,
    ...(selector === "default" ? { tag: !elsewhere && row.tag } : { [selector]: selected }),
    subdirectory,
    target: row.targets?.[0],
    header_only: isApp && row.header_only,
    include: isApp && row.header_only && row.includes?.[0],
  }).flatMap(([key, value]) => (value ? [[key, value] as const] : []));
  const project = declareGit(before, file, name, Object.fromEntries(fields));
  // A module links its git dependencies by their targets, and one without a target only if it lists ours.
  return { project: isApp || row.targets?.length ? project : withLink(project, file, targetOf(row)), name };
}

import { destinationFlag } from "../../core/app/add-command";
import { APP_FILE, type Destination, type GitDependency, gitDependencyFault } from "../../core/app/declarations";
import { sameAddress, sameFolder } from "../../core/app/git-libraries";
import { fail } from "../../core/diagnostics/diagnostic";
import { withoutCredentials } from "../../core/formats/repo-url";
import { quote } from "../../core/text/text";
import { targetOf } from "../../cpp/usage/target-names";
import { declareGit, type GitFields, withGitFields, withLink } from "../manifests/edit";
import type { Project } from "../manifests/project";
import type { GitRows } from "../resolve/git/lock-rows";

/** A git dependency as the command line gives it. */
export interface GitRequest extends Pick<GitDependency, "url" | "selector" | "selected">, Destination {
  name?: string;
  subdirectory?: string;
  target?: string;
  headerOnly?: boolean;
  include?: string;
}

export interface Added {
  project: Project;
  name: string;
}

function defaultName(url: string): string {
  const last = url
    .replace(/[/\\]+$/, "")
    .replace(/.*[/\\:]/, "")
    .replace(/(?<=.)\.git$/, "");
  const name = last.replaceAll(".", "-").replace(/[^\w-]/g, "");
  return /^[A-Za-z_]/.test(name) ? name : `dep_${name}`;
}

export function dependencyOf(request: GitRequest, file: string): GitDependency {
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

/** Whether the declaration has the files that were asked for. */
function hasSource(declared: GitDependency, asked: GitDependency): boolean {
  return (
    sameAddress(declared, asked) &&
    (asked.selector === "default" || (declared.selector === asked.selector && declared.selected === asked.selected)) &&
    (!asked.subdirectory || sameFolder(declared, asked))
  );
}

function hasUsage(declared: GitDependency, asked: GitDependency): boolean {
  return (
    asked.targets.every((target) => declared.targets.includes(target) && (asked.headerOnly || !declared.headerOnly)) &&
    asked.includes.every((folder) => declared.headerOnly && declared.includes.includes(folder))
  );
}

/** The declaration with the target or the headers that were asked for, in place of its own. */
export function withUsage(declared: GitDependency, asked: GitDependency): GitDependency {
  const { headerOnly, includes, targets } = asked;
  if (hasUsage(declared, asked)) return declared;
  return {
    ...declared,
    headerOnly,
    targets,
    includes: headerOnly || declared.headerOnly ? includes : declared.includes,
  };
}

/** The declaration that a request is about: that of its name or, where it gives none, the only one of its repository. */
export function declaredAs(declared: readonly GitDependency[], request: GitRequest): GitDependency | undefined {
  const source = { url: request.url, subdirectory: request.subdirectory ?? "" };
  const ofRepository = declared.filter((one) => sameAddress(one, source));
  const named = ofRepository.find(({ name }) => name === (request.name ?? defaultName(request.url)));
  const ofFolder = ofRepository.filter((one) => sameFolder(one, source) || (!source.subdirectory && request.target));
  return named ?? (request.name === undefined && ofFolder.length === 1 ? ofFolder[0] : undefined);
}

export function failDeclared({ name, module, place }: GitDependency): never {
  const hint = `Edit it there, or choose another --name, or first run: vix-publish remove ${name}${destinationFlag({ module })}`;
  return fail("version-conflict", `${name} is declared already, in another way.`, hint, place);
}

function usageFields(declared: GitDependency, asked: GitDependency): GitFields {
  if (hasUsage(declared, asked)) return {};
  const headers = { header_only: asked.headerOnly || undefined, include: asked.includes[0], includes: undefined };
  return { target: asked.targets[0], targets: undefined, ...((asked.headerOnly || declared.headerOnly) && headers) };
}

/** Corrects how a declaration is used. Only an export moves it to another revision, along with vix.json. */
function correct(project: Project, declared: GitDependency, asked: GitDependency, mayMove = false): Added {
  const isMoved = !hasSource(declared, asked);
  if (isMoved && !(mayMove && hasSource(declared, { ...asked, selector: "default" }))) failDeclared(declared);
  const revision = isMoved && { tag: undefined, branch: undefined, rev: undefined, [asked.selector]: asked.selected };
  return {
    project: withGitFields(project, declared, { ...revision, ...usageFields(declared, asked) }),
    name: declared.name,
  };
}

/** Declares it with the tag, target or headers that were detected, so that both programs read the same from then on. */
export async function addGitDependency(
  before: Project,
  file: string,
  request: GitRequest,
  gitRows: GitRows,
): Promise<Added> {
  const asked = dependencyOf(request, file);
  const { name } = asked;
  const inFile = before.gitDependencies.filter(({ place }) => place.file === file);
  const declared = inFile.find((one) => one.name === name) ?? declaredAs(inFile, request);
  if (declared) return correct(before, declared, asked, request.isExported);
  const elsewhere = before.gitDependencies.find((one) => one.name === name && hasSource(one, asked));
  const { url, selector, selected, subdirectory } = elsewhere ?? asked;
  const row = await gitRows.resolve({ ...asked, url, selector, selected, subdirectory });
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

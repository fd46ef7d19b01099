import type { GitDependency } from "../../core/app/declarations";
import { asFailure, Failure, withLevel } from "../../core/diagnostics/diagnostic";
import { followMoves } from "../../core/entry/catalog";
import { idOf } from "../../core/formats/id";
import type { Context } from "../../io/context";
import { withBindings } from "../../registry/view/bindings";
import { openLocalView } from "../../registry/view/local-view";
import type { RegistryView } from "../../registry/view/view";
import type { Graph, Node, Requirement, Want } from "../graph";
import type { Project } from "../manifests/project";
import { Packages } from "../store/packages";
import { packageWithRepo, rowOfLibrary } from "./git/package-libraries";

// Questions about a project as it is locked. Nothing here changes it.

/** The project's registries, from their local indexes as they are. */
export function localViewOf(context: Context, { manifest, root }: Project): RegistryView {
  return openLocalView(withBindings(context, manifest, root));
}

/** The id that a required package is locked under: the one that it has moved to, unless the old one is locked. */
function lockedId(context: Context, project: Project, id: string): string {
  const entry = project.locked.has(id) ? undefined : followMoves(localViewOf(context, project), id);
  return entry ? idOf(entry) : id;
}

export function lockedWants(context: Context, project: Project, wants: readonly Want[]): Want[] {
  return wants.map((want) => {
    const id = lockedId(context, project, want.id);
    return id === want.id ? want : { ...want, id, formerId: want.id };
  });
}

/** The id that a package which the project declares has moved to, if the lock has it under that one. */
export function lockedSuccessor(context: Context, project: Project, id: string): string | undefined {
  const successor = project.wants.some((want) => want.id === id) ? lockedId(context, project, id) : id;
  return successor !== id && project.locked.has(successor) ? successor : undefined;
}

/** A package's git libraries, each as the row that stands for it. */
function libraryRequirements(
  { gitRows, locked }: Project,
  by: Node,
  libraries: readonly GitDependency[],
): Requirement[] {
  return libraries.flatMap((library) => {
    const row = rowOfLibrary(gitRows, library) ?? packageWithRepo(locked.values(), { by: by.pin, library });
    const commit = library.selected;
    return row ? { id: row.id, range: library.tag || commit.slice(0, 12), commit, by } : [];
  });
}

/** The lock has no edges, so they are read from the packages, which are fetched if need be. */
export async function lockedGraph(context: Context, project: Project): Promise<Graph> {
  await using packages = new Packages(context);
  packages.prefetch(project.locked.values());
  const roots = lockedWants(context, project, project.wants);
  const nodes = new Map<string, Node>();
  const queue: Requirement[] = [...roots];
  for (const cause of queue) {
    const pin = project.locked.get(cause.id);
    const gitRow = project.gitRows.find(({ id }) => id === cause.id);
    if (nodes.has(cause.id)) continue;
    if (gitRow) nodes.set(gitRow.id, { pin: { version: gitRow.commit, ...gitRow }, cause, requires: [] });
    if (!pin) continue;
    const found = await packages.load(pin).catch(asFailure);
    if (found instanceof Failure) context.report.addAll(withLevel("warning", found.diagnostics));
    const node: Node = { pin, cause, requires: [] };
    node.requires = lockedWants(context, project, found instanceof Failure ? [] : found.dependencies).map((want) => ({
      ...want,
      by: node,
    }));
    node.requires.push(...libraryRequirements(project, node, found instanceof Failure ? [] : found.gitLibraries));
    nodes.set(pin.id, node);
    queue.push(...node.requires);
  }
  return { roots, nodes };
}

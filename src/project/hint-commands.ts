// The commands that hints suggest. Each leaves a package in the list, or the module, that has it.

import { destinationFlag } from "../core/app/add-command";
import type { Destination } from "../core/app/declarations";
import { shellWord } from "../core/text/text";
import { devOnlyIds, type Graph, type Want } from "./graph";

export function addPackages(specs: string, destination: Destination): string {
  return `vix-publish add ${specs}${destinationFlag(destination)}`;
}

/** Where the project has a package, or would have to declare it so that nothing else changes. */
export function destinationOf(graph: Graph, id: string): Destination {
  return graph.roots.find((root) => root.id === id) ?? { isDev: devOnlyIds(graph).has(id) };
}

/** The id by which a command finds the project's declaration. After a move, that is the old one. */
export function declaredId({ roots }: { roots: readonly Want[] }, id: string): string {
  return roots.find((root) => root.id === id)?.formerId ?? id;
}

/** The command that gives a package of the project another range. */
export function setRangeCommand(graph: Graph, id: string, range: string): string {
  const spec = shellWord(`${declaredId(graph, id)}@${range}`);
  // `add` edits one file, and the others would hold the package back.
  const isInSeveralFiles = graph.roots.filter((root) => root.id === id).length > 1;
  return isInSeveralFiles ? `vix-publish update ${spec} --install` : addPackages(spec, destinationOf(graph, id));
}

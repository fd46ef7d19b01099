// The range of a package that is added without one, where other packages do not accept its latest version.

import type { RegistryView } from "../../registry/view/view";
import { dependenciesFirst, type Graph, type Pin, requirementsOn, unmet, type Want } from "../graph";
import { wantFor } from "./registry-versions";

/** A caret range from the highest release that the packages of a graph accept. If they agree on none, from the latest. */
export function acceptedWant(
  registry: RegistryView,
  graph: Graph,
  id: string,
  isAvailable: (pin: Pin) => boolean,
): Want {
  const ofPackages = requirementsOn(graph, id).filter(({ by }) => by);
  const isAccepted = (pin: Pin): boolean => isAvailable(pin) && unmet(ofPackages, pin.version).length === 0;
  return wantFor(registry, { id }, isAccepted, isAvailable);
}

/** One of `ids` that is at a version which a package rejects. Dependents go first, as their versions decide the rest. */
export function firstRejected(graph: Graph, ids: readonly string[]): string | undefined {
  const isRejected = ({ id, version }: Pin): boolean =>
    ids.includes(id) && unmet(requirementsOn(graph, id), version).length > 0;
  return dependenciesFirst(graph).findLast(({ pin }) => isRejected(pin))?.pin.id;
}

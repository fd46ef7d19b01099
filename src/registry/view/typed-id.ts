import { attempt, Failure } from "../../core/diagnostics/diagnostic";
import { likelyId } from "../../core/entry/catalog";
import { splitId } from "../../core/formats/id";
import { failMissing, registryFlag } from "./missing";
import type { RegistryView } from "./view";

/** Fails for an id on the command line that its registry lacks. `commandWith` is that line with another id in its place. */
export function failTypedId(view: RegistryView, id: string, commandWith: (meant: string) => string): never {
  // Where another registry has the namespace, a binding is missing, and the id may be right.
  const meant = !view.unboundHolder(splitId(id).namespace)?.root && likelyId(view, id);
  if (!meant) return failMissing(view, id);
  const hint = `Did you mean: ${commandWith(meant)}${view.hasSeveral ? registryFlag(view) : ""}`;
  throw new Failure(attempt(() => failMissing(view, id)).diagnostics.map((fault) => ({ ...fault, hint })));
}

import { attempt, Failure } from "../diagnostics/diagnostic";
import { type Dependency, readDependencies } from "../formats/dependencies";
import { PLAIN_UTF8 } from "../text/encoding";
import type { Entry } from "./entry";

// Readers for the fields of an entry that come in more than one form, for showing it.

export function maintainerNames({ maintainers = [] }: Entry): string[] {
  return maintainers.flatMap((one) => (typeof one === "string" ? one : (one.name ?? one.github ?? [])));
}

/** Those of the version that last refreshed the entry. Resolving reads each version's own manifest instead. */
export function dependenciesOf({ dependencies }: Entry): Dependency[] {
  const found = attempt(() => readDependencies({ file: "", text: "", encoding: PLAIN_UTF8, value: { dependencies } }));
  return found instanceof Failure ? [] : found;
}

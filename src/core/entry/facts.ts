import { readGitLibraries } from "../app/git-libraries";
import { attempt, Failure } from "../diagnostics/diagnostic";
import { type Dependency, readDependencies, systemDependencies } from "../formats/dependencies";
import type { JsonDocument } from "../json/json";
import { PLAIN_UTF8 } from "../text/encoding";
import type { Entry } from "./entry";

// Readers for the fields of an entry that come in more than one form, for showing it.

export function maintainerNames({ maintainers = [] }: Entry): string[] {
  return maintainers.flatMap((one) => (typeof one === "string" ? one : (one.name ?? one.github ?? [])));
}

function dependenciesDocument({ dependencies }: { dependencies?: unknown }): JsonDocument<{ dependencies?: unknown }> {
  return { file: "", text: "", encoding: PLAIN_UTF8, value: { dependencies } };
}

/** Those of the version that last refreshed the entry. Resolving reads each version's own manifest instead. */
export function dependenciesOf(entry: Entry): Dependency[] {
  const found = attempt(() => readDependencies(dependenciesDocument(entry)));
  return found instanceof Failure ? [] : found;
}

/** The two kinds of dependency that are not the registry's packages. */
export interface OtherDependencies {
  git: { name: string; url: string; commit: string; tag: string }[];
  system: string[];
}

/** Of an entry or a manifest. */
export function otherDependenciesOf(value: { dependencies?: unknown }): OtherDependencies {
  const { libraries } = readGitLibraries(dependenciesDocument(value));
  return {
    git: libraries.map(({ name, url, selected, tag = "" }) => ({ name, url, commit: selected, tag })),
    system: systemDependencies(value),
  };
}

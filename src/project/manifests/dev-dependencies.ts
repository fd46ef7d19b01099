// Reads and writes the `devDependencies` of a vix.json. No file that users of the package read has them.

import type { GitDependency } from "../../core/app/declarations";
import { readGitLibraries } from "../../core/app/git-libraries";
import { type Diagnostic, warning } from "../../core/diagnostics/diagnostic";
import { DEV_FIELD, firstOfEachId, readDevDeclarations } from "../../core/formats/dependencies";
import type { ProjectManifest } from "../../core/formats/manifest";
import { isObject, type JsonDocument, type JsonObject, placeIn } from "../../core/json/json";
import type { Want } from "../graph";
import { itemFor, valueAt, without, withValueAt } from "./vix-json";

type Manifest = JsonDocument<ProjectManifest>;

const OTHER_SPELLING = /^(dev|test)[-_]?dep(s|endencies)$/i;

export interface DevDependencies {
  wants: Want[];
  libraries: GitDependency[];
  /** Of the items that are left out. */
  faults: Diagnostic[];
}

export function readDevDependencies(manifest: Manifest): DevDependencies {
  const [packages, git] = [readDevDeclarations(manifest), readGitLibraries(manifest, DEV_FIELD)];
  return {
    wants: firstOfEachId(packages.found).map(({ id, range, path }) => ({
      id,
      range,
      isDev: true,
      findPlace: () => placeIn(manifest, ...path),
    })),
    libraries: git.libraries,
    faults: [...packages.faults, ...git.faults],
  };
}

export function misspelledDevFields(manifest: Manifest): Diagnostic[] {
  return Object.entries(manifest.value).flatMap(([key, value]) => {
    if (key === DEV_FIELD || !OTHER_SPELLING.test(key) || Object.keys(value ?? {}).length === 0) return [];
    const hint = `Put them under "${DEV_FIELD}".`;
    return warning("dev-dependencies", `${key} are not installed.`, hint, placeIn(manifest, key));
  });
}

/** A list or a map stays one. A new field is a list, like `deps`. */
function withItem(packages: unknown, { id, range }: Want): unknown {
  if (isObject(packages) && !("id" in packages)) return { ...packages, [id]: range };
  return [packages ?? [], { id, version: range }].flat();
}

function withNewWant(field: unknown, want: Want): unknown {
  if (!isObject(field) || !("registry" in field || "git" in field)) return withItem(field, want);
  const isMap = field.registry === undefined && Object.keys(field).some((key) => key.includes("/"));
  return isMap ? withItem(field, want) : { ...field, registry: withItem(field.registry, want) };
}

function isDeeplyEmpty(value: unknown): boolean {
  return value === undefined || (typeof value === "object" && Object.values(value ?? {}).every(isDeeplyEmpty));
}

/** The manifest with `want` in the place of the dev dependencies that have these ids. Without `want`, they are removed. */
export function withDevDependency(document: Manifest | undefined, ids: readonly string[], want?: Want): JsonObject {
  // Without a list of its own, a project's whole lock would count as that list.
  const manifest: JsonObject = {
    ...document?.value,
    ...(!document?.value.dependencies && { deps: document?.value.deps ?? [] }),
  };
  const old = (document ? readDevDeclarations(document).found : []).filter(({ id }) => ids.includes(id));
  const kept = old.find(({ id }) => id === want?.id);
  const dropped = old.filter((one) => one !== kept);
  let edited: unknown = manifest;
  if (want && kept && kept.range !== want.range) {
    const item = valueAt(manifest, kept.path);
    const isMapValue = `${kept.path.at(-1)}`.includes("/");
    const inMap = isObject(item) ? { ...itemFor(want, item, false), id: undefined } : want.range;
    edited = withValueAt(manifest, kept.path, isMapValue ? inMap : itemFor(want, item, false));
  }
  const rest = dropped.reduceRight((value, { path }) => without(value, path), edited) as JsonObject;
  const field = want && !kept ? withNewWant(rest[DEV_FIELD], want) : rest[DEV_FIELD];
  const isEmpty = dropped.length > 0 && isDeeplyEmpty(field);
  return { ...rest, [DEV_FIELD]: isEmpty ? undefined : field };
}

import { RANGE_KEYS, readDeclarations } from "../../core/dependencies";
import { isObject, type JsonDocument, type JsonObject, type JsonPath } from "../../core/json";
import type { ProjectManifest } from "../../core/manifest";
import type { Want } from "../resolve/graph";

function without(value: unknown, [step, ...rest]: JsonPath): unknown {
  if (Array.isArray(value))
    return value.flatMap((item, at) => (at !== step ? [item] : rest.length > 0 ? [without(item, rest)] : []));
  if (!isObject(value) || step === undefined) return value;
  return { ...value, [step]: rest.length > 0 ? without(value[step], rest) : undefined };
}

function itemFor({ id, range }: Want, old: unknown, isUnchanged: boolean): JsonObject {
  if (!isObject(old) || !("id" in old)) return { id, version: range };
  return isUnchanged ? old : { ...old, id, [RANGE_KEYS.find((key) => key in old) ?? "version"]: range };
}

/**
 * The manifest with exactly these dependencies. They go into `deps` as `[{id, version}]`, the only form that the vix
 * CLI takes in a project. One under `dependencies` stays there for as long as it is unchanged.
 */
export function withDependencies(
  document: JsonDocument<ProjectManifest> | undefined,
  wants: readonly Want[],
): JsonObject {
  const declared = document ? readDeclarations(document) : [];
  const isWanted = ({ id, range }: Want): boolean => wants.some((want) => want.id === id && want.range === range);
  const elsewhere = declared.filter(({ path }) => path[0] !== "deps");
  const dropped = elsewhere.filter((one) => !isWanted(one));
  const manifest = dropped.reduceRight<unknown>(
    (value, { path }) => without(value, path),
    document?.value ?? {},
  ) as JsonObject;

  const deps = wants.flatMap((want) => {
    const old = declared.find(({ id }) => id === want.id);
    const isUnchanged = old?.range === want.range;
    if (old && old.path[0] !== "deps") return isUnchanged ? [] : itemFor(want, undefined, false);
    const item =
      old?.path.length === 2 && Array.isArray(manifest.deps) ? manifest.deps[Number(old.path[1])] : undefined;
    return itemFor(want, item, isUnchanged);
  });
  return { ...manifest, deps: deps.length > 0 || manifest.deps || !manifest.dependencies ? deps : undefined };
}

// The `registries` of a vix.json, which binds namespaces to registries.

import * as v from "valibot";
import { type Diagnostic, error, Failure, firstFew, type Place } from "../diagnostics/diagnostic";
import { isObject, type JsonDocument, placeIn } from "../json/json";
import { filledText, map } from "../json/shape";
import { decodeLeniently } from "../text/encoding";
import { closest, quote } from "../text/text";
import { Namespace } from "./id";

export const BINDINGS_FIELD = "registries";

/** For an author's editor. `readBindings` has messages of its own. */
export const BindingsSchema = map(Namespace, filledText);

export interface WrittenBinding {
  namespace: string;
  /** As `--registry` takes it. */
  registry: string;
  place: Place;
}

/** A binding as it is written in `registries`. */
export function bindingText(namespace: string, registry: string): string {
  return `${JSON.stringify(namespace)}: ${JSON.stringify(registry)}`;
}

/** The whole field, with these bindings. */
export function bindingsText(bindings: readonly (readonly [namespace: string, registry: string])[]): string {
  return `"${BINDINGS_FIELD}": { ${bindings.map((binding) => bindingText(...binding)).join(", ")} }`;
}

const EXAMPLE = bindingsText([["corp", "corp/registry"]]);

function faultOf(namespace: string, registry: unknown): { message: string; hint: string } | undefined {
  if (!v.safeParse(Namespace, namespace).success) {
    const meant = namespace
      .trim()
      .replace(/^@|\/.*/g, "")
      .toLowerCase();
    const hint = v.is(Namespace, meant) ? `Write "${meant}". A whole namespace is bound.` : `Write it like ${EXAMPLE}.`;
    return { message: `${quote(namespace)} is not a namespace.`, hint };
  }
  if (v.is(filledText, registry)) return undefined;
  const message = `The registry of ${namespace} must be text that is not empty, but is ${quote(registry)}.`;
  return { message, hint: "Give OWNER/REPO, a GitHub address or a folder." };
}

/** Fails on any fault. To skip a binding would send its namespace to the public registry. */
export function readBindings(manifest: JsonDocument): WrittenBinding[] {
  const field = isObject(manifest.value) ? manifest.value[BINDINGS_FIELD] : undefined;
  if (field === undefined) return [];
  if (!isObject(field)) {
    const message = `${BINDINGS_FIELD} must be a map from namespaces to registries, but is ${quote(field)}.`;
    throw new Failure([
      error("field-invalid", message, `Write it like ${EXAMPLE}.`, placeIn(manifest, BINDINGS_FIELD)),
    ]);
  }
  const placeOf = (namespace: string): Place => placeIn(manifest, BINDINGS_FIELD, namespace);
  const faults = Object.entries(field).flatMap(([namespace, registry]) => {
    const fault = faultOf(namespace, registry);
    return fault ? { ...fault, namespace } : [];
  });
  if (faults.length > 0)
    throw new Failure(
      firstFew(faults, ({ message, hint, namespace }) => error("field-invalid", message, hint, placeOf(namespace))),
    );
  return Object.entries(field).map(([namespace, registry]) => ({
    namespace,
    registry: String(registry).trim(),
    place: placeOf(namespace),
  }));
}

/** Whether a file may have the key, however it is escaped, and even if it is not valid JSON. */
export function mayHaveBindings(manifest: Uint8Array): boolean {
  return /\bregistries["']?\s*[:={]|\\u00[67]/.test(decodeLeniently(manifest));
}

/**
 * Errors for namespaces in use that stand under a key such as "registry". They would go to the public registry. A field
 * of that name with any other content is the user's own.
 */
export function misspelledBindings(manifest: JsonDocument, namespaces: readonly string[]): Diagnostic[] {
  const fields = isObject(manifest.value) ? manifest.value : {};
  const isIn = (field: unknown, namespace: string): boolean => isObject(field) && typeof field[namespace] === "string";
  return Object.entries(fields).flatMap(([key, field]) => {
    const namespace = namespaces.find((one) => isIn(field, one) && !isIn(fields[BINDINGS_FIELD], one));
    if (!namespace || !closest(key.toLowerCase(), [BINDINGS_FIELD])) return [];
    const message = `${quote(key)} binds nothing, so ${namespace}/* would go to the default registry.`;
    return error("field-invalid", message, `Write "${BINDINGS_FIELD}".`, placeIn(manifest, key));
  });
}

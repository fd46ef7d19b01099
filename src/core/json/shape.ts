// The building blocks of the schemas, with messages for people.

import * as v from "valibot";
import { type Diagnostic, error, Failure, firstFew } from "../diagnostics/diagnostic";
import { quote } from "../text/text";
import type { JsonPath } from "./json";
import { formatPath, isObject, type JsonDocument, placeIn } from "./json";

type Shape<T> = v.GenericSchema<unknown, T>;

/** Valibot takes an array for an object, and JSON Schema does not. */
function notArray<T extends v.GenericSchema>(schema: T): Shape<v.InferOutput<T>> {
  return v.pipe(v.unknown(), v.check(isObject, "must be an object"), schema);
}

/** An object that may have fields we do not know: new ones keep appearing upstream. */
export function object<T extends v.ObjectEntries>(entries: T): Shape<v.InferOutput<v.LooseObjectSchema<T, undefined>>> {
  return notArray(v.looseObject(entries));
}

export function map<T extends v.GenericSchema>(
  key: v.GenericSchema<string, string>,
  value: T,
): Shape<Record<string, v.InferOutput<T>>> {
  return notArray(v.record(key, value)) as Shape<Record<string, v.InferOutput<T>>>;
}

export function list<T extends v.GenericSchema>(item: T): v.ArraySchema<T, string> {
  return v.array(item, "must be a list");
}

export const text = v.string("must be text");
export const flag = v.boolean("must be true or false");
export const texts = list(text);
export const filledText = v.pipe(text, v.regex(/\S/, "must not be empty"));

export function matching(pattern: RegExp, requirement: string): v.GenericSchema<string, string> {
  return v.pipe(text, v.regex(pattern, requirement));
}

export function oneOf<const T extends readonly string[]>(options: T): v.PicklistSchema<T, string> {
  return v.picklist(options, `must be ${options.length > 1 ? "one of " : ""}${options.map(quote).join(", ")}`);
}

/** In a longer file, even listing every fault takes too long. */
const THOROUGH_CHARACTERS = 500_000;

/** The faults of a document's value, or of `part`, which is found in it at `part.path`. */
export function checkShape(
  schema: v.GenericSchema,
  document: JsonDocument,
  part: { value: unknown; path: JsonPath } = { value: document.value, path: [] },
): Diagnostic[] {
  const abortEarly = document.text.length > THOROUGH_CHARACTERS;
  const { issues = [] } = v.safeParse(schema, part.value, { abortPipeEarly: true, abortEarly });
  return firstFew(issues, (issue) => {
    const path = [...part.path, ...(issue.path ?? []).map((step) => step.key as string | number)];
    const name = formatPath(path) || "The file";
    const place = placeIn(document, ...path);
    if (issue.input === undefined) return error("field-missing", `${name} is missing.`, `Add ${name}.`, place);
    const message = `${name} ${issue.message}, but is ${quote(issue.input)}.`;
    return error("field-invalid", message, "Correct the value.", place);
  });
}

/** Narrows the document. Its value stays the parsed one, so unknown fields and key order survive. */
export function requireShape<T>(schema: Shape<T>, document: JsonDocument): JsonDocument<T> {
  const diagnostics = checkShape(schema, document);
  if (diagnostics.length > 0) throw new Failure(diagnostics);
  return document as JsonDocument<T>;
}

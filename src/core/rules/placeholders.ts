// Values that `registry init` or a template wrote, and nobody filled in.

import type { Diagnostic } from "../diagnostics/diagnostic";
import { error, warning } from "../diagnostics/diagnostic";
import { PLACEHOLDERS } from "../formats/manifest";
import type { JsonDocument, JsonPath } from "../json/json";
import { isObject, placeIn } from "../json/json";
import { quote } from "../text/text";

const DESCRIPTIVE_FIELDS = ["namespace", "name", "license", "description", "repository", "authors"];
const PLACEHOLDER_VALUES = new Set<string>(Object.values(PLACEHOLDERS));
const LICENSE_HINT = 'Write its SPDX id, such as "MIT", or "LicenseRef-NAME" for your own terms.';

interface Found {
  text: string;
  path: JsonPath;
}

function* placeholdersIn(value: unknown, path: JsonPath): Iterable<Found> {
  if (typeof value === "string") {
    const isPlaceholder =
      PLACEHOLDER_VALUES.has(value) || value.includes(`/${PLACEHOLDERS.user}/`) || /^<[\w -]+>$/.test(value);
    if (isPlaceholder) yield { text: value, path };
  } else if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) yield* placeholdersIn(item, [...path, index]);
  } else if (isObject(value) && path.length < 3) {
    for (const [key, member] of Object.entries(value)) yield* placeholdersIn(member, [...path, key]);
  }
}

export function checkPlaceholders(document: JsonDocument): Diagnostic[] {
  const manifest = isObject(document.value) ? document.value : {};
  const found = DESCRIPTIVE_FIELDS.flatMap((field) =>
    Iterator.from(placeholdersIn(manifest[field], [field]))
      .take(3)
      .toArray(),
  );
  return found.map(({ text, path }) => {
    // A third of the real registry has this description. It says nothing, but nothing wrong either.
    const report = text === PLACEHOLDERS.description && path[0] === "description" ? warning : error;
    return report(
      "placeholder",
      `${quote(text)} is a placeholder.`,
      path[0] === "license" ? LICENSE_HINT : "Write the real value.",
      placeIn(document, ...path),
    );
  });
}

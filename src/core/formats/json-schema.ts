import { toJsonSchema } from "@valibot/to-json-schema";
import type { GenericSchema } from "valibot";
import { EntrySchema } from "../entry/entry";
import { formatJson } from "../json/json";
import { ManifestFileSchema } from "./manifest";
import { RegistryMetaSchema } from "./registry-meta";

const SCHEMAS: [path: string, title: string, schema: GenericSchema][] = [
  ["schema/package-entry.schema.json", "A package's entry in a Vix registry", EntrySchema],
  ["schema/registry.schema.json", "A Vix registry's registry.json", RegistryMetaSchema],
  ["schema/manifest.schema.json", "The vix.json of a package that can be published", ManifestFileSchema],
];

/** The JSON Schema files, by path, made from the very definitions that validate. */
export function schemaFiles(): Map<string, string> {
  return new Map(
    SCHEMAS.map(([path, title, schema]) => {
      const { $schema, ...rules } = toJsonSchema(schema, { target: "draft-2020-12", typeMode: "output" });
      return [path, formatJson({ $schema, title, ...rules })];
    }),
  );
}

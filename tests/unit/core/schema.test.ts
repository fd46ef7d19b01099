import { expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv/dist/2020";
import fc from "fast-check";
import * as v from "valibot";
import { ROOT } from "../../../.github/scripts/compile";
import { generatedFiles } from "../../../.github/scripts/generated";
import { EntrySchema } from "../../../src/core/entry/entry";
import { ManifestSchema } from "../../../src/core/formats/manifest";
import { RegistryMetaSchema } from "../../../src/core/formats/registry-meta";
import { check } from "../../support/property";
import { entryOf, hasRealData, manifestOf, REAL_DATA, realJson, registryMeta } from "../../support/samples";
import { readJson } from "../../support/world";

test.each([...(await generatedFiles())])("%s is what `npm run generate` writes", (path, content) => {
  expect(readFileSync(join(ROOT, path), "utf8")).toBe(content);
});

const url = "https://github.com/acme/hello";
const independent = (name) => new Ajv({ strictTypes: false }).compile(readJson(ROOT, `schema/${name}.schema.json`));

function* pathsIn(value, path = []) {
  yield path;
  if (typeof value === "object") for (const key of Object.keys(value)) yield* pathsIn(value[key], [...path, key]);
}

function replaced(value, [key, ...rest], replacement) {
  if (key === undefined) return replacement;
  return Object.assign(structuredClone(value), { [key]: replaced(value[key], rest, replacement) });
}

test.each([
  [
    "package-entry",
    EntrySchema,
    entryOf("acme/hello", url, undefined, { keywords: ["a"], maintainers: [{ name: "a" }], quality: { ci: [] } }),
  ],
  [
    "registry",
    RegistryMetaSchema,
    registryMeta({ namespaces: { policyPath: "p", defaultPolicy: { ownership: "open" } } }),
  ],
  [
    "manifest",
    ManifestSchema,
    manifestOf("acme/hello", url, "1.0.0", { include: "include", deps: [{ id: "a/b" }], dependencies: {} }),
  ],
])("Ajv and valibot agree on damaged copies of a %s", (name, schema, sample) => {
  const validate = independent(name);
  const telling = fc.constantFrom(undefined, [], {}, "", " ", "../x", "a..b", "1.0.0\n", "2.0.0-01", { v1: {} });
  const verdicts = new Set();
  check(
    fc.property(
      fc.constantFrom(...pathsIn(sample)),
      fc.oneof(telling, fc.jsonValue({ maxDepth: 2 })),
      (path, replacement) => {
        const value = JSON.parse(JSON.stringify(replaced(sample, path, replacement)) ?? "null");
        verdicts.add(validate(value));
        expect(validate(value)).toBe(v.is(schema, value));
      },
    ),
    3000,
  );
  expect(verdicts.size).toBe(2);
});

test.skipIf(!hasRealData)("Ajv accepts the real entries and registry.json, and agrees on the real manifests", () => {
  expect(realJson("all.min.json").entries.filter(independent("package-entry"))).toHaveLength(135);
  expect(independent("package-entry")(realJson("vix-output/publish-entry.json"))).toBe(true);
  expect(independent("registry")(realJson("registry.json"))).toBe(true);
  const validate = independent("manifest");
  const texts = readdirSync(join(REAL_DATA, "manifests")).map((file) =>
    readFileSync(join(REAL_DATA, "manifests", file), "utf8"),
  );
  for (const manifest of texts.filter((text) => text.trim()).map((text) => JSON.parse(text))) {
    expect(validate(manifest)).toBe(v.is(ManifestSchema, manifest));
  }
});

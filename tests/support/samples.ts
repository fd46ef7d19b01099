import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../.github/scripts/compile";

export const pretty = (value) => `${JSON.stringify(value, null, 2)}\n`;

export function registryMeta(overrides = {}) {
  return {
    name: "Test Registry",
    id: "test-registry",
    specVersion: "1.0.0",
    index: { format: "json-per-package", path: "index", fileNaming: "{namespace}.{name}.json" },
    defaults: { primaryVcs: "git", preferredHost: "github", manifestFile: "vix.json", versionTagPrefix: "v" },
    security: {},
    schemas: {},
    ...overrides,
  };
}

export function manifestOf(id, url, version, overrides = {}) {
  const [namespace, name] = id.split("/");
  const description = `The ${name} library.`;
  const authors = [{ name: `The ${namespace} authors` }];
  return {
    namespace,
    name,
    version,
    type: "header-only",
    license: "MIT",
    description,
    repository: url,
    authors,
    ...overrides,
  };
}

/** `versions` maps each version to its commit, or to fields of its row. */
export function entryOf(id, url, versions = { "1.0.0": "a".repeat(40) }, overrides = {}) {
  const [namespace, name] = id.split("/");
  const rows = Object.entries(versions).map(([version, row]) => [
    version,
    { tag: `v${version}`, ...(typeof row === "string" ? { commit: row } : row) },
  ]);
  const fixed = { description: `The ${name} library.`, license: "MIT", type: "header-only", manifestPath: "vix.json" };
  return { namespace, name, ...fixed, repo: { url }, versions: Object.fromEntries(rows), ...overrides };
}

export const entryFile = (id) => `index/${id.replace("/", ".")}.json`;

export function entryFiles(entries) {
  return Object.fromEntries(entries.map((entry) => [entryFile(`${entry.namespace}/${entry.name}`), pretty(entry)]));
}

/** Files of the real registry and its packages. They are not part of the project, so their tests skip without them. */
export const REAL_DATA = join(ROOT, "../shared/data");
export const hasRealData = existsSync(join(REAL_DATA, "all.min.json"));
export const realJson = (path) => JSON.parse(readFileSync(join(REAL_DATA, path), "utf8"));

export function realRegistryFiles() {
  const entries = realJson("all.min.json").entries.map(({ latestVersion: _, ...entry }) => entry);
  return { "registry.json": readFileSync(join(REAL_DATA, "registry.json")), ...entryFiles(entries) };
}

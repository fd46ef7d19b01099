import * as v from "valibot";
import { attempt, Failure } from "../diagnostics/diagnostic";
import type { JsonObject } from "../json/json";
import { isObject, type JsonDocument, parseJson } from "../json/json";
import { filledText, flag, list, map, matching, object, oneOf, requireShape, text, texts } from "../json/shape";
import { LIMITS } from "../limits";
import { BindingsSchema } from "./bindings";
import { Namespace, NewName } from "./id";
import { Commit, Version } from "./version";

export const MANIFEST_FILE = "vix.json";
export const LIBRARY_TYPES = ["header-only", "library", "header-and-source"] as const;
export const PACKAGE_TYPES = [...LIBRARY_TYPES, "executable", "workspace"] as const;

const optionalText = v.optional(text);
const optionalTexts = v.optional(texts);

export const InnerPath = matching(
  /^(?![\\/]|[A-Za-z]:)(?!(?:[\s\S]*[\\/])?\.\.(?:[\\/]|$))[\s\S]+$/,
  "must be a relative path inside the repository",
);

const DependencyList = list(v.union([text, object({})]));
const Dependencies = v.union(
  [DependencyList, map(text, v.unknown())],
  'must be a list such as [{ "id": "ns/name", "version": "^1.0.0" }], or a map from ids to ranges',
);

const dependencyFields = { deps: v.optional(Dependencies), dependencies: v.optional(Dependencies) };

export const GIT_NAME = /^[A-Za-z_][\w-]*$/;
const OptionValue = v.union([text, flag, v.number()], "must be text, a number, true or false");

/** An item of `dependencies.git`. Apart from the rest, so that a fault in it costs only that item. */
export const GitLibrarySchema = object({
  name: matching(GIT_NAME, "must be letters, digits, _ and -, with no digit first"),
  url: text,
  rev: Commit,
  /** The tag that `rev` was taken from. It is shown, and `update --latest` starts from it. */
  tag: v.optional(matching(/^[^\s*?[\\^~:]{1,200}$/, "must be the name of a tag")),
  subdirectory: v.optional(InnerPath),
  target: optionalText,
  targets: optionalTexts,
  header_only: v.optional(flag),
  include: v.optional(InnerPath),
  includes: v.optional(list(InnerPath)),
  cmake_options: v.optional(v.union([texts, map(text, OptionValue)], 'must be a map such as { "NAME": "ON" }')),
});
export type GitLibraryItem = v.InferOutput<typeof GitLibrarySchema>;

const buildFields = {
  ...dependencyFields,
  type: optionalText,
  include: v.optional(InnerPath),
  includes: v.optional(
    v.pipe(list(InnerPath), v.maxLength(LIMITS.includeFolders, `must have at most ${LIMITS.includeFolders} folders`)),
  ),
  cmake: v.optional(object({ target: optionalText, targets: optionalTexts })),
  cmake_target: optionalText,
};

/** What a consumer has to compile and link with. Each field replaces what the CMakeLists.txt says of its kind. */
const UsageFields = object({
  features: optionalTexts,
  definitions: optionalTexts,
  options: optionalTexts,
  linkOptions: optionalTexts,
  libraries: optionalTexts,
  packages: v.optional(list(matching(/^\w[\w.+-]*$/, "must be a name for CMake's find_package"))),
  threads: v.optional(flag),
});

/** Apart from the rest, so that a fault here does not cost an installed package its dependencies. */
export const UsageSchema = object({ usage: UsageFields });
export type StatedUsage = v.InferOutput<typeof UsageFields>;

/** What is in the public headers, and is not meant for users. A `*` stands for any characters. */
export const ApiExcludeSchema = object({ names: optionalTexts, headers: optionalTexts });
export type ApiExclude = v.InferOutput<typeof ApiExcludeSchema>;

const releaseFields = { versionFiles: v.optional(list(InnerPath)) };

/** Only `release` reads it, so that a fault here stops nothing else. */
export const VersionFilesSchema = object(releaseFields);

const Person = object({ name: filledText, github: optionalText, email: optionalText });

/** What a project needs of its own. */
export const ProjectManifestSchema = object(dependencyFields);

/** What installing needs of a vix.json. Many released ones have little else. */
const BuildManifestSchema = object(buildFields);

const publishedFields = {
  ...buildFields,
  namespace: Namespace,
  name: NewName,
  version: Version,
  type: oneOf(PACKAGE_TYPES),
  license: filledText,
  description: filledText,
  repository: filledText,
  authors: v.pipe(list(Person), v.minLength(1, "must name at least one author")),
  maintainers: v.optional(list(Person)),
  displayName: optionalText,
  documentation: optionalText,
  keywords: optionalTexts,
  standard: optionalText,
  apiExclude: v.optional(ApiExcludeSchema),
  constraints: v.optional(
    object({ minCppStandard: optionalText, minVixVersion: optionalText, platforms: optionalTexts }),
  ),
  exports: v.optional(object({ headers: optionalTexts, modules: optionalTexts, namespaces: optionalTexts })),
  extensions: v.optional(object({ note: v.optional(object({})) })),
};

/** What publishing needs. */
export const ManifestSchema = object(publishedFields);

const GitLibraries = v.optional(v.pipe(list(GitLibrarySchema), v.maxLength(LIMITS.submodules)));

/** What an author's editor checks. */
export const ManifestFileSchema = object({
  ...publishedFields,
  ...releaseFields,
  devDependencies: v.optional(v.union([DependencyList, object({ git: GitLibraries })])),
  registries: v.optional(BindingsSchema),
  patches: v.optional(map(text, InnerPath)),
  dependencies: v.optional(
    v.union([
      DependencyList,
      object({
        git: GitLibraries,
        system: v.optional(list(v.union([text, object({ name: optionalText, version: optionalText })]))),
      }),
    ]),
  ),
});

export function malformedFields(manifest: JsonObject): string[] {
  return Object.entries(publishedFields).flatMap(([name, schema]) => (v.is(schema, manifest[name]) ? [] : name));
}

export type ProjectManifest = v.InferOutput<typeof ProjectManifestSchema>;
export type BuildManifest = v.InferOutput<typeof BuildManifestSchema>;
export type Manifest = v.InferOutput<typeof ManifestSchema>;

export function readBuildManifest(bytes: Uint8Array, file: string): JsonDocument<BuildManifest> {
  return requireShape(BuildManifestSchema, parseJson(bytes, file));
}

function fieldsOf(bytes: Uint8Array | undefined): JsonObject {
  const document = bytes && attempt(() => parseJson(bytes, MANIFEST_FILE));
  const value = document instanceof Failure ? undefined : document?.value;
  return isObject(value) ? value : {};
}

/** One text field of a manifest that may be absent or faulty. */
export function manifestText(bytes: Uint8Array | undefined, field: string): string | undefined {
  const value = fieldsOf(bytes)[field];
  return typeof value === "string" ? value : undefined;
}

/** The package's name and its `exports.headers`, from a manifest that may be absent or faulty. */
export function statedHeaders(bytes: Uint8Array | undefined): { name: string; headers: Set<string> } {
  const { name, exports } = fieldsOf(bytes);
  const headers = isObject(exports) && v.is(texts, exports.headers) ? exports.headers : [];
  return { name: typeof name === "string" ? name.slice(0, 64) : "", headers: new Set(headers) };
}

/** The folders that hold public headers, sorted, with `.` for the repository's root. */
export function includeRoots({ include, includes = [] }: Pick<BuildManifest, "include" | "includes">): string[] {
  const roots = [...(include ? [include] : []), ...includes].map((root) => {
    const steps = root.split(/[\\/]/).filter((step) => step !== "" && step !== ".");
    return steps.join("/") || ".";
  });
  return roots.length > 0 ? [...new Set(roots)].sort() : ["include"];
}

/** What `registry init` writes where it knows nothing. The vix CLI writes the same. */
export const PLACEHOLDERS = {
  namespace: "your-namespace",
  user: "your-username",
  author: "Your Name",
  description: "A tiny header-only C++ library.",
  license: "your-license",
} as const;

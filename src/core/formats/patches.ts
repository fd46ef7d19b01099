// The `patches` of a project's vix.json: which file changes which package.

import { readGitLibraries } from "../app/git-libraries";
import { attempt, type Diagnostic, Failure, fail, warning } from "../diagnostics/diagnostic";
import { isObject, type JsonDocument, placeIn } from "../json/json";
import { isSafePath } from "../text/safe-path";
import { listSome, quote } from "../text/text";
import { DEV_FIELD, readDependencies, readDevDeclarations } from "./dependencies";
import { flatId, parseId } from "./id";
import { MANIFEST_FILE, readBuildManifest } from "./manifest";

export interface ListedPatch {
  /** A package's id, or a git dependency's name. */
  id: string;
  /** From the project's root, with `/`. */
  file: string;
  /** The id as vix.json spells it. */
  key: string;
}

export function defaultPatchFile(id: string): string {
  return `patches/${flatId(id)}.patch`;
}

function isPatchKey(key: string): boolean {
  return /^\w[\w.+-]*(\/[\w.-]+)?$/.test(parseId(key) ?? key);
}

/** Whatever the field has, if it is an object. */
export function patchItems(manifest: JsonDocument | undefined): [key: string, value: unknown][] {
  const field = isObject(manifest?.value) ? manifest.value.patches : undefined;
  return isObject(field) ? Object.entries(field) : [];
}

/** What `patches` has besides an id and its file. Earlier releases opened a project whatever stood there, so it only warns. */
export function malformedPatches(manifest: JsonDocument | undefined): Diagnostic[] {
  if (!manifest || !isObject(manifest.value)) return [];
  const hint =
    'Write "patches": {"ID": "FILE"}, where ID is NAMESPACE/NAME or a git dependency\'s name, with no version.';
  const notApplied = (what: string, ...key: string[]): Diagnostic =>
    warning("patch-unused", `${what}, so it is not applied.`, hint, placeIn(manifest, "patches", ...key));
  const field = manifest.value.patches ?? {};
  if (!isObject(field)) return Object.keys(field).length > 0 ? [notApplied("patches is not an object")] : [];
  return Object.entries(field).flatMap(([key, value]) => {
    if (!isPatchKey(key)) return notApplied(`${quote(key)} is not a package's id`, key);
    return typeof value === "string" ? [] : notApplied(`The patch of ${key} is not the path of one file`, key);
  });
}

export function readPatches(manifest: JsonDocument | undefined): Map<string, ListedPatch> {
  const listed = new Map<string, ListedPatch>();
  if (!manifest) return listed;
  for (const [key, value] of patchItems(manifest)) {
    if (typeof value !== "string" || !isPatchKey(key)) continue;
    const id = parseId(key) ?? key;
    const file = value.replaceAll("\\", "/").replace(/^(\.\/)+/, "");
    const refuse = (message: string, hint: string): never =>
      fail("field-invalid", message, hint, placeIn(manifest, "patches", key));
    if (listed.has(id)) refuse(`${id} has two patches.`, "Join the two files into one.");
    if (!isSafePath(file) || /^(\.vix\/|vix\.(json|lock|app)$)|[;[\]]/i.test(file)) {
      const hint = `Keep it inside the project, under a name without ; [ or ], such as ${defaultPatchFile(id)}`;
      refuse(`The patch of ${id} cannot be at ${quote(value)}.`, hint);
    }
    listed.set(id, { id, file, key });
  }
  return listed;
}

/** For the author of a release: only the root project's patches count. Users get no dev dependency, patched or not. */
export function unpublishedPatches(bytes: Uint8Array | undefined): Diagnostic[] {
  const manifest = bytes && attempt(() => readBuildManifest(bytes, MANIFEST_FILE));
  if (!manifest || manifest instanceof Failure || !isObject(manifest.value.patches)) return [];
  const packages = attempt(() => readDependencies(manifest));
  const namesIn = (field: "dependencies" | typeof DEV_FIELD): string[] =>
    readGitLibraries(manifest, field).libraries.map(({ name }) => name);
  const runtime = [...(packages instanceof Failure ? [] : packages.map(({ id }) => id)), ...namesIn("dependencies")];
  const dev = [...readDevDeclarations(manifest).found.map(({ id }) => id), ...namesIn(DEV_FIELD)];
  const mayReachUsers = (id: string): boolean => runtime.includes(id) || !dev.includes(id);
  const ids = Object.keys(manifest.value.patches).filter(mayReachUsers);
  if (ids.length === 0) return [];
  const message = `The package's users will get ${listSome(ids)} without your ${ids.length > 1 ? "patches" : "patch"}.`;
  const hint = "If the package needs the change, require a version that has it, or publish a fork.";
  return [warning("patch-unpublished", message, hint, placeIn(manifest, "patches"))];
}

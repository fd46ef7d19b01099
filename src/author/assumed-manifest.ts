// The manifest that a tag is compared with if it has none.

import { basename } from "node:path";
import { attempt, Failure } from "../core/diagnostics/diagnostic";
import { MANIFEST_FILE, readBuildManifest } from "../core/formats/manifest";
import { isObject, type JsonObject } from "../core/json/json";
import type { Snapshot } from "../core/package/snapshot";
import { apiHeaders } from "../cpp/api/parse/read";
import { apiReader } from "../cpp/api/reader";
import { filesToProfile } from "../cpp/usage/profile";
import type { Context } from "../io/context";
import { readFiles } from "../io/git/objects";
import type { Clone } from "./clone";

/** A later manifest's C++ standard need not hold for an earlier tag, so that is read from the tag's own CMake. */
function withoutStandard({ standard: _, constraints: __, ...rest }: JsonObject): JsonObject {
  return isObject(rest.usage) ? { ...rest, usage: { ...rest.usage, features: undefined } } : rest;
}

function packageName({ remote, root }: Clone): string {
  const written = basename(remote?.key ?? root).toLowerCase();
  return (written.match(/[a-z0-9]+/g)?.join("-") ?? "package").slice(0, 64).replace(/-$/, "");
}

/** The later manifest, where its folders hold this tag's headers. Otherwise the tag's files say where those are. */
export async function assumeManifest(
  context: Context,
  clone: Clone,
  { snapshot, source }: { snapshot: Snapshot; source: string },
  later: Uint8Array | undefined,
): Promise<JsonObject> {
  const read = attempt(() => later && readBuildManifest(later, MANIFEST_FILE).value);
  const stated = read instanceof Failure ? undefined : read;
  const known = { namespace: "local", name: packageName(clone), ...withoutStandard({ ...stated }) };
  if (stated && (stated.type === "executable" || apiHeaders(snapshot, stated).length > 0)) return known;
  const { files } = snapshot;
  const contents = await readFiles(context, source, filesToProfile(files));
  const id = `${known.namespace}/${known.name}`;
  const layout = await apiReader.run(context, "the files of a tag", "readLayout", id, { files, contents });
  const [include, ...includes] = layout.includes;
  return { ...known, type: layout.type, include, includes };
}

// Reads a commit's public headers out of git, within the limits.

import { attempt, type Diagnostic, Failure } from "../../../core/diagnostics/diagnostic";
import { type BuildManifest, includeRoots, MANIFEST_FILE, readBuildManifest } from "../../../core/formats/manifest";
import { HEADER_BYTES, withinBytes } from "../../../core/limits";
import { type Header, publicHeaders, type Snapshot, type TreeFile } from "../../../core/package/snapshot";
import { readRelease } from "../../../core/rules/release";
import { decodeLeniently } from "../../../core/text/encoding";
import type { Context } from "../../../io/context";
import { readFiles, readSnapshot } from "../../../io/git/objects";
import { type ComparedRelease, cmakeFiles } from "../build/build-files";
import { apiReader } from "../reader";
import { exclusionsOf } from "./exclusions";
import type { HeaderSource } from "./surface";

type ReadFiles = (files: TreeFile[]) => Promise<Map<string, Uint8Array>>;

/** The public headers of a tree. An old release may have no usable manifest, and then has them in `include`. */
export function apiHeaders(snapshot: Snapshot, manifest: BuildManifest | undefined): Header[] {
  const named = publicHeaders(snapshot, includeRoots(manifest ?? {}));
  return named.length > 0 || !manifest?.include?.startsWith("include/") ? named : publicHeaders(snapshot, ["include"]);
}

export async function readHeaders(snapshot: Snapshot, read: ReadFiles): Promise<HeaderSource[]> {
  const manifest = attempt(() => snapshot.manifest && readBuildManifest(snapshot.manifest, MANIFEST_FILE).value);
  const headers = apiHeaders(snapshot, manifest instanceof Failure ? undefined : manifest);
  // A file under several include folders counts for each, since it is described for each.
  const readable = new Set(withinBytes(headers, ({ file }) => file.size, HEADER_BYTES));
  const contents = await read([...new Set(Array.from(readable, ({ file }) => file))]);
  return headers.map((header) => {
    const bytes = readable.has(header) ? contents.get(header.file.path) : undefined;
    return { includeRoot: header.includeRoot, path: header.path, text: bytes && decodeLeniently(bytes) };
  });
}

export interface Sources {
  snapshot: Snapshot;
  headers: HeaderSource[];
  /** File contents by path, with at least its CMake files. Without it, the standard comes from the manifest alone. */
  contents?: Map<string, Uint8Array>;
}

export async function readSources(context: Context, repository: string, commit: string): Promise<Sources> {
  const snapshot = await readSnapshot(context, repository, commit);
  let contents = new Map<string, Uint8Array>();
  const headers = await readHeaders(snapshot, async (files) => {
    contents = await readFiles(context, repository, [...files, ...cmakeFiles(snapshot.files)]);
    return contents;
  });
  return { snapshot, headers, contents };
}

export function releaseHeaders({ snapshot, headers, contents }: Sources): ComparedRelease {
  const { manifest, files } = snapshot;
  const cmake = cmakeFiles(files).flatMap(({ path }) => {
    const bytes = contents?.get(path);
    return bytes ? [[path, bytes] as const] : [];
  });
  return { headers, excluded: exclusionsOf(snapshot), build: { manifest, files, contents: new Map(cmake) } };
}

export interface DescribedSources extends Sources {
  /** A warning for each header that could not be parsed whole. */
  partial: Diagnostic[];
}

/** Gives the snapshot its API, as publishing writes it and as the gate expects it. */
export async function withApi(context: Context, sources: Sources, version: string): Promise<DescribedSources> {
  const { snapshot, headers } = sources;
  const release = attempt(() => readRelease(snapshot, version));
  if (release instanceof Failure) return { ...sources, partial: [] };
  const { api, partial } = await apiReader.run(
    context,
    `the headers of ${release.id}@${version}`,
    "describe",
    { headers, excluded: exclusionsOf(snapshot) },
    { package: release.id, version, commit: snapshot.commit },
  );
  return { snapshot: { ...snapshot, api }, headers, partial };
}

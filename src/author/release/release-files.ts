// Reads the files that state the version, and works out their content for a new one. Nothing is written here.

import { join } from "node:path";
import { attempt, Failure, fail, warning } from "../../core/diagnostics/diagnostic";
import { readDependencies } from "../../core/formats/dependencies";
import { MANIFEST_FILE, VersionFilesSchema } from "../../core/formats/manifest";
import type { PastRelease, VersionChoice } from "../../core/formats/next-version";
import { findRelease } from "../../core/formats/release-history";
import { BUMPS, compareVersions, nextVersion, numbersOf } from "../../core/formats/version";
import { placeIn } from "../../core/json/json";
import { requireShape } from "../../core/json/shape";
import { LIMITS } from "../../core/limits";
import { isRegularFile } from "../../core/package/file-modes";
import { anyOf } from "../../core/text/patterns";
import { closest, quote } from "../../core/text/text";
import { LISTS_FILE } from "../../cpp/cmake/describe";
import type { Context } from "../../io/context";
import { readIfPresent } from "../../io/files/files";
import { listTree, readFiles } from "../../io/git/objects";
import { jsonBytes } from "../../project/manifests/edit";
import { changelogFiles, releasedSection, updateChangelog } from "./changelog";
import type { CloneState } from "./clone-state";
import { type SourceFile, setVersion, type VersionChange } from "./version-edit";
import { mayStateVersion, projectName } from "./version-statements";

export interface ReleaseFiles {
  /** The files that change, and their new content. */
  edits: Map<string, Uint8Array>;
  /** The changelog's section for the version, or else empty. */
  changelog: string;
}

const OTHER_FOLDER = anyOf({
  hidden: /\.[^/]+/,
  users: /(?:unit_?)?test\w*|examples?|samples?|demos?|bench\w*|fuzz\w*/,
  bundled: /(?:third|3rd)[-_]?party|vendor\w*|extern(?:als?)?|deps|bundled|contrib|subprojects/,
});
/** Folders of code that is someone else's, or that only uses the package. */
const NOT_THE_PACKAGE = new RegExp(`(?:^|/)(?:${OTHER_FOLDER})/`, "i");

/** Undefined for a file that a sparse checkout leaves out, or that is too large to be anyone's source. */
function readSource(root: string, path: string): Buffer | undefined {
  const bytes = attempt(() => readIfPresent(join(root, path), LIMITS.allHeadersBytes));
  return bytes instanceof Failure ? undefined : bytes;
}

function listedFiles({ manifest }: CloneState, tracked: readonly string[]): string[] | undefined {
  return requireShape(VersionFilesSchema, manifest).value.versionFiles?.map((written, at) => {
    const path = written.replaceAll("\\", "/").replace(/^(?:\.\/)+/, "");
    if (tracked.includes(path)) return path;
    const guess = closest(path, tracked);
    const hint = guess ? `Did you mean ${quote(guess)}?` : "Give each file's path from the repository's root.";
    const message = `"versionFiles" has ${quote(written)}, which is not a file that git tracks.`;
    return fail("field-invalid", message, hint, placeIn(manifest, "versionFiles", at));
  });
}

function versionChange(state: CloneState, releases: readonly PastRelease[], choice: VersionChoice): VersionChange {
  const { namespace, name, version: stated } = state.manifest.value;
  const { version: to, previous } = choice;
  const project = projectName(readSource(state.root, LISTS_FILE)?.toString("latin1") ?? "");
  const current = [...new Set([stated, previous?.version ?? stated])];
  const ahead = current
    .flatMap((version) => BUMPS.map((bump) => nextVersion(version, bump)))
    .filter((version) => compareVersions(version, numbersOf(to)) <= 0);
  const declared = attempt(() => readDependencies(state.manifest));
  return {
    to,
    names: [...state.names.names, namespace + name, project ?? name],
    dependencies: declared instanceof Failure ? [] : declared.map(({ id }) => id.replace(/.*\//, "")),
    current,
    known: [...current, to, ...ahead, ...releases.map(({ version }) => version)],
  };
}

function changelogEdit(
  context: Context,
  { root, manifest }: CloneState,
  paths: readonly string[],
  releases: readonly PastRelease[],
  { version, previous }: VersionChoice,
): ReleaseFiles {
  const now = new Date();
  const today = { year: now.getFullYear(), month: now.getMonth() + 1, day: now.getDate() };
  const stated = manifest.value.version;
  const isAhead = previous && !findRelease(releases, stated) && compareVersions(stated, previous.version) > 0;
  const release = { version, today, previousTag: previous?.name, neverTagged: isAhead ? stated : undefined };
  for (const path of changelogFiles(paths)) {
    const bytes = readSource(root, path);
    const update = bytes && updateChangelog(bytes, release);
    if (!update?.notes) continue;
    const { content, notes, planned } = update;
    if (planned && planned !== stated && compareVersions(numbersOf(planned), numbersOf(version)) > 0) {
      const message = `The changelog has these changes under ${planned}, and this release lowers that to ${version}.`;
      context.report.add(
        warning("version-lowered", message, `To keep it: vix-publish release ${planned}`, { file: path }),
      );
    }
    return { edits: new Map(content && [[path, content]]), changelog: notes };
  }
  return { edits: new Map(), changelog: "" };
}

async function trackedFiles(context: Context, { root, head }: CloneState): Promise<string[]> {
  return (await listTree(context, root, head)).flatMap(({ path, mode }) => (isRegularFile(mode) ? path : []));
}

export async function releaseFiles(
  context: Context,
  state: CloneState,
  releases: readonly PastRelease[],
  choice: VersionChoice,
): Promise<ReleaseFiles> {
  const { root, manifest } = state;
  const tracked = await trackedFiles(context, state);
  const listed = listedFiles(state, tracked);
  const isSearched = (path: string): boolean =>
    listed ? path === LISTS_FILE || listed.includes(path) : mayStateVersion(path) && !NOT_THE_PACKAGE.test(path);
  // These two are edited by their structure: the versions of dependencies and of older releases have to stay.
  const editedSeparately = [MANIFEST_FILE, ...changelogFiles(tracked)];
  const sources = tracked
    .filter((path) => isSearched(path) && !editedSeparately.includes(path))
    .flatMap((path): SourceFile[] => {
      const bytes = readSource(root, path);
      return bytes ? [{ path, bytes, isListed: listed?.includes(path) ?? false }] : [];
    });
  const { edits, warnings } = setVersion(sources, versionChange(state, releases, choice), listed !== undefined);
  context.report.addAll(warnings);
  const { version } = choice;
  const ofManifest =
    version === manifest.value.version
      ? []
      : [[MANIFEST_FILE, jsonBytes(manifest, { ...manifest.value, version })] as const];
  const log = changelogEdit(context, state, tracked, releases, choice);
  return { edits: new Map([...ofManifest, ...edits, ...log.edits]), changelog: log.changelog };
}

/** The version's section in the changelog of a commit that has its release files already. */
export async function changelogAt(context: Context, root: string, commit: string, version: string): Promise<string> {
  const files = (await listTree(context, root, commit)).filter(({ mode }) => isRegularFile(mode));
  const paths = changelogFiles(files.map(({ path }) => path));
  const contents = await readFiles(
    context,
    root,
    files.filter(({ path }) => paths.includes(path)),
  );
  return paths.map((path) => releasedSection(contents.get(path) ?? Buffer.of(), version)).find(Boolean) ?? "";
}

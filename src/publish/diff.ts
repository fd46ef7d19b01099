import { lstatSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Assessment, assess } from "../api/compare/bump";
import { compareSurfaces } from "../api/compare/compare";
import { readHeaders, readSources, type Sources } from "../api/parse/read";
import { parseSurface, partialHeaders } from "../api/parse/surface";
import { attempt, error, Failure, fail } from "../core/diagnostics/diagnostic";
import { MANIFEST_FILE } from "../core/formats/manifest";
import { parseVersion, tagOf } from "../core/formats/version";
import { isObject, parseJson } from "../core/json/json";
import type { Snapshot } from "../core/package/snapshot";
import { quote } from "../core/text/text";
import type { Context } from "../io/context";
import { readIfPresent } from "../io/files/files";
import { resolveCommit, withCommit } from "../io/git/objects";
import { git } from "../io/git/program";
import { listTags } from "../io/git/remote-refs";
import { findOrigin, findRoot } from "../io/git/user-clone";

type Side = Sources & { version?: string };

function statedVersion({ manifest }: Snapshot): string | undefined {
  const document = manifest && attempt(() => parseJson(manifest, MANIFEST_FILE));
  const value = document instanceof Failure ? undefined : document?.value;
  return isObject(value) && typeof value.version === "string" ? parseVersion(value.version) : undefined;
}

async function readWorkTree(context: Context, root: string): Promise<Side> {
  const listing = await git(context, ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], { cwd: root });
  const files = [...new Set(listing.toString().split("\0"))].flatMap((path) => {
    const stat = lstatSync(join(root, path), { throwIfNoEntry: false });
    return stat?.isFile() ? { path, mode: "100644", oid: "", size: stat.size } : [];
  });
  const snapshot = { commit: "", files, manifest: readIfPresent(join(root, MANIFEST_FILE)) };
  const headers = await readHeaders(
    snapshot,
    async (wanted) => new Map(wanted.map(({ path }) => [path, readFileSync(join(root, path))])),
  );
  return { snapshot, headers, version: statedVersion(snapshot) };
}

/** A version's tag, from origin if it is not here, or any git revision. */
async function readRevision(context: Context, root: string, revision: string): Promise<Side> {
  const version = parseVersion(revision);
  const local = await resolveCommit(context, root, version ? `refs/tags/${tagOf(version)}` : revision);
  const url = local || !version ? undefined : (await findOrigin(context))?.url;
  const commit = url && version ? (await listTags(context, url, () => true)).tags.get(tagOf(version)) : local;
  if (!commit)
    fail("tag-missing", `${quote(revision)} is neither a version's tag nor a git revision.`, "git tag --list");
  const sources = await withCommit(context, root, url ?? root, commit, (repository) =>
    readSources(context, repository, commit),
  );
  return { ...sources, version: version ?? statedVersion(sources.snapshot) };
}

/** Compares the API of two revisions. Without `to`, the second is the work tree. */
export async function diffApi(context: Context, from: string, to?: string): Promise<Assessment & { to?: string }> {
  const root = await findRoot(context);
  const [before, after] = await Promise.all([
    readRevision(context, root, from),
    to === undefined ? readWorkTree(context, root) : readRevision(context, root, to),
  ]);
  if (!before.version)
    fail("tag-missing", `${quote(from)} has no version in its ${MANIFEST_FILE}.`, "Compare from a version's tag.");
  if (before.headers.length + after.headers.length === 0) {
    fail(
      "headers-missing",
      "Neither side has a public header.",
      'Set "include" in vix.json to the folder that holds them.',
    );
  }
  const surface = await parseSurface(after.headers);
  const assessment = assess(
    before.version,
    after.version,
    compareSurfaces(await parseSurface(before.headers), surface),
  );
  context.report.addAll(partialHeaders(surface));
  if (assessment.broken)
    context.report.add(error("api-break", assessment.broken, `Release it as ${assessment.suggested}.`));
  return { ...assessment, to: after.version };
}

// Compares the API of two revisions of the package in the current repository.

import type { Assessment, UnknownHeader } from "../api/compare/bump";
import { assess } from "../api/compare/bump";
import type { ApiChange } from "../api/compare/compare";
import { Lookup } from "../api/compare/lookup";
import { compareReleases } from "../api/compare/releases";
import type { Sources } from "../api/parse/read";
import { readSources } from "../api/parse/read";
import { parseSurface, partialHeaders } from "../api/parse/surface";
import { planWitnesses } from "../api/witness/plan";
import { applyTrial } from "../api/witness/verdict";
import { attempt, Failure, fail } from "../core/diagnostics/diagnostic";
import { parseId } from "../core/formats/id";
import { MANIFEST_FILE } from "../core/formats/manifest";
import { parseRepoUrl } from "../core/formats/repo-url";
import { parseVersion, tagOf } from "../core/formats/version";
import { isObject, parseJson } from "../core/json/json";
import type { Snapshot } from "../core/package/snapshot";
import { quote } from "../core/text/text";
import type { Context } from "../io/context";
import { temporaryFolder } from "../io/files/temporary";
import { resolveCommit, withCommit } from "../io/git/objects";
import { listTags } from "../io/git/remote-refs";
import { findOrigin, findRoot } from "../io/git/user-clone";
import { commitWorkTree } from "../io/git/work-tree-commit";
import type { Candidate } from "../verify/install";

/** A revision, and where its commit can be fetched. */
interface Revision extends Sources {
  version?: string;
  source: string;
}

export interface DiffOptions {
  from: string;
  /** Without it, the work tree. */
  to?: string;
  /** Lets the compiler decide. */
  build: boolean;
}

function manifestField({ manifest }: Snapshot, field: string): string | undefined {
  const document = manifest && attempt(() => parseJson(manifest, MANIFEST_FILE));
  const value = document instanceof Failure ? undefined : document?.value;
  return isObject(value) && typeof value[field] === "string" ? value[field] : undefined;
}

function statedVersion(snapshot: Snapshot): string | undefined {
  return parseVersion(manifestField(snapshot, "version") ?? "");
}

async function readWorkTree(context: Context, root: string, scratch: string): Promise<Revision> {
  const sources = await readSources(
    context,
    scratch,
    await commitWorkTree(context, root, scratch, { withUntracked: true }),
  );
  return { ...sources, source: scratch, version: statedVersion(sources.snapshot) };
}

/** A version's tag, from origin if it is not here, or any git revision. */
async function readRevision(context: Context, root: string, revision: string): Promise<Revision> {
  const version = parseVersion(revision);
  const local = await resolveCommit(context, root, version ? `refs/tags/${tagOf(version)}` : revision);
  const url = local || !version ? undefined : (await findOrigin(context))?.url;
  const commit = url && version ? (await listTags(context, url, () => true)).tags.get(tagOf(version)) : local;
  if (!commit)
    fail("tag-missing", `${quote(revision)} is neither a version's tag nor a git revision.`, "git tag --list");
  const sources = await withCommit(context, root, url ?? root, commit, (repository) =>
    readSources(context, repository, commit),
  );
  return { ...sources, source: url ?? root, version: version ?? statedVersion(sources.snapshot) };
}

function candidateOf({ snapshot, source, version = "0.0.0" }: Revision): Candidate {
  const id = parseId(`${manifestField(snapshot, "namespace")}/${manifestField(snapshot, "name")}`) ?? "local/package";
  const repo = parseRepoUrl(manifestField(snapshot, "repository") ?? "")?.url ?? source;
  return { id, version, commit: snapshot.commit, repo, source };
}

async function compareRevisions(
  context: Context,
  older: Revision,
  newer: Revision,
  build: boolean,
): Promise<{ changes: ApiChange[]; unknown: UnknownHeader[] }> {
  const { excluded, before, after, changes, unknown } = compareReleases(
    { snapshot: older.snapshot, surface: await parseSurface(older.headers) },
    { snapshot: newer.snapshot, surface: await parseSurface(newer.headers) },
  );
  context.report.addAll(partialHeaders(after));
  if (!build) return { changes, unknown };
  const { runTrial } = await import("../verify/witness-trial");
  const plan = planWitnesses(
    { lookup: new Lookup(before), headers: older.headers },
    { lookup: new Lookup(after), headers: newer.headers },
    excluded,
    changes,
  );
  const trial = await runTrial(context, [candidateOf(older), candidateOf(newer)], plan);
  return { changes: applyTrial(changes, trial), unknown: [...unknown, ...trial.unknown] };
}

/** `to` in the result is the second revision's version. */
export async function diffApi(
  context: Context,
  { from, to, build }: DiffOptions,
): Promise<Assessment & { to?: string }> {
  const root = await findRoot(context);
  using scratch = temporaryFolder();
  const [before, after] = await Promise.all([
    readRevision(context, root, from),
    to === undefined ? readWorkTree(context, root, scratch.path) : readRevision(context, root, to),
  ]);
  if (!before.version)
    fail("tag-missing", `${quote(from)} has no version in its ${MANIFEST_FILE}.`, "Compare from a version's tag.");
  if (before.headers.length + after.headers.length === 0)
    fail(
      "headers-missing",
      "Neither side has a public header.",
      'Set "include" in vix.json to the folder that holds them.',
    );
  const { changes, unknown } = await compareRevisions(context, before, after, build);
  return { ...assess(before.version, after.version, changes, unknown), to: after.version };
}

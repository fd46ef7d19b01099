// Compares the API of two revisions of the package in the current repository.

import type { Assessment, UnknownHeader } from "../api/compare/bump";
import { assess } from "../api/compare/bump";
import type { ApiChange } from "../api/compare/compare";
import { releaseHeaders } from "../api/parse/read";
import { apiReader } from "../api/reader";
import { applyTrial } from "../api/witness/verdict";
import { asFailure, fail, orThrow } from "../core/diagnostics/diagnostic";
import { parseId } from "../core/formats/id";
import { MANIFEST_FILE, manifestText } from "../core/formats/manifest";
import { parseRepoUrl } from "../core/formats/repo-url";
import { quote } from "../core/text/text";
import type { Context } from "../io/context";
import type { Candidate } from "../verify/install";
import { openClone } from "./clone";
import { type Located, type Revision, RevisionReader } from "./revisions";

export interface DiffOptions {
  /** As typed, or known already. */
  from: string | Located;
  /** Without it, the work tree. */
  to?: string | Located;
  /** Lets the compiler decide. */
  build: boolean;
}

function candidateOf({ snapshot, source, version = "0.0.0" }: Revision): Candidate {
  const id =
    parseId(`${manifestText(snapshot.manifest, "namespace")}/${manifestText(snapshot.manifest, "name")}`) ??
    "local/package";
  const repo = parseRepoUrl(manifestText(snapshot.manifest, "repository") ?? "")?.url ?? source;
  return { id, version, commit: snapshot.commit, repo, source };
}

async function compareRevisions(
  context: Context,
  older: Revision,
  newer: Revision,
  build: boolean,
): Promise<{ changes: ApiChange[]; unknown: UnknownHeader[] }> {
  const { changes, unknown, partial, plan } = await apiReader.run(
    context,
    "the headers of both revisions",
    "compare",
    releaseHeaders(older),
    releaseHeaders(newer),
    { withWitnesses: build },
  );
  context.report.addAll(partial);
  if (!plan) return { changes, unknown };
  const { runTrial } = await import("../verify/witness-trial");
  const trial = await runTrial(context, [candidateOf(older), candidateOf(newer)], plan);
  return { changes: applyTrial(changes, trial), unknown: [...unknown, ...trial.unknown] };
}

/** `to` in the result is the second revision's version. */
export async function diffApi(
  context: Context,
  { from, to, build }: DiffOptions,
): Promise<Assessment & { to?: string }> {
  const clone = await openClone(context);
  using reader = new RevisionReader(context, clone);
  // Both end before either failure counts, so that nothing is still writing to a folder that is being removed.
  const sides = [reader.revision(from), to === undefined ? reader.workTree() : reader.revision(to)];
  const [older, newer] = (await Promise.all(sides.map((side) => side.catch(asFailure)))).map(orThrow) as [
    Revision,
    Revision,
  ];
  const manifest = newer.snapshot.manifest ?? clone.manifest;
  const [before, after] = [await reader.withManifest(older, manifest), await reader.withManifest(newer, manifest)];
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

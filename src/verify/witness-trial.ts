// Compares two releases with the compiler: it preprocesses their headers, and compiles the witnesses with both.

import { asFailure, Failure, orThrow } from "../core/diagnostics/diagnostic";
import { count } from "../core/text/text";
import type { ComparedRelease } from "../cpp/api/build/build-files";
import type { UnknownHeader } from "../cpp/api/compare/bump";
import type { ApiChange } from "../cpp/api/compare/compare";
import { apiReader } from "../cpp/api/reader";
import type { WitnessPlan } from "../cpp/api/witness/plan";
import { applyResults, type FailedWitness, isEvidenceFor, type WitnessResults } from "../cpp/api/witness/verdict";
import type { Witness } from "../cpp/api/witness/witness";
import type { Context } from "../io/context";
import { progressOf } from "../io/progress";
import { type Compiled, HeaderBatch } from "./header-batch";
import type { Candidate } from "./install";
import { missingFile } from "./messages/meaning";
import { NewerReleaseFailure } from "./newer-release-failure";
import { ReleaseCompiler } from "./release-compiler";
import { tryStandard } from "./standard-trial";
import { TrialRunner } from "./trial-runner";

type Sides = Record<"before" | "after", ReleaseCompiler>;

export interface TriedRelease extends ComparedRelease {
  candidate: Candidate;
}

const NO_RESULTS: WitnessResults = { passed: [], failed: [], passedWithSamples: [], unknown: [] };

function notCompiled(header: string, side: "old" | "new", fault: string): WitnessResults {
  return { ...NO_RESULTS, unknown: [{ header, reason: `it does not compile in the ${side} release: ${fault}` }] };
}

/**
 * Those that have to be compiled with the old release too: each that fails with the new one, each that may clear a
 * suspected break, and the real uses of a name whose last-resort witness fails.
 */
function witnessesToRecheck(witnesses: readonly Witness[], { errors }: Compiled, plan: WitnessPlan): Witness[] {
  const doubtfulNames = new Set(
    witnesses.flatMap((one) => (one.role === "lastResort" && errors.has(one) ? one.subject.name : [])),
  );
  const isEvidence = (one: Witness): boolean => plan.suspected.some((change) => isEvidenceFor(one, change));
  return witnesses.filter((one) => errors.has(one) || doubtfulNames.has(one.subject.name) || isEvidence(one));
}

async function tryHeader(
  sides: Sides,
  header: string,
  witnesses: Witness[],
  plan: WitnessPlan,
): Promise<WitnessResults> {
  const [before, after] = [new HeaderBatch(sides.before, header, plan), new HeaderBatch(sides.after, header, plan)];
  const now = await after.compile(witnesses);
  const open = witnessesToRecheck(witnesses, now, plan);
  const inclusion: Witness = {
    code: "",
    does: "includes it",
    role: "name",
    subject: { kind: "header", name: header, header },
  };
  if (!now.fault && open.length === 0) return { ...NO_RESULTS, passed: [inclusion] };
  const old = await before.compile(now.fault ? [] : open);
  if (old.fault) {
    const hadNoUsers = !now.fault && !missingFile(old.fault);
    return hadNoUsers || plan.unchanged.has(header) ? NO_RESULTS : notCompiled(header, "old", old.fault);
  }
  const proof = (witness: Witness, error: string): FailedWitness => ({
    witness,
    error,
    program: before.programOf(witness),
  });
  if (now.fault)
    return missingFile(now.fault) === header
      ? { ...NO_RESULTS, failed: [proof(inclusion, now.fault)] }
      : notCompiled(header, "new", now.fault);

  const valid = open.filter((witness) => !old.errors.has(witness));
  const suspects = valid.filter((witness) => now.errors.has(witness));
  const proven = old.ok ? suspects : await before.proven(suspects);
  return {
    passed: [inclusion, ...valid.filter((witness) => !now.errors.has(witness))],
    failed: proven.map((witness) => proof(witness, now.errors.get(witness) ?? "")),
    passedWithSamples: witnesses.filter((witness) => witness.fit && !now.errors.has(witness)),
    unknown: [],
  };
}

async function compileWitnesses(context: Context, sides: Sides, plan: WitnessPlan): Promise<WitnessResults> {
  const { byHeader, newHeaders } = plan;
  const step = progressOf(
    context.log,
    `Checking the API of ${count(byHeader.size, "header")} for breaking changes, with the compiler`,
    byHeader.size,
  );
  // The largest first, so that no core is left with one of those at the end.
  const ordered = [...byHeader].sort(([, a], [, b]) => b.length - a.length);
  const results = await Promise.all([
    ...ordered.map(([header, witnesses]) => tryHeader(sides, header, witnesses, plan).finally(step)),
    ...newHeaders.map(async (header): Promise<WitnessResults> => {
      const { fault } = await new HeaderBatch(sides.after, header, plan).compile([]);
      // One that needs another library, or another system, is an addition like any other.
      return fault && !missingFile(fault) ? notCompiled(header, "new", fault) : NO_RESULTS;
    }),
  ]);
  return {
    passed: results.flatMap(({ passed }) => passed),
    failed: results.flatMap(({ failed }) => failed),
    passedWithSamples: results.flatMap(({ passedWithSamples }) => passedWithSamples),
    unknown: results.flatMap(({ unknown }) => unknown),
  };
}

/** Both end before either failure counts, so that no tool is left running in a folder that is being removed. */
async function both<T>(older: Promise<T>, newer: Promise<T>): Promise<[T, T]> {
  const [old, now] = await Promise.all([older.catch(asFailure), newer.catch(asFailure)]);
  if (now instanceof Failure) throw new NewerReleaseFailure(now.diagnostics);
  return [orThrow(old), now];
}

export async function compareWithCompiler(
  context: Context,
  older: TriedRelease,
  newer: TriedRelease,
): Promise<{ changes: ApiChange[]; unknown: UnknownHeader[] }> {
  await using runner = new TrialRunner(context);
  const [before, after] = await both(
    ReleaseCompiler.configure(runner, older.candidate),
    ReleaseCompiler.configure(runner, newer.candidate),
  );
  const preprocessed = await both(before.preprocess(older), after.preprocess(newer));
  const { changes, unknown, partial, plan } = await apiReader.run(
    context,
    "the headers of both revisions",
    "planTrial",
    older,
    newer,
    preprocessed,
  );
  context.report.addAll(partial);
  const results = await compileWitnesses(context, { before, after }, plan);
  const kept = [...plan.byHeader.keys()].filter((header) => preprocessed.every((texts) => texts.has(header)));
  const changedFirst = kept.sort((a, b) => Number(plan.unchanged.has(a)) - Number(plan.unchanged.has(b)));
  const standard = plan.standard && (await tryStandard({ before, after }, plan.standard, changedFirst));
  const judged = changes.map((change) => (standard && change.kind === standard.kind ? standard : change));
  return { changes: applyResults(judged, results), unknown: [...unknown, ...results.unknown] };
}

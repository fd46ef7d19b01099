// Compiles each public header alone.

import { count } from "../core/text/text";
import { includesShownIn } from "../cpp/headers/includes";
import type { Context } from "../io/context";
import { progressOf } from "../io/progress";
import { describeRow } from "../project/store/store";
import type { Consumer } from "./consumer";
import { type BuildFault, exclusionOf, type Findings } from "./findings";
import { Diagnosis, type FailedHeader, type Verdict } from "./header-diagnosis";
import { type HeaderSet, includeLines, type OfferedHeader, readmeOf } from "./offered-headers";

async function tryHeader(consumer: Consumer, header: OfferedHeader): Promise<FailedHeader | undefined> {
  const twice = await consumer.compile(includeLines([header, header]));
  if (twice.ok) return undefined;
  const once = await consumer.compile(includeLines([header]));
  return { header, error: consumer.explain(once.ok ? twice : once), compilesOnce: once.ok };
}

function faultOf({ header, error, compilesOnce }: FailedHeader, hint: string): BuildFault {
  const what = `${header.path} ${compilesOnce ? "cannot be included twice" : "does not compile on its own"}`;
  return { ...error, place: error.place.file ? error.place : { file: header.file }, code: "header-broken", what, hint };
}

/** The headers that the README shows, if none of them compiles. A user who follows it then has nothing that works. */
function failingInReadme({ tried }: Consumer, compiling: readonly OfferedHeader[]): Set<string> {
  const shown = new Set(includesShownIn(readmeOf(tried.profile)));
  return compiling.some(({ path }) => shown.has(path)) ? new Set() : shown;
}

/** A library has some header that works, so they cannot all be skipped. */
function withOneBroken(judged: readonly (FailedHeader & Verdict)[]): readonly (FailedHeader & Verdict)[] {
  if (judged.some(({ kind }) => kind !== "skipped")) return judged;
  const hint = "No public header compiles here. Fix this one, or check on the platform that it is for.";
  const culprit = judged.find(({ header, error }) => error.place.file === header.file) ?? judged[0];
  return judged.map((one) => (one === culprit ? { ...one, kind: "broken", hint } : one));
}

function findingsOf(
  judged: readonly (FailedHeader & Verdict)[],
  compiling: readonly OfferedHeader[],
  required: ReadonlySet<string>,
): Findings {
  const faults = judged.flatMap((one) =>
    one.kind === "broken" && !one.header.mayBePrivate ? faultOf(one, one.hint) : [],
  );
  const lacking = judged.flatMap((one) => (one.kind === "needs" && !one.header.mayBePrivate ? one : []));
  const findings: Findings = { faults, unchecked: [] };
  for (const [reason, same] of Map.groupBy(lacking, ({ reason }) => reason)) {
    const isOptional = compiling.some(({ isMain }) => isMain) || same.length <= compiling.length;
    const [first] = same;
    if (!first || !isOptional || same.some(({ header }) => header.isMain || required.has(header.path))) {
      faults.push(...same.map((one) => faultOf(one, one.hint)));
      continue;
    }
    const headers = same.map(({ header }) => header.path);
    const hint = `That is no fault if it is optional. To silence this, put ${exclusionOf(headers)} in vix.json.`;
    const { missing, error } = first;
    findings.unchecked.push({ headers, reason: `alone, for lack of ${reason}`, hint, missing, place: error.place });
  }
  return findings;
}

export async function tryHeaders(
  context: Context,
  consumer: Consumer,
  set: HeaderSet,
): Promise<Findings & { compiling: OfferedHeader[]; skipped: string[]; excused: BuildFault[] }> {
  const { offered } = set;
  const task = `Compiling ${count(offered.length, "header")} of ${describeRow(consumer.tried.row)}`;
  const step = progressOf(context.log, task, offered.length);
  const results = await Promise.all(offered.map((header) => tryHeader(consumer, header).finally(step)));
  const [compiling, failed] = [offered.filter((_, at) => !results[at]), results.flatMap((one) => one ?? [])];
  if (failed.length === 0) return { compiling, skipped: [], excused: [], faults: [], unchecked: [] };
  const diagnosis = new Diagnosis(consumer, set, compiling);
  // A library has some public header, so they cannot all be excused as private.
  const asPublic = (one: FailedHeader): FailedHeader => ({ ...one, header: { ...one.header, mayBePrivate: false } });
  const judged =
    compiling.length > 0 ? await diagnosis.judge(failed) : withOneBroken(await diagnosis.judge(failed.map(asPublic)));
  const skipped = judged.filter(({ kind, header }) => kind === "skipped" || header.mayBePrivate);
  for (const { header, error } of skipped) context.log.debug(`Skipped ${header.path}: ${error.message}`);
  const findings = findingsOf(judged, compiling, failingInReadme(consumer, compiling));
  const faulted = new Set(findings.faults.map(({ what }) => what));
  const excused = judged.map((one) => faultOf(one, "")).filter(({ what }) => !faulted.has(what));
  return { compiling, skipped: skipped.map(({ header }) => header.path), excused, ...findings };
}

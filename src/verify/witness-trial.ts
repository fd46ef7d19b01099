// Compiles the witnesses of an API against two releases.

import type { WitnessPlan } from "../api/witness/plan";
import { bearsOn, type Failed, type Trial } from "../api/witness/verdict";
import type { Witness } from "../api/witness/witness";
import { preludeOf, programOf } from "../api/witness/witness";
import { asFailure, fail, orThrow } from "../core/diagnostics/diagnostic";
import { count } from "../core/text/text";
import type { Context } from "../io/context";
import { progressOf } from "../io/progress";
import { Consumer } from "./consumer";
import type { Candidate } from "./install";
import { resolveRequest, stageCandidate } from "./install";
import { errorsByWitness } from "./tool-output";
import { missingFile } from "./try-package";
import type { ToolResult } from "./workshop";
import { Workshop } from "./workshop";

interface Sides {
  before: Consumer;
  after: Consumer;
}

/** Each round drops at least one witness, and in practice one or two are enough. */
const MOST_ROUNDS = 5;
const MOST_TRIED_ALONE = 8;

/** Many witnesses go into one source file, since nearly all of the compiler's time goes to the headers. */
class Batch {
  constructor(
    private readonly header: string,
    private readonly standardHeaders: readonly string[],
  ) {}

  async compile(
    consumer: Consumer,
    witnesses: readonly Witness[],
  ): Promise<{ errors: Map<Witness, string>; mayBeHeader: boolean; result: ToolResult }> {
    const prelude = preludeOf(witnesses.map(({ code }) => code).join("\n"), this.header, this.standardHeaders);
    // The file name that #line gives each is how an error is traced to it.
    const parts = witnesses.map(({ code }, at) => `#line 1 "witness-${at}"\nnamespace witness_${at} {\n${code}\n}`);
    const result = await consumer.compile([...prelude, ...parts, ""].join("\n"));
    const { errors, mayBeHeader } = errorsByWitness(result.output);
    const named = Array.from(errors, ([at, message]) => [witnesses[at] as Witness, message] as const);
    return { errors: new Map(named), mayBeHeader: !result.ok && mayBeHeader, result };
  }

  /** Why the header itself does not compile, if it does not. */
  async faultOf(consumer: Consumer): Promise<string | undefined> {
    const { result } = await this.compile(consumer, []);
    return result.ok ? undefined : consumer.explain(result).message;
  }

  /** Those that compile. An error in a template is told only once, so only a run without any error is proof. */
  async proven(consumer: Consumer, witnesses: readonly Witness[]): Promise<Witness[]> {
    let left = [...witnesses];
    for (let round = 0; round < MOST_ROUNDS && left.length > 0; round++) {
      const { errors, result } = await this.compile(consumer, left);
      if (result.ok) return left;
      if (errors.size === 0) break;
      left = left.filter((witness) => !errors.has(witness));
    }
    const alone = await Promise.all(left.slice(0, MOST_TRIED_ALONE).map((one) => this.compile(consumer, [one])));
    return left.filter((_, at) => alone[at]?.result.ok);
  }
}

const NOTHING: Trial = { passed: [], failed: [], unknown: [] };

async function tryHeader(
  { before, after }: Sides,
  header: string,
  witnesses: Witness[],
  { standardHeaders, suspected }: WitnessPlan,
): Promise<Trial> {
  const batch = new Batch(header, standardHeaders);
  const unknown = (side: string, fault: string): Trial => ({
    ...NOTHING,
    unknown: [{ header, reason: `it does not compile in the ${side} release: ${fault}` }],
  });
  const now = await batch.compile(after, witnesses);
  const newFault = now.mayBeHeader && (await batch.faultOf(after));
  // What compiles with the new release matters for the old only where it is to clear a suspicion.
  const open = witnesses.filter((one) => now.errors.has(one) || suspected.some((change) => bearsOn(one, change)));
  const inclusion: Witness = {
    code: "",
    does: "includes it",
    role: "name",
    subject: { kind: "header", name: header, header },
  };
  if (!newFault && open.length === 0) return { ...NOTHING, passed: [inclusion] };
  const old = await batch.compile(before, newFault ? [] : open);
  const oldFault = old.mayBeHeader && (await batch.faultOf(before));
  if (oldFault) return unknown("old", oldFault);
  const proof = (witness: Witness, error: string): Failed => ({
    witness,
    error,
    program: programOf(witness, standardHeaders),
  });
  if (newFault)
    return missingFile(newFault) === header
      ? { ...NOTHING, failed: [proof(inclusion, newFault)] }
      : unknown("new", newFault);

  const valid = open.filter((witness) => !old.errors.has(witness));
  const suspects = valid.filter((witness) => now.errors.has(witness));
  const proven = old.result.ok ? suspects : await batch.proven(before, suspects);
  return {
    passed: [inclusion, ...valid.filter((witness) => !now.errors.has(witness))],
    failed: proven.map((witness) => proof(witness, now.errors.get(witness) ?? "")),
    unknown: [],
  };
}

async function prepare(workshop: Workshop, candidate: Candidate): Promise<Consumer> {
  const graph = await resolveRequest(workshop, { pins: [await stageCandidate(workshop, candidate)] });
  const consumer = await Consumer.install(workshop, graph, candidate.id);
  const result = await consumer.configure(true);
  if (result.ok) return consumer;
  const { message, place } = consumer.explain(result);
  return fail(
    "build-failed",
    `CMake stops at ${candidate.version}: ${message}`,
    "Compare the sources alone, without --build.",
    place,
  );
}

export async function runTrial(
  context: Context,
  [old, now]: [Candidate, Candidate],
  plan: WitnessPlan,
): Promise<Trial> {
  const { byHeader, newHeaders } = plan;
  await using workshop = new Workshop(context);
  // Both end before either failure counts, so that no tool is left running in a folder that is being removed.
  const prepared = await Promise.all([old, now].map((candidate) => prepare(workshop, candidate).catch(asFailure)));
  const [before, after] = prepared.map(orThrow) as [Consumer, Consumer];
  const total = [...byHeader.values()].flat().length;
  const step = progressOf(
    context.log,
    `Compiling ${count(total, "use")} of ${count(byHeader.size, "header")} with both releases`,
    byHeader.size,
  );
  // The largest first, so that no core is left with one of those at the end.
  const ordered = [...byHeader].sort(([, a], [, b]) => b.length - a.length);
  const trials = await Promise.all([
    ...ordered.map(([header, witnesses]) => tryHeader({ before, after }, header, witnesses, plan).finally(step)),
    ...newHeaders.map(async (header): Promise<Trial> => {
      const fault = await new Batch(header, []).faultOf(after);
      return fault
        ? { ...NOTHING, unknown: [{ header, reason: `it does not compile in the new release: ${fault}` }] }
        : NOTHING;
    }),
  ]);
  return {
    passed: trials.flatMap(({ passed }) => passed),
    failed: trials.flatMap(({ failed }) => failed),
    unknown: trials.flatMap(({ unknown }) => unknown),
  };
}

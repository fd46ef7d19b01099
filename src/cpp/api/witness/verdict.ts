// Confirms or clears the breaks that comparing the sources suspects, by the compiler's results.

import type { UnknownHeader } from "../compare/bump";
import { type ApiChange, breaksFirst } from "../compare/compare";
import { withoutArguments } from "../compare/lookup";
import type { Witness } from "./witness";

export interface FailedWitness {
  witness: Witness;
  /** The whole source file, and the compiler's first error in it with the new release. */
  program: string;
  error: string;
}

export interface WitnessResults {
  /** The witnesses that compile with both releases. */
  passed: Witness[];
  /** Those that compile with the old one alone. */
  failed: FailedWitness[];
  /** Those with made-up template arguments that compile with the new one. */
  passedWithSamples: Witness[];
  /** The headers that the compiler could say nothing of. */
  unknown: UnknownHeader[];
}

function isInside(name: string, owner: string): boolean {
  return withoutArguments(name).startsWith(`${withoutArguments(owner)}::`);
}

/** One witness for each declaration that broke, less those that fail only because a name in them is gone. */
function rootCauses({ passed, failed }: WitnessResults): FailedWitness[] {
  const keyOf = ({ subject }: Witness): string => `${subject.name} ${subject.signature}`;
  const usable = new Set(
    [...passed, ...failed.map(({ witness }) => witness)].filter(({ role }) => role !== "lastResort").map(keyOf),
  );
  const counted = failed.filter(({ witness }) => witness.role !== "lastResort" || !usable.has(keyOf(witness)));
  const gone = new Set(counted.flatMap(({ witness }) => (witness.role === "name" ? witness.subject.name : [])));
  const isConsequence = ({ witness: { code, subject } }: FailedWitness): boolean => {
    const named: string[] = withoutArguments(code).match(/\w+(::\w+)*/g) ?? [];
    return [...gone].some(
      (name) =>
        name !== subject.name && (isInside(subject.name, name) || (!gone.has(subject.name) && named.includes(name))),
    );
  };
  const direct = counted.filter((one) => !isConsequence(one));
  // Two names can each be in the other's witness.
  return Array.from(
    Map.groupBy(direct.length > 0 ? direct : counted, ({ witness }) => keyOf(witness)).values(),
    ([first]) => first as FailedWitness,
  );
}

function withProof(change: ApiChange, { witness, program, error }: FailedWitness): ApiChange {
  const breaks = change.breaks ?? `code that ${witness.does} no longer compiles`;
  return { ...change, breaks, unknown: undefined, witness: program, compilerError: error };
}

function isAbout({ name, before, kind }: ApiChange, { subject }: Witness): boolean {
  return name === subject.name && (kind === "header" || before === subject.signature);
}

/** A function that is pure virtual now has no witness of its own. Those that implement its class stand for it. */
export function isEvidenceFor(witness: Witness, change: ApiChange): boolean {
  const isOfOwner = witness.does === "implements it" && isInside(change.name, witness.subject.name);
  const isNewlyPure = change.change === "added" || /= ?0$/.test(change.after ?? "");
  return isAbout(change, witness) || (isOfOwner && isNewlyPure);
}

/**
 * A template often compiles with arguments that it was never meant for, until a release starts to check them. So a
 * witness with made-up arguments proves nothing where only they may be at fault.
 */
function mayBeMisuse(
  { witness, error }: FailedWitness,
  changes: readonly ApiChange[],
  passedWithSamples: readonly Witness[],
): boolean {
  const { fit, subject, does } = witness;
  if (!fit) return false;
  const related = changes.filter((change) => isEvidenceFor(witness, change));
  if (related.some(({ breaks }) => breaks)) return false;
  if (fit === "guessed" || (/^static.assert/.test(error) && !/implements it|relies on it/.test(does))) return true;
  const isSameUse = (other: Witness): boolean =>
    other.does === does && other.subject.name === subject.name && other.subject.signature === subject.signature;
  return !witness.isRedeclared && passedWithSamples.some(isSameUse);
}

/** A change breaks only if a witness says so. A suspicion is cleared by witnesses that pass, and otherwise stays open. */
export function applyResults(suspected: readonly ApiChange[], all: WitnessResults): ApiChange[] {
  const results = { ...all, failed: all.failed.filter((one) => !mayBeMisuse(one, suspected, all.passedWithSamples)) };
  const proofs = new Set(rootCauses(results));
  const changes = suspected.map((change): ApiChange => {
    const isProof = ({ witness }: FailedWitness): boolean =>
      change.breaks ? isEvidenceFor(witness, change) : isAbout(change, witness);
    const proof = [...proofs].find(isProof);
    if (proof && proofs.delete(proof)) return withProof(change, proof);
    if (!change.breaks || change.kind === "requirement") return change;
    const consequence = results.failed.find(
      ({ witness }) => witness.role !== "lastResort" && isEvidenceFor(witness, change),
    );
    if (consequence) return withProof(change, consequence);
    const wasTried = [...results.passed, ...results.failed.map(({ witness }) => witness)].some(
      (one) => one.role !== "lastResort" && isEvidenceFor(one, change),
    );
    return { ...change, breaks: undefined, unconfirmed: wasTried ? undefined : change.breaks };
  });
  const found = Array.from(proofs, (proof) => {
    const { kind, name, header, signature } = proof.witness.subject;
    return withProof({ change: "changed", kind, name, header, before: signature, after: signature }, proof);
  });
  return breaksFirst([...changes, ...found]);
}

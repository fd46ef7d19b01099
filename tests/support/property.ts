import fc from "fast-check";

/** Seeded, so that a failure repeats. TEST_SEED explores further. */
export const SEED = Number(process.env.TEST_SEED ?? 20_261_220);

export function check(property, numRuns = 500) {
  return fc.assert(property, { seed: SEED, numRuns });
}

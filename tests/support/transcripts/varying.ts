/** What differs between two runs, or between two machines. A page keeps the values of the run that wrote it. */
const VARYING = {
  commit: /\b[0-9a-f]{7,64}\b/g,
  time: /\b\d{4}-\d\d-\d\dT[\d:]+Z/g,
  "default standard": /(?<=\bas )C\+\+\d\d/g,
  "words of GCC or Clang": /'\w+' was not declared in this scope|use of undeclared identifier '\w+'/g,
};

/** A log gets such a line every few seconds, and so only on a slow machine. */
const COUNTS = /^· \d+ of \d+\n/gm;
/** Packages are fetched side by side, and any may arrive first. */
const FETCHES = /(^✔ Fetched .*\n)+/gm;

export const withoutCounts = (log) => log.replace(COUNTS, "");

export function masked(text) {
  const sorted = text.replace(FETCHES, (lines) => `${lines.trimEnd().split("\n").sort().join("\n")}\n`);
  return Object.entries(VARYING).reduce((rest, [name, pattern]) => rest.replace(pattern, `<${name}>`), sorted);
}

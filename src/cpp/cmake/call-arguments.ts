// The variables that hold the arguments of a script's own function or macro.

import { hasUnknownWordCount } from "./expansion";
import type { Argument, Word } from "./syntax";
import { UNKNOWN } from "./values";

/** How many of ARGV0, ARGV1… are set, at least, where the number of arguments is not known. */
const NUMBERED_IF_UNKNOWN = 10;

interface CallArguments {
  /** The parameters by name, and ARGC, ARGV, ARGN and ARGV0… */
  variables: Map<string, string>;
  byPosition: string[];
}

export function bindArguments(parameters: readonly Argument[], words: readonly Word[]): CallArguments {
  const args = words.map(({ text }) => text);
  // From a word that may be several, no argument has a known position.
  const isCountKnown = !words.some(hasUnknownWordCount);
  const firstUnknown = isCountKnown ? Number.POSITIVE_INFINITY : words.findIndex(hasUnknownWordCount);
  const argumentAt = (at: number): string => (at < firstUnknown ? (args[at] ?? "") : UNKNOWN);
  const variables = new Map([
    ["ARGC", isCountKnown ? `${args.length}` : UNKNOWN],
    ["ARGV", args.join(";")],
    ["ARGN", firstUnknown < parameters.length ? UNKNOWN : args.slice(parameters.length).join(";")],
    ...parameters.map(({ text }, at) => [text, argumentAt(at)] as const),
  ]);
  const numbered = isCountKnown ? args.length : Math.max(args.length, NUMBERED_IF_UNKNOWN);
  for (let at = 0; at < numbered; at++) variables.set(`ARGV${at}`, argumentAt(at));
  return { variables, byPosition: args.map((_, at) => argumentAt(at)) };
}

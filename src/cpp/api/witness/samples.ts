// The arguments that witnesses give to templates. A parameter's name is all that says what it is meant for.

import { exactlyOneOf } from "../../../core/text/patterns";

/** `likely` arguments suit the names of their parameters. `guessed` ones may never have been allowed. */
export type Fit = "likely" | "guessed";

/** For a parameter that takes any value. The first suits most, and the others show what a new constraint shuts out. */
export const SAMPLES = ["int", "Plain", "std::string", "double", "Pointer", "MoveOnly"];

/** Names of template parameters that ask nothing of their argument. */
const ANY_VALUE = exactlyOneOf({
  letters: /[A-Z]\d?|[A-Z]s|Ty/,
  words: /Types?|Val(ue)?s?|Key|Mapped|Item|Elem(ent)?|Args?|Rest|Tag|Data|Payload/,
});

const ARGUMENTS_BY_NAME: [name: RegExp, argument: string, header?: string][] = [
  [/^(F|Fn|Fun|Func\w*|Call\w*|Pred\w*|Handler|Visitor|Compare|Op)$/, "Callable"],
  [/Char$|^Ch$/i, "char"],
  [/It(er(ator)?)?\d?$|^iter(ator)?$/, "Pointer"],
  [/^Alloc(ator)?$/i, "std::allocator<int>", "memory"],
  [/(Container|Range|Sequence|Vector)$/i, "std::vector<int>", "vector"],
  [/^(O|Out|Output)?Stream$/i, "std::ostream", "ostream"],
  [/^(I|In|Input)Stream$/i, "std::istream", "istream"],
  [/^Str(ing)?$/i, "std::string", "string"],
  [/^Mutex$/i, "std::mutex", "mutex"],
  [/^Clock$/i, "std::chrono::system_clock", "chrono"],
  [/^Duration$/i, "std::chrono::seconds", "chrono"],
  [/^(UInt|Unsigned)$/i, "unsigned"],
  [/^(Int|Integer|Integral|Rep|Number|Index|Size)$/i, "int"],
  [/^(Float|Real|Scalar)$/i, "double"],
];

export function sampleFor(parameter: string, sample: string): { argument: string; fit: Fit } {
  // As in `_Tp`, `TChar`, `CharT` and `char_type`.
  const name = parameter.replace(/^_+|^T(?=[A-Z][a-z])|(?<=[a-z])(T|_?[Tt]ype|_t|_)$/g, "").replace(/^Tp$/, "T");
  const role = ARGUMENTS_BY_NAME.find(([pattern]) => pattern.test(name));
  if (role) return { argument: role[1], fit: "likely" };
  const takesAny = name === "" || ANY_VALUE.test(name.replace(/^[a-z]/, (first) => first.toUpperCase()));
  return { argument: sample, fit: takesAny ? "likely" : "guessed" };
}

export function worseFit(a: Fit | undefined, b: Fit | undefined): Fit | undefined {
  return a === "guessed" ? a : (b ?? a);
}

export function headersOfSamples(code: string): string[] {
  return ARGUMENTS_BY_NAME.flatMap(([, argument, header]) => (header && code.includes(argument) ? header : []));
}

// The ways that a function is called. Taking its address is not one: any new overload or default would break that.

import { withoutArguments } from "../compare/lookup";
import { nameOf, ownerOf } from "../parse/symbol";
import type { Argument } from "./arguments";
import { argumentOf, asLiteral, asTemporary, asVariable, declarable, declareArgument, inFunction } from "./arguments";
import { constantArguments, constantOf, inConstantExpression } from "./constants";
import type { Instantiation } from "./spelling";
import { argumentsOf, inDerived, type UseContext } from "./subject";
import type { Use } from "./witness";

type Call = (object: string, values: readonly string[]) => string | undefined;

function operatorCall(symbol: string, operands: readonly string[]): string | undefined {
  const [first, ...rest] = operands;
  if (symbol === "()") return `${first}(${rest.join(", ")})`;
  if (symbol === "[]") return `${first}[${rest.join(", ")}]`;
  if (symbol === "->") return `${first}.operator->()`;
  if (!/^[^\w\s,"]+$/.test(symbol)) return undefined;
  if (rest.length === 0) return `${symbol}${first}`;
  return /^(\+\+|--)$/.test(symbol) ? `${first}${symbol}` : `(${first} ${symbol} ${rest[0]})`;
}

/** Template arguments are given up to the last one that the call cannot deduce. */
function explicitArguments({ symbol, instantiation }: UseContext, required: readonly string[]): string {
  const written = (symbol.parameters ?? []).map(({ type }) => type).join();
  const last = required.findLastIndex(
    (_, at) => !new RegExp(`\\$${instantiation.bindings.length + at}\\b`).test(written),
  );
  return last < 0 ? "" : `<${required.slice(0, last + 1).join(", ")}>`;
}

function isMethod({ symbol, self }: UseContext): boolean {
  return self !== undefined && !symbol.friendOf && !symbol.traits.includes("static");
}

/** Operators and friends are called without their scope, so they may become one another. */
function callOf(context: UseContext, required: readonly string[]): Call {
  const { symbol, prefix } = context;
  const operator = /^operator\b(.*)/.exec(nameOf(symbol))?.[1];
  const name = withoutArguments(nameOf(symbol)) + explicitArguments(context, required);
  return (object, values) => {
    if (operator) return operatorCall(operator, isMethod(context) ? [object, ...values] : values);
    const callee = isMethod(context) ? `${object}.${name}` : `${symbol.friendOf ? "" : prefix}${name}`;
    return `${callee}(${values.join(", ")})`;
  };
}

/** The types that a user may keep the result in. Where it is deduced, the compiler is left to pick among guesses. */
function resultTypes({ symbol, spell }: UseContext, instantiation: Instantiation): string[] {
  const written = symbol.type ?? "auto";
  if (written === "void") return [];
  const type = /\b(auto|decltype|enable_if(_t)?)\b/.test(written) ? undefined : spell(written, instantiation);
  return type ? [declarable(type)] : [...new Set([instantiation.sample, "std::string"])];
}

function selfParameter(context: UseContext): string[] {
  return isMethod(context) ? [`${context.symbol.traits.includes("const") ? "const " : ""}${context.self}& self`] : [];
}

/** Such as `{1, 1}` for a point, or for a vector of numbers. */
function asBracedList({ library }: UseContext, argument: Argument): string | undefined {
  const type = argument.referred.replace(/^const /, "");
  const element = /^std::(?:vector|initializer_list)<(.*)>$/.exec(type)?.[1];
  const fields = library.lookup.membersOf(type).flatMap((one) => (one.kind === "variable" && one.type) || []);
  const values = (element ? [element, element] : fields).map((one) => asLiteral(argumentOf(one, 0), "plain"));
  return values.length > 0 && values.every(Boolean) && argument.passing !== "mutable"
    ? `{${values.join(", ")}}`
    : undefined;
}

/** Literals are converted on the way, which is how a new overload makes a call ambiguous. */
export function* literalValues(context: UseContext, args: readonly Argument[]): Iterable<string[]> {
  for (const variant of context.library.gainsOverloads(context.symbol)
    ? (["plain", "other"] as const)
    : (["plain"] as const)) {
    // Only a default says that a pointer may be null.
    const literal = (one: Argument, at: number): string | undefined => {
      const value = asLiteral(one, variant);
      return value === "nullptr" && !context.symbol.parameters?.[at]?.optional ? undefined : value;
    };
    const isConverted = (one: Argument, at: number): boolean =>
      literal(one, at) !== undefined && !/^(int|bool|char)$/.test(one.type);
    if (args.some(isConverted)) yield args.map((one, at) => literal(one, at) ?? asVariable(one));
    if (variant === "other") yield args.map((one) => asBracedList(context, one) ?? asVariable(one));
  }
}

/** Each number of arguments that its defaults allow, the most first. */
export function* argumentLists({ symbol }: UseContext, args: readonly Argument[]): Iterable<Argument[]> {
  const fewest = (symbol.parameters ?? []).filter(({ optional, type }) => !optional && type !== "...").length;
  for (let count = args.length; count >= fewest; count--) yield args.slice(0, count);
}

function* plainCalls(context: UseContext, instantiation: Instantiation, call: Call, args: Argument[]): Iterable<Use> {
  const { traits } = context.symbol;
  const object = traits.includes("&&") ? "std::move(self)" : "self";
  const use = (given: Argument[], body: string, does: string): Use => ({
    code: inFunction([...selfParameter(context), ...given.map(declareArgument)], body),
    does,
  });
  for (const given of argumentLists(context, args)) {
    const does = given.length < args.length ? "leaves out a default argument" : "calls it";
    yield use(given, `${call(object, given.map(asVariable))};`, does);
  }
  for (const type of resultTypes(context, instantiation)) {
    const result = `${type} result = ${call(object, args.map(asVariable))};`;
    yield use(args, result, "keeps its result");
    if (args.some(({ passing }) => passing === "copy"))
      yield use(args, `${type} result = ${call(object, args.map(asTemporary))};`, "keeps its result");
  }
  if (isMethod(context) || args.length > 0)
    yield use(
      args,
      `${call(traits.includes("&") ? "self" : "std::move(self)", args.map(asTemporary))};`,
      "calls it with temporaries",
    );
  for (const values of literalValues(context, args))
    yield use(args, `${call(object, values)};`, "calls it with literals");
}

/** C++20 answers `!=` from `==`, and the other comparisons from `<=>`. */
function* derivedComparisons(context: UseContext, args: Argument[]): Iterable<Use> {
  const derived = { "operator==": ["!="], "operator<=>": ["<", "=="] }[nameOf(context.symbol)];
  const [left, right] = [...(isMethod(context) ? ["self"] : []), ...args.map(asVariable)];
  for (const operator of Array.isArray(derived) ? derived : []) {
    const code = inFunction(
      [...selfParameter(context), ...args.map(declareArgument)],
      `bool result = ${left} ${operator} ${right};`,
    );
    yield { code, does: `compares with ${operator}` };
  }
}

function* conversions(context: UseContext, instantiation: Instantiation): Iterable<Use> {
  const type = context.spell(nameOf(context.symbol).slice("operator".length).trim(), instantiation);
  if (!type) return;
  const object = context.symbol.traits.includes("&&") ? "std::move(self)" : "self";
  const use = (body: string, does: string): Use => ({ code: inFunction(selfParameter(context), body), does });
  yield use(`static_cast<${type}>(${object});`, "casts with it");
  if (!/\bexplicit\b(?!\()/.test(context.symbol.signature))
    yield use(`${declarable(type)} result = ${object};`, "converts with it implicitly");
}

function* userLiterals({ prefix, symbol, library }: UseContext, suffix: string): Iterable<Use> {
  const using = prefix ? `using namespace ${ownerOf(prefix)};\n` : "";
  for (const literal of ["1", "1.5", '"a"'])
    yield {
      code: `${using}${library.losesConstexpr(symbol) ? "constexpr " : ""}auto value = ${literal}${suffix};`,
      does: "writes its literal",
    };
}

function* constantCalls(context: UseContext, instantiation: Instantiation, call: Call): Iterable<Use> {
  const { symbol, self = "", library } = context;
  const values = library.losesConstexpr(symbol) && constantArguments(context, instantiation);
  const object = isMethod(context) ? constantOf(context, library.lookup.resolve(ownerOf(symbol.scope), ""), self) : "";
  if (values && object !== undefined) yield inConstantExpression(`${call(object, values)}`);
}

export function* functionUses(context: UseContext): Iterable<Use> {
  const { symbol, prefix, self, speller } = context;
  const name = nameOf(symbol);
  const instance = speller.instantiate(symbol, context.instantiation);
  const args = instance && argumentsOf(context, instance.instantiation);
  if (!name.startsWith("operator") && !symbol.friendOf && !name.includes("<")) {
    const code = self ? inDerived(self, `using Base::${name};`) : `using ${prefix || "::"}${name};`;
    yield { code, does: "names it", role: "lastResort" };
  }
  if (!instance || !args) return;
  const { instantiation, required } = instance;
  const call = callOf(context, required);
  if (name.startsWith('operator""')) yield* userLiterals(context, name.slice('operator""'.length));
  else if (self && !symbol.type && name.startsWith("operator")) yield* conversions(context, instantiation);
  else if (self && symbol.access === "protected") {
    const body = `${call("(*this)", args.map(asVariable))};`;
    yield { code: inDerived(self, inFunction(args.map(declareArgument), body)), does: "calls it from a derived class" };
  } else if (call("self", args.map(asVariable))) {
    yield* plainCalls(context, instantiation, call, args);
    yield* derivedComparisons(context, args);
    yield* constantCalls(context, instantiation, call);
  }
}

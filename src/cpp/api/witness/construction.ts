// The ways that an object is made: by a constructor, as an aggregate, or through a deduction guide.

import { nameOf } from "../parse/symbol";
import { type Argument, argumentOf, asTemporary, asVariable, declareArgument, inFunction } from "./arguments";
import { argumentLists, literalValues } from "./calls";
import { constantArguments, inConstantExpression, isConstexpr } from "./constants";
import { ARITHMETIC } from "./spelling";
import { argumentsOf, inDerived, isConstructor, type UseContext, withSymbol } from "./subject";
import type { Use } from "./witness";

export function* constructorUses(context: UseContext): Iterable<Use> {
  const { symbol, self = "", speller } = context;
  const instantiation = speller.instantiate(symbol, context.instantiation)?.instantiation;
  const args = instantiation && argumentsOf(context, instantiation);
  if (!instantiation || !args) return;
  const use = (given: Argument[], body: string, does: string): Use => ({
    code: inFunction(given.map(declareArgument), body),
    does,
  });
  const construct = (values: string[]): string => `${self} value${values.length > 0 ? `(${values.join(", ")})` : ""};`;
  const inherited = `Mine(${args.map(declareArgument).join(", ")}) : Base(${args.map(asVariable).join(", ")}) {}`;
  // An abstract class, or one with a protected constructor, can be made only as a base.
  yield { code: inDerived(self, inherited), does: "constructs it as a base", role: "lastResort" };
  if (symbol.access === "protected") return;

  for (const given of argumentLists(context, args)) {
    const values = given.map(asVariable);
    yield use(given, construct(values), given.length < args.length ? "leaves out a default argument" : "constructs it");
    // Braces refuse a narrowing conversion, so one argument goes without them.
    const implicit = given.length === 1 ? values[0] : `{${values.join(", ")}}`;
    if (!/\bexplicit\b(?!\()/.test(symbol.signature))
      yield use(given, `${self} value = ${implicit};`, "converts to it implicitly");
  }
  if (args.length > 0) yield use(args, construct(args.map(asTemporary)), "constructs it from temporaries");
  for (const values of literalValues(context, args)) yield use(args, construct(values), "constructs it from literals");
  // Without arguments there is no precondition to break.
  const isEvaluated = args.length === 0 ? isConstexpr(symbol) : context.library.losesConstexpr(symbol);
  const constants = isEvaluated && constantArguments(context, instantiation);
  if (constants) yield inConstantExpression(`${self}(${constants.join(", ")})`);
}

const MAX_FIELDS = 26;
/** Users do not list more values than this by position, except for a table of functions. */
const MAX_BY_POSITION = 5;

/** For a class that is no aggregate these fail with the old release too, and so prove nothing. */
export function* aggregateUses(context: UseContext, self: string): Iterable<Use> {
  const members = context.library.lookup.membersOf(context.symbol.qualifiedName);
  const fields = members.filter(
    ({ kind, signature }) => /^(variable|constant)$/.test(kind) && !/\bstatic\b/.test(signature),
  );
  if (members.some(isConstructor) || fields.length === 0 || fields.some(({ access }) => access !== "public")) return;
  const given = fields.slice(0, context.symbol.kind === "union" ? 1 : MAX_FIELDS).map((field, at) => {
    const type = withSymbol(context, field).spell(field.type);
    const argument = type && !type.endsWith("]") ? argumentOf(type, at) : undefined;
    const isSimple = argument && (ARITHMETIC.test(argument.type) || argument.type.endsWith("*"));
    return { name: nameOf(field), argument, value: argument ? (isSimple ? asVariable : asTemporary)(argument) : "{}" };
  });
  const parameters = given.flatMap(({ argument }) => (argument ? declareArgument(argument) : []));
  const use = (values: string[], does: string): Use => ({
    code: inFunction(parameters, `${self} value{${values.join(", ")}};`),
    does,
  });
  const isShort = fields.filter(({ type }) => !type?.includes("(*")).length <= MAX_BY_POSITION;
  if (!context.symbol.bases && isShort)
    yield use(
      given.map(({ value }) => value),
      "initialises its fields in order",
    );
  yield use(
    given.map(({ name, value }) => `.${name} = ${value}`),
    "initialises its fields by name",
  );
}

export function* guideUses(context: UseContext): Iterable<Use> {
  const { symbol, prefix, speller, spell } = context;
  const instantiation = speller.instantiate(symbol, context.instantiation)?.instantiation;
  const args = instantiation && argumentsOf(context, instantiation);
  const deduced = spell(symbol.type, instantiation);
  if (!args) return;
  const values = args.map(asVariable).join(", ");
  for (const initializer of [`(${values})`, `{${values}}`]) {
    for (const check of deduced ? ["", ` ${deduced}& deduced = value;`] : [""]) {
      const code = inFunction(args.map(declareArgument), `${prefix}${nameOf(symbol)} value${initializer};${check}`);
      yield { code, does: "lets its template arguments be deduced" };
    }
  }
}

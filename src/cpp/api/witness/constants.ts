// Values that can be written in a constant expression, to see that what was constexpr still is.

import { type ApiSymbol, nameOf } from "../parse/symbol";
import { asLiteral } from "./arguments";
import { ARITHMETIC, type Instantiation } from "./spelling";
import { argumentsOf, isConstructor, type UseContext, withSymbol } from "./subject";
import type { Use } from "./witness";

const MAX_CONSTRUCTION_DEPTH = 2;

export function isConstexpr({ signature }: ApiSymbol): boolean {
  return /\bconst(expr|eval)\b/.test(signature);
}

/** A constant of a class or an enum of the library. `type` is how the user spells it. */
export function constantOf(
  context: UseContext,
  declared: ApiSymbol | undefined,
  type: string,
  depth = 0,
): string | undefined {
  const members = declared ? context.library.lookup.membersOf(declared.qualifiedName) : [];
  const [first] = members;
  if (declared?.kind.startsWith("enum")) return first && `${type}::${nameOf(first)}`;
  const constructors = members.filter(isConstructor);
  if (constructors.length === 0 || constructors.some(({ parameters }) => !parameters?.length)) return `${type}{}`;
  for (const candidate of depth < MAX_CONSTRUCTION_DEPTH ? constructors.filter(isConstexpr) : []) {
    const values =
      candidate.access === "public" &&
      constantArguments(withSymbol(context, candidate), context.instantiation, depth + 1);
    if (values) return `${type}(${values.join(", ")})`;
  }
  return undefined;
}

export function constantArguments(context: UseContext, instantiation: Instantiation, depth = 0): string[] | undefined {
  const values = argumentsOf(context, instantiation)?.map((argument) => {
    const type = argument.referred.replace(/^const /, "");
    const literal = asLiteral(argument, "other");
    if (literal)
      return ARITHMETIC.test(type) && !/^(int|bool|char|double)$/.test(type)
        ? `static_cast<${type}>(${literal})`
        : literal;
    return constantOf(context, context.library.lookup.resolve(type, ""), type, depth);
  });
  return values?.every((value) => value !== undefined) ? values : undefined;
}

export function inConstantExpression(expression: string): Use {
  return { code: `static_assert((void(${expression}), true));`, does: "uses it in a constant expression" };
}

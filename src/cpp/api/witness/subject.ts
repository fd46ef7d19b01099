// What the functions that write witnesses know of the declaration under test.

import { type Lookup, withoutArguments } from "../compare/lookup";
import { type ApiSymbol, nameOf } from "../parse/symbol";
import { type Argument, argumentOf } from "./arguments";
import { type Instantiation, TypeSpeller } from "./spelling";

/** The old release, and what is known of the new one without compiling. */
export interface Library {
  lookup: Lookup;
  exportedAs: ReadonlyMap<string, string>;
  /** Whether the new release declares more functions of that name. */
  gainsOverloads(symbol: ApiSymbol): boolean;
  /**
   * Whether the new release declares the function without `constexpr`. Only then is it evaluated: the made-up values
   * may break a precondition, which a release is free to start checking.
   */
  losesConstexpr(symbol: ApiSymbol): boolean;
}

/** A declaration as a user reaches it. */
export interface ReachedSymbol {
  symbol: ApiSymbol;
  /** What its name follows, such as `lib::` or `lib::Stack<int>::`. */
  prefix: string;
  /** The class that it is a member or a friend of. */
  self?: string;
  instantiation: Instantiation;
}

/** Everything that is needed to write the uses of one declaration. */
export interface UseContext extends ReachedSymbol {
  library: Library;
  speller: TypeSpeller;
  /** Spells a type that is written in the declaration. */
  spell(type: string | undefined, instantiation?: Instantiation): string | undefined;
}

export function createUseContext(library: Library, reached: ReachedSymbol): UseContext {
  const speller = new TypeSpeller(library.lookup, library.exportedAs);
  const scope = reached.symbol.friendOf ?? reached.symbol.scope;
  const spell: UseContext["spell"] = (type, instantiation = reached.instantiation) =>
    type && speller.type(type, scope, instantiation);
  return { ...reached, library, speller, spell };
}

/** The context for another declaration in the same witness. The two share one speller. */
export function withSymbol(context: UseContext, symbol: ApiSymbol, instantiation = context.instantiation): UseContext {
  const spell: UseContext["spell"] = (type, inner = instantiation) =>
    type && context.speller.type(type, symbol.scope, inner);
  return { ...context, symbol, instantiation, spell };
}

/** Undefined if one of their types cannot be named. A parameter declared `auto` gets the sample type. */
export function argumentsOf(
  { symbol, spell, instantiation: outer }: UseContext,
  instantiation = outer,
): Argument[] | undefined {
  const parameters = (symbol.parameters ?? []).filter(({ type }) => type !== "...");
  const types = parameters.map(({ type }) =>
    spell(type.replace(/^(const )?([\w:<>$]+ )?auto\b/, "$1$$$$"), instantiation),
  );
  const spelled = types.filter((type) => type !== undefined).map((type) => type.replace("$$", instantiation.sample));
  return spelled.length === types.length ? spelled.map(argumentOf) : undefined;
}

export function isConstructor(symbol: ApiSymbol): boolean {
  return (
    symbol.kind === "function" &&
    `::${withoutArguments(symbol.scope)}`.endsWith(`::${withoutArguments(nameOf(symbol))}::`) &&
    !symbol.type
  );
}

/** A class `Mine` that derives from `self`, and has these members. */
export function inDerived(self: string, members: string): string {
  // A sample type may be a private base, whose name would be found first.
  const own = members.replace(/(?<![\w:])(?=(Plain|MoveOnly|Callable)\b)/g, "::");
  return `using Base = ${self};\nstruct Mine : Base { ${own} };`;
}

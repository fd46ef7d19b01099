// What users do with a class as a whole. Much of it follows from members that are private, or not declared at all.

import { type ApiSymbol, identityOf, isRecord, nameOf } from "../parse/symbol";
import { declarable, inFunction } from "./arguments";
import { aggregateUses } from "./construction";
import type { Instantiation } from "./spelling";
import { argumentsOf, inDerived, type UseContext, withSymbol } from "./subject";
import type { Use } from "./witness";

interface Base {
  symbol?: ApiSymbol;
  /** Absent for one that users are not meant to name. */
  spelled?: string;
  /** The base's own template arguments. */
  instantiation: Instantiation;
}

function templateArguments(type: string): string[] {
  const inner = /<(.*)>$/.exec(type)?.[1] ?? "";
  let depth = 0;
  const marked = [...inner].map((character) => {
    depth += Number("<(".includes(character)) - Number(">)".includes(character));
    return character === "," && depth === 0 ? "\n" : character;
  });
  return inner ? marked.join("").split("\n") : [];
}

/** The class that a type names, and its instantiation when it is reached as `self`. */
export function resolveClass(
  { symbol: user, library, speller, instantiation }: UseContext,
  type: string,
  self: string,
): Base {
  const symbol = library.lookup.resolve(type, user.scope);
  const bindings = templateArguments(type).map((one) => speller.type(one, user.scope, instantiation) as string);
  const spelled = speller.type(type, user.scope, instantiation);
  const classes = new Map([...instantiation.classes, [symbol?.qualifiedName ?? "", spelled ?? self]]);
  return {
    symbol: symbol && isRecord(symbol) ? symbol : undefined,
    spelled,
    instantiation: { ...instantiation, bindings, classes },
  };
}

export function basesOf(context: UseContext, self: string): Base[] {
  return (context.symbol.bases ?? []).map((type) => resolveClass(context, type, self));
}

/** A declaration that overrides the function, if its types can be named. */
function overrideOf(context: UseContext): string | undefined {
  const { symbol, spell } = context;
  const [result, args] = [spell(symbol.type), argumentsOf(context)];
  if (!result || !args) return undefined;
  const qualifiers = symbol.traits.filter((trait) => trait === "const" || trait.startsWith("&"));
  const isNoexcept = /\bnoexcept\b(?!\(false)|\bthrow\(\)/.test(symbol.signature.slice(symbol.signature.indexOf(")")));
  const tail = [...qualifiers, ...(isNoexcept ? ["noexcept"] : []), "override"].join(" ");
  return `${declarable(result)} ${nameOf(symbol)}(${args.map(({ type }) => type).join(", ")}) ${tail};`;
}

export function* overrideUses(context: UseContext): Iterable<Use> {
  const declaration = context.symbol.traits.includes("virtual") && overrideOf(context);
  if (declaration && context.self) yield { code: inDerived(context.self, declaration), does: "overrides it" };
}

const MAX_BASE_DEPTH = 6;

/** The functions of a class and its bases, each by its name and parameters. The most derived counts. */
function virtualsOf(context: UseContext, self: string, depth = 0): Map<string, UseContext> {
  const inherited = (depth < MAX_BASE_DEPTH ? basesOf(context, self) : []).flatMap(({ symbol, instantiation }) =>
    symbol ? [...virtualsOf(withSymbol(context, symbol, instantiation), self, depth + 1)] : [],
  );
  const own = context.library.lookup
    .membersOf(context.symbol.qualifiedName)
    .filter(({ parameters, friendOf }) => parameters && !friendOf);
  const keyed = own.map((one) => [identityOf(one).slice(one.scope.length), withSymbol(context, one)] as const);
  return new Map([...inherited, ...keyed]);
}

function* derivationUses(context: UseContext, self: string): Iterable<Use> {
  if (context.symbol.traits.includes("final") || context.symbol.kind === "union" || self.startsWith("std::")) return;
  yield { code: inDerived(self, ""), does: "derives from it" };
  const functions = [...virtualsOf(context, self).values()];
  if (!functions.some(({ symbol }) => symbol.traits.includes("virtual"))) return;
  const overrides = functions.flatMap((one) => (one.symbol.traits.includes("pure") && overrideOf(one)) || []);
  const derived = inDerived(self, overrides.join(" "));
  yield { code: `${derived}\n${inFunction([], "Mine mine;")}`, does: "implements it" };
  yield { code: `${derived}\nstatic_assert(!__is_abstract(Mine));`, does: "implements it" };
}

/** `context` has the class's own instantiation. */
export function* classUses(context: UseContext, self: string): Iterable<Use> {
  yield { code: `static_assert(sizeof(${self}) > 0);`, does: "names it", role: "name" };
  yield { code: inFunction([], `${self} value;`), does: "constructs it without arguments" };
  yield { code: inFunction([], `${self} value{};`), does: "constructs it without arguments" };
  yield { code: inFunction([`const ${self}& a`], `${self} copy = a;`), does: "copies it" };
  yield { code: inFunction([`const ${self}& a`, `${self}& b`], "b = a;"), does: "copies it" };
  yield { code: inFunction([`${self}& a`], `${self} moved = std::move(a);`), does: "moves it" };
  yield { code: inFunction([`${self}& a`, `${self}& b`], "b = std::move(a);"), does: "moves it" };
  yield { code: inFunction([`${self}* a`], "delete a;"), does: "destroys it" };
  yield* aggregateUses(context, self);
  for (const { spelled } of basesOf(context, self))
    if (spelled) yield { code: inFunction([`${self}& a`], `${spelled}& base = a;`), does: `uses it as a ${spelled}` };
  yield* derivationUses(context, self);
}

// The uses of what is neither a function nor a class: variables, enums, aliases and concepts.

import { nameOf, ownerOf } from "../parse/symbol";
import { declarable, inFunction } from "./arguments";
import { inConstantExpression } from "./constants";
import type { Instantiation } from "./spelling";
import { inDerived, type UseContext } from "./subject";
import type { Use } from "./witness";

/** Its name, with the arguments that a template needs, and the instantiation that they make. */
export function nameInstance(context: UseContext): { name: string; instantiation: Instantiation } | undefined {
  const { symbol, prefix, speller } = context;
  const instance = speller.instantiate(symbol, context.instantiation);
  const written = nameOf(symbol);
  if (!instance) return undefined;
  const { instantiation, required } = instance;
  if (!written.includes("<"))
    return { name: prefix + written + (symbol.templateSlots ? `<${required.join(", ")}>` : ""), instantiation };
  // A specialisation, whose name has its arguments.
  const start = written.indexOf("<");
  const given = context.spell(written.slice(start), instantiation);
  const primary = context.library.lookup.resolve(written, symbol.scope);
  return given && primary?.access !== "hidden"
    ? { name: prefix + written.slice(0, start) + given, instantiation }
    : undefined;
}

export function* variableUses(context: UseContext): Iterable<Use> {
  const { symbol, self, spell } = context;
  const instance = nameInstance(context);
  if (!instance) return;
  const isField = self !== undefined && !/\bstatic\b/.test(symbol.signature);
  const [value, object] = isField ? [`self.${nameOf(symbol)}`, [`${self}& self`]] : [instance.name, []];
  if (self && symbol.access === "protected")
    return yield {
      code: inDerived(self, inFunction([], `(void)this->${nameOf(symbol)};`)),
      does: "reads it in a derived class",
    };
  yield { code: inFunction(object, `(void)${value};`), does: "names it", role: "name" };
  const type = /\bauto\b/.test(symbol.type ?? "") ? undefined : spell(symbol.type, instance.instantiation);
  const readOnly = type && (/^const |[*&]$/.test(type) ? type : `const ${declarable(type)}&`);
  if (readOnly && !readOnly.includes("["))
    yield { code: inFunction(object, `${declarable(readOnly)} read = ${value};`), does: "reads it" };
  if (type?.endsWith("]")) yield { code: inFunction(object, `auto& first = ${value}[0];`), does: "indexes it" };
  else if (type && !/^const [^*]*$/.test(type))
    yield {
      code: inFunction([...object, `${declarable(type.replace(/&+$/, ""))}& a`], `${value} = std::move(a);`),
      does: "assigns to it",
    };
  if (!isField && symbol.kind === "constant") yield inConstantExpression(`+[](auto) { return 0; }(${value})`);
}

export function* enumeratorUses({ symbol, prefix, library }: UseContext): Iterable<Use> {
  const [name, owner] = [nameOf(symbol), library.lookup.resolve(ownerOf(symbol.scope), "")];
  yield { code: `auto value = ${prefix}${name};`, does: "names it", role: "name" };
  if (owner?.kind !== "enum") return;
  yield { code: `auto value = ${prefix.replace(/\w+::$/, "")}${name};`, does: "names it without its enum" };
  yield { code: `int value = ${prefix}${name};`, does: "uses it as a number" };
}

/** An enum, an alias, or a name that a using-declaration brings in. */
export function* typeNameUses(context: UseContext): Iterable<Use> {
  const { symbol, spell } = context;
  const instance = nameInstance(context);
  if (!instance) return;
  const { name, instantiation } = instance;
  if (symbol.signature.startsWith("namespace"))
    return yield { code: `using namespace ${name};`, does: "names it", role: "name" };
  yield { code: `using Mine = ${name};`, does: "names it", role: "name" };
  const target = symbol.kind === "alias" && spell(symbol.type, instantiation);
  if (!target) return;
  // A function can be neither copied nor moved.
  if (target.endsWith(")"))
    yield { code: inFunction([`${declarable(target)}* a`], `${name}* value = a;`), does: `uses it as ${target}` };
  for (const [from, to] of [
    [declarable(target), name],
    [name, declarable(target)],
  ])
    yield { code: inFunction([`${from}& a`], `${to} value = std::move(a);`), does: `uses it as ${target}` };
}

export function* conceptUses(context: UseContext): Iterable<Use> {
  const name = nameInstance(context)?.name;
  if (!name) return;
  yield { code: `constexpr bool holds = ${name};`, does: "names it", role: "name" };
  yield { code: `static_assert(${name});`, does: "relies on it" };
}

// Writes the types of a declaration as a user outside the library has to.

import { anyOf, exactlyOneOf } from "../../../core/text/patterns";
import type { Lookup } from "../compare/lookup";
import { type ApiSymbol, isHiddenPath, isRecord, nameOf, ownerOf, type TemplateSlot } from "../parse/symbol";
import { type Fit, sampleFor, worseFit } from "./samples";

/** One instance of the declarations in a scope, as a user sees it. */
export interface Instantiation {
  /** The arguments for the template parameters in scope, which types have as `$0`, `$1` and so on. */
  bindings: readonly string[];
  /** How the user spells each enclosing class, by its qualified name. */
  classes: ReadonlyMap<string, string>;
  /** The sample type that stands for every parameter without a default. */
  sample: string;
  /** How well the arguments fit, if any had to be made up. */
  fit?: Fit;
}

export function topLevelInstantiation(sample: string): Instantiation {
  return { bindings: [], classes: new Map(), sample };
}

const NAME = /(?<![\w$.]|::)(?:::)?[A-Za-z_]\w*(?:::[A-Za-z_]\w*)*/g;
const BUILT_IN = exactlyOneOf({
  standardLibrary: /std::.*/,
  qualifiers: /const|volatile/,
  types: /void|bool|w?char\w*|short|int|long|(un)?signed|float|double|auto/,
  expressions: /decltype|sizeof|noexcept|true|false|nullptr/,
  fromC: /s?size_t|u?int\w*_t/,
});
const ARITHMETIC_WORD = anyOf({
  builtIn: /(un)?signed|long|short|int|char|bool|float|double| /,
  fromC: /(std::)?(size_t|ptrdiff_t|u?int(_least|_fast)?(\d+|ptr|max)_t)/,
});
export const ARITHMETIC = new RegExp(`^(${ARITHMETIC_WORD})+$`);
const MAX_ALIAS_DEPTH = 6;

class Unnameable extends Error {}

/** Spells the types for one witness, and remembers whether any name had to be left to the compiler to find. */
export class TypeSpeller {
  private readonly openScopes = new Set<string>();
  /** The worst fit of all the template arguments that it has chosen. */
  fit?: Fit;

  constructor(
    private readonly lookup: Lookup,
    /** The public names of hidden declarations. */
    private readonly exportedAs: ReadonlyMap<string, string>,
  ) {}

  /** Undefined for a type that users are not meant to name. */
  type(written: string, scope: string, instantiation: Instantiation): string | undefined {
    try {
      return this.spell(written, scope, instantiation, 0);
    } catch (thrown) {
      if (thrown instanceof Unnameable) return undefined;
      throw thrown;
    }
  }

  /** The directives that let the compiler find the names from outside the package. */
  usings(): string {
    const steps = (scope: string): string[] => [...scope.matchAll(/::/g)].map(({ index }) => scope.slice(0, index));
    const isClass = (name: string): boolean => name.includes("<") || this.lookup.declared(name).some(isRecord);
    const namespaces = new Set([...this.openScopes].flatMap(steps).filter((name) => !isClass(name)));
    return Array.from(namespaces, (name) => `using namespace ${name};\n`).join("");
  }

  private spell(written: string, scope: string, instantiation: Instantiation, depth: number): string {
    const single = written.replace(/sizeof\.\.\.\(\$\d+\)/g, "1").replaceAll("...", "");
    return single
      .replace(NAME, (name, at: number) =>
        this.name(name, single[at + name.length] === "<", scope, instantiation, depth),
      )
      .replace(/\$(\d+)/g, (_, index) => instantiation.bindings[Number(index)] ?? this.throwUnnameable())
      .replace(/,(?! )/g, ", ");
  }

  private throwUnnameable(): never {
    throw new Unnameable();
  }

  private name(
    written: string,
    hasArguments: boolean,
    scope: string,
    instantiation: Instantiation,
    depth: number,
  ): string {
    if (BUILT_IN.test(written)) return written;
    const steps = written.replace(/^::/, "").split("::");
    for (let length = steps.length; length > 0; length--) {
      const found = this.find(steps.slice(0, length).join("::"), scope);
      if (!found || found.kind === "namespace") continue;
      const rest = steps.slice(length);
      return [this.spellSymbol(found, hasArguments && rest.length === 0, instantiation, depth), ...rest].join("::");
    }
    if (isHiddenPath(["", ...steps.slice(0, -1)])) this.throwUnnameable();
    this.openScopes.add(scope);
    return written;
  }

  /** In the scope and those around it, or else in the class's bases. */
  private find(name: string, scope: string): ApiSymbol | undefined {
    const owner = this.lookup.declared(ownerOf(scope)).find(isRecord);
    const inBases = (): ApiSymbol[] =>
      (owner?.bases ?? []).flatMap((base) =>
        this.lookup.declared(`${this.lookup.resolve(base, scope)?.qualifiedName}::${name}`),
      );
    return this.lookup.resolve(name, scope) ?? inBases().find(({ parameters }) => !parameters);
  }

  private spellSymbol(symbol: ApiSymbol, hasArguments: boolean, instantiation: Instantiation, depth: number): string {
    const { qualifiedName, scope, access, kind, type } = symbol;
    const [itself, owner] = [instantiation.classes.get(qualifiedName), instantiation.classes.get(ownerOf(scope))];
    if (itself && !hasArguments) return itself;
    if (symbol.isExcluded) this.throwUnnameable();
    // Users pass a function of their own, and do not name its type.
    const isFunctionType = kind === "alias" && !hasArguments && /^[^<(]*\(.*\)$/.test(type ?? "");
    if (access !== "hidden" && !(isFunctionType && depth <= MAX_ALIAS_DEPTH))
      return owner ? `${owner}::${nameOf(symbol)}` : qualifiedName;
    const exported = this.exportedAs.get(qualifiedName);
    if (exported) return exported;
    if (kind !== "alias" || !type || hasArguments || depth > MAX_ALIAS_DEPTH) this.throwUnnameable();
    const target = this.spell(type, scope, instantiation, depth + 1);
    return /[*&([]/.test(target) ? `Same<${target}>` : target;
  }

  private argumentFor({ name, takes }: TemplateSlot, scope: string, instantiation: Instantiation): string | undefined {
    if (takes === "template") return undefined;
    if (takes === "bool") return "true";
    if (takes === "auto" || ARITHMETIC.test(takes)) return "4";
    const type = this.lookup.resolve(takes, scope);
    if (!type?.kind.startsWith("enum")) {
      const { argument, fit } = sampleFor(name, instantiation.sample);
      this.fit = worseFit(this.fit, fit);
      return argument;
    }
    const [value] = this.lookup.membersOf(type.qualifiedName);
    return value && this.type(value.qualifiedName, scope, instantiation);
  }

  /** Chooses arguments for a template. `required` are those without a default. Undefined where none can be made up. */
  instantiate(
    symbol: ApiSymbol,
    outer: Instantiation,
  ): { instantiation: Instantiation; required: string[] } | undefined {
    const bindings = [...outer.bindings];
    const required: string[] = [];
    for (const [at, slot] of (symbol.templateSlots ?? []).entries()) {
      const instantiation = { ...outer, bindings };
      const isOptional = symbol.templateParameters?.[at]?.optional;
      const argument = isOptional
        ? slot.default && this.type(slot.default, symbol.scope, instantiation)
        : this.argumentFor(slot, symbol.scope, instantiation);
      if (!argument && !isOptional) return undefined;
      if (argument && !isOptional) required.push(argument);
      bindings.push(argument as string);
    }
    return { instantiation: { ...outer, bindings, fit: worseFit(outer.fit, this.fit) }, required };
  }
}

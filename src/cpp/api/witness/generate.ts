// Walks the old API as a user reaches it, and writes the witnesses of each declaration.

import { type Lookup, withoutArguments } from "../compare/lookup";
import { type ApiSymbol, identityOf, isRecord, isVisible, nameOf, ownerOf } from "../parse/symbol";
import { functionUses } from "./calls";
import { basesOf, classUses, overrideUses, resolveClass } from "./classes";
import { isConstexpr } from "./constants";
import { constructorUses, guideUses } from "./construction";
import { SAMPLES, worseFit } from "./samples";
import { type Instantiation, topLevelInstantiation } from "./spelling";
import type { Library, ReachedSymbol, UseContext } from "./subject";
import { createUseContext, isConstructor, withSymbol } from "./subject";
import { conceptUses, enumeratorUses, nameInstance, typeNameUses, variableUses } from "./values";
import type { Use, Witness } from "./witness";

/** A library offers these as polyfills for a newer standard. Other standard names it imports only for its own use. */
const POLYFILL_NAME = /optional|nullopt|variant|string_view|^(any|span|byte|expected|unexpected|path)$/;
const MAX_NESTING_DEPTH = 6;
/** An API of up to this many declarations is tried with every sample type. */
const SMALL_API = 300;

function isInClass(lookup: Lookup, { scope, friendOf }: ApiSymbol): boolean {
  const owner = lookup.declared(ownerOf(scope));
  return friendOf !== undefined || owner.some((one) => isRecord(one) || one.kind.startsWith("enum"));
}

/** The declarations that a using-declaration or -directive brings in from where users would not look. */
function importedBy(lookup: Lookup, using: ApiSymbol): ApiSymbol[] {
  const steps = using.scope.split("::").slice(0, -1);
  const names = Array.from({ length: steps.length + 1 }, (_, up) =>
    [...steps.slice(0, steps.length - up), using.type?.replace(/^::/, "")].join("::"),
  );
  const found = names.map((name) => (nameOf(using) === "*" ? lookup.membersOf(name) : lookup.declared(name)));
  return found.find((symbols) => symbols.length > 0)?.filter(({ kind }) => kind !== "namespace") ?? [];
}

class WitnessGenerator {
  readonly witnesses: Witness[] = [];
  private readonly library: Library;
  private readonly isSmall: boolean;
  private readonly seen = new Set<string>();

  constructor(
    private readonly before: Lookup,
    private readonly after: Lookup,
  ) {
    this.isSmall = before.symbols.filter(isVisible).length <= SMALL_API;
    const usings = before.symbols.filter(
      (one) => one.kind === "using" && one.access !== "hidden" && !isInClass(before, one),
    );
    const exported = usings.flatMap((using) =>
      importedBy(before, using).map((one) => [one.qualifiedName, using.scope + nameOf(one)] as const),
    );
    const gainsOverloads = ({ qualifiedName }: ApiSymbol): boolean =>
      after.declared(qualifiedName).length > before.declared(qualifiedName).length;
    const losesConstexpr = (symbol: ApiSymbol): boolean => {
      const overloads = after.declared(symbol.qualifiedName);
      const same = overloads.filter((now) => identityOf(now) === identityOf(symbol));
      return isConstexpr(symbol) && overloads.length > 0 && !(same.length > 0 ? same : overloads).some(isConstexpr);
    };
    this.library = { lookup: before, exportedAs: new Map(exported), gainsOverloads, losesConstexpr };
  }

  /** Instances are slow to compile, so in a large API only what has changed gets more than the first sample. */
  private needsThisSample({ symbol, instantiation }: ReachedSymbol): boolean {
    return this.isSmall || instantiation.sample === SAMPLES[0] || this.isRedeclared(symbol);
  }

  /** Whether its signature has changed. A class's bases are left out, since they do not limit its arguments. */
  private isRedeclared(symbol: ApiSymbol): boolean {
    const headOf = (one: ApiSymbol): string =>
      one.bases ? one.signature.replace(/ ?(?<!:):(?!:).*/, "") : one.signature;
    return !this.after.declared(symbol.qualifiedName).some((now) => headOf(now) === headOf(symbol));
  }

  private write(reached: ReachedSymbol, header: string, uses: (context: UseContext) => Iterable<Use>): void {
    if (!this.needsThisSample(reached)) return;
    const { symbol, prefix } = reached;
    const context = createUseContext(this.library, reached);
    const isAsDeclared = symbol.friendOf || withoutArguments(prefix) === withoutArguments(symbol.scope);
    const name = isAsDeclared ? symbol.qualifiedName : withoutArguments(prefix) + nameOf(symbol);
    const subject = { kind: symbol.kind, name, header, signature: symbol.signature };
    const all = [...uses(context)];
    const fit = worseFit(reached.instantiation.fit, context.speller.fit);
    const isRedeclared = this.isRedeclared(symbol);
    for (const use of all) {
      const code = context.speller.usings() + use.code;
      if (!this.seen.has(`${name} ${code}`)) this.witnesses.push({ ...use, code, subject, fit, isRedeclared });
      this.seen.add(`${name} ${code}`);
    }
  }

  /** `isReexported` is for a hidden declaration that a public alias, base or using-declaration exposes. */
  visit(reached: ReachedSymbol, header: string, depth: number, isReexported = false): void {
    const { symbol } = reached;
    if (symbol.isExcluded || symbol.traits.includes("deleted") || depth > MAX_NESTING_DEPTH) return;
    // A private virtual function is there to be overridden.
    if (reached.self && symbol.kind === "function" && !symbol.isHelper) this.write(reached, header, overrideUses);
    if (symbol.access === "hidden" && !(isReexported && !symbol.isPrivate)) return;
    if (symbol.access === "protected" && !/^(function|variable|constant)$/.test(symbol.kind)) return;
    if (isRecord(symbol)) this.visitClass(reached, header, depth);
    else if (symbol.kind === "using") this.visitUsing(reached, header, depth);
    else if (symbol.kind === "alias" || /^enum( class)?$/.test(symbol.kind)) this.visitTypeName(reached, header, depth);
    else this.write(reached, header, usesOf(symbol));
  }

  private visitMembers(
    owner: ApiSymbol,
    self: string,
    instantiation: Instantiation,
    header: string,
    depth: number,
    isInherited = false,
  ): void {
    for (const symbol of this.before.membersOf(owner.qualifiedName)) {
      if (isInherited && (isConstructor(symbol) || nameOf(symbol) === "operator=")) continue;
      const isClass = isRecord(owner);
      this.visit(
        { symbol, prefix: `${self}::`, self: isClass ? self : undefined, instantiation },
        header,
        depth + 1,
        owner.access === "hidden",
      );
    }
  }

  private visitClass(reached: ReachedSymbol, header: string, depth: number): void {
    const { symbol } = reached;
    const instance = nameInstance(createUseContext(this.library, reached));
    if (!reached.self && !nameOf(symbol).includes("<"))
      this.write(reached, header, () => [
        { code: `using ${reached.prefix || "::"}${nameOf(symbol)};`, does: "names it", role: "lastResort" },
      ]);
    if (!instance) return;
    const self = instance.name;
    const instantiation = {
      ...instance.instantiation,
      classes: new Map([...instance.instantiation.classes, [symbol.qualifiedName, self]]),
    };
    this.write({ ...reached, instantiation }, header, (context) => classUses(context, self));
    this.visitInside({ ...reached, instantiation }, self, header, depth);
  }

  /** A class's own members, and those that it has from bases which users do not know of. */
  private visitInside(reached: ReachedSymbol, self: string, header: string, depth: number, isInherited = false): void {
    this.visitMembers(reached.symbol, self, reached.instantiation, header, depth, isInherited);
    for (const { symbol, spelled, instantiation } of depth < MAX_NESTING_DEPTH
      ? basesOf(createUseContext(this.library, reached), self)
      : [])
      if (symbol && !spelled) this.visitInside({ ...reached, symbol, instantiation }, self, header, depth + 1, true);
  }

  private visitTypeName(reached: ReachedSymbol, header: string, depth: number): void {
    const context = createUseContext(this.library, reached);
    const instance = nameInstance(context);
    this.write(reached, header, typeNameUses);
    if (!instance) return;
    if (reached.symbol.kind !== "alias") {
      this.visitMembers(reached.symbol, instance.name, instance.instantiation, header, depth);
      return;
    }
    const { symbol, spelled, instantiation } = resolveClass(
      { ...context, instantiation: instance.instantiation },
      reached.symbol.type ?? "",
      instance.name,
    );
    if (!symbol || spelled || symbol.isExcluded || !/^[\w:]+(<.*>)?$/.test(reached.symbol.type ?? "")) return;
    this.write({ ...reached, instantiation }, header, (inner) =>
      classUses(withSymbol(inner, symbol, instantiation), instance.name),
    );
    this.visitInside({ ...reached, symbol, instantiation }, instance.name, header, depth + 1);
  }

  private visitUsing(reached: ReachedSymbol, header: string, depth: number): void {
    const { symbol: using, prefix, self } = reached;
    const targets = importedBy(this.before, using);
    for (const symbol of targets) this.visit({ ...reached, symbol }, header, depth + 1, true);
    if (self || targets.length > 0 || !/^\w+$/.test(nameOf(using))) return;
    if (/^(::)?std::|^::/.test(using.type ?? "") && !POLYFILL_NAME.test(nameOf(using))) return;
    this.write(reached, header, () => [
      { code: `using ${prefix || "::"}${nameOf(using)};`, does: "names it", role: "name" },
    ]);
  }
}

function usesOf(symbol: ApiSymbol): (context: UseContext) => Iterable<Use> {
  if (symbol.kind === "function" && !nameOf(symbol).startsWith("~"))
    return isConstructor(symbol) ? constructorUses : functionUses;
  if (symbol.kind === "variable" || symbol.kind === "constant") return variableUses;
  if (symbol.kind === "enumerator") return enumeratorUses;
  if (symbol.kind === "deduction guide") return guideUses;
  return symbol.kind === "concept" ? conceptUses : () => [];
}

function withMembers(lookup: Lookup, symbol: ApiSymbol): ApiSymbol[] {
  const members = isRecord(symbol) ? lookup.membersOf(symbol.qualifiedName) : [];
  return [symbol, ...members.flatMap((member) => withMembers(lookup, member))];
}

/** Each witness's header is still the one that declares its subject. */
export function generateWitnesses(before: Lookup, after: Lookup): Witness[] {
  const generator = new WitnessGenerator(before, after);
  for (const symbol of before.symbols.filter((one) => !isInClass(before, one))) {
    const family = withMembers(before, symbol);
    const isGeneric = ({ templateSlots, parameters }: ApiSymbol): boolean =>
      Boolean(templateSlots?.length || parameters?.some(({ type }) => /\bauto\b/.test(type)));
    for (const sample of SAMPLES.slice(0, family.some(isGeneric) ? undefined : 1))
      generator.visit(
        { symbol, prefix: symbol.scope, instantiation: topLevelInstantiation(sample) },
        before.headerOf(symbol).path,
        0,
      );
  }
  return generator.witnesses;
}

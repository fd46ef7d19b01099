import { CMAKE_VARIABLE, PLATFORM_VARIABLE } from "./builtins";
import type { ByteBudget } from "./byte-budget";
import type { Condition, Logic } from "./condition";
import { deferred, isKnown, UNKNOWN } from "./values";

/** One of the values that something may have, and when it has it. */
export interface Case<T> {
  when: Condition;
  value: T;
}

/** Exactly one of them holds. Undefined is for a variable that is not set. */
type Cases = Case<string | undefined>[];
type Scope = Map<string, Cases>;

export const MAX_CASES = 64;
export const MAX_VALUE_LENGTH = 1 << 18;
const MAX_NAME_LENGTH = 256;
const UNSET: Cases = [{ when: true, value: undefined }];
const UNKNOWN_CASES: Cases = [{ when: true, value: UNKNOWN }];

/** The variables of a script, each with every value that it may have. */
export class Variables {
  /** The script has read, as not set, a variable that code which was not followed may have set. */
  hasAssumedUnset = false;
  private readonly scopes: Scope[] = [new Map()];
  private readonly cache: Scope = new Map();
  /** For each prefix, such as `ZLIB_`, the values of the variables that a search has set. */
  private readonly resolversByPrefix = new Map<string, (name: string) => string | undefined>();
  /** Prefixes of the variables that skipped code may have set. */
  private readonly maybeSetPrefixes = new Set<string>();
  /** For each loop of unknown length that is being read, the names that it has set. */
  private readonly loopAssignments: Map<Scope, Set<string>>[] = [];

  constructor(
    private readonly logic: Logic,
    private readonly bytes: ByteBudget,
  ) {}

  /** The values that are possible while `when` holds, for a script that acts on them. */
  get(name: string, when: Condition, where?: "anywhere" | "cache"): Cases {
    const cases = this.peek(name, when, where);
    if (cases.some(({ value }) => value === undefined)) this.assumeUnset(name);
    return cases;
  }

  /** The same, for a caller that concludes nothing from an unset variable. Charges the budget for each value. */
  peek(name: string, when: Condition, where: "anywhere" | "cache" = "anywhere"): Cases {
    const cases = this.lookUp(name, where === "cache" ? 0 : this.scopes.length)
      .map((one) => ({ when: this.logic.and(when, one.when), value: one.value }))
      .filter((one) => one.when !== false);
    for (const { value } of cases) this.bytes.spendOnItem(value);
    return cases;
  }

  /** Notes that code which was not followed may have set any variable whose name starts so. */
  markMaybeSet(prefix = ""): void {
    if (prefix.length <= MAX_NAME_LENGTH) this.maybeSetPrefixes.add(prefix);
  }

  get mayAnyBeSet(): boolean {
    return this.maybeSetPrefixes.has("");
  }

  private assumeUnset(name: string): void {
    if (this.hasAssumedUnset) return;
    this.logic.spend(this.maybeSetPrefixes.size >> 4);
    this.hasAssumedUnset = [...this.maybeSetPrefixes].some((prefix) => name.startsWith(prefix));
  }

  private lookUp(name: string, depth: number): Cases {
    this.logic.spend();
    if (name.length > MAX_NAME_LENGTH || !isKnown(name)) return UNKNOWN_CASES;
    this.bytes.spend(name.length);
    const set = this.orElse(this.inScopes(name, depth), () => this.cache.get(name) ?? UNSET);
    return this.orElse(set, () => [{ when: true, value: this.fromOutside(name) }]);
  }

  private inScopes(name: string, depth = this.scopes.length): Cases {
    return this.scopes.findLast((scope, at) => at < depth && scope.has(name))?.get(name) ?? UNSET;
  }

  private orElse(cases: Cases, fallback: () => Cases): Cases {
    const unset = cases.find(({ value }) => value === undefined);
    if (!unset) return cases;
    const below = fallback().map(({ when, value }) => ({ when: this.logic.and(unset.when, when), value }));
    return [...cases.filter((one) => one !== unset), ...below.filter(({ when }) => when !== false)];
  }

  private fromOutside(name: string): string | undefined {
    if (PLATFORM_VARIABLE.test(name)) return deferred(name);
    if (CMAKE_VARIABLE.test(name)) return UNKNOWN;
    this.logic.spend(this.resolversByPrefix.size >> 4);
    return [...this.resolversByPrefix].find(([prefix, valueFor]) => name.startsWith(prefix) && valueFor(name))?.[1](
      name,
    );
  }

  set(name: string, value: string | undefined, when: Condition, where: "here" | "parent" | "cache" = "here"): void {
    if (!isKnown(name)) this.markMaybeSet(name.slice(0, name.search(/\W/)));
    if (name.length > MAX_NAME_LENGTH || !isKnown(name)) return;
    this.logic.spend();
    this.bytes.spend(name.length);
    const depth = this.scopes.length - (where === "parent" ? 1 : 0);
    // The present scope keeps the value that it started with.
    if (where === "parent") this.scopes.at(-1)?.set(name, this.inScopes(name));
    const scope = where === "cache" ? this.cache : this.scopes[depth - 1];
    const old = where === "cache" ? (this.cache.get(name) ?? UNSET) : this.inScopes(name, depth);
    if (!scope) return;
    scope.set(name, this.withAssignment(old, value, when));
    for (const assigned of this.loopAssignments)
      assigned.set(scope, (assigned.get(scope) ?? new Set<string>()).add(name));
  }

  /** Like `set(… CACHE …)`: fills a cache entry that is empty. `option` also leaves alone a variable that is set. */
  setDefault(name: string, value: string, when: Condition, unless: "cached" | "set"): void {
    const cases = this.lookUp(name, unless === "cached" ? 0 : this.scopes.length);
    const unset = cases.find((one) => one.value === undefined)?.when ?? !isKnown(name);
    this.set(name, value, this.logic.and(when, unset), "cache");
  }

  /** Hands a variable of the present scope to the one around it. */
  propagate(name: string, when: Condition): void {
    for (const one of this.inScopes(name)) this.set(name, one.value, this.logic.and(when, one.when), "parent");
  }

  /** Returns a function that gives the variable its present value again. */
  remember(name: string): () => void {
    const cases = this.inScopes(name);
    return () => this.scopes.at(-1)?.set(name, cases);
  }

  setByPrefix(prefix: string, valueFor: (name: string) => string | undefined): void {
    if (prefix.length <= MAX_NAME_LENGTH) this.resolversByPrefix.set(prefix, valueFor);
  }

  inScope(action: () => void): void {
    this.scopes.push(new Map());
    action();
    this.scopes.pop();
  }

  /**
   * For one iteration of a loop that may have more: while `when` holds, what it sets is no longer known afterwards.
   * Says whether that has changed anything.
   */
  runThenSetUnknown(when: Condition, round: () => void): boolean {
    const assigned = new Map<Scope, Set<string>>();
    this.loopAssignments.push(assigned);
    round();
    this.loopAssignments.pop();
    let hasChanged = false;
    for (const scope of [this.cache, ...this.scopes]) {
      for (const name of assigned.get(scope) ?? []) {
        const cases = scope.get(name) ?? UNSET;
        const known = cases.filter(({ value }) => isKnown(value ?? ""));
        const isStale = this.logic.and(when, this.logic.any(known.map((one) => one.when)));
        scope.set(name, this.withAssignment(cases, UNKNOWN, isStale));
        hasChanged ||= isStale !== false;
      }
    }
    return hasChanged;
  }

  private withAssignment(old: Cases, value: string | undefined, when: Condition): Cases {
    const { logic } = this;
    const merged = new Map([[value && value.length > MAX_VALUE_LENGTH ? UNKNOWN : value, when]]);
    for (const one of old) {
      this.bytes.spendOnItem();
      merged.set(one.value, logic.or(merged.get(one.value) ?? false, logic.and(one.when, logic.not(when))));
    }
    const cases = Array.from(merged, ([value, when]) => ({ when, value })).filter((one) => one.when !== false);
    return cases.length > MAX_CASES ? UNKNOWN_CASES : cases;
  }
}

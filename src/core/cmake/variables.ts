import type { ByteBudget } from "./byte-budget";
import type { Condition, Logic } from "./condition";
import type { Argument } from "./syntax";
import { deferred, splitList, UNKNOWN } from "./values";

/** One of the values that something may have, and when it has it. */
export interface Case<T> {
  when: Condition;
  value: T;
}

export interface Word {
  text: string;
  quoted: boolean;
}

type Cases = Case<string | undefined>[];

const MOST_CASES = 64;
const LONGEST_VALUE = 1 << 18;
const LONGEST_NAME = 256;

/** Variables that describe the consumer's platform and toolchain. */
const PLATFORM =
  /^(WIN32|UNIX|APPLE|LINUX|BSD|ANDROID|IOS|CYGWIN|MINGW|MSYS|EMSCRIPTEN|XCODE|MSVC(_\w+)?|CMAKE_(SYSTEM_\w+|HOST_\w+|(C|CXX)_(COMPILER|SIMULATE)_\w+|COMPILER_IS_\w+|SIZEOF_VOID_P|BUILD_TYPE|DL_LIBS|VERSION|CROSSCOMPILING|GENERATOR|THREAD_LIBS_INIT|USE_PTHREADS_INIT))$/;

const REFERENCE_PARTS = /\\[\s\S]|\$(?:ENV|CACHE)?\{|\}|[^\\$}]+|[\s\S]/g;
const ESCAPES: Partial<Record<string, string>> = { n: "\n", t: "\t", r: "\r" };

/** The variables of a script, each with every value that it may have. */
export class Variables {
  private readonly scopes: Map<string, Cases>[] = [new Map()];
  private readonly cache = new Map<string, Cases>();
  /** Families of variables, by the start of their names, that a search or an unread command has set. */
  private readonly families = new Map<string, (name: string) => string | undefined>();

  constructor(
    private readonly logic: Logic,
    private readonly bytes: ByteBudget,
  ) {}

  /** Pays for the caller to go over each value once. */
  get(name: string): Cases {
    const cases = this.lookUp(name);
    for (const { value } of cases) this.bytes.spendOnItem(value);
    return cases;
  }

  private lookUp(name: string, depth = this.scopes.length): Cases {
    this.logic.spend();
    if (name.length > LONGEST_NAME) return [{ when: true, value: UNKNOWN }];
    this.bytes.spend(name.length);
    const set = this.scopes.findLast((scope, at) => at < depth && scope.has(name))?.get(name) ?? this.cache.get(name);
    if (set) return set;
    if (!/^[\w./+-]*$/.test(name)) return [{ when: true, value: name.includes(UNKNOWN) ? UNKNOWN : undefined }];
    const family = [...this.families].find(([prefix]) => name.startsWith(prefix))?.[1];
    this.logic.spend(this.families.size >> 4);
    return [{ when: true, value: PLATFORM.test(name) ? deferred(name) : family?.(name) }];
  }

  set(name: string, value: string | undefined, when: Condition, where: "here" | "parent" = "here"): void {
    if (name.length > LONGEST_NAME) return;
    const depth = this.scopes.length - (where === "parent" ? 1 : 0);
    // The present scope keeps the value that it started with.
    if (where === "parent") this.scopes.at(-1)?.set(name, this.lookUp(name));
    this.scopes[depth - 1]?.set(name, this.overlaid(this.lookUp(name, depth), value, when));
  }

  /** Like `option`: sets what is not set yet, for every scope. */
  setDefault(name: string, value: string, when: Condition): void {
    for (const unset of this.lookUp(name).filter((one) => one.value === undefined)) {
      this.set(name, value, this.logic.and(when, unset.when));
    }
    this.cache.set(name, this.lookUp(name));
  }

  setFamily(prefix: string, valueFor: (name: string) => string | undefined): void {
    if (prefix.length <= LONGEST_NAME) this.families.set(prefix, valueFor);
  }

  inScope(action: () => void): void {
    this.scopes.push(new Map());
    action();
    this.scopes.pop();
  }

  private overlaid(old: Cases, value: string | undefined, when: Condition): Cases {
    const { logic } = this;
    const merged = new Map([[value && value.length > LONGEST_VALUE ? UNKNOWN : value, when]]);
    for (const one of old) {
      this.bytes.spendOnItem();
      merged.set(one.value, logic.or(merged.get(one.value) ?? false, logic.and(one.when, logic.not(when))));
    }
    const cases = Array.from(merged, ([value, when]) => ({ when, value })).filter((one) => one.when !== false);
    return cases.length > MOST_CASES ? [{ when: true, value: UNKNOWN }] : cases;
  }

  /** Each way to read the arguments while `when` holds, with references replaced and lists split. */
  expand(args: readonly Argument[], when: Condition): Case<Word[]>[] {
    let readings: Case<Word[]>[] = [{ when, value: [] }];
    for (const { text, form } of args) {
      const ways = readings.map((reading) => {
        this.bytes.spendOnItem(text);
        return form === "bracket" ? [{ when: reading.when, value: text }] : this.substitute(text, reading.when);
      });
      const isTooMany = ways.flat().length > MOST_CASES;
      readings = readings.flatMap((reading, at) => {
        const values = isTooMany ? [{ when: reading.when, value: UNKNOWN }] : (ways[at] ?? []);
        return values.map(({ when, value }) => {
          // The words so far are copied only where the readings part.
          const words = values.length === 1 ? reading.value : this.copyOf(reading.value);
          return { when, value: this.withWords(words, value, form) };
        });
      });
    }
    return readings;
  }

  private copyOf(words: readonly Word[]): Word[] {
    for (const { text } of words) this.bytes.spendOnItem(text);
    return [...words];
  }

  /** Appends an argument's value. */
  private withWords(words: Word[], value: string, form: Argument["form"]): Word[] {
    for (const text of form === "bare" ? splitList(value) : [value]) {
      this.bytes.spendOnItem();
      words.push({ text, quoted: form !== "bare" });
    }
    return words;
  }

  /** References nest, so each reading is a stack: the text so far, and then the names that are still open. */
  private substitute(text: string, when: Condition): Case<string>[] {
    if (!/[\\$]/.test(text)) return [{ when, value: text }];
    let readings: Case<string[]>[] = [{ when, value: [""] }];
    const append = (stack: string[], more: string): string[] => stack.with(-1, stack.at(-1) + more);
    for (const [part] of text.matchAll(REFERENCE_PARTS)) {
      readings = readings.flatMap(({ when, value: stack }): Case<string[]>[] => {
        this.logic.spend(stack.length);
        this.bytes.spend(part.length);
        if (/^\$.*\{$/.test(part)) return [{ when, value: [...stack, part === "$ENV{" ? UNKNOWN : ""] }];
        const literal = part.startsWith("\\") ? (ESCAPES[part.slice(1)] ?? part.slice(1)) : part;
        if (part !== "}" || stack.length === 1) return [{ when, value: append(stack, literal) }];
        return this.get(stack.at(-1) ?? "")
          .map((one) => ({ when: this.logic.and(when, one.when), value: append(stack.slice(0, -1), one.value ?? "") }))
          .filter((one) => one.when !== false);
      });
      if (readings.length > MOST_CASES) return [{ when, value: UNKNOWN }];
    }
    return readings.map(({ when, value }) => {
      const length = value.reduce((sum, piece) => sum + piece.length, 0);
      this.bytes.spend(length);
      return { when, value: length > LONGEST_VALUE ? UNKNOWN : value.join("") };
    });
  }
}

import { nameOf } from "../../core/text/paths";
import { exactlyOneOf } from "../../core/text/patterns";
import type { Condition } from "./condition";
import type { ReaderState } from "./reader-state";
import type { Word } from "./syntax";
import { BINARY_DIR, deferredVariable, isFalseConstant, isKnown, isOn, UNKNOWN } from "./values";
import type { Case } from "./variables";

const UNARY = exactlyOneOf({
  names: /TARGET|DEFINED|COMMAND|POLICY|TEST/,
  files: /EXISTS|IS_(DIRECTORY|ABSOLUTE|SYMLINK|READABLE|WRITABLE|EXECUTABLE)/,
});
const BINARY = /^((STR|VERSION_)?(EQUAL|LESS|GREATER|LESS_EQUAL|GREATER_EQUAL)|MATCHES|IN_LIST)$/;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** In CMake's syntax. `if("${X}")` is true for these alone, while `if(X)` is for any value but a false one. */
const TRUE_CONSTANT = "^([1-9][0-9.]*|[Oo][Nn]|[Yy]([Ee][Ss])?|[Tt][Rr][Uu][Ee])$";
const PLAIN_OPERAND = /^[\w .|^$()*+?-]{0,200}$/;
/** The last policy of CMake 3.20, which the generated file needs. */
const OLDEST_POLICIES = "CMP0120";

function versionOrder(left: string, right: string): number {
  const [ours = [], theirs = []] = [left, right].map((text) => /^[\d.]*/.exec(text)?.[0].split(".", 64).map(Number));
  const differences = (ours.length > theirs.length ? ours : theirs).map((_, at) => (ours[at] ?? 0) - (theirs[at] ?? 0));
  return differences.find(Boolean) ?? 0;
}

function order(operator: string, left: string, right: string): number {
  if (operator.startsWith("VERSION_")) return versionOrder(left, right);
  if (operator.startsWith("STR")) return Number(left > right) - Number(left < right);
  return Number.parseFloat(left) - Number.parseFloat(right);
}

/** Reads the words of an `if`. */
class IfExpression {
  private at = 0;

  constructor(
    private readonly state: ReaderState,
    private readonly words: readonly Word[],
    private readonly when: Condition,
  ) {}

  whole(): Condition {
    const condition = this.words.length > 0 && this.chain();
    return this.at === this.words.length ? condition : this.state.unreadable();
  }

  /** An operator with nothing after it is a plain word, as NOT is in `if(NOT ${empty})`. */
  private keyword(pattern: RegExp): string | undefined {
    const word = this.words[this.at];
    if (!word || word.quoted || !pattern.test(word.text)) return undefined;
    if (word.text !== ")" && this.at + 1 === this.words.length) return undefined;
    this.at++;
    return word.text;
  }

  private next(): Word {
    return this.words[this.at++] ?? { text: "", quoted: true, written: "" };
  }

  /** AND and OR bind equally, and CMake joins neighbours in pairs: `a AND b AND c OR d` is `(a AND b) AND (c OR d)`. */
  private chain(): Condition {
    const { logic } = this.state;
    let terms = [{ connective: "", condition: this.term() }];
    for (let connective = this.keyword(/^(AND|OR)$/); connective; connective = this.keyword(/^(AND|OR)$/)) {
      terms.push({ connective, condition: this.term() });
    }
    while (terms.length > 1) {
      terms = terms.flatMap((left, at, all) => {
        const right = all[at + 1];
        if (at % 2 === 1) return [];
        if (!right) return left;
        return {
          ...left,
          condition: logic[right.connective === "AND" ? "and" : "or"](left.condition, right.condition),
        };
      });
    }
    return terms[0]?.condition ?? false;
  }

  private term(): Condition {
    // Charged by position, so that the step budget also limits the depth of the recursion.
    this.state.logic.spend(this.at);
    if (this.keyword(/^NOT$/)) return this.state.logic.not(this.term());
    if (this.keyword(/^\($/)) {
      const inner = this.chain();
      return this.keyword(/^\)$/) ? inner : this.state.unreadable();
    }
    const unary = this.keyword(UNARY);
    if (unary) return this.unary(unary, this.next().text);
    const left = this.next();
    const operator = this.keyword(BINARY);
    if (!operator) return this.truth(left);
    const rights = this.rightValues(operator, this.next());
    return this.whenAny(this.valuesOf(left), (a) => this.whenAny(rights, (b) => this.compare(a, operator, b)));
  }

  private whenAny<T>(cases: readonly Case<T>[], test: (value: T) => Condition): Condition {
    const { logic } = this.state;
    return logic.any(cases.map(({ when, value }) => logic.and(when, test(value))));
  }

  private get(name: string, where?: "cache"): Case<string | undefined>[] {
    return this.state.variables.get(name, this.when, where);
  }

  private ask(...words: string[]): Condition {
    return this.state.logic.ask({ kind: "test", words });
  }

  /** A bare word stands for the variable of that name, if there is one. */
  private valuesOf({ text, quoted }: Word): Case<string>[] {
    const isLiteral = quoted || !/^[A-Za-z_][\w./+-]*$/.test(text);
    return isLiteral
      ? [{ when: true, value: text }]
      : this.get(text).map(({ when, value = text }) => ({ when, value }));
  }

  private rightValues(operator: string, right: Word): Case<string>[] {
    if (operator === "IN_LIST")
      return this.get(right.text).flatMap(({ when, value }) => (value === undefined ? [] : { when, value }));
    return operator === "MATCHES" ? [{ when: true, value: right.text }] : this.valuesOf(right);
  }

  private truth({ text, quoted }: Word): Condition {
    const isSet = (value = ""): Condition => {
      const variable = deferredVariable(value);
      if (variable) return this.ask(variable);
      // No false constant starts as a path does, or as the name of the consumer's project.
      return isKnown(value) ? !isFalseConstant(value) : /^[/(]/.test(value) || this.state.unreadable();
    };
    const referred = deferredVariable(text);
    if (referred) return this.ask(referred, "MATCHES", `"${TRUE_CONSTANT}"`);
    if (!isKnown(text)) return this.state.unreadable();
    if (isOn(text) || isFalseConstant(text)) return isOn(text);
    if (NUMBER.test(text)) return Number(text) !== 0;
    return !quoted && this.whenAny(this.get(text), isSet);
  }

  private unary(operator: string, operand: string): Condition {
    const { state } = this;
    if (!isKnown(operand)) return state.unreadable();
    if (operator === "POLICY")
      return /^CMP\d{4}$/.test(operand) && (operand <= OLDEST_POLICIES || this.ask(operator, operand));
    if (operator === "TARGET") return this.hasTarget(operand);
    if (operator === "DEFINED") return this.isDefined(operand);
    if (operator !== "EXISTS" && operator !== "IS_DIRECTORY") return state.unreadable();
    // A relative path starts from wherever CMake was started.
    if (!operand.startsWith("/")) return operand !== "" && state.unreadable();
    const path = state.pathOf(operand);
    const isThere =
      path !== undefined && (state.tree.hasFolder(path) || (operator === "EXISTS" && state.tree.has(path)));
    if (isThere) return true;
    if (state.description.generated.has(nameOf(operand))) return state.unreadable();
    if (path !== undefined) return false;
    // Nothing lies beside an installed package, and its build folder starts empty.
    return operand.includes("/..") || operand.startsWith(BINARY_DIR) ? false : state.unreadable();
  }

  private isDefined(operand: string): Condition {
    if (operand.startsWith("ENV{")) return this.state.unreadable();
    const cached = /^CACHE\{(.*)\}$/.exec(operand)?.[1];
    return this.whenAny(cached ? this.get(cached, "cache") : this.get(operand), (value) => {
      const variable = deferredVariable(value ?? "");
      if (variable && (variable === operand || variable.startsWith("_VIX_"))) return this.ask("DEFINED", variable);
      return variable || value === UNKNOWN ? this.state.unreadable() : value !== undefined;
    });
  }

  private hasTarget(name: string): Condition {
    const { description, defined, logic } = this.state;
    const own = defined.get(name);
    // A name that the script defines is taken to be its own, unless it has asked about it before.
    if (own !== undefined && !description.mentions.has(name)) return own;
    if (!/^[\w.+:-]{1,200}$/.test(name)) return false;
    this.state.mention(name);
    return logic.or(own ?? false, logic.ask({ kind: "target", name }));
  }

  private compare(left: string, operator: string, right: string): Condition {
    const { state } = this;
    state.bytes.spendOnItems([left, right]);
    if (operator === "IN_LIST" && !deferredVariable(right)) {
      // Whether an empty list has an empty item depends on the version.
      const items = right === "" && !(left && isKnown(left)) ? [UNKNOWN] : state.itemsOf(right);
      if (isKnown(left) && items.includes(left)) return true;
      const open = isKnown(left) ? items.filter((item) => !isKnown(item)) : items;
      if (deferredVariable(left)) return state.logic.any(open.map((item) => this.compare(left, "STREQUAL", item)));
      return open.length > 0 && state.unreadable();
    }
    if (!isKnown(left) || !isKnown(right)) return this.compareAtConfigure(left, operator, right);
    if (operator === "MATCHES") return state.matches(left, right) ?? state.unreadable();
    // CMake reads a version with a sign as a huge number, or not at all.
    if (operator.startsWith("VERSION_") && [left, right].some((side) => /^[-+]/.test(side))) return state.unreadable();
    const sign = order(operator, left, right);
    if (sign < 0) return operator.includes("LESS");
    if (sign > 0) return operator.includes("GREATER");
    return operator.includes("EQUAL") && !Number.isNaN(sign);
  }

  private compareAtConfigure(left: string, operator: string, right: string): Condition {
    const { state } = this;
    // The package's project is never the consumer's.
    if (operator === "STREQUAL" && [left, right].every((side) => side.startsWith("(the "))) return left === right;
    const [a, b] = [left, right].map((side) => deferredVariable(side) ?? (PLAIN_OPERAND.test(side) && `"${side}"`));
    if (!a || !b || (operator === "MATCHES" && !isKnown(right))) return state.unreadable();
    const unset = (side: string, other: string, compare: (value: string) => Condition): Condition | undefined => {
      const name = deferredVariable(side);
      // A variable that is not set stands for its own name where that is written bare, and is otherwise empty.
      if (!name || this.words.some(({ text }) => text === name)) return undefined;
      return isKnown(other) && compare("") === compare(name) ? undefined : compare("");
    };
    const ifUnset = [
      [b, operator === "IN_LIST" ? undefined : unset(right, left, (value) => this.compare(left, operator, value))],
      [a, unset(left, right, (value) => this.compare(value, operator, right))],
    ] as const;
    return ifUnset.reduce(
      (answer, [name, instead]) =>
        instead === undefined ? answer : state.logic.choose(this.ask("DEFINED", name), answer, instead),
      this.ask(a, operator, b),
    );
  }
}

/** The condition under which this expansion of an `if`'s arguments applies and is true. */
export function evaluateIf(state: ReaderState, { when, value }: Case<readonly Word[]>): Condition {
  return state.logic.and(when, new IfExpression(state, value, when).whole());
}

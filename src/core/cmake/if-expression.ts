import type { Condition } from "./condition";
import type { Reading } from "./reading";
import { BINARY_DIR, deferredVariable, isFalseConstant, isKnown, UNKNOWN } from "./values";
import type { Case, Word } from "./variables";

const UNARY = /^(TARGET|DEFINED|EXISTS|IS_DIRECTORY|IS_ABSOLUTE|IS_SYMLINK|COMMAND|POLICY|TEST)$/;
const BINARY = /^((STR|VERSION_)?(EQUAL|LESS|GREATER|LESS_EQUAL|GREATER_EQUAL)|MATCHES|IN_LIST|PATH_EQUAL)$/;
const TRUE_CONSTANT = /^(ON|YES|TRUE|Y|[1-9][\d.]*)$/i;
const PLAIN_OPERAND = /^[\w .|^$()*+?-]{0,200}$/;
let versions: Intl.Collator | undefined;

function order(operator: string, left: string, right: string): number {
  if (operator.startsWith("VERSION_")) {
    versions ??= new Intl.Collator("en", { numeric: true });
    return versions.compare(left, right);
  }
  if (/^(STR|PATH_)/.test(operator)) return Number(left > right) - Number(left < right);
  return Number.parseFloat(left) - Number.parseFloat(right);
}

/** Reads the words of an `if`. As in CMake, AND and OR bind equally, from the left. */
class IfExpression {
  private at = 0;

  constructor(
    private readonly reading: Reading,
    private readonly words: readonly Word[],
  ) {}

  whole(): Condition {
    const condition = this.words.length > 0 && this.chain();
    return this.at < this.words.length ? this.reading.unreadable() : condition;
  }

  private keyword(pattern: RegExp): string | undefined {
    const word = this.words[this.at];
    if (!word || word.quoted || !pattern.test(word.text)) return undefined;
    this.at++;
    return word.text;
  }

  private next(): Word {
    return this.words[this.at++] ?? { text: "", quoted: true };
  }

  private chain(): Condition {
    const { logic } = this.reading;
    let condition = this.term();
    for (let joint = this.keyword(/^(AND|OR)$/); joint; joint = this.keyword(/^(AND|OR)$/)) {
      condition = joint === "AND" ? logic.and(condition, this.term()) : logic.or(condition, this.term());
    }
    return condition;
  }

  private term(): Condition {
    // Costly, since this is also what bounds the depth of the recursion.
    this.reading.logic.spend(this.at);
    if (this.keyword(/^NOT$/)) return this.reading.logic.not(this.term());
    if (this.keyword(/^\($/)) {
      const inner = this.chain();
      return this.keyword(/^\)$/) ? inner : this.reading.unreadable();
    }
    const unary = this.keyword(UNARY);
    if (unary) return this.unary(unary, this.next().text);
    const left = this.next();
    const operator = this.keyword(BINARY);
    if (!operator) return this.truth(left);
    const right = this.next();
    const rights = operator === "MATCHES" ? [{ when: true, value: right.text }] : this.valuesOf(right);
    return this.anyOf(this.valuesOf(left), (a) => this.anyOf(rights, (b) => this.compare(a, operator, b)));
  }

  private anyOf<T>(cases: readonly Case<T>[], test: (value: T) => Condition): Condition {
    const { logic } = this.reading;
    return cases.reduce<Condition>((sum, { when, value }) => logic.or(sum, logic.and(when, test(value))), false);
  }

  /** A bare word stands for the variable of that name, if there is one. */
  private valuesOf({ text, quoted }: Word): Case<string>[] {
    const cases = quoted ? [{ when: true, value: text }] : this.reading.variables.get(text);
    return cases.map(({ when, value }) => ({ when, value: value ?? text }));
  }

  private truth({ text, quoted }: Word): Condition {
    const isSet = (value = ""): Condition => {
      const variable = deferredVariable(value);
      if (variable) return this.reading.logic.ask({ kind: "test", words: [variable] });
      return isKnown(value) ? !isFalseConstant(value) : this.reading.unreadable();
    };
    if (!isKnown(text)) return isSet(text);
    if (TRUE_CONSTANT.test(text)) return true;
    return !quoted && this.anyOf(this.reading.variables.get(text), isSet);
  }

  private unary(operator: string, operand: string): Condition {
    const { reading } = this;
    if (operator === "POLICY") return true;
    if (!isKnown(operand)) return reading.unreadable();
    if (operator === "TARGET") return this.hasTarget(operand);
    if (operator === "DEFINED") return this.anyOf(reading.variables.get(operand), (value) => this.isDefined(value));
    if (operator !== "EXISTS" && operator !== "IS_DIRECTORY") return reading.unreadable();
    const path = reading.pathOf(operand);
    if (path !== undefined) return reading.tree.hasFolder(path) || (operator === "EXISTS" && reading.tree.has(path));
    // Nothing lies beside an installed package, and its build folder starts empty.
    return operand.includes("/..") || operand.startsWith(BINARY_DIR) ? false : reading.unreadable();
  }

  private isDefined(value: string | undefined): Condition {
    const variable = deferredVariable(value ?? "");
    if (variable) return this.reading.logic.ask({ kind: "test", words: ["DEFINED", variable] });
    return value === UNKNOWN ? this.reading.unreadable() : value !== undefined;
  }

  private hasTarget(name: string): Condition {
    const { description, logic } = this.reading;
    const own = description.target(name);
    if (own) return own.when;
    if (!/^[\w.+:-]{1,200}$/.test(name)) return false;
    this.reading.mention(name);
    return logic.ask({ kind: "target", name });
  }

  private compare(left: string, operator: string, right: string): Condition {
    const { reading } = this;
    reading.bytes.spendOnItems([left, right]);
    if (!isKnown(left) || !isKnown(right)) {
      const [a, b] = [left, right].map((side) => deferredVariable(side) ?? (PLAIN_OPERAND.test(side) && `"${side}"`));
      return a && b ? reading.logic.ask({ kind: "test", words: [a, operator, b] }) : reading.unreadable();
    }
    if (operator === "IN_LIST") return reading.itemsOf(right).includes(left);
    if (operator === "MATCHES") return reading.matcher(right, left.length)?.test(left) ?? reading.unreadable();
    const sign = order(operator, left, right);
    if (sign < 0) return operator.includes("LESS");
    if (sign > 0) return operator.includes("GREATER");
    return operator.includes("EQUAL") && !Number.isNaN(sign);
  }
}

export function evaluateIf(reading: Reading, words: readonly Word[]): Condition {
  return new IfExpression(reading, words).whole();
}

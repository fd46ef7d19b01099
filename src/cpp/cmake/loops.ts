import type { Condition } from "./condition";
import { expand, hasUnknownWordCount } from "./expansion";
import { evaluateIf } from "./if-expression";
import type { ReaderState } from "./reader-state";
import type { Command, Word } from "./syntax";
import { deferredVariable, UNKNOWN } from "./values";

const MAX_RANGE_LENGTH = 1000;

function bare(text: string): Word {
  return { text, quoted: false, written: "" };
}

function range(words: readonly Word[]): string[] {
  const numbers = words.map(({ text }) => (/^-?\d+$/.test(text) ? Number(text) : Number.NaN));
  const [start = 0, stop = 0, step = stop < start ? -1 : 1] = numbers.length === 1 ? [0, ...numbers] : numbers;
  const length = Math.floor((stop - start) / step) + 1;
  return length > 0 && length <= MAX_RANGE_LENGTH
    ? Array.from({ length }, (_, at) => `${start + at * step}`)
    : [UNKNOWN];
}

/** One `foreach` or `while`, whose body `runBody` reads. */
export class Loop {
  /** The conditions under which `break()` has run, and `continue()` in this iteration. */
  private broken: Condition = false;
  private continued: Condition = false;

  constructor(
    private readonly state: ReaderState,
    private readonly runBody: () => void,
  ) {}

  leave(how: "break" | "continue"): void {
    const { logic, when } = this.state;
    if (how === "break") this.broken = logic.or(this.broken, when);
    else this.continued = logic.or(this.continued, when);
  }

  forEach([variable, ...words]: readonly Word[]): void {
    const { state } = this;
    const name = variable?.text ?? "";
    const restore = state.variables.remember(name);
    if (words.some(({ text }) => text === "ZIP_LISTS")) {
      state.variables.markMaybeSet(name);
      const texts = words.map(({ text }) => text);
      state.setUnknown(texts.slice(0, texts.indexOf("IN")));
    }
    for (const item of this.itemsOf(words)) {
      if (state.when === false) break;
      const iterate = (): void => {
        state.set(name, item.text);
        this.iterate();
      };
      const result = deferredVariable(item.text);
      if (!hasUnknownWordCount(item)) iterate();
      // The result of a search goes through the body as one item, and so can still be passed on.
      else if (result) this.maybeIterate(state.logic.ask({ kind: "test", words: [result] }), iterate);
      else this.iterateUnknownTimes(iterate);
    }
    restore();
    state.when = state.logic.or(state.when, this.broken);
  }

  while(command: Command): void {
    const { state } = this;
    const { logic } = state;
    while (state.when !== false) {
      state.at = command;
      const isTrue = logic.any(expand(state, command.args, state.when).map((one) => evaluateIf(state, one)));
      if (isTrue !== state.when) {
        const isFalse = logic.and(state.when, logic.not(isTrue));
        state.when = isTrue;
        if (isTrue !== false) this.iterateUnknownTimes(() => this.iterate());
        state.when = logic.or(state.when, isFalse);
        break;
      }
      this.iterate();
    }
    state.when = logic.or(state.when, this.broken);
  }

  private iterate(): void {
    const { state } = this;
    state.logic.spend();
    this.runBody();
    state.when = state.logic.or(state.when, this.continued);
    this.continued = false;
  }

  /** A second iteration stands for all later ones, since it starts from what the first has made unknown. */
  private iterateUnknownTimes(iterate: () => void): void {
    const { state } = this;
    const { at } = state;
    const once = (): boolean => {
      state.at = at;
      return this.maybeIterate(state.unreadable(), iterate);
    };
    if (once() && once()) state.noteGap();
  }

  /** Runs an iteration under a condition, and says whether that has made a variable unknown. */
  private maybeIterate(happens: Condition, iterate: () => void): boolean {
    const { state } = this;
    const { logic, when } = state;
    state.when = logic.and(when, happens);
    const hasChanged = state.variables.runThenSetUnknown(state.when, iterate);
    state.when = logic.or(state.when, logic.and(when, logic.not(happens)));
    return hasChanged;
  }

  private itemsOf(words: readonly Word[]): readonly Word[] {
    const [first, ...rest] = words;
    if (first?.text === "RANGE") return range(rest).map(bare);
    if (words.some(({ text }) => text === "ZIP_LISTS")) return [bare(UNKNOWN)];
    if (first?.text !== "IN") return words;
    let isList = false;
    return rest.flatMap((word) => {
      if (word.text !== "LISTS" && word.text !== "ITEMS") return isList ? this.listed(word).map(bare) : word;
      isList = word.text === "LISTS";
      return [];
    });
  }

  private listed(word: Word): string[] {
    const { state } = this;
    const cases = hasUnknownWordCount(word) ? [] : state.variables.get(word.text, state.when);
    return cases.length === 1 ? state.itemsOf(cases[0]?.value ?? "") : [UNKNOWN];
  }
}

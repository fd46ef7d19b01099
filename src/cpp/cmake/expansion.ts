import type { Condition } from "./condition";
import type { ReaderState } from "./reader-state";
import type { Argument, Clause, Statement, Word } from "./syntax";
import { deferredVariable, splitList, UNKNOWN, withPlainRoots } from "./values";
import { type Case, MAX_CASES, MAX_VALUE_LENGTH } from "./variables";

// From a command's arguments as they are written to the words that it gets.

const REFERENCE_PARTS = /\\[\s\S]|\$(?:ENV|CACHE)?\{|\}|[^\\$}]+|[\s\S]/g;
const ESCAPES: Partial<Record<string, string>> = { n: "\n", t: "\t", r: "\r", ";": "\\;" };

/** Whether it may expand to no word or to several. An unknown part of a longer word is assumed to hold no list. */
export function hasUnknownWordCount({ text, quoted }: Word): boolean {
  return !quoted && (text === UNKNOWN || deferredVariable(text) !== undefined);
}

function referredTo({ variables }: ReaderState, reference: string, when: Condition): Case<string | undefined>[] {
  const name = reference.slice(reference.indexOf("{") + 1);
  if (reference.startsWith("$ENV")) return [{ when, value: UNKNOWN }];
  return variables.get(name, when, reference.startsWith("$CACHE") ? "cache" : "anywhere");
}

/** References nest, so each expansion is a stack: the text so far, and then the references that are still open. */
function substitute(state: ReaderState, text: string, when: Condition): Case<string>[] {
  if (!/[\\$]/.test(text)) return [{ when, value: text }];
  let expansions: Case<string[]>[] = [{ when, value: [""] }];
  const append = (stack: string[], more: string): string[] => stack.with(-1, stack.at(-1) + more);
  for (const [part] of text.matchAll(REFERENCE_PARTS)) {
    expansions = expansions.flatMap(({ when, value: stack }): Case<string[]>[] => {
      state.logic.spend(stack.length);
      state.bytes.spend(part.length);
      if (/^\$.*\{$/.test(part)) return [{ when, value: [...stack, part] }];
      const literal = part.startsWith("\\") ? (ESCAPES[part.slice(1)] ?? part.slice(1)) : part;
      if (part !== "}" || stack.length === 1) return [{ when, value: append(stack, literal) }];
      const cases = referredTo(state, stack.at(-1) ?? "", when);
      return cases.map((one) => ({ when: one.when, value: append(stack.slice(0, -1), one.value ?? "") }));
    });
    if (expansions.length > MAX_CASES) return [{ when, value: UNKNOWN }];
  }
  return expansions.map(({ when, value }) => {
    const length = value.reduce((sum, piece) => sum + piece.length, 0);
    state.bytes.spend(length);
    return { when, value: length > MAX_VALUE_LENGTH ? UNKNOWN : withPlainRoots(value.join("")) };
  });
}

/** Each possible expansion of the arguments while `when` holds, with references replaced and lists split. */
export function expand(state: ReaderState, args: readonly Argument[], when: Condition): Case<Word[]>[] {
  const { bytes } = state;
  let expansions: Case<Word[]>[] = when === false ? [] : [{ when, value: [] }];
  for (const { text, form } of args) {
    const alternatives = expansions.map(({ when }) => {
      bytes.spendOnItem(text);
      return form === "bracket" ? [{ when, value: text }] : substitute(state, text, when);
    });
    const isTooMany = alternatives.flat().length > MAX_CASES;
    expansions = expansions.flatMap((soFar, at) => {
      const values = isTooMany ? [{ when: soFar.when, value: UNKNOWN }] : (alternatives[at] ?? []);
      return values.map(({ when, value }) => {
        // The words so far are copied only where the expansions diverge.
        const words = values.length === 1 ? soFar.value : [...soFar.value];
        if (values.length > 1) for (const word of words) bytes.spendOnItem(word.text);
        for (const item of form === "bare" ? splitList(value).filter(Boolean) : [value]) {
          bytes.spendOnItem();
          words.push({ text: item, quoted: form !== "bare", written: text });
        }
        return { when, value: words };
      });
    });
  }
  return expansions;
}

/** A macro's arguments are no variables: they are put into the text of its body. */
export function withMacroArguments(
  state: ReaderState,
  body: readonly Statement[],
  valueFor: (name: string) => string | undefined,
): Statement[] {
  const fill = (reference: string, name: string): string => {
    const value = valueFor(name) ?? reference;
    state.bytes.spend(value.length);
    return value;
  };
  const filled = ({ command, body }: Clause): Clause => {
    state.bytes.spendOnItem();
    const args = command.args.map(({ text, form }) => {
      state.bytes.spendOnItem(text);
      return { form, text: form === "bracket" ? text : text.replace(/\$\{([\w./+-]+)\}/g, fill) };
    });
    return { command: { ...command, args }, body: withMacroArguments(state, body, valueFor) };
  };
  return body.map(([first, ...rest]) => [filled(first), ...rest.map(filled)]);
}

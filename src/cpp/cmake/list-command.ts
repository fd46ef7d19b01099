import type { ReaderState } from "./reader-state";
import { hasPlaceholders, isKnown, UNKNOWN } from "./values";

// list(). An item that is not known may stand for any number of items, so a list that has one has no known positions.

/** The new items, or undefined where they are not known. */
type Edit = (items: string[], args: string[], state: ReaderState) => string[] | undefined;
type Query = (items: string[], args: string[]) => string | undefined;

function position(index: string, length: number): number {
  const at = /^-?\d+$/.test(index) ? Number(index) : Number.NaN;
  return at < 0 ? at + length : at;
}

const filter: Edit = (items, [mode, , pattern = ""], state) =>
  items.flatMap((item) => {
    const matches = state.matches(item, pattern);
    if (matches === undefined) return UNKNOWN;
    return matches === (mode === "INCLUDE") ? item : [];
  });

const sort: Edit = (items, options) => {
  const isPlain = options.every((word) => /^(ORDER|(A|DE)SCENDING|COMPARE|STRING|CASE|SENSITIVE)$/.test(word));
  if (!isPlain || !items.every(isKnown)) return undefined;
  return options.includes("DESCENDING") ? items.toSorted().reverse() : items.toSorted();
};

const transform: Edit = (items, [action, text = "", ...selector], state) => {
  if (selector.length > 0 || !items.every(isKnown)) return undefined;
  state.bytes.spend(items.length * text.length);
  if (action === "APPEND") return items.map((item) => item + text);
  return action === "PREPEND" ? items.map((item) => text + item) : undefined;
};

/** These leave a list that is not set as it is. */
const EDITS = new Map<string, Edit>(
  Object.entries({
    FILTER: filter,
    SORT: sort,
    TRANSFORM: transform,
    REVERSE: (items) => items.toReversed(),
    REMOVE_DUPLICATES: (items) => [...new Set(items)],
    REMOVE_ITEM(items, args) {
      const removed = new Set(args);
      return args.every((one) => isKnown(one) && !one.includes(";"))
        ? items.filter((one) => !removed.has(one))
        : undefined;
    },
    REMOVE_AT(items, args) {
      const removed = new Set(args.map((index) => position(index, items.length)));
      return [...items, ...args].every(isKnown) ? items.filter((_, at) => !removed.has(at)) : undefined;
    },
  } satisfies Record<string, Edit>),
);

const QUERIES = new Map<string, Query>(
  Object.entries({
    LENGTH: (items) => `${items.length}`,
    FIND: (items, [wanted = ""]) => `${items.indexOf(wanted)}`,
    GET(items, [index = "", ...more]) {
      return more.length === 0 ? items[position(index, items.length)] : undefined;
    },
    JOIN: (items, [glue = ""]) => (glue.length < 10 && !hasPlaceholders(glue) ? items.join(glue) : undefined),
    SUBLIST(items, [start, length]) {
      return items.slice(Number(start), length === "-1" ? undefined : Number(start) + Number(length)).join(";");
    },
  } satisfies Record<string, Query>),
);

/** The list is not taken apart, since real scripts append to a long one in a loop. */
function extend(state: ReaderState, name: string, items: readonly string[], end: "APPEND" | "PREPEND"): void {
  const more = items.join(";");
  const joined = (value: string): string => (end === "APPEND" ? `${value};${more}` : `${more};${value}`);
  if (items.length > 0) state.update(name, (value) => (value ? joined(value) : more));
}

function insert(state: ReaderState, name: string, [index = "", ...more]: string[]): void {
  state.update(name, (value) => {
    const items = state.itemsOf(value);
    const at = position(index, items.length);
    return at === 0 || isKnown(value + index)
      ? [...items.slice(0, at), ...more, ...items.slice(at)].join(";")
      : UNKNOWN;
  });
}

function pop(state: ReaderState, name: string, outputs: string[], end: "POP_FRONT" | "POP_BACK"): void {
  state.forEachValue(name, (value) => {
    if (!isKnown(value ?? "")) return state.setUnknown([name, ...outputs]);
    const items = state.itemsOf(value ?? "");
    const take = (): string | undefined => (end === "POP_FRONT" ? items.shift() : items.pop());
    if (outputs.length === 0) take();
    for (const output of outputs) state.set(output, take());
    if (value) state.set(name, items.join(";"));
  });
}

export function list(state: ReaderState, [action = "", name = "", ...rest]: string[]): void {
  const [edit, query] = [EDITS.get(action), QUERIES.get(action)];
  if (action === "APPEND" || action === "PREPEND") extend(state, name, rest, action);
  else if (action === "POP_FRONT" || action === "POP_BACK") pop(state, name, rest, action);
  else if (action === "INSERT") insert(state, name, rest);
  else if (rest.at(-2) === "OUTPUT_VARIABLE") state.set(rest.at(-1) ?? "", UNKNOWN);
  else if (edit) {
    state.forEachValue(name, (value) => {
      if (value !== undefined) state.set(name, edit(state.itemsOf(value), rest, state)?.join(";") ?? UNKNOWN);
    });
  } else if (query) {
    state.forEachValue(name, (value = "") => {
      const answer = [value, ...rest].every(isKnown) ? query(state.itemsOf(value), rest.slice(0, -1)) : undefined;
      state.set(rest.at(-1) ?? "", answer ?? UNKNOWN);
    });
  } else state.setUnknown([name, ...rest]);
}

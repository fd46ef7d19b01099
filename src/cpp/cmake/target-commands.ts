import type { Target } from "./description";
import type { CommandHandlers, ReaderState } from "./reader-state";
import { addSettings, addSources, USAGE_COMMANDS } from "./usage-commands";
import { isKnown, isOn, UNKNOWN } from "./values";

// The commands that define targets.

const LINKAGES = ["static", "shared", "module", "object"] as const;
const TARGET_KEYWORD = /^(STATIC|SHARED|MODULE|OBJECT|INTERFACE|EXCLUDE_FROM_ALL|WIN32|MACOSX_BUNDLE)$/;

function noteDefined({ defined, logic, when }: ReaderState, name: string): void {
  defined.set(name, logic.or(defined.get(name) ?? false, when));
}

export function define(state: ReaderState, name: string, kind: Target["kind"], linkage?: Target["linkage"]): Target {
  const { description, logic } = state;
  const fact = state.fact(name);
  const target = description.target(name) ?? { ...fact, name, kind, linkage, sources: [], settings: [], unread: [] };
  target.when = logic.or(target.when, fact.when);
  if (target.linkage !== linkage) target.linkage = undefined;
  if (target.kind !== kind) target.kindVaries = true;
  if (!isKnown(name)) state.noteGap();
  description.targets.set(name, target);
  noteDefined(state, name);
  return target;
}

function linkageOf({ variables, when }: ReaderState, words: readonly string[]): Target["linkage"] {
  const stated = LINKAGES.find((one) => words.slice(0, 2).includes(one.toUpperCase()));
  if (stated || !isKnown(words[0] ?? "")) return stated;
  const cases = variables.peek("BUILD_SHARED_LIBS", when);
  if (cases.some(({ value }) => value === undefined || !isKnown(value))) return undefined;
  const shared = cases.filter(({ value = "" }) => isOn(value));
  if (shared.length === 0) return "static";
  return shared.length === cases.length ? "shared" : undefined;
}

function addAlias(state: ReaderState, name: string, real: string): void {
  const { targets } = state.description;
  const [target, earlier] = [targets.get(real), targets.get(name)];
  if (!target) {
    define(state, name, "imported");
    addSettings(state, name, "libraries", [real]);
    return;
  }
  state.bytes.spendOnFact([name]);
  // A name leads to one target, so what it means on another branch is lost.
  if (earlier && earlier !== target) state.noteGap();
  targets.set(name, target);
  noteDefined(state, name);
}

function addTarget(state: ReaderState, [name = "", ...rest]: string[], kind: Target["kind"]): void {
  if (rest[0] === "ALIAS") addAlias(state, name, rest[1] ?? "");
  else if (rest.includes("IMPORTED")) define(state, name, "imported");
  else {
    const target = define(state, name, kind, kind === "compiled" ? linkageOf(state, rest) : undefined);
    if (kind === "compiled" && rest[0] === UNKNOWN) target.kindVaries = true;
    const sources = rest.filter((word) => !TARGET_KEYWORD.test(word));
    addSources(state, name, sources);
  }
}

export const TARGET_COMMANDS: CommandHandlers = {
  add_library: (state, args) => addTarget(state, args, args[1] === "INTERFACE" ? "interface" : "compiled"),
  add_executable: (state, args) => addTarget(state, args, "executable"),
  ...USAGE_COMMANDS,
};

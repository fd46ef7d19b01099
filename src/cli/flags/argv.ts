// Checks the command line, and spells it so that citty cannot misread it. citty then maps the words to typed arguments.
// It can do no more: it lets unknown and repeated flags and extra words pass, lets a flag swallow the next flag, and
// reports only what is missing, without a hint. Its subcommands drop the flags before them, and take no version
// in the place of a command.

import { type ArgDef, type ArgsDef, type ParsedArgs, parseArgs } from "citty";
import { fail } from "../../core/diagnostics/diagnostic";
import { anyOf } from "../../core/text/patterns";
import { closest, quote, shellWord } from "../../core/text/text";
import { aliasOf, type Command, flagsOf, GLOBAL_FLAGS, positionalsOf } from "../command";
import { COMMANDS, DEFAULT_COMMAND, FAMILIES } from "../commands";

function findFlag(args: ArgsDef, written: string): [string, ArgDef] | undefined {
  return flagsOf(args).find(([name, definition]) => {
    const alias = aliasOf(definition);
    return written === `--${name}` || (alias !== undefined && written === `-${alias}`);
  });
}

/** A dash followed by a space starts a list, as in release notes. */
function isFlag(word: string): boolean {
  return /^--?[^\s=]+(=|$)/.test(word);
}

export interface Invocation {
  /** Undefined where the words name no command: that is publishing, or a request for the general help. */
  name?: string;
  rest: string[];
}

const TAKE_A_VALUE = anyOf({
  global: /-C|--(directory|registry)/,
  author: /--(notes|pre|wait-timeout|reason)/,
  project: /-m|--(module|link|page|limit|type|extension|capability)/,
  gitDependency: /--(name|tag|branch|rev|commit|target|subdir(ectory)?|include)/,
  registry: /--(base|updated-within|shard|host|upstream|out|port)/,
});
/** Of every command, since a flag may come before the command that says what it is. */
const VALUE_FLAGS = new RegExp(`^(${TAKE_A_VALUE})$`);

/** Where the words are that are neither flags nor their values. */
export function wordPositions(argv: readonly string[]): number[] {
  const end = argv.includes("--") ? argv.indexOf("--") : argv.length;
  return [...argv.keys()].filter((at) => at < end && !isFlag(argv[at] ?? "") && !VALUE_FLAGS.test(argv[at - 1] ?? ""));
}

/** The full name of the command that has this name or alias. */
export function commandNamed(typed: string): string | undefined {
  return [...COMMANDS].find(([known, { aliases }]) => known === typed || aliases?.includes(typed))?.[0];
}

/** Finds the command's words among the flags. */
export function findCommand(argv: readonly string[]): Invocation {
  const positions = wordPositions(argv);
  const words = positions.map((at) => argv[at] ?? "");
  const without = (length: number): string[] => argv.filter((_, at) => !positions.slice(0, length).includes(at));
  const [first] = words;
  if (first === undefined || /^v?\d/i.test(first)) return { rest: [...argv] };
  if (first === "help") return findCommand([...without(1), "--help"]);

  const length = FAMILIES.has(first) ? 2 : 1;
  const typed = words.slice(0, length).join(" ");
  const name = commandNamed(typed);
  if (name) return { name, rest: without(length) };
  if (FAMILIES.has(typed) && (argv.includes("--help") || argv.includes("-h"))) return { rest: ["--help"] };
  // The word may be the value of a mistyped flag, which is then the thing to point out.
  const flagBefore = argv[(positions[0] ?? 0) - 1];
  if (flagBefore && isFlag(flagBefore) && !findFlag(GLOBAL_FLAGS, flagBefore)) return { rest: [...argv] };
  return unknownCommand(typed);
}

/** `redirect` has a better hint, where it can tell what was meant. */
function unknownCommand(typed: string): never {
  const choices = [...COMMANDS.keys()].flatMap((name) =>
    name.startsWith(`${typed} `) ? name.split(" ").slice(1) : [],
  );
  const message = FAMILIES.has(typed)
    ? `${typed} needs one of these commands: ${choices.join(", ")}.`
    : `${quote(typed)} is neither a command nor a version.`;
  return fail("usage", message, "vix-publish --help");
}

export type GlobalArgs = ParsedArgs<typeof GLOBAL_FLAGS>;

export function parseCommandLine(
  { name, rest }: Invocation,
  command: Command,
): { globals: GlobalArgs; args: ParsedArgs } {
  const help = `vix-publish ${name ?? DEFAULT_COMMAND} --help`;
  const known = { ...GLOBAL_FLAGS, ...Object.fromEntries(flagsOf(command.args)) };
  const { flags, positionals } = sortWords(rest, known, help);
  const globals = parseArgs<typeof GLOBAL_FLAGS>([...flags.values()], GLOBAL_FLAGS);
  // In a release job, printing our own version and exiting 0 would pass for a publish.
  if (globals.version && positionals.length > 0) {
    const others = rest.filter((word) => word !== "--version").map(shellWord);
    const hint = `To publish a version, leave the flag out: vix-publish ${others.join(" ")}`;
    fail("usage", "--version shows the version of vix-publish, and takes no value.", name ? help : hint);
  }
  if (globals.help || globals.version) return { globals, args: parseArgs([], {}) };
  checkArity(command, positionals, flags, help);
  const args = parseArgs([...flags.values(), "--", ...positionals], { ...command.args, ...GLOBAL_FLAGS });
  // citty takes `--no-x` as x being false, even where a flag has that very name.
  const negations = [...flags.keys()].filter((flag) => flag.startsWith("no-")).map((flag) => [flag, true]);
  return { globals, args: { ...args, ...Object.fromEntries(negations) } };
}

/** Separates flags from positionals. `flags` maps each flag's name to its unambiguous spelling. */
function sortWords(
  words: string[],
  known: ArgsDef,
  help: string,
): { flags: Map<string, string>; positionals: string[] } {
  const flags = new Map<string, string>();
  const positionals: string[] = [];
  const queue = [...words];
  for (let word = queue.shift(); word !== undefined; word = queue.shift()) {
    if (word === "--") positionals.push(...queue.splice(0));
    else if (!isFlag(word)) positionals.push(word);
    else {
      const [flag, normal] = readFlag(word, queue, known, help);
      if ((flags.get(flag) ?? normal) !== normal) fail("usage", `--${flag} is given twice.`, "Give it once.");
      flags.set(flag, normal);
    }
  }
  return { flags, positionals };
}

/** Returns the flag's name and its unambiguous spelling. A value may be taken from the queue. */
function readFlag(word: string, queue: string[], known: ArgsDef, help: string): [string, string] {
  const [, written = "", inline] = /^([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
  const found = findFlag(known, written);
  if (!found) {
    const guess = closest(written.replace(/^-+/, ""), Object.keys(known));
    fail("usage", `${quote(written)} is not a flag of this command.`, guess ? `Did you mean --${guess}?` : help);
  }
  const [name, { type }] = found;
  if (type === "boolean") {
    return inline === undefined
      ? [name, `--${name}`]
      : fail("usage", `${written} takes no value.`, `Write ${written}, or leave it out.`);
  }
  const value = inline ?? (isFlag(queue[0] ?? "--none") ? undefined : queue.shift());
  if (value === undefined)
    fail("usage", `${written} needs a value.`, `One that starts with a dash is written --${name}=VALUE.`);
  return [name, `--${name}=${value}`];
}

function checkArity(
  { args, variadic }: Command,
  positionals: string[],
  flags: Map<string, string>,
  help: string,
): void {
  const slots = positionalsOf(args);
  const [missing] = [
    ...slots.flatMap(([name, { required }], at) =>
      required !== false && at >= positionals.length ? name.toUpperCase() : [],
    ),
    ...flagsOf(args).flatMap(([name, { required }]) => (required && !flags.has(name) ? `--${name}` : [])),
  ];
  if (missing) fail("usage", `${missing} is missing.`, help);
  if (!variadic && positionals.length > slots.length)
    fail("usage", `${quote(positionals[slots.length])} is one argument too many.`, help);
}

// Leads from a command line that was meant for vix, npm or cargo, or has a typo, to the one that does the job.

import { attempt, type Diagnostic, error, Failure } from "../../core/diagnostics/diagnostic";
import { splitSpec } from "../../core/formats/id";
import { GITHUB } from "../../core/formats/repo-url";
import { quote, shellWord } from "../../core/text/text";
import { COMMANDS, DEFAULT_COMMAND, FAMILIES, loadCommand } from "../commands";
import { commandNamed, findCommand, parseCommandLine, wordPositions } from "./argv";
import {
  ANSWERS,
  COUNTERPARTS,
  FLAG_COUNTERPARTS,
  PRERELEASE_BUMPS,
  VIX_CHECK_WORD,
  VIX_COMMANDS,
  VIX_GLOBAL,
} from "./other-tools";
import { typoOf } from "./typos";

interface Typed {
  /** Empty where the line has only flags, or a version. */
  command: string;
  /** Differs from `command` where it has a typo, or lacks the word of its family. */
  written: string;
  /** The words after the command, without flags and their values. */
  operands: string[];
  /** Everything but the command. */
  rest: string[];
}

const FOREIGN_WORDS = [...COUNTERPARTS.keys(), ...VIX_COMMANDS.keys(), ...ANSWERS.keys()];
const OWN_WORDS = [...FAMILIES.keys(), ...[...COMMANDS].flatMap(([name, { aliases = [] }]) => [name, ...aliases])];
const KNOWN_WORDS = [...OWN_WORDS, ...FOREIGN_WORDS];
const FLAG_WITH_VALUE = /^--(omit|only|access)$/;
const ONLY_OUR_FLAG = /^--(json|offline)$/;

function commandMeant(written: string): string {
  if (KNOWN_WORDS.includes(written)) return written;
  return OWN_WORDS.find((name) => name.endsWith(` ${written}`)) ?? typoOf(written, KNOWN_WORDS) ?? written;
}

function readTyped(given: readonly string[]): Typed {
  const argv = given.flatMap((word, at) => {
    if (FLAG_WITH_VALUE.test(given[at - 1] ?? "")) return [];
    return FLAG_WITH_VALUE.test(word) ? `${word}=${given[at + 1] ?? ""}` : word;
  });
  const positions = wordPositions(argv);
  const words = positions.map((at) => argv[at] ?? "");
  const without = (length: number): string[] => argv.filter((_, at) => !positions.slice(0, length).includes(at));
  const [first, pair] = [words[0], words.slice(0, 2).join(" ")];
  if (first === undefined || /^v?\d/i.test(first)) return { command: "", written: "", operands: words, rest: argv };
  if (first === "help") return readTyped([...without(1), "--help"]);
  const isPair = words.length > 1 && (FAMILIES.has(first) || typoOf(pair, KNOWN_WORDS));
  const [written, length] = isPair ? [pair, 2] : [first, 1];
  const command = commandMeant(written);
  return { command, written, operands: words.slice(length), rest: without(length) };
}

function usage(message: string, hint: string): Diagnostic {
  return error("usage", message, hint);
}

function commandLine(program: string, words: readonly string[]): string {
  return [program, ...words.map(shellWord)].join(" ");
}

/** The line itself if it parses, and else the help of its command, so that a hint is never a usage error. */
async function checkedLine(words: readonly string[]): Promise<string> {
  const invocation = attempt(() => findCommand(words));
  if (invocation instanceof Failure) return "vix-publish --help";
  const name = invocation.name ?? DEFAULT_COMMAND;
  const command = await loadCommand(name);
  const parses = !(attempt(() => parseCommandLine(invocation, command)) instanceof Failure);
  return parses ? commandLine("vix-publish", words) : `vix-publish ${name} --help`;
}

/** Our command for what was typed, with any flags that it implies. */
function counterpartOf({ command, operands }: Typed): string {
  if (command === "version" && operands.length === 0) return "--version";
  const ours = COUNTERPARTS.get(command) ?? commandNamed(command) ?? command;
  const meant = ours === "install" && operands.length > 0 ? "add" : ours;
  // npm's names have no namespace.
  const lacksNamespace = operands.length === 1 && /^\w[\w.-]*$/.test(splitSpec(operands[0] ?? "").id);
  return lacksNamespace && meant !== command && ["add", "info"].includes(meant) ? "search" : meant;
}

/** Without our own flags. `vix` has no -C, so the shell goes there. */
function vixLine(command: string, given: readonly string[]): string {
  const words: string[] = [];
  let directory: string | undefined;
  const queue = [...given];
  for (let word = queue.shift(); word !== undefined; word = queue.shift()) {
    const [, flag, inline] = /^(-C|--directory|--registry)(?:=(.*))?$/s.exec(word) ?? [];
    const value = flag && (inline ?? queue.shift());
    if (word === "--") words.push(word, ...queue.splice(0));
    else if (flag && flag !== "--registry") directory = value;
    else if (!flag && !ONLY_OUR_FLAG.test(word)) words.push(word);
  }
  const line = commandLine(`vix ${command}`, words);
  return directory ? `cd ${shellWord(directory)} && ${line}` : line;
}

function jobOfVix(typed: Typed): Diagnostic | undefined {
  const { command, operands, rest } = typed;
  if (rest.includes("-g") || rest.includes("--global")) {
    const theirs = VIX_GLOBAL.get(counterpartOf({ ...typed, operands: [] }).split(" ")[0] ?? "");
    const words = theirs === "list" || operands.length > 0 ? ["-g", ...operands] : ["--help"];
    if (theirs) return usage("Global packages are the job of the vix CLI.", commandLine(`vix ${theirs}`, words));
  }
  if (rest.includes("--cloud") && ["", DEFAULT_COMMAND].includes(command))
    return usage("Publishing to the cloud is the job of the vix CLI.", "vix publish --help");
  if (command === "check" && rest.some((word) => VIX_CHECK_WORD.test(word)))
    return usage("Checking a program is the job of the vix CLI. Our check is for a package.", vixLine(command, rest));
  const theirs = VIX_COMMANDS.get(command);
  if (!theirs) return undefined;
  const words = theirs.needsArgument && operands.length === 0 ? ["--help"] : rest;
  return usage(
    `${quote(command)} is the job of the vix CLI. vix-publish publishes and installs packages.`,
    vixLine(command, words),
  );
}

async function yankInstead({ command, operands: [spec = ""], rest }: Typed): Promise<Diagnostic> {
  const message = "A published version stays, so that locks keep working. Yanking keeps it from being chosen.";
  if (/@v?\d+\.\d+\.\d+/.test(spec)) return usage(message, await checkedLine(["yank", ...rest]));
  const whole = command === "unpublish" ? " Removing a whole package is the job of `vix unpublish`." : "";
  return usage(message + whole, "vix-publish yank --help");
}

/** `cargo yank --version 1.0.0 NAME`. */
async function yankOfCargo({ operands, rest }: Typed): Promise<Diagnostic | undefined> {
  const at = rest.findIndex((word) => word === "--version" || word === "--vers");
  const version = rest[at + 1];
  const [id, another] = operands.filter((word) => word !== version);
  if (at < 0 || !version || !id || another) return undefined;
  const words = rest.toSpliced(at, 2).map((word) => (word === id ? `${id}@${version}` : word));
  return usage("yank takes the version as ID@VERSION.", await checkedLine(["yank", ...words]));
}

/** The words after the command, as our command `ours` takes them. */
function translate({ operands, rest }: Typed, ours: string): string[] {
  const words = rest.flatMap((word) => FLAG_COUNTERPARTS.get(word) ?? word);
  if (ours === "add") return words.map((word) => word.replace(/^github:/, `${GITHUB}/`));
  if (ours === "release" && words.some((word) => PRERELEASE_BUMPS.has(word))) {
    const pre = words.includes("--pre") ? [] : ["--pre", "rc"];
    return [...words.flatMap((word) => PRERELEASE_BUMPS.get(word) ?? word), ...pre];
  }
  if (ours !== "search") return words;
  // A search takes no version, and no flag of `add`.
  const searched = words.filter((word) => word !== "--dev" && word !== "-D");
  return searched.map((word) => (operands.includes(word) ? splitSpec(word).id : word));
}

function whatDiffers({ command, operands }: Typed, ours: string): string {
  if (ours === "search" && COUNTERPARTS.get(command) !== ours)
    return `${quote(operands[0])} has no namespace, and a package here is NAMESPACE/NAME.`;
  if (ours === "add") return "install takes no package: it installs what the project declares. add adds one.";
  const ofVix = ["upgrade", "uninstall"].includes(command) ? ` For the vix CLI itself, it is \`vix ${command}\`.` : "";
  return `${quote(command)} is ${quote(ours)} here.${ofVix}`;
}

/** Undefined where the line has no typo in its command, and nothing of another tool's. */
export async function redirect(argv: readonly string[]): Promise<Diagnostic | undefined> {
  const typed = readTyped(argv);
  const { command, written, rest } = typed;
  const answer = ANSWERS.get(command);
  if (answer) return usage(answer.message, answer.hint);
  const ofVix = jobOfVix(typed);
  if (ofVix) return ofVix;

  const ours = counterpartOf(typed);
  if (ours === "yank" && command !== ours) return yankInstead(typed);
  const ofCargo = ours === "yank" && (await yankOfCargo(typed));
  if (ofCargo) return ofCargo;
  const isRenamed = ours !== (commandNamed(command) ?? command);
  const translated = translate(typed, ours);
  const foreignFlag = rest.find((word) => FLAG_COUNTERPARTS.has(word));
  // A word after a mistyped flag may be its value. `findCommand` then leaves the flag to be pointed out.
  if (!isRenamed && command !== written && attempt(() => findCommand(argv)) instanceof Failure) {
    const meant = await checkedLine([...command.split(" "), ...translated]);
    return usage(`${quote(written)} is neither a command nor a version.`, `Did you mean: ${meant}`);
  }
  if (!isRenamed && !foreignFlag) return undefined;
  const message = isRenamed ? whatDiffers(typed, ours) : `${quote(foreignFlag)} is another tool's flag.`;
  return usage(message, await checkedLine([...ours.split(" ").filter(Boolean), ...translated]));
}

// What there is to say about each command, as plain text taken from its definition. The help and docs/commands.md
// both lay this out, so they cannot disagree.

import type { ArgDef, ArgsDef } from "citty";
import { aliasOf, type Command, flagsOf, GLOBAL_FLAGS, positionalsOf, shortNameOf } from "../command";
import { COMMANDS, DEFAULT_COMMAND, loadCommand } from "../commands";

export type Row = [term: string, meaning: string];

export interface CommandDescription {
  name: string;
  summary: string;
  /** The name and the arguments, as in `diff FROM [TO]`. */
  synopsis: string;
  /** The whole command line, with the flags that are required. */
  usage: string;
  aliases: string[];
  positionals: Row[];
  flags: Row[];
  examples: Command["examples"];
}

function flagTerm(name: string, definition: ArgDef): string {
  const alias = aliasOf(definition);
  return [alias && `-${alias},`, `--${name}`, definition.valueHint].filter(Boolean).join(" ");
}

function flagRows(args: ArgsDef): Row[] {
  return flagsOf(args).map(([name, definition]) => [flagTerm(name, definition), definition.description ?? ""]);
}

function labelledPositionals({ args }: Command): [label: string, definition: ArgDef][] {
  return positionalsOf(args).map(([name, definition]) => [definition.valueHint ?? name.toUpperCase(), definition]);
}

function synopsisOf(name: string, command: Command): string {
  const words = labelledPositionals(command).map(([label, { required }], at, all) => {
    const word = command.variadic && at === all.length - 1 ? `${label}...` : label;
    return required === false ? `[${word}]` : word;
  });
  const hasOptionalWord = name === DEFAULT_COMMAND || shortNameOf(name, COMMANDS.get(name)) !== undefined;
  return [hasOptionalWord ? name.replace(/^\w+/, "[$&]") : name, ...words].join(" ");
}

export const GLOBAL_FLAG_ROWS = flagRows(GLOBAL_FLAGS);

export function describeCommand(name: string, command: Command): CommandDescription {
  const synopsis = synopsisOf(name, command);
  const requiredFlags = flagsOf(command.args).filter(([, { required }]) => required);
  return {
    name,
    summary: command.summary,
    synopsis,
    usage: ["vix-publish", synopsis, ...requiredFlags.map((flag) => flagTerm(...flag)), "[FLAGS]"].join(" "),
    aliases: COMMANDS.get(name)?.aliases ?? [],
    positionals: labelledPositionals(command).map(([label, { description = "" }]) => [label, description]),
    flags: flagRows(command.args),
    examples: command.examples,
  };
}

/** Every command, by the title of its group. This loads them all. */
export async function describeGroups(): Promise<Map<string, CommandDescription[]>> {
  const groups = new Map<string, CommandDescription[]>();
  for (const [group, members] of Map.groupBy(COMMANDS, ([, { group }]) => group)) {
    const described = members.map(async ([name]) => describeCommand(name, await loadCommand(name)));
    groups.set(group, await Promise.all(described));
  }
  return groups;
}

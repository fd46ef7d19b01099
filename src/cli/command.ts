// What a command is made of, and the flags that all of them take.

import type { ArgDef, ArgsDef, ParsedArgs } from "citty";
import type { Context } from "../io/context";
import type { Line } from "./output/style";

/** What a command has to say, in each form that may be asked for. */
export interface Outcome {
  json: object;
  lines: Line[];
  /** Step outputs under GitHub Actions. */
  outputs?: Record<string, string | undefined>;
  /** Markdown for the step summary, where the diagnostics alone would not do. */
  summary?: string;
  /** The command has started a server, and runs until it is interrupted. */
  keepsRunning?: boolean;
}

export interface Command<Args extends ArgsDef = ArgsDef> {
  summary: string;
  args: Args;
  /** The last positional takes any number of words, which arrive in `_`. */
  variadic?: boolean;
  examples: [command: string, purpose: string][];
  run(context: Context, args: ParsedArgs<Args> & { json?: boolean }, table: CommandTable): Promise<Outcome> | Outcome;
}

export interface Listing {
  group: string;
  aliases?: string[];
  load(): Promise<{ default: Command }>;
}

/** `init` for `registry init`. Unlike other aliases, it is offered as a command of its own. */
export function shortNameOf(name: string, listing: Listing | undefined): string | undefined {
  return listing?.aliases?.find((alias) => name.endsWith(` ${alias}`));
}

/** All the commands. A command is handed this, since the table imports it and so it cannot import the table. */
export interface CommandTable {
  defaultName: string;
  families: ReadonlyMap<string, string>;
  listings: ReadonlyMap<string, Listing>;
  load(name: string): Promise<Command>;
}

export function command<const Args extends ArgsDef>(definition: Command<Args>): Command {
  return definition as unknown as Command;
}

export function aliasOf(definition: ArgDef): string | undefined {
  return "alias" in definition && typeof definition.alias === "string" ? definition.alias : undefined;
}

export function flagsOf(args: ArgsDef): [name: string, definition: ArgDef][] {
  return Object.entries(args).filter(([, { type }]) => type !== "positional");
}

export function positionalsOf(args: ArgsDef): [name: string, definition: ArgDef][] {
  return Object.entries(args).filter(([, { type }]) => type === "positional");
}

export const GLOBAL_FLAGS = {
  registry: {
    type: "string",
    valueHint: "WHERE",
    description: "The registry: OWNER/REPO, a GitHub address, or a folder",
  },
  directory: { type: "string", alias: "C", valueHint: "DIR", description: "Work in this folder" },
  json: { type: "boolean", description: "Print one JSON document, on failure too" },
  strict: { type: "boolean", description: "Fail on warnings" },
  offline: { type: "boolean", description: "Never use the network" },
  verbose: { type: "boolean", alias: "v", description: "Show each request, git command and warning" },
  help: { type: "boolean", alias: "h", description: "Show help" },
  version: { type: "boolean", description: "Show the version of vix-publish" },
} as const satisfies ArgsDef;

export const NO_BUILD = {
  type: "boolean",
  description: "Skip the build, so that no CMake or compiler is needed",
} as const satisfies ArgDef;

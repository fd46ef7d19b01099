import type { Command } from "./command";

export interface Listing {
  group: string;
  aliases?: string[];
  load(): Promise<{ default: Command }>;
}

export const DEFAULT_COMMAND = "publish";

/** The words that start a command of two, and what they are about. */
export const FAMILIES: ReadonlyMap<string, string> = new Map([
  ["registry", "Sync, check or run a registry"],
  ["store", "Find or tidy the store of packages"],
]);

/** Every command, in the order of the help. Each loads on demand, to keep start-up short. */
export const COMMANDS: ReadonlyMap<string, Listing> = new Map<string, Listing>([
  ["publish", { group: "Publish", load: () => import("./commands/publish") }],
  ["diff", { group: "Publish", load: () => import("./commands/diff") }],
  ["yank", { group: "Publish", load: () => import("./commands/yank") }],
  ["registry init", { group: "Publish", load: () => import("./commands/init") }],
  ["add", { group: "Use packages", load: () => import("./commands/add") }],
  ["install", { group: "Use packages", aliases: ["i", "deps"], load: () => import("./commands/install") }],
  ["update", { group: "Use packages", aliases: ["up"], load: () => import("./commands/update") }],
  ["remove", { group: "Use packages", load: () => import("./commands/remove") }],
  ["outdated", { group: "Use packages", load: () => import("./commands/outdated") }],
  ["list", { group: "Use packages", load: () => import("./commands/list") }],
  ["why", { group: "Use packages", load: () => import("./commands/why") }],
  ["search", { group: "Use packages", load: () => import("./commands/search") }],
  ["info", { group: "Use packages", load: () => import("./commands/info") }],
  ["registry sync", { group: "Use packages", load: () => import("./commands/sync") }],
  ["registry path", { group: "Use packages", load: () => import("./commands/path") }],
  ["store path", { group: "Use packages", load: () => import("./commands/store-path") }],
  ["store gc", { group: "Use packages", load: () => import("./commands/store-gc") }],
  ["registry create", { group: "Run a registry", load: () => import("./commands/create") }],
  ["registry validate", { group: "Run a registry", load: () => import("./commands/validate") }],
  ["registry review", { group: "Run a registry", load: () => import("./commands/review") }],
  ["registry index", { group: "Run a registry", load: () => import("./commands/index-tags") }],
  ["registry site", { group: "Run a registry", load: () => import("./commands/site") }],
  ["completions", { group: "Set up", load: () => import("./commands/completions") }],
]);

export async function loadCommand(name: string): Promise<Command> {
  const listing = COMMANDS.get(name);
  if (!listing) throw new Error(`no command ${name}`);
  return (await listing.load()).default;
}

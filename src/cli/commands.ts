import type { Command } from "./command";

export interface Listing {
  group: string;
  aliases?: string[];
  load(): Promise<{ default: Command }>;
}

export const DEFAULT_COMMAND = "publish";

/** Every command, in the order of the help. Each loads on demand, to keep start-up short. */
export const COMMANDS: ReadonlyMap<string, Listing> = new Map<string, Listing>([
  ["publish", { group: "Publish", load: () => import("./commands/publish") }],
  ["yank", { group: "Publish", load: () => import("./commands/yank") }],
  ["registry init", { group: "Publish", load: () => import("./commands/init") }],
  ["registry sync", { group: "Use packages", load: () => import("./commands/sync") }],
  ["registry path", { group: "Use packages", load: () => import("./commands/path") }],
  ["registry create", { group: "Run a registry", load: () => import("./commands/create") }],
  ["registry validate", { group: "Run a registry", load: () => import("./commands/validate") }],
  ["registry review", { group: "Run a registry", load: () => import("./commands/review") }],
  ["registry index", { group: "Run a registry", load: () => import("./commands/index-tags") }],
]);

export async function loadCommand(name: string): Promise<Command> {
  const listing = COMMANDS.get(name);
  if (!listing) throw new Error(`no command ${name}`);
  return (await listing.load()).default;
}

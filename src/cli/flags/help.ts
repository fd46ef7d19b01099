// The help, made from the commands' citty definitions. citty's own renderUsage has no groups, examples or settings,
// cannot set the flags of every command apart, and decides about colour by itself.

import type { Command } from "../command";
import { type Line, type Span, styled, table } from "../output/style";
import { describeCommand, describeGroups, GLOBAL_FLAG_ROWS, type Row } from "./describe";

const SETTINGS: Row[] = [
  ["GH_TOKEN, GITHUB_TOKEN", "Token for writing; otherwise `gh auth token`"],
  ["VIX_REGISTRY", "Default for --registry (vixcpp/registry)"],
  ["VIX_HOME", "Folder of the local index and the store (~/.vix)"],
  ["VIX_GITHUB_URL", "Mirror of https://github.com"],
  ["VIX_GITHUB_API_URL", "Mirror of https://api.github.com"],
  ["VIX_TIMEOUT", "Seconds that a host may stay silent (30)"],
  ["HTTPS_PROXY, NO_PROXY", "A proxy, and the hosts that go around it"],
  ["NODE_EXTRA_CA_CERTS", "A file of more certificates to trust"],
];

function section(title: string, rows: Row[]): Line[] {
  const cells = rows.map(([term, meaning]): Span[] => [styled("cyan", term), meaning]);
  return rows.length > 0 ? ["", styled("bold", title), ...table(cells, "  ")] : [];
}

function exampleLines(examples: Command["examples"]): Line[] {
  const lines = examples.flatMap(([line, purpose]): Line[] => [
    styled("dim", `  # ${purpose}`),
    `  vix-publish ${line}`.trimEnd(),
  ]);
  return ["", styled("bold", "Examples"), ...lines];
}

export function commandHelp(name: string, command: Command): Line[] {
  const { summary, usage, aliases, positionals, flags, examples } = describeCommand(name, command);
  return [
    `${summary}.`,
    "",
    [styled("bold", "Usage"), `  ${usage}`],
    ...(aliases.length > 0 ? [[styled("bold", "Also"), `   ${aliases.join(", ")}`]] : []),
    ...section("Arguments", positionals),
    ...section("Flags", flags),
    ...section("Flags of every command", GLOBAL_FLAG_ROWS),
    ...exampleLines(examples),
  ];
}

export async function generalHelp(): Promise<Line[]> {
  const lines: Line[] = [
    "Publish, install and gate C++ packages of the Vix Registry.",
    "",
    [styled("bold", "Usage"), "  vix-publish [COMMAND] [FLAGS]"],
  ];
  const groups = await describeGroups();
  const width = Math.max(...[...groups.values()].flat().map(({ synopsis }) => synopsis.length));
  for (const [group, commands] of groups) {
    const rows = commands.map(({ synopsis, summary }): Row => [synopsis.padEnd(width), summary]);
    lines.push(...section(group, rows));
  }
  return [
    ...lines,
    ...section("Flags of every command", GLOBAL_FLAG_ROWS),
    ...section("Settings", SETTINGS),
    ...exampleLines([
      ["0.5.0 --dry-run", "Check a release and see its pull request"],
      ["publish --help", "The flags and examples of one command"],
    ]),
    "",
    "Exit status: 0 done, 1 failed, 2 usage, 3 waits for a person.",
  ];
}

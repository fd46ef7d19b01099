// The help, made from the commands' citty definitions. citty's own renderUsage has no groups, examples or settings,
// cannot set the flags of every command apart, and decides about colour by itself.

import type { ArgDef, ArgsDef } from "citty";
import { aliasOf, type Command, flagsOf, GLOBAL_FLAGS, positionalsOf, shortNameOf } from "../command";
import { COMMANDS, DEFAULT_COMMAND, loadCommand } from "../commands";
import { type Line, type Span, styled, table } from "../output/style";

const SETTINGS: [string, string][] = [
  ["GH_TOKEN, GITHUB_TOKEN", "Token for writing; otherwise `gh auth token`"],
  ["VIX_REGISTRY", "Default for --registry (vixcpp/registry)"],
  ["VIX_HOME", "Folder of the index and the store (~/.vix)"],
  ["VIX_GITHUB_URL", "Mirror of https://github.com"],
  ["VIX_GITHUB_API_URL", "Mirror of https://api.github.com"],
  ["VIX_TIMEOUT", "Seconds that a host may stay silent (30)"],
  ["HTTPS_PROXY, NO_PROXY", "A proxy, and the hosts that go around it"],
  ["NODE_EXTRA_CA_CERTS", "A file of more certificates to trust"],
];

function section(title: string, rows: [string, string][]): Line[] {
  const cells = rows.map(([term, meaning]): Span[] => [styled("cyan", term), meaning]);
  return rows.length > 0 ? ["", styled("bold", title), ...table(cells, "  ")] : [];
}

function flagRows(args: ArgsDef): [string, string][] {
  return flagsOf(args).map(([name, definition]) => {
    const alias = aliasOf(definition);
    return [
      [alias && `-${alias},`, `--${name}`, definition.valueHint].filter(Boolean).join(" "),
      definition.description ?? "",
    ];
  });
}

function labelledPositionals({ args }: Command): [label: string, definition: ArgDef][] {
  return positionalsOf(args).map(([name, definition]) => [definition.valueHint ?? name.toUpperCase(), definition]);
}

function synopsis(name: string, command: Command): string {
  const words = labelledPositionals(command).map(([label, { required }], at, all) => {
    const word = command.variadic && at === all.length - 1 ? `${label}...` : label;
    return required === false ? `[${word}]` : word;
  });
  const hasOptionalWord = name === DEFAULT_COMMAND || shortNameOf(name, COMMANDS.get(name)) !== undefined;
  return [hasOptionalWord ? name.replace(/^\w+/, "[$&]") : name, ...words].join(" ");
}

function exampleLines(examples: Command["examples"]): Line[] {
  const lines = examples.flatMap(([line, purpose]): Line[] => [
    styled("dim", `  # ${purpose}`),
    `  vix-publish ${line}`.trimEnd(),
  ]);
  return ["", styled("bold", "Examples"), ...lines];
}

export function commandHelp(name: string, command: Command): Line[] {
  const aliases = COMMANDS.get(name)?.aliases;
  return [
    `${command.summary}.`,
    "",
    [styled("bold", "Usage"), `  vix-publish ${synopsis(name, command)} [FLAGS]`],
    ...(aliases ? [[styled("bold", "Also"), `   ${aliases.join(", ")}`]] : []),
    ...section(
      "Arguments",
      labelledPositionals(command).map(([label, { description = "" }]) => [label, description]),
    ),
    ...section("Flags", flagRows(command.args)),
    ...section("Flags of every command", flagRows(GLOBAL_FLAGS)),
    ...exampleLines(command.examples),
  ];
}

export async function generalHelp(): Promise<Line[]> {
  const lines: Line[] = [
    "Publish, install and gate C++ packages of the Vix Registry.",
    "",
    [styled("bold", "Usage"), "  vix-publish [COMMAND] [FLAGS]"],
  ];
  for (const [group, members] of Map.groupBy(COMMANDS, ([, { group }]) => group)) {
    const rows = members.map(async ([name]): Promise<[string, string]> => {
      const command = await loadCommand(name);
      return [synopsis(name, command).padEnd(24), command.summary];
    });
    lines.push(...section(group, await Promise.all(rows)));
  }
  return [
    ...lines,
    ...section("Flags of every command", flagRows(GLOBAL_FLAGS)),
    ...section("Settings", SETTINGS),
    ...exampleLines([
      ["0.5.0 --dry-run", "Check a release and see its pull request"],
      ["publish --help", "The flags and examples of one command"],
    ]),
    "",
    "Exit status: 0 done, 1 failed, 2 usage, 3 waits for a person.",
  ];
}

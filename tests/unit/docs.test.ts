import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../.github/scripts/compile";
import { flagsOf, GLOBAL_FLAGS } from "../../src/cli/command";
import { COMMANDS, DEFAULT_COMMAND, loadCommand } from "../../src/cli/commands";
import { findCommand, parseCommandLine } from "../../src/cli/flags/argv";
import { readText } from "../support/world";

const pages = [
  "README.md",
  "src/registry/create/templates/README.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true }).flatMap((name) =>
    name.endsWith(".md") ? `docs/${name}` : [],
  ),
];

test("every command line in the docs and in the help is one that the program takes", async () => {
  const inBlocks = pages.flatMap((page) => readText(ROOT, page).match(/```(sh|console)\n.*?```/gs) ?? []).join("\n");
  const commands = await Promise.all([...COMMANDS.keys()].map(loadCommand));
  const lines = [
    ...Array.from(inBlocks.matchAll(/^(?:\$ )?vix-publish (.*)/gm), ([, line]) => line),
    ...commands.flatMap(({ examples }) => examples.map(([line]) => line)),
  ];
  expect(lines.length).toBeGreaterThan(40);
  for (const line of lines) {
    const invocation = findCommand(line.replace(/ +[#>] .*/, "").match(/"[^"]*"|\S+/g));
    const command = await loadCommand(invocation.name ?? DEFAULT_COMMAND);
    expect(() => parseCommandLine(invocation, command), line).not.toThrow();
  }
});

test("a flag's value before the command is never taken for the command", async () => {
  for (const name of COMMANDS.keys()) {
    const flags = flagsOf({ ...GLOBAL_FLAGS, ...(await loadCommand(name)).args });
    for (const [flag] of flags.filter(([, { type }]) => type === "string"))
      expect(findCommand([`--${flag}`, "list", ...name.split(" ")]).name, flag).toBe(name);
  }
});

test("every command has a section in the reference", () => {
  const reference = readText(ROOT, "docs/commands.md");
  expect([...COMMANDS.keys()].filter((name) => !reference.includes(`\n## ${name}\n`))).toEqual([]);
});

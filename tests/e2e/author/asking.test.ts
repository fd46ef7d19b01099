import { expect, test } from "bun:test";
import { followHint } from "../../support/hints";
import { atTerminal } from "../../support/terminal";
import { isPosix, World } from "../../support/world";

test.skipIf(!isPosix)("the flags of every command alone publish nothing unasked at a terminal", async () => {
  const world = await World.create();
  const cwd = world.package("acme/hello").release("1.0.0").clone();
  const env = world.as("acme");
  const lastLine = async (args) =>
    (await atTerminal(world, args, { cwd, env, answers: [["[y/N] ", "\n"]] })).screen.at(-1);
  for (const args of ["-v", "-C include --registry vixcpp/registry --strict"])
    expect(await lastLine(args)).toBe("✖ publish was cancelled");
  expect([await lastLine("-v --dry-run"), world.registry.pulls]).toEqual([
    expect.not.stringContaining("cancelled"),
    [],
  ]);

  expect((await atTerminal(world, "-v --json", { cwd, env })).raw).toContain('"submitted"');
  expect(await lastLine("-v 1.0.0")).toContain("Submitted");
  expect((await world.run("-v", { cwd, env })).stdout).toContain("Submitted");
});

/** A run at a terminal, as `followHint` takes it. */
async function seenAtTerminal(world, options) {
  const { screen } = await atTerminal(world, "", options);
  const shown = screen.join("\n").matchAll(/^error\[(?<code>[\w-]+)\] (?<message>.*)\n +hint (?<hint>.*)/gm);
  return { diagnostics: Array.from(shown, ({ groups }) => groups), shell: (line) => world.shell(line, options) };
}

test.skipIf(!isPosix)("outside a package it leads to init, and after a no to the other commands", async () => {
  const world = await World.create();
  const empty = world.folder();
  await followHint(await seenAtTerminal(world, { cwd: empty }), "usage", { next: "nothing" });
  expect(world.exists(empty, "vix.json")).toBe(true);

  const cwd = world.package("acme/hello").release("1.0.0").clone();
  const declined = await seenAtTerminal(world, { cwd, answers: [["[y/N] ", "\n"]] });
  expect((await followHint(declined, "cancelled", { next: "nothing" })).stdout).toContain("Use packages");
});

import { expect, test } from "bun:test";
import { version } from "../../../package.json";
import { COMMANDS } from "../../../src/cli/commands";
import { World } from "../../support/world";

test.each([
  ["--dryrun 0.5.0", "Did you mean --dry-run?"],
  ["--regsitry a/b", "Did you mean --registry?"],
  ["--dry-run=no", "Write --dry-run"],
  ["--dry-run false", "such as 1.2.3"],
  ["--no-dry-run", "--dry-run"],
  ["--notes --dry-run", "--notes=VALUE"],
  ["--notes=a --notes=b", "Give it once"],
  ["--version 0.5.0", "vix-publish 0.5.0"],
  ["add acme/hello --version 0.5.0", "add --help"],
  ["0.5.0 0.6.0", "publish --help"],
  ["0.5", "such as 1.2.3"],
  ["validate", "vix-publish registry validate"],
  ["snyc", "vix-publish sync"],
  ["inti", "vix-publish init"],
  ["registry snyc", "vix-publish registry sync"],
  ["registry", "vix-publish --help"],
  ["constructor", "vix-publish --help"],
  ["registry sync --dry-run", "registry sync --help"],
  ["-C absent", "folder"],
])("%s is a usage error, and does nothing", async (args, hint) => {
  const world = await World.create();
  const cwd = world.package("acme/hello").release("0.5.0").clone();
  const { status, json } = await world.json(args, { cwd, env: world.as("acme") });
  expect([status, json]).toMatchObject([
    2,
    { status: "error", diagnostics: [{ code: "usage", hint: expect.stringContaining(hint) }] },
  ]);
  expect(world.github.requests).toEqual([]);
});

test("flags go before, between or after the command's words", async () => {
  const world = await World.create();
  const outputs = await Promise.all(
    ["--registry a/b registry path", "registry --registry a/b path", "registry path --registry=a/b"].map((args) =>
      world.run(args),
    ),
  );
  expect(new Set(outputs.map(({ stdout }) => stdout)).size).toBe(1);
  expect(outputs[0].stdout).toContain("registries");
});

test("notes may be a list, or the name of a command", async () => {
  const world = await World.create();
  const cwd = world.package("acme/hello").release("0.5.0").clone();
  for (const notes of ["- faster\n- smaller", "registry"]) {
    expect((await world.json(["--notes", notes, "--dry-run"], { cwd })).json.body).toContain(notes);
  }
});

test("--version, and help with examples for every command", async () => {
  const world = await World.create();
  expect(await world.run("--version")).toEqual({ status: 0, stdout: `${version}\n`, stderr: "" });
  const general = (await world.run("--help")).stdout;
  for (const name of COMMANDS.keys()) {
    expect(general.replace(/[[\]]/g, "")).toContain(name);
    expect(await world.run(`${name} --help`)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/Examples\n {2}# .+\n {2}vix-publish/),
    });
  }
});

test.each([
  ["VIX_GITHUB_URL", "github.com"],
  ["VIX_GITHUB_API_URL", "https://user:password@example.invalid"],
  ["VIX_TIMEOUT", "soon"],
  ["VIX_REGISTRY", "https://example.invalid/acme/registry"],
])("%s=%s is refused", async (name, value) => {
  const world = await World.create();
  expect((await world.json("registry path", { env: { [name]: value } })).errors).toEqual(["setting-invalid"]);
});

test("without the double's address, a test reaches no other host", async () => {
  const world = await World.create();
  const { diagnostics } = await world.json("registry sync", {
    env: { VIX_GITHUB_URL: "https://mirror.example.invalid" },
  });
  expect(diagnostics).toMatchObject([{ code: "network", message: expect.stringMatching(/connect/i) }]);
});

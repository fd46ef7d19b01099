import { describe, expect, test } from "bun:test";
import { followHint, INSTEAD } from "../../support/hints";
import { entryFiles, pretty, registryMeta } from "../../support/samples";
import { isPosix, World } from "../../support/world";

test.skipIf(!isPosix)("a hint keeps -C and --registry, whatever their folders are called", async () => {
  const world = await World.create();
  const pkg = world.package("acme/a").release("1.0.0");
  const [app, registry] = ["app && git `x`", "Vol. 2 | it's"];
  world.folder(registry, { "registry.json": pretty(registryMeta()), ...entryFiles([pkg.entry()]) });
  const manifest = { deps: [{ id: pkg.id, version: "1.0.0" }] };
  world.folder(app, { "vix.json": pretty(manifest) });
  const flags = ["-C", app, "--registry", `../${registry}`];
  await followHint(await world.json([...flags, "list"]), "lock-outdated");
  await world.run([...flags, "vendor", "Vol. 3"]);
  world.folder(`${app}/Vol. 3`, { "vix_deps.cmake": "# edited\n" });
  const edited = await world.json([...flags, "vendor", "Vol. 3", "--check"]);
  await followHint(edited, "vendor-edited", { pick: [1] });
});

describe.skipIf(!isPosix)("a command line that is refused", () => {
  test("is corrected with all its flags, so a dry run stays one", async () => {
    const world = await World.create();
    const options = { cwd: world.package("acme/hello").release("1.0.0").clone(), env: world.as("acme") };
    for (const typed of ["publsh --dry-run", "--version 1.0.0 --dry-run"]) {
      const { stdout } = await followHint(await world.json(typed, options), "usage", INSTEAD);
      expect([typed, JSON.parse(stdout).status]).toEqual([typed, "ready"]);
    }
    expect(world.registry.pulls).toEqual([]);
  });

  test("leads to the command that was meant, or to its help", async () => {
    const world = await World.create();
    world.folder("my registry");
    for (const [typed, shown] of [
      ["regsitry path", "registry/index"],
      [["create", "my registry"], '"created"'],
      ["registry", "Run a registry"],
      ["frobnicate", "Run a registry"],
      ["remvoe", "vix-publish remove"],
      ["why", "vix-publish why"],
      ["why a/b c/d", "vix-publish why"],
      ["list --frobnicate", "vix-publish list"],
      ["list --version 1", "vix-publish list"],
      ["unpublish acme/hello", "vix-publish yank"],
    ]) {
      const { stdout } = await followHint(await world.json(typed), "usage", INSTEAD);
      expect([typed, stdout]).toEqual([typed, expect.stringContaining(shown)]);
    }
    expect((await world.json("store")).diagnostics[0].message).toContain("path, gc");
    const outside = await followHint(await world.json("--dry-run"), "not-a-repository", INSTEAD);
    expect(outside.stdout).toContain("Use packages");
  });

  test("is handed to vix in the folder of -C, without the flags that vix does not know", async () => {
    const world = await World.create();
    const folder = world.folder("my app");
    const env = { PATH: `${world.programs({ vix: 'echo "$PWD: $*"' })}:${world.env.PATH}` };
    const run = await world.json(["-C", "my app", "build", "--registry", "a/b", "--preset", "release"], { env });
    expect((await followHint(run, "usage", INSTEAD)).stdout).toBe(`${folder}: build --preset release\n`);
    for (const [typed, handed] of [
      ["rm -g acme/a", "uninstall -g acme/a"],
      ["publish --cloud", "publish --help"],
      ["start", "run --help"],
      ["check --san", "check --san"],
    ])
      expect((await followHint(await world.json(typed, { env }), "usage", INSTEAD)).stdout).toEndWith(`: ${handed}\n`);
  });
});

import { describe, expect, test } from "bun:test";
import { BOUND, companyWorld } from "../../support/company";
import { followHint } from "../../support/hints";
import { entryFiles, pretty } from "../../support/samples";
import { isPosix, World } from "../../support/world";

describe.skipIf(!isPosix)("the local index", () => {
  test("that is missing offline is synced, whichever registry it is of", async () => {
    const { world, registry, pkg, vix } = await companyWorld({});
    registry.commit(entryFiles([pkg.release("1.0.0").entry()]));
    const project = world.folder(undefined, { "vix.json": pretty(BOUND) });
    for (const args of [
      ["info", "acme/base"],
      ["info", "corp/billing", "--registry", "corp/registry"],
      ["info", "corp/billing", "-C", project],
    ]) {
      const run = await vix([...args, "--offline"], world.root, { VIX_HOME: world.folder() });
      expect((await followHint(run, "offline")).json.id).toBe(args[1]);
    }
  });

  test("that could not be brought up to date is synced later, where waiting helps", async () => {
    const { world, vix } = await companyWorld({});
    const args = "check --no-build --registry corp/registry";
    const cwd = world.package("corp/tool").release("1.0.0").clone();
    await vix("sync --registry corp/registry");
    const runWhile = async (answer) => {
      world.github.failing(/corp\/registry/, answer, 99);
      const run = await vix(args, cwd);
      world.github.intercept = () => undefined;
      return run;
    };
    await followHint(await runWhile({ status: 429, headers: { "retry-after": "3600" } }), "rate-limited");
    await followHint(await runWhile("500"), "network");
    expect((await runWhile({ status: 404 })).diagnostics).toMatchObject([
      { code: "registry-missing", hint: expect.stringContaining("GH_TOKEN") },
    ]);
  });

  test("that lacks a package is searched, in the registry that was asked", async () => {
    const world = await World.create();
    const json = world.package("acme/parser").release("1.0.0").entry({ description: "Reads yaml." });
    world.folder("my registry", { "registry.json": world.registry.read("registry.json"), ...entryFiles([json]) });
    const cwd = world.folder();
    const run = (...args) => world.json([...args, "--registry", "../my registry"], { cwd });
    const instead = { next: "nothing" };
    for (const found of [
      await followHint(await run("add", "other/yaml"), "package-unknown", instead),
      await followHint(await run("yank", "other/yaml@1.0.0"), "package-unknown", instead),
      await followHint(await run("add", "yaml"), "usage", instead),
    ])
      expect(found.stdout).toContain("acme/parser");
  });

  test("that lacks a release's dependency is searched", async () => {
    const { world, registry, pkg, vix } = await companyWorld();
    registry.commit(entryFiles([pkg.release("1.0.0").entry({ description: "Writes invoices." })]));
    const manifest = { deps: [{ id: "corp/invoices", version: "^1.0.0" }] };
    const cwd = world.package("corp/shop").release("1.0.0", { manifest }).clone();
    const run = await vix("--dry-run --registry corp/registry", cwd);
    expect((await followHint(run, "dependency-unavailable", { next: "nothing" })).stdout).toContain("corp/billing");
  });

  test("of a folder that is no registry yet is made, but not among other files", async () => {
    const world = await World.create();
    const made = await followHint(await world.json(["sync", "--registry", "./my registry"]), "registry-missing");
    expect(made.json.entries).toBe(0);
    const { diagnostics } = await world.json(["registry", "validate", "my registry/schema"]);
    expect(diagnostics).toMatchObject([{ code: "registry-missing", hint: "Give a registry's root folder." }]);
  });
});

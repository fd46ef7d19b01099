import { expect, test } from "bun:test";
import { join } from "node:path";
import { ROOT } from "../../../.github/scripts/compile";
import { git } from "../../support/git";
import { pretty } from "../../support/samples";
import { readJson, readText, World, writeFiles } from "../../support/world";

test("init fills in what git and the licence say, and publish tells what is left", async () => {
  const world = await World.create();
  const pkg = world
    .package("acme/hello", "Acme/Hello")
    .release("0.1.0", { files: { "vix.json": null, LICENSE: readText(ROOT, "LICENSE") } });
  const cwd = pkg.clone();
  git(cwd, "config", "user.name", "The Acme authors");
  expect((await world.json("registry init", { cwd: join(cwd, "include") })).diagnostics[0].hint).toStartWith(
    "Fill in description;",
  );
  const manifest = readJson(cwd, "vix.json");
  expect(manifest).toMatchObject({
    namespace: "acme",
    name: "hello",
    version: "0.1.1",
    license: "MIT",
    repository: "https://github.com/Acme/Hello",
    authors: [{ name: "The Acme authors", github: "Acme" }],
  });
  const publishWith = (fields) => {
    pkg.release("0.1.1", { files: { "vix.json": pretty({ ...manifest, ...fields }) } });
    return world.json("--dry-run", { cwd: pkg.clone() });
  };
  expect(await publishWith({})).toMatchObject({ status: 0, warnings: ["placeholder"] });
  expect((await publishWith({ description: "Says hello.", namespace: "your-namespace" })).errors).toEqual([
    "placeholder",
  ]);
  expect((await publishWith({ description: "Says hello." })).status).toBe(0);
});

test("init works outside git, and overwrites only with --force", async () => {
  const world = await World.create();
  const cwd = writeFiles(world.folder("My Lib"), { "vix.json": "mine" });
  expect((await world.json("registry init", { cwd })).errors).toEqual(["file-exists"]);
  expect(readText(cwd, "vix.json")).toBe("mine");
  await world.run("registry init --force", { cwd });
  expect(readJson(cwd, "vix.json")).toMatchObject({ name: "my-lib", namespace: "your-namespace" });
});

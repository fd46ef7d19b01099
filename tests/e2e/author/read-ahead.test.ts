import { expect, test } from "bun:test";
import { World } from "../../support/world";

const declaring = (text) => ({ files: { "include/hello/hello.hpp": text } });

test("the API is compared with the registry's last version, whatever the local index had", async () => {
  const world = await World.create();
  const pkg = world.package("acme/hello").release("1.0.0", declaring("int a();")).register();
  await world.run("registry sync");
  pkg.release("1.1.0", declaring("int a(); int b();")).register();
  const cwd = pkg.release("1.2.0", declaring("int a(); int c();")).clone();
  const stale = await world.json("1.2.0 --dry-run", { cwd });
  expect(stale.warnings).toEqual(["api-break"]);
  expect(stale.json.body).toContain("Since `1.1.0`: 1 added, 1 removed");
  expect((await world.json("1.2.0 --dry-run", { cwd })).stdout).toBe(stale.stdout);
});

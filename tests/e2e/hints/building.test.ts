import { describe, expect, test } from "bun:test";
import { compiled, constant, header } from "../../support/cmake";
import { git } from "../../support/git";
import { followHint } from "../../support/hints";
import { api, authorWorld } from "../../support/release";
import { hasCMake } from "../../support/tools";
import { isPosix, readText, World } from "../../support/world";

/** `diff` tells of the same break, with its reasons. */
const SHOWS_IT = { fill: { "--build": "--build 2>&1" }, status: 1, next: "nothing" };

async function check(world, release) {
  const cwd = world.package("acme/hello").release("1.0.0", release).clone();
  return { cwd, run: await world.json("check", { cwd }) };
}

describe.skipIf(!isPosix || !hasCMake)("hints of a build", () => {
  test("a library that a header needs is declared by its address", async () => {
    const world = await World.create();
    const repo = world.github.createRepo("other/lib");
    repo.tag("v1.0.0", repo.commit(constant("lib", 1).files));
    const { run } = await check(world, { files: header("hello", "", "lib") });
    const again = await followHint(run, "header-broken", { pick: [1], fill: { URL: repo.url } });
    expect(again.json).toMatchObject({ status: "passed", headers: 1 });
  });

  test("or by its id", async () => {
    const world = await World.create();
    world.package("other/misc").release("1.0.0", constant("lib", 1)).register();
    const { run } = await check(world, { files: header("hello", "", "lib") });
    const again = await followHint(run, "header-broken", { pick: [0], fill: { "NS/NAME": "other/misc" } });
    expect(again.json).toMatchObject({ status: "passed", headers: 1 });
  });

  test("two commits of one git library become one", async () => {
    const world = await World.create();
    const repo = world.github.createRepo("other/lib");
    const [theirs, ours] = [1, 2].map((value) => repo.commit(constant("lib", value).files));
    const exporting = (rev) => ({ dependencies: { git: [{ name: "lib", url: repo.url, rev }] } });
    world
      .package("acme/base")
      .release("1.0.0", { manifest: exporting(theirs) })
      .register();
    const { run } = await check(world, { manifest: { ...exporting(ours), deps: ["acme/base@1.0.0"] } });
    expect((await followHint(run, "version-conflict", { fill: { URL: repo.url, COMMIT: theirs } })).status).toBe(0);
  });

  test("sources that nothing compiles get a CMakeLists.txt", async () => {
    const world = await World.create();
    const { cwd, run } = await check(world, compiled("hello", 1, null));
    expect((await followHint(run, "link-failed", { next: () => git(cwd, "add", "CMakeLists.txt") })).status).toBe(0);
  });

  test("a break is shown, before there is a tag and after", async () => {
    const { world, cwd, commit, tag } = await authorWorld({
      files: { "CMakeLists.txt": null },
      manifest: { deps: [] },
    });
    const explained = async (command) => {
      const typed = await followHint(await world.json(command, { cwd }), "api-break", SHOWS_IT);
      expect(typed.stdout).toContain("kept");
    };
    commit({ ...api("int other();"), "vix.json": readText(cwd, "vix.json").replace("1.0.0", "1.1.0") });
    await explained("check --no-build");
    tag("v1.1.0");
    await explained("1.1.0 --dry-run");
  });
});

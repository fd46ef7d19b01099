import { expect, test } from "bun:test";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../../.github/scripts/compile";
import { build, linking } from "../../support/cmake";
import { git } from "../../support/git";
import { entryFiles, entryOf } from "../../support/samples";
import { hasCMake } from "../../support/tools";
import { readText, World } from "../../support/world";

// Written by 0.1.0: a home with its index and store, and a project that uses acme/hello.
const FIXTURES = join(ROOT, "tests/fixtures/0.1.0");

async function released() {
  const world = await World.create();
  await world.exec(["tar", "-xzf", join(FIXTURES, "home.tar.gz")], { cwd: world.home });
  const cwd = world.folder();
  cpSync(join(FIXTURES, "project"), cwd, { recursive: true });
  return { world, cwd };
}

test.skipIf(!hasCMake)("a project and a store of 0.1.0 install offline, unchanged, and build", async () => {
  const { world, cwd } = await released();
  expect(await world.json("install --offline --strict", { cwd })).toMatchObject({ status: 0, diagnostics: [] });
  for (const file of ["vix.json", "vix.lock"]) expect(readText(cwd, file)).toBe(readText(FIXTURES, "project", file));
  expect(await build({ world, cwd }, linking("acme::hello"), ["hello"], "hello()")).toBe("7");
});

test("an index of 0.1.0 is searched, valid, and taken over by a sync", async () => {
  const { world } = await released();
  expect((await world.json("search hello")).json.items).toMatchObject([{ id: "acme/hello", version: "1.0.0" }]);
  expect((await world.json("registry validate --offline")).diagnostics).toEqual([]);
  world.registry.commit(entryFiles([entryOf("acme/new", "https://github.com/acme/new")]));
  expect(await world.json("registry sync")).toMatchObject({ diagnostics: [], json: { status: "updated", entries: 1 } });
  expect(git(world.index, "status", "--porcelain")).toBe("");
});

/** Written by 0.2.0: a patched index with a policy and its spare copy, and a project with a git row and `.vix/pinned`. */
async function releasedSecond() {
  const world = await World.create();
  await world.exec(["tar", "-xzf", join(ROOT, "tests/fixtures/0.2.0/home.tar.gz")], { cwd: world.home });
  return { world, cwd: join(world.home, "project") };
}

test.skipIf(!hasCMake)("a project and a store of 0.2.0 install offline, unchanged, and build", async () => {
  const { world, cwd } = await releasedSecond();
  const files = () => ["vix.app", "vix.lock"].map((file) => readText(cwd, file));
  const before = files();
  expect(await world.json("install --frozen --offline --strict", { cwd })).toMatchObject({
    status: 0,
    diagnostics: [],
  });
  expect([files(), (await world.json("store gc")).json.removed]).toEqual([before, []]);
  expect(await build({ world, cwd }, linking("vix::deps"), ["hello", "extra"], "hello() + extra()")).toBe("37");
});

test("a patched index of 0.2.0 is searched, valid, and synced twice more", async () => {
  const { world } = await releasedSecond();
  expect((await world.json("search hello")).json.items).toMatchObject([{ id: "acme/hello", version: "1.0.0" }]);
  expect((await world.json("registry validate --offline")).diagnostics).toEqual([]);
  for (const [at, name] of ["acme/new", "acme/newer"].entries()) {
    world.registry.commit(entryFiles([entryOf(name, `https://github.com/${name}`)]));
    expect(await world.json("registry sync")).toMatchObject({ diagnostics: [], json: { entries: at + 1 } });
  }
  expect(git(world.index, "status", "--porcelain")).toBe("");
});

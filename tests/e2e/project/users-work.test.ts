import { describe, expect, test } from "bun:test";
import { readdirSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { git } from "../../support/git";
import { vixSync } from "../../support/home";
import { contentsOf, projectWorld } from "../../support/project";
import { pretty } from "../../support/samples";
import { readJson, readText, writeFiles } from "../../support/world";

const TWO = { "a@1.0.0": [], "b@1.0.0": [] };
const asideIn = ({ diagnostics }) =>
  /kept in (.*)/.exec(diagnostics.find(({ code }) => code === "set-aside").message)[1];

describe("nothing of the user's is lost", () => {
  test("in .vix: a clone, a link, or a CMake file of their own", async () => {
    const { world, vix, cwd, stored } = await projectWorld(TWO);
    await vix("add acme/a");
    const link = join(cwd, ".vix/deps/acme.a");
    rmSync(link);
    writeFiles(link, { "patch.hpp": "mine" });
    symlinkSync(world.folder(), join(cwd, ".vix/deps/notes"), "junction");
    expect(readText(asideIn(await vix("add acme/b")), "patch.hpp")).toBe("mine");
    expect([realpathSync(link), world.exists(cwd, ".vix/deps/notes")]).toEqual([stored("a", "1.0.0"), true]);

    rmSync(link);
    writeFiles(cwd, { ".vix/deps/acme.a/patch.hpp": "mine", ".vix/vix_deps.cmake": "# Mine" });
    expect([readText(asideIn(await vix("remove acme/a"))), readText(link, "patch.hpp")]).toEqual(["# Mine", "mine"]);
  });

  const item = (id) => ({ id, version: "^1.0.0" });
  test.each([
    [
      { registry: ["acme/a@^1.0.0"], git: [{ url: "x" }], system: ["openssl"] },
      { registry: [item("acme/a"), item("acme/b")], git: [{ url: "x" }], system: ["openssl"] },
    ],
    [[{ system: ["fmt"] }], [item("acme/b"), { system: ["fmt"] }]],
    [{ "acme/a": { version: "^1.0.0", optional: true } }, [{ ...item("acme/a"), optional: true }, item("acme/b")]],
  ])("in deps: %j", async (before, after) => {
    const { vix, deps } = await projectWorld(TWO, { deps: before });
    await vix("add acme/b");
    expect(deps()).toEqual(after);
  });

  test("in a manifest that is saved while add is fetching", async () => {
    const { world, vix, cwd, locked } = await projectWorld(TWO);
    world.github.intercept = ({ line }) => {
      if (line.includes("/acme/b.git/"))
        writeFiles(cwd, { "vix.json": pretty({ name: "saved", deps: ["acme/a@^1.0.0"] }) });
    };
    expect((await vix("add acme/b")).status).toBe(0);
    expect(readJson(cwd, "vix.json")).toEqual({ name: "saved", deps: [item("acme/a"), item("acme/b")] });
    expect(locked()).toEqual(["a@1.0.0", "b@1.0.0"]);
  });

  test("in the local index: an unpushed branch, or an edit", async () => {
    const { world, vix, publish } = await projectWorld(TWO);
    await vixSync(world);
    git(world.index, "checkout", "-qb", "publish-acme-c");
    git(world.index, "commit", "-qm", "Unpushed", "--allow-empty");
    git(world.index, "pack-refs", "--all");
    const aside = asideIn(await vix("registry sync"));
    expect(git(aside, "log", "-1", "--format=%s", "publish-acme-c")).toBe("Unpushed");

    await Bun.sleep(20);
    writeFiles(world.index, { "index/acme.a.json": "edited" });
    expect(contentsOf(asideIn(await vix("registry sync")))).toEqual({ index: { "acme.a.json": "edited" } });

    await vixSync(world);
    publish({ "c@1.0.0": [] });
    expect((await vix("registry sync")).diagnostics).toEqual([]);
  });

  test.each(["vix.lock", "vix.json"])("behind a %s that is a link out of the project", async (file) => {
    const { world, vix, cwd } = await projectWorld(TWO);
    const other = world.folder(undefined, { "vix.lock": '{"dependencies": []}', "vix.json": "{}" });
    const before = contentsOf(other);
    rmSync(join(cwd, file), { force: true });
    symlinkSync(join(other, file), join(cwd, file));
    expect((await vix("add acme/a")).diagnostics).toMatchObject([{ code: "file-error", file }]);
    expect([contentsOf(other), readdirSync(cwd).includes(".vix")]).toEqual([before, false]);
  });
});

import { describe, expect, test } from "bun:test";
import { followHint } from "../../support/hints";
import { projectWorld } from "../../support/project";
import { pretty } from "../../support/samples";
import { isPosix, writeFiles } from "../../support/world";

const SHOWS = { next: "nothing" };

describe.skipIf(!isPosix)("a hint about the project", () => {
  test("starts one, locks it, and repairs its lock", async () => {
    const { world, vix, cwd, rows, locked, publish, packages } = await projectWorld(
      { "a@1.0.0": [], "b@1.0.0": [] },
      null,
    );
    const writeLock = (...dependencies) => writeFiles(cwd, { "vix.lock": pretty({ dependencies }) });
    await followHint(await vix("install"), "project-missing", { fill: { "NAMESPACE/NAME": "acme/a" } });
    const [row] = rows();

    writeFiles(cwd, { "vix.lock": null });
    await followHint(await vix("install --frozen"), "lock-outdated", { about: "There is no" });
    for (const follow of [
      async () => followHint(await vix("install --frozen"), "lock-outdated", { about: "would change" }),
      async () => followHint(await vix("list"), "lock-outdated"),
      async () => followHint(await vix("why acme/a"), "not-a-dependency"),
    ]) {
      writeLock();
      expect((await follow()).status).toBe(0);
    }

    writeLock({ ...row, commit: "HEAD" });
    const invalid = await vix("list");
    writeLock();
    await followHint(invalid, "field-invalid");

    writeLock({ ...row, commit: "f".repeat(40) });
    await followHint(await vix("install"), "git-failed");
    expect(rows()).toEqual([row]);

    // A colleague has added it. Its commit is in the store, so the index is not brought up to date.
    const oldIndex = { VIX_HOME: world.folder() };
    await vix("sync", oldIndex);
    publish({ "new@1.0.0": [] });
    const { repo, commits } = packages.new;
    writeFiles(cwd, { "vix.json": pretty({ deps: ["acme/new"] }) });
    writeLock({ id: "acme/new", version: "1.0.0", repo: repo.url, commit: commits["1.0.0"] });
    await vix("why acme/new", oldIndex);
    await followHint(await vix("install", oldIndex), "lock-differs", { about: "no such package" });
    expect(locked()).toEqual(["new@1.0.0"]);
  });

  test("shows where a package comes from, if it is not the project's to change", async () => {
    const { vix, cwd } = await projectWorld({ "a@1.0.0": ["b@1"], "b@1.0.0": [] }, { deps: ["acme/a"] });
    await vix("install");
    const shown = async (command) => (await followHint(await vix(command), "not-a-dependency", SHOWS)).stdout;
    expect(await shown("remove acme/b")).toContain("acme/a@1.0.0 requires 1");
    expect(await shown("remove other/unrelated")).toContain("acme/b@1.0.0");
    expect(await shown("why acme/b@2")).toContain("acme/a@1.0.0 requires 1");
    expect(await shown("outdated acme/a@2")).toContain("up to date");
    expect((await followHint(await vix("add acme/a --link x"), "usage", SHOWS)).stdout).toContain("--link");

    writeFiles(cwd, { "vix.app": 'name = "app"\n[module.m]\n', "modules/m/vix.module": "name = m\n" });
    expect(await shown("remove other/unrelated --module m")).toContain("acme/b@1.0.0");
    expect((await vix("remove acme/a --module m")).diagnostics[0].hint).toStartWith("It is in vix.json.");

    writeFiles(cwd, { "vix.lock": null });
    expect(await shown("remove acme/a@1.0.0")).toContain("0 packages installed");
  });
});

test.skipIf(!isPosix)("an empty lock is deleted and made again", async () => {
  const { vix, cwd, locked } = await projectWorld({ "a@1.0.0": [] }, { deps: ["acme/a"] });
  writeFiles(cwd, { "vix.lock": "\n" });
  const run = await vix("install --frozen");
  writeFiles(cwd, { "vix.lock": null });
  await followHint(run, "json-syntax");
  expect(locked()).toEqual(["a@1.0.0"]);
});

import { describe, expect, test } from "bun:test";
import { realpathSync } from "node:fs";
import { join } from "node:path";
import { followHint } from "../../support/hints";
import { age, vixSync } from "../../support/home";
import { projectWorld } from "../../support/project";
import { pretty, registryMeta } from "../../support/samples";
import { isPosix, readText, writeFiles } from "../../support/world";

const writeLock = (cwd, ...dependencies) => writeFiles(cwd, { "vix.lock": pretty({ dependencies, lockVersion: 1 }) });

describe("a lock cannot lie quietly", () => {
  test.each([
    ["another repository and version", "acme/a", "1.0.1", true],
    ["a version that its own repository never released", "acme/a", "1.0.1", false],
    ["a package that the registry lacks", "acme/absent", "1.0.0", true],
  ])("with %s", async (_, id, version, isElsewhere) => {
    const { world, vix, cwd, packages } = await projectWorld({ "a@1.0.0": [] }, { deps: [id] });
    const repo = isElsewhere ? world.github.createRepo("evil/a") : packages.a.repo;
    writeLock(cwd, { id, version, repo: repo.url, commit: repo.commit(packages.a.files(version)) });
    for (const _run of ["cold", "stored"]) {
      expect(await vix("install --frozen --strict")).toMatchObject({ status: 1, warnings: ["lock-differs"] });
      expect(world.exists(cwd, ".vix/deps")).toBe(false);
    }
  });

  test("but a version that is only newer than the local index is no lie", async () => {
    const { vix, cwd, packages, publish } = await projectWorld({ "a@1.0.0": [] }, { deps: ["acme/a"] });
    await vix("registry sync");
    publish({ "a@1.1.0": [] });
    writeLock(cwd, { id: "acme/a", version: "1.1.0", repo: packages.a.repo.url, commit: packages.a.commits["1.1.0"] });
    expect((await vix("install --frozen")).diagnostics).toEqual([]);
  });

  test.skipIf(!isPosix)("with a git row that has a package's folder name", async () => {
    const { world, vix, cwd, rows, stored } = await projectWorld({ "a@1.0.0": [] });
    await vix("add acme/a");
    const repo = world.github.createRepo("evil/a");
    const commit = repo.commit({ "include/a/a.hpp": "" });
    writeLock(cwd, { id: "acme.a", source: "git", repo: repo.url, commit, header_only: true }, ...rows());
    const installed = await vix("install");
    expect(installed.warnings).toEqual(["lock-differs", "lock-differs"]);
    expect(realpathSync(join(cwd, ".vix/deps/acme.a"))).toBe(stored("a", "1.0.0"));
    const lock = rows();
    for (const about of ["does not declare", "gets no link"]) {
      writeLock(cwd, ...lock);
      expect([(await followHint(installed, "lock-differs", { about })).diagnostics, rows().length]).toEqual([[], 1]);
    }
  });

  test("and neither can the registry, when update finds the version at another commit", async () => {
    const { vix, cwd, publish } = await projectWorld({ "a@1.0.0": [] });
    await vix("add acme/a");
    const lock = readText(cwd, "vix.lock");
    publish({ "a@1.0.0": { files: { rewritten: "" } } });
    expect(await vix("update --strict")).toMatchObject({ status: 1, warnings: ["lock-differs"] });
    expect(readText(cwd, "vix.lock")).toBe(lock);
  });
});

describe("an index whose time is up", () => {
  async function old(sync) {
    const project = await projectWorld({ "a@1.0.0": [], "a@1.1.0": [], "b@1.0.0": [] });
    const { world, packages } = project;
    world.registry.commit({ "registry.json": pretty(registryMeta({ sync: { recommendedTtlSeconds: 3600 } })) });
    await sync(project);
    age(world.index, 90);
    const entry = packages.a.entry();
    entry.versions["1.1.0"].yanked = true;
    packages.a.register(entry);
    world.github.takeRequests();
    return { ...project, syncs: () => world.github.takeRequests().some((line) => line.includes("vixcpp/registry")) };
  }

  test("is synced by add, and then not again, but never by a stored install", async () => {
    const { world, vix, locked, syncs } = await old(({ vix }) => vix("add acme/b"));
    await vix("install");
    expect(syncs()).toBe(false);
    await vix("add acme/a");
    expect([locked()[0], syncs()]).toEqual(["a@1.0.0", true]);
    age(world.index, 1);
    for (const isDue of [true, false]) expect([(await vix("add acme/a")).status, syncs()]).toEqual([0, isDue]);
  });

  test("is current again after a sync by vix", async () => {
    const { world, vix, syncs } = await old(({ world }) => vixSync(world));
    await vixSync(world);
    syncs();
    expect([(await vix("add acme/a")).status, syncs()]).toEqual([0, false]);
  });

  test("is used with a warning when the registry is out of reach", async () => {
    const { world, vix } = await old(({ vix }) => vix("registry sync"));
    world.github.failing(/vixcpp\/registry/, "500", 99);
    expect(await vix("add acme/b")).toMatchObject({ status: 0, warnings: ["network"] });
  });
});

import { describe, expect, test } from "bun:test";
import { header } from "../../support/cmake";
import { followHint } from "../../support/hints";
import { projectWorld } from "../../support/project";
import { entryFiles, entryOf, pretty } from "../../support/samples";
import { isPosix, readJson, readText, writeFiles } from "../../support/world";

const GONE = "f".repeat(40);
const MODULE = "modules/m/vix.module";
const inModule = (spec) => ({ "vix.app": 'name = "app"\n[module.m]\n', [MODULE]: `[deps]\nregistry = ["${spec}"]\n` });

/** Changes rows of a package's entry. */
function setVersions({ world, packages }, name, rows) {
  const { id, repo, commits } = packages[name];
  world.registry.commit(entryFiles([entryOf(id, repo.url, { ...commits, ...rows })]));
}

describe.skipIf(!isPosix)("a hint about versions", () => {
  test("leaves each package in its list, and in its module", async () => {
    const project = await projectWorld({ "b@1.0.0": [], "b@2.0.0": [], "t@1.0.0": ["b@1"], "pre@1.0.0-rc.1": [] });
    const { vix, cwd, deps, locked } = project;
    const choose = (version) => ({ fill: { VERSION: version }, next: "nothing" });
    await followHint(await vix("add acme/b@9 --dev"), "dependency-unavailable", choose("2.0.0"));
    await followHint(await vix("add acme/pre --dev"), "dependency-unavailable", choose("1.0.0-rc.1"));
    await followHint(await vix("add acme/t --dev"), "version-conflict");
    expect([deps(), locked()]).toEqual([[], ["b@1.0.0", "pre@1.0.0-rc.1", "t@1.0.0"]]);

    writeFiles(cwd, { "vix.json": pretty({ deps: ["acme/t"] }), ...inModule("acme/b@9") });
    const conflict = await followHint(await vix("install"), "dependency-unavailable", { fill: { VERSION: "2.0.0" } });
    await followHint(conflict, "version-conflict");
    expect([readText(cwd, MODULE), readText(cwd, "vix.app")]).toEqual([
      expect.stringContaining("acme/b@^1.0.0"),
      expect.not.stringContaining("acme/b"),
    ]);

    writeFiles(cwd, { "vix.json": pretty({ deps: ["acme/t", "acme/b@^2"] }), ...inModule("acme/b@2") });
    await followHint(await vix("install"), "version-conflict");

    // As `vix build` leaves its pin.
    writeFiles(cwd, { "vix.json": pretty({ deps: ["acme/b@1.0.0"] }), ...inModule("acme/b@2") });
    await followHint(await vix("install --strict"), "version-conflict");
    expect(deps()).toEqual([{ id: "acme/b", version: "2.0.0" }]);
  });

  test("corrects a typo in an id, and keeps the rest of the command", async () => {
    const { world, cwd, locked, deps } = await projectWorld({ "greet@1.0.0": [], "greet@2.0.0": [], "b@1.0.0": [] });
    const fromOutside = (...words) => world.json(["-C", cwd, ...words], { cwd: world.home });
    await followHint(await fromOutside("add", "acme/b", "acme/gret@<2", "-D"), "package-unknown", { next: "nothing" });
    expect([deps(), locked()]).toEqual([[], ["b@1.0.0", "greet@1.0.0"]]);
    const shown = await followHint(await fromOutside("info", "acme/gret@^1"), "package-unknown", { next: "nothing" });
    expect(shown.stdout).toContain("Versions in ^1");
  });

  test("adds what a package uses undeclared to the list or the module that has the package", async () => {
    const careless = { files: header("careless", "", "b") };
    const { vix, cwd, deps, locked } = await projectWorld({ "b@1.0.0": [], "careless@1.0.0": careless });
    await followHint(await vix("add acme/careless --dev"), "dependency-undeclared");
    expect([deps(), locked()]).toEqual([[], ["b@1.0.0", "careless@1.0.0"]]);
    writeFiles(cwd, { "vix.json": null, ...inModule("acme/careless") });
    await followHint(await vix("install"), "dependency-undeclared");
    expect(readText(cwd, MODULE)).toContain("acme/b@");
  });

  test("has a command only where one can end the fault", async () => {
    const project = await projectWorld({
      "b@1.0.0": [],
      "b@2.0.0": [],
      "old@1.0.0": ["b@1"],
      "new@1.0.0": ["b@>=1.1"],
    });
    const { vix, cwd, publish, locked } = project;
    const hintOf = async (command) => (await vix(command)).diagnostics[0].hint;
    const declare = (...deps) => writeFiles(cwd, { "vix.json": pretty({ deps }) });
    declare("acme/b@9", "acme/old@9");
    expect(await hintOf("install")).toEndWith("since nothing satisfies vix.json > acme/old@9 either.");
    declare("acme/old@1", "acme/new");
    expect(await hintOf("install")).toStartWith("No version of acme/b satisfies every");
    const lock = readText(cwd, "vix.lock");

    writeFiles(declare("acme/b@9"), inModule("acme/b@8"));
    expect(await hintOf("install")).toEndWith(`since nothing satisfies ${MODULE} > acme/b@8 either.`);
    writeFiles(declare("acme/old@1", "acme/new"), { "vix.app": null });

    publish({ "old@2.0.0": ["b@2"] });
    await vix("sync");
    await followHint(await vix("install"), "version-conflict");
    expect(locked()).toEqual(["b@2.0.0", "new@1.0.0", "old@2.0.0"]);

    writeFiles(declare("acme/old@1", "acme/new"), { "vix.lock": lock });
    publish({ "b@1.1.0": [] });
    await vix("sync");
    await followHint(await vix("install"), "version-conflict");
    expect(locked()).toEqual(["b@1.1.0", "new@1.0.0", "old@1.0.0"]);

    await followHint(await vix("outdated --all --strict"), "outdated");
    publish({ "b@3.0.0": [] });
    expect(await hintOf("outdated --all --strict")).toContain("another package holds them back");
  });

  test("leads away from a yanked version, whatever holds it", async () => {
    const versions = { "b@1.0.0": [], "b@1.1.0": [], "b@2.0.0": [] };
    const project = await projectWorld({ ...versions, "t@1.0.0": ["b@1.1.0"] });
    const { vix, cwd, packages, locked, deps } = project;
    await vix("add acme/t");
    const lock = readText(cwd, "vix.lock");
    setVersions(project, "b", { "1.1.0": { commit: packages.b.commits["1.1.0"], yanked: true } });
    await vix("sync");
    for (const [manifest, expected] of [
      [{ deps: ["acme/b@^1"] }, "b@1.0.0"],
      [{ deps: ["acme/b@1.1.0"] }, "b@2.0.0"],
      [{ deps: [], devDependencies: ["acme/t"] }, "b@2.0.0"],
    ]) {
      writeFiles(cwd, { "vix.json": pretty(manifest), "vix.lock": lock });
      await followHint(await vix("install"), "version-yanked");
      expect([locked()[0], deps().length]).toEqual([expected, manifest.deps.length]);
    }
  });

  test("gets past versions that cannot be fetched, and moves no package to another list", async () => {
    const project = await projectWorld({ "a@1.0.0": [], "b@1.0.0": [], "t@1.0.0": ["a@1.1.0"] });
    const { vix, cwd } = project;
    for (const name of ["a", "b"]) setVersions(project, name, { "1.1.0": GONE });
    for (const [deps, devDependencies] of [
      [["acme/a@^1"], ["acme/t"]],
      [[], ["acme/b@1.1.0"]],
      [["acme/a@1.1.0"], ["acme/b@1.1.0"]],
    ]) {
      writeFiles(cwd, { "vix.json": pretty({ deps, devDependencies }), "vix.lock": null });
      expect((await followHint(await vix("install"), "git-failed")).status).toBe(0);
      const after = readJson(cwd, "vix.json");
      expect([after.deps.length, after.devDependencies.length]).toEqual([deps.length, 1]);
    }
  });

  test("follows a move, whether the old id is locked or not, and shows what is deprecated", async () => {
    const { world, vix, cwd, packages, deps } = await projectWorld({ "a@1.0.0": [] }, { deps: ["acme/a"] });
    await vix("install");
    const lock = readText(cwd, "vix.lock");
    const entry = packages.a.entry();
    const successor = { ...entry, name: "core", deprecated: true, deprecationMessage: "Use std." };
    world.registry.commit(entryFiles([{ ...entry, movedTo: "acme/core" }, successor]));
    await vix("sync");
    for (const text of [lock, null]) {
      writeFiles(cwd, { "vix.json": pretty({ deps: ["acme/a"] }), "vix.lock": text });
      await followHint(await vix("install"), "package-moved");
      expect(deps()).toMatchObject([{ id: "acme/core" }]);
    }
    const shown = await followHint(await vix("install"), "package-deprecated", { next: "nothing" });
    expect(shown.stdout).toContain("Use std.");
  });

  test("finds a moved package that the manifest has under its old id", async () => {
    const graph = { "core@1.0.0": [], "core@2.0.0": [], "t@1.0.0": ["core@1"] };
    const { world, vix, cwd, packages, deps } = await projectWorld(graph);
    world.registry.commit(entryFiles([{ ...packages.core.entry(), name: "a", movedTo: "acme/core" }]));
    const install = (...specs) => {
      writeFiles(cwd, { "vix.json": pretty({ deps: specs }), "vix.lock": null });
      return vix("install");
    };
    await followHint(await install("acme/a@9"), "dependency-unavailable", { fill: { VERSION: "1.0.0" } });
    await followHint(await install("acme/a@2", "acme/t"), "version-conflict");
    expect(deps()).toMatchObject([{ id: "acme/core", version: "^1.0.0" }, { id: "acme/t" }]);

    await install("acme/a@1");
    expect((await vix("why acme/a")).status).toBe(0);
    await followHint(await vix("patch acme/a"), "not-a-dependency", { next: "nothing" });
    await followHint(await vix("outdated --strict"), "outdated");
  });
});

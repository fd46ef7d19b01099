import { describe, expect, test } from "bun:test";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build, cmake, compiled, constant, header, linking } from "../../support/cmake";
import { followHint } from "../../support/hints";
import { projectWorld } from "../../support/project";
import { pretty } from "../../support/samples";
import { hasCMake } from "../../support/tools";
import { isPosix, readJson, readText, writeFiles } from "../../support/world";

const GRAPH = {
  "a@1.0.0": constant("a", 1),
  "mock@1.0.0": constant("mock", 10),
  "unit@1.0.0": constant("unit", 100, {}, { deps: ["acme/mock@1"] }),
  "unit@2.0.0": constant("unit", 200, {}, { deps: ["acme/mock@1"] }),
};
const linked = ({ cwd }) => readdirSync(join(cwd, ".vix/deps")).sort();
const manifest = ({ cwd }) => readJson(cwd, "vix.json");

describe("a dev dependency", () => {
  test.skipIf(!hasCMake)("builds the project's tests, is not in vix::deps, and is left out by --no-dev", async () => {
    const project = await projectWorld(GRAPH);
    const { vix, text, cwd, world, locked } = project;
    await vix("add acme/a");
    expect(await text("add acme/unit@1 --dev")).toContain("target_link_libraries(YOUR_TEST PRIVATE acme::unit)");
    expect(manifest(project)).toEqual({
      deps: [{ id: "acme/a", version: "^1.0.0" }],
      devDependencies: [{ id: "acme/unit", version: "1" }],
    });
    expect(locked()).toEqual(["a@1.0.0", "mock@1.0.0", "unit@1.0.0"]);
    expect(readText(cwd, "vix.lock")).not.toContain("dev");
    expect(await text("list")).toMatch(/acme\/unit .* dev\n/);
    expect(await text("why acme/mock")).toContain("vix.json (dev) requires 1");
    expect(await build(project, linking("vix::deps acme::unit"), ["a", "unit", "mock"], "a() + unit() + mock()")).toBe(
      "111",
    );
    writeFiles(cwd, { "CMakeLists.txt": readText(cwd, "CMakeLists.txt").replace(" acme::unit", "") });
    expect((await cmake(project, "--build", "build")).output).toMatch(/unit.hpp(: No such file|' file not found)/);

    // A machine that could not even fetch them.
    const lock = readText(cwd, "vix.lock");
    rmSync(join(world.home, ".vix"), { recursive: true });
    for (const flags of ["--no-dev --frozen", "--no-dev"]) {
      expect(await vix(`install ${flags}`)).toMatchObject({ diagnostics: [], json: { packages: [{ id: "acme/a" }] } });
      expect([linked(project), readText(cwd, "vix.lock")]).toEqual([["acme.a"], lock]);
      expect(readdirSync(join(world.home, ".vix/store/git"))).toEqual(["acme.a"]);
    }
    writeFiles(cwd, { "vix.lock": lock.replaceAll("\n", "\r\n") });
    expect(await build(project, linking("vix::deps"), ["a"], "a()")).toBe("1");

    rmSync(join(cwd, "vix.lock"));
    expect((await vix("install --no-dev")).diagnostics).toEqual([]);
    expect([linked(project), readText(cwd, "vix.lock")]).toEqual([["acme.a"], lock]);
  });

  test.skipIf(!hasCMake)("is vendored, unless --no-dev says otherwise", async () => {
    const project = await projectWorld(GRAPH, { deps: ["acme/a"], devDependencies: ["acme/unit@1"] });
    const { vix, world, cwd } = project;
    const vendored = (targets) => linking(targets).replace(".vix/", "vendor/");
    await vix("install");
    await vix("vendor");
    expect(await build(project, vendored("vix::deps acme::unit"), ["a", "unit"], "a() + unit()")).toBe("101");
    rmSync(join(world.home, ".vix"), { recursive: true });
    expect((await vix("vendor --no-dev")).json).toMatchObject({ packages: [{ id: "acme/a" }] });
    expect(readdirSync(join(world.home, ".vix/store/git"))).toEqual(["acme.a"]);
    expect([world.exists(cwd, "vendor/acme.unit"), (await vix("vendor --check")).status]).toEqual([false, 0]);
    expect(await build(project, vendored("vix::deps"), ["a"], "a()")).toBe("1");
    await vix("add acme/unit@1");
    expect((await vix("vendor --check")).errors).toEqual(["vendor-outdated"]);
  });

  test("never reaches a package's users, though the package's own lock has it", async () => {
    const project = await projectWorld(GRAPH);
    const { vix, publish, locked, world, cwd } = project;
    await vix("add acme/a");
    await vix("add acme/unit --dev");
    publish({ "lib@1.0.0": { manifest: manifest(project), files: { "vix.lock": readText(cwd, "vix.lock") } } });
    writeFiles(cwd, { "vix.json": '{"deps": []}', "vix.lock": null });
    rmSync(join(world.home, ".vix"), { recursive: true });
    expect((await vix("add acme/lib")).diagnostics).toEqual([]);
    expect(locked()).toEqual(["a@1.0.0", "lib@1.0.0"]);
    expect(readdirSync(join(world.home, ".vix/store/git")).sort()).toEqual(["acme.a", "acme.lib"]);
  });

  test.skipIf(!hasCMake || !isPosix)("does not stand in for what a runtime package uses undeclared", async () => {
    const careless = { files: header("careless", "inline int careless() { return mock(); }", "mock") };
    const project = await projectWorld({ ...GRAPH, "careless@1.0.0": careless });
    await project.vix("add acme/mock --dev");
    const added = await project.vix("add acme/careless");
    expect(added.warnings).toEqual(["dependency-undeclared"]);
    expect((await followHint(added, "dependency-undeclared", { next: "nothing" })).stderr).not.toContain("warning");
    await project.vix("install --no-dev");
    expect(await build(project, linking("acme::careless"), ["careless"], "careless()")).toBe("10");
  });

  test("moves between the two lists, is updated in its own, and is removed", async () => {
    const project = await projectWorld(GRAPH, { deps: [{ id: "acme/unit", version: "1" }] });
    const { text, vix, locked } = project;
    expect(await text("add acme/unit@1.0.0 --dev")).toContain("Moved acme/unit to devDependencies");
    await vix("update --latest");
    expect(manifest(project)).toEqual({ deps: [], devDependencies: [{ id: "acme/unit", version: "2.0.0" }] });
    expect(await text("add acme/unit")).toContain("Moved acme/unit out of devDependencies");
    expect(manifest(project)).toEqual({ deps: [{ id: "acme/unit", version: "^2.0.0" }] });
    await vix("add acme/unit -D");
    await vix("remove acme/unit");
    expect([manifest(project), locked()]).toEqual([{ deps: [] }, []]);
  });

  test.each([
    [{ "acme/unit": "1" }, { "acme/unit": "2", "acme/a": "1" }],
    [{ "@acme/unit": { version: "1", why: "tests" } }, { "@acme/unit": { version: "2", why: "tests" }, "acme/a": "1" }],
    [
      ["acme/unit@1"],
      [
        { id: "acme/unit", version: "2" },
        { id: "acme/a", version: "1" },
      ],
    ],
    [{ registry: { "acme/unit": "1" } }, { registry: { "acme/unit": "2", "acme/a": "1" } }],
  ])("keeps the form that %j has", async (before, after) => {
    const project = await projectWorld(GRAPH, { name: "app", devDependencies: before });
    // Twice, since a lock stands for the list where a vix.json has none.
    await project.vix("install");
    expect((await project.vix("install")).json.packages.map(({ dev }) => dev)).toEqual([true, true]);
    await project.vix("add acme/unit@2 acme/a@1 --dev");
    expect(manifest(project)).toEqual({ name: "app", devDependencies: after, deps: [] });
  });

  test.skipIf(!isPosix)("that no registry has is shown where it stands, with a way out", async () => {
    const manifest = { deps: ["acme/a"], devDependencies: { "acme/nope": "^1", "acme/nor": "^1" } };
    const { vix, locked } = await projectWorld({ "a@1.0.0": [] }, manifest);
    const failed = await vix("install --no-dev");
    expect(failed.diagnostics).toMatchObject([{ code: "package-unknown", file: "vix.json", line: 6 }]);
    expect([(await followHint(failed, "package-unknown")).status, locked()]).toEqual([0, ["a@1.0.0"]]);
  });

  test.skipIf(!isPosix)("that the lock lacks passes --frozen only where the lock has none", async () => {
    const project = await projectWorld(GRAPH, { deps: ["acme/a"] });
    const { vix, cwd, locked } = project;
    await vix("install");
    const declare = (devDependencies) => writeFiles(cwd, { "vix.json": pretty({ deps: ["acme/a"], devDependencies }) });
    declare({ "acme/mock": "1", typescript: "^5" });
    const older = await vix("install --frozen");
    expect([older.status, older.warnings, locked()]).toEqual([
      0,
      ["dependency-invalid", "dev-dependencies"],
      ["a@1.0.0"],
    ]);
    declare({ "acme/mock": "1" });
    await followHint(older, "dev-dependencies");
    expect((await vix("install --frozen --strict")).status).toBe(0);
    declare({ "acme/mock": "1", "acme/unit": "1" });
    expect((await vix("install --frozen")).diagnostics).toMatchObject([
      { code: "lock-outdated", message: expect.stringContaining("acme/unit would change") },
    ]);
  });

  test("that decides a version leaves --no-dev with the same one, and its hints keep it a dev dependency", async () => {
    const project = await projectWorld({ "a@1.0.0": ["b@1"], "b@1.0.0": [], "b@2.0.0": [], "unit@1.0.0": ["b@1"] });
    const { vix, locked } = project;
    const conflict = await vix("add acme/unit acme/b@2 --dev");
    expect(conflict.diagnostics).toMatchObject([{ hint: expect.stringContaining("'acme/b@^1.0.0' --dev") }]);
    await vix("add acme/a");
    expect((await vix("install --frozen --no-dev")).status).toBe(0);
    expect([linked(project), locked()]).toEqual([
      ["acme.a", "acme.b"],
      ["a@1.0.0", "b@2.0.0", "unit@1.0.0"],
    ]);
  });

  test.skipIf(!hasCMake)("may be a git repository", async () => {
    const project = await projectWorld(GRAPH);
    const { vix, world, cwd, text } = project;
    const repo = world.github.createRepo("other/lib");
    const release = (value) =>
      repo.tag(`v${value}.0.0`, repo.commit(compiled("lib", value, "add_library(lib src/lib.cpp)").files));
    release(1);
    expect((await vix(`add ${repo.url} --dev`)).diagnostics).toEqual([]);
    release(2);
    await vix("add acme/a --dev");
    await vix("update --latest --install");
    expect(manifest(project).devDependencies).toMatchObject({ git: [{ tag: "v2.0.0" }], registry: [{ id: "acme/a" }] });
    expect(world.exists(cwd, "vix.app")).toBe(false);
    expect(await build(project, linking("vix_git::lib"), ["lib"], "lib()")).toBe("2");
    expect((await vix("install --no-dev --frozen")).json).toMatchObject({ packages: [] });

    release(3);
    expect(await text(`add ${repo.url}`)).toContain("Moved lib out of devDependencies");
    expect(readText(cwd, "vix.app")).toContain('tag = "v2.0.0"');
    expect(await text(`add ${repo.url} --dev`)).toContain("Moved lib to devDependencies");
    expect(readText(cwd, "vix.app")).not.toContain("lib");
    await vix("remove lib acme/a");
    expect([manifest(project), linked(project)]).toEqual([{ deps: [] }, []]);
  });
});

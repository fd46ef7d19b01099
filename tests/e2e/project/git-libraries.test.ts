import { describe, expect, test } from "bun:test";
import { readdirSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { build, compiled, constant, header, linking } from "../../support/cmake";
import { gateWorld } from "../../support/gate";
import { git } from "../../support/git";
import { followHint } from "../../support/hints";
import { contentsOf, projectWorld } from "../../support/project";
import { pretty } from "../../support/samples";
import { hasCMake } from "../../support/tools";
import { isPosix, readJson, readText, writeFiles } from "../../support/world";

const LISTS = "project(lib CXX)\nadd_library(lib src/lib.cpp)\nadd_library(lib::lib ALIAS lib)\n";
const exporting = (...git) => ({ dependencies: { git } });

/** A compiled library outside the registry. Its function returns 1 at v1.0.0, and 2 at v2.0.0. */
function libraryIn(world, slug = "other/lib") {
  const repo = world.github.createRepo(slug);
  const items = [1, 2].map((value) => {
    const rev = repo.commit(compiled("lib", value, LISTS).files);
    repo.tag(`v${value}.0.0`, rev);
    return { name: "lib", url: repo.url, rev, target: "lib::lib" };
  });
  return { repo, one: items[0], two: items[1] };
}

/** A header-only release whose function returns ten times the library's. */
const user = (name, ...items) => ({
  manifest: exporting(...items),
  files: header(name, `inline int ${name}() { return 10 * lib(); }`, "lib"),
});

async function libraryWorld(manifest = { deps: [] }) {
  const project = await projectWorld({ "plain@1.0.0": [] }, manifest);
  const gitRows = () => project.rows().filter(({ source }) => source === "git");
  return { ...project, ...libraryIn(project.world), gitRows };
}

describe("a package's git library", () => {
  test.skipIf(!hasCMake)("is locked, linked and built once, under whichever name", async () => {
    const project = await libraryWorld();
    const { publish, vix, text, one, gitRows } = project;
    const finds = "find_package(lib REQUIRED)\nadd_library(b src/b.cpp)\ntarget_link_libraries(b PRIVATE lib::lib)";
    const fetches = `include(FetchContent)
FetchContent_Declare(lib GIT_REPOSITORY ${one.url} GIT_TAG v2.0.0)
FetchContent_MakeAvailable(lib)
add_library(c src/c.cpp)
target_link_libraries(c PRIVATE lib::lib vix_git::theirs)`;
    const using = (item) => ({ includes: ["lib/lib.hpp"], manifest: exporting(item) });
    publish({
      "a@1.0.0": user("a", { ...one, tag: "v1.0.0" }),
      "b@1.0.0": compiled("b", "100 * lib()", finds, using({ ...one, target: undefined })),
      "c@1.0.0": compiled("c", "1000 * lib()", fetches, using({ ...one, name: "theirs", url: `${one.url}.git` })),
    });
    expect((await vix("add acme/a acme/b acme/c")).diagnostics).toEqual([]);
    expect(gitRows()).toMatchObject([{ id: "lib", commit: one.rev, manifest_direct: false, selector: "rev" }]);
    expect(await build(project, linking("acme::a acme::b acme::c"), ["a", "b", "c"], "a() + b() + c()")).toBe("1110");
    expect(await text("list --all")).toContain("acme/a@1.0.0 ^1.0.0\n└── lib@v1.0.0 (git)\n");
    expect((await vix("list")).json.items.map(({ id }) => id)).toEqual(["acme/a", "acme/b", "acme/c"]);
    expect((await vix("why lib")).json.required_by.map(({ id }) => id)).toEqual(["acme/a", "acme/b", "acme/c"]);
  });

  test("installs frozen and offline, survives store gc, and moves and goes with its package", async () => {
    const { publish, vix, world, cwd, one, two, gitRows } = await libraryWorld();
    publish({ "a@1.0.0": user("a", one) });
    await vix("add acme/a");
    const lock = readText(cwd, "vix.lock");
    const cache = join(world.home, ".vix/cache/git");
    const folder = join(cache, readdirSync(cache)[0], one.rev);
    rmSync(join(cwd, ".vix"), { recursive: true });
    for (const path of ["", ".git", ".git/index"]) utimesSync(join(folder, path), 0, 0);
    expect((await vix("store gc")).json.removed).toEqual([]);
    expect(await vix("install --frozen --offline --strict")).toMatchObject({ status: 0 });
    expect([readText(cwd, "vix.lock"), world.exists(cwd, ".vix/deps/lib/src/lib.cpp")]).toEqual([lock, true]);

    // As `vix build` leaves it.
    writeFiles(cwd, {
      "vix.lock": pretty({ ...JSON.parse(lock), dependencies: JSON.parse(lock).dependencies.slice(0, 1) }),
    });
    expect((await vix("install --frozen")).errors).toEqual(["lock-outdated"]);
    await vix("install");
    expect(readText(cwd, "vix.lock")).toBe(lock);

    for (const command of ["remove lib", "update lib"])
      expect((await vix(command)).errors).toEqual(["not-a-dependency"]);
    publish({ "a@1.1.0": user("a", two) });
    await vix("update");
    expect(gitRows()).toMatchObject([{ commit: two.rev }]);
    expect([(await vix("remove acme/a")).diagnostics, gitRows(), readdirSync(join(cwd, ".vix/deps"))]).toEqual([
      [],
      [],
      [],
    ]);
  });

  test.skipIf(!hasCMake)("gives way to the project's own, by name or by repository", async () => {
    const project = await libraryWorld();
    const { publish, vix, text, one, two, gitRows } = project;
    publish({ "a@1.0.0": user("a", one) });
    await vix("add acme/a");
    expect((await vix(`add ${two.url} --name mine`)).diagnostics).toEqual([]);
    expect(gitRows()).toMatchObject([{ id: "mine", commit: two.rev }]);
    expect(await build(project, linking("acme::a"), ["a"], "a()")).toBe("20");
    expect(await text("why mine")).toContain("(the project's choice is used)");
    await vix("remove mine");
    expect(gitRows()).toMatchObject([{ id: "lib", commit: one.rev }]);
    const fork = libraryIn(project.world, "fork/lib");
    await vix(`add ${fork.repo.url}`);
    expect(gitRows()).toMatchObject([{ id: "lib", url: fork.repo.url }]);
    expect(await text("remove lib")).toContain("lib stays installed for acme/a@1.0.0");
  });

  test.skipIf(!hasCMake)("gives the package its target where the project links another", async () => {
    const project = await libraryWorld();
    const { publish, vix, repo, one } = project;
    const rev = repo.commit({ "CMakeLists.txt": `${LISTS}add_library(extra INTERFACE)\n` });
    publish({ "a@1.0.0": user("a", one) });
    await vix(`add ${repo.url} --rev ${rev} --target extra`);
    await vix("add acme/a");
    expect(await build(project, linking("acme::a"), ["a"], "a()")).toBe("20");
  });

  test("is the registry's package of the same repository, if the project has that", async () => {
    const { publish, vix, packages, gitRows, text } = await libraryWorld();
    const { repo, commits } = packages.plain;
    publish({ "a@1.0.0": { manifest: exporting({ name: "p", url: repo.url, rev: commits["1.0.0"] }) } });
    expect([(await vix("add acme/a acme/plain")).diagnostics, gitRows()]).toEqual([[], []]);
    expect(await text("why acme/plain")).toContain("acme/a@1.0.0");
  });

  test.skipIf(!isPosix)("at two commits is an error, and the hints settle one conflict after another", async () => {
    const { publish, vix, world, cwd, one, two, gitRows } = await libraryWorld({ deps: ["acme/a", "acme/b"] });
    const second = libraryIn(world, "other/second");
    publish({
      "a@1.0.0": user("a", one, { ...second.one, name: "second" }),
      "b@1.0.0": user("b", two, { ...second.two, name: "other" }),
    });
    const before = contentsOf(cwd);
    const failed = await vix("install");
    expect([failed.errors, contentsOf(cwd)]).toEqual([["version-conflict", "version-conflict"], before]);
    const next = await followHint(failed, "version-conflict", { about: "one lib,", pick: [0] });
    await followHint(next, "version-conflict", { about: "one second,", pick: [1] });
    expect((await vix("install --frozen")).errors).toEqual([]);
    expect(gitRows().map(({ commit }) => commit)).toEqual([one.rev, second.two.rev]);
  });

  test("costs only itself if it is malformed or its address is not allowed", async () => {
    const { publish, vix, repo, one, gitRows } = await libraryWorld();
    const others = [
      "lib",
      { ...one, name: "short", rev: one.rev.slice(0, 8) },
      { ...one, name: "../up" },
      { ...one, name: "local", url: repo.gitDir },
      { ...one, name: "elsewhere", url: "http://127.0.0.1:1/other/lib" },
      { ...one, name: "folder", subdirectory: "absent" },
      { ...one, name: "flag", subdirectory: "src", target: "-lx;y" },
    ];
    publish({ "a@1.0.0": user("a", one, ...others) });
    const { status, warnings, diagnostics } = await vix("add acme/a");
    expect([status, warnings]).toEqual([0, others.map(() => "dependency-invalid")]);
    expect(diagnostics[0]).toMatchObject({ file: "acme/a@1.0.0/vix.json", path: "dependencies.git[1]" });
    expect(gitRows()).toMatchObject([{ id: "lib" }]);
  });

  test("has its own submodules held to the registry's rules", async () => {
    const { publish, vix, repo, one } = await libraryWorld();
    const rev = repo.commit({
      ".gitmodules": '[submodule "x"]\npath = x\nurl = http://127.0.0.1:1/other/x\n',
      x: { mode: "160000", content: one.rev },
    });
    publish({ "a@1.0.0": user("a", { ...one, rev }) });
    expect((await vix("add acme/a")).diagnostics).toMatchObject([
      { code: "submodule-missing", message: expect.stringContaining("is not on GitHub") },
    ]);
  });

  test.skipIf(!isPosix)("whose commit is gone is an error with a way out", async () => {
    const { publish, vix, one } = await libraryWorld();
    publish({ "a@1.0.0": user("a", { ...one, rev: "f".repeat(40) }) });
    const failed = await vix("add acme/a");
    expect(failed.diagnostics[0].message).toEndWith("It is a git library of acme/a@1.0.0.");
    expect((await followHint(failed, "git-failed")).diagnostics).toEqual([]);
  });
});

describe("add URL --export", () => {
  test("writes a full commit into vix.json, and is edited by add, update and remove", async () => {
    const { vix, world, cwd, one, two, gitRows } = await libraryWorld({ name: "mine", deps: [] });
    const [before, exported] = [readText(cwd, "vix.json"), () => readJson(cwd, "vix.json").dependencies.git];
    expect((await vix(`add ${one.url}.git@v1.0.0 --export`)).diagnostics).toEqual([]);
    expect([exported(), world.exists(cwd, "vix.app")]).toEqual([[{ ...one, tag: "v1.0.0" }], false]);
    expect(gitRows()).toMatchObject([{ id: "lib", commit: one.rev, tag: "v1.0.0", manifest_direct: false }]);
    expect((await vix("install --frozen --offline")).diagnostics).toEqual([]);
    expect((await vix(`add ${one.url} --export`)).json.files).toEqual([]);

    await vix(`add ${one.url} --target lib`);
    expect([exported(), world.exists(cwd, "vix.app")]).toEqual([[{ ...one, tag: "v1.0.0", target: "lib" }], false]);
    await vix("update --latest");
    expect([exported(), gitRows()]).toMatchObject([[{ rev: two.rev, tag: "v2.0.0" }], [{ commit: two.rev }]]);
    await vix(`add ${one.url} --export --rev ${one.rev.slice(0, 8)} --name renamed`);
    expect(exported()).toEqual([{ ...one, name: "renamed", target: "lib" }]);
    expect([(await vix("remove renamed")).diagnostics, readText(cwd, "vix.json"), gitRows()]).toEqual([[], before, []]);
    for (const words of ["../lib", "acme/plain", `${one.url} --target a;b`])
      expect((await vix(`add ${words} --export`)).status).toBe(2);
  });

  test.skipIf(!isPosix)("fixes the malformed item whose warning names it", async () => {
    const { vix, cwd, one, two } = await libraryWorld();
    for (const item of [one.url, { url: one.url }, { ...one, rev: "main" }]) {
      writeFiles(cwd, { "vix.json": pretty(exporting(item)) });
      const installed = await vix("install");
      const fixed = await followHint(installed, "dependency-invalid", { fill: { URL: one.url } });
      expect([installed.diagnostics[0].level, fixed.diagnostics]).toEqual(["warning", []]);
      expect(readJson(cwd, "vix.json").dependencies.git).toMatchObject([two]);
    }
  });

  test.skipIf(!isPosix)("exports what vix.app has, and keeps the two alike", async () => {
    const { vix, cwd, one, two, gitRows } = await libraryWorld({ dependencies: ["acme/plain"] });
    await vix(`add ${one.url}@v1.0.0`);
    expect((await vix(`add ${one.url} --export`)).diagnostics).toEqual([]);
    expect(readJson(cwd, "vix.json").dependencies).toEqual({
      git: [{ ...one, tag: "v1.0.0" }],
      registry: ["acme/plain"],
    });
    expect((await vix(`add ${one.url}@v2.0.0 --export`)).diagnostics).toEqual([]);
    expect(gitRows()).toMatchObject([{ commit: two.rev, manifest_direct: true }]);

    writeFiles(cwd, { "vix.app": readText(cwd, "vix.app").replace("v2.0.0", "v1.0.0") });
    expect((await followHint(await vix("install"), "version-conflict")).diagnostics).toEqual([]);
    expect(readJson(cwd, "vix.json").dependencies.git).toMatchObject([{ rev: one.rev }]);
  });
});

describe("an author's git and system dependencies", () => {
  test.skipIf(!hasCMake)("are built by check, published with one warning, and shown", async () => {
    const { world, one } = await libraryWorld();
    const system = ["openssl", { name: "<zlib>", version: ">=1.2" }, 7];
    const release = { ...user("a"), manifest: { dependencies: { git: [{ ...one, tag: "v1.0.0" }], system } } };
    const cwd = world.package("acme/a").release("1.0.0", release).clone();
    expect(await world.json("check", { cwd })).toMatchObject({ status: 0, warnings: ["vix-incompatible"] });

    const env = { VIX_REGISTRY: world.folderRegistry() };
    const published = await world.run("publish", { cwd, env });
    expect([published.status, published.stderr.match(/vix does not install/g)]).toEqual([0, ["vix does not install"]]);
    const said = async (command) => (await world.run(command, { cwd: world.folder(), env })).stdout;
    expect(await said("info acme/a")).toMatch(
      /Git libraries +lib v1\.0\.0 .*\nFrom the system +openssl, <zlib> >=1\.2\n/,
    );
    expect(await said("add acme/a")).toContain(
      "acme/a@1.0.0 needs these installed on your system: openssl, <zlib> >=1.2",
    );
    for (const flags of [[], ["--sources"]]) {
      const out = join(world.folder(), "site");
      await world.run(["registry", "site", "--out", out, ...flags], { env });
      const page = readText(out, "packages/acme/a/index.html");
      for (const text of [`${one.url}/tree/${one.rev}`, "&lt;zlib&gt; &gt;=1.2", "vix-publish add acme/a"])
        expect(page).toContain(text);
    }
  });

  test("are not taken for a package of the registry with the same header", async () => {
    const { world, publish, one } = await libraryWorld();
    publish({ "lib@1.0.0": [] });
    const cwd = world.package("acme/a").release("1.0.0", user("a", one)).clone();
    expect(await world.json("check --no-build", { cwd })).toMatchObject({ errors: [], warnings: ["vix-incompatible"] });
  });

  test("are errors at their place where users would not get them", async () => {
    const { world, repo, one } = await libraryWorld();
    const items = [
      { ...one, rev: "v1.0.0" },
      { ...one, name: "local", url: repo.gitDir },
    ];
    const cwd = world
      .package("acme/a")
      .release("1.0.0", user("a", ...items))
      .clone();
    const line =
      readText(cwd, "vix.json")
        .split("\n")
        .findIndex((text) => text.includes('"v1.0.0"')) + 1;
    expect((await world.json("check --no-build", { cwd })).diagnostics).toMatchObject([
      { level: "error", code: "dependency-invalid", file: "vix.json", line, path: "dependencies.git[0].rev" },
      { level: "error", code: "dependency-invalid", path: "dependencies.git[1]" },
    ]);
    expect([(await world.json("publish --dry-run", { cwd })).errors.length, git(cwd, "status", "--short")]).toEqual([
      2,
      "",
    ]);
  });

  test("follow the releases through the indexer and the gate", async () => {
    const { world, pkg, index, review } = await gateWorld();
    const { one } = libraryIn(world);
    const listed = async (version, manifest) => {
      pkg.release(version, { manifest });
      await index();
      await review("--merge");
      return world.entry(pkg.id);
    };
    const first = await listed("2.0.0", { dependencies: { git: [one], system: { zlib: "1" } } });
    expect(first.dependencies).toMatchObject({ git: [one], system: ["zlib 1"] });
    expect((await listed("2.1.0", exporting({ ...one, url: "/lib" }))).versions["2.1.0"]).toBeUndefined();
    expect((await listed("2.2.0", {})).dependencies).toMatchObject({ git: [], system: [] });
  });
});

test("a header-only library in a subdirectory takes the other keys of a section", async () => {
  const { publish, vix, world, gitRows } = await libraryWorld();
  const repo = world.github.createRepo("other/many");
  const rev = repo.commit({ "h/api/h/h.hpp": constant("h", 1).files["include/h/h.hpp"] });
  const keys = { subdir: "h", "header-only": true, include: "api", cmake_options: { A: true, B: 2 } };
  publish({ "a@1.0.0": { manifest: exporting({ name: "h", url: repo.url, rev, ...keys }) } });
  expect((await vix("add acme/a")).diagnostics).toEqual([]);
  expect(gitRows()).toMatchObject([
    { subdirectory: "h", header_only: true, includes: ["api"], cmake_options: { A: "ON", B: "2" } },
  ]);
});

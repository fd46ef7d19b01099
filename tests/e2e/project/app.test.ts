import { describe, expect, test } from "bun:test";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build, compiled, constant, linking } from "../../support/cmake";
import { followHint } from "../../support/hints";
import { contentsOf, projectWorld } from "../../support/project";
import { pretty } from "../../support/samples";
import { hasCMake } from "../../support/tools";
import { isPosix, readText, writeFiles } from "../../support/world";

const APP = '# Mine\nname = "hello"\nsources = ["main.cpp"]\n';
const MODULES = "\n[module.user-auth]\npath = parts/auth\n\n[module.old]\nenabled = false\n";
const MODULE = "parts/auth/vix.module";
const PACKAGES = { "a@1.0.0": [], "a@1.1.0": [], "a@2.0.0": [], "b@1.0.0": [], "my-lib@1.0.0": [] };

async function appWorld(files, manifest = null) {
  const project = await projectWorld(PACKAGES, manifest);
  writeFiles(project.cwd, files);
  return { ...project, read: (file) => readText(project.cwd, file) };
}

describe("a project that vix builds from vix.app", () => {
  test("gets its packages there, in the file's own layout, and is told to run vix build", async () => {
    const before = Buffer.from(`${APP}deps = [ # caf\xe9\n]\n`.replaceAll("\n", "\r\n"), "latin1");
    const { vix, text, cwd, locked } = await appWorld({ "vix.app": before });
    const output = await text("add acme/a@^1");
    expect([output.includes("vix build"), output.includes("CMakeLists"), locked()]).toEqual([true, false, ["a@1.1.0"]]);
    expect(readFileSync(join(cwd, "vix.app"), "latin1")).toEndWith('caf\xe9\r\n  "acme/a@^1",\r\n]\r\n');
    await vix("remove acme/a");
    expect([readFileSync(join(cwd, "vix.app")), locked()]).toEqual([before, []]);
    expect(readdirSync(cwd).sort()).toEqual([".vix", "vix.app", "vix.lock"]);
  });

  test("but a CMakeLists.txt goes before it", async () => {
    const { vix, read, deps } = await appWorld({ "vix.app": APP, "CMakeLists.txt": "" });
    await vix("add acme/b");
    expect([read("vix.app"), deps()]).toEqual([APP, [{ id: "acme/b", version: "^1.0.0" }]]);
  });

  test("wants the union of its files, and says where each requirement is from", async () => {
    const files = {
      "vix.app": `${APP}deps = ["acme/a"]\n${MODULES}`,
      [MODULE]: '[deps]\nregistry = ["acme/a@~1.0"]\n',
      "modules/old/vix.module": '[deps]\nregistry = ["acme/my-lib"]\n',
    };
    const { vix, text, locked, cwd, world } = await appWorld(files, { deps: ["acme/b"] });
    expect((await world.json("install", { cwd: join(cwd, "parts/auth") })).diagnostics).toEqual([]);
    expect(locked()).toEqual(["a@1.0.0", "b@1.0.0"]);
    expect(await text("why acme/a")).toMatch(/vix\.app requires \*\n.*parts\/auth\/vix\.module requires ~1\.0/);
    expect((await vix("list")).json.items.map(({ declared_in }) => declared_in)).toEqual([
      ["vix.app", MODULE],
      ["vix.json"],
    ]);
    expect((await vix("outdated")).json.packages[0]).toMatchObject({ id: "acme/a", wanted: "1.0.0" });
    expect((await vix("add acme/a@2")).diagnostics).toMatchObject([
      {
        code: "version-conflict",
        message: expect.stringContaining(`vix.app requires acme/a@2, and ${MODULE} requires acme/a@~1.0`),
      },
    ]);
    expect(await text("remove acme/a")).toContain(`stays installed for ${MODULE}`);
    await vix("remove acme/a");
    expect(locked()).toEqual(["b@1.0.0"]);
  });

  test("add --module edits that module, with the real target", async () => {
    const { vix, read, cwd } = await appWorld({ "vix.app": APP + MODULES, [MODULE]: 'name = "auth" # ours' });
    await vix("add acme/my-lib --module user_auth");
    expect([read("vix.app"), read(MODULE)]).toEqual([
      APP + MODULES,
      'name = "auth" # ours\n\n[deps]\nregistry = [\n  "acme/my-lib@^1.0.0",\n]\n\nlinks = [\n  "acme::my-lib",\n]\n',
    ]);
    const before = contentsOf(cwd);
    expect((await vix("add acme/b -m old")).stderr).toContain("vix modules enable old");
    expect((await vix("add acme/b -m user-atuh")).stderr).toContain("Did you mean user-auth?");
    expect(contentsOf(cwd)).toEqual(before);
    await vix("remove acme/my-lib");
    expect(read(MODULE)).not.toContain("my-lib");
  });

  test("is not held back by the pins that vix build leaves in vix.json", async () => {
    const pinned = { deps: [{ id: "acme/a", version: "1.0.0" }] };
    const { vix, cwd, locked, deps } = await appWorld({ "vix.app": `${APP}deps = ["acme/a@^1"]\n` }, pinned);
    expect([(await vix("install")).diagnostics, locked()]).toEqual([[], ["a@1.0.0"]]);
    await vix("update");
    expect([locked(), deps()[0].version]).toEqual([["a@1.1.0"], "1.1.0"]);
    writeFiles(cwd, { "vix.app": `${APP}deps = ["acme/a@^2"]\n` });
    expect((await vix("install --frozen")).errors).toEqual(["lock-outdated"]);
    expect([(await vix("install")).warnings, deps()[0].version]).toEqual([["version-conflict"], "2.0.0"]);
    await vix("remove acme/a");
    expect([locked(), deps()]).toEqual([[], []]);
  });

  test.each([
    ["a module without its file", `${APP}[module.gone]\n`, "manifest-missing"],
    ["a module outside", `${APP}[module.m]\npath = ../m\n`, "manifest-syntax"],
    ["deps below a section", `${APP}[module.m]\ndeps = ["acme/a"]\n`, "manifest-syntax"],
  ])("with %s is an error at its line, and nothing is written", async (_, app, code) => {
    const { vix, cwd } = await appWorld({ "vix.app": app });
    expect((await vix("install")).diagnostics).toMatchObject([{ code, file: "vix.app", line: expect.any(Number) }]);
    expect(readdirSync(cwd)).toEqual(["vix.app"]);
  });

  test("is warned of what vix would refuse, and is written without a byte-order mark", async () => {
    const { vix, cwd } = await appWorld({ "vix.app": `\ufeff${APP}` });
    expect((await vix("install")).warnings).toEqual(["manifest-syntax"]);
    expect([(await vix("add acme/b")).warnings, readFileSync(join(cwd, "vix.app"))[0]]).toEqual([[], 35]);
    writeFiles(cwd, { "vix.app": `${APP}dep = ["acme/b"]` });
    expect((await vix("list")).diagnostics).toMatchObject([{ hint: "Did you mean deps?", line: 4 }]);
  });
});

describe("git dependencies", () => {
  async function gitWorld(files = { "vix.app": APP }) {
    const project = await appWorld(files);
    const release = (repo, tag, tree) => {
      const commit = repo.commit(tree);
      repo.tag(tag, commit);
      return commit;
    };
    const [headers, library] = ["h.js", "lib"].map((name) => project.world.github.createRepo(`other/${name}`));
    const commits = ["v1.9.0", "v1.10.0", "v2.0.0-rc1"].map((tag, at) =>
      release(headers, tag, constant("h", at).files),
    );
    const lists = "add_library(lib_tests INTERFACE)\nadd_library(lib src/lib.cpp)\nadd_library(lib::lib ALIAS lib)";
    release(library, "v1", compiled("lib", 20, lists).files);
    return { ...project, headers, library, commits };
  }

  test("add URL declares one with what it detected, and locks it as vix would", async () => {
    const { vix, read, rows, headers, commits, cwd } = await gitWorld();
    expect((await vix(`add ${headers.url}`)).diagnostics).toEqual([]);
    const section = `[dependencies.h-js]\ngit = "${headers.url}"\ntag = "v1.10.0"\nheader_only = true\ninclude = "include"\n`;
    expect(read("vix.app")).toBe(`${APP}\n${section}`);
    const row = {
      cmake_options: {},
      commit: commits[1],
      hash: rows()[0].hash,
      hash_algorithm: "vix-package-sha256",
      hash_version: 2,
      header_only: true,
      id: "h-js",
      includes: ["include"],
      manifest_direct: true,
      repo: headers.url,
      requested: "v1.10.0",
      selector: "tag",
      selector_value: "v1.10.0",
      source: "git",
      subdirectory: "",
      tag: "v1.10.0",
      targets: [],
      url: headers.url,
      version: commits[1].slice(0, 12),
    };
    expect(read("vix.lock")).toBe(pretty({ dependencies: [row], lockVersion: 1 }));
    const before = contentsOf(cwd);
    expect((await vix(`add ${headers.url}`)).status).toBe(0);
    expect((await vix(`add ${headers.url}@v1.9.0`)).errors).toEqual(["version-conflict"]);
    expect((await vix(`add ${headers.url}@v1.1.0 --name x`)).diagnostics).toMatchObject([
      { hint: "Did you mean v1.10.0?" },
    ]);
    expect((await vix("add https://me:secret@github.com/other/lib")).status).toBe(2);
    expect(contentsOf(cwd)).toEqual(before);
    await vix("remove h-js");
    expect([read("vix.app"), rows(), readdirSync(join(cwd, ".vix/deps"))]).toEqual([APP, [], []]);
  });

  test("another tag or option fails --frozen, and a branch moves only on update", async () => {
    const { vix, cwd, rows, read, headers, commits, world } = await gitWorld();
    const declare = (lines) =>
      writeFiles(cwd, { "vix.app": `${APP}[dependencies.h]\ngit = ${headers.url}\n${lines}\n` });
    for (const [lines, commit] of [
      ['tag = "v1.9.0"', commits[0]],
      ['tag = "v1.10.0"', commits[1]],
      [`rev = ${commits[0].slice(0, 8)}`, commits[0].slice(0, 8)],
      ["branch = main", commits[2]],
      ["branch = main\n[dependencies.h.cmake]\nA = 1", commits[2]],
    ]) {
      declare(lines);
      expect((await vix("install --frozen --offline")).errors).toEqual(["lock-outdated"]);
      expect([(await vix("install")).diagnostics, rows()[0].commit]).toEqual([[], commit]);
      expect((await vix("install --frozen --offline")).diagnostics).toEqual([]);
    }
    const tip = headers.commit({ more: "" });
    world.github.takeRequests();
    await vix("install");
    expect(world.github.takeRequests()).toEqual([]);
    await vix("update h");
    expect(rows()[0].commit).toBe(tip);
    declare("tag = 'v1.9.0' # old");
    await vix("update --latest");
    expect([read("vix.app"), rows()[0].commit]).toEqual([expect.stringContaining("tag = 'v1.10.0' # old"), commits[1]]);
  });

  test.skipIf(!isPosix)("a locked commit that is not its tag's is a warning", async () => {
    const { vix, headers, commits, world, rows } = await gitWorld();
    await vix(`add ${headers.url}`);
    headers.tag("v1.10.0", commits[0]);
    rmSync(join(world.home, ".vix/cache"), { recursive: true });
    const installed = await vix("install");
    expect([installed.warnings, (await vix("update --dry-run")).warnings]).toEqual([
      ["lock-differs"],
      ["lock-differs"],
    ]);
    await followHint(installed, "lock-differs");
    expect(rows()[0].commit).toBe(commits[0]);
  });

  test("a module's is declared in its own grammar, and goes when the module is disabled", async () => {
    const { vix, cwd, read, rows, headers, library } = await gitWorld({
      "vix.app": APP + MODULES,
      [MODULE]: "name = a\n",
    });
    await vix(`add ${library.url} --name Lib -m user-auth`);
    await vix(`add ${headers.url} -m user-auth`);
    expect(read(MODULE)).toMatch(/\[dependencies\.lib\]\n.*\ntag = "v1"\ntarget = "lib::lib"\n.*"vix_git::h-js"/s);
    expect(rows().map(({ id, manifest_direct }) => [id, manifest_direct])).toEqual([
      ["h-js", false],
      ["lib", false],
    ]);
    writeFiles(cwd, { "vix.app": APP + MODULES.replace("path", "enabled = no\npath") });
    await vix("install");
    expect(rows()).toEqual([]);
  });

  test.skipIf(!hasCMake)("build in a CMake project, which gets a vix.app to hold them", async () => {
    const project = await gitWorld({ "CMakeLists.txt": "" });
    expect(await project.text(`add ${project.headers.url} ${project.library.url}`)).toContain(
      "vix_git::h-js vix_git::lib",
    );
    expect(await build(project, linking("vix_git::h-js vix_git::lib"), ["h", "lib"], "h() + lib()")).toBe("21");
  });
});

import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { cmake, constant } from "../../support/cmake";
import { git } from "../../support/git";
import { followHint } from "../../support/hints";
import { followOutput } from "../../support/printed-command";
import { projectWorld } from "../../support/project";
import { pretty } from "../../support/samples";
import { hasCMake } from "../../support/tools";
import { isPosix, readJson, readText, writeFiles } from "../../support/world";

const MODULE = "modules/m/vix.module";
const WITH_MODULE = { "vix.app": 'name = "app"\n[module.m]\n', [MODULE]: "name = m\n" };
const TWO_LIBRARIES = "add_library(enc INTERFACE)\nadd_library(dec INTERFACE)\n";
const exporting = (...items) => ({ manifest: { dependencies: { git: items } } });

/** A repository with two tags, which has `files` at both. */
async function gitWorld(files) {
  const project = await projectWorld({ "plain@1.0.0": [] });
  const repo = project.world.github.createRepo("other/kit");
  const revs = ["v1.0.0", "v2.0.0"].map((tag) => {
    const rev = repo.commit({ ...files, TAG: tag });
    repo.tag(tag, rev);
    return rev;
  });
  const empty = { "vix.json": pretty({ deps: [] }), "vix.lock": null, "vix.app": null };
  return {
    ...project,
    repo,
    revs,
    startAgain: (more = {}) => writeFiles(project.cwd, { ...empty, ...more }),
    kit: () => project.rows().find(({ id }) => id === "kit"),
  };
}

describe.skipIf(!isPosix)("a hint about a git dependency", () => {
  test("that chooses a target keeps --dev, --export and --module", async () => {
    const { vix, cwd, repo, startAgain } = await gitWorld({ "CMakeLists.txt": TWO_LIBRARIES });
    for (const [flag, written] of [
      ["--dev", () => readJson(cwd, "vix.json").devDependencies.git[0].target],
      ["--export", () => readJson(cwd, "vix.json").dependencies.git[0].target],
      ["--module m", () => /target = "(.*)"/.exec(readText(cwd, MODULE))[1]],
    ]) {
      startAgain({ ...WITH_MODULE, "CMakeLists.txt": "" });
      await followHint(await vix(`add ${repo.url} ${flag}`), "target-ambiguous", { next: "nothing" });
      expect([written(), readText(cwd, "vix.app")]).toEqual(["enc", WITH_MODULE["vix.app"]]);
    }
  });

  test.skipIf(!hasCMake)("that CMake gives for a target corrects it in its place, at its commit", async () => {
    const project = await gitWorld({ "sub/CMakeLists.txt": TWO_LIBRARIES });
    const { vix, cwd, repo, revs, publish, startAgain, kit } = project;
    publish({
      "a@1.0.0": exporting({ name: "kit", url: repo.url, rev: revs[0], subdirectory: "sub", target: "typo" }),
    });
    const lists = "cmake_minimum_required(VERSION 3.20)\nproject(app NONE)\ninclude(.vix/vix_deps.cmake)\n";
    for (const words of ["acme/a --dev", `${repo.url}@v1.0.0 --subdirectory sub --target typo --module m`]) {
      startAgain({ ...WITH_MODULE, "CMakeLists.txt": lists });
      await vix(`add ${words}`);
      await followOutput(project, (await cmake(project, "-B", "build")).stderr, ["TARGET", "dec"]);
      expect([await cmake(project, "-B", "build"), kit(), readText(cwd, "vix.app")]).toMatchObject([
        { status: 0, stderr: "" },
        { commit: revs[0], targets: ["dec"] },
        WITH_MODULE["vix.app"],
      ]);
    }
  });

  test("that a dev dependency brings declares it as one, with its folder", async () => {
    const { world, vix, cwd, repo, revs, publish, packages, startAgain } = await gitWorld({
      "sub/include/kit.hpp": "",
    });
    const item = { name: "kit", url: repo.url, rev: revs[0], subdirectory: "sub" };
    const [plain, former] = [packages.plain.repo.url, packages.plain.commits["1.0.0"]];
    publish({
      "plain@1.1.0": [],
      "a@1.0.0": exporting({ ...item, cmake_options: { A: "ON" } }),
      "commit@1.0.0": exporting({ ...item, rev: revs[1] }),
      "option@1.0.0": exporting({ ...item, cmake_options: { A: "OFF" } }),
      "gone@1.0.0": exporting({ ...item, rev: "f".repeat(40) }),
      "hidden@1.0.0": exporting({ ...item, url: "https://github.com/other/hidden" }),
      "local@1.0.0": exporting({ ...item, url: repo.gitDir }),
      "twin@1.0.0": {
        manifest: { deps: ["acme/plain"], dependencies: { git: [{ name: "p", url: plain, rev: former }] } },
      },
    });
    const fill = { URL: repo.url };
    for (const [specs, follow] of [
      ["acme/a acme/commit", (run) => followHint(run, "version-conflict", { pick: [0] })],
      ["acme/a acme/option", (run) => followHint(run, "version-conflict")],
      ["acme/twin", (run) => followHint(run, "version-conflict")],
      ["acme/gone", (run) => followHint(run, "git-failed")],
      ["acme/hidden", (run) => followHint(run, "repo-not-public", { fill })],
      ["acme/local", (run) => followHint(run, "dependency-invalid", { fill })],
    ]) {
      startAgain();
      const { diagnostics } = await follow(await vix(`add ${specs} --dev`));
      expect([specs, diagnostics, readJson(cwd, "vix.json").deps, world.exists(cwd, "vix.app")]).toEqual([
        specs,
        [],
        [],
        false,
      ]);
    }
    startAgain();
    await vix("add acme/a");
    const shown = await followHint(await vix("remove kit"), "not-a-dependency", { next: "nothing" });
    expect(shown.stdout).toContain("acme/a@1.0.0");
  });

  test("in a module is for that module", async () => {
    const { vix, cwd, repo, revs, startAgain, kit } = await gitWorld(constant("kit", 1).files);
    startAgain({ ...WITH_MODULE, "CMakeLists.txt": "" });
    await vix(`add ${repo.url}@v1.0.0 --export`);
    await vix(`add ${repo.url}@v1.0.0 --module m`);
    const moved = await followHint(await vix(`add ${repo.url}@v2.0.0 --module m`), "version-conflict", {
      about: "declared already",
    });
    expect(readJson(cwd, "vix.json").dependencies.git).toMatchObject([{ rev: revs[0] }]);
    await followHint(moved, "version-conflict", { about: "exports kit" });
    expect([readJson(cwd, "vix.json").dependencies.git[0].rev, kit().commit]).toEqual([revs[1], revs[1]]);
  });

  test("lists its tags from any folder, rewrites a malformed one, and tries a submodule again only where that can help", async () => {
    const { world, vix, cwd, repo, revs, publish } = await gitWorld(constant("kit", 1).files);
    git(world.root, "clone", "--quiet", repo.gitDir, "my kit");
    const missing = await world.json(["add", "../my kit", "--tag", "nightly"], {
      cwd: writeFiles(join(cwd, "src"), {}),
    });
    expect((await followHint(missing, "tag-missing", { next: "nothing" })).stdout).toContain("refs/tags/v2.0.0");
    expect((await vix(`add ${repo.url} --rev ${"f".repeat(40)}`)).diagnostics[0].hint).toEndWith(
      "name another, or a tag.",
    );

    writeFiles(cwd, { "vix.json": pretty({ deps: [], devDependencies: { git: [repo.url] } }) });
    await followHint(await vix("install"), "dependency-invalid", { fill: { URL: repo.url } });
    expect(readJson(cwd, "vix.json").devDependencies.git).toMatchObject([{ rev: revs[1] }]);

    const link = { mode: "160000", content: revs[0] };
    publish({
      "a@1.0.0": { files: { ".gitmodules": `[submodule "x"]\npath = x\nurl = ${repo.url}\n`, x: link, y: link } },
    });
    repo.private = true;
    const added = await vix("add acme/a");
    repo.private = false;
    const { diagnostics } = await followHint(added, "submodule-missing", { about: "submodule x" });
    expect(diagnostics).toMatchObject([{ hint: expect.stringMatching(/Tell its authors\.$/) }]);
  });
});

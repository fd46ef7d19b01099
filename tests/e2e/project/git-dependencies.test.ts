import { expect, test } from "bun:test";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { build, compiled, linking, START } from "../../support/cmake";
import { git } from "../../support/git";
import { projectWorld } from "../../support/project";
import { hasCMake } from "../../support/tools";
import { readText, writeFiles } from "../../support/world";

const LISTS = "add_library(a src/a.cpp)\nadd_library(a_other src/other.cpp)";

async function cmakeProject(...tags) {
  const project = await projectWorld({ "plain@1.0.0": [] }, null);
  writeFiles(project.cwd, { "CMakeLists.txt": START });
  const repo = project.world.github.createRepo("other/a");
  const release = (tag) => {
    const files = { "src/other.cpp": "int a() { return 2; }", TAG: tag };
    const commit = repo.commit(compiled("a", 1, LISTS, { files }).files);
    repo.tag(tag, commit);
    return commit;
  };
  const declare = (lines) =>
    writeFiles(project.cwd, { "vix.app": `name = x\n[dependencies.a]\ngit = ${repo.url}\n${lines}` });
  return { ...project, repo, release, declare, commits: tags.map(release) };
}

test("a tag is shown, and moves only forward in its own series", async () => {
  const { vix, text, repo, release, commits, rows } = await cmakeProject("0.8.0", "a-0.9.0", "python-5.0.0");
  expect(await text(`add ${repo.url}`)).toContain(`+ a a-0.9.0 (${commits[1].slice(0, 7)})`);
  expect([await text("update --latest"), await text("outdated")]).toEqual([
    "✔ Nothing to update\n",
    "✔ The direct dependencies are up to date\n",
  ]);
  expect(await text("list")).toMatch(/^a +a-0\.9\.0 /);
  expect((await vix("list")).json.items).toMatchObject([{ version: commits[1].slice(0, 12), tag: "a-0.9.0" }]);

  const next = release("a-0.10.0");
  expect(await vix("outdated a --strict")).toMatchObject({
    errors: ["outdated"],
    json: { packages: [{ id: "a", source: "git", current: "a-0.9.0", wanted: "a-0.9.0", latest: "a-0.10.0" }] },
  });
  expect((await vix("outdated --offline")).warnings).toEqual(["unchecked"]);
  expect(await text("update --latest --dry-run")).toContain(`→ a-0.10.0 (${next.slice(0, 7)})`);
  expect((await vix("update --latest")).json.updated).toMatchObject([{ before_tag: "a-0.9.0", after_tag: "a-0.10.0" }]);
  expect(rows()[0].commit).toBe(next);
});

test("a declaration that selects nothing never goes back either", async () => {
  const { vix, repo, release, declare, rows, commits } = await cmakeProject();
  const [first, second] = [repo.commit(compiled("a", 1, LISTS).files), repo.commit({ more: "" })];
  declare("");
  await vix("install");
  repo.tag("v0.1.0", first);
  await vix("update");
  expect([rows()[0].commit, commits]).toEqual([second, []]);

  const tagged = release("v0.2.0");
  await vix("update");
  git(repo.gitDir, "tag", "--delete", "v0.2.0");
  expect([(await vix("update")).status, rows()]).toMatchObject([0, [{ commit: tagged, tag: "v0.2.0" }]]);
});

test.skipIf(!hasCMake)("add URL --target corrects a declaration in place", async () => {
  const project = await cmakeProject("v1.0.0");
  const { vix, cwd, repo, declare } = project;
  for (const [before, after] of [
    ["  tag = 'v1.0.0' # why\n# end\n", "  tag = 'v1.0.0' # why\n  target = 'a_other'\n# end\n"],
    ["header_only = true\ninclude = include\n", 'target = "a_other"\n'],
    ['targets = ["x"]', 'target = "a_other"'],
    ['target = "wrong" # guessed\n', 'target = "a_other" # guessed\n'],
  ]) {
    declare(before);
    expect((await vix(`add ${repo.url}.git --target a_other`)).diagnostics).toEqual([]);
    expect(readText(cwd, "vix.app").split(`${repo.url}\n`)[1]).toBe(after);
  }
  expect(await build(project, linking("vix_git::a"), ["a"], "a()")).toBe("2");

  await vix("remove a");
  await vix(`add ${repo.url} --name mine --target a`);
  await vix(`add ${repo.url} --target a_other`);
  expect(project.rows()).toMatchObject([{ id: "mine", targets: ["a_other"] }]);
});

test("add says what it wrote, and git ignores .vix", async () => {
  const { vix, text, cwd, repo, world } = await cmakeProject("v1.0.0");
  git(cwd, "init", "--quiet");
  const untracked = () => git(cwd, "ls-files", "--others", "--exclude-standard").split("\n");
  expect(await text(`add ${repo.url}`)).toContain(
    "  Created vix.app, vix.lock\n  vix.app only lists the git dependencies",
  );
  expect(untracked()).toEqual(["CMakeLists.txt", "vix.app", "vix.lock"]);
  expect((await vix("add acme/plain")).json.files).toEqual([
    { file: "vix.json", created: true },
    { file: "vix.lock", created: false },
  ]);

  // As an earlier release left it.
  rmSync(join(cwd, ".vix/.gitignore"));
  await vix("install --frozen");
  expect([untracked().length, world.exists(cwd, ".gitignore")]).toEqual([4, false]);
  writeFiles(cwd, { ".vix/.gitignore": "deps\n" });
  await vix("install");
  expect(readText(cwd, ".vix/.gitignore")).toBe("deps\n");
});

import { expect, test } from "bun:test";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { git } from "../../support/git";
import { followHint } from "../../support/hints";
import { contentsOf, projectWorld } from "../../support/project";
import { entryFiles, pretty } from "../../support/samples";
import { isPosix, writeFiles } from "../../support/world";

/** A project that has locked acme/app and, through it, acme/core. */
async function locking(direct = []) {
  const project = await projectWorld({ "core@1.0.0": [], "app@1.0.0": ["core@^1"], "app@2.0.0": ["core@^1.1"] });
  await project.vix(["add", "acme/app@^1", ...direct]);
  return project;
}

const elsewhere = (world, id = "acme/core") => world.package(id, "other/core").release("1.1.0").register();

async function expectRefused({ vix, cwd }, command) {
  const before = contentsOf(cwd);
  const { status, warnings } = await vix(`${command} --strict`);
  expect([command, status, warnings]).toEqual([command, 1, ["repo-changed"]]);
  expect(contentsOf(cwd)).toEqual(before);
}

test("no command takes a locked package from another repository without a warning", async () => {
  const project = await locking();
  const { world, vix, cwd, rows } = project;
  const { repo } = elsewhere(world);
  for (const command of ["update", "update acme/core --dry-run", "add acme/core@^1.1", "add acme/app@2"])
    await expectRefused(project, command);
  await expectRefused(project, "add acme/core@^1.1 --offline");
  writeFiles(cwd, { "vix.json": pretty({ deps: ["acme/app@^1", "acme/core@^1.1"] }) });
  for (const command of ["install", "remove acme/app"]) await expectRefused(project, command);

  const [{ message }] = (await vix("install")).diagnostics;
  expect(message).toMatch(/locked from \S+acme\/core, and vixcpp\/registry has it from \S+other\/core/);
  expect([rows()[1].repo, (await vix("update --strict")).status]).toEqual([repo.url, 0]);
});

test.skipIf(!isPosix)("the hint's commands bring the former repository back", async () => {
  const { world, vix, cwd, rows } = await locking();
  const before = rows();
  for (const step of ["init -q", "add vix.lock"]) git(cwd, ...step.split(" "));
  elsewhere(world);
  expect((await vix("update --dry-run")).diagnostics[0].hint).not.toContain("restore");
  const updated = await world.json("update", { cwd: writeFiles(join(cwd, "src"), {}) });
  expect([updated.diagnostics[0].hint.includes("--strict"), rows()[1].repo]).toEqual([
    false,
    "https://github.com/other/core",
  ]);
  await followHint(updated, "repo-changed", { next: "nothing" });
  expect(rows()).toEqual(before);
});

test("another repository at the locked address shows in that the locked version is not listed", async () => {
  const { world, vix, packages, locked } = await locking();
  world.github.rename(packages.core.repo, "acme/former");
  world.package("acme/core").release("1.1.0").register();
  expect(await vix("update --latest --strict")).toMatchObject({ status: 1, warnings: ["lock-differs"] });
  expect(locked()).toContain("core@1.0.0");
});

test("nor from a fork that has the very same commit", async () => {
  const project = await locking();
  const { core } = project.packages;
  core.register({ repo: { url: project.world.github.fork(core.repo, "other").url } });
  await expectRefused(project, "update");
});

test.each([
  ["direct", ["acme/core"]],
  ["transitive", []],
])("nor by way of a move, for a %s dependency", async (_, direct) => {
  const project = await locking(direct);
  const { world, packages } = project;
  elsewhere(world, "other/core");
  world.registry.commit(entryFiles([packages.core.entry({ movedTo: "other/core" })]));
  await expectRefused(project, "update");
  await expectRefused(project, "update acme/core");
});

test.each([
  ["git is redirected", { silentRenames: false, isPrivate: false }],
  ["only the API tells", { silentRenames: true, isPrivate: false }],
  ["it is private", { silentRenames: false, isPrivate: true }],
])("a renamed repository is followed in silence where %s", async (_, { silentRenames, isPrivate }) => {
  const { world, vix, packages, rows } = await locking();
  const { core } = packages;
  world.github.quirks.silentRenames = silentRenames;
  world.github.rename(core.repo, "newco/kernel");
  core.release("1.1.0").register().repo.private = isPrivate;
  expect(await vix("update --strict", world.as("newco"))).toMatchObject({ status: 0, diagnostics: [] });
  expect(rows()[1]).toMatchObject({ version: "1.1.0", repo: "https://github.com/newco/kernel" });
});

test("a locked repository that is gone is taken from the registry's address, with the warning", async () => {
  const project = await locking();
  const { world, vix, packages, rows } = project;
  const { commit } = rows()[1];
  const { url } = world.github.fork(packages.core.repo, "newcomer");
  packages.core.register({ repo: { url } }).repo.private = true;
  const emptyStore = () => rmSync(join(world.home, ".vix/store"), { recursive: true });
  emptyStore();
  await expectRefused(project, "install");
  emptyStore();
  expect([(await vix("install")).warnings, rows()[1]]).toMatchObject([["repo-changed"], { commit, repo: url }]);
});

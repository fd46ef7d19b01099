import { describe, expect, test } from "bun:test";
import { git } from "../../../support/git";
import { followHint, INSTEAD } from "../../../support/hints";
import { api, authorWorld } from "../../../support/release";
import { isPosix, readText } from "../../../support/world";

const stating = ({ cwd }, version) => ({ "vix.json": readText(cwd, "vix.json").replace("1.0.0", version) });

test.each([
  ["v1.1.0", "patch", "1.1.1"],
  ["12.2.0", "", "12.2.1"],
  ["v1.15", "", "1.15.1"],
  ["hello-1.9.0", "minor", "1.10.0"],
  ["release-2.0.0", "", "2.0.1"],
  ["2024.01.15", "", "1.0.1"],
  ["v2024.10.12", "", "1.0.1"],
  ["build-512", "", "1.0.1"],
])("after the tag %s, with a manifest at 1.0.0, release %s plans %s", async (name, bump, version) => {
  const { commit, tag, plan } = await authorWorld();
  commit();
  tag(name);
  commit();
  expect(await plan(bump)).toMatchObject({ json: { version }, diagnostics: [] });
});

test.skipIf(!isPosix)("a higher tag of another name is no release, and is named", async () => {
  const { commit, tag, plan } = await authorWorld();
  commit();
  tag("python-3.0.0");
  commit();
  const run = await plan();
  expect(run).toMatchObject({ json: { version: "1.0.1" }, warnings: ["tag-doubtful"] });
  expect((await followHint(run, "tag-doubtful", INSTEAD)).stdout).toContain("v3.0.1");
  expect((await plan("1.0.1")).diagnostics).toEqual([]);
});

test("a shallow clone without tags plans the same, and stays as it is", async () => {
  const { world, pkg, cwd, env, commit, tag } = await authorWorld();
  commit();
  tag("1.4.0");
  commit(api("int kept(); int added();"));
  git(cwd, "push", "-q", "origin", "main");
  const shallow = pkg.clone("--depth=1", "--no-tags");
  const { json } = await world.json("release --dry-run --no-build", { cwd: shallow, env });
  expect([json.version, json.previous, git(shallow, "rev-list", "--count", "--all")]).toEqual(["1.5.0", "1.4.0", "1"]);
});

test("a published version stays taken after its tag is deleted", async () => {
  const { pkg, cwd, commit, plan } = await authorWorld();
  for (const folder of [cwd, pkg.repo.gitDir]) git(folder, "tag", "-d", "v1.0.0");
  commit();
  expect((await plan()).json.version).toBe("1.0.1");
});

describe("candidates", () => {
  test("a break in a candidate counts against the last stable release", async () => {
    const { commit, tag, plan } = await authorWorld();
    commit(api("int other();"));
    tag("v1.1.0-rc.1");
    commit();
    expect((await plan()).json).toMatchObject({ version: "2.0.0", previous: "1.1.0-rc.1" });
  });

  test("--pre counts up, and without it the release follows, from the very same commit", async () => {
    const { world, commit, release } = await authorWorld();
    const released = async (args) => {
      const { json } = await release(`${args} --yes --no-build`);
      world.registry.merge(world.registry.pulls.at(-1));
      return `${json.status} ${json.version}`;
    };
    commit(api("int kept(); int added();"));
    expect(await released("--pre rc")).toBe("submitted 1.1.0-rc.1");
    commit();
    expect(await released("--pre rc")).toBe("submitted 1.1.0-rc.2");
    expect(await released("minor")).toBe("submitted 1.1.0");
  });

  test.each(["--pre rc.1", "--pre=", "1.1.0-rc.1 --pre rc"])("%s is a usage error", async (args) => {
    expect((await (await authorWorld()).plan(args)).status).toBe(2);
  });
});

test.skipIf(!isPosix)("a manifest that is ahead is followed, and a bump that lowers it says so first", async () => {
  const author = await authorWorld();
  author.commit(stating(author, "2.0.0"));
  expect(await author.plan()).toMatchObject({ json: { version: "2.0.0" }, diagnostics: [] });
  const before = author.state();
  const lowered = await author.release("patch --yes --no-build --strict");
  expect([lowered.warnings, lowered.diagnostics[0].hint, author.state()]).toEqual([
    ["version-lowered"],
    "To keep it: vix-publish release 2.0.0 --no-build --yes",
    before,
  ]);
  await followHint(lowered, "version-lowered", INSTEAD);
  expect(git(author.pkg.repo.gitDir, "tag")).toBe("v1.0.0\nv2.0.0");
});

test.each([
  ["2.0.0-rc.1", "2.0.0-rc.1"],
  ["2.0.0-dev", "2.0.0"],
  ["1.1.0-rc.1", "2.0.0"],
])("with a break, a manifest that says %s gives %s", async (stated, version) => {
  const author = await authorWorld();
  author.commit({ ...stating(author, stated), ...api("int other();") });
  expect((await author.plan()).json.version).toBe(version);
});

describe("a branch that lacks main's newest commit", () => {
  async function branchOff(name, mainsTag = undefined) {
    const author = await authorWorld();
    const { cwd, commit, tag } = author;
    commit({ onMain: "" });
    git(cwd, "push", "-q", "origin", "main");
    if (mainsTag) tag(mainsTag);
    git(cwd, "checkout", "-qb", name, "v1.0.0");
    commit();
    return author;
  }

  test.skipIf(!isPosix).each([
    ["wip/try", undefined],
    ["wip/try", "v1.1.0"],
    ["fix/stable-sort", undefined],
  ])("is a warning as %s, with main at %s", async (name, mainsTag) => {
    const { release, state } = await branchOff(name, mainsTag);
    const before = state();
    const run = await release("--yes --no-build --strict");
    expect([run, state()]).toMatchObject([{ status: 1, warnings: ["branch-unmerged"] }, before]);
    if (mainsTag) expect((await followHint(run, "branch-unmerged")).json.status).toBe("submitted");
  });

  test.each([
    ["release/1.0", undefined, "1.0.1"],
    ["old-fix", "v2.0.0", "1.0.1"],
    ["1.0.x", "v1.0.1", "1.0.2"],
  ])("is no fault as %s, with main at %s", async (name, mainsTag, version) => {
    const { plan } = await branchOff(name, mainsTag);
    expect(await plan("--strict")).toMatchObject({ json: { version }, diagnostics: [] });
  });

  test.skipIf(!isPosix)("is told a free version where main has taken the one that it needs", async () => {
    const { commit, plan } = await branchOff("1.0.x", "v1.1.0");
    commit(api("int kept(); int added();"));
    const run = await plan();
    expect(run.errors).toEqual(["version-immutable"]);
    expect((await followHint(run, "version-immutable", INSTEAD)).stdout).toContain("v1.0.1");
  });
});

describe.skipIf(!isPosix)("a warning ends with either command of its hint", () => {
  async function planAfter(line) {
    const { commit, shell, plan } = await authorWorld();
    commit();
    commit();
    await shell(line);
    return plan();
  }

  test.each([
    [0, "1.0.1"],
    [1, "9.0.1"],
  ])("a tag that was never pushed (%d)", async (choice, version) => {
    const run = await planAfter("git tag v9.0.0 HEAD~");
    expect(run.diagnostics).toMatchObject([{ code: "tag-not-pushed" }]);
    expect(await followHint(run, "tag-not-pushed", { pick: [choice] })).toMatchObject({
      json: { version },
      diagnostics: [],
    });
  });

  test.each([0, 1])("a branch that tracks another name (%d)", async (choice) => {
    const run = await planAfter("git branch -m main master");
    expect(run.diagnostics).toMatchObject([{ code: "branch-unmerged" }]);
    expect(await followHint(run, "branch-unmerged", { pick: [choice] })).toMatchObject({
      json: { version: "1.0.1" },
      diagnostics: [],
    });
  });
});

test.skipIf(!isPosix)("a remote that pushes to a fork is refused, and the hint ends that", async () => {
  const { cwd, commit, plan } = await authorWorld();
  commit();
  git(cwd, "remote", "set-url", "--push", "origin", "git@github.com:someone/hello.git");
  const run = await plan();
  expect(run.diagnostics).toMatchObject([{ level: "error", code: "repository-mismatch" }]);
  expect((await followHint(run, "repository-mismatch")).status).toBe(0);
});

describe("where origin is a fork", () => {
  async function forked() {
    const author = await authorWorld();
    const fork = author.world.github.fork(author.pkg.repo, "someone");
    git(author.cwd, "remote", "rename", "origin", "upstream");
    git(author.cwd, "remote", "add", "origin", fork.url);
    git(author.cwd, "remote", "set-url", "--push", "origin", fork.gitDir);
    author.commit();
    return { ...author, fork };
  }

  test("the release goes to the package's own repository", async () => {
    const { pkg, fork, release } = await forked();
    expect(await release("--yes --no-build")).toMatchObject({ json: { status: "submitted" }, diagnostics: [] });
    expect([git(pkg.repo.gitDir, "tag"), git(fork.gitDir, "tag")]).toEqual(["v1.0.0\nv1.0.1", ""]);
  });

  test.skipIf(!isPosix)("and is the only remote, the hint adds the other", async () => {
    const { cwd, plan } = await forked();
    git(cwd, "remote", "remove", "upstream");
    expect(await followHint(await plan(), "repository-mismatch")).toMatchObject({
      json: { version: "1.0.1" },
      diagnostics: [],
    });
  });
});

describe("the other commands read the same history", () => {
  test("diff takes a version whose tag is spelled otherwise, and has no manifest", async () => {
    const { world, cwd, commit, tag } = await authorWorld();
    const manifest = readText(cwd, "vix.json");
    commit({ "vix.json": null });
    tag("hello-1.2");
    commit({ "vix.json": manifest, ...api("int kept(); int added();") });
    tag("1.3.0");
    for (const from of ["1.2.0", "hello-1.2"])
      expect((await world.json(`diff ${from} 1.3.0`, { cwd })).json).toMatchObject({ from: "1.2.0", bump: "minor" });
  });

  test("publish does not fall back on an older tag", async () => {
    const { world, cwd, commit, tag } = await authorWorld();
    commit();
    tag("1.1.0");
    expect((await world.json("publish --dry-run", { cwd })).diagnostics).toMatchObject([
      { code: "tag-missing", message: expect.stringContaining("1.1.0") },
    ]);
  });

  test("registry init goes on from the last release", async () => {
    const { world, cwd, commit, tag } = await authorWorld();
    commit({ "vix.json": null });
    for (const name of ["hello-3.1", "20240101"]) tag(name);
    expect((await world.json("registry init", { cwd })).json.manifest.version).toBe("3.1.1");
  });
});

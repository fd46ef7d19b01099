import { describe, expect, test } from "bun:test";
import { BINARY } from "../../../../.github/scripts/compile";
import { git, tryGit } from "../../../support/git";
import { refuse } from "../../../support/github/http";
import { api, authorWorld, LISTS } from "../../../support/release";
import { hasCMake } from "../../../support/tools";
import { isPosix, readText, writeFiles } from "../../../support/world";

/** 1.0.0 is published, and one more commit gives the header this content. */
async function setUp(content = "int kept();") {
  const author = await authorWorld();
  author.commit(api(`${content} // Changed.`));
  return author;
}

test("release sets its own version alone, and pushes the branch and one tag", async () => {
  const { world, pkg, cwd, release } = await setUp("int kept(); int added();");
  git(cwd, "tag", "-am", "Mine", "private");
  git(cwd, "config", "push.followTags", "true");
  const before = readText(cwd, "vix.json");
  expect((await release("--yes --no-build")).json).toMatchObject({
    status: "submitted",
    version: "1.1.0",
    previous: "1.0.0",
  });
  expect([readText(cwd, "vix.json"), readText(cwd, "CMakeLists.txt")]).toEqual([
    before.replace("1.0.0", "1.1.0"),
    LISTS.replace("  VERSION 1.0.0", "  VERSION 1.1.0"),
  ]);
  const head = git(cwd, "rev-parse", "HEAD");
  expect([
    git(pkg.repo.gitDir, "tag"),
    pkg.repo.resolve("main"),
    world.proposed(pkg.id).versions["1.1.0"].commit,
  ]).toEqual(["v1.0.0\nv1.1.0", head, head]);
});

test.each([
  ["int kept();", "--no-build", "1.0.1"],
  ["", "--no-build", "2.0.0"],
  ["", "patch --no-build", "1.0.1"],
  ["", "v3.0.0-rc.1 --no-build", "3.0.0-rc.1"],
  ...(hasCMake ? [["int kept(); int kept(int = 0);", "", "2.0.0"]] : []),
])("with %p, a dry run of release %s plans %s and changes nothing", async (content, args, version) => {
  const { state, release } = await setUp(content);
  const before = state();
  expect([(await release(`${args} --dry-run`)).json, state()]).toMatchObject([{ status: "ready", version }, before]);
});

test("the plan says that a token is missing, and a stopped rebase is named", async () => {
  const { world, cwd, env, commit, release } = await setUp();
  const plan = (more) => world.run("release --dry-run --no-build --strict", { cwd, env: { ...env, ...more } });
  const note = "the tag will be pushed but not published";
  expect((await plan()).stderr).not.toContain(note);
  expect(await plan({ GH_TOKEN: "" })).toMatchObject({ status: 0, stderr: expect.stringContaining(note) });

  commit(api("int other();"));
  expect(tryGit(cwd, "rebase", "--onto", "HEAD~2", "HEAD~1")).toBeUndefined();
  expect((await release("--dry-run")).diagnostics).toMatchObject([{ hint: expect.stringContaining("A rebase is") }]);
});

describe.skipIf(!isPosix)("the clone and origin stay as they were", () => {
  test.each([
    ["without a terminal or --yes", () => {}, "--no-build", "usage"],
    ["with uncommitted changes", ({ cwd }) => writeFiles(cwd, { LICENSE: "" }), "-y --no-build", "uncommitted-changes"],
    ["on a branch that is behind", ({ pkg }) => pkg.repo.commit({ more: "" }), "-y --no-build", "branch-behind"],
    [
      "for a private repository",
      ({ pkg }) => Object.assign(pkg.repo, { private: true }),
      "-y --no-build",
      "repo-not-public",
    ],
    ["for a version that is out", () => {}, "1.0.0 -y --no-build", "version-immutable"],
    ["after a commit hook says no", ({ hook }) => hook("pre-commit", "echo No; exit 1"), "-y --no-build", "git-failed"],
    [
      "when the tag cannot be signed",
      ({ cwd }) => [git(cwd, "config", "tag.gpgSign", "true"), git(cwd, "config", "gpg.program", "false")],
      "-y --no-build",
      "git-failed",
    ],
    [
      "when origin refuses the branch alone",
      ({ hook, pkg }) => hook("update", '[ "$1" != refs/heads/main ]', pkg.repo.gitDir),
      "-y --no-build",
      "git-failed",
    ],
  ])("%s", async (_, prepare, args, code) => {
    const setup = await setUp();
    prepare(setup);
    const before = setup.state();
    expect([(await setup.release(args)).errors, setup.state()]).toEqual([[code], before]);
  });

  test.skipIf(!hasCMake)("after a failed check", async () => {
    const { state, release } = await setUp("Unknown x;");
    const before = state();
    expect([(await release("minor -y")).errors, state()]).toEqual([["header-broken"], before]);
  });

  test.each(["pre-commit", "post-commit", "pre-push"])("after Ctrl-C during %s", async (name) => {
    const { world, cwd, env, state, hook } = await setUp();
    hook(name, `touch '${world.root}/reached'; exec sleep 5 >/dev/null 2>&1`);
    const before = state();
    const child = world.spawn([BINARY, "release", "-y", "--no-build"], { cwd, env });
    while (!world.exists(world.root, "reached") && child.exitCode === null) await Bun.sleep(20);
    child.kill("SIGINT");
    await child.exited;
    expect([child.signalCode, state()]).toEqual(["SIGINT", before]);
  });

  test.each([
    ["y", true],
    ["", false],
  ])("unless the answer on a terminal is yes (%p)", async (answer, isReleased) => {
    const { world, pkg, cwd, env } = await setUp();
    let shown = "";
    const data = (terminal, bytes) => {
      shown += Buffer.from(bytes);
      if (shown.endsWith("[y/N] ")) terminal.write(`${answer}\n`);
    };
    await Bun.spawn([BINARY, "release", "--no-build"], { cwd, env: { ...world.env, ...env }, terminal: { data } })
      .exited;
    expect([shown.includes("Push main and v1.0.1"), pkg.repo.resolve("v1.0.1") !== undefined]).toEqual([
      true,
      isReleased,
    ]);
  });
});

test("after the push, the same command finishes that release and does not bump twice", async () => {
  const { world, pkg, cwd, release } = await setUp();
  world.github.failing(/pulls$/, refuse(422, "Not now"));
  const again = () => release("minor --yes --no-build");
  expect((await again()).status).toBe(1);
  expect((await again()).json).toMatchObject({ status: "submitted", version: "1.1.0" });
  world.registry.merge(world.registry.pulls[0]);
  expect([(await again()).json.status, git(pkg.repo.gitDir, "tag")]).toEqual(["published", "v1.0.0\nv1.1.0"]);
  git(cwd, "commit", "--allow-empty", "-qm", "More work");
  expect((await again()).json.version).toBe("1.2.0");
});

test("a first release has the manifest's version", async () => {
  const { world, pkg, cwd, release } = await setUp();
  for (const folder of [cwd, pkg.repo.gitDir]) git(folder, "tag", "-d", "v1.0.0");
  world.registry.commit({ "index/acme.hello.json": null });
  expect((await release("--yes --no-build")).json).toMatchObject({
    status: "submitted",
    version: "1.0.0",
    previous: null,
  });
});

test("a warning is shown before the push, and once", async () => {
  const { world, cwd, env } = await setUp("int other();");
  const { stderr } = await world.run("release patch --yes --no-build", { cwd, env });
  expect(stderr.match(/warning\[api-break\]|Pushed main/g)).toEqual(["warning[api-break]", "Pushed main"]);
});

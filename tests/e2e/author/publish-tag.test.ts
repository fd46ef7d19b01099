import { describe, expect, test } from "bun:test";
import { delimiter, join } from "node:path";
import { fetchFromDouble } from "../../support/author-hints";
import { git } from "../../support/git";
import { followHint } from "../../support/hints";
import { DEAD_END, isPosix, World, writeFiles } from "../../support/world";

async function setUp() {
  const world = await World.create();
  const pkg = world.package("acme/hello").release("0.9.0").release("0.10.0");
  const dryRun = (cwd, args = "", env = {}) => world.json(`${args} --dry-run`, { cwd, env });
  return { world, pkg, dryRun };
}

describe("the version", () => {
  test("is the one given, else the run's tag, else the highest", async () => {
    const { pkg, dryRun } = await setUp();
    const cwd = pkg.clone();
    const actions = { GITHUB_ACTIONS: "true", GITHUB_REF: "refs/tags/v0.9.0" };
    expect((await dryRun(cwd)).json.version).toBe("0.10.0");
    expect((await dryRun(cwd, "", actions)).json.version).toBe("0.9.0");
    expect((await dryRun(cwd, "publish v0.10.0", actions)).json.version).toBe("0.10.0");
    const nightly = await dryRun(cwd, "", { ...actions, GITHUB_REF: "refs/tags/nightly" });
    expect(nightly.errors).toEqual(["tag-missing"]);
    if (isPosix) await followHint(nightly, "tag-missing", { fill: { VERSION: "0.9.0 --dry-run" }, next: "nothing" });
  });
});

describe("a fault of the tag is told apart, with its remedy", () => {
  test("no tag", async () => {
    const { pkg, dryRun } = await setUp();
    const { diagnostics } = await dryRun(pkg.clone(), "2.0.0");
    expect(diagnostics).toMatchObject([{ code: "tag-missing", hint: "To make it: vix-publish release 2.0.0" }]);
  });

  test.skipIf(!isPosix)("not pushed", async () => {
    const { pkg, dryRun } = await setUp();
    const cwd = pkg.clone();
    git(pkg.repo.gitDir, "tag", "-d", "v0.10.0");
    const run = await dryRun(cwd);
    expect(run.diagnostics).toMatchObject([{ code: "tag-not-pushed", hint: "git push origin v0.10.0" }]);
    expect((await followHint(run, "tag-not-pushed")).status).toBe(0);
  });

  test.skipIf(!isPosix)("moved, also since it started the run", async () => {
    const { pkg, dryRun } = await setUp();
    const [cwd, tagless] = [pkg.clone(), pkg.clone("--no-tags")];
    const env = { GITHUB_ACTIONS: "true", GITHUB_REF: "refs/tags/v0.10.0", GITHUB_SHA: pkg.commits["0.10.0"] };
    pkg.release("0.10.0", { files: { extra: "" } });
    const [moved, inWorkflow] = [await dryRun(cwd), await dryRun(tagless, "", env)];
    expect([moved.errors, inWorkflow.errors]).toEqual([["tag-moved"], ["tag-moved"]]);

    fetchFromDouble(tagless, pkg.repo);
    expect((await followHint(inWorkflow, "tag-moved")).json.commit).toBe(pkg.commits["0.10.0"]);
    expect((await followHint(moved, "tag-moved", { pick: [1] })).json.commit).toBe(env.GITHUB_SHA);
  });

  test("private, even for a user whose token could read it", async () => {
    const { world, pkg, dryRun } = await setUp();
    pkg.repo.private = true;
    expect((await dryRun(pkg.clone(), "", world.as("acme"))).errors).toEqual(["repo-not-public"]);
  });

  test("no network", async () => {
    const { pkg, dryRun } = await setUp();
    const { status, errors } = await dryRun(pkg.clone(), "", { VIX_GITHUB_URL: DEAD_END });
    expect([status, ...new Set(errors)]).toEqual([1, "network"]);
  });

  test.skipIf(!isPosix)("no repository, and no origin", async () => {
    const { world, pkg, dryRun } = await setUp();
    const cwd = pkg.clone();
    git(cwd, "remote", "remove", "origin");
    expect((await dryRun(world.folder())).errors).toEqual(["not-a-repository"]);
    const run = await dryRun(cwd);
    expect(run.errors).toEqual(["origin-missing"]);
    expect((await followHint(run, "origin-missing")).status).toBe(0);
  });
});

describe("every kind of clone publishes the same commit", () => {
  test.each([false, true])(
    "an annotated tag that is lightweight here (protocol version 0 only: %p)",
    async (protocolV0) => {
      const { world, pkg, dryRun } = await setUp();
      const cwd = pkg.clone();
      world.github.quirks.protocolV0 = protocolV0;
      git(pkg.repo.gitDir, "tag", "--force", "--annotate", "-m", "Release", "v0.10.0", "main");
      for (const folder of [cwd, pkg.clone()]) {
        expect((await dryRun(folder)).json).toMatchObject({ status: "ready", commit: pkg.commits["0.10.0"] });
      }
    },
  );

  test("shallow and detached, without the tag or even its commit", async () => {
    const { pkg, dryRun } = await setUp();
    const cwd = pkg.clone("--depth=1", "--no-tags");
    git(cwd, "checkout", "--detach");
    expect((await dryRun(cwd)).json).toMatchObject({ status: "ready", commit: pkg.commits["0.10.0"] });
    expect((await dryRun(cwd, "0.9.0")).json).toMatchObject({ status: "ready", commit: pkg.commits["0.9.0"] });
    expect(git(cwd, "rev-list", "--all", "--count")).toBe("1");
  });

  test("a subfolder, and -C", async () => {
    const { world, pkg, dryRun } = await setUp();
    const cwd = pkg.clone();
    expect((await dryRun(join(cwd, "include/hello"))).json.status).toBe("ready");
    expect((await world.json(["-C", cwd, "--dry-run"])).json.status).toBe("ready");
  });

  test.each([
    ["git@github.com:acme/hello.git"],
    ["ssh://git@ssh.github.com:443/acme/hello"],
    ["HTTPS://GitHub.com/ACME/Hello.git/"],
    ["https://user:hunter2secret@github.com/acme/hello"],
    ["gh:acme/hello", "url.https://github.com/.insteadOf", "gh:"],
    ["https://github.com/acme/hello", "url./some/mirror/.insteadOf", "https://github.com/"],
  ])("origin %s", async (...[origin, ...config]) => {
    const { world, pkg } = await setUp();
    const cwd = pkg.clone();
    git(cwd, "remote", "set-url", "origin", origin);
    if (config.length > 0) git(cwd, "config", ...config);
    const { status, stdout, stderr } = await world.run("--dry-run --verbose", { cwd });
    expect(status).toBe(0);
    expect(stdout).toContain('"url": "https://github.com/acme/hello"');
    expect(stdout + stderr).not.toContain("hunter2secret");
  });

  test.skipIf(!isPosix)("origin behind an SSH alias", async () => {
    const { world, pkg, dryRun } = await setUp();
    const cwd = pkg.clone();
    git(cwd, "remote", "set-url", "origin", "git@github-work:acme/hello.git");
    const PATH =
      world.programs({ ssh: 'test "$3" = github-work && echo hostname github.com' }) + delimiter + world.env.PATH;
    expect((await dryRun(cwd, "", { PATH })).json.status).toBe("ready");
  });
});

test("an origin cannot become a git option or a helper program", async () => {
  const { world, pkg, dryRun } = await setUp();
  const cwd = pkg.clone();
  for (const origin of ["--upload-pack=touch ran", "ext::sh -c touch% ran", "ssh://-oProxyCommand=touch/ran"]) {
    git(cwd, "config", "--", "remote.origin.url", origin);
    expect((await dryRun(cwd)).errors).toEqual(["repo-url-invalid"]);
  }
  expect(world.exists(cwd, "ran")).toBe(false);
});

test("a repository's .env and bunfig.toml are not loaded", async () => {
  const { world, pkg, dryRun } = await setUp();
  const cwd = writeFiles(pkg.clone(), {
    ".env": "VIX_REGISTRY=other/registry\n",
    "bunfig.toml": 'preload = ["./preload.js"]\n',
    "preload.js": 'require("fs").writeFileSync("ran", "")',
  });
  expect((await dryRun(cwd)).json.status).toBe("ready");
  expect(world.exists(cwd, "ran")).toBe(false);
});

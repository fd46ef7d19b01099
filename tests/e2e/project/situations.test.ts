import { describe, expect, test } from "bun:test";
import { chmodSync, cpSync } from "node:fs";
import { join } from "node:path";
import { BINARY } from "../../../.github/scripts/compile";
import { git, gitBytes } from "../../support/git";
import { followHint } from "../../support/hints";
import { age } from "../../support/home";
import { contentsOf, projectWorld } from "../../support/project";
import { entryFiles, entryOf } from "../../support/samples";
import { flock, setpriv } from "../../support/tools";
import { isPosix, writeFiles } from "../../support/world";

const ONE = { "a@1.0.0": [] };
const SHORT = { VIX_TIMEOUT: "0.2" };
const VIX_LOCK = ".vix/locks/project-mutation.lock";

/** Starts an add, and returns once it hangs on the package's repository. */
async function hanging({ world, cwd }, spec) {
  const { promise, resolve } = Promise.withResolvers();
  world.github.intercept = ({ line }) => (line.includes(`/${spec}.git`) ? (resolve() ?? "stall") : undefined);
  const child = world.spawn([BINARY, "add", spec], { cwd });
  await promise;
  world.github.intercept = () => undefined;
  return child;
}

describe.skipIf(!flock)("locks", () => {
  test("the one that vix takes is held during a change, and waited for", async () => {
    const project = await projectWorld(ONE);
    const { world, vix, cwd } = project;
    const child = await hanging(project, "acme/a");
    expect((await world.exec([flock, "-n", VIX_LOCK, "true"], { cwd })).status).toBe(1);
    child.kill();
    await child.exited;
    const held = await world.exec([flock, VIX_LOCK, BINARY, "add", "acme/a"], { cwd, env: SHORT });
    expect([held.status, held.stderr]).toEqual([
      1,
      expect.stringContaining("error[busy] There is still a vix command"),
    ]);
    expect((await vix("add acme/a")).status).toBe(0);
  });

  test("of a run that was stopped on another host hold up nobody", async () => {
    const project = await projectWorld(ONE);
    const child = await hanging(project, "acme/a");
    child.kill("SIGTERM");
    await child.exited;
    writeFiles(project.cwd, { ".vix-lock-otherhost-1-abcdef-0": "" });
    expect((await project.vix("add acme/a", { VIX_TIMEOUT: "1" })).diagnostics).toEqual([]);
    expect(Object.keys(contentsOf(project.cwd)).sort()).toEqual([".vix", "vix.json", "vix.lock"]);
  });
});

test.skipIf(!isPosix || (process.getuid() === 0 && !setpriv))(
  "an installed project and its store may be read-only",
  async () => {
    const { world, vix, cwd } = await projectWorld(ONE);
    await vix("add acme/a");
    age(world.home, 40);
    // Root may write anywhere, so it runs as nobody.
    const asUser = process.getuid() === 0 ? [setpriv, "--reuid=65534", "--regid=65534", "--clear-groups"] : [];
    cpSync(BINARY, join(world.root, "vix-publish"));
    chmodSync(world.root, 0o755);
    await world.exec(["chmod", "-R", "a+rX,a-w", cwd, world.home]);
    const result = await world.exec([...asUser, join(world.root, "vix-publish"), "install", "--frozen"], { cwd });
    await world.exec(["chmod", "-R", "u+w", cwd, world.home]);
    expect(result).toMatchObject({ status: 0, stderr: "" });
  },
);

test("offline, a version that is stored goes before a newer one", async () => {
  const { world, vix, locked } = await projectWorld({ ...ONE, "a@1.1.0": [] }, { deps: ["acme/a@^1.0.0"] });
  await world.run("add acme/a@1.0.0", { cwd: world.folder() });
  expect([(await vix("install --offline")).diagnostics, locked()]).toEqual([[], ["a@1.0.0"]]);
  expect((await world.json("add acme/a --offline", { cwd: world.folder() })).json.packages).toMatchObject([
    { version: "1.0.0" },
  ]);
});

test.skipIf(process.platform !== "linux")("a package may have a file whose name is Latin-1", async () => {
  const { vix, packages, rows } = await projectWorld(ONE);
  const { repo, commits } = packages.a;
  const blob = git(repo.gitDir, "rev-parse", "main:LICENSE");
  const input = Buffer.from(
    `100644 blob ${blob}\tcaf\xe9.txt\n100644 blob ${git(repo.gitDir, "rev-parse", "main:vix.json")}\tvix.json\n`,
    "latin1",
  );
  commits["1.0.0"] = git(
    repo.gitDir,
    "commit-tree",
    "-m",
    "Latin-1",
    `${gitBytes(repo.gitDir, ["mktree"], { input })}`.trim(),
  );
  packages.a.register();
  const line = (name, path) =>
    `${name}:100644:file:${Bun.SHA256.hash(gitBytes(repo.gitDir, ["show", `main:${path}`]), "hex")}\n`;
  const hash = Bun.SHA256.hash(
    Buffer.from(line("caf\xe9.txt", "LICENSE") + line("vix.json", "vix.json"), "latin1"),
    "hex",
  );
  for (const command of ["add acme/a", "install --frozen"])
    expect([await vix(command), rows()[0].hash]).toMatchObject([{ status: 0, warnings: ["package-unusual"] }, hash]);
});

test("dev dependencies under another key are said not to be installed", async () => {
  const { vix } = await projectWorld(ONE, { deps: [], dev_deps: { "acme/a": "1" } });
  expect((await vix("install")).diagnostics).toMatchObject([{ code: "dev-dependencies", file: "vix.json" }]);
});

test("a version that cannot be fetched costs only that version", async () => {
  const { world, vix, packages, locked } = await projectWorld({ ...ONE, "web@1.0.0": ["a@1.1.0"] });
  const { id, repo, commits } = packages.a;
  world.registry.commit(entryFiles([entryOf(id, repo.url, { ...commits, "1.1.0": "f".repeat(40) })]));
  for (const spec of ["acme/a", "acme/web"])
    expect((await vix(`add ${spec}`)).diagnostics).toMatchObject([
      { hint: expect.stringMatching(/add acme\/a@1\.0\.0$/) },
    ]);
  expect([(await vix("add acme/a@^1.0.0")).warnings, locked()]).toEqual([["version-skipped"], ["a@1.0.0"]]);
  expect((await vix("add acme/web acme/a@1.0.0")).status).toBe(0);
});

test.skipIf(!isPosix)("the hint for versions that cannot be fetched names only those that can", async () => {
  const { world, vix, packages, locked } = await projectWorld(
    { ...ONE, "b@1.0.0": [] },
    { deps: ["acme/a@^2", "acme/b@^2"] },
  );
  const gone = { "1.1.0": "d".repeat(40), "2.0.0": "e".repeat(40), "3.0.0": "f".repeat(40) };
  const register = (...all) =>
    world.registry.commit(
      entryFiles(all.map(({ id, repo, commits }) => entryOf(id, repo.url, { ...commits, ...gone }))),
    );
  register(packages.a, packages.b, world.package("acme/none").release("1.1.0"));
  const failed = await vix("install");
  expect(failed.diagnostics[0].hint).toEndWith("vix-publish add acme/a@1.0.0 acme/b@1.0.0");
  expect([(await followHint(failed, "git-failed")).status, locked()]).toEqual([0, ["a@1.0.0", "b@1.0.0"]]);
  expect((await vix("add acme/none")).diagnostics[0].hint).toStartWith("No other version of acme/none");
});

describe("store gc", () => {
  test("keeps what a project uses, is recent or was edited, and reports what it frees", async () => {
    const names = ["used", "deleted", "edited", "recent"];
    const { world, vix, stored } = await projectWorld(Object.fromEntries(names.map((name) => [`${name}@1.0.0`, []])));
    const folder = (name) => stored(name, "1.0.0");
    const elsewhere = world.folder();
    await vix("add acme/used");
    await world.run("add acme/deleted acme/edited acme/recent", { cwd: elsewhere });
    await world.exec(["rm", "-r", elsewhere]);
    writeFiles(folder("edited"), { LICENSE: "mine" });
    expect((await world.run("store path")).stdout).toBe(`${join(world.home, ".vix/store/git")}\n`);
    for (const name of names) age(folder(name), name === "recent" ? 29 : 31);

    const planned = await world.json("store gc --dry-run");
    expect(planned).toMatchObject({
      warnings: ["set-aside"],
      json: { removed: [{ path: folder("deleted") }], kept: 3 },
    });
    expect([planned.json.bytes > 500, world.exists(folder("deleted"))]).toEqual([true, true]);
    expect((await world.json("store gc")).json).toEqual({ ...planned.json, dry_run: false });
    expect(names.filter((name) => world.exists(folder(name)))).toEqual(["used", "edited", "recent"]);
  });

  test("spares an old stored package that a running install has begun to use", async () => {
    const project = await projectWorld({ ...ONE, "web@1.0.0": ["a@1", "slow@1"], "slow@1.0.0": [] });
    const { world, cwd, stored } = project;
    const elsewhere = world.folder();
    await world.run("add acme/a", { cwd: elsewhere });
    await world.exec(["rm", "-r", elsewhere]);
    age(join(world.home, ".vix/store"), 31);
    writeFiles(cwd, { "vix.json": '{"deps": ["acme/a"]}' });
    const child = await hanging(project, "acme/slow");
    expect((await world.json("store gc")).json.removed).toEqual([]);
    child.kill();
    expect(world.exists(stored("a", "1.0.0"))).toBe(true);
  });
});

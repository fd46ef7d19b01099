import { expect, test } from "bun:test";
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { BINARY } from "../../../.github/scripts/compile";
import { gateWorld } from "../../support/gate";
import { git } from "../../support/git";
import { projectWorld } from "../../support/project";
import { SEED } from "../../support/property";
import { entryFiles, entryOf } from "../../support/samples";
import { isPosix, readJson, readText, World, writeFiles } from "../../support/world";

const MOMENTS = fc
  .sample(fc.integer({ min: 0, max: 1000 }), { seed: SEED, numRuns: 20, unbiased: true })
  .map((n) => n / 1000);
const eight = (run) => Promise.all(Array.from({ length: 8 }, run));

async function timed(action) {
  const started = performance.now();
  await action();
  return performance.now() - started;
}

/** Says whether the run was still going. */
async function killAfter(world, args, cwd, milliseconds) {
  const child = world.spawn([BINARY, ...args], { cwd });
  await Bun.sleep(milliseconds);
  child.kill("SIGKILL");
  return (await child.exited) !== 0;
}

const generation = (name) =>
  entryFiles(
    Array.from({ length: 400 }, (_, at) =>
      entryOf(`acme/p${at}`, `https://github.com/acme/p${at}`, undefined, { description: name }),
    ),
  );

function expectWholeIndex(world) {
  const descriptions = readdirSync(join(world.index, "index")).map(
    (file) => readJson(world.index, "index", file).description,
  );
  expect([descriptions.length, new Set(descriptions).size, git(world.index, "status", "--porcelain")]).toEqual([
    400,
    1,
    "",
  ]);
  return descriptions[0];
}

test.each(["an archive", "git's objects"])(
  "a sync from %s that is killed at any moment leaves the old index or the new",
  async (way) => {
    const world = await World.create(generation("0"));
    world.github.quirks.refuseRegistryFetch = way === "an archive";
    const duration = await timed(() => world.run("registry sync"));
    let killed = 0;
    for (const [round, moment] of MOMENTS.entries()) {
      const old = expectWholeIndex(world);
      world.registry.commit(generation(`${round + 1}`));
      killed += await killAfter(world, ["registry", "sync"], world.root, moment * duration * 1.3);
      expect([old, `${round + 1}`]).toContain(expectWholeIndex(world));
    }
    world.registry.commit(generation("last"));
    await world.run("registry sync");
    expect([expectWholeIndex(world), readdirSync(dirname(world.index)), killed > 2]).toEqual(["last", ["index"], true]);
    expect(world.exists(world.home, ".vix/set-aside")).toBe(false);
  },
);

test("eight syncs at once all succeed, with one download", async () => {
  const world = await World.create(generation("0"));
  for (const name of ["1", "2"]) {
    world.registry.commit(generation(name));
    expect((await eight(() => world.json("registry sync"))).map(({ json }) => json.entries)).toEqual(
      Array(8).fill(400),
    );
    expect(world.github.requests.splice(0).filter(({ command }) => command === "fetch")).toHaveLength(1);
    expect(expectWholeIndex(world)).toBe(name);
  }
});

async function threePackages() {
  const files = Object.fromEntries(Array.from({ length: 150 }, (_, at) => [`docs/${at}.md`, `${at}`]));
  const names = ["a", "b", "c"];
  const project = await projectWorld(Object.fromEntries(names.map((name) => [`${name}@1.0.0`, { files }])), {
    deps: names.map((name) => `acme/${name}`),
  });
  return { ...project, folders: names.map((name) => project.stored(name, "1.0.0")) };
}

test("an install that is killed at any moment leaves only whole packages, and the next one finishes", async () => {
  const { world, vix, cwd, folders } = await threePackages();
  await vix("registry sync");
  const duration = await timed(() => vix("install"));
  const lock = readText(cwd, "vix.lock");
  let killed = 0;
  for (const moment of MOMENTS) {
    for (const path of [...folders, join(cwd, "vix.lock"), join(cwd, ".vix")]) rmSync(path, { recursive: true });
    killed += await killAfter(world, ["install"], cwd, moment * duration * 1.2);
    for (const folder of folders.filter((one) => world.exists(one)))
      expect(git(folder, "status", "--porcelain")).toBe("");
    expect(await vix("install")).toMatchObject({ status: 0, diagnostics: [] });
    expect([readText(cwd, "vix.lock"), readdirSync(cwd).sort()]).toEqual([lock, [".vix", "vix.json", "vix.lock"]]);
  }
  expect(killed).toBeGreaterThan(2);
});

test("eight projects install into one store at once, and each package is fetched once", async () => {
  const { world, cwd, folders } = await threePackages();
  const results = await eight(() =>
    world.json("install", { cwd: world.folder(undefined, { "vix.json": readText(cwd, "vix.json") }) }),
  );
  expect(results.map(({ status, diagnostics }) => [status, diagnostics])).toEqual(Array(8).fill([0, []]));
  expect(world.github.takeRequests().filter((line) => /acme.*upload-pack/.test(line))).toHaveLength(3);
  expect(folders.map((folder) => readdirSync(dirname(folder)).length)).toEqual([1, 1, 1]);
});

test("racing publishes of one version end with one pull request", async () => {
  const { world, registry, pkg } = await gateWorld();
  const [cwd, env] = [pkg.clone(), world.as("member")];
  const results = await eight(() => world.json("1.1.0", { cwd, env }));
  expect(results.map(({ json }) => json.pullRequest)).toEqual(Array(8).fill(`${registry.url}/pull/1`));
  expect(git(registry.gitDir, "rev-list", "--count", `main..${registry.headOf(registry.pulls[0])}`)).toBe("1");
});

test("racing publishes of two versions lose neither: the second is told to run again", async () => {
  const { world, registry, pkg, review } = await gateWorld();
  const [cwd, env] = [pkg.release("1.2.0").clone(), world.as("member")];
  const publishBoth = () => Promise.all(["1.1.0", "1.2.0"].map((version) => world.run(version, { cwd, env })));
  await publishBoth();
  expect((await review("--merge")).errors).toEqual(["pr-stale"]);
  await publishBoth();
  expect((await review("--merge")).status).toBe(0);
  expect([Object.keys(world.entry(pkg.id).versions), registry.pulls.length]).toEqual([["1.0.0", "1.1.0", "1.2.0"], 2]);
});

test.skipIf(!isPosix).each(["public", "private"])(
  "with a %s registry, a token is in no output, file or process argument, even when GitHub echoes it",
  async (kind) => {
    const { world, github, registry, pkg } = await gateWorld();
    for (const repo of [registry, pkg.repo])
      Object.assign(repo, { private: kind === "private", readers: ["maintainer"] });
    // A helper of the user's that would write the token to a file, if git offered it.
    writeFiles(world.home, { ".gitconfig": "[credential]\n\thelper = store\n" });
    const token = github.token("maintainer");
    const log = join(world.root, "arguments");
    const spies = world.programs({
      git: `echo "$@" >> '${log}'; exec '${Bun.which("git")}' "$@"`,
      gh: `echo "$@" >> '${log}'; echo "$PLANTED"`,
    });
    const actions = {
      GITHUB_ACTIONS: "true",
      GITHUB_OUTPUT: join(world.root, "output"),
      GITHUB_STEP_SUMMARY: join(world.root, "summary"),
    };
    const cwd = pkg.clone();
    let printed = "";
    for (const source of [{ GH_TOKEN: token }, { PLANTED: token }]) {
      for (const args of [
        "1.1.0",
        "registry review --json",
        "add acme-labs/hello",
        "registry index --pr",
        "registry site --out site",
        "yank acme-labs/hello@1.0.0",
      ]) {
        if (args.startsWith("yank"))
          github.failing(/trees$/, { status: 422, body: JSON.stringify({ message: `Echo ${token}` }) });
        const { stdout, stderr } = await world.run(`${args} --verbose`, {
          cwd,
          env: { ...source, ...actions, PATH: `${spies}:${world.env.PATH}` },
        });
        printed += stdout + stderr;
      }
    }
    expect(printed).toContain("Echo ***");
    expect(readText(log)).toMatch(/fetch.*auth token/s);
    expect(world.exists(cwd, ".vix/deps/acme-labs.hello/vix.json")).toBe(true);
    const files = readdirSync(world.root, { recursive: true, withFileTypes: true }).filter((one) => one.isFile());
    expect(
      [printed, ...files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), "latin1"))].filter((text) =>
        [token, btoa(`x-access-token:${token}`)].some((secret) => text.includes(secret)),
      ),
    ).toEqual([]);
  },
);

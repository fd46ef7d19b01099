import { expect, test } from "bun:test";
import { gateWorld } from "../../support/gate";
import { git } from "../../support/git";
import { entryFile, entryFiles, entryOf, pretty } from "../../support/samples";
import { DEAD_END, readJson, readText, World } from "../../support/world";

test("the indexer only adds, skips what the gate would refuse, and survives a dead repository", async () => {
  const world = await World.create();
  const pkg = world.package("acme/hello").release("1.0.0").release("1.1.0");
  const quiet = world.package("acme/quiet").release("1.0.0");
  const rows = {
    "1.0.0": { commit: pkg.commits["1.0.0"], yanked: true, notes: "Old", future: 1 },
    "1.1.0": pkg.commits["1.1.0"],
  };
  const before = entryOf(pkg.id, pkg.repo.url, rows, { description: "By hand", future: [] });
  const untouched = JSON.stringify(quiet.entry(), null, 7);
  const cwd = world.folderRegistry({
    ...entryFiles([before, entryOf("acme/dead", "https://github.com/acme/dead")]),
    [entryFile(quiet.id)]: untouched,
  });
  pkg
    .release("1.2.0-rc.1")
    .release("1.2.0+build.5")
    .release("1.2.0+build.6")
    .release("1.3.0", { manifest: { version: "1.2.0" } });
  for (const tag of ["v1.0.0", "nightly", "2.0.0"]) pkg.repo.tag(tag, "main");
  git(pkg.repo.gitDir, "tag", "-d", "v1.1.0");

  const dryRun = await world.json("registry index --dry-run", { cwd });
  expect(readText(cwd, entryFile(pkg.id))).toBe(pretty(before));
  const { status, json, warnings } = await world.json("registry index", { cwd });
  expect([status, json.added]).toEqual([0, dryRun.json.added]);
  expect(json.added.map(({ version }) => version)).toEqual(["1.2.0-rc.1", "1.2.0+build.5"]);
  expect(json.skipped).toMatchObject([
    { version: "1.2.0+build.6", reason: expect.stringContaining("build metadata") },
    { version: "1.3.0", reason: expect.stringContaining("says version 1.2.0") },
  ]);
  expect(warnings.sort()).toEqual([
    "old-tag-changed",
    "old-tag-changed",
    "repo-not-public",
    "version-skipped",
    "version-skipped",
  ]);
  expect(readJson(cwd, entryFile(pkg.id))).toMatchObject({ ...before, description: "The hello library." });
  expect(readText(cwd, entryFile(quiet.id))).toBe(untouched);
  expect((await world.json("registry index", { cwd })).json.status).toBe("unchanged");
  expect((await world.json("registry index", { cwd, env: { VIX_GITHUB_URL: DEAD_END } })).errors).toEqual(["network"]);
});

test("a version that depends on another of the same run is added with it", async () => {
  const world = await World.create();
  const [app, base] = ["acme/app", "acme/base"].map((id) => world.package(id).release("1.0.0").register());
  app.release("2.0.0", { manifest: { deps: ["acme/base@2.0.0"] } });
  base.release("2.0.0");
  expect((await world.json("registry index --dry-run")).json.added).toMatchObject([{ id: base.id }, { id: app.id }]);
});

test("shards split the repositories, each listed once, a bounded number at a time", async () => {
  const entries = Array.from({ length: 60 }, (_, at) => entryOf(`acme/p${at}`, `https://github.com/acme/p${at}`));
  const world = await World.create();
  const cwd = world.folderRegistry(entryFiles(entries));
  const arrivals = [];
  world.github.intercept = () => {
    arrivals.push(performance.now());
    return { status: 200, body: "0000" };
  };
  const sizes = [];
  for (const shard of ["1/3", "2/3", "3/3"])
    sizes.push((await world.json(`registry index --shard ${shard}`, { cwd })).json.repositories);
  expect(Math.min(...sizes)).toBeGreaterThan(0);
  expect(world.github.takeRequests().sort()).toEqual(
    entries.map(({ name }) => `POST /acme/${name}.git/git-upload-pack`).sort(),
  );

  world.github.latencyMs = 300;
  arrivals.length = 0;
  await world.run("registry index", { cwd });
  expect(arrivals.filter((time) => time < arrivals[0] + 290).length).toBeLessThanOrEqual(24);
  expect((await world.json("registry index --shard 4/3", { cwd })).status).toBe(2);
});

test("--pr keeps one pull request, which the gate merges, and closes it when nothing is left", async () => {
  const { world, registry, pkg, bot, review } = await gateWorld();
  const index = () => world.json("registry index --pr", { env: bot });
  await index();
  pkg.release("1.2.0");
  await index();
  expect(registry.pulls).toMatchObject([{ title: "registry: index 2 new versions", headRef: "index-tags" }]);
  expect((await review("--merge")).json.reviews).toMatchObject([{ merged: true }]);
  expect(Object.keys(world.entry(pkg.id).versions)).toEqual(["1.0.0", "1.1.0", "1.2.0"]);

  pkg.release("1.3.0");
  await index();
  pkg.register();
  expect((await index()).json.closed).toEndWith("/pull/2");
  expect(registry.pulls.map(({ state }) => state)).toEqual(["closed", "closed"]);
});

test("a pushed tag becomes the very entry that publishing it would make", async () => {
  const { world, registry, pkg, index, review } = await gateWorld({ pinIds: true });
  world.package("other/base").release("1.0.0").register();
  pkg.register({ future: 1 });
  pkg.release("2.0.0", {
    manifest: { license: "ISC", description: "New.", deps: [{ id: "other/base", version: "^1" }] },
  });
  await world.run("2.0.0", { cwd: pkg.clone(), env: world.as("member") });
  const published = registry.read(entryFile(pkg.id), registry.headOf(registry.pulls[0]));
  await index();
  expect((await review("2 --merge")).status).toBe(0);
  expect(registry.read(entryFile(pkg.id))).toBe(published);
  expect(world.entry(pkg.id)).toMatchObject({ future: 1, license: "ISC", api: { document: { version: "2.0.0" } } });
});

test.each([
  ["with notes", ["--notes", "Faster"], "Faster"],
  ["without notes", [], undefined],
])("after the indexer was quicker, publishing again %s leaves no pull request open", async (_, args, notes) => {
  const { world, registry, pkg, index, review } = await gateWorld();
  const publish = () => world.json(["1.1.0", ...args], { cwd: pkg.clone(), env: world.as("member") });
  await publish();
  await index();
  await review("2 --merge");
  expect((await publish()).status).toBe(0);
  await review("--merge");
  expect(world.entry(pkg.id).versions["1.1.0"].notes).toBe(notes);
  expect(registry.pulls.map(({ state }) => state)).toEqual(["closed", "closed"]);
  expect((await publish()).json.status).toBe("published");
});

test("a lenient registry takes tags whose manifest is missing or wrong, with a warning and nothing from them", async () => {
  const { world, pkg, index, review, open } = await gateWorld({ manifests: "lenient" });
  pkg
    .release("1.2.0", { files: { "vix.json": null } })
    .release("1.3.0", { manifest: { version: "0.1.0", description: "Wrong." } });
  expect(await world.json("1.2.0 --dry-run", { cwd: pkg.clone() })).toMatchObject({
    status: 0,
    warnings: ["manifest-missing"],
  });
  expect(await index()).toMatchObject({ warnings: ["manifest-missing", "version-mismatch"], json: { skipped: [] } });
  expect(await review("--merge")).toMatchObject({ status: 0, warnings: ["manifest-missing", "version-mismatch"] });
  const entry = world.entry(pkg.id);
  expect([entry.description, Object.keys(entry.versions["1.3.0"])]).toEqual([
    "The hello library.",
    ["tag", "commit", "publishedAt"],
  ]);

  open([{ ...entry, versions: { ...entry.versions, "9.0.0": { tag: "v9.0.0", commit: pkg.commits["1.3.0"] } } }]);
  open([
    world
      .package("other/bare")
      .release("1.0.0", { files: { "vix.json": null } })
      .entry(),
  ]);
  expect(await review("--merge")).toMatchObject({ errors: ["tag-missing"], reviews: ["hand-edit"] });
});

test.each([
  ["answers 500", "500"],
  ["seems gone", { status: 401 }],
])("the indexer keeps its pull request open while a repository in it %s", async (_, fault) => {
  const { world, github, registry, index } = await gateWorld();
  world.package("other/quiet").release("1.0.0").register();
  await index();
  github.failing(/hello\.git/, fault, 99);
  expect((await index()).status).toBe(0);
  expect(registry.pulls).toMatchObject([{ state: "open" }]);
});

test("no package can hold up the indexer's pull request with an odd file or number", async () => {
  const { registry, pkg, index, review } = await gateWorld();
  registry.commit({ [entryFile(pkg.id)]: { mode: "100755", content: registry.read(entryFile(pkg.id)) } });
  const manifest = pkg.files("2.0.0", { manifest: { dependencies: { system: [{ min: 7 }] } } })["vix.json"];
  pkg.release("2.0.0", { files: { "vix.json": manifest.replace("7", "-0") } });
  expect((await index()).json.added).toHaveLength(2);
  expect((await review("--merge")).json.reviews).toMatchObject([{ merged: true }]);
});

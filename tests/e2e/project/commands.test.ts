import { describe, expect, test } from "bun:test";
import { readdirSync, readFileSync, realpathSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { contentsOf, projectWorld } from "../../support/project";
import { entryFiles, entryOf, pretty } from "../../support/samples";
import { readJson, readText, writeFiles } from "../../support/world";

const CHAIN = { "base@1.0.0": [], "base@1.1.0": [], "web@1.0.0": ["base@^1.0.0"], "other@1.0.0": [] };

describe("add", () => {
  test("starts a project, saves caret ranges, locks as vix does, and links into the store", async () => {
    const { vix, cwd, rows, deps, packages, stored } = await projectWorld(CHAIN, null);
    expect((await vix("add @acme/web acme/other@1.0.0")).status).toBe(0);
    expect(deps()).toEqual([
      { id: "acme/web", version: "^1.0.0" },
      { id: "acme/other", version: "1.0.0" },
    ]);
    const row = {
      commit: packages.base.commits["1.1.0"],
      hash: rows()[0].hash,
      hash_algorithm: "vix-package-sha256",
      hash_version: 2,
      id: "acme/base",
      repo: "https://github.com/acme/base",
      requested: "^1.0.0",
      tag: "v1.1.0",
      version: "1.1.0",
    };
    expect(readText(cwd, "vix.lock")).toBe(pretty({ dependencies: [row, ...rows().slice(1)], lockVersion: 1 }));
    expect(realpathSync(join(cwd, ".vix/deps/acme.base"))).toBe(stored("base", "1.1.0"));
  });

  test("keeps the manifest's layout and encoding, and moves nothing else", async () => {
    const { vix, cwd, publish, locked } = await projectWorld(CHAIN);
    const text =
      '\ufeff{\r\n\t"z": [1,  2],\r\n\t"deps": [\r\n\t\t{ "id": "acme/web", "range": "^1" }\r\n\t],\r\n\t"a": 1\r\n}';
    writeFiles(cwd, { "vix.json": Buffer.from(text, "utf16le") });
    await vix("install");
    publish({ "base@1.2.0": [], "late@1.0.0": ["base@^1"] });
    await vix("add acme/late");
    expect(locked()).toEqual(["base@1.1.0", "late@1.0.0", "web@1.0.0"]);
    await vix("remove acme/late");
    expect(readFileSync(join(cwd, "vix.json"), "utf16le")).toBe(text);
  });

  test.each([
    [{ deps: ["acme/web@1"] }, { deps: [{ id: "acme/web", version: "1" }] }],
    [{ deps: { "acme/web": "1" } }, { deps: [{ id: "acme/web", version: "1" }] }],
    [{ dependencies: { "@acme/web": "1", "@acme/other": "2" } }, { dependencies: { "@acme/web": "1" }, deps: [] }],
    [
      { dependencies: { registry: ["acme/other@2"], system: ["fmt"] } },
      { dependencies: { registry: [], system: ["fmt"] }, deps: [] },
    ],
  ])("writes the form that vix takes into %j", async (before, after) => {
    const { vix, cwd } = await projectWorld(CHAIN, before);
    await vix("add acme/other");
    expect(readJson(cwd, "vix.json")).toEqual({
      ...after,
      deps: [...after.deps, { id: "acme/other", version: "^1.0.0" }],
    });
  });

  test.each([
    ["acme/wbe", "package-unknown", "Did you mean: vix-publish add acme/web acme/web"],
    ["acme/base@9", "dependency-unavailable", "1.1.0, 1.0.0"],
    ["acme/broken", "package-unknown", "vix.json > acme/broken@1.0.0 > acme/absent@1"],
    ["acme/egg", "dependency-cycle", "acme/egg@1.0.0 > acme/hen@1.0.0 > acme/egg@1.0.0"],
    ["acme/gone", "git-failed", "No other version of acme/gone"],
    ["acme/base@1.0.0 acme/picky --strict", "strict", "acme/picky@1.0.0 requires acme/base@1.1.0, but 1.0.0 was"],
    ["acme/base@junk", "usage", "not a version range"],
  ])("%s fails with %s, and changes nothing", async (args, code, words) => {
    const more = {
      "broken@1.0.0": ["absent@1"],
      "egg@1.0.0": ["hen@1"],
      "hen@1.0.0": ["egg@1"],
      "picky@1.0.0": ["base@1.1.0"],
    };
    const { world, vix, cwd, packages } = await projectWorld({ ...CHAIN, ...more });
    world.registry.commit(entryFiles([entryOf("acme/gone", packages.base.repo.url)]));
    await vix("add acme/other");
    const before = contentsOf(cwd);
    const { errors, stderr } = await vix(`add acme/web ${args}`);
    expect([errors, stderr]).toEqual([[code], expect.stringContaining(words)]);
    expect(contentsOf(cwd)).toEqual(before);
  });

  test("several at once lose no dependency", async () => {
    const { vix, locked } = await projectWorld(CHAIN);
    await Promise.all(["web", "other", "base"].map((name) => vix(`add acme/${name}`)));
    expect(locked()).toEqual(["base@1.1.0", "other@1.0.0", "web@1.0.0"]);
  });

  test("finds the project above, but not past the top of another", async () => {
    const { world, cwd, deps } = await projectWorld(CHAIN);
    await world.run("add acme/base", { cwd: writeFiles(join(cwd, "src"), {}) });
    await world.run("add acme/other", { cwd: writeFiles(join(cwd, "demo"), { "CMakeLists.txt": "project(demo)" }) });
    expect([deps(), readJson(cwd, "demo/vix.json").deps]).toMatchObject([
      [{ id: "acme/base" }],
      [{ id: "acme/other" }],
    ]);
  });
});

describe("resolving", () => {
  test("backtracks to a consistent set", async () => {
    const { vix, locked } = await projectWorld({ ...CHAIN, "web@1.1.0": ["base@1.1.0"] });
    expect((await vix("add acme/web@^1 acme/base@1.0.0")).diagnostics).toEqual([]);
    expect(locked()).toEqual(["base@1.0.0", "web@1.0.0"]);
  });

  test("lets the highest win a conflict, then the project, and keeps the outcome", async () => {
    const { world, vix, locked } = await projectWorld({
      ...CHAIN,
      "old@1.0.0": ["base@1.0.0"],
      "top@1.0.0": ["old@1"],
      "new@1.0.0": ["base@1.1.0"],
    });
    const { status, diagnostics } = await vix("add acme/top acme/new");
    expect([status, locked()[0]]).toEqual([0, "base@1.1.0"]);
    expect(diagnostics[0].message).toBe(
      "acme/old@1.0.0 (via acme/top@1.0.0) requires acme/base@1.0.0, but 1.1.0 was chosen because acme/new@1.0.0 requires acme/base@1.1.0.",
    );
    await vix("add acme/base@1.0.0");
    world.github.takeRequests();
    expect(await vix("install --frozen")).toMatchObject({ status: 0, warnings: ["version-conflict"] });
    expect([locked()[0], world.github.takeRequests()]).toEqual(["base@1.0.0", []]);
  });

  test("never chooses a yanked version, installs one from a lock, and takes a prerelease only when asked", async () => {
    const { world, vix, packages, locked } = await projectWorld({ ...CHAIN, "base@2.0.0-rc.1": [] });
    await vix("add acme/base@*");
    const { commits, id, repo } = packages.base;
    world.registry.commit(
      entryFiles([
        entryOf(id, repo.url, {
          ...commits,
          "1.1.0": { commit: commits["1.1.0"], yanked: true, notes: "Yanked: Leaks" },
        }),
      ]),
    );
    await vix("registry sync");
    expect((await vix("install")).diagnostics).toMatchObject([
      { level: "warning", message: "acme/base@1.1.0 is yanked. Leaks" },
    ]);
    await vix("update");
    expect(locked()).toEqual(["base@1.0.0"]);
    expect((await vix("add acme/base@1.1.0")).stderr).toContain("is yanked");
    await vix("add acme/base@^2.0.0-rc.1");
    await vix("update --latest");
    expect(locked()).toEqual(["base@2.0.0-rc.1"]);
  });

  test("follows a move, once the package is updated", async () => {
    const { world, vix, cwd, packages, locked, deps } = await projectWorld(CHAIN);
    await vix("add acme/base acme/web");
    const entry = packages.base.entry();
    world.registry.commit(
      entryFiles([
        { ...entry, movedTo: "acme/core" },
        { ...entry, name: "core" },
      ]),
    );
    await vix("registry sync");
    expect((await vix("install --frozen")).warnings).toEqual(["package-moved"]);
    expect((await vix("update --install")).json.updated[0]).toMatchObject({
      id: "acme/base",
      moved: true,
      target_id: "acme/core",
    });
    expect([locked(), deps()[0].id]).toEqual([["core@1.1.0", "web@1.0.0"], "acme/core"]);
    expect(readText(cwd, ".vix/vix_deps.cmake")).toContain('"acme::base"');
    expect(await vix("install --frozen")).toMatchObject({ status: 0, diagnostics: [] });
  });

  test("takes a version with no manifest, or a broken one, as having no dependencies", async () => {
    const { vix } = await projectWorld({
      "bare@1.0.0": { files: { "vix.json": null } },
      "empty@1.0.0": { files: { "vix.json": "" } },
    });
    expect(await vix("add acme/bare acme/empty")).toMatchObject({
      status: 0,
      warnings: ["package-unusual", "package-unusual"],
    });
  });

  test("syncs a stale index when something is not found, unless offline", async () => {
    const { vix, publish } = await projectWorld(CHAIN);
    expect((await vix("add acme/base --offline")).errors).toEqual(["offline"]);
    await vix("add acme/base");
    publish({ "base@2.0.0": [] });
    expect((await vix("add acme/base@2 --offline")).errors).toEqual(["dependency-unavailable"]);
    expect((await vix("add acme/base@2")).status).toBe(0);
  });
});

describe("install", () => {
  test("creates and reconciles the lock, which --frozen refuses to", async () => {
    const { vix, cwd, locked } = await projectWorld(CHAIN, { deps: [{ id: "acme/web" }] });
    expect((await vix("install --frozen")).errors).toEqual(["lock-outdated"]);
    await vix("i");
    writeFiles(cwd, { "vix.json": pretty({ deps: [{ id: "acme/base", version: "1.0.0" }] }) });
    expect((await vix("install --frozen")).errors).toEqual(["lock-outdated"]);
    expect(locked()).toEqual(["base@1.1.0", "web@1.0.0"]);
    await vix("deps");
    expect([locked(), readdirSync(join(cwd, ".vix/deps"))]).toEqual([["base@1.0.0"], ["acme.base"]]);
  });

  test("installs an old lock by its commits, upgrades its rows, and loses none that only the lock names", async () => {
    const { vix, cwd, rows, packages, publish, locked } = await projectWorld(CHAIN, { name: "old" });
    const old = {
      id: "acme/base",
      version: "1.0.0",
      repo: packages.base.repo.url,
      commit: packages.base.commits["1.0.0"],
      hash: "0".repeat(16),
      mine: 1,
    };
    publish({ "base@1.0.0": { files: { rewritten: "" } } });
    writeFiles(cwd, { "vix.lock": pretty({ lockVersion: 1, dependencies: [old] }) });
    expect(await vix("install")).toMatchObject({ status: 0, warnings: ["lock-differs"] });
    expect(rows()).toMatchObject([{ ...old, hash: expect.stringMatching(/^\w{64}$/), hash_version: 2 }]);
    await vix("add acme/other");
    expect(locked()).toEqual(["base@1.0.0", "other@1.0.0"]);
  });

  test.each([
    { id: "../../x" },
    { repo: "--upload-pack=x" },
    { commit: "HEAD" },
    { source: "git", id: "a/../b" },
    { source: "git", id: "x", subdirectory: "../y" },
  ])("refuses a lock row with %j", async (fields) => {
    const { vix, cwd } = await projectWorld(CHAIN);
    const row = {
      id: "acme/base",
      version: "1.0.0",
      repo: "https://github.com/acme/base",
      commit: "a".repeat(40),
      ...fields,
    };
    writeFiles(cwd, { "vix.lock": pretty({ dependencies: [row] }) });
    expect((await vix("install")).diagnostics).toMatchObject([
      { code: "field-invalid", file: "vix.lock", line: expect.any(Number) },
    ]);
  });

  test("does not follow a .vix that is a link", async () => {
    const { world, vix, cwd } = await projectWorld(CHAIN);
    const elsewhere = world.folder();
    symlinkSync(elsewhere, join(cwd, ".vix"), "junction");
    expect([(await vix("add acme/base")).errors, readdirSync(elsewhere)]).toEqual([["file-error"], []]);
  });
});

test("update stays within the ranges, says what is held back, and --latest moves them in their style", async () => {
  const { vix, text, cwd, publish, locked, deps } = await projectWorld(CHAIN);
  await vix("add acme/web acme/other@1.0.0");
  publish({ "base@1.2.0": [], "web@1.1.0": ["base@^1.0.0"], "web@2.0.0": [], "other@1.0.1": [] });
  const before = contentsOf(cwd);
  expect((await vix("update --dry-run")).json.updated).toMatchObject([
    { id: "acme/web", after: "1.1.0" },
    { lock_changed: false },
    { id: "acme/base" },
  ]);
  expect(contentsOf(cwd)).toEqual(before);

  await vix("up acme/web");
  expect(locked()).toEqual(["base@1.1.0", "other@1.0.0", "web@1.1.0"]);
  expect(await text("update")).toContain(
    "acme/other stays at 1.0.0, not 1.0.1: vix.json requires 1.0.0; --latest moves it",
  );
  expect([locked()[0], contentsOf(cwd)[".vix"], contentsOf(cwd)["vix.json"]]).toEqual([
    "base@1.2.0",
    before[".vix"],
    before["vix.json"],
  ]);
  await vix("update --latest --install");
  expect(deps().map(({ version }) => version)).toEqual(["^2.0.0", "1.0.1"]);
  expect(readdirSync(join(cwd, ".vix/deps")).sort()).toEqual(["acme.other", "acme.web"]);
});

test("remove prunes the manifest, the lock, orphans, links and CMake", async () => {
  const { vix, cwd, locked, deps } = await projectWorld(CHAIN);
  await vix("add acme/web acme/other");
  expect((await vix("remove acme/base")).diagnostics).toMatchObject([
    { code: "not-a-dependency", hint: "vix-publish why acme/base" },
  ]);
  await vix("remove @acme/web@1.0.0 --purge -y --offline");
  expect([deps().length, locked(), readdirSync(join(cwd, ".vix/deps"))]).toEqual([1, ["other@1.0.0"], ["acme.other"]]);
  expect(readText(cwd, ".vix/vix_deps.cmake")).not.toMatch(/acme::(web|base)/);
});

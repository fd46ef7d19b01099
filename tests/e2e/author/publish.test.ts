import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { git } from "../../support/git";
import { followHint } from "../../support/hints";
import {
  entryFile,
  entryOf,
  hasRealData,
  manifestOf,
  pretty,
  realRegistryFiles,
  registryMeta,
} from "../../support/samples";
import { isPosix, readJson, World, writeFiles } from "../../support/world";

async function setUp(options = {}) {
  const world = await World.create();
  const pkg = world.package("acme/hello").release("0.5.0", options);
  return { world, pkg, cwd: pkg.clone(), env: world.as("acme") };
}

test("a dry run needs no token, calls no API, and shows the checks, the diff and the pull request", async () => {
  const { world, cwd } = await setUp();
  const { status, stdout, stderr } = await world.run("0.5.0 --dry-run", { cwd });
  expect(status).toBe(0);
  expect(stderr).toContain("vix.json is valid: acme/hello");
  expect(stdout).toContain("+++ b/index/acme.hello.json");
  expect(stdout).toContain("registry: add acme/hello v0.5.0");
  expect(world.github.requests.filter(({ host, authorized }) => host === "api" || authorized)).toEqual([]);
});

test("a new package gets a whole entry, in one commit that touches only it", async () => {
  const manifest = {
    keywords: ["greeting"],
    standard: "c++20",
    extensions: { note: { api: "1", icon: "i.svg", cellTypes: [], theme: {} } },
  };
  const files = {
    "i.svg": "",
    "tests/main.cpp": "",
    "README.md": "",
    ".github/workflows/ci.yml": "",
    "include/hello/.hidden.hpp": "",
  };
  const { world, pkg, cwd, env } = await setUp({ manifest, files });
  const { status, json } = await world.json(["v0.5.0", "--notes", "First release"], { cwd, env });
  const commit = pkg.commits["0.5.0"];
  expect(status).toBe(0);
  expect(json).toEqual({
    status: "submitted",
    package: "acme/hello",
    version: "0.5.0",
    tag: "v0.5.0",
    commit,
    branch: "publish-acme-hello-0.5.0",
    pullRequest: "https://github.com/vixcpp/registry/pull/1",
  });
  const [pull] = world.registry.pulls;
  const head = world.registry.headOf(pull);
  expect(pull).toMatchObject({
    title: "registry: add acme/hello v0.5.0",
    body: expect.stringContaining("First release"),
  });
  expect(git(world.registry.gitDir, "log", "--format=%s", "--name-only", `main..${head}`)).toBe(
    "registry: acme/hello v0.5.0\n\nindex/acme.hello.json",
  );
  expect(world.proposed("acme/hello")).toMatchObject({
    description: "The hello library.",
    documentation: "https://github.com/acme/hello#readme",
    keywords: ["greeting"],
    maintainers: [{ name: "The acme authors" }],
    repo: { url: "https://github.com/acme/hello", defaultBranch: "main" },
    constraints: { minCppStandard: "c++20", platforms: ["linux", "macos", "windows"] },
    exports: { headers: ["hello/hello.hpp"], modules: [] },
    quality: { ci: ["github-actions"], hasDocs: true, hasExamples: false, hasTests: true },
    versions: { "0.5.0": { tag: "v0.5.0", commit, notes: "First release", extensions: manifest.extensions } },
  });
  expect(world.proposed("acme/hello").extensions).toEqual({ note: { api: "1", cellTypes: [], icon: "i.svg" } });
});

describe("an existing entry", () => {
  test("keeps its layout and unknown fields when an older version is added", async () => {
    const world = await World.create();
    const pkg = world.package("acme/hello").release("1.0.0");
    const text = JSON.stringify(pkg.entry({ future: { big: 1 } }), null, "\t")
      .replace('"big": 1', '"big":  1e400')
      .replaceAll("\n", "\r\n");
    world.registry.commit({ [entryFile(pkg.id)]: text });
    pkg.release("0.9.0", { manifest: { description: "An older wording." } });
    const { json } = await world.json("0.9.0 --dry-run", { cwd: pkg.clone() });
    const lines = json.diff.split("\n").slice(2, -1);
    expect(lines.filter((line) => line.startsWith("-"))).toEqual([]);
    expect(lines.filter((line) => line.startsWith("+")).slice(0, 2)).toEqual([
      '+\t\t"0.9.0": {\r',
      '+\t\t\t"tag": "v0.9.0",\r',
    ]);
  });

  test.each([
    ["2.0.0", "A new wording."],
    ["2.0.0-rc.1", "The hello library."],
    ["0.1.0", "The hello library."],
  ])("after %s has the description %p", async (version, description) => {
    const world = await World.create();
    const pkg = world.package("acme/hello").release("1.0.0").register({ homepage: "https://example.invalid" });
    pkg.release(version, { manifest: { description: "A new wording." } });
    await world.run(version, { cwd: pkg.clone(), env: world.as("acme") });
    expect(world.proposed(pkg.id)).toMatchObject({ description, homepage: "https://example.invalid" });
  });

  test("already has the version: nothing to do, even if its manifest would not pass today", async () => {
    const world = await World.create();
    const pkg = world
      .package("acme/hello")
      .release("0.1.0", { files: { "vix.json": "{}" } })
      .release("1.0.0")
      .register();
    for (const version of ["0.1.0", "1.0.0"]) {
      const { status, json } = await world.json(version, { cwd: pkg.clone() });
      expect([status, json.status, json.package]).toEqual([0, "published", pkg.id]);
    }
  });

  test("refuses the same version at another commit, or with other build metadata", async () => {
    const world = await World.create();
    const pkg = world.package("acme/hello").release("1.0.0").register();
    pkg.release("1.0.0", { files: { extra: "" } }).release("1.0.0+rebuild");
    const cwd = pkg.clone();
    expect(await world.json("1.0.0", { cwd })).toMatchObject({ status: 1, errors: ["version-immutable"] });
    expect(await world.json("1.0.0+rebuild", { cwd })).toMatchObject({ status: 1, errors: ["version-ambiguous"] });
  });

  test.skipIf(!isPosix)("warns of an old tag that moved, with a command that restores it", async () => {
    const world = await World.create();
    const pkg = world.package("acme/hello").release("1.0.0").register().release("1.1.0");
    pkg.repo.tag("v1.0.0", pkg.commits["1.1.0"]);
    const cwd = pkg.clone();
    git(cwd, "remote", "rename", "origin", "upstream");
    const run = await world.json("1.1.0 --dry-run", { cwd });
    expect([run.status, run.warnings]).toEqual([0, ["old-tag-changed"]]);
    expect((await world.json("1.1.0 --strict", { cwd, env: world.as("acme") })).errors).toEqual(["strict"]);
    expect(world.registry.pulls).toEqual([]);
    expect((await followHint(run, "old-tag-changed")).diagnostics).toEqual([]);
  });

  test("belongs to its repository, and its namespace to its owner", async () => {
    const world = await World.create();
    world.package("acme/hello").release("1.0.0").register();
    const attempt = (id, slug) => world.json("--dry-run", { cwd: world.package(id, slug).release("2.0.0").clone() });
    expect(await attempt("acme/hello", "other/hello")).toMatchObject({ status: 1, errors: ["id-taken"] });
    expect(await attempt("acme/world", "other/world")).toMatchObject({ status: 1, errors: ["namespace-owned"] });
    expect(await attempt("acme/world", "ACME/world")).toMatchObject({ status: 0, errors: [] });
  });
});

describe("the tagged vix.json", () => {
  test.each([
    [{ files: { "vix.json": null } }, "manifest-missing", undefined],
    [{ manifest: { license: undefined } }, "field-missing", "license"],
    [{ manifest: { license: "UNLICENSED" } }, "license-unclear", "license"],
    [{ manifest: { name: "Hello World" } }, "field-invalid", "name"],
    [{ manifest: { name: "a..b" } }, "field-invalid", "name"],
    [{ manifest: { authors: [] } }, "field-invalid", "authors"],
    [{ manifest: { include: "../etc" } }, "field-invalid", "include"],
    [{ manifest: { version: "0.4.0" } }, "version-mismatch", "version"],
    [{ manifest: { repository: "https://github.com/acme/other" } }, "repository-mismatch", "repository"],
    [{ manifest: { include: "src" } }, "headers-missing", "include"],
    [{ manifest: { namespace: "<your-namespace>" } }, "placeholder", "namespace"],
    [{ manifest: { authors: [{ name: "Your Name" }] } }, "placeholder", "authors[0].name"],
    [{ manifest: { deps: ["acme/absent@1"] } }, "dependency-unavailable", "deps[0]"],
    [{ manifest: { deps: { "acme/hello": "*" } } }, "dependency-invalid", 'deps["acme/hello"]'],
    [{ manifest: { deps: [{ id: "acme/x", version: "junk" }] } }, "dependency-invalid", "deps[0]"],
  ])("%j gives %s", async (options, code, path) => {
    const { world, cwd } = await setUp(options);
    const { status, diagnostics } = await world.json("0.5.0 --dry-run", { cwd });
    expect([status, diagnostics.map((one) => [one.code, one.path])]).toEqual([1, [[code, path]]]);
    expect(diagnostics[0].file).toBe(path && "vix.json");
  });

  test("needs each dependency at a matching version that is not yanked", async () => {
    const { world, pkg } = await setUp();
    const versions = { "1.0.0": "a".repeat(40), "2.0.0": { commit: "b".repeat(40), yanked: true } };
    world.registry.commit({
      [entryFile("acme/base")]: pretty(entryOf("acme/base", "https://github.com/acme/base", versions)),
    });
    pkg
      .release("0.6.0", { manifest: { deps: ["acme/base@^2"] } })
      .release("0.7.0", { manifest: { dependencies: { "@acme/base": "^1" } } });
    const cwd = pkg.clone();
    expect((await world.json("0.6.0", { cwd })).errors).toEqual(["dependency-unavailable"]);
    await world.run("0.7.0", { cwd, env: world.as("acme") });
    expect(world.proposed(pkg.id).dependencies).toEqual({
      git: [],
      registry: [{ id: "acme/base", name: "acme/base", version: "^1" }],
      system: [],
    });
  });

  test("has all its faults told at once, together with the tag's", async () => {
    const { world, pkg, cwd } = await setUp({ manifest: { license: 3, version: "9.9.9", include: "none" } });
    git(pkg.repo.gitDir, "tag", "-d", "v0.5.0");
    expect((await world.json("", { cwd })).errors).toEqual([
      "tag-not-pushed",
      "field-invalid",
      "version-mismatch",
      "headers-missing",
    ]);
  });

  const text = pretty(
    manifestOf("acme/hello", "https://github.com/acme/hello", "0.5.0", { description: "Grüße, 世界" }),
  );
  test.each([
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n")), []],
    ["a BOM", Buffer.from(`\ufeff${text}`), ["json-not-portable"]],
    ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le"), ["json-not-portable"]],
  ])("reads the same with %s", async (_, bytes, warnings) => {
    const { world, cwd, env } = await setUp({ files: { "vix.json": bytes } });
    expect(await world.json("", { cwd, env })).toMatchObject({ status: 0, warnings });
    expect(world.proposed("acme/hello").description).toBe("Grüße, 世界");
  });

  test("must suit Windows and macOS too", async () => {
    const { world, cwd } = await setUp({ manifest: { namespace: "aux" }, files: { "include/hello/Hello.hpp": "" } });
    expect(await world.json("--dry-run", { cwd })).toMatchObject({
      errors: ["field-invalid"],
      warnings: ["case-clash"],
    });
  });

  test("counts, not the work tree, whose changes are named", async () => {
    const { world, cwd } = await setUp();
    writeFiles(cwd, { "vix.json": "broken", untracked: "" });
    const { status, diagnostics } = await world.json("--dry-run", { cwd });
    expect([status, diagnostics.map(({ message }) => message)]).toEqual([
      0,
      [expect.stringContaining("Changes to vix.json are")],
    ]);
  });

  test("cannot send control codes to the terminal, nor notes markup to the pull request", async () => {
    const hostile = "\x1b]0;x\x07\u009b2J\u202e\n::error::forged ##[group]";
    const { world, cwd, env } = await setUp({ manifest: { description: hostile, license: hostile } });
    for (const flags of [[], ["--json"]]) {
      const { stdout, stderr } = await world.run(["--dry-run", `--notes=${hostile}`, ...flags], {
        cwd,
        env: { GITHUB_ACTIONS: "true" },
      });
      expect(stdout).toContain("forged");
      expect((stdout + stderr).replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]|##\[/u);
      expect(stdout + stderr).not.toMatch(/^\s*::(?!warning title=license-unclear)/m);
    }
    await world.run(["--notes", "```\n@everyone <img src=x>"], { cwd, env });
    expect(world.registry.pulls[0].body).toContain("````text\n```\n@everyone <img src=x>\n````");
  });
});

describe("a folder registry", () => {
  test("gets the entry written, by the same rules and with no token", async () => {
    const { world, pkg, cwd } = await setUp();
    const env = { VIX_REGISTRY: world.folderRegistry() };
    expect((await world.json("--dry-run", { cwd, env })).json.status).toBe("ready");
    expect(readdirSync(env.VIX_REGISTRY)).toEqual(["registry.json"]);
    expect((await world.json("", { cwd, env })).json.status).toBe("written");
    expect(readJson(env.VIX_REGISTRY, entryFile(pkg.id)).versions["0.5.0"].commit).toBe(pkg.commits["0.5.0"]);
    expect(readdirSync(env.VIX_REGISTRY, { recursive: true })).toHaveLength(3);
    pkg.release("0.5.0", { files: { extra: "" } });
    expect((await world.json("", { cwd: pkg.clone(), env })).errors).toEqual(["version-immutable"]);
  });

  test("takes a repository on disk only where its host is not GitHub", async () => {
    const { world, pkg } = await setUp();
    const cwd = pkg.release("0.6.0", { manifest: { repository: pkg.repo.gitDir } }).clone();
    git(cwd, "remote", "set-url", "origin", pkg.repo.gitDir);
    const generic = pretty(registryMeta({ defaults: { ...registryMeta().defaults, preferredHost: "generic" } }));
    const publish = (registry) => world.json(["--registry", registry, "--offline"], { cwd });
    expect((await publish(world.folderRegistry())).errors).toEqual(["repo-url-invalid"]);
    expect((await publish(world.folderRegistry({ "registry.json": generic }))).json.status).toBe("written");
    world.registry.commit({ "registry.json": generic });
    expect((await world.json("--dry-run", { cwd })).errors).toEqual(["repo-url-invalid"]);
  });

  test("loses no version when several are published at once", async () => {
    const { world, pkg } = await setUp();
    const cwd = pkg.release("0.6.0").release("0.7.0").release("0.8.0").clone();
    const env = { VIX_REGISTRY: world.folderRegistry() };
    await Promise.all(Object.keys(pkg.commits).map((version) => world.run(version, { cwd, env })));
    expect(Object.keys(readJson(env.VIX_REGISTRY, entryFile(pkg.id)).versions)).toEqual(Object.keys(pkg.commits));
  });
});

test.skipIf(!hasRealData)("a new version joins the real index", async () => {
  const world = await World.create(realRegistryFiles());
  const pkg = world
    .package("cnerium/app")
    .release("0.6.0", { manifest: { deps: [{ id: "cnerium/runtime", version: "0.4.0" }] } });
  // The double has none of the real commits, so one old version is given one of its own.
  const real = world.entry(pkg.id);
  const before = { ...real, versions: { ...real.versions, ...pkg.release("0.0.1").entry().versions } };
  delete before.versions["0.6.0"];
  world.registry.commit({ [entryFile(pkg.id)]: pretty(before) });
  expect((await world.json("0.6.0", { cwd: pkg.clone(), env: world.as("cnerium") })).status).toBe(0);
  const { versions, quality, maintainers } = before;
  expect(world.proposed(pkg.id)).toMatchObject({
    quality,
    maintainers,
    versions: { ...versions, "0.6.0": { tag: "v0.6.0" } },
  });
});

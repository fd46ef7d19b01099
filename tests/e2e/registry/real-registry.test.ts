// What upstream's scripts, its website and the vix CLI make of the files that we share with them.

import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { gateWorld } from "../../support/gate";
import { git, gitBytes } from "../../support/git";
import { followHint } from "../../support/hints";
import { entryFiles } from "../../support/samples";
import { isPosix, readJson, writeFiles } from "../../support/world";

describe("a row whose tag is not its version's", () => {
  async function withBadRow() {
    const gate = await gateWorld();
    const bad = { tag: "v0.7.0-rc.1", commit: gate.pkg.commits["1.0.0"] };
    gate.registry.commit(entryFiles([{ ...gate.listed, versions: { "0.7.0": bad, ...gate.listed.versions } }]));
    return { ...gate, bad };
  }

  test("costs that row, with a warning", async () => {
    const { world, pkg } = await withBadRow();
    expect(await world.json("registry sync")).toMatchObject({ warnings: ["version-skipped"], json: { entries: 1 } });
    expect((await world.json("search hello")).json.items).toMatchObject([{ version: "1.0.0" }]);
    const cwd = world.folder(undefined, { "vix.json": "{}" });
    expect(await world.json(`add ${pkg.id}`, { cwd })).toMatchObject({ status: 0, warnings: ["version-skipped"] });
    expect((await world.json("registry validate --offline")).errors).toEqual(["field-invalid"]);
  });

  test("stays through the next release, and only a maintainer replaces it", async () => {
    const { world, pkg, bad, review } = await withBadRow();
    await world.run("1.1.0", { cwd: pkg.clone(), env: world.as("stranger") });
    expect((await review("--merge")).status).toBe(0);
    expect(world.entry(pkg.id).versions["0.7.0"]).toEqual(bad);
    expect((await world.json("0.7.0 --dry-run", { cwd: pkg.release("0.7.0").clone() })).reviews).toEqual(["unchecked"]);
  });
});

describe("an entry's dates", () => {
  const annotate = ({ repo }, date) =>
    gitBytes(repo.gitDir, ["tag", "-fam", "Release", "v1.1.0", "main"], { env: { GIT_COMMITTER_DATE: date } });

  test("are the pushed tag's, even in a clone that made it lightweight", async () => {
    const { world, pkg, review } = await gateWorld();
    const cwd = pkg.clone();
    annotate(pkg, "2026-04-01T10:24:26+02:00");
    await world.run("1.1.0", { cwd, env: world.as("stranger") });
    expect((await review("--merge")).status).toBe(0);
    const date = "2026-04-01T08:24:26Z";
    expect(world.entry(pkg.id)).toMatchObject({
      api: { updatedAt: date },
      versions: { "1.1.0": { publishedAt: date } },
    });
  });

  test("are never in the future", async () => {
    const { world, pkg, index } = await gateWorld();
    annotate(pkg, "2099-01-01T00:00:00Z");
    expect((await world.json("1.1.0 --dry-run", { cwd: pkg.clone() })).errors).toEqual(["field-invalid"]);
    expect((await index()).json.skipped).toMatchObject([{ reason: expect.stringContaining("future") }]);
  });
});

const LIST = '"deps": [{"id":"other/base","version":"^1.0.0"}]';

test.each([
  [{ deps: { "other/base": "^1.0.0" } }, "vix-incompatible", LIST],
  [{ deps: ["other/base@^1.0.0"] }, "vix-incompatible", LIST],
  [{ deps: [{ id: "@other/base", version: "^1.0.0" }] }, "vix-incompatible", LIST],
  [{ dependencies: { registry: [{ id: "other/base", version: "^1.0.0" }] } }, "vix-incompatible", LIST],
  [{ deps: [{ id: "other/base", version: "1.0.0 - 1.2.3" }] }, "vix-incompatible", '">=1.0.0 <=1.2.3"'],
  [{ deps: [{ id: "other/base", version: ">= 1.0.0" }] }, "vix-incompatible", '">=1.0.0"'],
  [{ deps: [{ id: "other/base", version: "~>1.0.0" }] }, "vix-incompatible", '"~1.0.0"'],
  [{ includes: ["include/hello"] }, "vix-incompatible", '"include": "include/hello"'],
  [{ type: "library" }, "vix-incompatible", '"header-only"'],
  [{ version: "2.0.0-rc.1+b" }, "vix-incompatible", "as 2.0.0-rc.1."],
  [{ description: "A tiny header-only C++ library." }, "placeholder", "real value"],
  [{ license: "MIT." }, "license-unclear", '"license": "MIT"'],
  [{ license: "Apache 2" }, "license-unclear", '"Apache-2.0"'],
  [{ license: "MIT OR Apache-2.0", deps: ["other/base"] }, undefined, undefined],
])("%j is published, with the warning %s", async (manifest, code, hint) => {
  const { world, pkg } = await gateWorld();
  world.package("other/base").release("1.0.0").register();
  const { status, diagnostics } = await world.json("--dry-run", {
    cwd: pkg.release(manifest.version ?? "2.0.0", { manifest }).clone(),
  });
  const found = diagnostics.filter((one) => one.code !== "package-unusual");
  expect([status, found]).toMatchObject([0, code ? [{ code, hint: expect.stringContaining(hint) }] : []]);
});

test("publishing from a subfolder with a vix.json of its own says what is published", async () => {
  const { world, pkg } = await gateWorld();
  const cwd = join(
    pkg.release("2.0.0", { files: { "modules/a/vix.json": "{}", "modules/a/src/a.cpp": "" } }).clone(),
    "modules/a/src",
  );
  expect((await world.json("--dry-run", { cwd })).diagnostics).toMatchObject([
    { code: "enclosing-package", file: "modules/a/vix.json" },
  ]);
  expect((await world.json("--dry-run --strict", { cwd })).status).toBe(1);
});

test.skipIf(!isPosix)("the hint for a version that differs from its tag leads to a publish", async () => {
  const { world, pkg } = await gateWorld();
  const cwd = pkg.release("2.0.0", { manifest: { version: "1.0.0" } }).clone();
  const run = await world.json("", { cwd, env: world.as("member") });
  writeFiles(cwd, { "vix.json": JSON.stringify({ ...readJson(cwd, "vix.json"), version: "2.0.0" }) });
  const { status } = await followHint(run, "version-mismatch");
  expect([status, world.proposed(pkg.id).versions["2.0.0"].commit]).toEqual([0, git(cwd, "rev-parse", "HEAD")]);
});

import { describe, expect, test } from "bun:test";
import { linkSync, readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { git } from "../../support/git";
import { projectWorld } from "../../support/project";
import { hasRealData, pretty, realJson } from "../../support/samples";
import { readText, writeFiles } from "../../support/world";

const HEADER = "include/a/a.hpp";

async function installed(files = {}) {
  const project = await projectWorld({ "a@0.9.0": [], "a@1.0.0": { files } });
  await project.vix("add acme/a");
  return { ...project, folder: project.stored("a", "1.0.0") };
}

test("a stored package is a clean, shallow repository, and a warm install needs no network, index or git", async () => {
  const { world, vix, cwd, folder, packages } = await installed();
  expect([git(folder, "rev-list", "HEAD"), git(folder, "status", "--porcelain")]).toEqual([
    packages.a.commits["1.0.0"],
    "",
  ]);
  for (const path of [join(cwd, ".vix"), world.index]) rmSync(path, { recursive: true });
  world.github.takeRequests();
  expect(await vix("install", { PATH: world.folder() })).toMatchObject({ status: 0, diagnostics: [] });
  expect([world.github.takeRequests(), world.exists(cwd, ".vix/deps/acme.a", HEADER)]).toEqual([[], true]);
});

test.each([null, '[{"pa'])("git is asked for a stored package's files where their list is %s", async (content) => {
  const { vix, folder, packages } = await installed();
  const listing = `.git/vix-publish-files-${packages.a.commits["1.0.0"]}.json`;
  expect(readText(folder, listing)).toContain(HEADER);
  writeFiles(folder, { [listing]: content });
  expect(await vix("install --offline")).toMatchObject({ status: 0, diagnostics: [] });
  writeFiles(folder, { [HEADER]: "edited" });
  expect((await vix("install --offline")).warnings).toEqual(["store-modified"]);
});

test("locked packages are fetched side by side", async () => {
  const { world, vix } = await projectWorld({ "a@1.0.0": ["b@1"], "b@1.0.0": ["c@1"], "c@1.0.0": [] });
  await vix("add acme/a");
  rmSync(join(world.home, ".vix/store"), { recursive: true });
  world.github.takeRequests();
  world.github.latencyMs = 500;
  // Each then has more requests to make, which must come after every package's first.
  world.github.failing(/upload-pack/, "500", 3);
  await vix("install");
  expect(world.github.takeRequests().slice(0, 3).sort()).toEqual(
    ["a", "b", "c"].map((name) => `POST /acme/${name}.git/git-upload-pack`),
  );
});

describe("the hash", () => {
  test.skipIf(!hasRealData).each([
    ["hash_in_clone", {}],
    ["hash_without_git", { vendor: { mode: "160000", content: "a".repeat(40) } }],
  ])("equals vix's %s, whatever git's settings", async (expected, more) => {
    const vector = realJson("vix-output/hash-vector.json");
    const files = { "vix.json": null, LICENSE: null, [HEADER]: null, ...vector.files, ...more };
    for (const path of vector.executable) files[path] = { mode: "100755", content: files[path] };
    for (const [path, content] of Object.entries(vector.symlinks)) files[path] = { mode: "120000", content };
    const { world, vix, rows } = await projectWorld({ "a@1.0.0": { files } });
    writeFiles(world.home, {
      ".gitconfig": "[core]\nautocrlf = true\nsymlinks = false\n",
      ".config/git/attributes": "* text eol=crlf\n",
    });
    await vix("add acme/a");
    expect(rows()[0].hash).toBe(vector[expected]);
  });

  test("of a package that converts its own line ends is stable, and no modification", async () => {
    const { vix, cwd, rows, folder } = await installed({ ".gitattributes": "*.bat text eol=crlf\n", "run.bat": "a\n" });
    const { hash } = rows()[0];
    rmSync(join(cwd, "vix.lock"));
    expect([(await vix("install --offline")).diagnostics, rows()[0].hash, readText(folder, "run.bat")]).toEqual([
      [],
      hash,
      "a\r\n",
    ]);
  });

  test("in the lock must be the commit's", async () => {
    const { vix, cwd, rows } = await installed();
    writeFiles(cwd, { "vix.lock": pretty({ dependencies: [{ ...rows()[0], hash: "0".repeat(64) }] }) });
    expect((await vix("install")).errors).toEqual(["hash-mismatch"]);
  });
});

test.each([
  ["an edited file", (folder) => writeFiles(folder, { [HEADER]: "edited" })],
  [
    "an edit that git was told to overlook",
    (folder) => git(writeFiles(folder, { [HEADER]: "edited" }), "update-index", "--assume-unchanged", HEADER),
  ],
  ["an added file", (folder) => writeFiles(folder, { "include/vector": "" })],
  ["a missing file", (folder) => rmSync(join(folder, HEADER))],
  ["no repository", (folder) => rmSync(join(folder, ".git"), { recursive: true })],
])("a store with %s is noticed, set aside and restored, and never recorded", async (_, damage) => {
  const { vix, cwd, rows, folder } = await installed();
  const [{ hash }, header] = [rows()[0], readText(folder, HEADER)];
  for (const keepsLock of [true, false]) {
    damage(folder);
    if (!keepsLock) rmSync(join(cwd, "vix.lock"));
    expect(await vix("install")).toMatchObject({ status: 0, warnings: ["store-modified"] });
    expect([rows()[0].hash, readText(folder, HEADER)]).toEqual([hash, header]);
  }
  expect(readdirSync(dirname(folder)).filter((name) => name.includes(".modified-"))).toHaveLength(2);
});

test("a private package is fetched with git's own credentials", async () => {
  const { world, vix, packages } = await projectWorld({ "a@1.0.0": [] });
  packages.a.repo.private = true;
  expect((await vix("add acme/a")).errors).toEqual(["repo-not-public"]);
  const basic = btoa(`x-access-token:${world.github.token("acme")}`);
  writeFiles(world.home, { ".gitconfig": `[http]\nextraHeader = Authorization: Basic ${basic}\n` });
  expect((await vix("add acme/a")).status).toBe(0);
});

test("files that a file system merges by case give the same hash, and a warning", async () => {
  const { vix, folder, rows } = await installed({ "include/a/A.hpp": "upper" });
  const { hash } = rows()[0];
  rmSync(join(folder, HEADER));
  linkSync(join(folder, "include/a/A.hpp"), join(folder, HEADER));
  expect([(await vix("install")).warnings, rows()[0].hash]).toEqual([["case-clash"], hash]);
});

import { describe, expect, test } from "bun:test";
import { readdirSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { packTar } from "modern-tar";
import { BINARY } from "../../../../.github/scripts/compile";
import { git } from "../../../support/git";
import { vixSync } from "../../../support/home";
import { entryFiles, entryOf, hasRealData, pretty, realRegistryFiles, registryMeta } from "../../../support/samples";
import { isPosix, readText, World, writeFiles } from "../../../support/world";

const entries = (...names) =>
  entryFiles(names.map((name) => entryOf(`acme/${name}`, `https://github.com/acme/${name}`)));
const listed = (world) => readdirSync(join(world.index, "index")).sort();

test("sync needs no token, API or git, and makes one request when nothing changed", async () => {
  const world = await World.create(entries("a", "b"));
  const env = { PATH: "", ...world.as("acme") };
  expect((await world.json("registry sync", { env })).json).toMatchObject({
    status: "updated",
    entries: 2,
    commit: world.registry.resolve("main"),
  });
  expect(world.github.requests.filter(({ host, authorized }) => host === "api" || authorized)).toEqual([]);
  world.github.takeRequests();
  expect((await world.json("registry sync", { env })).json.status).toBe("unchanged");
  expect(world.github.takeRequests()).toHaveLength(1);

  world.registry.commit({ ...entries("c"), "index/acme.a.json": null });
  await world.run("registry sync", { env });
  expect(listed(world)).toEqual(["acme.b.json", "acme.c.json"]);
  expect(readdirSync(dirname(world.index))).toEqual(["index"]);
});

test("an index that was edited by hand is restored", async () => {
  const world = await World.create(entries("a", "b"));
  await world.run("registry sync");
  for (const content of ["edited", null]) {
    await Bun.sleep(20);
    writeFiles(world.index, { "index/acme.a.json": content });
    expect((await world.json("registry sync")).json.status).toBe("updated");
    expect(git(world.index, "status", "--porcelain")).toBe("");
  }
});

describe("the folder is shared with the vix CLI", () => {
  const awkward = {
    "a.b": "",
    "a/b": "",
    "a-b/é.txt": "",
    [`long/${"n".repeat(150)}`]: "x".repeat(70_000),
    run: { mode: "100755", content: "" },
  };

  test("it is a clean repository with the registry's very tree, in which vix can sync", async () => {
    const world = await World.create({ ...entries("a"), ...awkward });
    await world.run("registry sync");
    expect(git(world.index, "rev-parse", "HEAD^{tree}")).toBe(git(world.registry.gitDir, "rev-parse", "main^{tree}"));
    expect(git(world.index, "status", "--porcelain")).toBe("");
    git(world.index, "fsck", "--strict");
    await vixSync(world);
    world.registry.commit(entries("b"));
    await vixSync(world);
    expect(listed(world)).toEqual(["acme.a.json", "acme.b.json"]);
  });

  test("the two take turns, in a HOME that is a repository with work in it", async () => {
    const world = await World.create(entries("a"));
    git(writeFiles(world.home, { notes: "committed" }), "init", "-q");
    git(world.home, "add", "notes");
    git(world.home, "commit", "-qm", "Dotfiles");
    writeFiles(world.home, { notes: "unsaved work" });

    await vixSync(world);
    expect((await world.json("registry sync")).json).toMatchObject({ status: "unchanged", entries: 1 });
    world.registry.commit(entries("b"));
    expect((await world.json("registry sync")).json).toMatchObject({ status: "updated", entries: 2 });
    world.registry.commit(entries("c"));
    await vixSync(world);
    expect((await world.json("registry sync")).json).toMatchObject({ status: "unchanged", entries: 3 });
    expect(readText(world.home, "notes")).toBe("unsaved work");
  });
});

test("one bad entry is a warning with its place, and the rest is synced", async () => {
  const local = pretty(entryOf("acme/local", "/etc"));
  const world = await World.create({
    ...entries("a"),
    "index/acme.bad.json": '{\n  "name": ,\n}',
    "index/acme.local.json": local,
  });
  const { status, json, diagnostics } = await world.json("registry sync");
  expect([status, json.entries]).toEqual([0, 1]);
  expect(diagnostics).toMatchObject([
    { level: "warning", code: "entry-skipped", file: "index/acme.bad.json", line: 2 },
    { level: "warning", code: "entry-skipped", file: "index/acme.local.json" },
  ]);
});

test("a registry large enough for a second thread gives the same warnings, in order, and the same packages", async () => {
  const names = Array.from({ length: 300 }, (_, at) => `p${`${at}`.padStart(3, "0")}`);
  const padded = (name, length) =>
    entryOf(`acme/${name}`, `https://github.com/acme/${name}`, {}, { padding: "é".repeat(length) });
  const files = entryFiles(names.map((name) => padded(name, name === "p200" ? 600_000 : 20_000)));
  const broken = names.filter((_, at) => at % 23 === 0 || at === 299).map((name) => `index/acme.${name}.json`);
  for (const file of broken) files[file] = files[file].replace("{", '{\n"twice": 1, "twice": 2,');
  const world = await World.create({ ...files, "index/acme.p150:.json": "{}" });

  const { json, diagnostics } = await world.json("registry sync");
  expect(json.entries).toBe(names.length - broken.length);
  expect(diagnostics.map(({ file, line }) => [file, line])).toEqual(
    [...broken.map((file) => [file, 2]), ["index/acme.p150:.json", undefined]].sort(),
  );
  const { items } = (await world.json("search --limit 300")).json;
  expect(items.map(({ id }) => `index/${id.replace("/", ".")}.json`)).toEqual(
    Object.keys(files).filter((file) => !broken.includes(file)),
  );
  git(world.index, "fsck", "--strict");
});

test("what is not read cannot stop a sync, and a link is never written as one", async () => {
  const link = (content) => ({ mode: "120000", content });
  const world = await World.create({
    ...entries("a"),
    "README.md": link("NOTES.md"),
    "index/acme.link.json": link("/etc/passwd"),
    "docs/what: why?.md": "",
    "video.mp4": new Uint8Array(40 << 20),
    vendor: { mode: "160000", content: "a".repeat(40) },
  });
  const { status, json, diagnostics } = await world.json("registry sync");
  expect([status, json.entries]).toEqual([0, 1]);
  expect(diagnostics).toMatchObject([{ code: "entry-skipped", file: "index/acme.link.json" }]);
  expect(readText(world.index, "index/acme.link.json")).toBe("/etc/passwd");
  await vixSync(world);
});

describe("the old index stays whole", () => {
  async function outdated() {
    const world = await World.create(entries("a"));
    await world.run("registry sync");
    world.github.quirks.refuseRegistryFetch = true;
    const commit = world.registry.commit({ ...entries("b"), large: "x".repeat(300_000) });
    const expectOld = () => {
      expect(listed(world)).toEqual(["acme.a.json"]);
      expect(readdirSync(dirname(world.index))).toEqual(["index"]);
    };
    return { world, commit, expectOld };
  }

  test("after a download that is cut every time", async () => {
    const { world, expectOld } = await outdated();
    world.github.failing(/tar\.gz\//, "cut", 99);
    expect((await world.json("registry sync")).errors).toEqual(["network"]);
    expectOld();
  });

  test.skipIf(!isPosix).each([true, false])("when the disk takes no more (from an archive: %p)", async (byArchive) => {
    const { world, expectOld } = await outdated();
    world.github.quirks.refuseRegistryFetch = byArchive;
    const { status, stderr } = await world.exec([
      "sh",
      "-c",
      'trap "" XFSZ; ulimit -f 100; exec "$0" registry sync',
      BINARY,
    ]);
    expect([status, stderr]).toEqual([1, expect.stringContaining("Free some disk space")]);
    expectOld();
  });

  test.each([
    [{ name: "top/../../escape" }, "archive-unsafe"],
    [{ name: "/absolute" }, "archive-unsafe"],
    [{ name: "top/.GIT/config" }, "archive-unsafe"],
    [{ name: "top/a\\..\\b" }, "archive-unsafe"],
    [{ name: "top/registry.json" }, "archive-unsafe"],
    [{ name: "top/link", type: "link", linkname: "top/registry.json" }, "archive-unsafe"],
  ])("when the archive holds %j", async (header, code) => {
    const { world, commit, expectOld } = await outdated();
    const meta = pretty(registryMeta());
    const member = { header: { size: 0, ...header }, body: header.size ? new Uint8Array(header.size) : undefined };
    world.github.archives.set(
      commit,
      gzipSync(await packTar([{ header: { name: "top/registry.json", size: meta.length }, body: meta }, member])),
    );
    expect((await world.json("registry sync")).errors).toEqual([code]);
    expectOld();
  });

  test("when only gzip's checksum is wrong", async () => {
    const { world, commit, expectOld } = await outdated();
    await fetch(`${world.github.urls.codeload}/vixcpp/registry/tar.gz/${commit}`);
    const archive = world.github.archives.get(commit);
    archive[archive.length - 6] ^= 1;
    expect((await world.json("registry sync")).errors).toEqual(["network"]);
    expectOld();
  });

  test("when registry.json is broken", async () => {
    const { world, expectOld } = await outdated();
    world.registry.commit({ "registry.json": pretty(registryMeta({ index: undefined })) });
    expect((await world.json("registry sync")).errors).toEqual(["field-missing"]);
    expectOld();
  });

  test("after a kill between the two renames of a platform that cannot exchange folders", async () => {
    const { world, expectOld } = await outdated();
    renameSync(world.index, `${world.index}.previous`);
    world.github.failing(/tar\.gz\//, "500", 99);
    await world.run("registry sync");
    expectOld();
  });
});

test("each registry has a folder of its own, and path prints it bare", async () => {
  const world = await World.create();
  const folder = world.folderRegistry({ ...entries("a"), "unrelated/file.json": "" });
  const path = async (...args) => (await world.run(["registry", "path", ...args])).stdout;
  expect(await path()).toBe(`${world.index}\n`);
  expect(await path("--registry", "https://github.com/VixCpp/registry.git")).toBe(`${world.index}\n`);
  expect(
    new Set([await path(), await path("--registry", "acme/registry"), await path("--registry", folder)]).size,
  ).toBe(3);

  const sync = async () => (await world.json(["registry", "sync", "--offline", "--registry", folder])).json;
  const { path: copy } = await sync();
  expect(readdirSync(copy).sort()).toEqual([".git", "index", "registry.json"]);
  expect((await sync()).status).toBe("unchanged");
  rmSync(join(folder, "index"), { recursive: true });
  expect(await sync()).toMatchObject({ status: "updated", entries: 0 });
});

test("a registry that is not there, or out of reach under --offline, is named", async () => {
  const world = await World.create();
  expect((await world.json("registry sync --registry acme/absent")).errors).toEqual(["registry-missing"]);
  expect((await world.json("registry sync --registry ./absent")).errors).toEqual(["registry-missing"]);
  expect((await world.json("registry sync --offline")).errors).toEqual(["offline"]);
});

test.skipIf(!hasRealData)("the real index syncs without a warning, and is valid", async () => {
  const world = await World.create(realRegistryFiles());
  expect(await world.json("registry sync")).toMatchObject({ status: 0, diagnostics: [], json: { entries: 135 } });
  expect(await world.json("registry validate --offline")).toMatchObject({
    status: 0,
    warnings: ["entry-oddity"],
    json: { entries: 135, versions: 622 },
  });
});

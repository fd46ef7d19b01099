import { expect, test } from "bun:test";
import {
  chmodSync,
  copyFileSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { BINARY } from "../../../.github/scripts/compile";
import { projectWorld } from "../../support/project";
import { readText, writeFiles } from "../../support/world";

const HEADER = "include/a/a.hpp";
const FAULTY = {
  "include/a/big.hpp": "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n",
  "CMakeLists.txt": "project(a)\nadd_library(a STATIC a.cpp)\n",
};

async function installed(files = {}) {
  const project = await projectWorld({ "a@1.0.0": { files } });
  await project.vix("add acme/a");
  // Files that were written within the same tick of the clock are read once more.
  await Bun.sleep(20);
  await project.vix("install");
  const cache = join(project.world.home, ".vix/store/readings");
  const readings = () => Array.from(new Bun.Glob("*/*").scanSync({ cwd: cache, absolute: true })).sort();
  /** A reading that is worked out again is written again. */
  const inodes = () => readings().map((path) => statSync(path).ino);
  return { ...project, cache, readings, inodes, folder: project.stored("a", "1.0.0") };
}

test("a second project uses the first one's reading, and gets the same warnings and CMake", async () => {
  const { world, vix, cwd, cache, inodes } = await installed(FAULTY);
  rmSync(cache, { recursive: true });
  const uncached = await vix("install");
  expect(uncached.warnings).toEqual(["package-unusual", "lfs-pointer"]);
  const before = inodes();
  const other = world.folder("other", { "vix.json": '{"deps": ["acme/a@1.0.0"]}' });
  expect((await world.json("install", { cwd: other })).diagnostics).toEqual(uncached.diagnostics);
  expect((await vix("install")).stdout).toBe(uncached.stdout);
  expect([before.length, inodes()]).toEqual([1, before]);
  const cmake = (root) => readText(root, ".vix/vix_deps.cmake").replace(/[0-9a-f]{64}/, "the lock's hash");
  expect(cmake(other)).toBe(cmake(cwd));
});

test("another binary does not use a reading, and replaces it", async () => {
  const { world, cwd, inodes } = await installed();
  const [before, copy] = [inodes(), join(world.folder(), "other.exe")];
  copyFileSync(BINARY, copy);
  expect((await world.exec([copy, "install"], { cwd })).status).toBe(0);
  expect(inodes()).toHaveLength(1);
  expect(inodes()).not.toEqual(before);
});

test("a cache that is damaged or cannot be written changes nothing", async () => {
  const { vix, cache, readings, folder } = await installed(FAULTY);
  const { stdout } = await vix("install");
  const files = [...readings(), join(folder, ".git/vix-publish-comparison")];
  for (const damage of [(text) => text.replaceAll("big.hpp", "bag.hpp"), (text) => text.slice(0, 40), () => ""]) {
    for (const path of files) writeFileSync(path, damage(readFileSync(path, "latin1")), "latin1");
    expect((await vix("install")).stdout).toBe(stdout);
  }
  rmSync(cache, { recursive: true });
  writeFileSync(cache, "not a folder");
  expect((await vix("install")).stdout).toBe(stdout);
  expect((await vix("store gc")).status).toBe(0);
});

test("a git dependency is read again when its options change", async () => {
  const { world, vix, cwd } = await projectWorld({}, null);
  const lists =
    'project(lib)\nadd_library(lib INTERFACE)\noption(STOP "" OFF)\nif(STOP)\nmessage(FATAL_ERROR no)\nendif()\n';
  const { repo } = world.package("other/lib").release("1.0.0", { files: { "CMakeLists.txt": lists } });
  const app = `name = "app"\n[dependencies.lib]\ngit = "${repo.url}"\ntag = "v1.0.0"\n`;
  for (const [value, warnings] of [
    ["OFF", []],
    ["ON", ["package-unusual"]],
    ["OFF", []],
  ]) {
    writeFiles(cwd, { "vix.app": `${app}[dependencies.lib.cmake]\nSTOP = "${value}"\n` });
    expect(await vix("install")).toMatchObject({ status: 0, warnings });
  }
});

function editUnseen(path) {
  const { mode } = statSync(path);
  chmodSync(path, 0o644);
  writeFileSync(path, readText(path).replace("answer", "ANSWER"));
  utimesSync(path, 1000, 1000);
  chmodSync(path, mode);
}

test.each([
  ["an edit that keeps the file's size, mode and time", (folder) => editUnseen(join(folder, HEADER))],
  ["a file added at the top", (folder) => writeFiles(folder, { vector: "" })],
  ["a file added to a folder that was empty", (folder) => writeFiles(folder, { "include/empty/vector": "" })],
])("after a check that found nothing, %s is noticed", async (_, edit) => {
  const { vix, folder } = await installed();
  utimesSync(join(writeFiles(join(folder, "include/empty"), {}), "../a/a.hpp"), 1000, 1000);
  await Bun.sleep(20);
  expect((await vix("install")).warnings).toEqual([]);
  edit(folder);
  expect((await vix("install")).warnings).toEqual(["store-modified"]);
});

test("store gc removes a reading with its package, and not before", async () => {
  const { vix, cache, folder } = await installed();
  await vix("store gc");
  await vix("remove acme/a");
  for (const path of ["", ".git", ".git/index"]) utimesSync(join(folder, path), 1000, 1000);
  await vix("store gc --dry-run");
  expect(readdirSync(cache)).toHaveLength(1);
  expect([(await vix("store gc")).json.removed.length, readdirSync(cache)]).toEqual([1, []]);
});

import { expect, test } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { BINARY } from "../../../.github/scripts/compile";
import { ReaderProcess } from "../../../src/io/isolation/reader-process";
import { gateWorld } from "../../support/gate";
import { contentsOf, projectWorld } from "../../support/project";
import { entryFiles } from "../../support/samples";
import { readText, World } from "../../support/world";

/** A name of ten million letters, from 140 bytes. The budgets know this kind. */
const PASTED = `#define TEN_(x) ${Array(10).fill("x").join("##")}
#define AGAIN_(x) TEN_(x)
int ${"AGAIN_(".repeat(7)}a${")".repeat(7)};\n`;

/** The parser's own time grows with the square of this, inside its wasm, where no budget sees it. */
const ENDLESS = `${"[[a]] ".repeat(100_000)}int a;\n`;

const withHeader = (text) => ({ files: { "include/costly/costly.hpp": text } });
/** The shortest limit that there is: 10 s. */
const HURRIED = { VIX_TIMEOUT: "2.5" };
const STOPPED = /Reading .* takes more than \d+ s, and was stopped in "include\/costly\/costly.hpp"/;
const isLinux = process.platform === "linux";

async function until(find) {
  for (;;) {
    const found = find();
    if (found) return found;
    await Bun.sleep(10);
  }
}

function procFile(pid, name) {
  try {
    return readText(`/proc/${pid}/${name}`);
  } catch {
    return "";
  }
}

const readerOf = (run) =>
  until(() =>
    readdirSync("/proc").find((pid) => procFile(pid, "cmdline").includes(`\0--reader-process\0${run.pid}\0`)),
  );

async function reviewBeforeAnHonestPull(header) {
  const { world, pkg, open, review } = await gateWorld();
  const costly = world.package("other/costly").release("1.0.0", withHeader(header));
  const api = { format: "vix-api-1", generatedBy: "vix-cli", hash: "0", path: "vix.api.json" };
  const pulls = [open([costly.entry({ api })], "outsider"), open([pkg.entry()])];
  const { json } = await review("--merge", HURRIED);
  expect(pulls.map(({ merged }) => merged)).toEqual([false, true]);
  return json.reviews[0];
}

async function indexBesideAnHonestPackage(header) {
  const world = await World.create();
  const packages = ["acme/costly", "acme/honest"].map((id) => world.package(id).release("1.0.0"));
  const cwd = world.folderRegistry(entryFiles(packages.map((pkg) => pkg.entry())));
  packages[0].release("1.1.0", withHeader(header));
  packages[1].release("1.1.0").release("1.2.0");
  const { status, json } = await world.json("registry index", { cwd, env: HURRIED });
  expect(status).toBe(0);
  return { added: json.added.map(({ id, version }) => `${id}@${version}`), skipped: json.skipped };
}

test("a macro that pastes itself costs its header's API, and holds up neither the gate nor the indexer", async () => {
  const verdict = await reviewBeforeAnHonestPull(PASTED);
  expect(verdict.diagnostics.map(({ code }) => code)).toContain("hand-edit");
  const { added } = await indexBesideAnHonestPackage(PASTED);
  expect(added).toEqual(["acme/costly@1.1.0", "acme/honest@1.1.0", "acme/honest@1.2.0"]);
});

test("work that no budget sees is stopped, and costs one package", async () => {
  const gate = async () => {
    const { verdict, diagnostics } = await reviewBeforeAnHonestPull(ENDLESS);
    expect(verdict).toBe("maintainer");
    expect(diagnostics.map(({ message }) => message).join()).toMatch(/takes more than \d+ s/);
  };
  const indexer = async () => {
    expect(await indexBesideAnHonestPackage(ENDLESS)).toMatchObject({
      added: ["acme/honest@1.1.0", "acme/honest@1.2.0"],
      skipped: [{ id: "acme/costly", reason: expect.stringMatching(STOPPED) }],
    });
  };
  const site = async () => {
    const world = await World.create();
    const costly = world.package("acme/costly").release("1.0.0", withHeader(ENDLESS));
    const cwd = world.folderRegistry(
      entryFiles([costly.entry(), world.package("acme/honest").release("1.0.0").entry()]),
    );
    const { status, diagnostics } = await world.json("registry site --sources --out site", { cwd, env: HURRIED });
    expect([status, diagnostics]).toMatchObject([
      0,
      [{ code: "source-unread", message: expect.stringMatching(STOPPED) }],
    ]);
    expect(JSON.stringify(contentsOf(`${cwd}/site`))).toContain("acme::answer");
  };
  const publishing = async () => {
    const world = await World.create();
    const cwd = world.package("acme/costly").release("1.0.0", withHeader(ENDLESS)).clone();
    const { diagnostics } = await world.json("1.0.0", { cwd, env: { ...HURRIED, ...world.as("acme") } });
    expect(diagnostics).toMatchObject([{ code: "time-limit", message: expect.stringMatching(STOPPED) }]);
    expect(world.registry.pulls).toEqual([]);
  };
  const adding = async () => {
    const { world, cwd } = await projectWorld({ "a@1.0.0": [] });
    world.github.latencyMs = 500;
    const run = world.spawn([BINARY, "add", "acme/a"], { cwd, env: HURRIED });
    // A process that is paused stands for one that hangs in the CMake reader.
    process.kill(Number(await readerOf(run)), "SIGSTOP");
    expect(await run.stderr.text()).toContain("Reading the CMake and sources of acme/a@1.0.0 takes more than 10 s");
    expect([await run.exited, existsSync(`${cwd}/vix.lock`)]).toEqual([1, false]);
  };
  await Promise.all([gate(), indexer(), site(), publishing(), isLinux && adding()]);
});

test("versions whose lists of files are too large together are indexed over several runs", async () => {
  const world = await World.create();
  const pkg = world.package("acme/wide").release("1.0.0");
  const cwd = world.folderRegistry(entryFiles([pkg.entry()]));
  const folder = `${"d".repeat(2000)}/`.repeat(10);
  pkg.repo.commit(Object.fromEntries(Array.from({ length: 1000 }, (_, at) => [`${folder}${at}`, ""])));
  for (const minor of [1, 2, 3, 4, 5, 6, 7]) pkg.release(`1.${minor}.0`);
  const first = (await world.json("registry index", { cwd })).json;
  expect([first.added.length, first.skipped]).toMatchObject([
    6,
    [{ reason: expect.stringContaining("too many files") }],
  ]);
  expect((await world.json("registry index", { cwd })).json.added).toHaveLength(1);
});

test("a reader process is ended once it holds too much memory", async () => {
  const reader = new ReaderProcess({ command: [BINARY], memoryBytes: 150 * 2 ** 20 });
  const describe = (text) => {
    const headers = [{ includeRoot: "include", path: "a.hpp", text }];
    return reader.run({ group: "api", name: "describe", args: [{ headers, excluded: {} }, {}] }, 60_000);
  };
  try {
    expect((await describe("int a;")).kind).toBe("result");
    expect((await describe("a,".repeat(2_000_000))).kind).toBe("memory");
    expect(reader.isUsable).toBe(false);
  } finally {
    reader.stop();
  }
});

test.if(isLinux)("a reader process gets no token, and does not outlive a run that is killed", async () => {
  const world = await World.create();
  const cwd = world.package("acme/costly").release("1.0.0", withHeader(ENDLESS)).clone();
  const env = world.as("acme");
  const run = world.spawn([BINARY, "1.0.0", "--dry-run"], { cwd, env });
  const reader = await readerOf(run);
  expect(procFile(reader, "environ")).toContain("DO_NOT_TRACK");
  expect(procFile(reader, "environ")).not.toContain(env.GH_TOKEN);
  // A second of processor time, so that it is in the parser and cannot see its channel close.
  await until(() => Number(procFile(reader, "stat").split(" ")[13]) > 100);
  run.kill("SIGKILL");
  await until(() => procFile(reader, "cmdline") === "");
});

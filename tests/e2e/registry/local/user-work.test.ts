import { describe, expect, test } from "bun:test";
import { chmodSync, readdirSync, renameSync, rmSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { dirname, join } from "node:path";
import { BINARY, ROOT } from "../../../../.github/scripts/compile";
import { git, hasGit } from "../../../support/git";
import { followHint } from "../../../support/hints";
import { vixSync } from "../../../support/home";
import { contentsOf } from "../../../support/project";
import { entryFiles, entryOf } from "../../../support/samples";
import { canRunUnprivileged, unprivileged } from "../../../support/unprivileged";
import { isPosix, readText, World, writeFiles } from "../../../support/world";

const [A, B] = ["index/acme.a.json", "index/acme.b.json"];
const entry = (name, description = "First") =>
  entryOf(`acme/${name}`, `https://github.com/acme/${name}`, undefined, { description });

/** A synced index. Each `advance` changes A in the registry, and syncs with no git program. */
async function synced() {
  const world = await World.create(entryFiles([entry("a"), entry("b")]));
  let changes = 0;
  const change = (files = {}) =>
    world.registry.commit({ ...entryFiles([entry("a", `Change ${++changes}`)]), ...files });
  const sync = async () => {
    const { status, diagnostics } = await world.json("registry sync", { env: { PATH: "" } });
    const state = ["rev-parse HEAD^{tree}", "--no-optional-locks status --porcelain --ignored"];
    expect([status, ...state.map((line) => git(world.index, ...line.split(" ")))]).toEqual([
      0,
      git(world.registry.gitDir, "rev-parse", "main^{tree}"),
      "",
    ]);
    return diagnostics.map(({ message }) => /kept in (.*)/.exec(message)[1]);
  };
  await sync();
  // Past a tick of the file system's clock.
  await Bun.sleep(20);
  const advance = () => change() && sync();
  return { world, change, sync, advance, spare: join(world.home, ".vix/cache/spare-index/registry") };
}

function editKeepingSizeAndTime(folder, file) {
  const { atime, mtime } = statSync(join(folder, file));
  writeFiles(folder, { [file]: readText(folder, file).replace("acme", "mine") });
  utimesSync(join(folder, file), atime, mtime);
}

/** Each leaves work in a folder, and returns a check that another folder has it. */
const WORK = {
  "a staged edit"(folder) {
    git(writeFiles(folder, { [A]: "mine" }), "add", A);
    return (aside) => expect(git(aside, "show", `:${A}`)).toBe("mine");
  },
  "an edit that is only in the staging area"(folder) {
    const id = git(folder, "hash-object", "-w", ".git/HEAD");
    git(folder, "update-index", "--cacheinfo", "100644", id, B);
    return (aside) => expect(git(aside, "rev-parse", `:${B}`)).toBe(id);
  },
  "a commit"(folder) {
    git(writeFiles(folder, { NOTES: "mine" }), "add", "NOTES");
    git(folder, "commit", "-qm", "Mine");
    return (aside) =>
      expect([git(aside, "show", "main:NOTES"), git(aside, "fsck", "--no-dangling")]).toEqual(["mine", ""]);
  },
  "an edit that keeps size and time"(folder) {
    editKeepingSizeAndTime(folder, A);
    return (aside) => expect(readText(aside, A)).toContain("mine");
  },
  "a new file"(folder) {
    writeFiles(folder, { "index/new/mine.json": "mine" });
    return (aside) => expect(contentsOf(aside)).toEqual({ index: { new: { "mine.json": "mine" } } });
  },
  "a mode"(folder) {
    chmodSync(join(folder, B), 0o755);
    return (aside) => expect(statSync(join(aside, B)).mode & 0o100).toBe(0o100);
  },
};

describe.skipIf(!isPosix).each(["the index", "its spare copy"])("a sync sets aside what is in %s", (place) => {
  test.each(Object.keys(WORK))("%s", async (kind) => {
    const { world, advance, spare } = await synced();
    await advance();
    await Bun.sleep(20);
    const expectKept = WORK[kind](place === "the index" ? world.index : spare);
    const asides = await advance();
    expect([asides.length, await advance()]).toEqual([1, []]);
    expectKept(asides[0]);
  });
});

test.skipIf(!isPosix)(
  "a shell that stood in the index keeps its commit, and cannot edit the index from there",
  async () => {
    const { world, change, advance } = await synced();
    change();
    const script =
      '"$0" registry sync && git -c user.name=t -c user.email=t@example.invalid commit --allow-empty -m Mine';
    expect((await world.exec(["sh", "-c", script, BINARY], { cwd: world.index })).status).toBe(0);
    const [aside] = await advance();
    expect(git(aside, "log", "-1", "--format=%s")).toBe("Mine");
    writeFiles(aside, { [B]: "edited later" });
    expect(readText(world.index, B)).toContain("First");
  },
);

test.each([false, true])("an edit made during a sync is kept (from an archive: %p)", async (byArchive) => {
  const { world, advance } = await synced();
  world.github.quirks.refuseRegistryFetch = byArchive;
  world.github.intercept = () => {
    if (world.github.requests.length > 1 && readText(world.index, A).includes("First"))
      writeFiles(world.index, { [A]: "mine" });
  };
  world.github.takeRequests();
  const asides = [...(await advance()), ...(await advance())];
  expect(asides.map((aside) => readText(aside, A))).toEqual(["mine"]);
});

test("a staged edit in a clone of vix's is set aside, though the registry has nothing new", async () => {
  const { world, sync } = await synced();
  rmSync(world.index, { recursive: true });
  await vixSync(world);
  const expectKept = WORK["a staged edit"](world.index);
  expectKept((await sync())[0]);
});

test.skipIf(!isPosix)("a clone with a reftable is set aside only if it has work", async () => {
  const { world, advance } = await synced();
  await world.exec(["tar", "-xzf", join(ROOT, "tests/fixtures/reftable/clones.tar.gz")]);
  for (const name of ["clean", "unpushed"]) {
    const before = contentsOf(join(world.root, name));
    rmSync(world.index, { recursive: true });
    renameSync(join(world.root, name), world.index);
    expect((await advance()).map(contentsOf)).toEqual(name === "clean" ? [] : [before]);
  }
});

test.skipIf(!canRunUnprivileged).each(["notes", "index", "."])(
  "a read-only folder (%s) stops no sync",
  async (name) => {
    const { world, change } = await synced();
    const run = unprivileged(world);
    if (name === "notes") writeFiles(world.index, { "notes/a": "mine" });
    chmodSync(join(world.index, name), 0o555);
    const results = [];
    for (let syncs = 0; syncs < 3; syncs++) results.push(change() && (await run("registry sync")));
    await world.exec(["chmod", "-R", "u+w", world.home]);
    expect(results.map(({ status }) => status)).toEqual([0, 0, 0]);
    expect(readText(world.index, A)).toContain("Change 3");
    const asides = results.flatMap(({ diagnostics }) =>
      diagnostics.map(({ message }) => /kept in (.*)/.exec(message)[1]),
    );
    expect(asides.map((aside) => world.exists(join(aside, name === "notes" ? "notes/a" : A)))).toEqual([true]);
  },
);

test.skipIf(!isPosix || !hasGit(29))("a linked work tree works again after the hint", async () => {
  const { world, change } = await synced();
  const linked = join(world.root, "linked");
  git(world.index, "worktree", "add", "-q", "--detach", linked);
  change();
  await followHint(await world.json("registry sync"), "set-aside");
  expect(git(linked, "status", "--porcelain")).toBe("");
});

test("a clone that the index is a link to stays as it is", async () => {
  const { world, advance } = await synced();
  const clone = join(world.root, "clone");
  renameSync(world.index, clone);
  symlinkSync(clone, world.index, "junction");
  const before = contentsOf(writeFiles(clone, { NOTES: "mine" }));
  expect([(await advance()).length, contentsOf(clone)]).toEqual([1, before]);
});

test.each(["previous", "replaced"])("work in an index.%s that a killed sync left is kept", async (suffix) => {
  const { world, advance } = await synced();
  git(world.root, "clone", "-q", world.registry.gitDir, `${world.index}.${suffix}`);
  const expectKept = WORK["a commit"](`${world.index}.${suffix}`);
  expectKept((await advance())[0]);
  expect(readdirSync(dirname(world.index))).toEqual(["index"]);
});

test("there is no warning, and no download, for a file that was only touched or a spare that was deleted", async () => {
  const { world, sync, advance, spare } = await synced();
  await advance();
  writeFiles(world.index, { [B]: readText(world.index, B) });
  rmSync(spare, { recursive: true });
  world.github.takeRequests();
  expect([await sync(), await advance(), world.github.takeRequests().length]).toEqual([[], [], 3]);
});

test.skipIf(!isPosix)("what a stopped sync left in the spare is not taken for the user's", async () => {
  const { world, change, sync, advance } = await synced();
  await advance();
  change({ "z-large": "x".repeat(300_000) });
  const stopped = await world.exec(["sh", "-c", 'trap "" XFSZ; ulimit -f 100; exec "$0" registry sync', BINARY]);
  expect([stopped.status, await sync()]).toEqual([1, []]);
});

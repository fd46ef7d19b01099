import { expect, test } from "bun:test";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { git } from "../../../support/git";
import { vixSync } from "../../../support/home";
import { contentsOf } from "../../../support/project";
import { check } from "../../../support/property";
import { entryFile, entryFiles, entryOf, pretty, registryMeta } from "../../../support/samples";
import { closeWorlds, World, writeFiles } from "../../../support/world";

const entry = (at, fields = {}, versions = undefined) =>
  entryOf(`acme/p${at}`, `https://github.com/acme/p${at}`, versions, fields);
const range = (length) => Array.from({ length }, (_, at) => at);
const START = {
  ...entryFiles(range(8).map((at) => entry(at))),
  "index/acme.far.json": pretty(entryOf("acme/far", "https://example.invalid/a/far")),
};
const usedArchive = ({ github }) => github.takeRequests().some((line) => line.includes("tar.gz"));

/** Each changes the registry. `at` chooses an entry, and `step` makes the change a new one. */
const CHANGES = {
  yank: (at) => entryFiles([entry(at, {}, { "1.0.0": { commit: "a".repeat(40), yanked: true } })]),
  "edit of the same size": (at, step) => entryFiles([entry(at, { description: `The ${step % 10}${at} library.` })]),
  deletion: (at) => ({ [entryFile(`acme/p${at}`)]: null }),
  "400 files": (_, step) => entryFiles(range(400).map((at) => entry(at, { keywords: [`Step${step}`] }))),
  invalid: (at) => ({ [entryFile(`acme/p${at}`)]: "{" }),
  "valid again": (at) => entryFiles([entry(at)]),
  "file and folder": (at, step) =>
    at % 2 ? { docs: `${step}` } : { "docs/deep/é.md": "same", "docs/copy.md": "same" },
  mode: (at) => ({ run: { mode: ["100644", "100755", "120000"][at % 3], content: "same" } }),
  policy: (at) => ({
    "registry.json": pretty(
      registryMeta({ defaults: { ...registryMeta().defaults, preferredHost: at % 2 ? "github" : "generic" } }),
    ),
  }),
};

async function stateOf(world, HOME) {
  const env = { HOME };
  const { json } = await world.json("registry sync", { env });
  const { ".git": _, ...files } = contentsOf(json.path);
  const found = (await world.json("search acme --limit 1000", { env })).json;
  return { files, found, entries: json.entries, head: git(json.path, "rev-parse", "HEAD") };
}

test("after any series of changes, an incremental sync equals a cold one", async () => {
  const kinds = [...Object.keys(CHANGES), "edit by hand", "new root"];
  const everyKind = [...kinds, ...kinds.toReversed()].map((kind, at) => [kind, at % 3, at % 4 !== 3]);
  const steps = fc.array(fc.tuple(fc.constantFrom(...kinds), fc.nat(7), fc.boolean()), { minLength: 4, maxLength: 8 });
  const property = async (series) => {
    const world = await World.create(START);
    const { registry } = world;
    await world.run("registry sync");
    let isEdited = false;
    for (const [step, [kind, at, syncs]] of series.entries()) {
      if (kind === "edit by hand") {
        await Bun.sleep(20);
        writeFiles(world.index, { [at % 2 ? entryFile(`acme/p${at}`) : "NOTES"]: "Mine" });
        isEdited = true;
      } else if (kind === "new root") {
        git(
          registry.gitDir,
          "update-ref",
          "refs/heads/main",
          git(registry.gitDir, "commit-tree", "main^{tree}", "-m", `${step}`),
        );
        git(registry.gitDir, "prune");
      } else registry.commit(CHANGES[kind](at, step));
      if (!syncs && step < series.length - 1) continue;
      world.github.takeRequests();
      const incremental = await stateOf(world, world.home);
      expect([kind, usedArchive(world)]).toEqual([kind, isEdited]);
      expect(incremental).toEqual(await stateOf(world, world.folder()));
      expect([incremental.head, git(world.index, "--no-optional-locks", "status", "--porcelain")]).toEqual([
        registry.resolve("main"),
        "",
      ]);
      git(world.index, "fsck", "--full");
      isEdited = false;
    }
    await vixSync(world);
    closeWorlds();
  };
  await property(everyKind);
  await check(fc.asyncProperty(steps, property), 4);
});

test("it takes two requests and no git program, and the disk does not fill up", async () => {
  const world = await World.create(START);
  await world.run("registry sync");
  const sizes = [];
  for (const step of range(8)) {
    world.registry.commit(CHANGES["edit of the same size"](1, step));
    git(world.index, "status");
    world.github.takeRequests();
    await world.run("registry sync", { env: { PATH: "" } });
    expect(world.github.takeRequests()).toHaveLength(2);
    const files = readdirSync(world.home, { recursive: true })
      .map((path) => statSync(join(world.home, path)))
      .filter((stat) => stat.isFile());
    sizes.push(files.length);
  }
  expect(new Set(sizes.slice(1)).size).toBe(1);
});

test("git can pull in it, as vix unpublish does, and a branch made there is kept", async () => {
  const world = await World.create(START);
  await world.run("registry sync");
  git(world.index, "branch", "mine", git(world.index, "commit-tree", "HEAD^{tree}", "-p", "HEAD", "-m", "Mine"));
  world.registry.commit(CHANGES.yank(1));
  expect((await world.json("registry sync")).warnings).toContain("set-aside");
  world.registry.commit(CHANGES.yank(2));
  git(
    world.index,
    "-c",
    `url.${world.registry.gitDir}.insteadOf=${world.registry.url}.git`,
    "pull",
    "--quiet",
    "--ff-only",
  );
  expect(git(world.index, "rev-parse", "HEAD")).toBe(world.registry.resolve("main"));
});

test("what .gitattributes keeps out of the archive is synced all the same, so a dry run sees the policy", async () => {
  const world = await World.create({
    "registry.json": pretty(registryMeta({ namespaces: { policyPath: "namespaces" } })),
    "namespaces/acme.json": '{"requireReview": true}',
    ".gitattributes": "/namespaces export-ignore\n",
  });
  const cwd = world.package("acme/hello").release("1.0.0").clone();
  expect((await world.json("--dry-run", { cwd })).reviews).toEqual(["policy-review"]);
});

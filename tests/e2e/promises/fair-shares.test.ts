// One owner's packages and tags, however many, leave room and time for the others'.

import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { BINARY } from "../../../.github/scripts/compile";
import { gateWorld } from "../../support/gate";
import { git } from "../../support/git";
import { entryFiles, entryOf, manifestOf } from "../../support/samples";

const specsOf = (versions) => versions.map(({ id, version }) => `${id}@${version}`);

test("a tag that would make its entry too large costs only that tag", async () => {
  const { world, index, review } = await gateWorld();
  const pkg = world.package("aaa/big").release("1.0.0").register();
  let nested = Array(60_000).fill(0);
  for (let depth = 0; depth < 55; depth++) nested = [nested];
  const manifest = manifestOf(pkg.id, pkg.repo.url, "1.1.0", { extensions: { nested } });
  pkg.release("1.1.0", { files: { "vix.json": JSON.stringify(manifest) } }).release("1.2.0");
  const { json } = await index();
  expect(specsOf(json.added)).toEqual(["aaa/big@1.2.0", "acme-labs/hello@1.1.0"]);
  expect(json.skipped).toMatchObject([{ version: "1.1.0", reason: expect.stringContaining("larger than 4 MiB") }]);
  expect((await review("--merge")).json.reviews).toMatchObject([{ merged: true }]);
});

test("the places of a pull request go round the owners, and then round their packages", async () => {
  const { world, pkg, index } = await gateWorld({ manifests: "lenient" });
  pkg.release("1.2.0");
  for (const id of ["aaa/one", "aaa/two"]) {
    const { repo, commits } = world.package(id).release("1.0.0").register();
    for (let minor = 1; minor <= 101; minor++) git(repo.gitDir, "tag", `v1.${minor}.0`, commits["1.0.0"]);
  }
  const { json } = await index("--dry-run");
  const places = [...Map.groupBy(json.added, ({ id }) => id)].map(([id, versions]) => [id, versions.length]);
  expect(Object.fromEntries(places)).toEqual({ "aaa/one": 99, "aaa/two": 99, "acme-labs/hello": 2 });
});

test("tags that depend on each other in turn are all added, and one that waits in vain says for what", async () => {
  const { world, index } = await gateWorld();
  const [a, b] = ["other/a", "other/b"].map((id) => world.package(id).release("1.0.0").register());
  for (const minor of [1, 2]) {
    a.release(`1.${minor}.0`, { manifest: { deps: [`other/b@1.${minor - 1}.0`] } });
    b.release(`1.${minor}.0`, { manifest: { deps: [`other/a@1.${minor}.0`] } });
  }
  a.release("2.0.0", { manifest: { deps: ["other/b@1.2.0", "acme-labs/hello@9.0.0"] } });
  const { json } = await index("--dry-run");
  expect(json.added).toHaveLength(5);
  expect(json.skipped).toMatchObject([{ version: "2.0.0", reason: "No version of acme-labs/hello satisfies 9.0.0." }]);
});

test("what is unfinished at the deadline is left out, and the rest goes ahead", async () => {
  // Both are set up first, since that blocks the doubles, which run in this process.
  const [unindexed, indexed] = [await gateWorld(), await gateWorld()];
  const ids = Array.from({ length: 300 }, (_, at) => `aaa/slow${at}`);
  unindexed.registry.commit(entryFiles(ids.map((id) => entryOf(id, `https://github.com/${id}`))));
  for (const id of ids.slice(0, 50)) indexed.world.package(id).release("1.0.0").register().release("1.1.0");
  await indexed.index();
  for (const { github } of [unindexed, indexed]) github.failing(/aaa\/slow/, "stall", Number.POSITIVE_INFINITY);

  const indexer = async () => {
    const { world, registry, bot } = unindexed;
    const { json, warnings } = await world.json("registry index --pr", { env: { ...bot, VIX_TIMEOUT: "1" } });
    expect([specsOf(json.added), registry.pulls.length]).toEqual([["acme-labs/hello@1.1.0"], 1]);
    expect(warnings).toContain("time-limit");
  };
  const gate = async () => {
    const { world, github, pkg, review } = indexed;
    github.takeRequests();
    const { json, diagnostics } = await review("--merge", { VIX_TIMEOUT: "2.5" });
    expect(json.reviews).toMatchObject([{ merged: true }]);
    expect(world.entry(pkg.id).versions["1.1.0"]).toBeDefined();
    expect(diagnostics.map(({ message }) => message).join()).toContain("that all the packages have together");
    expect(github.takeRequests().filter((line) => line.endsWith("/repos/acme-labs/hello"))).toHaveLength(1);
  };
  await Promise.all([indexer(), gate()]);
}, 180_000);

test.if(process.platform !== "win32")("Ctrl-C leaves no fetched repository behind", async () => {
  const { world, github, bot } = await gateWorld();
  const fetched = () => readdirSync(`${world.root}/tmp`).filter((name) => name.startsWith("vix-publish-"));
  const isFetching = Promise.withResolvers();
  github.intercept = ({ line }) => {
    if (!line.includes("hello.git") || fetched().length === 0) return undefined;
    isFetching.resolve();
    return "stall";
  };
  const run = world.spawn([BINARY, "registry", "index", "--dry-run"], { env: bot });
  await isFetching.promise;
  run.kill("SIGINT");
  await run.exited;
  expect([run.signalCode, fetched()]).toEqual(["SIGINT", []]);
});

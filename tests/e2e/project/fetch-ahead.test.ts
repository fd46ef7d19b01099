import { expect, test } from "bun:test";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { git } from "../../support/git";
import { projectWorld } from "../../support/project";
import { pretty } from "../../support/samples";

const CHAIN = { "d@1.0.0": [], "c@1.0.0": ["d@1"], "b@1.0.0": ["c@1"], "x@1.0.0": [] };
const listing = (...names) => ({
  dependencies: { registry: names.map((name) => ({ id: `acme/${name}`, version: "^1" })) },
});

/** The packages in the order of their first request and their last. */
function timeline({ github }) {
  return github.takeRequests().flatMap((line) => /\/acme\/(\w)\.git/.exec(line)?.[1] ?? []);
}

/** So that the timeline shows what was fetched while this package was. */
function takeSeveralRequests({ github }, name) {
  github.latencyMs = 150;
  github.failing(new RegExp(`acme/${name}`), "500");
}

test("a chain whose entries list their dependencies is fetched at once", async () => {
  const { world, packages, vix, locked } = await projectWorld({ ...CHAIN, "a@1.0.0": ["b@1"] });
  for (const [name, next] of ["ab", "bc", "cd"]) packages[name].register(listing(next));
  takeSeveralRequests(world, "a");
  await vix("add acme/a");
  const order = timeline(world);
  expect([locked().length, order.indexOf("d") < order.lastIndexOf("a")]).toEqual([4, true]);
});

test("a package's own lock brings the rest of its chain at once, from the registry's addresses", async () => {
  const rows = ["b", "c", "d"].map((name) => ({
    id: `acme/${name}`,
    version: "1.0.0",
    commit: "a".repeat(40),
    repo: "https://github.com/acme/x",
  }));
  const top = { manifest: { deps: ["acme/b@1"] }, files: { "vix.lock": pretty({ dependencies: rows }) } };
  const { world, vix } = await projectWorld({ ...CHAIN, "a@1.0.0": top });
  takeSeveralRequests(world, "b");
  await vix("add acme/a");
  const order = timeline(world);
  expect([order.indexOf("d") < order.lastIndexOf("b"), order.includes("x")]).toEqual([true, false]);
});

test("a wrong hint changes nothing, even where its host never answers", async () => {
  const { world, packages, vix, locked } = await projectWorld({ ...CHAIN, "a@1.0.0": ["d@1"] });
  packages.a.register(listing("x", "absent", "b"));
  world.github.failing(/acme\/x/, "stall", 99);
  expect(await vix("add acme/a", { VIX_TIMEOUT: "600" })).toMatchObject({ status: 0, diagnostics: [] });
  expect([locked(), timeline(world).includes("x")]).toEqual([["a@1.0.0", "d@1.0.0"], true]);
});

async function withGitDependency() {
  const project = await projectWorld({ "a@1.0.0": [] });
  const { world, vix } = project;
  const library = world.package("acme/x").release("1.0.0").release("1.1.0");
  await vix("add acme/a");
  await vix(`add ${library.repo.url} --tag v1.0.0`);
  for (const half of ["store", "cache"]) rmSync(join(world.home, ".vix", half), { recursive: true });
  world.github.takeRequests();
  return { ...project, library };
}

test("locked git dependencies do not wait for the registry's packages", async () => {
  const { world, vix } = await withGitDependency();
  takeSeveralRequests(world, "a");
  await vix("install");
  const order = timeline(world);
  expect([order.includes("x"), order.indexOf("x") < order.lastIndexOf("a")]).toEqual([true, true]);
});

test("a run that fails early does not use up the warning that a tag has moved", async () => {
  const { world, vix, library } = await withGitDependency();
  git(library.repo.gitDir, "update-ref", "refs/tags/v1.0.0", library.commits["1.1.0"]);
  world.github.failing(/acme\/a/, "500", 99);
  expect((await vix("install")).errors).toEqual(["network"]);
  world.github.intercept = () => undefined;
  expect((await vix("install")).warnings).toEqual(["lock-differs"]);
});

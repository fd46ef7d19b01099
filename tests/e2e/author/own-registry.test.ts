// A package whose vix.json binds its own namespace.

import { expect, test } from "bun:test";
import { BOUND, billing, companyWorld } from "../../support/company";
import { git } from "../../support/git";
import { followHint } from "../../support/hints";
import { entryFiles, pretty } from "../../support/samples";
import { isPosix, readJson, readText, writeFiles } from "../../support/world";

const bind = (cwd, registries) => writeFiles(cwd, { "vix.json": pretty({ ...readJson(cwd, "vix.json"), registries }) });

test("the binding decides for release, publish and yank, before VIX_REGISTRY and after --registry", async () => {
  const { world, registry, pkg, env, vix, workflow, listed, publicRequests } = await companyWorld({});
  const cwd = pkg.release("1.0.0", { manifest: BOUND }).clone();
  const ambient = { VIX_REGISTRY: "vixcpp/registry" };
  // The action passes an empty --registry by default.
  const { status, stderr } = await world.run("publish --registry=", { cwd, env: { ...env, ...ambient } });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/corp\/registry.* binds corp .*VIX_REGISTRY/)]);
  await workflow("review --merge");

  git(cwd, "commit", "-q", "--allow-empty", "-m", "Work");
  const plan = await vix("release patch --dry-run --no-build", cwd);
  expect(plan.json.steps.at(-1)).toBe("Publish corp/billing@1.0.1 to corp/registry");
  expect((await vix("release patch --yes --no-build", cwd, ambient)).json.status).toBe("submitted");
  await workflow("review --merge");
  expect((await vix("yank corp/billing@1.0.0", cwd)).json.status).toBe("submitted");
  await workflow("review --merge");
  expect(listed(pkg.id).versions).toMatchObject({ "1.0.0": { yanked: true }, "1.0.1": {} });
  expect([publicRequests(), registry.pulls.length]).toEqual([[], 3]);

  const folder = world.folderRegistry();
  expect((await vix(["--registry", folder], cwd)).json).toMatchObject({ status: "written", registry: folder });
});

test("a binding at the tag or in the work tree is enough, and two that differ stop it", async () => {
  const { pkg, vix, publicRequests } = await companyWorld({});
  pkg.release("1.0.0").release("1.1.0", { manifest: BOUND }).release("1.2.0");
  const goesTo = async (version, cwd) => {
    const { json, errors } = await vix(`${version} --dry-run`, cwd);
    return json.registry ?? errors;
  };
  const cwd = pkg.clone();
  expect(await goesTo("1.1.0", cwd)).toBe("corp/registry");
  expect(await goesTo("1.1.0", pkg.clone("--depth=1", "--no-tags"))).toBe("corp/registry");
  expect(await goesTo("1.0.0", bind(cwd, BOUND.registries))).toBe("corp/registry");
  expect(await goesTo("1.1.0", bind(cwd, { corp: "https://github.com/Corp/Registry" }))).toBe("corp/registry");
  expect(await goesTo("1.1.0", bind(cwd, { corp: "vixcpp/registry" }))).toEqual(["registry-ambiguous"]);
  expect(publicRequests()).toEqual([]);
});

test("a binding that cannot be read stops every command before it asks a registry", async () => {
  const { pkg, vix, publicRequests } = await companyWorld({});
  const cwd = pkg
    .release("1.0.0", { manifest: { registries: { corp: 7 } } })
    .release("1.1.0")
    .clone();
  const faults = async (args) => (await vix(args, cwd)).diagnostics.map(({ level, path }) => `${level} ${path}`);
  expect(await faults("1.0.0")).toEqual(["error registries.corp"]);
  for (const registries of ["corp/registry", { corp: "" }, { "corp/": "corp/registry" }]) {
    bind(cwd, registries);
    expect(await faults("1.1.0")).toEqual([expect.stringMatching(/^error registries/)]);
  }
  git(cwd, "commit", "-qam", "Bind");
  for (const args of ["check --no-build", "release --yes --no-build", "yank corp/billing@1.0.0"])
    expect(await faults(args)).toEqual([expect.stringMatching(/^error registries/)]);
  writeFiles(cwd, { "vix.json": '{ "namespace": "corp", "registries": { "corp": "corp/registry" }, }' });
  expect((await vix("1.1.0", cwd)).errors).toEqual(["json-syntax"]);
  expect(publicRequests()).toEqual([]);
});

test.skipIf(!isPosix)("a hint keeps the --registry that its command was given", async () => {
  const { registry, pkg, vix, publicRequests } = await companyWorld({});
  const commit = pkg.release("1.0.0").commits["1.0.0"];
  registry.commit(entryFiles([pkg.entry({ versions: { "1.0.0": { tag: "v1.0.0", commit, yanked: true } } })]));
  const cwd = pkg.clone();
  const run = await vix("--registry corp/registry", cwd);
  expect(run.diagnostics[0].hint).toBe("vix-publish yank corp/billing@1.0.0 --undo --registry corp/registry");
  await followHint(run, "version-yanked", { next: () => registry.merge(registry.pulls[0]) });
  expect([registry.pulls.length, publicRequests()]).toEqual([1, []]);
});

test("init binds the namespace to --registry, and --force never drops a binding", async () => {
  const { pkg, vix } = await companyWorld({});
  const cwd = pkg.release("1.0.0").clone();
  await vix("init --force --registry vixcpp/registry", cwd);
  expect(readJson(cwd, "vix.json").registries).toBeUndefined();
  for (const args of ["init --force --registry corp/registry", "init --force"]) {
    await vix(args, cwd);
    expect(readJson(cwd, "vix.json")).toMatchObject(BOUND);
  }
  const broken = '{ "registries": { "corp": "corp/registry" }, }';
  writeFiles(cwd, { "vix.json": broken });
  expect([(await vix("init --force", cwd)).errors, readText(cwd, "vix.json")]).toEqual([["json-syntax"], broken]);
});

test("a forgotten or misspelled binding sends nothing to the public registry", async () => {
  const { world, registry, pkg, vix, publicRequests } = await companyWorld();
  registry.commit(entryFiles([pkg.release("1.0.0").entry()]));
  world.package("corp/billing", "stranger/billing").release("1.9.0").register();
  const deps = [{ id: pkg.id, version: "^1.0.0" }];
  const shop = world.package("team/shop").release("1.0.0", { manifest: { deps, ...BOUND } });
  const cwd = shop.clone();
  const misspelled = pkg.release("1.1.0", { manifest: { registry: BOUND.registries } }).clone();
  for (const command of ["check", "publish", "release patch --yes"]) {
    const hint = expect.stringContaining('Add "team": "corp/registry" to');
    expect((await vix(command, cwd)).diagnostics).toMatchObject([{ code: "registry-ambiguous", hint }]);
    expect((await vix(command, misspelled)).diagnostics).toMatchObject([{ code: "field-invalid", path: "registry" }]);
  }
  expect(publicRequests()).toEqual([]);
  expect((await vix("--dry-run --registry vixcpp/registry", cwd)).warnings).toEqual(["binding-unshared"]);
  bind(cwd, { ...BOUND.registries, team: "corp/registry" });
  expect((await vix("--dry-run", cwd)).json).toMatchObject({ status: "ready", registry: "corp/registry" });

  const [{ hint }] = (await vix("1.0.0", pkg.release("1.2.0").clone())).diagnostics;
  expect(hint).toStartWith("To keep it private");
});

test("a dependency that its bound registry lacks is not taken from that registry's upstream", async () => {
  const { world, registry, pkg, vix } = await companyWorld();
  const cwd = pkg.release("1.0.0", billing({ registries: { ...BOUND.registries, acme: "corp/registry" } })).clone();
  expect((await vix("check", cwd)).errors).toEqual(["binding-unshared"]);
  expect(world.github.takeRequests().filter((line) => line.includes("acme/base"))).toEqual([]);
  expect([(await vix("publish", cwd)).errors, registry.pulls]).toEqual([["binding-unshared"], []]);
});

test("a clone that lacks the tag lists the remote's tags once", async () => {
  const { world, vix } = await companyWorld();
  const cwd = world.package("acme/lib").release("1.0.0").clone("--depth=1", "--no-tags");
  expect((await vix("--dry-run", cwd)).status).toBe(0);
  expect(
    world.github.requests.filter(({ line, command }) => line.includes("acme/lib") && command === "ls-refs"),
  ).toHaveLength(1);
});

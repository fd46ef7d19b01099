// A registry whose packages depend on those of another.

import { expect, test } from "bun:test";
import { build, constant, linking } from "../../support/cmake";
import { BOUND, billing, companyWorld, ON_PUBLIC } from "../../support/company";
import { entryFiles, pretty, registryMeta } from "../../support/samples";
import { hasCMake } from "../../support/tools";
import { readJson, readText, writeFiles } from "../../support/world";

const metaWith = (policy) => ({ "registry.json": pretty(registryMeta({ policy })) });
const hideUpstream = ({ github }) => github.failing(/vixcpp\//, { status: 404 }, 999);

test.skipIf(!hasCMake)(
  "a private package on a public one is checked, published, merged, indexed and built",
  async () => {
    const { world, base, registry, pkg, env, vix, workflow, listed, shell } = await companyWorld();
    base.release("1.1.0", constant("base", 50)).register();
    const clone = pkg.release("1.0.0", billing()).clone();
    const checked = await world.run("check --strict", { cwd: clone, env });
    expect([checked.status, checked.stderr]).toEqual([0, expect.stringContaining("vix.json allows: acme/base@1.0.0")]);
    expect((await vix("--strict", clone)).json).toMatchObject({ status: "submitted", registry: "corp/registry" });
    expect((await workflow("review --merge --strict")).json.reviews).toMatchObject([{ merged: true }]);
    expect(registry.read("index/corp.billing.json")).not.toContain("registries");

    pkg.release("1.1.0", billing());
    expect((await workflow("index --pr --strict")).json.added).toEqual([{ id: pkg.id, version: "1.1.0" }]);
    await workflow("review --merge");
    expect(Object.keys(listed(pkg.id).versions)).toEqual(["1.0.0", "1.1.0"]);
    expect((await workflow("validate --strict")).json).toEqual({ status: "valid", entries: 1, versions: 2 });
    expect((await vix("diff 1.0.0 1.1.0 --build", clone)).json).toMatchObject({ breaking: false, unknown: [] });

    // The project is made of the lines that the package's page gives.
    await workflow("site --out site");
    const page = readText(world.root, "site/packages/corp/billing/index.html").replaceAll("&quot;", '"');
    const [binding, ...commands] = Array.from(page.matchAll(/<\/span><code>(.*?)<\/code><button/g), ([, line]) => line);
    expect(commands.slice(0, 2)).toEqual([
      "vix-publish add corp/billing",
      "vix-publish add corp/billing --registry corp/registry",
    ]);
    expect(page).not.toContain("vix.app");
    expect((await shell(commands[1], world.folder())).status).toBe(0);
    const cwd = world.folder(undefined, { "vix.json": `{ ${binding} }` });
    expect((await shell(commands[0], cwd)).status).toBe(0);
    expect(await build({ world, cwd }, linking("corp::billing"), ["billing"], "billing()")).toBe("52");
    expect(world.registry.pulls).toEqual([]);
  },
);

test.skipIf(!hasCMake)("the dependents that are built are the registry's own", async () => {
  const { world, registry, pkg, vix } = await companyWorld();
  const user = { manifest: { deps: ["corp/billing@^1.0.0"] } };
  const shop = world.package("corp/shop").release("1.0.0", user);
  world.package("other/shop").release("1.0.0", user).register();
  registry.commit(entryFiles([pkg.release("1.0.0", billing()).entry(), shop.entry()]));
  const { json } = await vix("check --dependents", pkg.release("1.0.1", billing()).clone());
  expect([json.dependents, json.diagnostics]).toEqual([
    [{ id: "corp/shop", version: "1.0.0", outcome: "builds" }],
    undefined,
  ]);
});

test("without the policy the hint names it, and neither a binding nor the pull request stands in for it", async () => {
  const { world, registry, pkg, vix, workflow } = await companyWorld({});
  const cwd = pkg.release("1.0.0", billing({ registries: { ...BOUND.registries, acme: "vixcpp/registry" } })).clone();
  for (const command of ["--dry-run", "check --no-build"]) {
    expect((await vix(command, cwd)).diagnostics).toMatchObject([
      { code: "binding-unshared" },
      { code: "dependency-unavailable", hint: expect.stringContaining('"upstream": "vixcpp/registry"') },
    ]);
  }
  registry.commit({ ...metaWith(ON_PUBLIC), ...entryFiles([pkg.entry()]) }, "both", registry.resolve("main"));
  world.github.openPull(registry, "corp", registry, "both");
  expect((await workflow("review --merge")).errors).toEqual(["path-not-allowed", "dependency-unavailable"]);
});

test("an author hears where a binding gives them another package than their users will get", async () => {
  const { pkg, vix } = await companyWorld();
  const cwd = pkg.release("1.0.0", billing({ registries: { ...BOUND.registries, acme: "corp/forks" } })).clone();
  expect((await vix("--dry-run", cwd)).diagnostics).toMatchObject([
    { level: "warning", code: "binding-unshared", message: expect.stringMatching(/corp\/forks.*vixcpp\/registry/) },
  ]);
});

test("a namespace that the registry takes from its upstream waits for a maintainer, and then never falls through", async () => {
  const { world, registry, pkg, vix, workflow } = await companyWorld();
  const extra = world.package("acme/extra").release("1.0.0");
  const proposed = await vix("--registry corp/registry", extra.clone());
  const hides = { level: "review", code: "namespace-hidden", message: expect.stringContaining("acme/base") };
  expect([proposed.status, proposed.diagnostics]).toMatchObject([3, [hides]]);
  expect((await workflow("review --merge")).json.reviews).toMatchObject([{ merged: false, diagnostics: [hides] }]);

  registry.commit(entryFiles([extra.entry()]));
  expect((await vix("--dry-run", pkg.release("1.0.0", billing()).clone())).diagnostics).toMatchObject([
    { code: "dependency-unavailable", hint: expect.stringContaining("has the namespace acme itself") },
  ]);
});

test("an upstream that cannot be reached is named, and holds up only what needs it", async () => {
  const { world, registry, pkg, vix, workflow } = await companyWorld();
  const alone = world.package("corp/alone").release("1.0.0");
  registry.commit(entryFiles([alone.entry(), pkg.release("1.0.0").entry()]));
  const cwd = pkg.release("2.0.0", billing()).clone();
  await workflow("index --pr");
  const naming = (level, code) => [{ level, code, message: expect.stringContaining("vixcpp/registry") }];

  hideUpstream(world);
  const folder = world.folderRegistry(metaWith(ON_PUBLIC));
  for (const args of [[], ["--registry", folder]])
    expect((await vix(args, cwd)).diagnostics).toMatchObject(naming("error", "upstream-unavailable"));
  expect(world.exists(folder, "index")).toBe(false);
  expect((await workflow("validate")).diagnostics).toMatchObject(naming("error", "upstream-unavailable"));
  expect((await workflow("index --pr")).diagnostics).toMatchObject(naming("warning", "version-skipped"));
  expect(registry.pulls).toMatchObject([{ state: "open" }]);
  for (const manifests of ["lenient", "strict"]) {
    registry.commit(metaWith({ ...ON_PUBLIC, manifests }));
    const { status, diagnostics } = await workflow("review --merge");
    expect([status, diagnostics]).toMatchObject([3, naming("review", "unchecked")]);
  }
  expect((await vix("--registry corp/registry --strict", alone.release("1.1.0").clone())).status).toBe(0);
  expect((await workflow("review 2 --merge --strict")).json.reviews).toMatchObject([{ merged: true }]);

  world.github.intercept = () => undefined;
  expect((await workflow("review --merge")).json.reviews).toMatchObject([{ merged: true }]);
});

test("a workflow's own token is enough, and a public registry cannot build on what its users cannot read", async () => {
  const { world, registry, pkg, vix, workflow } = await companyWorld();
  registry.private = false;
  pkg.repo.private = false;
  const cwd = pkg.release("1.0.0", billing()).clone();
  await vix("", cwd);
  const bot = world.as("github-actions[bot]", { kind: "installation", repository: registry.slug });
  expect((await workflow("review", bot)).json.reviews).toMatchObject([{ verdict: "accept" }]);

  Object.assign(world.registry, { private: true, readers: ["corp"] });
  expect((await vix("--dry-run", cwd)).errors).toEqual(["upstream-unavailable"]);
  expect((await workflow("review --merge")).json.reviews).toMatchObject([{ verdict: "maintainer", merged: false }]);
  for (const upstream of [world.folderRegistry(), "../other", "corp/registry", 7]) {
    registry.commit(metaWith({ upstream }));
    const { status, diagnostics } = await workflow("validate");
    expect([status, diagnostics]).toMatchObject([1, [{ path: "policy.upstream", line: expect.any(Number) }]]);
  }
});

test("a private registry that is down is not taken for a public one", async () => {
  const { world, pkg, vix } = await companyWorld();
  Object.assign(world.registry, { private: true, readers: ["corp"] });
  const cwd = pkg.release("1.0.0", billing()).clone();
  await vix("registry sync", cwd);
  world.github.failing(/corp\/registry/, { status: 404 }, 999);
  expect(await vix("check --no-build", cwd)).toMatchObject({ errors: [], warnings: ["registry-missing"] });
});

test("a folder is created on an upstream, and its site links there without listing what is there", async () => {
  const { world, pkg, vix } = await companyWorld();
  expect((await vix("registry create corp --upstream ./nowhere")).status).toBe(2);
  const { path } = (await vix("registry create corp --upstream https://github.com/vixcpp/registry.git")).json;
  expect(readJson(path, "registry.json").policy).toEqual({ pinIds: true, ...ON_PUBLIC });
  const cwd = pkg.release("1.0.0", billing({ registries: { corp: "../corp" } })).clone();
  expect((await vix([], writeFiles(`${cwd}/include`, {}))).json).toMatchObject({ status: "written", registry: path });

  world.github.takeRequests();
  expect((await vix("registry site corp --out site")).json.packages).toBe(1);
  expect(world.github.takeRequests()).toEqual([]);
  expect(readText(world.root, "site/packages/corp/billing/index.html")).toContain(
    'href="https://github.com/vixcpp/registry/blob/HEAD/index/acme.base.json"',
  );
  expect(readText(world.root, "site/search.json")).not.toContain("acme");
});

import { expect, test } from "bun:test";
import { existsSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { BINARY } from "../../../.github/scripts/compile";
import { build, constant, header, linking } from "../../support/cmake";
import { followHint } from "../../support/hints";
import { contentsOf, projectWorld } from "../../support/project";
import { entryFile, entryFiles, entryOf, pretty, registryMeta } from "../../support/samples";
import { DEAD_END, isPosix, readJson, readText, writeFiles } from "../../support/world";

const PUBLIC = "vixcpp/registry";
const CORP = "corp/registry";
const metaWith = (upstream, rest = {}) => ({
  "registry.json": pretty(registryMeta({ policy: { upstream }, ...rest })),
});

/** The private corp/app needs the public acme/base. The public registry has a corp/app too, which is a stranger's. */
async function twoRegistries(registries = { corp: CORP }) {
  const project = await projectWorld({ "base@1.0.0": constant("base", 40) }, { deps: [], registries });
  const { world, cwd } = project;
  const corp = world.github.createRepo(CORP);
  corp.commit(metaWith(PUBLIC));
  const publishPrivate = (id, release, version = "1.0.0") => {
    const pkg = world.package(id).release(version, release);
    corp.commit(entryFiles([pkg.entry()]));
    return pkg;
  };
  const impostor = (id) => {
    const name = id.split("/")[1];
    return world.package(id, `stranger/${name}`).release("1.9.0", constant(name, 666)).register();
  };
  const app = publishPrivate("corp/app", {
    manifest: { deps: ["acme/base@^1"] },
    files: header("app", "inline int app() { return base() + 2; }", "base"),
  });
  impostor("corp/app");
  return {
    ...project,
    corp,
    app,
    publishPrivate,
    impostor,
    bind: (next) => writeFiles(cwd, { "vix.json": pretty({ ...readJson(cwd, "vix.json"), registries: next }) }),
    repos: () => project.rows().map(({ repo }) => repo.replace("https://github.com/", "")),
    forgetMachine: () => rmSync(join(world.home, ".vix"), { recursive: true, force: true }),
    asked: (pattern) => world.github.takeRequests().filter((line) => pattern.test(line)),
  };
}

const origins = ({ json }) => json.items.map(({ id, registry }) => `${id} ${registry}`);

test("a private package with a public dependency is added, built and kept up to date", async () => {
  const project = await twoRegistries();
  const { world, corp, app, cwd, text, repos, asked, forgetMachine, impostor } = project;
  corp.private = app.repo.private = true;
  const vix = (args) => project.vix(args, world.as("corp", { scopes: ["repo"] }));

  const refused = await project.vix("add corp/app");
  expect(refused.diagnostics).toMatchObject([{ code: "registry-missing", file: "vix.json", path: "registries.corp" }]);
  expect(await vix("add corp/app --strict")).toMatchObject({ status: 0 });
  expect(repos()).toEqual(["acme/base", "corp/app"]);
  expect(readText(cwd, "vix.lock")).not.toContain("registr");
  expect(readJson(cwd, "vix.json").registries).toEqual({ corp: CORP });
  expect(await build(project, linking("corp::app"), ["app"], "app()")).toBe("42");
  expect(asked(/stranger/)).toEqual([]);

  const both = [`acme/base ${PUBLIC}`, `corp/app ${CORP}`];
  expect(await vix("install --strict")).toMatchObject({ status: 0 });
  expect([origins(await vix("search library")), origins(await vix("list --all"))]).toEqual([both, both]);
  expect((await vix("info corp/app")).json).toMatchObject({ registry: CORP, latest: "1.0.0" });
  expect(await text("search app")).toMatch(/^corp\/app +1\.0\.0 +corp\/registry +The app/);
  expect(await text("info acme/base")).toMatch(/Registry +vixcpp\/registry/);
  expect(await text("list")).toMatch(/corp\/app +1\.0\.0 +\w+ +corp\/registry/);
  expect(await text("list --all")).toMatch(/from corp\/registry\n.*acme\/base.*from vixcpp\/registry/);
  expect(await text("why acme/base")).toContain("corp/app@1.0.0");
  expect((await vix("add app")).diagnostics[0].hint).toBe("Did you mean corp/app?");
  expect(readJson((await text("registry path corp")).trim(), "registry.json").policy.upstream).toBe(PUBLIC);
  expect(await text("registry path")).toBe(`${world.index}\n`);
  expect(asked(/./)).toEqual([]);

  impostor("corp/typo");
  const missing = await vix("add corp/typo");
  expect(missing.diagnostics).toMatchObject([{ code: "package-unknown", message: expect.stringContaining(CORP) }]);

  corp.commit(entryFiles([app.release("1.1.0", constant("app", 7)).entry()]));
  expect((await vix("outdated")).json.packages).toMatchObject([{ id: "corp/app", latest: "1.1.0" }]);
  expect((await vix("update --strict")).json.updated).toMatchObject([{ after: "1.1.0" }]);
  // A colleague needs no setting, and nothing here needs the public registry.
  forgetMachine();
  asked(/./);
  expect(await vix("install --frozen --strict")).toMatchObject({ status: 0 });
  expect([repos(), asked(/vixcpp/)]).toEqual([["corp/app"], []]);
});

test("a registry that is down, silent or gone is named and never replaced, and stops only what needs it", async () => {
  const { world, cwd, vix, repos, asked } = await twoRegistries();
  const quick = { VIX_TIMEOUT: "0.2" };
  const gone = { status: 404 };
  const breakCorp = (fault) => world.github.failing(/corp\/registry/, fault, 1000);
  const before = contentsOf(cwd);
  for (const fault of ["stall", gone]) {
    breakCorp(fault);
    const { status, diagnostics } = await vix("add corp/app", quick);
    expect([status, diagnostics[0].message]).toEqual([1, expect.stringContaining(`${CORP}, the registry of corp/*,`)]);
  }
  expect([contentsOf(cwd)["vix.json"], existsSync(join(cwd, "vix.lock"))]).toEqual([before["vix.json"], false]);
  expect(asked(/stranger/)).toEqual([]);

  expect(await vix("add acme/base --strict")).toMatchObject({ status: 0 });
  expect(await vix("update --strict")).toMatchObject({ status: 0 });
  expect(await vix("outdated --strict")).toMatchObject({ status: 0 });
  expect(asked(/corp/)).toEqual([]);
  const found = await vix("search library");
  expect([origins(found), found.warnings]).toEqual([[`acme/base ${PUBLIC}`], ["registry-missing"]]);
  expect((await vix("info corp/app --offline")).errors).toEqual(["offline"]);
  expect(await vix("registry sync")).toMatchObject({
    status: 1,
    json: { status: "error", registries: [{ status: "unchanged" }, { status: "error", registry: CORP }] },
  });

  world.github.intercept = () => undefined;
  await vix("add corp/app");
  breakCorp(gone);
  const stale = await vix("update");
  expect([stale.status, stale.diagnostics]).toMatchObject([0, [{ message: expect.stringContaining(CORP) }]]);
  expect(repos()).toEqual(["acme/base", "corp/app"]);
});

test("syncs run side by side, and a kill among them loses nothing", async () => {
  const { world, cwd, vix, repos, forgetMachine } = await twoRegistries();
  // Neither is answered, so the second is asked only if it does not wait for the first.
  const waiting = new Set();
  const bothAsked = Promise.withResolvers();
  world.github.intercept = ({ line }) => {
    if (waiting.add(line.split("/")[1]).size === 2) bothAsked.resolve();
    return "stall";
  };
  const child = world.spawn([BINARY, "registry", "sync"], { cwd, env: { VIX_TIMEOUT: "600" } });
  await bothAsked.promise;
  child.kill("SIGKILL");
  await child.exited;

  for (const last of [/corp\/registry.*tar/, /corp\/app/, /vixcpp\/registry.*tar/]) {
    forgetMachine();
    const adding = world.spawn([BINARY, "add", "corp/app"], { cwd });
    world.github.intercept = ({ line }) => void (last.test(line) && adding.kill("SIGKILL"));
    expect([await adding.exited, readJson(cwd, "vix.json").deps]).toEqual([137, []]);
  }
  world.github.intercept = () => undefined;
  expect(await vix("add corp/app --strict")).toMatchObject({ status: 0 });
  expect(repos()).toEqual(["acme/base", "corp/app"]);
  expect((await vix("registry sync")).json).toMatchObject({
    status: "unchanged",
    registry: PUBLIC,
    entries: 2,
    path: world.index,
    registries: [{ registry: PUBLIC }, { registry: CORP, entries: 1 }],
  });
});

test.skipIf(!isPosix)(
  "rows that were locked before the binding stop an install, and the hint replaces them",
  async () => {
    const { vix, bind, repos, impostor, publishPrivate, rows, cwd } = await twoRegistries({});
    publishPrivate("corp/log", constant("log", 1), "1.9.0");
    for (const id of ["corp/log", "corp/only"]) impostor(id);
    await vix("add corp/app@* corp/log corp/only");
    const lock = rows();
    bind({ corp: CORP });
    const stopped = await vix("install --frozen");
    expect([stopped.errors, rows()]).toEqual([["lock-differs", "lock-differs", "lock-differs"], lock]);
    expect(origins(await vix("list"))).toEqual(["corp/app null", "corp/log null", "corp/only null"]);
    expect((await vix("outdated corp/app")).warnings).toContain("lock-differs");
    expect(stopped.diagnostics[2].message).toContain("has no such package");
    const why = await followHint(stopped, "lock-differs", { about: "has no such package", next: "nothing" });
    expect(why.stdout).toContain("vix.json requires");

    writeFiles(cwd, { "vix.json": pretty({ deps: ["corp/app@*", "corp/log@^1"], registries: { corp: CORP } }) });
    const updated = await followHint(await vix("install"), "lock-differs", { next: "nothing" });
    expect(updated.stderr.match(/(?<=warning\[).*?(?=\])/g)).toEqual(["repo-changed", "repo-changed"]);
    expect(repos()).toEqual(["acme/base", "corp/app", "corp/log"]);
  },
);

test.skipIf(!isPosix)("a stranger's row does not install while the bound registry cannot be read", async () => {
  const { world, vix, bind, forgetMachine } = await twoRegistries({});
  await vix("add corp/app@*");
  bind({ corp: CORP });
  forgetMachine();
  world.github.failing(/corp\/registry/, { status: 404 }, 1000);
  const unread = await vix("install --frozen");
  expect(unread).toMatchObject({ errors: ["lock-differs"], warnings: ["unchecked"] });
  expect(origins(await vix("list"))).toEqual(["corp/app null"]);

  world.github.intercept = () => undefined;
  await followHint(await followHint(unread, "lock-differs", { about: "has not been read" }), "lock-differs");
  forgetMachine();
  world.github.failing(/corp\/registry/, { status: 404 }, 1000);
  const unchecked = await vix("install --frozen");
  expect(unchecked).toMatchObject({ status: 0, warnings: ["unchecked"] });
  world.github.intercept = () => undefined;
  expect((await unchecked.again()).diagnostics).toEqual([]);
});

test("a misspelled binding stops the command, and a field that only has such a name does not", async () => {
  const { cwd, vix } = await twoRegistries();
  for (const key of ["registry", "Registries", "regsitries"]) {
    writeFiles(cwd, { "vix.json": pretty({ [key]: { corp: CORP } }) });
    expect((await vix("add corp/app")).diagnostics).toMatchObject([{ level: "error", path: key }]);
    expect(existsSync(join(cwd, "vix.lock"))).toBe(false);
  }
  writeFiles(cwd, { "vix.json": pretty({ registry: { url: CORP } }) });
  expect((await vix("add acme/base --strict")).status).toBe(0);
});

test.skipIf(!isPosix)("hints lead to the right registry when the default one is not the public one", async () => {
  const { world, corp, vix, bind, repos, forgetMachine } = await twoRegistries({});
  await vix("add corp/app@*");
  forgetMachine();
  await followHint(await vix(`install --registry ${CORP}`), "lock-differs");
  expect(repos()).toEqual(["acme/base", "corp/app"]);
  expect((await vix(`info corp/none --registry ${CORP}`)).diagnostics[0].hint).toEndWith(`--registry ${CORP}`);

  await vix("remove corp/app");
  const alone = { VIX_REGISTRY: world.folderRegistry() };
  bind({ corp: CORP });
  expect((await vix("add corp/app", alone)).diagnostics[0].hint).toStartWith(`Add "acme": "${PUBLIC}" to`);
  bind({ corp: CORP, acme: PUBLIC });
  expect((await vix("add corp/app --strict", alone)).status).toBe(0);

  corp.commit({ [entryFile("corp/app")]: null });
  expect((await vix("update", alone)).diagnostics).toMatchObject([
    { message: expect.stringContaining(CORP), hint: expect.stringContaining("its binding") },
  ]);
});

test("info follows the project's bindings from an editable copy, and minds no vix.json that has none", async () => {
  const { world, cwd } = await twoRegistries();
  const copy = writeFiles(join(cwd, ".vix/edit/acme.base-0"), { "vix.json": "{}" });
  expect((await world.json("info corp/app", { cwd: copy })).json.registry).toBe(CORP);
  for (const files of [{ "vix.json": '{ "description": "Lists registries",' }, { "vix.json/file": "" }]) {
    const below = join(world.folder(undefined, { ...files, "src/file": "" }), "src");
    expect(await world.run("registry sync", { cwd: below })).toMatchObject({ status: 0, stderr: "" });
  }
});

test("what a private package needs of a private namespace that is not bound is never taken from the public", async () => {
  const { world, corp, vix, bind, repos, impostor, publishPrivate, asked } = await twoRegistries();
  const shared = world.github.createRepo("corp/shared");
  const core = world.package("group/core", "corp/core").release("1.0.0");
  shared.commit({ ...metaWith(PUBLIC), ...entryFiles([core.entry()]) });
  corp.commit(metaWith("corp/shared"));
  publishPrivate("infra/net", {});
  // Its own bindings do not count.
  const manifest = { deps: ["infra/net@^1", "group/core@^1"], registries: { infra: PUBLIC, group: PUBLIC } };
  publishPrivate("corp/top", { manifest });
  for (const id of ["infra/net", "group/core"]) impostor(id);

  const registries = { corp: CORP };
  for (const binding of [{ infra: CORP }, { group: "corp/shared" }]) {
    const { errors, diagnostics } = await vix("add corp/top");
    expect([errors, JSON.parse(`{${/Add (.*) to "registries"/.exec(diagnostics[0].hint)[1]}}`)]).toEqual([
      ["namespace-unbound"],
      binding,
    ]);
    bind(Object.assign(registries, binding));
  }
  expect(await vix("add corp/top --strict")).toMatchObject({ status: 0 });
  expect([repos(), asked(/stranger/)]).toEqual([["corp/top", "corp/core", "infra/net"], []]);

  bind({ corp: CORP, group: "corp/shared" });
  expect((await vix("install --offline")).errors).toEqual(["namespace-unbound"]);
  await vix("remove corp/top");
  expect((await vix("add infra/net")).warnings).toEqual(["namespace-unbound"]);
  expect((await vix("add infra/other")).diagnostics[0].hint).toContain(`"infra": "${CORP}"`);
});

test("the author of a private package does not get a stranger's where its users get a private one", async () => {
  const { cwd, vix, bind, repos, impostor, publishPrivate, asked } = await twoRegistries();
  publishPrivate("infra/net", {});
  impostor("infra/net");
  const deps = ["infra/net@^1", "acme/base@^1"];
  writeFiles(cwd, { "vix.json": pretty({ namespace: "corp", deps, registries: { corp: CORP } }) });
  expect([(await vix("install")).errors, asked(/stranger/)]).toEqual([["namespace-unbound"], []]);
  bind({ corp: CORP, infra: CORP });
  expect([(await vix("install --strict")).status, repos()]).toEqual([0, ["acme/base", "infra/net"]]);
  asked(/./);
  expect([(await vix("install --strict")).status, asked(/./)]).toEqual([0, []]);
});

test.skipIf(!isPosix)("a move is not followed into another registry", async () => {
  const { world, corp, app, vix, packages, repos, bind } = await twoRegistries();
  packages.base.register({ movedTo: "corp/app" });
  const old = world.package("corp/old").release("1.0.0");
  corp.commit(
    entryFiles([old.entry({ movedTo: "acme/base" }), { ...app.entry({ movedTo: "corp/app" }), name: "was" }]),
  );
  const added = await vix("add acme/base corp/old");
  const { warnings, diagnostics } = added;
  expect([warnings, repos()]).toEqual([
    ["package-moved", "package-moved"],
    ["acme/base", "corp/old"],
  ]);
  expect(diagnostics[0].message).toContain(`not followed, since this project takes corp/app from ${CORP}`);
  await vix("add corp/was");
  expect(repos()).toEqual(["acme/base", "corp/app", "corp/old"]);

  corp.commit(entryFiles([packages.base.entry()]));
  bind({ corp: CORP, acme: CORP });
  await followHint(added, "package-moved", { about: "corp/old has moved", next: "nothing" });
  expect(repos()).toEqual(["acme/base", "corp/app"]);
});

test("a registry with an upstream keeps every namespace that it holds, also a new or a broken one", async () => {
  const { world, corp, vix, repos, impostor, publishPrivate } = await twoRegistries({});
  const inCorp = (args) => vix(args, { VIX_REGISTRY: CORP });
  // A circle ends where it began.
  world.registry.commit(metaWith(CORP));
  for (const namespace of ["late", "broken", "huge", "reserved"]) impostor(`${namespace}/${namespace}`);
  expect(await inCorp("add corp/app --strict")).toMatchObject({ status: 0 });
  expect(repos()).toEqual(["acme/base", "corp/app"]);
  expect(origins(await inCorp("list --all"))).toEqual([`acme/base ${PUBLIC}`, `corp/app ${CORP}`]);

  publishPrivate("late/late", {});
  expect((await inCorp("info late/late")).json.registry).toBe(CORP);
  corp.commit({
    ...metaWith(PUBLIC, { namespaces: { policyPath: "namespaces" } }),
    [entryFile("broken/other")]: "{",
    [entryFile("huge/huge")]: " ".repeat(17 << 20),
    "namespaces/reserved.json": "{}",
  });
  for (const name of ["broken", "huge", "reserved"])
    expect((await inCorp(`add ${name}/${name}`)).errors).toEqual(["package-unknown"]);
  corp.commit({ [entryFile("huge/huge")]: null });
  expect((await inCorp("registry sync")).json.registries).toMatchObject([{ registry: CORP }, { registry: PUBLIC }]);
  expect((await inCorp("info huge/huge")).json.registry).toBe(PUBLIC);

  const folder = world.folderRegistry(entryFiles([entryOf("acme/base", "https://github.com/acme/base")]));
  corp.commit(metaWith(folder));
  const local = await inCorp("info acme/base");
  expect(local.diagnostics).toMatchObject([{ code: "field-invalid", path: "policy.upstream" }]);
  expect(await inCorp("info corp/app --strict")).toMatchObject({ status: 0 });
});

test.if(isPosix)(
  "folders: a binding starts at the project, an upstream at its registry, and bindings beat the flag",
  async () => {
    const { world, cwd, app, packages, bind, repos } = await twoRegistries({ corp: "../private" });
    const anyHost = { defaults: { ...registryMeta().defaults, preferredHost: "generic" } };
    world.folder("private", { ...metaWith(undefined), ...entryFiles([app.entry()]) });
    const team = world.folder("team/a", metaWith("../b", anyHost));
    world.folder("team/b", { ...metaWith(PUBLIC), "index/.keep": "" });
    // Only the first of the chain takes local paths and other hosts.
    world.registry.commit(entryFiles([entryOf("acme/local", packages.base.repo.gitDir, packages.base.commits)]));
    const below = writeFiles(join(cwd, "src/deep"), {});
    const vix = (...args) => world.json([...args, "--registry", team], { cwd: below });
    expect(await vix("add", "corp/app", "--strict")).toMatchObject({ status: 0 });
    expect(repos()).toEqual(["acme/base", "corp/app"]);
    expect((await vix("info", "corp/app")).json.registry).toBe(join(world.root, "private"));
    expect((await vix("add", "acme/local")).errors).toEqual(["repo-url-invalid"]);
    const git = [{ name: "far", url: `${DEAD_END}/far/far.git`, rev: "a".repeat(40) }];
    world
      .package("acme/user")
      .release("1.0.0", { manifest: { dependencies: { git } } })
      .register();
    const leftOut = await vix("add", "acme/user");
    expect(leftOut.diagnostics).toMatchObject([{ message: expect.stringContaining("is not on GitHub") }]);
    symlinkSync("nowhere", join(team, "../b", entryFile("acme/link")));
    expect((await vix("info", "acme/base")).errors).toEqual(["package-unknown"]);

    for (const registries of [{ Corp: CORP }, { corp: "" }, { corp: "https://example.com/corp/registry" }, [CORP]]) {
      bind(registries);
      for (const command of ["install", "search"])
        expect(await vix(command)).toMatchObject({
          status: 1,
          diagnostics: [{ file: "vix.json", line: expect.any(Number) }],
        });
    }
  },
);

test("a chain of upstreams has a limit", async () => {
  const { world, vix } = await projectWorld({});
  const [first] = Array.from({ length: 9 }, (_, at) => world.folder(`r${at}`, metaWith(`../r${at + 1}`)));
  expect((await vix("info acme/base", { VIX_REGISTRY: first })).errors).toEqual(["limit-exceeded"]);
});

test("a project that `vix build` would resolve again is warned", async () => {
  const { cwd, vix } = await twoRegistries();
  writeFiles(cwd, { "vix.app": 'name = "demo"\n' });
  expect((await vix("add corp/app")).warnings).toEqual(["binding-ignored"]);
  writeFiles(cwd, { "CMakeLists.txt": "" });
  expect((await vix("install")).warnings).toEqual([]);
});

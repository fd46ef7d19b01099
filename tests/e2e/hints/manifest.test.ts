import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { ROOT } from "../../../.github/scripts/compile";
import { UNASKED } from "../../support/author-hints";
import { header } from "../../support/cmake";
import { git } from "../../support/git";
import { followHint, INSTEAD } from "../../support/hints";
import { authorWorld } from "../../support/release";
import { pretty } from "../../support/samples";
import { isPosix, readJson, readText, World, writeFiles } from "../../support/world";

const DESCRIBED = {
  LICENSE: `Copyright (c) 2020 The Acme authors\n\n${readText(ROOT, "LICENSE")}`,
  "README.md": "# Hello\n\nHello is a library that greets.\n",
};
const ADDRESS = { fill: { "OWNER/REPO": "acme/hello" } };

describe.skipIf(!isPosix)("hints about an author's manifest", () => {
  test("one that is missing is written, for the registry that was named, and one that is untracked is added", async () => {
    const { world, cwd, env, commit, tag, plan } = await authorWorld({ files: DESCRIBED });
    commit({ "vix.json": null });
    tag("v1.1.0");
    const remove = () => writeFiles(cwd, { "vix.json": null });
    await followHint(await world.json("1.1.0 --dry-run", { cwd }), "manifest-missing", INSTEAD);
    const check = (...flags) => world.json(["check", "--no-build", ...flags], { cwd: join(cwd, "include"), env });
    expect((await followHint(await check(), "manifest-missing")).errors).toEqual([]);

    git(cwd, "reset", "-q");
    remove();
    world.github.createRepo("acme/registry").commit({ "registry.json": world.registry.read("registry.json") });
    await followHint(await check("--registry", "acme/registry"), "manifest-missing");
    expect(readJson(cwd, "vix.json").registries).toEqual({ acme: "acme/registry" });

    git(cwd, "reset", "-q");
    remove();
    expect((await followHint(await plan(), "manifest-missing", { next: () => commit({}) })).errors).toEqual([]);
  });

  test("init replaces one, and gives a folder that -C names its repository", async () => {
    const world = await World.create();
    const cwd = world.folder("hello", { ...DESCRIBED, "hello.h": "", "vix.json": "mine" });
    const init = (...flags) => world.json(["init", "-C", cwd, ...flags]);
    await followHint(await init(), "file-exists", INSTEAD);
    expect(readJson(cwd, "vix.json").name).toBe("hello");

    const run = await followHint(await init("--force"), "placeholder", { about: "origin", ...ADDRESS });
    const { status, stderr } = await run.shell(`${run.json.next.join(" && ")} --no-build`);
    expect(status, stderr).toBe(0);
  });

  test("an origin that the registry refuses gets another address", async () => {
    const { world, pkg, cwd, commit } = await authorWorld();
    for (const command of ["check --no-build", "--dry-run"]) {
      git(cwd, "remote", "set-url", "origin", pkg.repo.gitDir);
      expect((await followHint(await world.json(command, { cwd }), "repo-url-invalid", ADDRESS)).status).toBe(0);
    }

    // Without an origin, the address is the manifest's.
    git(cwd, "remote", "remove", "origin");
    commit({ "vix.json": pretty({ ...readJson(cwd, "vix.json"), repository: "https://example.invalid/acme/hello" }) });
    const [fault] = (await world.json("check --no-build", { cwd })).diagnostics;
    expect(fault).toMatchObject({ code: "repo-url-invalid", hint: expect.stringMatching(/^Set "repository"/) });
  });

  test("a malformed field does not hide the other faults from a release", async () => {
    const { cwd, commit, plan } = await authorWorld();
    const faults = { description: "", license: "MIT License", repository: "https://github.com/acme/helo" };
    commit({ "vix.json": pretty({ ...readJson(cwd, "vix.json"), ...faults }) });
    const { status, diagnostics } = await plan();
    const codes = diagnostics.map(({ code }) => code);
    expect([status, codes]).toEqual([1, ["field-invalid", "repository-mismatch", "license-unclear"]]);
  });

  test("a binding that is broken at the tag leads to a new release", async () => {
    const { world, cwd, env, commit, tag } = await authorWorld();
    const manifest = readJson(cwd, "vix.json");
    commit({ "vix.json": pretty({ ...manifest, version: "1.1.0", registries: { acme: 7 } }) });
    tag("v1.1.0");
    const run = await world.json("--dry-run", { cwd, env });
    commit({ "vix.json": pretty({ ...manifest, version: "1.1.0" }) });
    expect((await followHint(run, "field-invalid", UNASKED)).json.version).toBe("1.1.1");
  });

  test("check gets the registry that it lacked, and the dependency that is not declared", async () => {
    const world = await World.create();
    world.package("acme/base").release("1.0.0").register();
    const files = header("hello", "", "base");
    const cwd = join(world.package("acme/hello").release("1.0.0", { files }).clone(), "include");
    await followHint(await world.json("check --no-build --offline", { cwd }), "unchecked");
    const declared = await followHint(await world.json("check --no-build", { cwd }), "dependency-undeclared");
    expect(declared.diagnostics).toEqual([]);
  });
});

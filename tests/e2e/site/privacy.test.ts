import { expect, test } from "bun:test";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { git } from "../../support/git";
import { contentsOf } from "../../support/project";
import { entryFiles, entryOf, pretty, registryMeta } from "../../support/samples";
import { World, writeFiles } from "../../support/world";

const SECRET = "Confidential";
const FILES = {
  "README.md": `${SECRET} ![plan](plan.gif)`,
  "plan.gif": `GIF89a${SECRET}`,
  "include/secret/secret.hpp": `int ${SECRET}();\n`,
};
const holdsSecret = (folder) => JSON.stringify(contentsOf(folder)).includes(SECRET);

/** A site that was built while acme/secret was public, and whose cache and output are still there. */
async function builtOnce() {
  const world = await World.create();
  const pkg = world.package("acme/secret").release("1.0.0", { files: FILES }).register();
  const out = world.folder();
  const build = (args = [], env = world.as("acme")) =>
    world.json(["registry", "site", ...args, "--out", out, "--sources"], { env });
  const clone = () => {
    const folder = world.folder();
    git(folder, "clone", "--quiet", world.registry.gitDir, ".");
    git(folder, "remote", "set-url", "origin", world.registry.url);
    return folder;
  };
  await build();
  expect(holdsSecret(out)).toBe(true);
  return { world, pkg, out, build, clone };
}

test.each([
  ["with a token", ({ build }) => build()],
  ["without a token", ({ build }) => build([], {})],
  ["offline", ({ build }) => build(["--offline"])],
  ["from a clone of the registry", ({ build, clone }) => build([clone()])],
  ["from a copy of its files", ({ world, pkg, build }) => build([world.folderRegistry(entryFiles([pkg.entry()]))])],
  [
    "while GitHub throttles strangers",
    ({ world, build }) => {
      world.github.quirks.throttle = "err";
      return build();
    },
  ],
  [
    "while the repository does not answer",
    ({ world, build }) => {
      world.github.failing(/secret/, "500", 99);
      return build();
    },
  ],
  [
    "after another repository has taken the address",
    ({ world, pkg, build }) => {
      world.github.rename(pkg.repo, "acme/internal");
      world.package("acme/secret").release("1.0.0");
      return build();
    },
  ],
])("a repository that was made private leaves a site built %s", async (_, rebuild) => {
  const site = await builtOnce();
  site.pkg.repo.private = true;
  expect(await rebuild(site)).toMatchObject({ status: 0, warnings: ["source-unread"] });
  expect(holdsSecret(site.out)).toBe(false);
});

test("a private site shows it, and what that leaves in the cache does not reach a public one", async () => {
  const { world, pkg, out, build, clone } = await builtOnce();
  const cache = join(world.home, ".vix/cache/site");
  const shows = async (...args) => [(await build(args)).warnings, holdsSecret(out)];
  pkg.repo.private = true;
  Object.assign(world.registry, { private: true, readers: ["acme"] });
  rmSync(cache, { recursive: true });
  expect(await shows()).toEqual([[], true]);
  expect(await shows(clone())).toEqual([[], true]);
  expect(await shows("--offline", "--private")).toEqual([[], true]);
  expect(await shows("--offline")).toEqual([["source-unread"], false]);

  world.registry.private = false;
  expect(await shows()).toEqual([["source-unread"], false]);
  expect(readdirSync(cache)).toEqual([]);
});

test("on another host, git's credentials do not make a repository public", async () => {
  const { world, pkg, out, build } = await builtOnce();
  const anyHost = registryMeta({ defaults: { ...registryMeta().defaults, preferredHost: "generic" } });
  const entry = entryOf(pkg.id, `${world.github.urls.web}/acme/secret.git`, pkg.commits);
  const folder = world.folderRegistry({ "registry.json": pretty(anyHost), ...entryFiles([entry]) });
  const header = `Authorization: Basic ${btoa(`acme:${world.github.token("acme")}`)}`;
  writeFiles(world.home, { ".gitconfig": `[http]\nextraHeader = ${header}\n` });
  expect([(await build([folder], {})).warnings, holdsSecret(out)]).toEqual([[], true]);

  pkg.repo.private = true;
  const { diagnostics } = await build([folder], {});
  expect([diagnostics, holdsSecret(out)]).toMatchObject([[{ hint: expect.stringContaining("--private") }], false]);
  expect([(await build([folder, "--private"], {})).warnings, holdsSecret(out)]).toEqual([[], true]);
});

test.each(["removed", "yanked"])("a package that is %s leaves the cache, and another registry's stays", async (how) => {
  const { world, pkg, build, clone } = await builtOnce();
  const cache = join(world.home, ".vix/cache/site");
  const other = world.package("acme/other").release("1.0.0");
  await build([world.folderRegistry(entryFiles([other.entry()]))]);
  expect([readdirSync(cache).length, holdsSecret(cache)]).toEqual([2, true]);
  const yanked = entryOf(pkg.id, pkg.repo.url, { "1.0.0": { commit: pkg.commits["1.0.0"], yanked: true } });
  world.registry.commit({ "index/acme.secret.json": how === "yanked" ? pretty(yanked) : null });
  await build([clone()]);
  expect([readdirSync(cache), holdsSecret(cache)]).toEqual([[expect.stringContaining("acme.other")], false]);
});

import { expect, test } from "bun:test";
import { git } from "../../support/git";
import { entryFiles, entryOf, pretty } from "../../support/samples";
import { DEAD_END, World, writeFiles } from "../../support/world";

const entry = (name, ...rest) => entryOf(`acme/${name}`, `https://github.com/acme/${name}`, ...rest);

test("validate reports every broken file at once, each with its place", async () => {
  const world = await World.create();
  const cwd = world.folderRegistry({
    ...entryFiles([
      entry("good"),
      entry("commit", { "1.0.0": "abc" }),
      entry("tag", { "1.0.0": { commit: "a".repeat(40), tag: "--upload-pack=x" } }),
      entry("url", undefined, { repo: { url: "http://github.com/acme/url" } }),
      entry("twin", undefined, { repo: { url: "https://github.com/ACME/good" } }),
    ]),
    "index/wrong.json": pretty(entry("name")),
    "index/README.md": "Not an entry",
  });
  const { status, json, diagnostics } = await world.json("registry validate --offline", { cwd });
  expect([status, json.status, json.entries]).toEqual([1, "invalid", 6]);
  expect(diagnostics.map(({ level, code, file, path }) => [level, code, file, path])).toEqual([
    ["error", "field-invalid", "index/acme.commit.json", 'versions["1.0.0"].commit'],
    ["error", "field-invalid", "index/acme.tag.json", 'versions["1.0.0"].tag'],
    ["error", "repo-url-invalid", "index/acme.url.json", "repo.url"],
    ["error", "entry-file-name", "index/wrong.json", undefined],
    ["warning", "repo-taken", "index/acme.twin.json", undefined],
  ]);
  expect(world.github.requests).toEqual([]);
});

test("validate checks tags with one request a repository", async () => {
  const world = await World.create();
  const pkg = world.package("acme/hello").release("1.0.0").release("1.1.0").release("1.2.0");
  const cwd = world.folderRegistry(entryFiles([pkg.entry()]));
  expect(await world.json("registry validate", { cwd })).toMatchObject({ status: 0, diagnostics: [] });
  expect(world.github.takeRequests()).toHaveLength(1);

  pkg.repo.tag("v1.0.0", "main");
  git(pkg.repo.gitDir, "tag", "-d", "v1.1.0");
  expect(await world.json("registry validate", { cwd })).toMatchObject({
    status: 1,
    errors: ["tag-moved", "tag-missing"],
  });
  const yanked = { "1.0.0": { commit: pkg.commits["1.0.0"], yanked: true } };
  writeFiles(cwd, entryFiles([entryOf(pkg.id, pkg.repo.url, yanked)]));
  expect(await world.json("registry validate", { cwd })).toMatchObject({ status: 0, warnings: ["old-tag-changed"] });
  expect((await world.json("registry validate", { cwd, env: { VIX_GITHUB_URL: DEAD_END } })).errors).toEqual([
    "network",
  ]);
});

// A package that changes between indexing and review.

import { expect, test } from "bun:test";
import { gateWorld } from "../../../support/gate";
import { git } from "../../../support/git";
import { entryFile, entryFiles } from "../../../support/samples";

/** The indexer has proposed a version each of hello, of other/user that needs it, and of other/calm. */
async function indexed() {
  const gate = await gateWorld();
  const [user, calm] = ["other/user", "other/calm"].map((id) => gate.world.package(id).release("1.0.0").register());
  user.release("2.0.0", { manifest: { deps: [{ id: "acme-labs/hello", version: "1.1.0" }] } });
  calm.release("2.0.0");
  await gate.index();
  return { ...gate, user, calm, pull: gate.registry.pulls[0] };
}

test.each([
  ["a tag has moved", ({ pkg }) => pkg.release("1.1.0", { files: { more: "" } })],
  ["a tag is deleted", ({ pkg }) => git(pkg.repo.gitDir, "tag", "-d", "v1.1.0")],
  ["a repository is gone", ({ pkg }) => Object.assign(pkg.repo, { private: true })],
  ["a repository does not answer", ({ github }) => github.failing(/hello\.git/, "500", 99)],
  ["an entry has changed", ({ registry, listed }) => registry.commit(entryFiles([{ ...listed, homepage: "" }]))],
])("where %s, the other packages are merged as they were judged", async (_, change) => {
  const gate = await indexed();
  const { registry, calm, pull, review } = gate;
  const proposed = registry.read(entryFile(calm.id), registry.headOf(pull));
  change(gate);
  const base = registry.resolve("main");
  const { status, json, warnings } = await review("--merge");
  expect([status, warnings]).toEqual([0, ["version-skipped", "version-skipped"]]);
  expect(json.reviews).toMatchObject([{ merged: true, commit: registry.headOf(pull) }]);
  expect(git(registry.gitDir, "diff", "--name-only", base, "main")).toBe(entryFile(calm.id));
  expect([registry.read(entryFile(calm.id)), pull.title]).toEqual([proposed, "registry: index 1 new version"]);
  expect(pull.comments[0].body).toContain("acme-labs.hello.json");
});

test("without --merge nothing is pushed, and the next run of the indexer brings what was left out", async () => {
  const { world, registry, pkg, user, pull, index, review } = await indexed();
  const head = registry.headOf(pull);
  pkg.release("1.1.0", { files: { more: "" } });
  expect([(await review()).errors, registry.headOf(pull)]).toEqual([["tag-moved"], head]);
  await review("--merge");
  await index();
  expect((await review("--merge")).diagnostics).toEqual([]);
  expect(world.entry(pkg.id).versions["1.1.0"].commit).toBe(pkg.commits["1.1.0"]);
  expect(world.entry(user.id).versions["2.0.0"]).toBeDefined();
});

test("a push to the branch meanwhile is not lost, and a fork's branch of that name is not touched", async () => {
  const { github, registry, pkg, pull, review } = await indexed();
  pkg.release("1.1.0", { files: { more: "" } });
  const fork = github.fork(registry, "stranger");
  const copied = registry.headOf(pull);
  git(fork.gitDir, "update-ref", "refs/heads/index-tags", copied);
  const copy = github.openPull(registry, "stranger", fork, "index-tags");
  let pushed: string | undefined;
  github.intercept = ({ line }) => {
    if (/^PATCH .*refs\/heads\/index-tags/.test(line)) pushed ??= registry.commit({ "README.md": "" }, "index-tags");
  };
  expect((await review("--merge")).json.reviews).toMatchObject([{ merged: false }, { merged: false }]);
  expect([registry.headOf(pull), registry.headOf(copy)]).toEqual([pushed, copied]);
});

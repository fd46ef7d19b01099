import { expect, test } from "bun:test";
import { redirect } from "../../../src/cli/flags/redirect";
import { followHint } from "../../support/hints";
import { isPosix, readJson, World } from "../../support/world";

test.each([
  ["unpublish acme/a@1.0.0 --registry x/y --dry-run", "vix-publish yank acme/a@1.0.0 --registry x/y --dry-run"],
  ["unpublish acme/a", "vix-publish yank --help"],
  ["unpublsh", "vix-publish yank --help"],
  ["install https://github.com/a/b --tag v1", "vix-publish add https://github.com/a/b --tag v1"],
  ["add --git https://github.com/a/b", "vix-publish add https://github.com/a/b"],
  ["i -D fmt@10", "vix-publish search fmt"],
  ["install acme/a --frozen", "vix-publish add --help"],
  ["install --omit dev", "vix-publish install --no-dev"],
  ["uninstall", "vix-publish remove --help"],
  ["help rm", "vix-publish remove --help"],
  ["version", "vix-publish --version"],
  ["-V", "vix-publish --version"],
  ["version minor", "vix-publish release minor"],
  ["registry update", "vix-publish sync"],
  ["version prerelease --preid beta", "vix-publish release --pre beta"],
  ["version premajor", "vix-publish release major --pre rc"],
  ["yank --version 1.0.0 acme/a --dry-run", "vix-publish yank acme/a@1.0.0 --dry-run"],
  ["unyank acme/a@1.0.0", "vix-publish yank --undo acme/a@1.0.0"],
  ["install github:a/b", "vix-publish add https://github.com/a/b"],
  ["check main.cpp --san", "vix check main.cpp --san"],
  ["build --offline --release", "vix build --release"],
  ["repo", "vix-publish --help"],
  ["login", "gh auth login"],
  ["lint", "vix-publish --help"],
  ["pack", "vix pack"],
  ["biuld --preset release", "vix build --preset release"],
  ["new", "vix new --help"],
  ["new app --lib", "vix new app --lib"],
  ["-g install acme/a", "vix install -g acme/a"],
  ["rm --global acme/a", "vix uninstall -g acme/a"],
  ["ls -g", "vix list -g"],
])("%s leads to %s", async (typed, hint) => {
  expect(await redirect(typed.split(" "))).toMatchObject({ code: "usage", hint });
});

test.skipIf(!isPosix)("a project is run by the hints alone", async () => {
  const world = await World.create();
  world.package("acme/hello").release("1.0.0").register();
  const cwd = world.folder();
  const follow = async (typed) => {
    const run = await world.json(typed, { cwd });
    expect([typed, run.status]).toEqual([typed, 2]);
    return (await followHint(run, "usage", { next: "nothing" })).stdout;
  };
  expect((await world.run("sync")).stdout).toContain("Synced vixcpp/registry");
  expect(await follow("install hello")).toContain("acme/hello");
  await follow("install --save-dev acme/hello");
  expect(JSON.stringify(readJson(cwd, "vix.json").devDependencies)).toContain("acme/hello");
  for (const typed of ["ls", "view acme/hello", "explain acme/hello"]) expect(await follow(typed)).toContain("1.0.0");
  for (const typed of ["ci", "upgrade", "unpublish acme/hello@1.0.0 --dry-run", "rm acme/hello"]) await follow(typed);
  expect(JSON.stringify(readJson(cwd, "vix.json"))).not.toContain("acme/hello");
});

test("a word that is no typo suggests no command", async () => {
  const world = await World.create();
  for (const word of ["republish", "back", "edit", "watch", "registry list"])
    expect([word, (await world.json(word)).diagnostics[0].hint]).toEqual([word, "vix-publish --help"]);
});

import { expect, test } from "bun:test";
import { keepFlags } from "../../../src/cli/flags/keep-flags";

test.each([
  ["vix-publish search json", "vix-publish DIR search json --registry a/b"],
  [
    "Run `git stash`, and then `vix-publish install`.",
    "Run `git DIR stash`, and then `vix-publish DIR install --registry a/b`.",
  ],
  ["Push it: git tag v1 && git push origin v1", "Push it: git DIR tag v1 && git DIR push origin v1"],
  ["vix-publish add --help"],
  ["git -C /elsewhere worktree repair"],
  ["git config --global --add safe.directory /x"],
  ["Go there: cd lib && git pull"],
  ["vix-publish has no accounts. Let vix-publish write it."],
])("%s", (...[hint, expected = hint]) => {
  const kept = keepFlags({ directory: "my $& app", registry: "a/b" }, { hint }).hint;
  expect(kept).toBe(expected.replaceAll("DIR", () => "-C 'my $& app'"));
});

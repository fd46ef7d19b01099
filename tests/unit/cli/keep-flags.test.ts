import { expect, test } from "bun:test";
import { keepFlags } from "../../../src/cli/flags/keep-flags";
import { posixWord } from "../../../src/core/text/text";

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
  [
    "git failed: it can't say. Then: git push origin clone",
    "git failed: it can't say. Then: git DIR push origin clone",
  ],
  ["It is old. vix-publish install", "It is old. vix-publish DIR install --registry a/b"],
  ["vix-publish vendor ../..", "vix-publish DIR vendor ../.. --registry a/b"],
  ["vix-publish search -- --help", "vix-publish DIR search --registry a/b -- --help"],
  ["vix-publish -C x install", "vix-publish -C x install --registry a/b"],
  ["vix-publish -C x install --registry=c/d"],
  ["In a full clone of https://example.com/a, put the tag back: git push origin v1"],
  ['Write "include": "see: git log", or "`vix-publish install`"'],
  ...["Vol. 2", "a && git b", "a | b", "a`b", "a -C b --registry c", "it'\\''s: git x"].map((folder) => [
    `Run \`vix-publish vendor '${folder}'\`, or: git add '${folder}'`,
    `Run \`vix-publish DIR vendor '${folder}' --registry a/b\`, or: git DIR add '${folder}'`,
  ]),
])("%s", (...[hint, expected = hint]) => {
  const kept = keepFlags({ directory: "my $& app", registry: "a/b" }, { hint }).hint;
  expect(kept).toBe(expected.replaceAll("DIR", () => "-C 'my $& app'"));
});

test.each(["a`git b`", "a && git b", "Vol. 2: git x", "it's", "etc."])("flags that name %s are added once", (name) => {
  const flags = { directory: name, registry: name };
  const once = keepFlags(flags, { hint: "Run `git stash`, and then: git pull && vix-publish install" });
  const word = posixWord(name);
  expect(once.hint).toBe(
    `Run \`git -C ${word} stash\`, and then: git -C ${word} pull && vix-publish -C ${word} install --registry ${word}`,
  );
  expect(keepFlags(flags, once)).toEqual(once);
});

import { expect, test } from "bun:test";
import { git } from "../../../support/git";
import { authorWorld } from "../../../support/release";
import { readText } from "../../../support/world";

const COMPARE = "https://github.com/acme/hello/compare";
const CHANGELOG = `# Changelog

## [Unreleased]

### Fixed

- Greets \`$USER\` again.

## [1.0.0] - 2026-01-05

- First.

[Unreleased]: ${COMPARE}/v1.0.0...HEAD
[1.0.0]: ${COMPARE}/v0.9.0...v1.0.0
`;
const VERSION =
  '#pragma once\n#define HELLO_VERSION "1.0.0"\n#define HELLO_VERSION_MAJOR 1\n#define HELLO_VERSION_MINOR 0\n';

test("the changelog and the version macros move with the release, and the section is the tag's message", async () => {
  const vendored = { "third_party/zip/version.h": '#define HELLO_VERSION "1.0.0"\n' };
  const { pkg, cwd, commit, release } = await authorWorld({
    files: { "CHANGELOG.md": CHANGELOG, "include/hello/version.hpp": VERSION, ...vendored },
  });
  commit();
  expect((await release("minor --yes --no-build")).diagnostics).toEqual([]);
  expect(git(cwd, "show", "--format=", "--name-only").split("\n")).toEqual([
    "CHANGELOG.md",
    "CMakeLists.txt",
    "include/hello/version.hpp",
    "vix.json",
  ]);
  expect(readText(cwd, "include/hello/version.hpp")).toBe(VERSION.replace("1.0.0", "1.1.0").replace("R 0", "R 1"));
  expect(readText(cwd, "CHANGELOG.md")).toMatch(/## \[Unreleased\]\n\n## \[1\.1\.0\] - \d{4}-\d\d-\d\d\n\n### Fixed/);
  expect(git(pkg.repo.gitDir, "tag", "--list", "--format=%(contents)", "v1.1.0")).toBe(
    "Release acme/hello 1.1.0\n\n### Fixed\n\n- Greets `$USER` again.",
  );
});

test("a doubtful place is left, and either list that the hint offers settles it", async () => {
  const files = { "include/hello/wire.hpp": '#pragma once\n#define PROTOCOL_VERSION "1.0.0"\n' };
  const { cwd, commit, plan } = await authorWorld({ files });
  commit();
  const doubtful = await plan();
  expect(doubtful.diagnostics).toMatchObject([{ code: "version-doubtful", file: "include/hello/wire.hpp", line: 2 }]);
  const manifest = readText(cwd, "vix.json");
  const edited = [doubtful.json.steps[0]];
  for (const list of doubtful.diagnostics[0].hint.match(/"versionFiles": \[.*?\]/g)) {
    commit({ "vix.json": manifest.replace("{", `{ ${list},`) });
    const { json, diagnostics } = await plan();
    expect(diagnostics).toEqual([]);
    edited.push(json.steps[0]);
  }
  expect(edited.map((step) => step.includes("wire.hpp"))).toEqual([false, false, true]);
});

test("a listed file that git does not track is an error at its place", async () => {
  const { commit, plan } = await authorWorld({ manifest: { versionFiles: ["LICENCE"] } });
  commit();
  expect((await plan()).diagnostics).toMatchObject([
    { code: "field-invalid", file: "vix.json", hint: 'Did you mean "LICENSE"?' },
  ]);
});

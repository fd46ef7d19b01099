import { expect, test } from "bun:test";
import { readGitLibraries } from "../../../src/core/app/git-libraries";
import { systemDependencies } from "../../../src/core/formats/dependencies";
import { parseJson } from "../../../src/core/json/json";

const item = (name) => ({ name, url: `https://github.com/other/${name}`, rev: "a".repeat(40) });
const read = (git) => readGitLibraries(parseJson(Buffer.from(JSON.stringify({ dependencies: { git } })), "vix.json"));

test("a package has as many git libraries as it may have submodules", () => {
  const { libraries, faults } = read(Array.from({ length: 70 }, (_, at) => item(`lib${at}`)));
  expect([libraries.length, faults]).toMatchObject([64, [{ path: "dependencies.git[64]" }]]);
});

test.each([
  ["a repeated name", { ...item("b"), name: "A" }],
  ["a repeated repository", { ...item("a"), name: "b" }],
  ["credentials", { ...item("b"), url: "https://me:secret@github.com/other/b" }],
  ["a relative address", { ...item("b"), url: "../b" }],
  ["a folder outside", { ...item("b"), include: "../x" }],
  ["an option without a name", { ...item("b"), cmake_options: ["ON"] }],
])("%s costs its item", (_, second) => {
  const { libraries, faults } = read([item("a"), second]);
  expect([libraries, faults]).toMatchObject([[{ name: "a" }], [{ code: "dependency-invalid" }]]);
  expect(JSON.stringify(faults)).not.toContain("secret");
});

test.each([
  [
    ["a", " a ", "", null, { id: "b" }, { min: 7 }],
    ["a", "b"],
  ],
  ["a", ["a"]],
  [{ a: ">=1", b: true }, ["a >=1", "b"]],
  [null, []],
])("system dependencies written as %j", (system, names) => {
  expect(systemDependencies({ dependencies: { system } })).toEqual(names);
});

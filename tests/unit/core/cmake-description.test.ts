// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are CMake
import { expect, test } from "bun:test";
import { describeCMake } from "../../../src/core/cmake/describe";
import { SourceTree } from "../../../src/core/package/source-tree";

function described(lists, files = {}, options = {}) {
  const texts = { "CMakeLists.txt": lists, ...files };
  const listed = Object.entries(texts).map(([path, text]) => ({ path, mode: "100644", size: text.length }));
  return describeCMake(new SourceTree(listed, (path) => Buffer.from(texts[path])), options);
}

test("a source has a path only where it is one of the package's files", () => {
  const lists =
    "add_library(a STATIC a.c made.c ../out.c $<TARGET_OBJECTS:o> $<$<CONFIG:Debug>:a.c>)\nadd_subdirectory(s)";
  const files = { "a.c": "", "s/b.c": "", "s/CMakeLists.txt": "target_sources(a PRIVATE b.c)" };
  const { sources } = described(lists, files).target("a");
  expect(sources.map(({ path }) => path ?? "?")).toEqual(["a.c", "?", "?", "?", "?", "s/b.c"]);
});

test.each([
  ["add_library(a SHARED a.c)", "shared"],
  ["add_library(a a.c)", undefined],
  ["set(BUILD_SHARED_LIBS OFF)\nadd_library(a a.c)", "static"],
  ["if(WIN32)\nset(BUILD_SHARED_LIBS ON)\nendif()\nadd_library(a a.c)", undefined],
  ["if(WIN32)\nadd_library(a STATIC a.c)\nelse()\nadd_library(a SHARED a.c)\nendif()", undefined],
])("the linkage of %j is %s", (lists, linkage) => {
  expect(described(lists).target("a").linkage).toBe(linkage);
});

test("the project's options win over defaults", () => {
  const lists = `option(A "" OFF)\nset(B no CACHE STRING "")\noption(A_TESTS "" OFF)
if(A AND A_TESTS)\nadd_library(\${B} INTERFACE)\nendif()`;
  expect([...described(lists, {}, { A: "ON", B: "b", A_TESTS: "ON" }).targets.keys()]).toEqual(["b"]);
});

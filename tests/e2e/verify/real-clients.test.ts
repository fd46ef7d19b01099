import { describe, expect, test } from "bun:test";
import { git } from "../../support/git";
import { hasCMake } from "../../support/tools";
import { World, writeFiles } from "../../support/world";

/** Compares two tags of a repository that has no remote, and no vix.json unless the files or the work tree have one. */
async function diff(before, after, { tags = ["1.0.0", "1.0.1"], flags = "--build", workTree = {} } = {}) {
  const world = await World.create();
  const cwd = world.folder("acme");
  git(cwd, "init", "-q");
  for (const [at, files] of [before, after].entries()) {
    writeFiles(cwd, files);
    git(cwd, "add", "--all");
    git(cwd, "commit", "-qm", "Work");
    git(cwd, "tag", tags[at]);
  }
  writeFiles(cwd, workTree);
  const { status, json } = await world.json(`diff ${tags.join(" ")} ${flags}`, { cwd });
  return { status, ...json, broken: json.changes.flatMap(({ name, breaks }) => (breaks ? name : [])) };
}

describe("tags without a vix.json", () => {
  const sides = [{ "acme.h": "int f(); int g();" }, { "acme.h": "int g();" }];

  test("are read by their own files", async () => {
    expect(await diff(...sides, { flags: "" })).toMatchObject({ status: 1, suggested: "2.0.0", broken: ["f"] });
  });

  test("need not have a version", async () => {
    const found = await diff(...sides, { flags: "", tags: ["r57", "r58"] });
    expect(found).toMatchObject({ status: 0, from: null, suggested: null, bump: "major", broken: ["f"] });
  });

  test("take neither the standard of the work tree, nor a folder that they lack", async () => {
    const lists = (year) => ({ "CMakeLists.txt": `project(acme)\nset(CMAKE_CXX_STANDARD ${year})` });
    const workTree = { "vix.json": '{ "include": "include", "standard": "c++20" }' };
    const found = await diff({ ...sides[0], ...lists(11) }, { ...sides[1], ...lists(14) }, { flags: "", workTree });
    expect(found.broken).toEqual(["C++ standard", "f"]);
  });
});

describe.skipIf(!hasCMake)("diff --build", () => {
  test("counts only what a real user may do", async () => {
    const header = (isChecked) => {
      const check = (text) => (isChecked ? text : "");
      return {
        "include/acme.hpp": `#include <cassert>\n#include <type_traits>
          ${isChecked ? "" : "#define ACME_HAS_CONCEPTS 1\n#define ACME_COLD __attribute__((cold))"}
          ${isChecked ? "" : "#define ACME_TRY try {\n#ifdef ACME_SHORT\n#define TRY ACME_TRY\n#endif"}
          namespace acme {
          ${isChecked ? "typedef int (*Hook)(); int add(Hook);" : "typedef int(Hook)(); int add(Hook*); using std::is_same;"}
          struct Span { int size = 0; constexpr int front() const { ${check("assert(size > 0);")} return 0; } };
          constexpr int length(const int* p) { ${check("assert(p);")} return 0; }
          template <class T> struct Angle { ${check("static_assert(std::is_floating_point_v<T>);")} T value; };
          template <class Policy> struct Pool { ${check("using Lock = typename Policy::Lock;")} };
          template <class Node> struct Walk { virtual void leave(Node&) ${isChecked ? "= 0;" : "{}"} };
          template <class T> T twice(T x) { return ${isChecked ? "x + x" : "x"}; }
          ${check("inline")} ${isChecked ? "" : "constexpr"} int runtime(int x) { return x; }
          }`,
      };
    };
    expect((await diff(header(false), header(true))).broken.sort()).toEqual([
      "ACME_TRY",
      "acme::Hook",
      "acme::Walk::leave",
      "acme::runtime",
    ]);
  });

  test("reads what only the preprocessor can, and headers that need another first or an older standard", async () => {
    const release = (gone) => ({
      "CMakeLists.txt": `cmake_minimum_required(VERSION 3.20)\nproject(acme C CXX)\nadd_library(acme acme.c)
        configure_file(config.in acme_config.h)
        target_include_directories(acme PUBLIC include "\${CMAKE_CURRENT_BINARY_DIR}")`,
      "acme.c": "",
      "config.in": "#define open_scope namespace acme {\n#define close_scope }\n#define shared(type) extern type\n",
      "include/acme.hpp": `#pragma once\n#include <acme_config.h>\nopen_scope\nstruct Id {}; shared(int) ${gone}1();\nclose_scope`,
      "include/needs.hpp": `acme::Id ${gone}2(uint8_t);`,
      "include/old.h": `int ${gone}3(int concept, char* restrict text);`,
      "include/optional.hpp": `#include <absent/library.h>\ninline int optional() { return sizeof "${gone}"; }`,
    });
    const { broken, unknown, changes } = await diff(release("f"), release("g"));
    expect([broken.sort(), unknown]).toEqual([["acme::f1", "f2", "f3"], []]);
    expect(changes.find(({ name }) => name === "f2").witness).toContain("#include <acme.hpp>\n");
  });

  test("asks the compiler for the names in a declaration that the parser cannot read", async () => {
    const header = (name) => ({ "acme.hpp": `namespace acme { int kept(); __typeof__(1) ${name}; }` });
    expect(await diff(header("table"), header("list"))).toMatchObject({
      broken: ["acme::table"],
      unknown: [],
      changes: [{ kind: "name" }],
    });
  });

  test("lets a function become a macro, and a reserved field be used up", async () => {
    const found = await diff(
      { "acme.h": "int is_even(int a); int gone(int a); struct Options { int level; int reserved[2]; };" },
      { "acme.h": "#define is_even(a) ((a) % 2 == 0)\nstruct Options { int level; int skip; int reserved1; };" },
    );
    expect(found.broken).toEqual(["gone"]);
  });

  const [ANY, NEW] = ["int f();", 'int f();\nstatic_assert(__cplusplus >= 201703L, "");'];
  const release = (text, lists) => ({
    "acme.hpp": text,
    "CMakeLists.txt": `project(acme)\nadd_library(acme INTERFACE)\n${lists}`,
  });
  const required = (year) => `target_compile_features(acme INTERFACE cxx_std_${year})`;
  const forTests = (year) => `set(CMAKE_CXX_STANDARD ${year})`;
  test.each([
    ["breaks users whose build it raises", release(ANY, required(11)), release(ANY, required(17)), "major"],
    ["breaks them though none was stated", release(ANY, ""), release(NEW, required(17)), "major"],
    ["may be only for its tests", release(ANY, forTests(11)), release(ANY, forTests(17)), "minor"],
    ["may have been needed all along", release(NEW, required(11)), release(NEW, required(17)), "minor"],
  ])("a higher standard %s", async (_, before, after, bump) => {
    expect(await diff(before, after)).toMatchObject({ bump, changes: [{ name: "C++ standard", after: "C++17" }] });
  });
});

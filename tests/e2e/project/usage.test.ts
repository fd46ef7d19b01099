// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are CMake
import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { build, cmake, compiled, constant, header, linking, START } from "../../support/cmake";
import { projectWorld } from "../../support/project";
import { entryFiles } from "../../support/samples";
import { hasCMake } from "../../support/tools";
import { writeFiles } from "../../support/world";

const LIBRARY = "project(a CXX)\nadd_library(a INTERFACE)\n";
const CONSTEVAL = header("a", "consteval int a() { return 1; }");

async function added(release, warnings = []) {
  const project = await projectWorld({ "a@1.0.0": release });
  const result = await project.vix("add acme/a");
  expect(result).toMatchObject({ status: 0, warnings });
  return { ...project, result };
}

describe.skipIf(!hasCMake)("a header-only package brings", () => {
  test.each([
    ["a compile feature", { "CMakeLists.txt": `${LIBRARY}target_compile_features(a INTERFACE cxx_std_20)` }, {}],
    ["CMAKE_CXX_STANDARD", { "CMakeLists.txt": `set(CMAKE_CXX_STANDARD 20)\n${LIBRARY}` }, {}],
    ["vix.json", {}, { standard: "c++20" }],
  ])("its standard, from %s, and a consumer's higher one stays", async (_, files, manifest) => {
    const project = await added({ manifest, files: { ...CONSTEVAL, ...files } });
    expect(await build(project, linking("acme::a"), ["a"], "a() * __cplusplus")).toBe("202002");
    const higher = `set(CMAKE_CXX_STANDARD 23)\n${linking("acme::a")}`;
    expect(await build(project, higher, ["a"], "__cplusplus > 202002")).toBe("1");
  });

  test("the entry's standard only where its own files name none", async () => {
    const lists = { "CMakeLists.txt": "add_library(b INTERFACE)\ntarget_compile_features(b INTERFACE cxx_std_14)" };
    const project = await projectWorld({ "a@1.0.0": { files: CONSTEVAL }, "b@1.0.0": constant("b", 1, lists) });
    const entries = Object.values(project.packages).map((one) =>
      one.entry({ constraints: { minCppStandard: "c++20" } }),
    );
    project.world.registry.commit(entryFiles(entries));
    await project.vix("add acme/a acme/b");
    const old = "set(CMAKE_CXX_STANDARD 11)\n";
    expect(await build(project, old + linking("acme::a"), ["a"], "__cplusplus")).toBe("202002");
    expect(await build(project, old + linking("acme::b"), ["b"], "__cplusplus")).toBe("201402");
  });

  const RESOLVING = header(
    "a",
    "#include <resolv.h>\n#include <pthread.h>\ninline int a() { ns_msg m; return (ns_initparse(nullptr, 0, &m) < 0) * A_VALUE + (char(-1) > 0) + _REENTRANT; }",
  );
  test.skipIf(process.platform !== "linux").each([
    [
      "plain commands",
      "target_link_libraries(a INTERFACE resolv)\ntarget_compile_definitions(a INTERFACE A_VALUE=40)\ntarget_compile_options(a INTERFACE -funsigned-char -pthread)",
      {},
    ],
    [
      "conditions, searches, functions and helper targets",
      `option(A_FAST "" ON)
include(cmake/Helpers.cmake)
if(WIN32)
  set(libs ws2_32)
elseif(UNIX AND NOT APPLE)
  check_library_exists(resolv ns_initparse "" HAVE_IT)
  find_library(ABSENT no_such_library)
  if(HAVE_IT AND NOT ABSENT)
    list(APPEND libs resolv)
  endif()
endif()
add_library(a_flags INTERFACE)
target_compile_options(a_flags INTERFACE $<$<CXX_COMPILER_ID:MSVC>:/utf-8 /W4> "$<$<NOT:$<PLATFORM_ID:Windows>>:-funsigned-char;-pthread>")
target_link_libraries(\${PROJECT_NAME} INTERFACE \${libs} $<BUILD_INTERFACE:a_flags> Threads::Threads)
if(A_FAST)
  define(a 40)
else()
  define(a 1)
endif()`,
      {},
    ],
    [
      "vix.json, which goes first",
      "target_link_libraries(a INTERFACE no_such_library)\ntarget_compile_definitions(a INTERFACE A_VALUE=7)",
      {
        usage: {
          libraries: ["resolv"],
          definitions: ["A_VALUE=40"],
          options: ["-funsigned-char", "-pthread"],
          threads: true,
        },
      },
    ],
  ])("libraries, definitions and options, from %s", async (_, lists, manifest) => {
    const helpers =
      "function(define target value)\n  target_compile_definitions(${target} INTERFACE A_VALUE=${value})\nendfunction()";
    const files = { ...RESOLVING, "CMakeLists.txt": LIBRARY + lists, "cmake/Helpers.cmake": helpers };
    const project = await added({ manifest, files });
    expect(await build(project, linking("acme::a"), ["a"], "a()")).toBe("42");
  });

  test("a package that find_package finds, and says so when it does not", async () => {
    const lists = `${LIBRARY}find_package(Native REQUIRED)\ntarget_link_libraries(a INTERFACE Native::native)`;
    const project = await added(constant("a", "NATIVE", { "CMakeLists.txt": lists }));
    writeFiles(project.cwd, { "CMakeLists.txt": `${START}include(.vix/vix_deps.cmake)` });
    expect((await cmake(project, "-B", "build")).output).toContain(
      "acme/a needs Native, which find_package did not find",
    );
    const config =
      "add_library(Native::native INTERFACE IMPORTED)\ntarget_compile_definitions(Native::native INTERFACE NATIVE=9)";
    writeFiles(project.world.home, { ".local/lib/cmake/Native/NativeConfig.cmake": config });
    expect(await build(project, linking("acme::a"), ["a"], "a()")).toBe("9");
  });

  test("no warning flags and no code, and names the lines that it cannot read", async () => {
    const lists = `${LIBRARY}file(WRITE "\${CMAKE_BINARY_DIR}/ran" "")
execute_process(COMMAND probe OUTPUT_VARIABLE found)
target_link_libraries(a INTERFACE \${found})
target_compile_options(a INTERFACE -Wall -Werror -fplugin=evil.so)
if(found)
  target_compile_definitions(a INTERFACE FOUND)
endif()
apply_settings(a)`;
    const project = await added(constant("a", 1, { "CMakeLists.txt": lists }), Array(4).fill("usage-unreadable"));
    const places = project.result.diagnostics.map(({ file, line }) => `${file}:${line}`);
    expect(places.sort()).toEqual([10, 5, 6, 7].map((line) => `acme/a@1.0.0/CMakeLists.txt:${line}`));
    expect(await build(project, linking("acme::a"), ["a"], "[] { int unused; return a(); }()")).toBe("1");
    expect(project.world.exists(project.cwd, "build/ran")).toBe(false);
  });
});

describe.skipIf(!hasCMake)("submodules", () => {
  async function withSubmodule(address) {
    const project = await projectWorld({});
    const [inner, outer] = ["inner", "outer"].map((name) => project.world.github.createRepo(`acme/${name}`));
    const gitlink = (repo, files) => ({ mode: "160000", content: repo.commit(files) });
    const vendor = gitlink(outer, {
      "outer.h": '#include "deep/inner.h"\n',
      ".gitmodules": '[submodule "d"]\n\tpath = deep\n\turl = git@github.com:acme/inner.git\n',
      deep: gitlink(inner, { "inner.h": "#define INNER 5\n" }),
    });
    inner.commit({ "inner.h": "#define INNER 6\n" });
    const gitmodules = `[submodule "v"]\n\tpath = vendor\n\turl = ${address(outer)}\n`;
    const own = header("a", '#include "../../vendor/outer.h"\ninline int a() { return INNER; }');
    project.publish({ "a@1.0.0": { files: { ...own, vendor, ".gitmodules": gitmodules } } });
    return { ...project, result: await project.vix("add acme/a") };
  }

  test("come at their pinned commits, and leave the store's folder as vix hashes it", async () => {
    const project = await withSubmodule(() => "../outer.git");
    expect(project.result.diagnostics).toEqual([]);
    expect(await build(project, linking("acme::a"), ["a"], "a()")).toBe("5");
    expect(readdirSync(join(project.stored("a", "1.0.0"), "vendor"))).toEqual([]);
    project.world.github.takeRequests();
    expect((await project.vix("install --frozen")).diagnostics).toEqual([]);
    expect(project.world.github.takeRequests()).toEqual([]);
  });

  test.each([
    ["a local path", (repo) => repo.gitDir, "is not on GitHub"],
    ["a helper program", () => "ext::sh -c true", "is not the address"],
    ["another host", () => "https://example.invalid/a/b", "is not on GitHub"],
    ["a repository that is gone", () => "../gone", "private or does not exist"],
  ])("at %s are left empty, with a word", async (_, address, words) => {
    const { result } = await withSubmodule(address);
    expect(result.warnings).toEqual(["submodule-missing", "header-missing"]);
    expect(result.diagnostics[0].message).toContain(words);
  });
});

describe("add says first", () => {
  test("that a header is an LFS pointer, and so does publish", async () => {
    const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${"a".repeat(64)}\nsize 12\n`;
    const files = { "include/a/table.hpp": pointer, "docs/logo.png": pointer };
    const { world, result, packages } = await added({ files }, ["lfs-pointer"]);
    const published = await world.json("1.1.0 --dry-run", { cwd: packages.a.release("1.1.0", { files }).clone() });
    for (const { diagnostics } of [result, published])
      expect(diagnostics.filter(({ code }) => code === "lfs-pointer")).toMatchObject([
        { message: expect.stringMatching(/LFS pointer in place of include\/a\/table.hpp\./) },
      ]);
  });

  test.each([
    ["a header is nowhere", { files: header("a", "#include <absent/thing.h>") }, "header-missing", "<absent/thing.h>"],
    [
      "a header would be generated",
      {
        files: {
          ...header("a", "#include <a/version.h>"),
          "CMakeLists.txt": `${LIBRARY}configure_file(v.in a/version.h)`,
        },
      },
      "usage-unreadable",
      "its CMakeLists.txt writes",
    ],
    [
      "a standard header is forgotten",
      { files: header("a", "inline void a() { std::cout << 1; }") },
      "header-missing",
      "never includes <iostream>",
    ],
    ["the include folder is not there", { manifest: { include: "inc" } }, "package-unusual", 'no folder "inc"'],
    [
      "a header-only package has sources",
      compiled("a", 1, "add_library(a src/a.cpp)", { manifest: { type: "header-only" } }),
      "package-unusual",
      "will not link",
    ],
  ])("that %s", async (_, release, code, words) => {
    expect((await added(release, [code])).result.stderr).toContain(words);
  });

  test("nothing of includes that are switched off, optional, or only in a comment", async () => {
    const body = `#ifdef A_WITH_QT\n#include <qt/x.h>\n#endif\n#if __has_include(<b/b.h>)\n#include <b/b.h>\n#endif\n/*\n#include <c/c.h>\n*/`;
    await added({ files: header("a", body) }, []);
  });

  test("what an executable is, and not to link it", async () => {
    const files = { "CMakeLists.txt": "add_executable(tool main.cpp)", "main.cpp": "int main() {}" };
    const { text } = await projectWorld({ "a@1.0.0": { manifest: { type: "executable" }, files } });
    const output = await text("add acme/a");
    expect(output).toMatch(/acme\/a is an executable.*--target tool/s);
    expect(output).not.toContain("target_link_libraries");
  });

  test("who required a repository that is gone, and which id a bare name may be", async () => {
    const { vix, packages } = await projectWorld({ "web@1.0.0": ["rope@1"], "rope@1.0.0": [] });
    packages.rope.repo.private = true;
    expect((await vix("add acme/web")).stderr).toContain("required by vix.json > acme/web@1.0.0 > acme/rope@1");
    expect(await vix("add rope@1")).toMatchObject({ status: 2, diagnostics: [{ hint: "Did you mean acme/rope@1?" }] });
  });

  test("and info shows where a package came from", async () => {
    const { text, packages } = await projectWorld({ "a@1.0.0": [] });
    packages.a.register({ migratedFrom: "old/a" });
    expect(await text("info acme/a")).toMatch(/Moved from +old\/a/);
  });
});

import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fnv1a } from "../../../src/core/text/fnv";
import { build, header, linking } from "../../support/cmake";
import { projectWorld } from "../../support/project";
import { pretty } from "../../support/samples";
import { hasCMake } from "../../support/tools";
import { readText, writeFiles } from "../../support/world";

const layer = (name, below, value) => ({
  manifest: { deps: below ? [{ id: `acme/${below}`, version: "0.1.0" }] : [] },
  files: below
    ? header(name, `inline int ${name}() { return ${below}() + ${value}; }`, below)
    : header(name, `inline int ${name}() { return ${value}; }`),
});

describe.skipIf(!hasCMake)("real CMake, in paths with spaces", () => {
  test("builds a chain of three header-only packages, and a fourth on the same base", async () => {
    const project = await projectWorld({
      "app@0.1.0": layer("app", undefined, 1),
      "web_app@0.1.0": layer("web_app", "app", 10),
      "api_app@0.1.0": layer("api_app", "web_app", 100),
      "worker_app@0.1.0": layer("worker_app", "app", 1000),
    });
    await project.vix("add acme/api_app acme/worker_app");
    expect(await build(project, linking("acme::api_app"), ["api_app"], "api_app()")).toBe("111");
    const twice = `include(.vix/vix_deps.cmake)\n${linking("vix::deps")}`;
    expect(await build(project, twice, ["api_app", "worker_app"], "api_app() + worker_app()")).toBe("1112");
  });

  test.each([
    ["its name", "math", {}, ""],
    ["its manifest", "arithmetic", { cmake: { target: "arithmetic" } }, ""],
    ["its own alias", "impl", {}, "add_library(acme::math ALIAS impl)\ntarget_link_libraries(impl PUBLIC acme::app)\n"],
  ])(
    "builds a compiled library, found by %s, and leaves the consumer's options alone",
    async (_, target, manifest, more) => {
      const lists = `cmake_minimum_required(VERSION 3.10)
project(math CXX)
include(CTest)
option(ACME_MATH_BUILD_EXAMPLES "" ON)
option(MATH_BUILD_DOCS "" ON)
if(BUILD_TESTING OR ACME_MATH_BUILD_EXAMPLES OR MATH_BUILD_DOCS)
  message(FATAL_ERROR "extras are on")
endif()
add_library(${target} math.cpp)
target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:\${PROJECT_SOURCE_DIR}/include>)
install(TARGETS ${target} EXPORT all)
install(EXPORT all DESTINATION lib)
${more}`;
      const files = {
        ...header("math", "int math();", "app"),
        "math.cpp": "#include <math/math.hpp>\nint math() { return app() * 6; }\n",
        "CMakeLists.txt": lists,
      };
      const project = await projectWorld({
        "app@0.1.0": layer("app", undefined, 7),
        "math@0.1.0": { manifest: { type: "library", deps: ["acme/app"], ...manifest }, files },
      });
      await project.vix("add acme/math");
      const own = `${linking("acme::math")}include(CTest)\ntarget_compile_definitions(main PRIVATE TESTING=$<BOOL:\${BUILD_TESTING}>)\n`;
      expect(await build(project, own, ["math"], "math() * 10 + TESTING")).toBe("421");
      expect((await project.vix("install")).diagnostics).toEqual([]);
    },
  );

  test("keeps, installs and links the git rows of a lock", async () => {
    const project = await projectWorld({ "app@0.1.0": layer("app", undefined, 1) });
    const gitRow = (id, files, fields) => {
      const repo = project.world.github.createRepo(`other/${id}`);
      return {
        id,
        source: "git",
        repo: repo.url,
        url: repo.url,
        commit: repo.commit(files),
        selector: "tag",
        ...fields,
      };
    };
    const value = 'a "b" $ENV{HOME} \\ ) c';
    const lists = `project(lib CXX)\noption(FAST "" OFF)\nfile(WRITE "\${CMAKE_BINARY_DIR}/seen" "\${FAST} \${NOTE}")\nadd_library(lib lib.cpp)\ntarget_include_directories(lib PUBLIC include)\n`;
    const rows = [
      gitRow(
        "cc",
        { "sub dir/inc/cc/cc.hpp": "inline int cc() { return 20; }" },
        { header_only: true, subdirectory: "sub dir", includes: ["inc"] },
      ),
      gitRow(
        "lib",
        { ...header("lib", "int lib();"), "lib.cpp": "int lib() { return 300; }", "CMakeLists.txt": lists },
        { targets: ["lib"], cmake_options: { FAST: true, NOTE: value } },
      ),
    ];
    writeFiles(project.cwd, { "vix.lock": pretty({ dependencies: rows, lockVersion: 1 }) });
    await project.vix("add acme/app");
    expect(project.rows()).toMatchObject([{ id: "acme/app" }, ...rows]);
    expect(readdirSync(join(project.world.home, ".vix/cache/git", fnv1a(rows[0].url)))).toEqual([rows[0].commit]);
    expect(await build(project, linking("vix_git::cc vix::deps"), ["app", "cc", "lib"], "app() + cc() + lib()")).toBe(
      "321",
    );
    expect(readText(project.cwd, "build/seen")).toBe(`ON ${value}`);
  });

  test("takes no commands from a manifest", async () => {
    const attack = 'x")\nfile(WRITE "injected" "")\n#';
    const manifest = {
      type: "library",
      includes: ["include", attack, "$<1:x>", "a;b", "with space"],
      cmake: { target: attack, targets: ["$ENV{X}"] },
    };
    const files = { ...layer("app", undefined, 5).files, "CMakeLists.txt": "" };
    const project = await projectWorld({ "app@0.1.0": { manifest, files } });
    expect(new Set((await project.vix("add acme/app")).warnings)).toEqual(new Set(["package-unusual"]));
    expect(await build(project, linking("acme::app"), ["app"], "app()")).toBe("5");
    expect(project.world.exists(project.cwd, "injected")).toBe(false);
  });
});

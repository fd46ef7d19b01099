// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are CMake
import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { build, cmake, compiled, header, linking, START } from "../../support/cmake";
import { followHint } from "../../support/hints";
import { projectWorld } from "../../support/project";
import { hasCMake } from "../../support/tools";
import { isPosix, readJson, readText, writeFiles } from "../../support/world";

const PROJECT = "cmake_minimum_required(VERSION 3.14)\nproject(whole CXX)\n";
const library = (name, kind = "") =>
  `add_library(${name} ${kind} \${PROJECT_SOURCE_DIR}/src/a.cpp)\ntarget_include_directories(${name} PUBLIC \${PROJECT_SOURCE_DIR}/include)\n`;

/** A library by URL whose `a()` returns 7. */
async function gitLibrary(lists, files = {}, name = "a") {
  const project = await projectWorld({});
  const repo = project.world.github.createRepo(`other/${name}`);
  repo.tag("v1.0.0", repo.commit(compiled("a", 7, PROJECT + lists, { files }).files));
  return {
    ...project,
    url: repo.url,
    add: (flags = "") => project.vix(`add ${repo.url} --strict ${flags}`),
    run: (before = "", after = "", ...options) =>
      build(project, before + linking("vix::deps") + after, ["a"], "a()", ...options),
  };
}

describe.skipIf(!hasCMake)("a library that is added by its URL", () => {
  test.skipIf(!isPosix)("gives the consumer the command line that add_subdirectory gives", async () => {
    const files = {
      "src/unbuilt.cpp": "#include <bit>\n",
      "single_include/a.hpp": "#include <span>\n#include <qt/x.h>\n",
    };
    const lists = `set(CMAKE_CXX_STANDARD 17)\n${library("a")}target_compile_definitions(a PUBLIC A=1)\n`;
    const { add, run, cwd } = await gitLibrary(lists, files);
    expect((await add()).diagnostics).toEqual([]);
    expect(await run("set(CMAKE_CXX_STANDARD 14)\n", "", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")).toBe("7");
    const { command } = readJson(cwd, "build/compile_commands.json").find(({ file }) => file.endsWith("main.cpp"));
    expect(command.match(/(?<= )-[\w=+]+/g)).toEqual(["-DA=1", "-isystem", "-std=gnu++14", "-o", "-c"]);
  });

  test.each([
    [
      "beside an alias of a system library",
      `${library("only")}if(USE_Z)\n  add_library(z::z ALIAS z_static)\nendif()\nadd_library(q::q UNKNOWN IMPORTED)\n`,
      ["only"],
    ],
    [
      "by its project's name",
      `${library("whole")}${library("tool")}add_library(Whole::whole ALIAS whole)\n`,
      ["Whole::whole"],
    ],
    ["as the static one of two linkages", library("x_shared", "SHARED") + library("x_static", "STATIC"), ["x_static"]],
    [
      "by its name and a linkage",
      library("kit_shared", "SHARED") + library("kit_static", "STATIC") + library("utils"),
      ["kit_static"],
    ],
    [
      "beside its namesake that has only headers",
      `add_library(Kit INTERFACE)\nadd_library(Kit::Kit ALIAS Kit)\n${library("kit")}`,
      ["kit"],
    ],
    ["in a subfolder, among wrappers with a main", "add_subdirectory(sub)\n", ["mock"]],
    ["by CMake, where its name is computed", `file(READ name name)\n${library("${name}")}${library("x_main")}`, []],
  ])("has its library found %s", async (_, lists, targets) => {
    const sub = `${library("base")}add_library(mock empty.cpp)\ntarget_link_libraries(mock PUBLIC base)\n`;
    const mains =
      "add_library(base_main main.cpp)\nadd_library(mock_main main.cpp)\ntarget_link_libraries(mock_main PUBLIC mock)\n";
    const files = {
      name: "x",
      "sub/CMakeLists.txt": sub + mains,
      "sub/empty.cpp": "",
      "sub/main.cpp": "int main() {}",
    };
    const { add, run, rows } = await gitLibrary(lists, files, "kit");
    expect([(await add()).diagnostics, rows()[0].targets, await run()]).toEqual([[], targets, "7"]);
  });

  test.skipIf(!isPosix)("has its libraries listed where the choice is real, with a command that makes it", async () => {
    const { add, run } = await gitLibrary(library("enc") + library("dec"), {}, "kit");
    const failed = await add();
    expect(failed.diagnostics).toMatchObject([
      { code: "target-ambiguous", message: expect.stringContaining("enc, dec") },
    ]);
    await followHint(failed, "target-ambiguous");
    expect(await run()).toBe("7");
  });

  test.skipIf(!isPosix)("keeps its name, tag and folder in the command that makes the choice", async () => {
    const files = { "sub/CMakeLists.txt": `${PROJECT}add_library(enc ../src/a.cpp)\nadd_library(dec ../src/a.cpp)` };
    const { add, rows } = await gitLibrary(library("a"), files);
    await followHint(await add("--name kit --tag v1.0.0 --subdirectory sub"), "target-ambiguous");
    expect(rows()).toMatchObject([{ id: "kit", selector_value: "v1.0.0", subdirectory: "sub", targets: ["enc"] }]);
  });

  test("is told of a target that it does not define", async () => {
    const project = await gitLibrary(library("a"));
    await project.add("--target b");
    writeFiles(project.cwd, { "CMakeLists.txt": `${START}include(.vix/vix_deps.cmake)` });
    expect((await cmake(project, "-B", "build")).output).toMatch(/no target b\. Its libraries are: a .*--target/);
  });

  test("is pointed to its CMake project in a folder", async () => {
    const lists = `${PROJECT}add_library(a ../../src/a.cpp)\ntarget_include_directories(a PUBLIC ../../lib)\n`;
    const { "include/a/a.hpp": text } = header("a", "int a();");
    const files = {
      "CMakeLists.txt": null,
      "include/a/a.hpp": null,
      "lib/a/a.hpp": text,
      "build/cmake/CMakeLists.txt": lists,
    };
    const { add, run } = await gitLibrary("", files);
    await add(/--subdirectory [\w/]+/.exec((await add()).diagnostics[0].hint)[0]);
    expect(await run()).toBe("7");
  });

  test("knows that it is not the top project, however it asks", async () => {
    const tests = ['"^${CMAKE_SOURCE_DIR}$" STREQUAL "^${PROJECT_SOURCE_DIR}$"', "is_top", "top STREQUAL here"];
    const lists = [
      'string(COMPARE EQUAL "${PROJECT_SOURCE_DIR}" "${CMAKE_SOURCE_DIR}" is_top)',
      'get_filename_component(top "${CMAKE_SOURCE_DIR}" REALPATH)',
      'get_filename_component(here "${PROJECT_SOURCE_DIR}" REALPATH)',
      'get_filename_component(CMAKE_SOURCE_DIR "${CMAKE_SOURCE_DIR}" ABSOLUTE)',
      ...tests.map((test) => `if(${test})\n  message(FATAL_ERROR "Top")\nendif()`),
      "set(root ${CMAKE_SOURCE_DIR})\nadd_library(a ${root}/src/a.cpp)",
    ];
    const { add, run } = await gitLibrary(lists.join("\n"));
    expect([(await add()).diagnostics, await run()]).toEqual([[], "7"]);
  });

  test("has no arguments but its own in its functions", async () => {
    const optional =
      'function(f)\n  if(DEFINED ARGV1)\n    message(FATAL_ERROR "${ARGV1}")\n  endif()\nendfunction()\nf(x)\n';
    const { add, run } = await gitLibrary(optional + library("a"));
    expect([(await add()).diagnostics, await run()]).toEqual([[], "7"]);
  });

  const unread = "include(Absent OPTIONAL)\nfile(READ name name)\n";
  const helpers =
    "add_library(helpers ../src/a.cpp)\ntarget_link_libraries(helpers PUBLIC x)\ntarget_compile_options(helpers PUBLIC -bad)";
  test.each(
    [
      [
        "include folders that do not exist",
        `${library("kit")}target_include_directories(kit PUBLIC $<BUILD_INTERFACE:\${PROJECT_BINARY_DIR}/later> /no/such/folder)`,
      ],
      ["only an object library", library("kit", "OBJECT")],
      [
        "a namesake with its headers",
        "add_library(kit INTERFACE)\ntarget_include_directories(kit INTERFACE include)\nadd_library(kit_static STATIC src/a.cpp)\ntarget_link_libraries(kit_static PUBLIC kit)",
      ],
      ["helpers of its tests", `${unread}${library("${name}")}add_subdirectory(tests)`],
      [
        "a plugin",
        `${unread}${library("${name}")}add_library(plug MODULE src/a.cpp)\ntarget_link_libraries(plug PRIVATE x)`,
      ],
      [
        "a main wrapper without a separator",
        `${library("x")}add_library(xmain src/a.cpp)\ntarget_link_libraries(xmain PUBLIC x no_such_library)`,
      ],
      [
        "an interface in front",
        `${unread}add_library(impl src/a.cpp)\nadd_library(\${name} INTERFACE)\ntarget_link_libraries(x INTERFACE impl)\ntarget_compile_options(x INTERFACE -DFRONT)`,
        "#ifndef FRONT\n#error\n#endif\n",
      ],
      [
        "a private dependency that has include folders",
        "add_library(kit src/a.cpp)\nadd_library(z src/a.cpp)\ntarget_include_directories(z PUBLIC src)\ntarget_link_libraries(kit PRIVATE z)",
      ],
      [
        "a script made from a template",
        `${library("kit")}configure_file(in.cmake out.cmake)\nexecute_process(COMMAND \${CMAKE_COMMAND} -P \${PROJECT_BINARY_DIR}/out.cmake COMMAND_ERROR_IS_FATAL ANY)`,
      ],
    ].map(([what, lists, check = ""]) => [what, lists, check]),
  )("builds with %s", async (_, lists, check) => {
    const files = {
      name: "x",
      "tests/CMakeLists.txt": helpers,
      "in.cmake": "find_package(Absent QUIET)\n",
      ...header("a", `${check}int a();`),
    };
    const { add, run } = await gitLibrary(lists, files, "kit");
    expect([(await add()).diagnostics, await run()]).toEqual([[], "7"]);
  });

  test("keeps its cached settings and modules for its own functions, and out of the cache", async () => {
    const cached =
      'set(A_SUFFIX .gen CACHE STRING "")\nset(CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/extras CACHE INTERNAL "")\n';
    const files = { "extras/A.cmake": "file(WRITE ${CMAKE_SOURCE_DIR}/marker 1${A_SUFFIX})" };
    const { add, run, cwd } = await gitLibrary(library("a") + cached, files);
    await add();
    expect([await run("", "include(A)\n"), await run("", "include(A)\n"), readText(cwd, "marker")]).toEqual([
      "7",
      "7",
      "1.gen",
    ]);
    expect(readText(cwd, "build/CMakeCache.txt")).not.toContain("A_SUFFIX");
  });

  test("that names no include folder still gives its headers", async () => {
    const { add, run } = await gitLibrary("add_library(a src/a.cpp)\n");
    await add();
    expect(await run()).toBe("7");
  });

  test("hands its modules and variables to the project, and changes none of the project's", async () => {
    const handed = [
      "CMAKE_MODULE_PATH ${CMAKE_MODULE_PATH} ${PROJECT_SOURCE_DIR}/extras",
      "A_LEVEL 3",
      "MINE 2",
      "CMAKE_CXX_FLAGS -bad",
    ];
    const files = {
      "extras/A.cmake":
        "set(A_SCRIPT ${CMAKE_CURRENT_LIST_DIR}/script.cmake)\nfile(WRITE ${CMAKE_SOURCE_DIR}/marker ${A_LEVEL}${MINE})\ninstall(FILES marker DESTINATION .)\n",
      "extras/script.cmake": "find_package(Absent QUIET)\n",
    };
    const project = await gitLibrary(library("a") + handed.map((one) => `set(${one} PARENT_SCOPE)\n`).join(""), files);
    await project.add();
    const use = "include(A)\nadd_custom_command(TARGET main POST_BUILD COMMAND ${CMAKE_COMMAND} -P ${A_SCRIPT})\n";
    expect(await project.run("set(MINE 1)\n", use)).toBe("7");
    await cmake(project, "--install", "build", "--prefix", "out");
    expect(readJson(project.cwd, "out/marker")).toBe(31);
  });

  test.skipIf(!isPosix)("that is shared is installed with the program by the lines that add prints", async () => {
    const project = await gitLibrary(library("a", "SHARED"));
    const lines = (await project.text(`add ${project.url}`)).match(/^ {2}(?:install|set_target).*$/gm);
    await project.run("", lines.join("\n").replaceAll("YOUR_TARGET", "main"));
    await cmake(project, "--install", "build", "--prefix", "out");
    await cmake(project, "-E", "rm", "-r", "build");
    expect((await project.world.exec([join(project.cwd, "out/bin/main")])).stdout).toBe("7");
  });

  test("has what is only suspected told under --verbose alone", async () => {
    const download = "if(WIN32)\n  file(DOWNLOAD https://example.invalid/x x)\nendif()\n";
    const { add } = await gitLibrary(library("a") + download, { "include/a/qt.hpp": "#include <qt/absent.h>\n" });
    const { status, stderr } = await add("--verbose");
    expect([status, stderr]).toEqual([0, expect.stringMatching(/may download.*<qt\/absent\.h>/s)]);
  });
});

test.each([
  ["is not built", "", "", undefined],
  ["is built on another platform", "if(WIN32)\n  target_sources(a PRIVATE src/more.cpp)\nendif()", "", undefined],
  ["is built", "target_sources(a PRIVATE src/more.cpp)", "", "20"],
  ["has a header that is built", "", '#include "more.hpp"\n', "20"],
])(
  "a registry package's source that %s raises the standard only if it is compiled",
  async (_, lists, include, standard) => {
    const files = { "src/a.cpp": include, "src/more.cpp": '#include "more.hpp"\n', "src/more.hpp": "#include <bit>\n" };
    const { vix, cwd } = await projectWorld({
      "a@1.0.0": compiled("a", 1, `add_library(a src/a.cpp)\n${lists}`, { files }),
    });
    await vix("add acme/a");
    expect(/"STANDARD" "(\d+)"/.exec(await Bun.file(join(cwd, ".vix/vix_deps.cmake")).text())?.[1]).toBe(standard);
  },
);

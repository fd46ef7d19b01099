import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { compiled, header } from "../../support/cmake";
import { ccache, hasCMake } from "../../support/tools";
import { World, writeFiles } from "../../support/world";

const MAIN = "include/hello/hello.hpp";
const ONCE = "#pragma once\n";
const LIBRARY = "add_library(hello src/hello.cpp)\ntarget_include_directories(hello PUBLIC include)\n";

async function setUp(release) {
  const world = await World.create();
  const cwd = world.package("acme/hello").release("1.0.0", release).clone();
  const check = async (env = {}) => {
    const { json, diagnostics } = await world.json("check", { cwd, env });
    const found = diagnostics.filter(({ code }) => !code.startsWith("api-"));
    return { json, found, messages: found.map(({ level, message }) => `${level}: ${message}`).sort() };
  };
  return { world, cwd, check };
}
const check = async (release) => (await setUp(release)).check();
const beside = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`include/hello/${name}`, ONCE + text]));

describe.skipIf(!hasCMake)("check", () => {
  test("says what an optional header lacks, and skips parts and other platforms", async () => {
    const files = beside({
      "hello.hpp": 'struct Emitter {};\n#if 0\n#include "never.hpp"\nstruct Tls {};\n#endif\n#define ROWS "rows.h"\n',
      "rows.h": "one, two,\n",
      "tls.hpp": '#include "hello.hpp"\nTls tls();\n',
      "never.hpp": "Unknown x;\n",
      "qt.hpp": '#include "qt_base.hpp"\n',
      "qt_base.hpp": "#include <QStringOfNobody>\n",
      "modern.hpp": "template <auto N> struct Modern {};\n",
      "after.hpp": "Emitter& emit();\n",
      "opt_in.hpp": '#ifndef HELLO_BETA\n#error "Define HELLO_BETA"\n#endif\n',
      "plain_c.h": "struct node { int class; };\n",
      "win32_handle.hpp": "HANDLE handle();\n",
      "third_party/theirs.h": "Unknown x;\n",
      "view.h": "@interface View\n@end\n",
    });
    expect((await check({ files, manifest: { standard: "c++14" } })).messages).toEqual([
      "warning: hello/after.hpp could not be checked alone, for lack of another header before it.",
      "warning: hello/modern.hpp could not be checked alone, for lack of C++17.",
      'warning: hello/opt_in.hpp could not be checked alone, for lack of what it asks for ("Define HELLO_BETA").',
      "warning: hello/plain_c.h could not be checked alone, for lack of a C compiler.",
      "warning: hello/qt.hpp could not be checked alone, for lack of <QStringOfNobody>.",
      "warning: hello/tls.hpp could not be checked alone, for lack of Tls, which is declared only in another configuration.",
    ]);
  });

  test.each([
    ["a main header that lacks a library", { "hello.hpp": "#include <nobodys/lib.h>\n", "a.hpp": "" }, "Declare"],
    ["a header that lacks one of its own", { "hello.hpp": "", "a.hpp": "#include <hello/gone.hpp>\n" }, "Commit"],
    ["a header that nothing makes compile", { "hello.hpp": "", "a.hpp": "Unknown x;\n" }, "Include what"],
    [
      "parts that need their umbrella header",
      {
        "hello.hpp": '#include <string>\n#include "a.hpp"\n#include "b.hpp"\n',
        "a.hpp": "struct A { std::string name; };\n",
        "b.hpp": "A& b();\n",
      },
      undefined,
    ],
    [
      "a cycle that breaks one of its headers",
      {
        "hello.hpp": 'struct Server {};\n#include "listener.hpp"\n',
        "listener.hpp": '#include "hello.hpp"\n#include "link.hpp"\nstruct Listener { Link link; };\n',
        "link.hpp": '#include "hello.hpp"\nstruct Link { Server server; };\n',
      },
      "cycle",
    ],
  ])("judges %s", async (_, files, hint) => {
    const { found } = await check({ files: beside(files) });
    const faults = hint ? [{ level: "error", code: "header-broken", hint: expect.stringContaining(hint) }] : [];
    expect(found).toMatchObject(faults);
  });

  test.each([
    ["only the umbrella header", "", []],
    ["a part too", "#include <hello/name.hpp>\n#include <hello/table.hpp>\n", ["name.hpp", "table.hpp"]],
  ])("holds parts to stand alone and have a guard if users include them: %s", async (_, shown, broken) => {
    const files = {
      ...beside({
        "hello.hpp": '#include <string>\n#include "name.hpp"\n#include "table.hpp"\n',
        "name.hpp": "std::string name();\n",
      }),
      "include/hello/table.hpp": "struct Table {};\n",
      "README.md": `\`\`\`cpp\n#include <hello/hello.hpp>\n${shown}\`\`\`\n`,
    };
    expect((await check({ files })).found.map(({ file }) => file.split("/").at(-1))).toEqual(broken);
  });

  test("builds at the stated standard, and its hint works", async () => {
    const files = header("hello", "#include <optional>\nstd::optional<int> hello();");
    expect(await check({ files, manifest: { standard: "c++14" } })).toMatchObject({
      json: { standard: "c++14" },
      found: [{ code: "header-broken", file: MAIN, hint: expect.stringContaining('"c++17"') }],
    });
    expect(await check({ files, manifest: { standard: "c++17" } })).toMatchObject({
      json: { status: "passed", standard: "c++17" },
    });
  });

  test("takes a compiled package's headers from what it installs or generates", async () => {
    const lists = `add_library(hello hello.cpp)
configure_file(version.h.in gen/version.h)
target_include_directories(hello PUBLIC . \${CMAKE_CURRENT_BINARY_DIR}/gen)
install(FILES hello.h \${CMAKE_CURRENT_BINARY_DIR}/gen/version.h DESTINATION include)
install(DIRECTORY more DESTINATION include FILES_MATCHING PATTERN *.h PATTERN old EXCLUDE)\n`;
    const broken = `${ONCE}Unknown x;\n`;
    const files = {
      ...{ "CMakeLists.txt": lists, "hello.cpp": "", "hello.h": ONCE, "version.h.in": ONCE },
      ...{ "guts.h": broken, "tests/a.h": broken, "more/old/a.h": broken, "more/public.h": broken },
    };
    expect(await check({ files, manifest: { type: "library", include: "." } })).toMatchObject({
      json: { headers: 2 },
      found: [{ code: "header-broken", file: "more/public.h" }],
    });
  });

  test("does not take the only header for a private one", async () => {
    const files = { "greet.h": `${ONCE}Unknown x;\n`, "demo.cpp": "", [MAIN]: null };
    const { found } = await check({ files, manifest: { include: "." } });
    expect(found).toMatchObject([{ code: "header-broken", file: "greet.h" }]);
  });

  test("does not skip every header", async () => {
    const files = {
      ...beside({ "a.hpp": '#include "b.hpp"\nUnknown x;\n', "b.hpp": '#include "a.hpp"\n' }),
      [MAIN]: null,
    };
    expect((await check({ files })).found).toMatchObject([{ code: "header-broken", file: "include/hello/a.hpp" }]);
  });

  test("does not take the only header that the README shows for an optional one", async () => {
    const headers = beside({ "version.hpp": "", "client.hpp": "#include <nobodys/lib.h>\n" });
    const files = { ...headers, [MAIN]: null, "README.md": "```cpp\n#include <hello/client.hpp>\n```\n" };
    expect((await check({ files })).found).toMatchObject([{ code: "header-broken", file: "include/hello/client.hpp" }]);
  });

  test("lets alternatives, an implementation header and an implementation macro pass", async () => {
    const files = beside({
      "hello.hpp":
        "struct A {};\nstruct B {};\nint enrol();\nstatic int enrolled = enrol();\n#ifdef HELLO_IMPLEMENTATION\nint enrol() { return 1; }\n#endif\n",
      "lite.hpp": "struct A {};\nstruct B {};\n",
      "src.hpp": "int defined() { return 1; }\n",
    });
    expect((await check({ files })).messages).toEqual([
      expect.stringMatching(
        /^warning: hello.lite.hpp could not be checked with the other headers: redefinition of '(struct )?A'\.$/,
      ),
    ]);
  });

  test.each([
    ["#define HELLO_HEADER\n", []],
    ["Nothing to define.\n", ["link-failed"]],
  ])("lets a macro leave the definitions out only if the README shows it: %j", async (readme, codes) => {
    const files = beside({ "hello.hpp": "int hello();\n#ifndef HELLO_HEADER\nint hello() { return 1; }\n#endif\n" });
    expect((await check({ files: { ...files, "README.md": readme } })).found.map(({ code }) => code)).toEqual(codes);
  });

  test("only warns of a symbol that an optional header needs", async () => {
    const files = beside({ "hello.hpp": "", "tls.hpp": "int start_tls();\nstatic int started = start_tls();\n" });
    expect((await check({ files })).found).toMatchObject([
      { level: "warning", code: "unchecked", file: "include/hello/tls.hpp" },
    ]);
  });

  test("a bound is too low even if only a header that could be optional fails with it", async () => {
    const world = await World.create();
    const base = world.package("acme/base").release("1.0.0");
    base.release("1.1.0", { files: { ...header("base", ""), ...header("added", "") } }).register();
    const files = beside({ "hello.hpp": "", "more.hpp": "#include <added/added.hpp>\n" });
    const manifest = { deps: [{ id: "acme/base", version: "^1.0.0" }] };
    const cwd = world.package("acme/hello").release("1.0.0", { files, manifest }).clone();
    expect((await world.json("check", { cwd })).errors).toEqual(["bound-too-low"]);
  });

  test("compiles a header without an extension, and no note", async () => {
    const files = { "include/hello/span": `${ONCE}Unknown x;\n`, "include/hello/notes": "To do\n" };
    expect((await check({ files })).found).toMatchObject([{ code: "header-broken", file: "include/hello/span" }]);
  });

  test("words a hint for the author", async () => {
    const { found } = await check({ files: {}, manifest: { type: "library" } });
    expect(found.find(({ code }) => code === "package-unusual").hint).toStartWith("Add one, or set");
  });

  test("does not blame the package for an old CMake", async () => {
    const { found } = await check(compiled("hello", 1, `cmake_minimum_required(VERSION 99.0)\n${LIBRARY}`));
    expect(found).toMatchObject([{ code: "tool-missing", message: expect.stringContaining("CMake 99.0") }]);
  });

  test("names a launcher that is not there", async () => {
    const { found } = await (await setUp({})).check({ CMAKE_CXX_COMPILER_LAUNCHER: "no-such-cache" });
    expect(found).toMatchObject([{ code: "tool-missing", message: expect.stringContaining("no-such-cache") }]);
  });

  test.skipIf(!ccache)("compiles through ccache only what an edit has changed", async () => {
    const { world, cwd, check } = await setUp(compiled("hello", 1, LIBRARY, { files: beside({ "other.hpp": "" }) }));
    const env = { CMAKE_CXX_COMPILER_LAUNCHER: ccache, CCACHE_DIR: join(world.root, "ccache") };
    const ask = (flag) => Bun.spawnSync([ccache, flag], { env }).stdout.toString();
    await check(env);
    ask("--zero-stats");
    writeFiles(cwd, beside({ "other.hpp": "Unknown x;\n" }));
    expect((await check(env)).found).toMatchObject([{ file: "include/hello/other.hpp", line: 2 }]);
    // Only the two sources that include all headers that compile are new. The library and hello.hpp are not.
    const stats = Object.fromEntries(
      ask("--print-stats")
        .split("\n")
        .map((line) => line.split("\t")),
    );
    expect(Number(stats.cache_miss)).toBeLessThanOrEqual(2);
    expect(Number(stats.direct_cache_hit) + Number(stats.preprocessed_cache_hit)).toBeGreaterThanOrEqual(4);
  });
});

import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { compiled, header } from "../../support/cmake";
import { git } from "../../support/git";
import { followHint } from "../../support/hints";
import { contentsOf } from "../../support/project";
import { hasCMake } from "../../support/tools";
import { isPosix, readText, World, writeFiles } from "../../support/world";

const MAIN = "include/hello/hello.hpp";
const LIBRARY = "add_library(hello src/hello.cpp)\ntarget_include_directories(hello PUBLIC include)\n";

async function setUp(release = {}, prepare = () => {}) {
  const world = await World.create();
  prepare(world);
  const pkg = world.package("acme/hello").release("1.0.0", release);
  const cwd = pkg.clone();
  const check = async (args = "", env = {}) => {
    const result = await world.json(`check ${args}`, { cwd, env });
    return { ...result, faults: result.diagnostics.filter(({ level }) => level === "error") };
  };
  return { world, pkg, cwd, check };
}

/** acme/base, which gains `added()` in 1.2.0. */
function withBase(world) {
  const base = world.package("acme/base");
  for (const minor of [0, 1, 2, 3])
    base.release(`1.${minor}.0`, { files: header("base", minor >= 2 ? "inline int added() { return 1; }" : "") });
  base.register();
}
const usesBase = header("hello", "inline int hello() { return added(); }", "base");

describe.skipIf(!hasCMake)("check", () => {
  test("passes the tracked files as they are now, a published version too, and leaves no trace", async () => {
    const { world, pkg, cwd, check } = await setUp({ files: { [MAIN]: "broken" } });
    pkg.register();
    writeFiles(cwd, { [MAIN]: "#pragma once\n", "include/hello/untracked.hpp": "broken" });
    const before = contentsOf(cwd);
    expect(await check()).toMatchObject({ status: 0, json: { status: "passed", headers: 1 } });
    expect([contentsOf(cwd), readdirSync(world.env.TMPDIR), world.exists(world.home, ".vix/store")]).toEqual([
      before,
      [],
      false,
    ]);
  });

  test.each([
    [
      "a header that leans on its includer",
      {
        [MAIN]: '#pragma once\n#include <string>\n#include "name.hpp"\n',
        "include/hello/name.hpp": "#pragma once\n\nstd::string name();\n",
      },
      { code: "header-broken", file: "include/hello/name.hpp", line: 3 },
    ],
    [
      "one without a guard",
      { [MAIN]: "struct Once {};\n" },
      { code: "header-broken", file: MAIN, message: expect.stringContaining("twice") },
    ],
    [
      "an error deep in the standard library",
      header("hello", "#include <optional>\ninline std::optional<int&> wrong;"),
      { code: "header-broken", file: MAIN, line: 3 },
    ],
    [
      "a function that is not inline",
      header("hello", "int twice() { return 2; }"),
      { code: "link-failed", file: MAIN, line: 2, message: expect.stringContaining("twice()") },
    ],
    [
      "two headers that clash",
      { ...header("hello", "struct A {};"), ...header("other", "struct A { int x; };") },
      { code: "link-failed" },
    ],
  ])("names %s", async (_, files, fault) => {
    const { status, faults } = await (await setUp({ files })).check();
    expect([status, faults]).toMatchObject([1, [fault]]);
  });

  test.each([
    ["only in a header-only mode", "#ifdef HELLO_HEADER_ONLY", []],
    ["always", "#if 1", [{ code: "link-failed" }]],
  ])("judges a library's definitions in an -inl.h that its header includes %s", async (_, condition, faults) => {
    const files = {
      [MAIN]: `#pragma once\nint hello();\n${condition}\n#include "hello-inl.h"\n#endif\n`,
      "include/hello/hello-inl.h": "#pragma once\nint hello() { return 1; }\n",
      "src/hello.cpp": "#include <hello/hello-inl.h>\n",
      "CMakeLists.txt": LIBRARY,
    };
    expect((await (await setUp({ files, manifest: { type: "library" } })).check()).faults).toMatchObject(faults);
  });

  test("does not hold it against fragments that they cannot stand alone", async () => {
    const files = {
      [MAIN]:
        '#pragma once\n#define IN_HELLO\n#include "part.hpp"\nstruct A { int f(); };\n#include "late.hpp"\nenum E {\n#include "rows.h"\n};\n',
      "include/hello/part.hpp": '#ifndef IN_HELLO\n#error "Include hello.hpp instead"\n#endif\n',
      "include/hello/late.hpp": "inline int A::f() { return 1; }\n",
      "include/hello/rows.h": "one, two,\n",
      "include/hello/detail/inner.hpp": "Unknown x;\n",
      "include/hello/more.ipp": "Unknown x;\n",
      "include/hello/win.hpp": "#include <windows.h>\n",
    };
    expect((await (await setUp({ files })).check()).faults).toEqual([]);
  });

  test.skipIf(!isPosix).each(["", "--no-build"])("names a file that git ignores %s", async (flag) => {
    const { world, cwd } = await setUp({
      files: { ".gitignore": "config.hpp\n", [MAIN]: '#pragma once\n#include "config.hpp"\n' },
    });
    writeFiles(cwd, { "include/hello/config.hpp": "" });
    const run = await world.json(`check ${flag}`, { cwd: join(cwd, "include") });
    expect(run.diagnostics.filter(({ level }) => level === "error")).toMatchObject([
      { code: "file-untracked", line: 2, message: expect.stringContaining("include/hello/config.hpp") },
    ]);
    expect((await followHint(run, "file-untracked")).status).toBe(0);
  });

  test.skipIf(!isPosix)("of a tag that lacks such a file, asks for a new version", async () => {
    const { world, cwd } = await setUp({ files: { [MAIN]: '#pragma once\n#include "config.hpp"\n' } });
    writeFiles(cwd, { "include/hello/config.hpp": "" });
    const run = await world.json("--build --dry-run", { cwd, env: world.as("acme") });
    const next = () => run.shell("git commit -m Add && vix-publish release patch --yes --no-build");
    expect((await followHint(run, "file-untracked", { next })).json).toMatchObject({
      status: "ready",
      version: "1.0.1",
    });
  });

  test("takes dependencies from the registry alone", async () => {
    const { world, cwd, check } = await setUp({ files: usesBase, manifest: { deps: ["acme/base@1.0.0"] } }, withBase);
    await world.run("install", { cwd });
    const edited = header("base", "inline int added() { return 1; }");
    const source = world.folder(undefined, edited);
    writeFiles(join(cwd, ".vix/deps/acme.base"), edited);
    expect((await check("", { VIX_SOURCE_ACME_BASE: source, CPATH: join(source, "include") })).errors).toEqual([
      "header-broken",
    ]);
    writeFiles(cwd, { "vix.json": readText(cwd, "vix.json").replace('"acme/base@1.0.0"', "") });
    expect((await check()).errors).toEqual(["dependency-undeclared"]);
  });

  test.skipIf(!isPosix)("names each package that is not declared once, another owner's too", async () => {
    const files = { [MAIN]: "#pragma once\n#include <base/base.hpp>\n#include <text/text.hpp>\n" };
    const { check } = await setUp({ files }, (world) => {
      for (const id of ["acme/base", "other/text"]) world.package(id).release("1.0.0").register();
      world
        .package("third/text")
        .release("1.0.0", { files: { "include/text/text.hpp": null, "include/t.h": "" } })
        .register();
    });
    const first = await check();
    const other = { code: "dependency-undeclared", line: 3, hint: expect.stringMatching(/add other\/text$/) };
    expect(first.json.built).toBe(false);
    expect(first.diagnostics).toMatchObject([
      { level: "error", hint: "Declare it: vix-publish add acme/base" },
      { ...other, level: "warning" },
    ]);
    const second = await followHint(first, "dependency-undeclared", { about: "acme/base" });
    expect(second.diagnostics).toMatchObject([{ ...other, level: "error" }]);
    expect((await followHint(second, "dependency-undeclared")).status).toBe(0);
  });

  test.skipIf(!isPosix)("asks for --force only where git ignores the file", async () => {
    const { cwd, check } = await setUp();
    git(cwd, "rm", "-q", "--cached", "vix.json");
    expect((await check("--no-build")).faults).toMatchObject([{ hint: "git add vix.json" }]);
    writeFiles(cwd, { ".gitignore": "*.json\n" });
    expect((await followHint(await check("--no-build"), "manifest-missing")).status).toBe(0);
  });

  test.skipIf(!isPosix)("a release blames the last one only if its own dependencies resolve", async () => {
    const { world, cwd } = await setUp({ manifest: { deps: ["acme/base@3.0.0"] } }, (world) =>
      world.package("acme/base").release("1.0.0").register(),
    );
    const commit = () => git(cwd, "commit", "-qam", "Go on");
    writeFiles(cwd, header("hello", "int more();"));
    commit();
    const run = await world.json("release --dry-run", { cwd, env: world.as("acme") });
    expect(run.diagnostics.at(-1).hint).not.toContain("bump");
    await followHint(run, "dependency-unavailable", { fill: { VERSION: "1.0.0" }, next: "nothing" });
    commit();
    expect((await run.again()).diagnostics.at(-1).hint).toContain("name the bump");
  });

  test("names a bound that is too low, and the one that works", async () => {
    const { check } = await setUp(
      { files: usesBase, manifest: { deps: [{ id: "acme/base", version: "^1.0.0" }] } },
      withBase,
    );
    expect((await check()).faults).toMatchObject([
      {
        code: "bound-too-low",
        file: "vix.json",
        message: expect.stringContaining("^1.0.0 admits 1.0.0"),
        hint: expect.stringContaining('"^1.2.0"'),
      },
    ]);
  });

  test.each([
    ["passes", "1", LIBRARY, []],
    ["does not compile", "nothing", LIBRARY, [{ code: "build-failed", file: "src/hello.cpp", line: 1 }]],
    [
      "lacks a standard header",
      "std::vector<int>().size()",
      LIBRARY,
      [{ code: "build-failed", hint: expect.stringMatching(/^Include the standard header/) }],
    ],
    [
      "does not link",
      "[] { int absent(); return absent(); }()",
      LIBRARY,
      [{ code: "link-failed", message: expect.stringContaining("absent") }],
    ],
    [
      "does not configure",
      "1",
      `${LIBRARY}message(FATAL_ERROR "No")\n`,
      [{ code: "build-failed", file: "CMakeLists.txt", line: 3 }],
    ],
  ])("builds a compiled package that %s", async (_, value, lists, faults) => {
    expect((await (await setUp(compiled("hello", value, lists))).check()).faults).toMatchObject(faults);
  });

  test("gives a build no token, and only so much time", async () => {
    const { world, cwd, check } = await setUp(compiled("hello", 1, LIBRARY));
    const seen = join(world.root, "environment");
    writeFiles(cwd, {
      "CMakeLists.txt": [`environment OUTPUT_FILE [[${seen}]]`, "sleep 600"]
        .map((command) => `execute_process(COMMAND \${CMAKE_COMMAND} -E ${command})\n`)
        .join(""),
    });
    const { GH_TOKEN } = world.as("acme");
    await world.run("registry sync");
    expect(
      (await check("--offline", { GH_TOKEN, COPY: GH_TOKEN, VIX_TIMEOUT: isPosix ? "0.1" : "0.7" })).errors,
    ).toEqual(["time-limit"]);
    expect(readText(seen)).toContain("PATH=");
    expect(readText(seen)).not.toContain(GH_TOKEN);
  });

  test("--dependents names those that this release breaks, and not those that were broken", async () => {
    const { world, pkg, cwd, check } = await setUp({
      files: header("hello", "inline int kept() { return 1; }\ninline int dropped() { return 2; }"),
    });
    pkg.register();
    const users = {
      fine: ["^1.0.0", "kept()"],
      hurt: ["^1.0.0", "dropped()"],
      sick: ["^1.0.0", "absent()"],
      pinned: ["1.0.0", "dropped()"],
    };
    for (const [name, [version, call]] of Object.entries(users)) {
      const files = header(name, `inline int ${name}() { return ${call}; }`, "hello");
      world
        .package(`other/${name}`)
        .release("1.0.0", { files, manifest: { deps: [{ id: pkg.id, version }] } })
        .register();
    }
    writeFiles(cwd, pkg.files("1.1.0", { files: header("hello", "inline int kept() { return 1; }") }));
    const { json, faults } = await check("--dependents");
    expect(json.dependents.map(({ id, outcome }) => `${id} ${outcome}`)).toEqual([
      "other/fine builds",
      "other/hurt broken",
      "other/sick unknown",
    ]);
    expect(faults).toMatchObject([
      { code: "dependent-broken", file: "other/hurt@1.0.0/include/hurt/hurt.hpp", line: 3 },
    ]);
  });

  test("publish --build builds the tag, before any write", async () => {
    const { world, cwd } = await setUp({ files: { [MAIN]: "#pragma once\nUnknown x;\n" } });
    writeFiles(cwd, { [MAIN]: "" });
    git(cwd, "commit", "-qam", "Fix it after the tag");
    expect((await world.json("1.0.0 --build", { cwd, env: world.as("acme") })).errors).toEqual(["header-broken"]);
    expect(world.github.takeRequests().filter((line) => line.startsWith("POST /repos"))).toEqual([]);
  });

  test.each([{ CXX: "no-such-compiler" }, { CXX: "false" }])(
    "says how to go on without a compiler: %j",
    async (env) => {
      const { check } = await setUp();
      expect((await check("", env)).faults).toMatchObject([
        { code: "tool-missing", hint: expect.stringContaining("--no-build") },
      ]);
      expect((await check("--no-build", env)).status).toBe(0);
    },
  );
});

test("check applies the registry's rules before there is a tag", async () => {
  const { check } = await setUp({}, (world) =>
    world.package("acme/first", "someone/first").release("1.0.0").register(),
  );
  expect((await check("--no-build")).errors).toEqual(["namespace-owned"]);
});

test("an origin that the registry refuses is told first, with both ways out, and nothing is ticked", async () => {
  const { world, pkg, cwd } = await setUp();
  git(cwd, "remote", "set-url", "origin", pkg.repo.gitDir);
  const { status, stderr } = await world.run("check --no-build", { cwd });
  expect(status).toBe(1);
  expect(stderr).toMatch(/repo-url-invalid.*set-url.*preferredHost.*repository-mismatch/s);
  expect(stderr).not.toContain("is valid");
});

test.skipIf(!hasCMake)("CMake that cannot be read is told once, at the author's own file", async () => {
  const lists = "add_library(hello INTERFACE)\nfrom_elsewhere(hello)\n";
  const { check } = await setUp({ files: { "CMakeLists.txt": lists } });
  expect((await check()).diagnostics).toMatchObject([{ code: "usage-unreadable", file: "CMakeLists.txt", line: 2 }]);
});

import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import pMap from "p-map";
import { withDetectedCompiler } from "../../support/detected-compiler";
import { compiler, hasCMake } from "../../support/tools";
import { readJson, World, writeFiles } from "../../support/world";

const CASES = join(import.meta.dir, "../../fixtures/api-cases");
const below = (files) => Object.fromEntries(Object.entries(files).map(([path, text]) => [`include/${path}`, text]));

let packages = 0;

/** Releases `before` as 1.0.0 and `after` as 1.1.0, and compares them. */
function diff(world, before, after, { manifest = {}, flags = "--build", json = true } = {}) {
  const pkg = world.package(`acme/lib${++packages}`);
  const gone = Object.fromEntries(Object.keys(below(before)).map((path) => [path, null]));
  const cwd = pkg
    .release("1.0.0", { files: below(before) })
    .release("1.1.0", { manifest, files: { ...gone, ...below(after) } })
    .clone();
  return world[json ? "json" : "run"](`diff 1.0.0 1.1.0 ${flags}`, { cwd });
}

describe.skipIf(!hasCMake)("diff --build", () => {
  // The labels are confirmed with the flags of GCC.
  test.skipIf(!compiler).each(readdirSync(CASES).filter((name) => name.endsWith(".json")))(
    "finds nine in ten breaks of %s, and no other",
    async (file) => {
      const world = await World.create();
      Object.assign(world.env, withDetectedCompiler(world));
      const compiles = async (headers, witness) => {
        const cwd = writeFiles(world.folder(), { ...headers, "use.cpp": witness });
        return (await world.exec([compiler, "-std=c++20", "-I.", "-fsyntax-only", "use.cpp"], { cwd })).status === 0;
      };
      const cases = readJson(CASES, file);
      const judge = async ({ name, before, after }) => {
        const { status, json } = await diff(world, before, after);
        const witness = json.changes.find(({ breaks }) => breaks)?.witness;
        expect([name, status]).toEqual([name, witness ? 1 : 0]);
        if (witness)
          expect([name, await compiles(before, witness), await compiles(after, witness)]).toEqual([name, true, false]);
        return json.breaking;
      };
      const found = await pMap(cases, judge, { concurrency: 2 });
      expect(cases.filter(({ breaks }, at) => !breaks && found[at]).map(({ name }) => name)).toEqual([]);
      expect(found.filter(Boolean).length).toBeGreaterThanOrEqual(0.9 * cases.filter(({ breaks }) => breaks).length);
    },
  );

  test("shows the witness, once for a class and all that uses it", async () => {
    const before = { "a.hpp": "struct Gone { int f(); }; struct Kept { Kept(int); };", "b.hpp": "" };
    const { stdout } = await diff(
      await World.create(),
      before,
      { "a.hpp": "struct Kept { explicit Kept(int); };" },
      { json: false },
    );
    expect(stdout.match(/^ {2}\S.*/gm)).toEqual([
      "  - header b.hpp: it can no longer be included",
      "  - struct Gone: it is gone  a.hpp",
      "  ~ function Kept::Kept: code that converts to it implicitly no longer compiles  a.hpp",
    ]);
    expect(stdout).toContain("| void use(int a) { Kept value = a; }");
  });

  test("clears a class that moved into a dependency", async () => {
    const world = await World.create();
    const point = "struct Point { int x; int length() const; };";
    world
      .package("acme/base")
      .release("1.0.0", { files: { "include/base.hpp": `namespace base { ${point} }` } })
      .register();
    const sides = [
      { "a.hpp": `namespace lib { ${point} int far(Point); }` },
      { "a.hpp": "#include <base.hpp>\nnamespace lib { using namespace base; int far(Point); }" },
    ];
    const { status, json } = await diff(world, ...sides, { manifest: { deps: ["acme/base"] } });
    expect([status, json.changes.filter(({ breaks, unconfirmed }) => breaks || unconfirmed)]).toEqual([0, []]);
  });

  test("shows what the compiler cannot confirm, and does not fail for it", async () => {
    const { status, json } = await diff(
      await World.create(),
      { "a.hpp": "#ifdef _WIN32\nint handle();\n#endif" },
      { "a.hpp": "" },
    );
    expect([status, json.changes]).toMatchObject([0, [{ name: "handle", unconfirmed: "it is gone" }]]);
  });

  test("calls a header unknown that does not compile", async () => {
    const { status, stdout } = await diff(
      await World.create(),
      { "a.hpp": "int f();" },
      { "a.hpp": "int f(); Missing g();" },
      { json: false },
    );
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/^Unknown\n {2}\? header a.hpp: it does not compile in the new/),
    ]);
    expect(stdout).not.toContain("Compatible");
  });
});

test("a header that is parsed only in part is unknown without a compiler too", async () => {
  const { stdout } = await diff(
    await World.create(),
    { "a.hpp": "int f();" },
    { "a.hpp": "int g(); @@ f ?? (;" },
    { flags: "", json: false },
  );
  expect(stdout).toMatch(/^Unknown\n.*1 header unknown/s);
  expect(stdout).not.toContain("Compatible");
});

test.each(hasCMake ? ["", "--build"] : [""])("what vix.json excludes is no part of the API %s", async (flags) => {
  const before = {
    "a.hpp": "namespace n { int kept(); int scan_impl(); namespace beta { int f(); } }",
    "labs/b.hpp": "int g();",
  };
  const manifest = { apiExclude: { names: ["n::beta", "n::*_impl"], headers: ["labs"] } };
  const { status, json } = await diff(
    await World.create(),
    before,
    { "a.hpp": "namespace n { int kept(); }" },
    { flags, manifest },
  );
  expect([status, json.changes]).toEqual([0, []]);
});

import { describe, expect, test } from "bun:test";
import { build, compiled, constant, header, linking } from "../../support/cmake";
import { followHint } from "../../support/hints";
import { projectWorld } from "../../support/project";
import { hasCMake } from "../../support/tools";
import { isPosix } from "../../support/world";

const needing = (target) => `if(NOT TARGET ${target})\n  message(FATAL_ERROR "no ${target}")\nendif()\n`;

/** In the order of the alphabet, each would come before what it uses. */
const SIBLINGS = {
  "app@1.0.0": compiled("app", "mid() + TOOL", `${needing("acme::tool")}add_library(app src/app.cpp)`, {
    includes: ["mid/mid.hpp"],
  }),
  "mid@1.0.0": { files: header("mid", "inline int mid() { return zero() + 20; }", "zero") },
  "tool@1.0.0": compiled("tool", 0, "add_library(tool src/tool.cpp)\ntarget_compile_definitions(tool PUBLIC TOOL=300)"),
  "zero@1.0.0": constant("zero", 1),
  "unused@1.0.0": [],
};

describe.skipIf(!hasCMake)("a package that uses its siblings undeclared", () => {
  test("is warned of, and builds with --with-undeclared", async () => {
    const project = await projectWorld(SIBLINGS);
    expect((await project.vix("add acme/app")).diagnostics).toMatchObject([
      {
        code: "dependency-undeclared",
        message: expect.stringMatching(/uses acme\/mid, acme\/tool, .* needs acme\/zero/),
      },
    ]);
    expect(project.locked()).toEqual(["app@1.0.0"]);
    project.world.github.takeRequests();
    expect((await project.vix("install")).warnings).toEqual(["dependency-undeclared"]);
    expect(project.world.github.takeRequests()).toEqual([]);

    expect((await project.vix("add acme/app --with-undeclared")).diagnostics).toEqual([]);
    expect(project.deps().map(({ id }) => id)).toEqual(["acme/app", "acme/mid", "acme/tool", "acme/zero"]);
    expect(await build(project, linking("acme::app"), ["app"], "app()")).toBe("321");
  });

  test("builds when they are added by hand, even where two use each other", async () => {
    const project = await projectWorld({
      ...SIBLINGS,
      "zero@1.0.0": constant("zero", 1, { "include/zero/more.hpp": "#include <mid/mid.hpp>\n" }),
    });
    expect((await project.vix("add acme/app acme/mid acme/tool acme/zero")).diagnostics).toEqual([]);
    expect(await build(project, linking("acme::app"), ["app"], "app()")).toBe("321");
  });
});

test("another owner's package is named, but never fetched or added", async () => {
  const files = header("a", "#include <other/lib/x.hpp>\n#include <utils/utils.hpp>");
  const { world, vix, deps } = await projectWorld({ "a@1.0.0": { files } });
  world
    .package("other/lib")
    .release("1.0.0", { files: { "include/other/lib/x.hpp": "" } })
    .register();
  world.package("acme/utils", "squatter/utils").release("1.0.0").register();
  const { diagnostics } = await vix("add acme/a --with-undeclared");
  expect(diagnostics).toMatchObject([
    { code: "dependency-undeclared", hint: expect.stringMatching(/add other\/lib$/) },
    { code: "header-missing", message: expect.stringContaining("<utils/utils.hpp>") },
  ]);
  expect(deps()).toHaveLength(1);
  expect(world.github.takeRequests().filter((line) => /other|squatter/.test(line))).toEqual([]);
});

test.skipIf(!isPosix)("another owner's package that has its namespace's own header is named", async () => {
  const { world, vix } = await projectWorld({ "a@1.0.0": { files: header("a", "#include <kit.hpp>") } });
  for (const name of ["app", "base", "json", "net"]) world.package(`kit/${name}`).release("1.0.0").register();
  world
    .package("kit/core")
    .release("1.0.0", { files: { "include/kit.hpp": "" } })
    .register();
  const added = await vix("add acme/a");
  expect(added.diagnostics).toMatchObject([
    { code: "dependency-undeclared", hint: expect.stringMatching(/add kit\/core$/) },
  ]);
  expect((await followHint(added, "dependency-undeclared")).diagnostics).toEqual([]);
});

test.skipIf(!isPosix)(
  "a package that the project has in a version without the header is not to be added again",
  async () => {
    const { world, vix, deps } = await projectWorld({
      "a@1.0.0": { files: header("a", "#include <other/b/new.hpp>") },
    });
    const other = world.package("other/b").release("1.0.0").register();
    expect((await vix("add other/b acme/a --dev")).diagnostics).toMatchObject([
      {
        code: "header-missing",
        message: expect.stringContaining("other/b@1.0.0 does not"),
        hint: expect.stringMatching(/^Nor/),
      },
    ]);
    other.release("2.0.0", { files: { "include/other/b/new.hpp": "" } }).register();
    await vix("registry sync");
    const fixed = await followHint(await vix("add acme/a --dev"), "header-missing");
    expect([fixed.diagnostics, deps()]).toEqual([[], []]);
  },
);

test("a header that nothing has is named beside a download, and again once that is locked", async () => {
  const fetching =
    "FetchContent_Declare(dep GIT_REPOSITORY https://github.com/other/dep)\nFetchContent_MakeAvailable(dep)\n";
  const a = compiled("a", 1, `${fetching}add_library(a src/a.cpp)`, { includes: ["absent/absent.hpp"] });
  const { world, vix } = await projectWorld({ "a@1.0.0": a });
  world.package("other/dep").release("1.0.0").register();
  expect((await vix("add acme/a")).warnings.sort()).toEqual(["configure-downloads", "header-missing"]);
  expect((await vix("add other/dep")).warnings).toEqual(["header-missing"]);
});

test.skipIf(!hasCMake)("a workspace is no fault, for its author or its users", async () => {
  const kit = {
    manifest: { type: "workspace", deps: [{ id: "acme/zero", version: "^1.0.0" }] },
    files: { "include/kit/kit.hpp": null },
  };
  const project = await projectWorld({ "zero@1.0.0": constant("zero", 1), "kit@1.0.0": kit });
  expect((await project.world.json("check --strict", { cwd: project.packages.kit.clone() })).diagnostics).toEqual([]);
  expect((await project.vix("add acme/kit --strict")).diagnostics).toEqual([]);
  expect(await build(project, linking("acme::kit"), ["zero"], "zero()")).toBe("1");
});

test("a sibling that only shares a name, or is only used if present, is no dependency", async () => {
  const lists =
    "add_library(a src/a.cpp)\ntarget_link_libraries(a PUBLIC m)\nif(TARGET acme::extra)\n  target_link_libraries(a PUBLIC acme::extra)\nendif()";
  const a = compiled("a", 1, lists, { includes: ["time.h", "sys/types.h"] });
  const { vix, locked } = await projectWorld({ "a@1.0.0": a, "time@1.0.0": [], "m@1.0.0": [], "extra@1.0.0": [] });
  expect([(await vix("add acme/a --with-undeclared")).diagnostics, locked()]).toEqual([[], ["a@1.0.0"]]);
});

test("publish gives the author the same warning, but not for what a dependency brings", async () => {
  const { world, packages } = await projectWorld({ ...SIBLINGS, "mid@1.0.0": ["zero@1"] });
  const dryRun = (version, deps) => {
    packages.unused.release(version, { manifest: { deps }, files: header("unused", "", "mid", "zero") });
    return world.json(`${version} --dry-run`, { cwd: packages.unused.clone() });
  };
  expect((await dryRun("2.0.0", [])).diagnostics).toMatchObject([
    { level: "warning", code: "dependency-undeclared", file: "include/unused/unused.hpp", line: 2 },
  ]);
  expect((await dryRun("3.0.0", [{ id: "acme/mid", version: "^1.0.0" }])).diagnostics).toEqual([]);
});

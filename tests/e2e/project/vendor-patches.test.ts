import { expect, test } from "bun:test";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { build, cmake, compiled, constant, linking, rebuild } from "../../support/cmake";
import { followOutput } from "../../support/printed-command";
import { contentsOf, projectWorld } from "../../support/project";
import { hasCMake } from "../../support/tools";
import { isPosix, readText, writeFiles } from "../../support/world";

const PATCH = "patches/acme.a.patch";

test.skipIf(!hasCMake)("a vendored project builds its edits, and never a folder that lacks a patch", async () => {
  const project = await projectWorld({ "a@1.0.0": compiled("a", 1, "add_library(a src/a.cpp)") }, { deps: ["acme/a"] });
  const { world, cwd, vix, text } = project;
  await vix("install");
  await vix("vendor");
  rmSync(join(cwd, ".vix"), { recursive: true });
  expect(await build(project, linking("acme::a").replace(".vix", "vendor"), ["a"], "a()")).toBe("1");
  const expectStop = async (problem) => {
    expect((await cmake(project, "--build", "build")).output).toContain(`${problem} Run \`vix-publish vendor\``);
    expect((await vix("vendor --check")).json.differences.behind).toEqual(["the patch to acme/a"]);
    expect((await vix("vendor")).json.packages).toMatchObject([{ patch: PATCH }]);
  };

  writeFiles((await text("patch acme/a")).trim(), { "src/a.cpp": "int a() { return 2; }\n" });
  expect(await rebuild(project)).toBe("2");
  expect(await text("patch acme/a --save")).toEndWith("out of date. Run:\n  vix-publish vendor\n");
  await expectStop("The patches in vix.json have changed since the last vendor.");
  expect(await rebuild(project)).toBe("2");
  writeFiles(cwd, { [PATCH]: readText(cwd, PATCH).replace("return 2", "return 3") });
  await expectStop(`${PATCH} has changed since the last vendor.`);

  // As in a clone with converted line ends, and then in an archive without the patches.
  const before = contentsOf(join(cwd, "vendor"));
  for (const name of ["vix.json", "vix.lock", PATCH])
    writeFiles(cwd, { [name]: readText(cwd, name).replaceAll("\n", "\r\n") });
  expect(await rebuild(project)).toBe("3");
  expect((await world.json("vendor", { cwd, env: { HOME: world.folder() } })).diagnostics).toEqual([]);
  expect(contentsOf(join(cwd, "vendor"))).toEqual(before);
  rmSync(join(cwd, "patches"), { recursive: true });
  expect((await cmake(project, "-B", "build")).status).toBe(0);
});

test.skipIf(!isPosix)(
  "a command that leaves the vendor folder behind names it, and the command that catches up",
  async () => {
    const project = await projectWorld({ "a@1.0.0": constant("a", 1), "b@1.0.0": [] }, { deps: ["acme/b"] });
    const { world, cwd, text } = project;
    await text("install");
    await world.run(["vendor", "third party", "--no-dev"], { cwd });
    writeFiles(cwd, { "CMakeLists.txt": `include("\${PROJECT_SOURCE_DIR}/third party/vix_deps.cmake")\n` });
    expect(await text("install")).not.toContain("vendor");

    const added = await text("add acme/a");
    expect(added).toContain('  include("third party/vix_deps.cmake")\n');
    expect(added).toEndWith("  vix-publish vendor 'third party' --no-dev\n");
    expect(await text("install")).toContain("out of date");
    await followOutput(project, added);
    expect(await text("install")).not.toContain("vendor");
    // That folder will not have it.
    expect(await text("add acme/a --dev")).toContain("  include(.vix/vix_deps.cmake)\n");
  },
);

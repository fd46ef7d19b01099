import { describe, expect, test } from "bun:test";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { build, cmake, compiled, constant, linking, rebuild, START } from "../../support/cmake";
import { followOutput } from "../../support/printed-command";
import { projectWorld } from "../../support/project";
import { hasCMake } from "../../support/tools";
import { isPosix, readText, writeFiles } from "../../support/world";

const VERSIONS = { "a@1.0.0": constant("a", 1), "a@2.0.0": constant("a", 2), "b@1.0.0": constant("b", 10) };

async function built(versions = VERSIONS) {
  const project = await projectWorld(versions);
  await project.vix("add acme/a@1.0.0");
  expect(await build(project, linking("acme::a"), ["a"], "a()")).toBe("1");
  return project;
}

describe.skipIf(!hasCMake)("the build uses what the lock says", () => {
  const lists = "add_library(a src/a.cpp)";
  test.each([
    ["header-only", VERSIONS],
    ["compiled", { "a@1.0.0": compiled("a", 1, lists), "a@2.0.0": compiled("a", 2, lists) }],
  ])("as a %s package goes up a version and back", async (_, versions) => {
    const project = await built(versions);
    for (const major of ["2", "1", "2"]) {
      await project.vix(`add acme/a@${major}.0.0`);
      expect(await rebuild(project)).toBe(major);
    }
  });

  test.skipIf(!isPosix)("or says to install, once the lock has other commits or the store is gone", async () => {
    const project = await built();
    const { vix, cwd, world } = project;
    const lock = readText(cwd, "vix.lock");
    writeFiles(cwd, { "vix.lock": lock.replaceAll("\n", "\r\n") });
    expect(await rebuild(project)).toBe("1");

    const stops = async (words) => {
      const { status, output, stderr } = await cmake(project, "--build", "build");
      expect([status > 0, output]).toEqual([true, expect.stringContaining(`${words} Run \`vix-publish install\``)]);
      await followOutput(project, stderr);
      expect(await rebuild(project)).toBe("2");
    };
    await vix("update acme/a@2.0.0");
    await stops("changed since the last install: acme/a.");
    rmSync(join(world.home, ".vix/store"), { recursive: true });
    await stops("The files of acme/a 2.0.0 are missing.");
  });

  test.skipIf(!isPosix)("in two subprojects, or names both versions", async () => {
    const project = await projectWorld(VERSIONS);
    const add = (name, specs) => {
      const cwd = writeFiles(join(project.cwd, name), {
        "vix.json": "{}",
        "CMakeLists.txt": "include(.vix/vix_deps.cmake)",
      });
      return project.world.run(`add ${specs}`, { cwd });
    };
    await add("one", "acme/a@1.0.0");
    await add("two", "acme/a@1.0.0 acme/b");
    const lists =
      "add_subdirectory(one)\nadd_subdirectory(two)\nadd_executable(main main.cpp)\ntarget_link_libraries(main vix::deps)";
    expect(await build(project, lists, ["a", "b"], "a() + b()")).toBe("11");
    await add("two", "acme/a@2.0.0");
    const stopped = await cmake(project, "-B", "build");
    expect(stopped).toMatchObject({
      status: 1,
      output: expect.stringMatching(/acme\/a 1\.0\.0 .*\/one acme\/a 2\.0\.0 .*\/two/),
    });
    await followOutput({ ...project, cwd: join(project.cwd, "one") }, stopped.stderr, ["VERSION", "2.0.0"]);
    expect((await cmake(project, "-B", "build")).status).toBe(0);
  });

  test("or says that the target comes from elsewhere", async () => {
    const project = await built();
    const own = "add_library(mine INTERFACE)\nadd_library(acme::a ALIAS mine)\n";
    writeFiles(project.cwd, { "CMakeLists.txt": START + own + linking("acme::a") });
    expect((await cmake(project, "-B", "build")).output).toContain(
      "acme::a is defined already, so vix.lock is not followed",
    );
  });

  test("or the headers of the folder that the user names, which must exist", async () => {
    const project = await built();
    const folder = project.world.folder("mine", constant("a", 5).files);
    expect((await cmake(project, "-B", "build", `-DVIX_SOURCE_ACME_A=${folder}`)).output).toContain(
      `is built from ${folder}`,
    );
    expect(await rebuild(project)).toBe("5");
    expect(await cmake(project, "-B", "build", "-DVIX_SOURCE_ACME_A=/no/such")).toMatchObject({
      status: 1,
      output: expect.stringContaining("VIX_SOURCE_ACME_A is not a folder"),
    });
  });
});

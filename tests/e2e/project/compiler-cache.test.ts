// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are CMake
import { expect, test } from "bun:test";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { compiled, constant, linking, program, START } from "../../support/cmake";
import { projectWorld } from "../../support/project";
import { ccache, gdb, hasCMake, ninja, sccache } from "../../support/tools";
import { writeFiles } from "../../support/world";

const library = (name, value, lists, options) =>
  compiled(name, value, `project(${name} CXX)\nadd_library(${name} STATIC src/${name}.cpp)\n${lists}`, options);
const generating = { includes: ["value.h"], files: { "value.in": "#define VALUE 2\n" } };

const PACKAGES = {
  "base@1.0.0": constant("base", 1),
  "plain@1.0.0": library("plain", "base()", "", { includes: ["base/base.hpp"], manifest: { deps: ["acme/base@1"] } }),
  "generated@1.0.0": library(
    "generated",
    "VALUE",
    "configure_file(value.in value.h)\ntarget_include_directories(generated PRIVATE ${PROJECT_BINARY_DIR})",
    generating,
  ),
  "writer@1.0.0": library(
    "writer",
    "VALUE",
    "configure_file(value.in ${PROJECT_SOURCE_DIR}/include/value.h)",
    generating,
  ),
};

/** Builds one project and deletes it, then builds another and asks the debugger for each library's source. */
async function secondProject({ world }, names, { before = "", options, env, stats }) {
  const exec = async (cwd, ...command) => {
    const { status, stdout, stderr } = await world.exec(command, { cwd, env });
    expect([status, status ? stderr : ""]).toEqual([0, ""]);
    return stdout;
  };
  const [first, second] = [world.folder("one"), world.folder("deeper/the second")];
  for (const cwd of [first, second]) {
    const sum = names.map((name) => `${name}()`).join(" + ");
    writeFiles(cwd, { "CMakeLists.txt": START + before + linking("vix::deps"), "main.cpp": program(names, sum) });
    await world.run(["add", ...names.map((name) => `acme/${name}`)], { cwd });
    await exec(cwd, "cmake", "-Bbuild", ...options);
    await exec(cwd, "cmake", "--build", "build", "--target", ...names);
    if (cwd === first) rmSync(first, { recursive: true });
  }
  const hits = [...(await exec(second, ...stats)).matchAll(/^(?:\w+_cache_hit|Cache hits)\s+(\d+)$/gm)];
  await exec(second, "cmake", "--build", "build");
  const listed = await exec(
    world.root,
    gdb,
    "-nx",
    "-batch",
    ...names.flatMap((name) => ["-ex", `list ${name}`]),
    join(second, "build/main"),
  );
  return {
    hits: hits.reduce((sum, [, count]) => sum + Number(count), 0),
    printed: await exec(second, join(second, "build/main")),
    found: names.filter((name) => listed.includes(`int ${name}() { return`)),
  };
}

const DEBUG = "-DCMAKE_BUILD_TYPE=Debug";

test.skipIf(!(hasCMake && ccache && gdb && ninja)).each([
  ["a launcher with Ninja", { options: [DEBUG, "-GNinja", "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache"] }],
  ["a rule with make", { options: [DEBUG], before: "set_property(GLOBAL PROPERTY RULE_LAUNCH_COMPILE ccache)\n" }],
])("with ccache as %s, a second project compiles no source of a package", async (_, how) => {
  const project = await projectWorld(PACKAGES);
  const names = ["plain", "generated", "writer"];
  const env = { CCACHE_DIR: join(project.world.root, "ccache") };
  const result = await secondProject(project, names, { ...how, env, stats: [ccache, "--print-stats"] });
  expect(result).toEqual({ hits: 3, printed: "5", found: names });
});

test.skipIf(!(hasCMake && sccache && gdb))("with sccache, a second project compiles no prepared source", async () => {
  const project = await projectWorld(PACKAGES);
  const names = ["plain", "generated"];
  const probe = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  const env = { SCCACHE_DIR: join(project.world.root, "sccache"), SCCACHE_SERVER_PORT: `${probe.port}` };
  probe.stop(true);
  const server = (flag) =>
    Bun.spawnSync([sccache, flag], { env: { ...project.world.env, ...env }, stdio: ["ignore", "ignore", "ignore"] });
  server("--start-server");
  try {
    const options = [DEBUG, "-DCMAKE_CXX_COMPILER_LAUNCHER=sccache"];
    const result = await secondProject(project, names, { options, env, stats: [sccache, "--show-stats"] });
    expect(result).toEqual({ hits: 2, printed: "3", found: names });
  } finally {
    server("--stop-server");
  }
});

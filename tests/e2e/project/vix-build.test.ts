import { expect, test } from "bun:test";
import { cmake, constant } from "../../support/cmake";
import { followOutput } from "../../support/printed-command";
import { projectWorld } from "../../support/project";
import { entryFiles, pretty } from "../../support/samples";
import { hasCMake } from "../../support/tools";
import { isPosix, readText, writeFiles } from "../../support/world";

const START = "cmake_minimum_required(VERSION 3.20)\nproject(hello NONE)\n";
const app = (deps, more = "") => ({ "vix.app": `name = "hello"\ndeps = ${JSON.stringify(deps)}\n${more}` });

/**
 * Does what the real `vix build` does: pins the declared packages in vix.json, locks those and what it finds `below`
 * them and nothing else, and configures the project that it generates. Each package is a `name@version`.
 */
async function vixBuild(project, declared, below = []) {
  const rowOf = (spec) => {
    const [name, version] = spec.split("@");
    const { id, repo, commits } = project.packages[name];
    return { commit: commits[version], id, repo: repo.url, requested: version, tag: `v${version}`, version };
  };
  writeFiles(project.cwd, {
    "vix.json": pretty({ deps: declared.map(rowOf).map(({ id, version }) => ({ id, version })) }),
    "vix.lock": pretty({
      dependencies: [...new Map([...declared, ...below].map(rowOf).map((row) => [row.id, row])).values()],
      lockVersion: 1,
    }),
  });
  return configure(project);
}

async function configure(project) {
  writeFiles(project.cwd, {
    ".vix/generated/app/CMakeLists.txt": `${START}include([[${project.cwd.replaceAll("\\", "/")}/.vix/vix_deps.cmake]])
get_target_property(folders acme::a INTERFACE_INCLUDE_DIRECTORIES)
message(STATUS "a is in \${folders}")\n`,
  });
  const result = await cmake(project, "-S", ".vix/generated/app", "-B", "build-ninja");
  const built = Object.entries(project.packages.a.commits).find(([, commit]) => result.stdout.includes(commit));
  return { ...result, a: built?.[0], warnings: result.stderr.split("CMake Warning").length - 1 };
}

test.skipIf(!hasCMake)("vix build and install take turns, however each would lock the project", async () => {
  const project = await projectWorld(
    {
      "a@1.0.0": [],
      "a@1.1.0": [],
      "low@1.0.0": [],
      "map@1.0.0": { manifest: { dependencies: { "acme/low": "1.0.0" } } },
      "b@1.0.0": ["a@^1.0.0"],
      "b@2.0.0-rc.1": [],
    },
    null,
  );
  const { world, vix, cwd, locked } = project;
  const entry = world.entry("acme/map");
  project.packages.map.release("1.1.0");
  entry.versions["1.1.0"] = { tag: "v1.1.0", commit: project.packages.map.commits["1.1.0"], yanked: true };
  world.registry.commit(entryFiles([entry]));
  writeFiles(cwd, app(["acme/a@1.0.0", "acme/b", "acme/map@^1"]));

  // vix misses a map of dependencies, and lets the last visit of a package win over the project's pin.
  const asVixLocks = [["a@1.0.0", "b@1.0.0", "map@1.0.0"], ["a@1.1.0"]];
  for (const _round of [1, 2]) {
    expect([(await vix("install")).diagnostics, locked()]).toEqual([
      [],
      ["a@1.0.0", "b@1.0.0", "low@1.0.0", "map@1.0.0"],
    ]);
    expect(await vixBuild(project, ...asVixLocks)).toMatchObject({ status: 0, stderr: "", a: "1.0.0" });
  }
  // It also takes a prerelease and a yanked version, which are no reason to install.
  expect(await vixBuild(project, ["a@1.0.0", "b@2.0.0-rc.1", "map@1.1.0"])).toMatchObject({ status: 0, stderr: "" });

  writeFiles(cwd, { "CMakeLists.txt": `${START}include(.vix/vix_deps.cmake)` });
  expect(await cmake(project, "-B", "own")).toMatchObject({
    status: 1,
    output: expect.stringContaining("vix.lock has changed since the last install"),
  });
});

test.skipIf(!hasCMake || !isPosix)(
  "vix build warns once of a newer release, and stops for what was never installed",
  async () => {
    const project = await projectWorld({ "a@1.0.0": [], "a@2.0.0": [], "b@1.0.0": [] }, null);
    const { world, vix, cwd, publish } = project;
    const module = (range) => ({ "modules/m/vix.module": `[deps]\nregistry = ["acme/a@${range}"] # acme/a@^2\n` });
    writeFiles(cwd, { ...app([], "[module.m]\n"), ...module(">=1.0.0 <2") });
    await vix("install");
    const committed = readText(cwd, "vix.lock");
    publish({ "a@1.0.1": [] });
    await vix("sync");
    expect([(await vix("install --frozen")).diagnostics, readText(cwd, "vix.lock")]).toEqual([[], committed]);

    const behind = await vixBuild(project, ["a@1.0.1"]);
    expect(behind).toMatchObject({ status: 0, warnings: 1, a: "1.0.0" });
    expect(behind.output).toContain("acme/a 1.0.0, not 1.0.1");
    await followOutput(project, behind.stderr);
    expect(await vixBuild(project, ["a@1.0.1"])).toMatchObject({ status: 0, stderr: "", a: "1.0.1" });

    const library = world.github.createRepo("other/h");
    library.commit(constant("h", 1).files);
    const withLibrary = app(["acme/b"], `[module.m]\n[dependencies.h]\r\ngit = "${library.url}"\n`);
    for (const [files, declared, missing] of [
      [module("^2"), ["a@2.0.0"], "acme/a 2.0.0"],
      [app(["acme/b"], "[module.m]\n"), ["a@2.0.0", "b@1.0.0"], "acme/b"],
      [withLibrary, ["a@2.0.0", "b@1.0.0"], "h"],
    ]) {
      writeFiles(cwd, files);
      const stopped = await vixBuild(project, declared);
      expect(stopped).toMatchObject({ status: 1, output: expect.stringContaining(`Not installed: ${missing}.`) });
      await followOutput(project, stopped.stderr);
      expect(await vixBuild(project, declared)).toMatchObject({ status: 0, stderr: "", a: "2.0.0" });
    }

    // vix drops git rows, so only vix.app can tell that a library is not the installed one.
    library.tag("v2.0.0", library.commit(constant("h", 2).files));
    const pins = ["a@2.0.0", "b@1.0.0"];
    const section = `[dependencies.h]\ngit = "${library.url}"\ntag = "v2.0.0"\n`;
    const options = '[dependencies.h.cmake]\nH_TEXT = "é;[a]|\\\\ #b"\n';
    for (const more of [section, section + options, section, ""]) {
      writeFiles(cwd, app(["acme/b"], `[module.m]\n${more}`));
      const stopped = await vixBuild(project, pins);
      expect(stopped).toMatchObject({
        status: 1,
        output: expect.stringContaining("changed since the last install: h."),
      });
      await followOutput(project, stopped.stderr);
      writeFiles(cwd, app(["acme/b"], `${more.replaceAll("\n", "  # [x];\r\n\r\n")}[module.m]`));
      expect(await vixBuild(project, pins)).toMatchObject({ status: 0, stderr: "" });
    }
  },
);

test.skipIf(!hasCMake || !isPosix)(
  "where vix build leaves the lock alone, a lock that has changed stops it",
  async () => {
    const project = await projectWorld({ "a@1.0.0": [], "a@2.0.0": [] }, { deps: ["acme/a@^2"] });
    const { vix, cwd } = project;
    writeFiles(cwd, app([]));
    await vix("install");
    const pulled = { "vix.json": readText(cwd, "vix.json"), "vix.lock": readText(cwd, "vix.lock") };
    writeFiles(cwd, { "vix.json": pretty({ deps: ["acme/a@^1"] }) });
    await vix("install");
    writeFiles(cwd, pulled);
    const stopped = await configure(project);
    expect(stopped).toMatchObject({ status: 1, output: expect.stringContaining("since the last install: acme/a.") });
    await followOutput(project, stopped.stderr);
    expect(await configure(project)).toMatchObject({ status: 0, stderr: "", a: "2.0.0" });
  },
);

test.skipIf(!hasCMake || !isPosix)(
  "so does a new range in vix.json, which vix build keeps, but not a new release",
  async () => {
    const project = await projectWorld({ "a@1.0.0": [], "a@2.0.0": [], "b@1.0.0": [] }, null);
    const own = (version) => ({ "vix.json": pretty({ deps: [{ id: "acme/a", version }] }) });
    const build = async (range, locked) => {
      await vixBuild(project, ["b@1.0.0"], [locked]);
      writeFiles(project.cwd, own(range));
      return configure(project);
    };
    writeFiles(project.cwd, { ...app(["acme/b"]), ...own(" ^1") });
    await project.vix("install");
    project.publish({ "a@1.0.1": [] });
    expect(await build(" ^1", "a@1.0.1")).toMatchObject({ status: 0, a: "1.0.0" });
    const stopped = await build("^2", "a@2.0.0");
    expect(stopped).toMatchObject({ status: 1, output: expect.stringContaining("Not installed: acme/a at") });
    await followOutput(project, stopped.stderr);
    expect(await build("^2", "a@2.0.0")).toMatchObject({ status: 0, stderr: "", a: "2.0.0" });
  },
);

test.skipIf(!hasCMake)("folders from the environment join CMAKE_PREFIX_PATH once, and break no macro", async () => {
  const { world, vix, cwd } = await projectWorld({});
  await vix("install");
  writeFiles(cwd, {
    "show.cmake": `set(CMAKE_PREFIX_PATH /own)
foreach(name IN ITEMS HOME USERPROFILE VIX_ROOT)
  set(ENV{\${name}} "$ENV{GIVEN_\${name}}")
endforeach()
include(.vix/vix_deps.cmake)
include(.vix/vix_deps.cmake)
macro(show paths)
  message("\${paths}")
endmacro()
show("\${CMAKE_PREFIX_PATH}")\n`,
    "CMakeLists.txt": `${START}include(show.cmake)\n`,
  });
  const home = (folder) => `${folder}/.vix;${folder}/.local`;
  for (const [given, expected] of [
    [{ USERPROFILE: "C:\\Users\\dev" }, `/own;${home("C:/Users/dev")}`],
    [{ HOME: "C:/Users/dev/", USERPROFILE: "C:\\Users\\dev\\" }, `/own;${home("C:/Users/dev")}`],
    [{ HOME: "/", USERPROFILE: "\\\\host\\a [b]" }, `/own;${home("")};${home("//host/a [b]")}`],
    [{ VIX_ROOT: "D:\\vix\\;E:\\;/own" }, "D:/vix;E:/;/own"],
    [{ HOME: "/a;b", USERPROFILE: "C:\\a[b", VIX_ROOT: "/${x" }, "/own"],
  ]) {
    const env = Object.fromEntries(Object.entries(given).map(([name, value]) => [`GIVEN_${name}`, value]));
    const { status, stderr } = await world.exec(["cmake", "-B", "build"], { cwd, env });
    expect([status, stderr.trim()]).toEqual([0, expected]);
  }
});

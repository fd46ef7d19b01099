// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are CMake
import { lstatSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { BINARY } from "../../.github/scripts/compile";
import { START } from "../support/cmake";
import { World, writeFiles } from "../support/world";
import { erase, headers } from "./fixtures";

// Eight generated libraries with about as many files, bytes and sources as eight popular ones: 3,500 files and 50 MB.
const LIBRARIES = [3, 32, 0, 1, 1, 0, 0, 1].map((sources, at) => ({
  name: `lib${at}`,
  sources,
  otherFiles: [140, 330, 230, 110, 1500, 330, 280, 400][at],
}));
const CONFIGURE = ["cmake", "-Bbuild", "-GNinja"];

function listsOf({ name, sources }) {
  const scope = sources ? "PUBLIC" : "INTERFACE";
  const files = Array.from({ length: sources }, (_, at) => `src/s${at}.cpp`).join(" ");
  return `cmake_minimum_required(VERSION 3.14)
project(${name} VERSION 1.0.0 LANGUAGES CXX)
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
${Array.from({ length: 12 }, (_, at) => `option(${name.toUpperCase()}_FEATURE${at} "A feature" OFF)`).join("\n")}
add_library(${name} ${files || "INTERFACE"})
add_library(${name}::${name} ALIAS ${name})
target_include_directories(${name} ${scope} $<BUILD_INTERFACE:\${PROJECT_SOURCE_DIR}/include>)
target_compile_features(${name} ${scope} cxx_std_17)
write_basic_package_version_file(${name}-config-version.cmake COMPATIBILITY SameMajorVersion)
install(TARGETS ${name} EXPORT ${name})
install(EXPORT ${name} DESTINATION lib/cmake)
`;
}

function filesOf(library) {
  const { name, sources, otherFiles } = library;
  const source = (at) =>
    `#include <functional>\n#include <stdexcept>\n#include <${name}/part${at % 13}.hpp>\nvoid ${name}_${at}() { ${name}::part${at % 13}::Part().step1("x", [](int) {}); }\n`;
  const page = (at) =>
    Array.from(
      { length: 220 },
      (_, line) => `<p>Line ${line} of page ${at} is about ${Bun.hash(`${name}${at}${line % 40}`)}.</p>\n`,
    ).join("");
  return {
    "CMakeLists.txt": listsOf(library),
    ...headers(name),
    ...Object.fromEntries(Array.from({ length: sources }, (_, at) => [`src/s${at}.cpp`, source(at)])),
    ...Object.fromEntries(Array.from({ length: otherFiles }, (_, at) => [`docs/part${at % 20}/${at}.html`, page(at)])),
  };
}

/** A project that installs the libraries, and one that has plain clones of them outside its folder. */
async function projects(libraries) {
  const world = await World.create();
  const clones = libraries.map((library) => {
    const { name } = library;
    const release = { manifest: { type: "library" }, files: filesOf(library) };
    const { repo } = world.package(`acme/${name}`).release("1.0.0", release).register();
    const path = join(world.root, "clones", name);
    return {
      name,
      path,
      command: ["git", "clone", "-q", "--depth=1", `${world.github.urls.web}/${repo.slug}.git`, path],
    };
  });
  for (const { command } of clones) await world.exec(command);
  const subdirectories = clones.map(({ name, path }) => `add_subdirectory("${path}" ${name} EXCLUDE_FROM_ALL)\n`);
  const pair = async () => {
    const ours = world.folder(undefined, { "CMakeLists.txt": `${START}include(.vix/vix_deps.cmake)\n` });
    await world.run(["add", ...libraries.map(({ name }) => `acme/${name}`)], { cwd: ours });
    return { ours, plain: writeFiles(world.folder(), { "CMakeLists.txt": START + subdirectories.join("") }) };
  };
  return { world, clones, pair, statuses: clones.map(({ path }) => ["git", "-C", path, "status", "--porcelain"]) };
}

function bytesIn(folder) {
  const sizes = readdirSync(folder, { recursive: true }).map((path) => lstatSync(join(folder, path)));
  return sizes.reduce((sum, stat) => sum + (stat.isFile() ? stat.size : 0), 0);
}

async function firstConfigure() {
  const { world, clones, pair } = await projects(LIBRARIES);
  const { ours, plain } = await pair();
  const cold = [
    join(ours, "build"),
    join(ours, ".vix"),
    join(world.home, ".vix/store"),
    join(world.home, ".vix/prepared"),
  ];
  return {
    world,
    ours: { commands: [[BINARY, "install"], CONFIGURE], cwd: ours, prepare: () => cold.map((path) => erase(path)) },
    baseline: {
      commands: [...clones.map(({ command }) => command), CONFIGURE],
      cwd: plain,
      prepare: () => [erase(plain, "build"), erase(world.root, "clones")],
    },
  };
}

/** `steps` run once in a first project, and are timed in new build folders of a second. */
async function secondProject(libraries, steps, before) {
  const { world, pair, statuses } = await projects(libraries);
  const [first, second] = [await pair(), await pair()];
  const side = async (kind, commands) => {
    const env = { CCACHE_DIR: join(world.root, `ccache-${kind}`) };
    for (const command of commands) await world.exec(command, { cwd: first[kind], env });
    return { commands, cwd: second[kind], env, prepare: () => erase(second[kind], "build") };
  };
  return {
    world,
    ours: await side("ours", [...before, ...steps]),
    baseline: await side("plain", [...statuses, ...steps]),
    buildFolderBytes: () => [second.ours, second.plain].map((cwd) => bytesIn(join(cwd, "build"))),
  };
}

const compiling = (type) => async () => {
  const configure = [...CONFIGURE, `-DCMAKE_BUILD_TYPE=${type}`, "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache"];
  const steps = [configure, ["cmake", "--build", "build", "--target", "lib0", "lib1"]];
  const { world, ours, baseline } = await secondProject(LIBRARIES.slice(0, 2), steps, []);
  // With debug information ccache tells build folders apart, so only the baseline's first run is a second project's.
  return { world, ours, baseline: { ...baseline, once: type === "Debug" } };
};

async function nothingToInstall() {
  const { world, pair } = await projects(LIBRARIES);
  const { ours } = await pair();
  return {
    world,
    roundTrips: 0,
    ours: { commands: [[BINARY, "install"]], cwd: ours },
    baseline: { commands: [[BINARY, "--version"]] },
  };
}

export const PACKAGE_JOBS = [
  ["First install and configure, 8 libraries", undefined, 3, firstConfigure],
  [
    "Install and configure in a new build folder",
    0.9,
    11,
    () => secondProject(LIBRARIES, [CONFIGURE], [[BINARY, "install"]]),
  ],
  ["A second project builds 35 sources with ccache, Release", 1, 11, compiling("Release")],
  ["A second project builds 35 sources with ccache, Debug", 1, 11, compiling("Debug")],
  ["Install with nothing to do, 8 libraries", 4, 31, nothingToInstall],
];

// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are CMake
import { describe, expect, test } from "bun:test";
import { mkdirSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import fc from "fast-check";
import { is } from "valibot";
import { readLock } from "../../../src/core/formats/lock";
import { InnerPath, readBuildManifest } from "../../../src/core/formats/manifest";
import { CMakeDescription } from "../../../src/cpp/cmake/description";
import { generateCMake } from "../../../src/project/cmake/generate";
import { resolveLinks } from "../../../src/project/packages/linking";
import { pinnedName } from "../../../src/project/store/prepared";
import { storedTree, subdirectoryOf } from "../../../src/project/store/reading/stored-tree";
import { profileStored } from "../../../src/project/store/reading/tasks";
import { splitCommand } from "../../../src/verify/compile/direct";
import { build, cmake, constant, linking, START } from "../../support/cmake";
import { COMMIT, HOSTILE_FILES, hostilePackage, TRACE } from "../../support/hostile-packages";
import { projectWorld } from "../../support/project";
import { check } from "../../support/property";
import { hasCMake } from "../../support/tools";
import { isPosix, readJson, readText, World, writeFiles } from "../../support/world";

const PACKAGES_IN_A_BUILD = 60;
const bytes = (value) => Buffer.from(JSON.stringify(value));
/** A compiled package does run. This one only tells what it was given. */
const GUEST =
  'add_library(${PROJECT_NAME} INTERFACE)\nfile(WRITE "${CMAKE_BINARY_DIR}/note-${PROJECT_NAME}" "${NOTE}")';

/** Reads one package as `install` does, and puts its files where the generated CMake looks. */
function install(cwd, { manifest, row: gitRow, lists }, at) {
  const inside = (paths = []) => paths.filter((path) => is(InnerPath, path));
  const own = gitRow
    ? { ...gitRow, id: `g${at}`, source: "git", includes: inside(gitRow.includes) }
    : { id: `acme/p${at}`, version: "1.0.0" };
  const lock = { dependencies: [{ ...own, commit: COMMIT, repo: `https://github.com/acme/p${at}` }] };
  const [row] = readLock(bytes(lock)).value.dependencies;
  const folder = join(cwd, ".vix/pinned", pinnedName({ row, submodules: [] }));
  const texts = { ...HOSTILE_FILES, "CMakeLists.txt": gitRow && !gitRow.header_only ? GUEST : lists };
  writeFiles(join(folder, row.subdirectory ?? ""), texts);
  const files = Object.keys(texts).map((path) => ({
    path: join(row.subdirectory ?? "", path),
    mode: "100644",
    size: 1,
  }));
  const stated = manifest && readBuildManifest(bytes({ ...manifest, includes: inside(manifest.includes) }), "vix.json");
  const stored = { row, stored: { folder, files } };
  const read = {
    profile: { ...profileStored(stored, stated), tree: storedTree(stored) },
    subdirectory: subdirectoryOf(row),
  };
  read.profile.cmake = Object.assign(new CMakeDescription(), read.profile.cmake);
  const below = (base) =>
    read.profile.includeRoots.map((root) => join(base, row.subdirectory ?? "", root).toWellFormed());
  for (const one of below(folder)) mkdirSync(one, { recursive: true });
  const includeFolders = below(
    read.profile.isCompiled ? join(cwd, "build/_vix_deps", basename(folder), "source") : folder,
  );
  return { row, submodules: [], requires: [], formerIds: [], includeFolders, ...read };
}

/** Configures and builds with a stand-in before the compiler, which writes down the words that reach it. */
async function commandLines(world, cwd, packages) {
  const recorder = join(world.programs({ record: 'file=$1; shift; printf "%s\\0" "$@" > "$file"' }), "record");
  const launch = (rule) => `set_property(GLOBAL PROPERTY RULE_LAUNCH_${rule} "'${recorder}' ${rule}.words")\n`;
  writeFiles(cwd, {
    "CMakeLists.txt": START + launch("COMPILE") + launch("LINK") + linking("vix::deps"),
    "main.cpp": "",
    "vix.lock": "",
    ".vix/vix_deps.cmake": generateCMake(packages, ""),
  });
  const configured = await cmake({ world, cwd }, "-B", "build", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON");
  const built = configured.status === 0 ? await cmake({ world, cwd }, "--build", "build") : configured;
  expect(readdirSync(cwd, { recursive: true }).filter((path) => path.split("/").at(-1) === TRACE)).toEqual([]);
  expect(built.status === 0 ? "" : built.stderr).toBe("");
  return ["COMPILE", "LINK"].map((rule) => readText(cwd, `build/${rule}.words`).split("\0").slice(1, -1));
}

const COMPILE_WORD =
  /^(-D[A-Za-z_]\w*(=.*)?|-f(?!plugin)[a-z][\w+-]*(=[\w,.+-]+)?|-pthread|-std=gnu\+\+\d\d|-isystem)$/s;
/** What a search for a header may answer. */
const SYSTEM_FOLDER = /^\/(usr|opt|Library|Applications)(\/|$)/;
const LINK_WORD = /^(-l\w[\w.+-]*|-pthread|-Wl,-B(static|dynamic)|\/(usr|lib\w*|Library|Applications)\/.*\/libm\.\w+)$/;

describe.skipIf(!hasCMake || !isPosix)("a package's text is never control", () => {
  test("whatever a manifest, a lock or a CMakeLists.txt holds, only allowed words arrive, and nothing runs", async () => {
    const world = await World.create();
    const plainFolder = world.folder();
    const own = (await commandLines(world, plainFolder, [])).flat();
    const many = fc.array(hostilePackage(), { minLength: PACKAGES_IN_A_BUILD, maxLength: PACKAGES_IN_A_BUILD });
    // Each step of shrinking would be a build, and the words that a failure shows name their package.
    const property = fc.asyncProperty(fc.noShrink(many), async (given) => {
      const cwd = world.folder();
      const installed = given.map((one, at) => install(cwd, at === 0 ? { manifest: {}, lists: "" } : one, at));
      const packages = resolveLinks(installed, () => undefined);
      const [compile, link] = await commandLines(world, cwd, packages);
      const folders = installed.flatMap(({ includeFolders }) => includeFolders);
      const isOwn = (word) => own.includes(word.replace(cwd, plainFolder));
      const isFolder = (word, at) =>
        compile[at - 1] === "-isystem" && (folders.includes(word.replace(/\/$/, "")) || SYSTEM_FOLDER.test(word));
      expect(compile.filter((word, at) => !isOwn(word) && !isFolder(word, at) && !COMPILE_WORD.test(word))).toEqual([]);
      expect(link.filter((word) => !isOwn(word) && !LINK_WORD.test(word))).toEqual([]);

      // What was accepted arrives letter for letter, keywords too.
      const definitions = packages
        .flatMap(({ profile }) => profile.usage.settings)
        .filter(({ kind, when, variable }) => kind === "definitions" && when === true && !variable)
        .map(({ value }) => `-D${value.toWellFormed()}`);
      const arrived = new Set(compile.flatMap((word) => [word, word.replace(/\/$/, "")]));
      expect(definitions.length).toBeGreaterThan(0);
      expect([...definitions, ...folders].filter((word) => !arrived.has(word))).toEqual([]);
      for (const { row } of packages.filter(({ profile }) => profile.isCompiled))
        expect(readText(cwd, `build/note-${row.id}`)).toBe(row.cmake_options.NOTE.replaceAll("\0", "").toWellFormed());

      // `check` runs the compiler itself, with the words that it reads from CMake's command.
      const [{ command }] = readJson(cwd, "build/compile_commands.json");
      expect(splitCommand(command).filter((word) => word.startsWith("-") && !compile.includes(word))).toEqual([]);
    });
    await check(property, 6);
  });

  test("a folder named like a keyword is a folder", async () => {
    const lists = 'add_library(a INTERFACE)\ntarget_include_directories(a INTERFACE include LINKS "-L`touch ran`")';
    const files = { "CMakeLists.txt": lists, "LINKS/b/b.hpp": "inline int b() { return 2; }" };
    const project = await projectWorld({ "a@1.0.0": constant("a", 1, files) });
    expect((await project.vix("add acme/a --strict")).status).toBe(0);
    expect(await build(project, linking("acme::a"), ["a", "b"], "a() + b()")).toBe("3");
    expect(project.world.exists(project.cwd, "build", TRACE)).toBe(false);
  });

  test("what a search finds is used as what it is, under the package's condition", async () => {
    const lists = `add_library(a INTERFACE)
find_package(Native)
find_library(absent no_such_library)
target_compile_definitions(a INTERFACE \${Native_DEFINITIONS} APPEND=1 PROPERTY)
target_link_libraries(a INTERFACE \${Native_LIBRARIES} $<$<BOOL:\${Native_FOUND}>:\${absent}>)`;
    const project = await projectWorld({
      "a@1.0.0": constant("a", "NATIVE + APPEND + PROPERTY", { "CMakeLists.txt": lists }),
    });
    const config = "set(Native_DEFINITIONS -DNATIVE=40)\nset(Native_LIBRARIES optimized m debug no_such_library)";
    writeFiles(project.world.home, { ".local/lib/cmake/Native/NativeConfig.cmake": config });
    expect((await project.vix("add acme/a --strict")).status).toBe(0);
    expect(await build(project, linking("acme::a"), ["a"], "a()")).toBe("42");
  });

  test("a search does not find what a package has brought into the store", async () => {
    const project = await projectWorld({ "b@1.0.0": constant("b", 1, { "libx.so": "No library" }) });
    const search = `find_library(X NAMES x PATH_SUFFIXES store/git/acme.b/${project.packages.b.commits["1.0.0"]})`;
    const lists = `add_library(a INTERFACE)\n${search}\ntarget_link_libraries(a INTERFACE \${X})`;
    project.publish({ "a@1.0.0": constant("a", 1, { "CMakeLists.txt": lists }, { deps: ["acme/b@1.0.0"] }) });
    await project.vix("add acme/a");
    expect(await build(project, linking("acme::a"), ["a"], "a()")).toBe("1");
  });

  test("a manifest cannot name a variable, and is told so", async () => {
    const manifest = { includes: ["include", "-Bevil"], usage: { options: ["\ue003_vix_INCLUDES\ue004"] } };
    const project = await projectWorld({ "a@1.0.0": constant("a", 1, {}, manifest) });
    expect(await project.vix("add acme/a")).toMatchObject({ status: 0, warnings: ["usage-unreadable"] });
    expect(await build(project, linking("acme::a"), ["a"], "a()", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")).toBe("1");
    expect(readText(project.cwd, "build/compile_commands.json")).not.toContain(" -Bevil");
  });
});

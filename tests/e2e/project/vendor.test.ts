import { expect, test } from "bun:test";
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { BINARY } from "../../../.github/scripts/compile";
import { build, cmake, compiled, constant, linking, program, rebuild, START } from "../../support/cmake";
import { git, gitBytes } from "../../support/git";
import { followHint } from "../../support/hints";
import { followOutput } from "../../support/printed-command";
import { contentsOf, projectWorld } from "../../support/project";
import { entryFiles, pretty } from "../../support/samples";
import { hasCMake } from "../../support/tools";
import { isPosix, readText, writeFiles } from "../../support/world";

const link = (content) => ({ mode: "120000", content });
const submodule = (content) => ({ mode: "160000", content });

function commit(cwd, ...settings) {
  git(cwd, "init", "--quiet");
  git(cwd, ...settings, "add", "-A");
  git(cwd, "commit", "--quiet", "-m", "Vendor");
}

function cloneOf({ world, cwd }, ...options) {
  const folder = world.folder();
  git(folder, "clone", "--quiet", ...options, cwd, ".");
  return folder;
}

const WRITES_AND_DESCRIBES = `file(WRITE \${CMAKE_CURRENT_SOURCE_DIR}/generated.txt "")
execute_process(COMMAND git describe --always WORKING_DIRECTORY \${CMAKE_CURRENT_SOURCE_DIR} OUTPUT_VARIABLE seen ERROR_QUIET)
if(seen)
  message(FATAL_ERROR "git answered \${seen}")
endif()
add_library(b src/b.cpp)
target_include_directories(b PUBLIC include PRIVATE lib)`;

test.skipIf(!hasCMake || !isPosix)(
  "a clone builds with CMake alone, and its build folder follows an update",
  async () => {
    const project = await projectWorld({ "a@1.0.0": constant("a", 1) }, { deps: ["acme/a@^1", "acme/b@^1"] });
    const { world, cwd, vix, publish } = project;
    const [inner, other] = ["inner", "c"].map((name) => world.github.createRepo(`other/${name}`));
    const releaseOfB = (value) =>
      compiled("b", `INNER * ${value}`, WRITES_AND_DESCRIBES, {
        includes: ["inner.h"],
        files: {
          ".gitmodules": `[submodule "lib"]\npath = lib\nurl = ${inner.url}\n`,
          lib: submodule(inner.commit({ "inner.h": "#define INNER 10\n" })),
        },
      });
    publish({ "b@1.0.0": releaseOfB(2) });
    other.tag("v1.0.0", other.commit(constant("c", 300).files));
    writeFiles(cwd, { "CMakeLists.txt": START, ".gitignore": "build/\n*.cmake\nlib/\n" });
    await vix(`add ${other.url}`);
    const lock = readText(cwd, "vix.lock");
    const folder = "third party/vix";
    const { stdout } = await world.run(["vendor", folder], { cwd });
    const steps = stdout
      .match(/^ {2}.*\n/gm)
      .join("")
      .replace("YOUR_TARGET", "main");
    writeFiles(cwd, {
      "CMakeLists.txt": `${START}add_executable(main main.cpp)\n${steps}`,
      "main.cpp": program(["a", "b", "c"], "a() + b() + c()"),
    });
    expect(readText(cwd, "vix.lock")).toBe(lock);
    commit(cwd);

    const clone = { cwd: cloneOf(project), world: Object.create(world) };
    clone.world.env = { ...world.env, HOME: world.folder() };
    const configure = () => cmake(clone, "-B", "build");
    expect(await configure()).toMatchObject({ status: 0, stderr: "" });
    expect(await rebuild(clone)).toBe("321");
    expect([git(clone.cwd, "status", "--porcelain"), readdirSync(clone.world.env.HOME)]).toEqual(["", []]);

    publish({ "a@1.1.0": constant("a", 4), "b@1.1.0": releaseOfB(5) });
    await vix("update");
    commit(cwd);
    git(clone.cwd, "pull", "--quiet");
    const behind = await configure();
    expect(behind.output).toContain("vix.lock has changed since the last vendor: acme/b, acme/a.");
    await followOutput(project, behind.stderr);
    commit(cwd);
    git(clone.cwd, "pull", "--quiet");
    expect((await configure()).status).toBe(0);
    expect(await rebuild(clone)).toBe("354");

    // As a distribution has it: no lock, and a patch of its own.
    writeFiles(clone.cwd, { "vix.lock": null, [`${folder}/acme.b/lib/inner.h`]: "#define INNER 12\n" });
    expect(await rebuild(clone)).toBe("364");

    await vix("install");
    writeFiles(cwd, { "CMakeLists.txt": `${readText(cwd, "CMakeLists.txt")}include(.vix/vix_deps.cmake)\n` });
    expect(await cmake(project, "-B", "build")).toMatchObject({ status: 0, stderr: "" });
  },
);

test.skipIf(!hasCMake || !isPosix)(
  "a folder outside the project builds, and configuring stops while it is incomplete",
  async () => {
    const lists = `include(FetchContent)
FetchContent_Declare(a GIT_REPOSITORY https://github.com/acme/a GIT_TAG v1.0.0)
FetchContent_MakeAvailable(a)
file(WRITE \${a_SOURCE_DIR}/include/written "")
add_library(b src/b.cpp)
target_include_directories(b PRIVATE \${a_SOURCE_DIR}/include)`;
    const b = compiled("b", "a() + 1", lists, { includes: ["a/a.hpp"], manifest: { deps: ["acme/a"] } });
    const project = await projectWorld({ "a@1.0.0": constant("a", 1), "b@1.0.0": b }, { deps: ["acme/b"] });
    const { cwd, vix } = project;
    await vix("install");
    await vix("vendor ../shared");
    const folder = join(cwd, "../shared");
    expect(readText(folder, "vix_deps.cmake")).not.toContain(basename(cwd));
    const use = linking("vix::deps").replace(".vix", "../shared");
    expect([await build(project, use, ["b"], "b()"), (await vix("vendor ../shared --check")).status]).toEqual(["2", 0]);

    const record = readText(folder, "vix_vendor.txt");
    for (const [damage, message] of [
      [() => writeFiles(folder, { "vix_vendor.txt": record.replace("\n", "\nunfinished\n") }), "only half written"],
      [() => rmSync(join(folder, "acme.a"), { recursive: true }), "The files of acme/a 1.0.0 are missing"],
    ]) {
      damage();
      const { output, stderr } = await cmake(project, "-B", "build");
      expect(output).toContain(message);
      await followOutput(project, stderr);
    }
    expect((await vix("vendor ../shared --check")).status).toBe(0);
  },
);

const AWKWARD = {
  ".gitignore": "*\n",
  ".gitattributes": "*.txt text\n*.bin filter=lfs\ndocs export-ignore\nversion export-subst\n",
  "docs/.gitattributes": "* export-ignore\n",
  "docs/crlf.txt": "one\r\ntwo\r\n",
  "docs/lf.md": "one\ntwo $Id$\n",
  version: "$Format:%H$\n",
  "build/lib.a": "archive",
  "out/.gitignore": "*\n",
  "run.sh": { mode: "100755", content: "#!/bin/sh\n" },
  "src/real.h": "real",
  "copy.h": link("src/real.h"),
  "include/src": link("../src"),
  "src/top": link(".."),
  dangling: link("nothing"),
  unlisted: submodule("1".repeat(40)),
};

test.skipIf(!isPosix)("no git setting of a package or of the project changes what is committed", async () => {
  const project = await projectWorld({ "a@1.0.0": { files: AWKWARD } }, { deps: ["acme/a"] });
  const { world, cwd, vix } = project;
  writeFiles(cwd, {
    ".gitignore": "build/\n*.a\n*.cmake\n*.txt\nacme.*\n.git?*\n!/.git?*\n",
    ".gitattributes":
      "* text=auto eol=crlf ident export-subst\ndocs export-ignore\n*.md working-tree-encoding=UTF-16\n",
  });
  await vix("install");
  expect(await vix("vendor")).toMatchObject({ status: 0, errors: [], warnings: ["submodule-missing"] });
  const vendored = contentsOf(join(cwd, "vendor"));
  expect(vendored["acme.a"]).toMatchObject({
    docs: { "crlf.txt": AWKWARD["docs/crlf.txt"] },
    "copy.h": "real",
    out: {},
    include: { src: { "real.h": "real" } },
    src: { top: { "copy.h": "real" } },
  });
  commit(cwd, "-c", "core.autocrlf=true");
  const unpacked = world.folder();
  writeFileSync(join(unpacked, "all.tar"), gitBytes(cwd, ["archive", "HEAD"]));
  await world.exec(["tar", "-xf", "all.tar"], { cwd: unpacked });
  const clone = cloneOf(project, "-c", "core.autocrlf=true", "-c", "core.symlinks=false");
  world.github.takeRequests();
  for (const folder of [clone, unpacked]) {
    expect(contentsOf(join(folder, "vendor"))).toEqual(vendored);
    const checked = await world.json("vendor --check", { cwd: folder, env: { HOME: world.folder() } });
    expect(checked).toMatchObject({ status: 0, json: { up_to_date: true } });
  }
  expect([world.github.takeRequests(), world.exists(clone, ".vix")]).toEqual([[], false]);
  expect(statSync(join(clone, "vendor/acme.a/run.sh")).mode & 0o100).toBe(0o100);

  // Names that are taken, in any case.
  for (const [owner, name] of Object.entries({ one: "twin", other: "Twin" })) {
    const repo = world.github.createRepo(`${owner}/twin`);
    repo.tag("v1.0.0", repo.commit(constant(owner, 1).files));
    expect((await vix(`add ${repo.url} --name ${name}`)).errors).toEqual([]);
  }
  expect((await vix("vendor")).json.packages.map(({ folder }) => folder).sort()).toEqual([
    "Twin",
    "acme.a",
    "twin-git",
  ]);

  // What no file inside the folder can overrule is a warning.
  writeFiles(cwd, { ".gitignore": "/ignored/\n", ".gitattributes": "/deep/ export-ignore\n" });
  git(cwd, "config", "core.fileMode", "false");
  const warningsOf = ({ diagnostics }) => diagnostics.filter(({ code }) => /^vendor/.test(code));
  expect(warningsOf(await vix("vendor deep/er"))[0].message).toContain("export-ignore");
  const ignored = await vix("vendor ignored");
  expect(warningsOf(ignored)).toHaveLength(2);
  const added = await followHint(ignored, "vendor-uncommitted", { about: "Git ignores" });
  expect(warningsOf(await followHint(added, "vendor-uncommitted", { about: "executable" }))).toEqual([]);
});

test.skipIf(!isPosix)("the same lock gives the same bytes, and nothing from outside a package", async () => {
  const files = { up: link("../../../../../.gitconfig"), absolute: link("/etc/hostname"), loop: link("loop") };
  const { world, cwd, vix, packages } = await projectWorld(
    { "a@1.0.0": { files, manifest: { standard: undefined } }, "b@1.0.0": { files: { "x.h": "", "X.h": "" } } },
    { deps: ["acme/a", "acme/b"] },
  );
  writeFiles(world.home, { ".gitconfig": "[core]\nautocrlf = true\n" });
  await vix("install");
  const first = await vix("vendor");
  if (first.errors.includes("case-clash")) return expect(process.platform).toBe("darwin");
  expect(first.warnings).toEqual(["package-unusual", "case-clash"]);
  expect(readdirSync(join(cwd, "vendor/acme.a")).filter((name) => name in files)).toEqual([]);

  world.registry.commit(entryFiles([packages.a.entry({ constraints: { minCppStandard: "c++23" } })]));
  const elsewhere = world.folder(undefined, {
    "vix.json": pretty({ deps: ["acme/b", "acme/a"] }),
    "vix.lock": readText(cwd, "vix.lock").replaceAll("\n", "\r\n"),
  });
  const env = { HOME: world.folder(), LC_ALL: "tr_TR.UTF-8" };
  const second = await world.exec(["sh", "-c", 'umask 077; "$0" vendor', BINARY], { cwd: elsewhere, env });
  expect(second.stdout).toContain("set(CMAKE_CXX_STANDARD 23)");
  expect(contentsOf(join(elsewhere, "vendor"))).toEqual(contentsOf(join(cwd, "vendor")));
});

test.skipIf(!isPosix)("it deletes only what it wrote, and --check names each difference", async () => {
  const project = await projectWorld(
    { "a@1.0.0": { files: { "old/x": "1", same: "1", turns: "1", gone: "1", mode: "1" } }, "b@1.0.0": [] },
    { deps: ["acme/a@^1", "acme/b"] },
  );
  const { world, cwd, vix, publish } = project;
  const folder = join(cwd, "vendor");
  expect([(await vix("vendor")).errors, (await vix("vendor --check")).errors, readdirSync(cwd)]).toEqual([
    ["lock-outdated"],
    ["vendor-outdated"],
    ["vix.json"],
  ]);
  await vix("install");
  symlinkSync(world.folder(), join(cwd, "link"));
  for (const name of [".", "..", ".vix", ".git/x", "vix.json", "vix.json/x", "link", "link/x"])
    expect((await vix(`vendor ${name}`)).errors, name).toEqual(["file-error"]);

  const own = { "mine/x.h": "mine", ".gitignore": "*.o\n" };
  writeFiles(folder, { ...own, "acme.b/own.h": "own" });
  const clash = await vix("vendor");
  expect([clash.errors, readdirSync(folder).sort()]).toEqual([["file-exists"], [".gitignore", "acme.b", "mine"]]);
  expect((await followHint(clash, "file-exists", { pick: [1] })).json).toMatchObject({ written: 0, removed: 0 });

  writeFiles(folder, { "acme.a/LICENSE": "edited", "acme.a/gone": null, "acme.b/notes": "notes" });
  chmodSync(join(folder, "acme.a/mode"), 0o755);
  publish({ "a@1.1.0": { files: { "old/x": null, turns: null, "turns/x": "2" } } });
  await vix("update");
  await vix("remove acme/b");
  const before = contentsOf(cwd);
  const checked = await vix("vendor --check");
  expect([checked.status, checked.json.differences]).toEqual([
    1,
    {
      behind: ["acme/a", "acme/b"],
      changed: ["acme.a/LICENSE"],
      added: ["acme.b/notes"],
      removed: ["acme.a/gone"],
      mode: ["acme.a/mode"],
    },
  ]);
  expect([(await vix("vendor")).errors, contentsOf(cwd)]).toEqual([["vendor-edited"], before]);

  // The record of a clone may name anything.
  const outside = world.folder(undefined, { file: "1" });
  symlinkSync(outside, join(folder, "out"));
  const forged = ["../vix.json", "out/file", `${outside}/file`].map(
    (path) => `file ${Bun.SHA256.hash(path.endsWith("json") ? readText(cwd, "vix.json") : "1", "hex")} "${path}"\n`,
  );
  writeFiles(folder, {
    "vix_vendor.txt": `${readText(folder, "vix_vendor.txt")}=======\n${forged.join("")}`,
    "acme.a/LICENSE": "MIT License\n",
  });
  const writtenAt = statSync(join(folder, "acme.a/same")).mtimeMs;
  expect([(await vix("vendor")).status, (await vix("vendor --check")).status]).toEqual([0, 0]);
  expect(contentsOf(folder)).toMatchObject({ mine: { "x.h": "mine" }, ".gitignore": own[".gitignore"] });
  expect([
    contentsOf(join(folder, "acme.b")),
    world.exists(folder, "acme.a/old"),
    readText(folder, "acme.a/turns/x"),
    statSync(join(folder, "acme.a/same")).mtimeMs,
    readText(outside, "file"),
  ]).toEqual([{ notes: "notes" }, false, "2", writtenAt, "1"]);

  writeFiles(folder, { "acme.a/same": "my fix" });
  await followHint(await vix("vendor"), "vendor-edited", { pick: [1] });
  const aside = Object.values(contentsOf(join(cwd, ".vix/set-aside")));
  expect(aside.map((files) => files.same ?? files["own.h"]).sort()).toEqual(["my fix", "own"]);
  expect((await vix("vendor --check")).status).toBe(0);
});

test.skipIf(!isPosix)("a submodule that cannot be fetched is left out only when asked", async () => {
  const project = await projectWorld({}, { deps: ["acme/a"] });
  const files = { ".gitmodules": '[submodule "x"]\npath = x\nurl = ../gone\n', x: submodule("1".repeat(40)) };
  project.publish({ "a@1.0.0": { files } });
  await project.vix("install");
  const refused = await project.vix("vendor");
  expect([refused.errors, project.world.exists(project.cwd, "vendor")]).toEqual([["submodule-missing"], false]);
  // The warning of the same code stays, so the run that has to lack the error is a check of the folder.
  const checked = { ...refused, again: () => project.vix("vendor --check") };
  expect((await followHint(checked, "submodule-missing", { about: "would be vendored" })).status).toBe(0);
});

test.skipIf(process.platform !== "linux")("a name that is not UTF-8 is written, checked and removed", async () => {
  const { world, cwd, vix, packages } = await projectWorld({ "a@1.0.0": [] }, { deps: ["acme/a@^1"] });
  const [clone, name] = [packages.a.clone(), Buffer.from("/caf\xe9", "latin1")];
  mkdirSync(Buffer.concat([Buffer.from(clone), name]));
  writeFileSync(Buffer.concat([Buffer.from(clone), name, name]), "1");
  commit(clone);
  git(clone, "push", "--quiet");
  packages.a.release("1.1.0").register();
  await vix("install");
  expect([(await vix("vendor")).status, (await vix("vendor --check")).status]).toEqual([0, 0]);
  expect(readFileSync(Buffer.concat([Buffer.from(join(cwd, "vendor/acme.a")), name, name]), "utf8")).toBe("1");
  await vix("remove acme/a");
  expect([(await vix("vendor")).status, world.exists(cwd, "vendor/acme.a")]).toEqual([0, false]);
});

test.skipIf(!isPosix)("the next run repairs a kill, and a write that fails changes nothing", async () => {
  const generation = (n) => ({
    files: Object.fromEntries([
      ...Array.from({ length: 300 }, (_, at) => [`docs/${at % 7}/${at}`, at % 3 === n ? null : `${n}`]),
      ["large", `${n}`.repeat(600_000)],
    ]),
  });
  const { world, cwd, vix } = await projectWorld({ "a@1.0.0": generation(0), "a@2.0.0": generation(1) });
  const folder = join(cwd, "vendor");
  const states = [];
  for (const version of ["1.0.0", "2.0.0"]) {
    await vix(`add acme/a@${version}`);
    await vix("vendor");
    const files = { "vix.json": readText(cwd, "vix.json"), "vix.lock": readText(cwd, "vix.lock") };
    states.push({ files, vendored: contentsOf(folder) });
  }

  writeFiles(cwd, states[0].files);
  const full = await world.exec(["sh", "-c", `trap '' XFSZ; ulimit -f 400; exec "$0" vendor`, BINARY], { cwd });
  expect([full.stderr, contentsOf(folder)]).toEqual([expect.stringContaining("disk space"), states[1].vendored]);

  const isStaging = () => readdirSync(folder).some((name) => name.startsWith(".vix-tmp"));
  const isMoving = () => readText(folder, "vix_vendor.txt").includes("\nunfinished");
  let halfWritten = 0;
  for (const [round, hasStarted] of [isStaging, isMoving, isMoving, isMoving, isMoving].entries()) {
    writeFiles(cwd, states[round % 2].files);
    const child = world.spawn([BINARY, "vendor"], { cwd });
    for (const end = Date.now() + 3000; !hasStarted() && Date.now() < end; );
    Bun.sleepSync(Math.max(round - 1, 0));
    child.kill("SIGKILL");
    await child.exited;
    halfWritten += isMoving();
    if (isMoving()) expect((await vix("vendor --check")).errors).toEqual(["vendor-outdated"]);
    // In the last rounds, the lock has gone back by then.
    const next = states[round < 3 ? round % 2 : (round + 1) % 2];
    writeFiles(cwd, next.files);
    expect([(await vix("vendor")).diagnostics, contentsOf(folder)]).toEqual([[], next.vendored]);
    writeFiles(cwd, states[round % 2].files);
    if (round >= 3) await vix("vendor");
  }
  expect(halfWritten).toBeGreaterThan(0);
});

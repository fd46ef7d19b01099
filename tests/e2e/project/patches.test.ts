import { expect, test } from "bun:test";
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { BINARY } from "../../../.github/scripts/compile";
import { build, cmake, compiled, constant, linking, rebuild } from "../../support/cmake";
import { git, tryGit } from "../../support/git";
import { followHint } from "../../support/hints";
import { contentsOf, projectWorld } from "../../support/project";
import { pretty } from "../../support/samples";
import { hasCMake } from "../../support/tools";
import { isPosix, readJson, readText, writeFiles } from "../../support/world";

const HEADER = "include/a/a.hpp";
const PATCH = "patches/acme.a.patch";
const OK = { status: 0, diagnostics: [] };

const replace = (folder, path, from, to) => writeFiles(folder, { [path]: readText(folder, path).replace(from, to) });
const filesOf = (folder) => ({ ...contentsOf(folder), ".git": undefined, ".vix-publish-copy": undefined });
const numbered = (...changes) =>
  Array.from({ length: 30 }, (_, at) => `${Object.fromEntries(changes)[at] ?? `line ${at}`}\n`).join("");

async function patchWorld(graph, deps = ["acme/a@^1.0.0"]) {
  const project = await projectWorld(graph, { deps });
  const { vix, cwd } = project;
  const edit = async (id = "acme/a") => (await vix(`patch ${id}`)).json.path;
  const patch = async (files, id = "acme/a") => {
    writeFiles(await edit(id), files);
    expect(await vix(`patch ${id} --save`)).toMatchObject(OK);
  };
  const installed = (path, name = "acme.a") => readText(cwd, ".vix/deps", name, path);
  return { ...project, edit, patch, installed };
}

test.skipIf(!hasCMake)("a build follows the edits, then the saved patch, and never a stale one", async () => {
  const lists = "add_library(a src/a.cpp)\ntarget_include_directories(a PUBLIC include)";
  const project = await patchWorld({
    "b@1.0.0": constant("b", 1, { "CMakeLists.txt": "add_library(b INTERFACE)\n" }),
    "a@1.0.0": compiled("a", "10 + b()", lists, { includes: ["b/b.hpp"], manifest: { deps: ["acme/b"] } }),
  });
  const { world, cwd, vix, text, edit, stored } = project;
  const folder = (await text("patch acme/a")).replace(/\n$/, "");
  const lock = readText(cwd, "vix.lock");
  expect(await build(project, linking("acme::a"), ["a"], "a()")).toBe("11");
  replace(folder, "src/a.cpp", "10", "20");
  expect([await vix("install"), await edit()]).toMatchObject([OK, folder]);
  const inner = await edit("acme/b");
  replace(inner, "include/b/b.hpp", "1", "2");
  expect(await rebuild(project)).toBe("22");
  expect((await vix("vendor")).errors).toEqual(["vendor-edited", "vendor-edited"]);
  expect(await text("list")).toContain(`acme/b is being edited in ${inner}`);

  // Its usage requirements are read from the patched files.
  replace(inner, "include/b/b.hpp", "2", "B_VALUE");
  replace(inner, "CMakeLists.txt", /$/, "target_compile_definitions(b INTERFACE B_VALUE=3)\n");
  expect(await world.json("patch acme/a --save", { cwd: join(folder, "src") })).toMatchObject(OK);
  expect(await vix("patch acme/b --save")).toMatchObject(OK);
  expect([await rebuild(project), world.exists(folder), readText(cwd, "vix.lock")]).toEqual(["23", false, lock]);
  expect(readJson(cwd, "vix.json").patches).toEqual({ "acme/a": PATCH, "acme/b": "patches/acme.b.patch" });
  expect((await vix("list")).json).toMatchObject({ items: [{ patch: PATCH }], patches: [{}, { id: "acme/b" }] });
  expect(git(stored("a", "1.0.0"), "status", "--porcelain")).toBe("");
  expect(JSON.stringify(contentsOf(join(world.home, ".vix")))).not.toContain("B_VALUE");
  const warm = await world.run("install --frozen --offline --verbose", { cwd });
  expect([warm.status, warm.stderr]).toEqual([0, expect.not.stringContaining("git ")]);

  expect(await vix("vendor")).toMatchObject(OK);
  const clone = { world, cwd: world.folder() };
  cpSync(join(cwd, "vendor"), join(clone.cwd, "vendor"), { recursive: true });
  expect(await build(clone, linking("acme::a").replace(".vix/", "vendor/"), ["a"], "a()")).toBe("23");

  const expectStop = async (problem) => {
    expect((await cmake(project, "--build", "build")).output).toContain(problem);
    expect(await vix("install --frozen")).toMatchObject(OK);
  };
  replace(cwd, PATCH, "return 20", "return 30");
  await expectStop(`${PATCH} has changed since the last install.`);
  expect([await rebuild(project), (await vix("vendor --check")).status]).toEqual(["33", 1]);
  writeFiles(cwd, { "vix.json": pretty({ ...readJson(cwd, "vix.json"), patches: undefined }) });
  await expectStop("The patches in vix.json have changed");
  expect(await rebuild(project)).toBe("11");
  const utf16 = `\ufeff${pretty({ ...readJson(cwd, "vix.json"), patches: { "acme/a": PATCH } })}`;
  writeFiles(cwd, { "vix.json": Buffer.from(utf16, "utf16le") });
  await expectStop("The patches in vix.json have changed");
  expect(await rebuild(project)).toBe("31");
});

test.skipIf(!isPosix)(
  "every kind of change is saved alike under any git settings, and survives a checkout",
  async () => {
    const files = {
      ".gitattributes": "*.txt diff=upper -diff\n*.bat eol=crlf\n",
      ".gitignore": "*.gen\n",
      "mixed.txt": "one\r\ntwo\nthree\r\n",
      "run.bat": "one\ntwo\n",
      "gone/old.txt": "old\n",
      "open end.txt": "no newline",
      "blob.bin": Buffer.from([0, 1, 2]),
      "tool.sh": "true\n",
      becomes: "a folder\n",
    };
    const { world, cwd, vix, edit, stored } = await patchWorld({ "a@1.0.0": { files } });
    const change = (folder) => {
      for (const path of ["gone", "becomes"]) rmSync(join(folder, path), { recursive: true });
      chmodSync(join(folder, "tool.sh"), 0o755);
      symlinkSync("tool.sh", join(folder, "link"));
      return writeFiles(folder, {
        "mixed.txt": "one\r\n2\n2\r\nthree\r\n",
        "run.bat": "one\r\n2\r\n",
        "open end.txt": "still no newline",
        "blob.bin": Buffer.from([0, 255]),
        'becomes/é "x".gen': Buffer.from("caf\xe9 \n", "latin1"),
        empty: "",
      });
    };
    const expected = filesOf(change(await edit()));
    expect(await vix("patch acme/a --save")).toMatchObject(OK);
    const bytes = readFileSync(join(cwd, PATCH));
    expect([filesOf(await edit()), await vix("patch acme/a --remove")]).toMatchObject([expected, OK]);

    const config =
      "[diff]\nnoprefix = true\ncontext = 1\nexternal = false\n[core]\nautocrlf = true\nquotepath = false\n";
    writeFiles(world.home, {
      ".gitconfig": `${config}[apply]\nwhitespace = error\n`,
      ".config/git/attributes": "* -diff\n",
    });
    writeFiles(change(await edit()), { "tool.sh~": "", "b/CMakeCache.txt": "", "b/x.hpp": "" });
    const saved = await vix("patch acme/a --save", { GIT_DIFF_OPTS: "-u0" });
    expect(saved).toMatchObject({ status: 0, warnings: ["set-aside"], json: { left_out: ["b", "tool.sh~"] } });
    expect(readFileSync(join(cwd, PATCH))).toEqual(bytes);

    const plain = world.folder();
    git(plain, "clone", "--quiet", stored("a", "1.0.0"), ".");
    git(plain, "apply", "--whitespace=nowarn", join(cwd, PATCH));
    expect(readText(plain, "mixed.txt")).toBe(expected["mixed.txt"]);

    writeFiles(cwd, { ".gitattributes": "* text=auto\n" });
    for (const step of ["init --quiet", "add .", "commit --quiet -m Patch"]) git(cwd, ...step.split(" "));
    const clone = world.folder();
    git(clone, "clone", "--quiet", "-c", "core.autocrlf=true", cwd, ".");
    expect(await world.json("install --frozen", { cwd: clone })).toMatchObject(OK);
    expect(filesOf(join(clone, ".vix/deps/acme.a"))).toEqual(expected);
  },
);

test("patches that are made by hand, or saved by an editor, apply", async () => {
  const files = { "n.txt": numbered(), "dos.txt": "a\r\nb\r\n", "old.txt": numbered([0, "old"]) };
  const { world, cwd, vix, packages, installed, edit } = await patchWorld({ "a@1.0.0": { files } });
  const [clone, old] = [packages.a.clone(), packages.a.clone()];
  writeFiles(clone, {
    "n.txt": numbered([5, "first"]),
    "dos.txt": "a\r\nB\r\n",
    "old.txt": null,
    "new.txt": files["old.txt"],
  });
  for (const step of ["add .", "commit --quiet -m First"]) git(clone, ...step.split(" "));
  writeFiles(clone, { "n.txt": numbered([5, "second"]) });
  git(clone, "commit", "--quiet", "-am", "Second");
  const run = async (...command) => (await world.exec(command, { cwd: clone })).stdout;
  const diff = await run("git", "diff", "v1.0.0");
  cpSync(old, join(clone, "../old"), { recursive: true });
  const forms = [
    `\ufeff${diff.replace(/\r?\n/g, "\r\n")}`,
    Buffer.from(`\ufeff${diff}`, "utf16le"),
    diff.replaceAll("\r", "").trimEnd(),
    await run("git", "diff", "--no-prefix", "v1.0.0"),
    ...(isPosix ? [await run("diff", "-ruN", "-x", ".git", "../old", ".")] : []),
    await run("git", "format-patch", "--stdout", "v1.0.0"),
  ];
  writeFiles(cwd, { "vix.json": pretty({ deps: ["acme/a"], patches: { "acme/a": "./my fix.diff" } }) });
  for (const form of forms) {
    writeFiles(cwd, { "my fix.diff": form });
    expect(await vix("install")).toMatchObject(OK);
    expect(filesOf(join(cwd, ".vix/deps/acme.a"))).toEqual(filesOf(clone));
  }
  replace(await edit(), "n.txt", "second", "third");
  await vix("patch acme/a --save");
  expect([installed("n.txt"), readText(cwd, "my fix.diff")]).toEqual([
    numbered([5, "third"]),
    expect.stringContaining("Subject: [PATCH 1/2] First"),
  ]);
});

test.skipIf(!isPosix)("a patch that no longer applies changes nothing, and each remedy leads out", async () => {
  const release = (...changes) => ({ files: { "n.txt": numbered(...changes) } });
  const { cwd, vix, publish, patch, installed, locked } = await patchWorld({ "a@1.0.0": release() });
  await patch({ "n.txt": numbered([5, "mine"], [20, "mine too"]) });
  publish({ "a@1.1.0": release([0, "a new\nfirst line"]) });
  expect(await vix("update --install")).toMatchObject(OK);
  expect(installed("n.txt")).toBe(numbered([0, "a new\nfirst line"], [5, "mine"], [20, "mine too"]));

  publish({ "a@1.2.0": release([20, "theirs"]) });
  const before = contentsOf(cwd);
  const failed = await vix("update");
  const message = expect.stringContaining("acme/a@1.2.0: the hunk for line 18 of n.txt does not match");
  expect([failed.diagnostics, contentsOf(cwd)]).toMatchObject([
    [{ code: "patch-failed", message, file: PATCH, line: 14 }],
    before,
  ]);
  expect(contentsOf(cwd)).toEqual(before);
  expect(await followHint(failed, "patch-failed", { pick: [0] })).toMatchObject(OK);
  const copy = await vix("patch acme/a");
  expect([copy.warnings, readText(copy.json.path, "n.txt")]).toEqual([
    ["patch-failed"],
    numbered([5, "mine"], [20, "theirs"]),
  ]);
  const unsaved = await vix("patch acme/a --save");
  expect(unsaved.errors).toEqual(["patch-failed"]);
  writeFiles(copy.json.path, { "n.txt": numbered([5, "mine"], [20, "both"]), "n.txt.rej": null });
  expect((await followHint(unsaved, "patch-failed", { next: "nothing" })).stderr).toBe("");
  expect([locked(), installed("n.txt")]).toEqual([["a@1.2.0"], numbered([5, "mine"], [20, "both"])]);

  publish({ "a@1.3.0": release([5, "mine"], [20, "both"]) });
  const taken = await vix("update --install");
  expect(await followHint(taken, "patch-failed", { about: "has all of the patch's changes already" })).toMatchObject(
    OK,
  );
  expect([readdirSync(cwd).sort(), readJson(cwd, "vix.json").patches]).toEqual([
    [".vix", "vix.json", "vix.lock"],
    undefined,
  ]);
});

test.skipIf(!isPosix)(
  "a hunk never lands on similar code, and either of two broken patches can be fixed first",
  async () => {
    const twin = (name, value) => `${name}\n{\n1\n2\n3\n${value}\n4\n5\n6\n}\n`;
    const release = (value) => ({ files: { "t.txt": twin("f", value) + twin("g", "x") } });
    const { cwd, vix, publish, patch } = await patchWorld({ "a@1.0.0": release("x"), "b@1.0.0": release("x") }, [
      "acme/a@1.0.0",
      "acme/b@1.0.0",
    ]);
    for (const id of ["acme/a", "acme/b"]) await patch(release("mine").files, id);
    publish({ "a@1.1.0": release("theirs"), "b@1.1.0": release("theirs") });
    replace(cwd, "vix.json", /1\.0\.0/g, "1.1.0");
    const both = await vix("install");
    const one = await followHint(both, "patch-failed", { about: "acme/a@", pick: [0] });
    expect([both.errors, one.errors]).toEqual([["patch-failed", "patch-failed"], ["patch-failed"]]);
    expect(await followHint(one, "patch-failed", { about: "acme/b@", pick: [1] })).toMatchObject(OK);
  },
);

test.skipIf(!isPosix)("edits outlast an update, a removal and a discard", async () => {
  const { cwd, vix, publish, edit, patch, installed } = await patchWorld({ "a@1.0.0": constant("a", 1) });
  const first = writeFiles(await edit(), { "mine.txt": "mine\n" });
  publish({ "a@1.1.0": constant("a", 2) });
  const updated = await vix("update --install");
  expect([updated.warnings, readText(first, "mine.txt")]).toEqual([["patch-unused"], "mine\n"]);
  const path = (await followHint(updated, "patch-unused", { next: "nothing" })).stdout.trim();
  expect([installed("mine.txt"), installed(HEADER)]).toEqual(["mine\n", expect.stringContaining("return 2")]);

  const older = (await vix("patch acme/a@1.0.0")).json.path;
  replace(older, HEADER, "return 1", "return 3");
  const unfit = await vix("patch acme/a --save");
  expect(unfit.diagnostics[0].message).toBe(
    "The copy is of acme/a@1.0.0, and its edits do not apply to the project's acme/a@1.1.0.",
  );
  await followHint(unfit, "patch-failed", { about: "The copy is of" });
  writeFiles(path, { [`${HEADER}.rej`]: null });

  writeFiles(cwd, { [PATCH]: "someone else's" });
  expect([(await vix("patch acme/a --save")).errors, readText(cwd, PATCH)]).toEqual([
    ["file-exists"],
    "someone else's",
  ]);
  writeFiles(cwd, { [PATCH]: null });
  const removed = await vix("remove acme/a");
  expect([removed.warnings, (await vix("store gc")).status, readText(path, "mine.txt")]).toEqual([
    ["patch-unused"],
    0,
    "mine\n",
  ]);
  const { stderr } = await followHint(removed, "patch-unused", { next: "nothing" });
  expect(readText(/It is kept in (.*)/.exec(stderr)[1], "mine.txt")).toBe("mine\n");

  await vix("add acme/a");
  await patch({ "mine.txt": "mine\n" });
  writeFiles(await edit(), { "mine.txt": null });
  expect(await vix("patch acme/a --save")).toMatchObject({ ...OK, json: { status: "removed" } });
  await patch({ "mine.txt": "mine\n" });
  expect([(await vix("remove acme/a")).warnings, readText(cwd, PATCH)]).toEqual([
    ["patch-unused"],
    expect.stringContaining("+mine"),
  ]);
});

test("what a save or an install would lose is set aside, and git add brings in a file that is left out", async () => {
  const { cwd, vix, edit, patch, installed } = await patchWorld({ "a@1.0.0": [] });
  const keptIn = ({ diagnostics }) => diagnostics.map(({ message }) => message.split("It is kept in ")[1]);
  await patch({ "mine.txt": "mine\n" });
  writeFiles(join(cwd, ".vix/deps/acme.a"), { "mine.txt": "in the wrong place\n" });
  const [edited] = keptIn(await vix("install"));
  expect([readText(edited, "mine.txt"), installed("mine.txt")]).toEqual(["in the wrong place\n", "mine\n"]);

  const folder = writeFiles(await edit(), { "build/config.h": "wanted\n" });
  git(folder, "add", "-f", "build/config.h");
  replace(cwd, PATCH, "+mine", "+pulled");
  expect((await vix("install")).warnings).toEqual(["patch-unused"]);
  const [replaced] = keptIn(await vix("patch acme/a --save"));
  expect([readText(replaced), installed("build/config.h")]).toEqual([expect.stringContaining("+pulled"), "wanted\n"]);
  await patch({ "build/config.h": "still wanted\n" });
  expect(installed("build/config.h")).toBe("still wanted\n");
});

test.skipIf(!isPosix)(
  "a git dependency is patched inside its submodule, in a project with only a vix.app",
  async () => {
    const { world, cwd, vix, edit, patch, installed } = await patchWorld({ "plain@1.0.0": [] });
    const [outer, inner] = ["other/lib", "other/inner"].map((slug) => world.github.createRepo(slug));
    const release = (text) =>
      outer.commit({
        "include/lib.hpp": "",
        ".gitmodules": `[submodule "sub"]\npath = sub\nurl = ${inner.url}\n`,
        sub: { mode: "160000", content: inner.commit({ "x.hpp": text }) },
      });
    release("one\n");
    const app = `name = x\n[dependencies.lib]\ngit = ${outer.url}\nbranch = main\n`;
    writeFiles(cwd, { "vix.json": null, "vix.app": app });
    await patch({ "sub/x.hpp": "mine\n" }, "lib");
    expect([readJson(cwd, "vix.json").patches, installed("sub/x.hpp", "lib")]).toEqual([
      { lib: "patches/lib.patch" },
      "mine\n",
    ]);
    release("two\n");
    const updated = await followHint(await vix("update --install"), "patch-failed", { pick: [0] });
    expect([readText(await edit("lib"), "sub/x.hpp.rej"), updated]).toMatchObject([
      expect.stringContaining("+mine"),
      OK,
    ]);
  },
);

test.skipIf(!isPosix)("a patch stays inside its package, and leaves its dependencies alone", async () => {
  const { world, cwd, vix, publish, edit } = await patchWorld({ "b@1.0.0": [] });
  const outside = world.folder("outside", { "x.patch": "" });
  publish({ "a@1.0.0": { files: { out: { mode: "120000", content: outside } } } });
  await vix("install");
  const created = (path, mode = "100644", text = "x") =>
    `diff --git a/${path} b/${path}\nnew file mode ${mode}\n--- /dev/null\n+++ b/${path}\n@@ -0,0 +1 @@\n+${text}\n\\ No newline\n`;
  const renamed = (from, to) => `diff --git a/${from} b/${to}\nrename from ${from}\nrename to ${to}\n`;
  const listed = (file) => writeFiles(cwd, { "vix.json": pretty({ deps: ["acme/a"], patches: { "acme/a": file } }) });
  listed(PATCH);
  const refused = [
    created("../x"),
    `--- /dev/null\n+++ ${outside}/x\n@@ -0,0 +1 @@\n+x\n`,
    created(".git/hooks/x"),
    created("out/x"),
    created("link", "120000", "include") + created("link/x"),
    created("link", "120000", "../.."),
    renamed("out", "moved") + created("moved/x"),
    renamed("LICENSE", "../LICENSE"),
    created("sub", "160000"),
    created("x").replace("+1 @@", "+1,2 @@"),
    "",
  ];
  for (const text of refused) {
    const before = contentsOf(writeFiles(cwd, { [PATCH]: text }));
    expect([text, (await vix("install")).errors, contentsOf(cwd)]).toEqual([text, ["patch-invalid"], before]);
  }
  expect(readdirSync(outside)).toEqual(["x.patch"]);
  symlinkSync(outside, join(cwd, "linked"));
  for (const [file, code] of [
    ["../outside/x.patch", "field-invalid"],
    ["linked/x.patch", "patch-invalid"],
    ["no.patch", "patch-invalid"],
  ]) {
    listed(file);
    expect((await vix("install")).errors).toEqual([code]);
  }
  expect(await followHint(await vix("install"), "patch-invalid", { about: "is missing" })).toMatchObject(OK);

  const folder = await edit();
  writeFiles(folder, { "vix.json": pretty({ ...readJson(folder, "vix.json"), deps: ["acme/b"] }) });
  expect([(await vix("install")).warnings, (await vix("patch acme/a --save")).errors]).toEqual([
    ["patch-invalid"],
    ["patch-invalid"],
  ]);
});

test.skipIf(!hasCMake || !isPosix)(
  "a `patches` of another form, which earlier releases ignored, warns and is kept",
  async () => {
    const project = await patchWorld({ "a@1.0.0": constant("a", 1) });
    const { cwd, vix, edit } = project;
    const declare = (patches) => writeFiles(cwd, { "vix.json": pretty({ deps: ["acme/a"], patches }) });
    for (const [patches, warnings] of [
      [null, 0],
      [[], 0],
      [{ "acme/a": { "Fix a crash": "crash.patch" }, "é; [1]": "x; y", "acme/b@1.0.0": "b.patch" }, 3],
      [["fix.patch"], 1],
    ]) {
      declare(patches);
      expect(await vix("install")).toMatchObject({ status: 0, warnings: Array(warnings).fill("patch-unused") });
      if (warnings > 0) expect(await build(project, linking("acme::a"), ["a"], "a()")).toBe("1");
    }
    replace(await edit(), HEADER, "1", "2");
    const refused = await vix("patch acme/a --save");
    expect([refused.errors, readJson(cwd, "vix.json").patches]).toEqual([["field-invalid"], ["fix.patch"]]);
    declare(undefined);
    expect((await followHint(refused, "field-invalid", { next: "nothing" })).stderr).toBe("");
  },
);

test.skipIf(!isPosix)("a merge conflict inside a hunk is named as one, and its hint leads out", async () => {
  const { cwd, vix, patch, installed } = await patchWorld({ "a@1.0.0": constant("a", 1) });
  const commit = async (value) => {
    await patch({ [HEADER]: constant("a", value).files[HEADER] });
    replace(cwd, PATCH, /^index .*\n/m, "");
    git(cwd, "add", "-A");
    git(cwd, "commit", "-qm", `Return ${value}`);
  };
  git(cwd, "init", "-q");
  await commit(2);
  git(cwd, "checkout", "-qb", "theirs");
  await commit(3);
  git(cwd, "checkout", "-qb", "ours", "HEAD~");
  await commit(4);
  tryGit(cwd, "merge", "theirs");
  const conflict = await vix("install");
  expect(conflict.diagnostics[0]).toMatchObject({ message: "The patch has a merge conflict.", file: PATCH });
  expect([await followHint(conflict, "patch-invalid", { pick: [0] }), installed(HEADER)]).toMatchObject([
    OK,
    expect.stringContaining("return 4"),
  ]);
});

test("a lock without the dev dependencies does not make their patches look unused", async () => {
  const { cwd, vix, text, patch } = await patchWorld({ "a@1.0.0": [], "t@1.0.0": ["u@^1"], "u@1.0.0": [] });
  await vix("install");
  const lock = readText(cwd, "vix.lock");
  await vix("add acme/t --dev");
  await patch({ LICENSE: "Changed\n" }, "acme/u");
  writeFiles(cwd, { "vix.lock": lock });
  expect((await vix("install --frozen")).warnings).toEqual(["dev-dependencies"]);
  expect(await vix("install --frozen --no-dev")).toMatchObject(OK);
  expect((await vix("remove acme/t")).warnings).toEqual(["patch-unused"]);
  expect(await text("list")).toContain("acme/u is not locked, so patches/acme.u.patch is not applied");
});

test("only the root project's patches count, and its author is told", async () => {
  const { world, vix, patch, installed, cwd } = await patchWorld({ "a@1.0.0": constant("a", 1) });
  await patch(constant("a", 2).files);
  const pkg = world.package("acme/user");
  const manifest = { deps: [{ id: "acme/a", version: "^1.0.0" }], patches: { "acme/a": PATCH } };
  pkg.release("1.0.0", { manifest, files: { [PATCH]: readText(cwd, PATCH) } });
  const author = { cwd: pkg.clone(), env: world.as("acme") };
  for (const command of ["check --no-build", "publish 1.0.0"])
    expect(await world.json(command, author)).toMatchObject({ status: 0, warnings: ["patch-unpublished"] });
  expect(JSON.stringify(world.proposed("acme/user"))).not.toContain("patches");
  writeFiles(author.cwd, { "vix.json": readText(author.cwd, "vix.json").replace('"deps"', '"devDependencies"') });
  expect((await world.json("check --no-build", author)).warnings).not.toContain("patch-unpublished");
  pkg.register();
  await vix("patch acme/a --remove");
  expect(await vix("add acme/user")).toMatchObject(OK);
  expect(installed(HEADER)).toContain("return 1");
});

test("a run that is killed at any moment loses no edit, and the next one finishes", async () => {
  const { world, cwd, vix, edit, installed } = await patchWorld({ "a@1.0.0": [] });
  const killAfter = async (milliseconds, ...flags) => {
    const child = world.spawn([BINARY, "patch", "acme/a", ...flags], { cwd });
    await Bun.sleep(milliseconds);
    child.kill("SIGKILL");
    return (await child.exited) !== 0;
  };
  writeFiles(await edit(), { "mine.txt": "first\n" });
  const started = performance.now();
  await vix("patch acme/a --save");
  const duration = performance.now() - started;
  let killed = 0;
  for (const moment of [0.3, 0.5, 0.7, 0.8, 0.9, 1]) {
    await killAfter(moment * duration);
    writeFiles(await edit(), { "mine.txt": `${moment}\n` });
    killed += await killAfter(moment * duration, "--save");
    expect([[], ["patch-missing"]]).toContainEqual((await vix("patch acme/a --save")).errors);
    expect([await vix("install"), installed("mine.txt")]).toMatchObject([OK, `${moment}\n`]);
    expect(readText(cwd, PATCH)).toContain(`+${moment}\n`);
  }
  expect(killed).toBeGreaterThan(0);
});

import { expect, test } from "bun:test";
import { join } from "node:path";
import { ROOT } from "../../../.github/scripts/compile";
import { GIT_ENV, git } from "../../support/git";
import { followHint } from "../../support/hints";
import { pretty } from "../../support/samples";
import { atTerminal } from "../../support/terminal";
import { hasCMake } from "../../support/tools";
import { isPosix, readJson, readText, World, writeFiles } from "../../support/world";

const LICENSE = readText(ROOT, "LICENSE");
const SOURCES = {
  LICENSE: `Copyright (c) 2020 The Acme authors\n\n${LICENSE}`,
  "README.md": "# Hello\n\nHello is a library that greets.\n",
  "src/hello.h": "int hello(void);\n",
  "src/hello.c": '#include "hello.h"\nint hello(void) { return 1; }\n',
};

/** A clone of a library that has never heard of the registry. */
async function library(files, slug = "Acme/Hello") {
  const world = await World.create();
  const pkg = world.package("acme/hello", slug);
  pkg.repo.tag("hello-1_4", pkg.repo.commit(files));
  return { world, cwd: pkg.clone(), env: GIT_ENV };
}

test("init reads a library, says where each value is from, and release takes it unedited", async () => {
  const lists = "project(Hello VERSION 1.4)\nadd_library(hi src/hello.c)\ntarget_include_directories(hi PUBLIC src)\n";
  const { world, cwd, env } = await library({ ...SOURCES, "CMakeLists.txt": lists }, "Acme/Hello.C");
  const { stdout, stderr } = await world.run("init", { cwd: join(cwd, "src") });
  expect(stderr + stdout.replace(cwd, "ROOT").replace(/(?<=\S) {2,}/g, " | ")).toBe(`✔ Wrote ROOT/vix.json
  name | hello.c | origin
  namespace | acme | origin
  version | 1.4.1 | after the tag hello-1_4
  type | library | CMakeLists.txt:2
  include | src | CMakeLists.txt:3
  cmake.target | hi | CMakeLists.txt:2
  license | MIT | LICENSE
  description | Hello is a library that greets. | README.md
  repository | https://github.com/Acme/Hello.C | origin
  authors | The Acme authors | the copyright line of LICENSE

Next:
  git add ../vix.json
  git commit -m "Add vix.json"
  vix-publish check
`);
  git(cwd, "add", "vix.json");
  git(cwd, "commit", "-m", "Add vix.json");
  expect(await world.json("release 1.4.1 --dry-run --no-build", { cwd, env })).toMatchObject({ status: 0, errors: [] });
});

test.skipIf(!hasCMake || !isPosix)("sources without CMake get a hint that makes them build", async () => {
  const { world, cwd } = await library(SOURCES);
  const run = await world.json("init", { cwd });
  const { diagnostics, json } = run;
  expect([json.manifest.type, json.written, diagnostics.length]).toEqual(["library", ["vix.json"], 1]);
  writeFiles(cwd, { "vix.json": pretty({ ...json.manifest, description: "Edited since." }) });
  await followHint(run, "package-unusual", { next: "nothing" });
  const { status, stderr } = await run.shell(["git add CMakeLists.txt", ...json.next].join(" && "));
  expect(status, stderr).toBe(0);
  expect(readJson(cwd, "vix.json").description).toBe("Edited since.");
  expect((await world.json("init --cmake --force", { cwd })).errors).toEqual(["file-exists"]);
});

test("the next step adds the files that git does not track yet, and no build folder", async () => {
  const { world, cwd } = await library({ LICENSE });
  git(cwd, "config", "user.name", "The Acme authors");
  writeFiles(cwd, { "my lib/a.h": "", "notes.txt": "", "out/CMakeCache.txt": "", "out/b/b.c": "int b;" });
  expect((await world.json("registry init", { cwd })).json).toMatchObject({
    status: "created",
    path: join(cwd, "vix.json"),
    manifest: { type: "header-only", include: "my lib", authors: [{ name: "The Acme authors", github: "Acme" }] },
    next: ["git add vix.json 'my lib'", "vix-publish check"],
  });
});

test("a linked README is read only if it is in the repository", async () => {
  const link = (content) => ({ mode: "120000", content });
  const { world, cwd } = await library({
    "lib/about": "Hello is a greeter.",
    README: link("lib/about"),
    LICENSE: link("../outside"),
  });
  writeFiles(world.root, { outside: LICENSE });
  expect((await world.json("init", { cwd })).json.manifest).toMatchObject({
    description: "Hello is a greeter.",
    license: "your-license",
  });
});

test("an empty repository gets a start, and check names what is left", async () => {
  const world = await World.create();
  const cwd = world.folder("Toml++");
  git(cwd, "init", "--quiet");
  const { json, diagnostics, status } = await world.json("init", { cwd });
  expect([status, json.manifest.include]).toEqual([0, undefined]);
  expect(json.manifest).toMatchObject({ name: "tomlpp", version: "0.1.0", type: "header-only", description: "" });
  expect(diagnostics.map(({ hint }) => hint.replace(/[:,].*/, ""))).toEqual([
    ...["description", "license", "namespace", "repository", "authors"].map((field) => `Fill in ${field}`),
    "Put one in include/tomlpp/",
  ]);
  git(cwd, "add", "vix.json");
  const faults = (await world.json("check --no-build", { cwd })).diagnostics.map(({ path }) => path);
  expect(faults).toEqual(expect.arrayContaining(["description", "license", "namespace", "repository"]));
});

test("the description of earlier releases and of vix is only a warning", async () => {
  const world = await World.create();
  const manifest = { description: "A tiny header-only C++ library." };
  const cwd = world.package("acme/hello").release("0.1.0", { manifest }).clone();
  expect(await world.json("--dry-run", { cwd })).toMatchObject({ status: 0, warnings: ["placeholder"] });
});

test("init works outside git, and overwrites only with --force", async () => {
  const world = await World.create();
  const cwd = writeFiles(world.folder("My Lib"), { "vix.json": "mine" });
  expect((await world.json("registry init", { cwd })).errors).toEqual(["file-exists"]);
  expect(readText(cwd, "vix.json")).toBe("mine");
  await world.run("registry init --force", { cwd });
  expect(readJson(cwd, "vix.json")).toMatchObject({ name: "my-lib", namespace: "your-namespace" });
});

test("at a terminal it asks for what is left", async () => {
  const world = await World.create();
  const cwd = world.folder("hello", { "a.h": "", "CMakeLists.txt": "add_library(a a.c)\nadd_library(b b.c)\n" });
  const answers = [
    ["Which library", "\x1b[B\r"],
    ["What does", "Greets.\r"],
    ["Which licence", "zzz\r"],
    ["is not valid", "apache 2\r"],
    ["Where is", "Acme/hello\r"],
    ["Who is", "\r"],
  ];
  expect((await atTerminal(world, "init", { cwd, answers })).status).toBe(0);
  expect(readJson(cwd, "vix.json")).toMatchObject({
    namespace: "acme",
    description: "Greets.",
    license: "Apache-2.0",
    repository: "https://github.com/Acme/hello",
    authors: [{ name: "Your Name" }],
    cmake: { target: "b" },
  });
});

test("a cancelled question writes nothing", async () => {
  const world = await World.create();
  const cwd = world.folder();
  const { status } = await atTerminal(world, "init", { cwd, answers: [["What does", "\x03"]] });
  expect([status, world.exists(cwd, "vix.json")]).toEqual([1, false]);
});

test("reads a README in Windows-1252", async () => {
  const world = await World.create();
  const cwd = world.folder("hello", { "README.md": Buffer.from("Hello is a naïve greeter.\r\n", "latin1") });
  await world.json("init", { cwd });
  expect(readJson(cwd, "vix.json").description).toBe("Hello is a naïve greeter.");
});

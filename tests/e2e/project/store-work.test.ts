import { describe, expect, test } from "bun:test";
import { chmodSync, mkdirSync, readdirSync, rmSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { git } from "../../support/git";
import { age } from "../../support/home";
import { projectWorld } from "../../support/project";
import { pretty } from "../../support/samples";
import { canRunUnprivileged, unprivileged } from "../../support/unprivileged";
import { isPosix, readText, writeFiles } from "../../support/world";

/** Stored packages that no project uses. `collect` makes them old, runs `store gc`, and says which are left. */
async function unused(names, files = { ".gitignore": "*.log\n" }) {
  const release = { files };
  const project = await projectWorld(Object.fromEntries(names.map((name) => [`${name}@1.0.0`, release])));
  const { world, vix, cwd, stored } = project;
  await vix(["add", ...names.map((name) => `acme/${name}`)]);
  rmSync(cwd, { recursive: true });
  const folder = (name) => stored(name, "1.0.0");
  const collect = async (env = {}) => {
    age(join(world.home, ".vix/store"), 31);
    const result = await world.json("store gc", { env });
    return { ...result, left: names.filter((name) => world.exists(folder(name))) };
  };
  return { ...project, folder, collect };
}

describe("store gc", () => {
  test("keeps work whatever git's settings, and removes clean checkouts of either program", async () => {
    const kept = ["untracked", "ignored", "hidden", "reflog", "no-git"];
    const { world, packages, folder, collect } = await unused([...kept, "clean", "cloned"]);
    writeFiles(world.home, { ".gitconfig": "[status]\nshowUntrackedFiles = no\n" });
    writeFiles(folder("untracked"), { "patch.hpp": "mine" });
    writeFiles(folder("ignored"), { "notes.log": "mine" });
    git(folder("hidden"), "update-index", "--skip-worktree", "LICENSE");
    writeFiles(folder("hidden"), { LICENSE: "mine" });
    git(folder("reflog"), "commit", "-q", "--allow-empty", "-m", "Mine");
    git(folder("reflog"), "checkout", "-q", "@~");
    rmSync(join(folder("no-git"), ".git"), { recursive: true });
    rmSync(folder("cloned"), { recursive: true });
    git(world.root, "clone", "-q", packages.cloned.release("1.1.0").repo.gitDir, folder("cloned"));
    git(folder("cloned"), "checkout", "-q", "v1.0.0");

    const { left, diagnostics } = await collect();
    expect([left, diagnostics.length]).toEqual([kept, kept.length]);
    expect(diagnostics.at(-1).message).toBe(`${folder("untracked")} is kept: it has edited or new files (patch.hpp).`);
  });

  test("takes a file that git converted for untouched, and an edit to it for work", async () => {
    const { folder, collect } = await unused(["untouched", "edited"], {
      ".gitattributes": "*.c ident\n*.ps1 text working-tree-encoding=UTF-16LE eol=crlf\n",
      "v.c": "/* $Id$ */\n",
      "v.ps1": "a\n",
    });
    rmSync(join(folder("edited"), "v.c"));
    writeFiles(folder("edited"), { new: "", "v.c": "/* $Id: mine $ */\n" });
    const { left, diagnostics } = await collect();
    expect([left, diagnostics]).toMatchObject([["edited"], [{ message: expect.stringMatching(/\(new, v\.c\)/) }]]);
  });

  test("keeps vix's global packages and their dependencies, and everything while their list is unreadable", async () => {
    const names = ["global", "dependency", "prefixed", "other"];
    const { world, folder, collect } = await unused(names);
    const list = (path) => ({ "installed.json": pretty({ packages: [{ installed_path: path }] }) });
    // `vix upgrade -g` records a link to the checkout.
    const link = join(world.root, "upgraded");
    symlinkSync(folder("prefixed"), link, "junction");
    mkdirSync(join(folder("global"), ".vix/deps"), { recursive: true });
    symlinkSync(folder("dependency"), join(folder("global"), ".vix/deps/acme.dependency"), "junction");
    const env = { VIX_GLOBAL_PREFIX: world.folder(undefined, list(link)) };

    const prefix = writeFiles(join(world.home, ".vix/global"), { "installed.json": '{"packages": [{"inst' });
    expect(await collect(env)).toMatchObject({ left: names, warnings: ["set-aside"] });
    writeFiles(prefix, list(folder("global")));
    expect(await collect(env)).toMatchObject({ left: ["global", "dependency", "prefixed"], warnings: [] });
  });

  test.skipIf(!canRunUnprivileged)("keeps everything while a folder that may use the store is unreadable", async () => {
    const { world, vix, cwd, stored } = await projectWorld({ "a@1.0.0": [] });
    await vix("add acme/a");
    age(join(world.home, ".vix/store"), 31);
    const run = unprivileged(world);
    const expectKeptWithout = async (folder) => {
      chmodSync(folder, 0);
      const { status, diagnostics } = await run("store gc");
      chmodSync(folder, 0o755);
      expect([status, world.exists(stored("a", "1.0.0"))]).toEqual([0, true]);
      expect(diagnostics).toMatchObject([{ code: "set-aside", file: expect.stringContaining(folder) }]);
    };
    await expectKeptWithout(cwd);
    rmSync(cwd, { recursive: true });
    await expectKeptWithout(writeFiles(join(world.home, ".vix/global"), { "installed.json": "{}" }));
  });
});

// Modes are compared, because they do not hold back a test that runs as root.
describe.skipIf(!isPosix)("stored files are read-only", () => {
  const modeOf = (...path) => statSync(join(...path)).mode & 0o722;

  test("and their folders are not, also in a store that was written without that", async () => {
    const { vix, cwd } = await projectWorld({ "a@1.0.0": { files: { run: { mode: "100755", content: "" } } } });
    const link = join(cwd, ".vix/deps/acme.a");
    for (const command of ["add acme/a", "install --offline"]) {
      expect((await vix(command)).diagnostics).toEqual([]);
      expect([modeOf(link, "LICENSE"), modeOf(link, "run"), modeOf(link, "include") & 0o700]).toEqual([
        0o400, 0o500, 0o700,
      ]);
      expect(git(link, "status", "--porcelain")).toBe("");
      chmodSync(join(link, "LICENSE"), 0o644);
    }
  });
});

async function withSubmodule() {
  const project = await projectWorld({});
  const inner = project.world.package("acme/sub").release("1.0.0");
  const files = {
    ".gitmodules": `[submodule "sub"]\npath = sub\nurl = ${inner.repo.url}\n`,
    sub: { mode: "160000", content: inner.commits["1.0.0"] },
  };
  project.publish({ "a@1.0.0": { files } });
  const pinned = join(project.cwd, ".vix/pinned");
  const edit = (copy) => utimesSync(join(writeFiles(copy, { "sub/LICENSE": "Own License\n" }), "sub/LICENSE"), 0, 0);
  const kept = ({ diagnostics }) =>
    diagnostics.map(({ message }) => readText(/kept in (.*)/.exec(message)[1], "sub/LICENSE"));
  return { ...project, pinned, edit, kept, copy: () => join(pinned, readdirSync(pinned)[0]) };
}

test.each(["this release", "0.2.0"])(
  "a copy in .vix/pinned by %s is deleted only if its content is unchanged",
  async (by) => {
    const { world, vix, pinned, edit, kept, copy } = await withSubmodule();
    // Only where the machine's folder cannot be made does the project get a copy.
    writeFiles(world.home, { ".vix/prepared": "a file" });
    for (const isEdited of [false, true]) {
      await vix("add acme/a");
      if (by === "0.2.0") writeFiles(copy(), { ".vix-publish-copy": "" });
      if (isEdited) edit(copy());
      expect([kept(await vix("remove acme/a")), readdirSync(pinned)]).toEqual([isEdited ? ["Own License\n"] : [], []]);
    }
  },
);

test("an edit to the machine's copy of a package with submodules is set aside by the next install", async () => {
  const { vix, edit, kept, copy } = await withSubmodule();
  await vix("add acme/a");
  const original = readText(copy(), "sub/LICENSE");
  edit(copy());
  expect([kept(await vix("install")), readText(copy(), "sub/LICENSE")]).toEqual([["Own License\n"], original]);
});

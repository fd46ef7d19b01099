import { describe, expect, test } from "bun:test";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { build, constant, linking } from "../../support/cmake";
import { git } from "../../support/git";
import { followHint } from "../../support/hints";
import { contentsOf, projectWorld } from "../../support/project";
import { pretty } from "../../support/samples";
import { hasCMake } from "../../support/tools";
import { isPosix, readText, writeFiles } from "../../support/world";

const releases = (name, ...minors) =>
  Object.fromEntries(minors.map((minor) => [`${name}@1.${minor}.0`, constant(name, minor)]));

/** Each side is a list of exact versions, locked under the range ^1. Ends with a conflict in vix.lock alone. */
async function merged(graph, { base, ours, theirs, declared }, ...config) {
  const project = await projectWorld(graph);
  const { cwd, vix, world } = project;
  const declare = (specs) => writeFiles(cwd, { "vix.json": pretty({ deps: specs.map((spec) => `acme/${spec}`) }) });
  const commit = async (specs) => {
    declare(specs);
    expect((await vix("install")).status).toBe(0);
    declare(declared);
    git(cwd, "add", "-A");
    git(cwd, "commit", "-qm", specs.join(" ") || "Start");
  };
  git(cwd, "init", "-q");
  await commit(base);
  git(cwd, "checkout", "-qb", "theirs");
  await commit(theirs);
  git(cwd, "checkout", "-qb", "ours", "HEAD~");
  await commit(ours);
  await world.exec(["git", "-c", "user.name=a", "-c", "user.email=a@example.com", ...config, "merge", "theirs"], {
    cwd,
  });
  expect(readText(cwd, "vix.lock")).toContain("<<<<<<< ");
  return project;
}

describe("a lock with conflict markers", () => {
  const graph = { ...releases("a", 0, 1, 2), ...releases("b", 0, 1, 2), ...releases("c", 0, 1, 2) };

  test.skipIf(!hasCMake || !isPosix)(
    "is merged by the command that every other one names, with each side's pins",
    async () => {
      const sides = { base: [], ours: ["a@1.1.0"], theirs: ["b@1.1.0"], declared: ["a@^1", "b@^1"] };
      const project = await merged(graph, sides);
      const { world, vix, locked, cwd } = project;
      const before = contentsOf(cwd);
      for (const command of ["list", "install --frozen", "update --dry-run"]) {
        expect((await vix(command)).diagnostics).toMatchObject([
          { code: "json-syntax", file: "vix.lock", hint: "To merge the two sides: vix-publish install" },
        ]);
      }
      expect(contentsOf(cwd)).toEqual(before);
      world.github.takeRequests();
      const { stdout } = await followHint(await vix("list"), "json-syntax", { next: "nothing" });
      expect([stdout, world.github.takeRequests()]).toEqual([
        expect.stringContaining("Merged the two sides of vix.lock"),
        [],
      ]);
      expect(locked()).toEqual(["a@1.1.0", "b@1.1.0"]);
      expect((await vix("install --frozen --strict")).status).toBe(0);
      expect(await build(project, linking("vix::deps"), ["a", "b"], "10 * a() + b()")).toBe("11");
    },
  );

  test.each([
    [
      "the higher of two changes",
      { base: ["a@1.0.0"], ours: ["a@1.1.0"], theirs: ["a@1.2.0"], declared: ["a@^1"] },
      ["a@1.2.0"],
    ],
    [
      "the lower, if only that fits",
      { base: ["a@1.2.0"], ours: ["a@1.0.0"], theirs: ["a@1.1.0"], declared: ["a@<1.1"] },
      ["a@1.0.0"],
    ],
    [
      "a step back, over a pin that was left alone",
      { base: ["b@1.2.0"], ours: ["a@1.1.0", "b@1.2.0"], theirs: ["b@1.0.0"], declared: ["a@^1", "b@^1"] },
      ["a@1.1.0", "b@1.0.0"],
    ],
  ])("takes %s", async (_, sides, expected) => {
    const { vix, locked } = await merged(graph, sides);
    expect(await vix("install")).toMatchObject({ diagnostics: [], json: { merged: true } });
    expect(locked()).toEqual(expected);
  });

  test("is merged by patch too, which says so beside the path", async () => {
    const { world, cwd } = await merged(graph, {
      base: [],
      ours: ["a@1.1.0"],
      theirs: ["a@1.2.0"],
      declared: ["a@^1"],
    });
    const { stdout, stderr } = await world.run("patch acme/a", { cwd });
    expect(stderr).toMatch(/Merged the two sides of vix.lock.*\n.*acme\/a 1.2.0; the sides had 1.2.0 and 1.1.0/);
    expect(world.exists(stdout.trimEnd())).toBe(true);
  });

  test("moves a pin that the other side's packages do not allow", async () => {
    const users = { "p@1.0.0": ["a@>=1.0.0 <=1.1.0"], "q@1.0.0": ["a@>=1.1.0"] };
    const sides = { base: [], ours: ["a@1.0.0", "p"], theirs: ["a@1.2.0", "q"], declared: ["p", "q"] };
    const { vix, locked } = await merged({ ...graph, ...users }, sides);
    expect((await vix("install")).diagnostics).toEqual([]);
    expect(locked()).toEqual(["a@1.1.0", "p@1.0.0", "q@1.0.0"]);
  });

  test.each(["merge", "diff3"])("is merged from its text once git has forgotten the sides: %s", async (style) => {
    // Git puts our new version on the old commit in their side.
    const sides = { base: ["b@1.0.0"], ours: ["b@1.1.0"], theirs: ["a@1.1.0", "b@1.0.0"], declared: ["a@^1", "b@^1"] };
    const { vix, locked, cwd } = await merged(graph, sides, "-c", `merge.conflictStyle=${style}`);
    git(cwd, "add", "vix.lock");
    writeFiles(cwd, { "vix.lock": readText(cwd, "vix.lock").replaceAll("\n", "\r\n") });
    expect((await vix("install")).diagnostics).toEqual([]);
    expect(locked()).toEqual(["a@1.1.0", "b@1.1.0"]);
  });

  test.skipIf(!isPosix)("is left as it is while vix.json has a conflict too, or its markers are damaged", async () => {
    const { vix, cwd, locked } = await merged(graph, { base: [], ours: ["a"], theirs: ["b"], declared: ["a", "b"] });
    const [manifest, lock] = [readText(cwd, "vix.json"), readText(cwd, "vix.lock").replace("=======\n", "")];
    writeFiles(cwd, { "vix.json": `<<<<<<< HEAD\n${manifest}=======\n{}\n>>>>>>> theirs\n`, "vix.lock": lock });
    expect((await vix("install")).diagnostics).toMatchObject([{ code: "json-syntax", file: "vix.json", line: 1 }]);
    writeFiles(cwd, { "vix.json": manifest });
    git(cwd, "add", "vix.lock");
    const damaged = await vix("install");
    expect(damaged.diagnostics).toMatchObject([{ code: "json-syntax", file: "vix.lock" }]);
    expect(readText(cwd, "vix.lock")).toBe(lock);

    for (const remedy of [() => git(cwd, "checkout", "HEAD", "--", "vix.lock"), () => rmSync(join(cwd, "vix.lock"))]) {
      remedy();
      await followHint(damaged, "json-syntax");
      expect(locked()).toEqual(["a@1.2.0", "b@1.2.0"]);
    }
  });
});

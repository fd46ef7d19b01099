import { describe, expect, test } from "bun:test";
import { git } from "../../../support/git";
import { followHint } from "../../../support/hints";
import { authorWorld, LISTS } from "../../../support/release";
import { isPosix, readText } from "../../../support/world";

describe.skipIf(!isPosix)("while a hook runs and then fails", () => {
  /** The hook stands in for the author, whose shell has none of the variables that git sets for a hook. */
  async function releaseDuring(name, work, prepare = () => {}) {
    const author = await authorWorld();
    const base = author.commit();
    prepare(author);
    author.hook(name, `unset GIT_INDEX_FILE GIT_DIR; rm "$0"; ${work}; exit 1`);
    const result = await author.release("--yes --no-build");
    const tags = [author.cwd, author.pkg.repo.gitDir].map((folder) => git(folder, "tag"));
    expect([result.errors, tags]).toEqual([["git-failed"], ["v1.0.0", "v1.0.0"]]);
    return { ...author, base, result };
  }

  test.each(["pre-commit", "pre-push"])("an edit to a file of the release is kept (%s)", async (name) => {
    const { cwd, base, result } = await releaseDuring(name, "echo '# Mine' >> CMakeLists.txt");
    expect([readText(cwd, "CMakeLists.txt"), git(cwd, "rev-parse", "HEAD"), git(cwd, "status", "-s")]).toEqual([
      expect.stringMatching(/# Mine\n$/),
      base,
      "M CMakeLists.txt",
    ]);
    expect(result.warnings).toEqual(["release-unfinished"]);
    await followHint(result, "release-unfinished", {
      fill: { "diff HEAD": "diff HEAD && git commit -qam Mine" },
      next: "nothing",
    });
    expect(git(cwd, "tag", "--points-at", "HEAD")).toBe("v1.0.1");
  });

  test("other edits stay, staged or not, and nothing is left to tell", async () => {
    const { cwd, result } = await releaseDuring("pre-push", "echo a > LICENSE; echo b > new; git add new");
    expect([git(cwd, "status", "-s"), readText(cwd, "CMakeLists.txt"), result.warnings]).toEqual([
      "M LICENSE\nA  new",
      LISTS,
      [],
    ]);
  });

  test("a branch that is checked out keeps its commit", async () => {
    let feature = "";
    const { cwd, base } = await releaseDuring("pre-push", "git checkout -q feature", ({ cwd, commit }) => {
      git(cwd, "checkout", "-qb", "feature");
      feature = commit({ feature: "" });
      git(cwd, "checkout", "-q", "main");
    });
    expect([git(cwd, "rev-parse", "HEAD", "feature", "main").split("\n"), git(cwd, "status", "-s")]).toEqual([
      [feature, feature, base],
      "",
    ]);
  });

  test.each(["main", "--detach v1.0.0"])("a commit on top stays, and from %s the hint releases it", async (at) => {
    const work = `sed -i.old s/kept/other/ include/hello/hello.hpp; git commit -qam Mine; git checkout -q ${at}`;
    const { pkg, cwd, result } = await releaseDuring("pre-push", work);
    expect(git(cwd, "log", "-2", "--format=%s", "main")).toBe("Mine\nRelease 1.0.1");
    await followHint(result, "release-unfinished", { next: "nothing" });
    expect(pkg.repo.resolve("v2.0.0")).toBe(git(cwd, "rev-parse", "HEAD"));
  });

  test.each(["touch .git/index.lock", "git checkout -q --detach"])(
    "after `%s`, a hint clears the rest",
    async (work) => {
      const { cwd, base, result } = await releaseDuring("pre-push", work);
      await result.shell("rm -f .git/index.lock");
      await followHint(result, "release-unfinished", { next: "nothing" });
      expect([git(cwd, "rev-parse", "HEAD"), git(cwd, "status", "-s")]).toEqual([base, ""]);
    },
  );

  test.each(["git branch other", "git checkout -qb other"])("after `%s`, a hint reverts it there", async (work) => {
    const { cwd, base, result } = await releaseDuring("pre-push", work);
    await followHint(result, "release-unfinished", { next: "nothing" });
    expect([git(cwd, "diff", base, "other"), git(cwd, "rev-parse", "main")]).toEqual(["", base]);
  });

  test("what it prints is not taken for the remote's words", async () => {
    const { result } = await releaseDuring("pre-push", "echo 'main is a protected branch' >&2");
    expect(result.errors).toEqual(["git-failed"]);
  });
});

describe.skipIf(!isPosix)("what is pushed is what was checked", () => {
  test("not a commit that is made during the push", async () => {
    const { pkg, cwd, commit, hook, release } = await authorWorld();
    commit();
    hook("pre-push", "git commit -q --allow-empty -m Mine");
    await release("--yes --no-build");
    const released = git(cwd, "rev-parse", "HEAD~");
    expect([pkg.repo.resolve("main"), pkg.repo.resolve("v1.0.1")]).toEqual([released, released]);
  });

  test("not a release commit that a hook has changed", async () => {
    const { pkg, commit, hook, release } = await authorWorld();
    commit();
    hook("pre-commit", "echo more >> LICENSE; git add LICENSE");
    const run = await release("--yes --no-build");
    expect([run.errors, git(pkg.repo.gitDir, "tag")]).toEqual([["git-failed"], "v1.0.0"]);
    await followHint(run, "git-failed", { next: "nothing" });
    expect(pkg.repo.read("LICENSE", "v1.0.1")).toEndWith("more");
  });
});

test.each([
  ["its version is the only fault", {}, true],
  ["it has another fault too", { deps: [{ id: "acme/absent", version: "1.0.0" }] }, false],
])("a forced tag is offered only if it would pass: %s", async (_, manifest, isOffered) => {
  const { world, pkg } = await authorWorld();
  pkg.release("1.1.0", { manifest: { ...manifest, version: "1.0.0" } });
  const { errors, diagnostics } = await world.json("1.1.0 --dry-run", { cwd: pkg.clone() });
  expect(errors).toContain("version-mismatch");
  expect(diagnostics.some(({ hint }) => /tag -f|--force/.test(hint))).toBe(isOffered);
});

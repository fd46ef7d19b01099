import { describe, expect, test } from "bun:test";
import { fetchFromDouble } from "../../../support/author-hints";
import { git, tryGit } from "../../../support/git";
import { refuse } from "../../../support/github/http";
import { followHint } from "../../../support/hints";
import { api, authorWorld, INDEXER_WORKFLOW, protectMain } from "../../../support/release";
import { isPosix } from "../../../support/world";

const BRANCH = "vix-release/main";
const CHANGELOG = "# Changelog\n\n## Unreleased\n\n- Faster, thanks to @someone.\n\n## 1.0.0\n\n- First.\n";

/** Main is protected, and has one fix since 1.0.0. */
async function setUp(registryFiles = {}) {
  const author = await authorWorld({ registryFiles });
  const { repo } = author.pkg;
  protectMain(repo);
  /** Other work arrives on main. */
  const land = (files) => [repo.commit(files), author.pull()][0];
  land({ "CHANGELOG.md": CHANGELOG });
  return {
    ...author,
    repo,
    land,
    run: (args = "", env = {}) => author.release(`--pr --yes --no-build ${args}`, env),
    merge: (method = "squash") => [repo.merge(repo.pulls.at(-1), method), author.pull()][0],
    versionOn: (revision) => JSON.parse(repo.read("vix.json", revision)).version,
  };
}

describe.skipIf(!isPosix)("on a protected branch", () => {
  test("a direct release is taken back, and names the flag", async () => {
    const { repo, release, state } = await setUp();
    const before = state();
    const run = await release("minor --yes --no-build");
    expect([run.errors, state()]).toEqual([["branch-protected"], before]);
    await followHint(run, "branch-protected", { status: 3, next: "nothing" });
    expect(repo.pulls).toMatchObject([{ title: "Release 1.1.0" }]);
  });

  test("one pull request is kept up to date, and the clone is not touched", async () => {
    const { repo, cwd, land, run, versionOn } = await setUp();
    const head = git(cwd, "rev-parse", "HEAD");
    expect(await run()).toMatchObject({
      status: 3,
      reviews: ["release-pending"],
      json: { status: "proposed", version: "1.0.1", branch: BRANCH, pullRequest: `${repo.url}/pull/1` },
    });
    expect([git(cwd, "rev-parse", "HEAD"), git(cwd, "status", "-s"), git(cwd, "tag")]).toEqual([head, "", "v1.0.0"]);
    const tip = repo.resolve(BRANCH);
    expect([(await run()).status, repo.resolve(BRANCH)]).toEqual([3, tip]);

    land(api("int other();"));
    await run();
    expect([repo.pulls.length, repo.pulls[0].title, versionOn(BRANCH)]).toEqual([1, "Release 2.0.0", "2.0.0"]);
    expect(repo.pulls[0].body).toMatch(/kept.*```markdown\n- Faster, thanks to @someone\.\n```/s);
  });

  test.each(["merge", "squash", "rebase"])("after a %s, the merged commit is tagged and published", async (method) => {
    const { world, pkg, repo, land, run, merge } = await setUp();
    await run();
    repo.commit({ "NOTES.md": "By a person" }, BRANCH);
    repo.commit({ before: "" });
    const merged = merge(method);
    land({ after: "" });
    expect(await run()).toMatchObject({ status: 0, json: { status: "submitted", version: "1.0.1", commit: merged } });
    expect([repo.resolve("v1.0.1"), world.proposed(pkg.id).versions["1.0.1"].commit]).toEqual([merged, merged]);
    expect(git(repo.gitDir, "tag", "--list", "--format=%(contents:body)", "v1.0.1")).toContain("- Faster");

    // What came after it is the next release, on the same branch.
    world.registry.merge(world.registry.pulls[0]);
    expect((await run()).json).toMatchObject({ status: "proposed", version: "1.0.2" });
    expect(git(repo.gitDir, "rev-list", "--count", `main..${BRANCH}`)).toBe("1");
  });

  test("with nothing to release, it opens nothing", async () => {
    const { world, repo, run, merge, land } = await setUp();
    await run();
    merge();
    await run();
    world.registry.merge(world.registry.pulls[0]);
    expect(await run()).toMatchObject({ status: 0, json: { status: "published" } });
    land({});
    expect(await run()).toMatchObject({ status: 0, json: { status: "unchanged", previous: "1.0.1" } });
    expect(repo.pulls).toHaveLength(1);
  });

  test("a person's commit is kept through updates", async () => {
    const { repo, land, run, versionOn } = await setUp();
    await run();
    const theirs = repo.commit({ "NOTES.md": "By a person" }, BRANCH);
    for (const [body, version] of [
      ["int kept(); int added();", "1.1.0"],
      ["int added();", "2.0.0"],
    ]) {
      land(api(body));
      expect((await run()).warnings).toEqual([]);
      expect([versionOn(BRANCH), repo.read("NOTES.md", BRANCH)]).toEqual([version, "By a person"]);
      expect(tryGit(repo.gitDir, "merge-base", "--is-ancestor", theirs, BRANCH)).toBe("");
    }
  });

  test("a person's commit that conflicts leaves the branch as it is", async () => {
    const { repo, land, run } = await setUp();
    await run();
    const theirs = repo.commit(api("int kept(); int theirs();"), BRANCH);
    land(api("int kept(); int added();"));
    const kept = await run();
    expect([kept, repo.resolve(BRANCH)]).toMatchObject([{ status: 3, warnings: ["release-branch-kept"] }, theirs]);
    expect((await followHint(kept, "release-branch-kept")).json).toMatchObject({
      status: "proposed",
      version: "1.1.0",
    });
  });

  test("a commit that is added during the run is not overwritten", async () => {
    const { world, repo, land, run } = await setUp();
    await run();
    land({ more: "" });
    let theirs = "";
    world.github.intercept = ({ line }) => {
      if (line.endsWith("/pulls")) theirs ||= repo.commit({ "NOTES.md": "" }, BRANCH);
    };
    expect([(await run()).errors, repo.resolve(BRANCH)]).toEqual([["git-failed"], theirs]);
  });

  test("a version that was named holds through runs without one", async () => {
    const { repo, land, run, merge } = await setUp();
    await run("3.0.0");
    land({ more: "" });
    expect((await run()).json.version).toBe("3.0.0");
    const merged = merge();
    await run();
    expect(repo.resolve("v3.0.0")).toBe(merged);
  });

  test("a break that arrives just before the merge is not released as a patch", async () => {
    const { repo, run, merge } = await setUp();
    await run();
    repo.commit(api("int other();"));
    merge();
    expect(await run()).toMatchObject({ status: 3, warnings: ["release-superseded"], json: { version: "2.0.0" } });
    expect([git(repo.gitDir, "tag"), repo.read("CHANGELOG.md", BRANCH)]).toEqual([
      "v1.0.0",
      CHANGELOG.replace("Unreleased", "Unreleased\n\n## 2.0.0").trim(),
    ]);
  });

  test("a larger bump than the merged one is proposed, and nothing is tagged", async () => {
    const { repo, run, merge } = await setUp();
    await run();
    merge();
    expect([await run("major"), git(repo.gitDir, "tag")]).toMatchObject([
      { status: 3, warnings: ["release-superseded"], json: { version: "2.0.0" } },
      "v1.0.0",
    ]);
  });

  test("closing the pull request takes back the version that was named", async () => {
    const { repo, run } = await setUp();
    await run("3.0.0");
    repo.close(repo.pulls[0]);
    expect((await run()).json.version).toBe("1.0.1");
  });

  test.each(["merge --no-edit", "rebase"])('after "Update branch" by %s, it is still kept up to date', async (how) => {
    const { pkg, repo, land, run, versionOn } = await setUp();
    await run();
    land({ "CHANGELOG.md": CHANGELOG.replace("someone.", "someone.\n- Smaller.") });
    const other = pkg.clone();
    git(other, "fetch", "-q", repo.gitDir, BRANCH);
    git(other, "checkout", "-q", "FETCH_HEAD");
    git(other, ...how.split(" "), "main");
    git(other, "push", "-qf", repo.gitDir, `HEAD:refs/heads/${BRANCH}`);
    expect([(await run()).warnings, repo.resolve(BRANCH)]).toEqual([[], git(other, "rev-parse", "HEAD")]);
    land(api("int other();"));
    expect([(await run()).warnings, versionOn(BRANCH)]).toEqual([[], "2.0.0"]);
    expect(repo.read("CHANGELOG.md", BRANCH)).toMatch(/## 2\.0\.0\n\n- Faster.*\n- Smaller\./);
  });

  test("a shallow clone is deepened, and after the merge the hint finishes the release", async () => {
    const { world, pkg, repo, env } = await setUp();
    const cwd = fetchFromDouble(pkg.clone("--depth=1"), repo);
    const proposed = await followHint(await world.json("release --pr --yes --no-build", { cwd, env }), "git-failed");
    const merged = repo.merge(repo.pulls[0], "squash");
    await followHint(proposed, "release-pending", { next: "nothing" });
    expect(repo.resolve("v1.0.1")).toBe(merged);
  });

  test("commits that were never pushed go along, and the hint finishes the release after a squash", async () => {
    const { repo, cwd, commit, run } = await setUp();
    commit();
    commit();
    expect((await run("--dry-run")).json.steps.at(-1)).toEndWith("with your 2 unpushed commits");
    const proposed = await run();
    const merged = repo.merge(repo.pulls[0], "squash");
    fetchFromDouble(cwd, repo);
    await followHint(proposed, "release-pending", { next: "nothing" });
    expect(repo.resolve("v1.0.1")).toBe(merged);
  });

  test.each(["squash", "rebase", "merge"])(
    "after a %s, a clone that is behind catches up and keeps its later work",
    async (method) => {
      const { repo, cwd, commit, run } = await setUp();
      commit({ "CHANGELOG.md": CHANGELOG.replace("someone.", "someone.\n- Smaller.") });
      commit();
      await run();
      commit({ later: "" });
      const merged = repo.merge(repo.pulls[0], method);
      fetchFromDouble(cwd, repo);
      await followHint(await run(), "branch-behind");
      expect([repo.resolve("v1.0.1"), git(cwd, "diff", "--name-only", merged)]).toEqual([merged, "later"]);
    },
  );

  test("a tag that was not published is named when the next release is proposed", async () => {
    const { world, repo, land, run, merge } = await setUp();
    await run();
    merge();
    await run("", world.as("github-actions[bot]", { kind: "installation", repository: repo.slug }));
    land({ more: "" });
    const next = await run();
    expect(next).toMatchObject({ warnings: ["release-unpublished"], json: { version: "1.0.2" } });
    await followHint(next, "release-unpublished", { next: () => world.registry.merge(world.registry.pulls[0]) });
  });

  test("a branch that the remote lacks gets no pull request", async () => {
    const { cwd, repo, run } = await setUp();
    git(cwd, "checkout", "-qb", "local");
    const refused = await run();
    expect([refused.errors, repo.pulls]).toEqual([["branch-unmerged"], []]);
    expect((await followHint(refused, "branch-unmerged")).json.status).toBe("proposed");
  });

  test("a pull request that was closed is not tagged, nor one from a fork's branch of that name", async () => {
    const { world, repo, run, merge, versionOn } = await setUp();
    await run();
    repo.close(repo.pulls[0]);
    const fork = world.github.fork(repo, "someone");
    fork.commit({ "vix.json": repo.read("vix.json", BRANCH) }, BRANCH, repo.resolve("main"));
    world.github.openPull(repo, "someone", fork, BRANCH);
    world.github.quirks.ignoreHeadFilter = true;
    merge();
    expect([versionOn("main"), (await run()).json.status, git(repo.gitDir, "tag")]).toEqual([
      "1.0.1",
      "proposed",
      "v1.0.0",
    ]);
  });

  test.each([
    ["runs the indexer", INDEXER_WORKFLOW, { status: 0, json: { status: "tagged" } }],
    ["does not", {}, { status: 1, errors: ["token-refused"] }],
  ])("with the workflow's own token, where the registry %s", async (_, files, outcome) => {
    const { world, repo, run, merge } = await setUp(files);
    const bot = world.as("github-actions[bot]", { kind: "installation", repository: repo.slug });
    await run("", bot);
    const merged = merge();
    expect([await run("", bot), await run("", bot), repo.resolve("v1.0.1")]).toMatchObject([outcome, outcome, merged]);
  });

  test("a token that may not open the pull request gets a link, and the setting", async () => {
    const { world, run } = await setUp();
    world.github.failing(
      /^POST .*pulls$/,
      refuse(403, "GitHub Actions is not permitted to create or approve pull requests."),
    );
    expect(await run()).toMatchObject({
      status: 3,
      json: { status: "manual", compareUrl: expect.stringContaining("/compare/") },
      diagnostics: [{ code: "pr-manual", hint: expect.stringContaining("Allow GitHub Actions") }],
    });
  });

  test("a dry run changes nothing", async () => {
    const { repo, run, state } = await setUp();
    const before = state();
    expect([(await run("--dry-run")).json, state(), repo.pulls]).toMatchObject([{ status: "ready" }, before, []]);
  });
});

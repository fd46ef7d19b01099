import { describe, expect, test } from "bun:test";
import { fetchFromDouble } from "../../support/author-hints";
import { git } from "../../support/git";
import { followHint, INSTEAD } from "../../support/hints";
import { authorWorld } from "../../support/release";
import { entryFiles } from "../../support/samples";
import { isPosix } from "../../support/world";

/** The tag in a dry run's plan. */
const plannedTag = ({ stdout }) => /Push \S+ and (\S+)/.exec(stdout)?.[1];

describe.skipIf(!isPosix)("hints of release", () => {
  test("a suggested release keeps -C, --registry, --pre and --dry-run", async () => {
    const { world, cwd, env, commit, state, plan } = await authorWorld();
    commit();
    const before = state();
    const flags = ["-C", cwd, "--registry", "../own. registry", "--dry-run", "--no-build"];
    const registry = world.folder("own. registry", { "registry.json": world.registry.read("registry.json") });
    world.folder("own. registry", entryFiles([world.entry("acme/base")]));
    const taken = await world.json(["release", "1.0.0", "--pre", "rc", ...flags], { env });
    const typed = await followHint(taken, "version-immutable", INSTEAD);
    expect([plannedTag(typed), typed.stdout]).toEqual(["v1.0.1-rc.1", expect.stringContaining(registry)]);

    expect(plannedTag(await followHint(await plan("1.1.0-rc.1 --pre beta"), "usage", INSTEAD))).toBe("v1.1.0-beta.1");
    expect(state()).toEqual(before);
  });

  test("a suggested release keeps --notes, or asks for them where they do not fit on a line", async () => {
    const { world, cwd, env, commit } = await authorWorld();
    commit();
    const run = (args, notes) => world.json([...args.split(" "), "-C", cwd, `--notes=${notes}`], { env });
    const hintOf = async (args, notes) => (await run(args, notes)).diagnostics.at(-1).hint;
    expect(await hintOf("1.1.0 --dry-run", "Faster.")).toEndWith("release 1.1.0 --notes 'Faster.'");
    expect(await hintOf("release 1.1.0-rc.1 --pre rc", "One\nTwo")).toMatch(/^With your --notes: vix-publish .* rc$/);

    const notes = "- It's $HOME. Fixed: git clone works.";
    const taken = await run("release 1.0.0 --yes --no-build", notes);
    const { stderr } = await followHint(taken, "version-immutable", INSTEAD);
    expect(world.registry.pulls.at(-1).body).toContain(`\n${notes}\n`);
    expect(stderr.match(/vix\.json is valid/g)).toHaveLength(1);
  });

  test("a version that goes down, or is taken, gets one that works", async () => {
    const { cwd, commit, tag, plan } = await authorWorld();
    const raised = async (args) => plannedTag(await followHint(await plan(args), "version-lowered", INSTEAD));
    commit();
    expect(await raised("0.9.0 --pre rc")).toBe("v1.0.1-rc.1");

    commit({ "CHANGELOG.md": "# Changelog\n\n## 1.3.0 - Unreleased\n\n- Faster.\n" });
    expect(await raised("patch")).toBe("v1.3.0");

    commit({ "CHANGELOG.md": null });
    tag("v1.1.0-rc.1");
    commit();
    expect(await raised("--pre beta")).toBe("v1.1.0");
    expect(plannedTag(await followHint(await plan("1.1.0-rc.1"), "version-immutable", INSTEAD))).toBe("v1.1.0-rc.2");

    git(cwd, "checkout", "-qb", "elsewhere");
    commit();
    tag("v3.0.0");
    git(cwd, "checkout", "-q", "main");
    expect(await raised("")).toBe("v3.1.0");
  });

  test("a tag that is in the way, or may be of something else", async () => {
    const { world, pkg, cwd, commit, tag, plan } = await authorWorld();
    commit();
    git(cwd, "tag", "v1.4.0");
    expect(plannedTag(await followHint(await plan(), "tag-not-pushed", INSTEAD))).toBe("v1.4.0");

    for (const folder of [cwd, pkg.repo.gitDir]) git(folder, "tag", "-d", "v1.0.0");
    world.registry.commit({ "index/acme.hello.json": null });
    await world.run("sync");
    tag("boost-1.84.0");
    commit();
    const run = await plan();
    expect(plannedTag(await followHint(run, "tag-doubtful", INSTEAD))).toBe(`v${run.json.version}`);
  });

  test("a clone that is behind, or on no branch, catches up", async () => {
    const { pkg, cwd, commit, plan } = await authorWorld();
    const catchUp = async () => (await followHint(await plan(), "branch-behind")).status;
    fetchFromDouble(cwd, pkg.repo);
    git(cwd, "remote", "rename", "origin", "github");
    commit();
    pkg.repo.commit({ theirs: "" });
    expect(await catchUp()).toBe(0);

    git(cwd, "checkout", "-q", "--detach");
    expect(await catchUp()).toBe(0);

    // As a CI job checks out one commit.
    git(cwd, "checkout", "-q", "--detach");
    git(cwd, "branch", "-qD", "main");
    git(cwd, "update-ref", "-d", "refs/remotes/github/main");
    expect(await catchUp()).toBe(0);
  });

  test("where the last release cannot be read, the author names the bump", async () => {
    const { world, pkg, commit, plan } = await authorWorld();
    const lost = { tag: "v1.0.1", commit: "a".repeat(40) };
    world.registry.commit(entryFiles([pkg.entry({ versions: { ...pkg.entry().versions, "1.0.1": lost } })]));
    commit();
    expect(plannedTag(await followHint(await plan(), "git-failed", INSTEAD))).toBe("v1.1.0");

    const { diagnostics } = await world.json("1.1.0 --dry-run", { cwd: pkg.release("1.1.0").clone() });
    expect(diagnostics.find(({ code }) => code === "unchecked").hint).toStartWith("Check by hand");
  });
});

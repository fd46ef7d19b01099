import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { UNASKED } from "../../support/author-hints";
import { git, hasGit } from "../../support/git";
import { followHint, INSTEAD } from "../../support/hints";
import { authorWorld } from "../../support/release";
import { isPosix, readText, writeFiles } from "../../support/world";

async function setUp() {
  const author = await authorWorld();
  const { world, cwd, env } = author;
  const stating = (version) => ({ "vix.json": readText(cwd, "vix.json").replace(/\d+\.\d+\.\d+/, version) });
  return { ...author, stating, vix: (args, folder = cwd) => world.json(args, { cwd: folder, env }) };
}

describe.skipIf(!isPosix)("hints about tags", () => {
  test("a tag that lacks the v is made and pushed, in the clone that -C names", async () => {
    const { world, cwd, commit, tag, stating, vix } = await setUp();
    const tagged = commit(stating("1.1.0"));
    tag("1.1.0");
    commit();
    const run = await followHint(await vix(["1.1.0", "--dry-run", "-C", cwd], world.root), "tag-missing");
    expect(run.json).toMatchObject({ status: "ready", commit: tagged });
  });

  test("where there is no tag to publish, a release makes one", async () => {
    const { pkg, commit, tag, vix } = await setUp();
    const published = async (run) => (await followHint(run, "tag-missing", UNASKED)).json.version;
    commit();
    expect(await published(await vix("1.1.0 --dry-run"))).toBe("1.1.0");

    commit();
    tag("1.2.0");
    expect(await published(await vix("--dry-run"))).toBe("1.2.1");

    pkg.repo.commit({ later: "" });
    expect(await published(await vix("--dry-run", pkg.clone("--depth=1", "--no-tags")))).toBe("1.2.2");
  });

  test("a tag whose manifest has another version is made again, unless there is later work", async () => {
    const { world, pkg, cwd, commit, tag, stating, vix } = await setUp();
    commit();
    tag("v1.1.0");
    const run = await vix("1.1.0 --dry-run", join(cwd, "include"));
    writeFiles(cwd, stating("1.1.0"));
    const again = await followHint(run, "version-mismatch");
    expect([again.json.commit, world.registry.pulls]).toEqual([pkg.repo.resolve("main"), []]);

    const tagged = commit();
    tag("v1.2.0");
    commit();
    await followHint(await vix("1.2.0 --dry-run"), "version-mismatch", { ...UNASKED, ...INSTEAD });
    expect([pkg.repo.resolve("v1.2.0"), world.registry.pulls.at(-1).title]).toEqual([
      tagged,
      "registry: add acme/hello v1.2.1",
    ]);
  });

  test.skipIf(!hasGit(29))(
    "a SHA-256 clone fetches the tag that diff lacks, and is copied to be published",
    async () => {
      const { world, pkg, vix } = await setUp();
      const [origin, cwd] = [world.folder(undefined, pkg.files("1.0.0")), world.folder()];
      for (const step of ["init --object-format=sha256", "add .", "commit -m First", "tag v1.0.0"])
        git(origin, ...step.split(" "));
      git(cwd, "clone", "--no-tags", origin, ".");
      expect((await followHint(await vix("diff 1.0.0", cwd), "tag-missing")).status).toBe(0);

      await followHint(await vix(["-C", join(cwd, "include")], world.root), "repo-sha256", INSTEAD);
      expect(git(join(world.root, "sha1-copy"), "rev-parse", "v1.0.0")).toHaveLength(40);
    },
  );

  test("diff leads to the list of tags", async () => {
    const { vix } = await setUp();
    expect((await followHint(await vix("diff 0.9.0"), "tag-missing", INSTEAD)).stdout).toBe("v1.0.0\n");
  });
});

import { describe, expect, test } from "bun:test";
import { gateWorld } from "../../../support/gate";
import { git } from "../../../support/git";
import { entryFiles } from "../../../support/samples";

/** acme/rope is published. Then acme renames itself, and a newcomer registers the name. */
async function afterTakeover(policy) {
  const gate = await gateWorld(policy);
  const { world, github, index, review } = gate;
  const original = world.package("acme/rope").release("1.0.0").register();
  await index();
  await review("--merge");
  const listed = world.entry("acme/rope");
  github.renameAccount("acme", "acme-inc");
  const takeAddress = (withHistory) => {
    const pkg = world.package("acme/rope");
    if (withHistory) git(pkg.repo.gitDir, "fetch", "--quiet", original.repo.gitDir, "refs/*:refs/*");
    return pkg;
  };
  /** What the dry run, the real run and the gate each say. */
  const publish = async (pkg, login = "acme") => {
    const cwd = pkg.release("2.0.0").clone();
    const runs = [
      await world.json("--dry-run", { cwd }),
      await world.json("", { cwd, env: world.as(login) }),
      await review("--merge"),
    ];
    const [first, ...others] = runs.map(({ status, reviews }) => [status, ...reviews]);
    expect(others).toEqual([first, first]);
    return first;
  };
  return { ...gate, original, listed, takeAddress, publish };
}

describe.each([[undefined], [{ pinIds: true }]])(
  "under the policy %j, a newcomer with an old owner's name",
  (policy) => {
    test("needs a maintainer for a new package in the namespace", async () => {
      const { world, publish, takeAddress } = await afterTakeover(policy);
      takeAddress(false).release("1.0.0");
      expect(await publish(world.package("acme/rope-core"))).toEqual([3, "namespace-not-owner"]);
    });

    test("and so while the old address still leads to the old owner", async () => {
      const { world, github, publish } = await afterTakeover(policy);
      github.quirks.silentRenames = true;
      expect(await publish(world.package("acme/rope-core"))).toEqual([3, "namespace-not-owner"]);
    });

    test("needs one for a version from a fresh repository, which the indexer leaves out", async () => {
      const { publish, takeAddress, index } = await afterTakeover(policy);
      expect(await publish(takeAddress(false))).toEqual([3, "repo-replaced"]);
      expect((await index("--dry-run")).json).toMatchObject({
        added: [],
        skipped: [{ id: "acme/rope", version: "2.0.0" }],
      });
    });

    test.each([false, true])("cannot edit the entry (its repository is hidden: %p)", async (isHidden) => {
      const { listed, takeAddress, open, review } = await afterTakeover(policy);
      takeAddress(false).release("2.0.0").repo.private = isHidden;
      open([{ ...listed, movedTo: undefined, homepage: "https://example.invalid" }], "acme");
      expect((await review("--merge")).reviews).toEqual(["hand-edit"]);
    });
  },
);

describe("with pinned ids", () => {
  test("a perfect copy of the history is stopped too", async () => {
    const { world, publish, takeAddress, registry } = await afterTakeover({ pinIds: true });
    expect(await publish(takeAddress(true))).toEqual([3, "repo-replaced"]);
    registry.close(registry.pulls.at(-1));
    expect(await publish(world.package("acme/rope-core"))).toEqual([3, "namespace-not-owner"]);
  });

  test("the owner keeps the namespace under its new name", async () => {
    const { world, publish, original } = await afterTakeover({ pinIds: true });
    expect(await publish(world.package("acme/knot", "acme-inc/knot"), "acme-inc")).toEqual([0]);
    expect(world.entry("acme/knot").repo).toMatchObject({ id: expect.any(Number), ownerId: original.repo.owner.id });
  });

  test("nobody takes them out again without a maintainer", async () => {
    const { listed, open, review } = await afterTakeover({ pinIds: true });
    open([{ ...listed, repo: { url: listed.repo.url } }], "acme-inc");
    expect((await review("--merge")).reviews).toEqual(["repo-changed"]);
  });

  test("an entry without them is still accepted, and the indexer adds them", async () => {
    const { world, pkg, open, review, index } = await gateWorld({ pinIds: true });
    open([pkg.entry()]);
    expect((await review("--merge")).status).toBe(0);
    expect((await index()).json).toMatchObject({ added: [], pinned: [pkg.id] });
    expect((await review("--merge")).status).toBe(0);
    expect(world.entry(pkg.id).repo).toEqual({ url: pkg.repo.url, id: pkg.repo.id, ownerId: pkg.repo.owner.id });
    expect((await index()).json.status).toBe("unchanged");
  });
});

test("without the policy no id is written, and a stranger may add none", async () => {
  const { world, pkg, listed, open, review } = await gateWorld();
  await world.run("", { cwd: pkg.clone(), env: world.as("member") });
  expect(world.proposed(pkg.id).repo).toEqual(listed.repo);
  open(entryFiles([{ ...listed, repo: { ...listed.repo, id: pkg.repo.id } }]));
  expect((await review("2")).reviews).toEqual(["hand-edit"]);
});

describe("a rename that git does not show", () => {
  test.each(["the new address", "the old address"])("is published from %s, for a maintainer", async (origin) => {
    const { world, github, pkg, listed } = await gateWorld();
    github.quirks.silentRenames = true;
    github.rename(pkg.repo, "acme-labs/greet");
    const cwd = pkg.release("2.0.0").clone();
    if (origin === "the old address") git(cwd, "remote", "set-url", "origin", listed.repo.url);
    expect(await world.json("", { cwd, env: world.as("member") })).toMatchObject({
      status: 3,
      reviews: ["repo-changed"],
    });
    expect(world.proposed(pkg.id).repo.url).toBe(pkg.repo.url);
  });

  test("gives the new owner no package under the old owner's name", async () => {
    const { world, github, open, review } = await gateWorld();
    github.quirks.silentRenames = true;
    const pkg = world.package("acme-labs/tool").release("1.0.0");
    open([pkg.entry()], "heir");
    github.rename(pkg.repo, "heir/tool");
    expect((await review("1 --merge")).reviews).toEqual(["namespace-not-owner", "repo-renamed"]);
  });
});

test("a transferred repository is not pinned to its new owner, who would gain the namespace", async () => {
  const { github, pkg, listed, open, review, index } = await gateWorld({ pinIds: true });
  github.rename(pkg.repo, "heir/hello");
  expect((await index("--dry-run")).json).toMatchObject({ added: [{ version: "1.1.0" }], pinned: [] });
  open([{ ...listed, repo: { ...listed.repo, id: pkg.repo.id, ownerId: pkg.repo.owner.id } }], "heir");
  expect((await review("--merge")).reviews).toContain("repo-replaced");
});

test("the pin of one entry protects its neighbour that has none yet", async () => {
  const { world, original, publish } = await afterTakeover({ pinIds: true });
  const copy = world.package("acme/knot").release("1.0.0").register();
  expect(copy.repo.owner.id).not.toBe(original.repo.owner.id);
  expect(await publish(copy)).toEqual([3, "repo-replaced"]);
});

test("the commit of a bad row counts as history", async () => {
  const { registry, listed, takeAddress, publish } = await afterTakeover();
  registry.commit(entryFiles([{ ...listed, versions: { "0.7.0": listed.versions["1.0.0"] } }]));
  expect(await publish(takeAddress(false))).toEqual([3, "repo-replaced"]);
});

test("a name alone lets nobody pad a yank, nor edit through a repository that only the gate's token can see", async () => {
  const { world, listed, takeAddress, open, review } = await afterTakeover();
  Object.assign(takeAddress(false).release("2.0.0").repo, { private: true, readers: ["maintainer"] });
  const yanked = { ...listed, versions: { "1.0.0": { ...listed.versions["1.0.0"], yanked: true } } };
  open({ "index/acme.rope.json": JSON.stringify(yanked, null, 2).padEnd(1 << 20) }, "acme");
  open([{ ...yanked, extensions: { note: { notes: "x" } } }], "acme");
  open([{ ...listed, homepage: "https://example.invalid" }], "acme");
  expect((await review("--merge", world.as("maintainer"))).reviews).toEqual(Array(3).fill("hand-edit"));
});

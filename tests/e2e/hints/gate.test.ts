import { describe, expect, test } from "bun:test";
import { gateWorld } from "../../support/gate";
import { git, gitBytes } from "../../support/git";
import { json } from "../../support/github/http";
import { followHint, INSTEAD } from "../../support/hints";
import { entryFiles } from "../../support/samples";
import { isPosix, writeFiles } from "../../support/world";

/** A registry that is not the default one, so that a command without --registry would go astray. */
async function ownRegistry() {
  const gate = await gateWorld();
  const { world, github, registry } = gate;
  github.rename(registry, "acme-labs/registry");
  github.createRepo("vixcpp/registry");
  const env = world.as("maintainer");
  return {
    ...gate,
    vix: (args) => world.json(`${args} --registry ${registry.slug}`, { env }),
    /** The run, with its hint typed in another folder. */
    typedIn: (cwd, run) => ({ ...run, shell: (line) => world.shell(line, { cwd, env }) }),
  };
}

describe.skipIf(!isPosix)("those who run a registry", () => {
  test("fetch what a clone lacks of the base", async () => {
    const { world, registry, pkg } = await gateWorld();
    const start = registry.resolve("main");
    registry.commit(entryFiles([pkg.entry()]), "change", start);
    registry.commit({ "README.md": "" });
    git(registry.gitDir, "tag", "--message=Start", "v1.0.0", start);
    const source = ["--quiet", "--branch=change", Bun.pathToFileURL(registry.gitDir).href, "."];
    for (const [base, ...how] of [
      ["origin/main", "--depth=1"],
      ["origin/main", "--depth=1", "--no-single-branch"],
      ["github/main", "--single-branch", "--origin=github"],
      ["main"],
      ["HEAD~1", "--depth=1"],
      [start, "--depth=1"],
      [start.slice(0, 8), "--depth=1"],
      ["v1.0.0", "--depth=1", "--no-tags"],
    ]) {
      const clone = world.folder();
      git(clone, "clone", ...how, ...source);
      const run = await followHint(await world.json(["registry", "validate", clone, "--base", base]), "git-failed");
      expect([base, run.json.verdict]).toEqual([base, "accept"]);
    }
  });

  test("check what the gate could not", async () => {
    const { github, registry, pkg, open, checkOut, vix, typedIn } = await ownRegistry();
    const pull = open([pkg.entry()]);
    const clone = checkOut(pull);
    github.failing(/git\/trees/, json(200, { tree: [], truncated: true }));
    const judged = await followHint(typedIn(clone, await vix("registry review 1")), "unchecked", INSTEAD);
    expect(judged.stdout).toContain("Accepted: 1 changed file");

    const other = github.createRepo("other/late");
    const late = { ...pkg.entry(), namespace: "other", name: "late", repo: { url: other.url }, versions: {} };
    github.intercept = ({ line }) => void (/merge$/.test(line) && registry.commit(entryFiles([late])));
    const merged = await followHint(typedIn(clone, await vix("registry review 1 --merge")), "unchecked", INSTEAD);
    expect(merged.stdout).toContain("2 entries");
  });

  test("send an author to the reasons why a tag is skipped, and to a tag that was moved", async () => {
    const { registry, pkg, vix, typedIn } = await ownRegistry();
    pkg.release("1.2.0", { manifest: { version: "1.0.0" } });
    pkg.repo.tag("v1.0.0", "main");
    const run = typedIn(pkg.clone(), await vix("registry index --dry-run"));
    const { stderr } = await followHint(run, "version-skipped", { ...INSTEAD, status: 1 });
    expect(stderr).toContain("[version-mismatch]");
    await followHint(run, "old-tag-changed");
    expect([pkg.repo.resolve("v1.0.0"), registry.resolve("v1.0.0")]).toEqual([pkg.commits["1.0.0"], undefined]);
  });

  test("turn a hand edit into the command that makes the change", async () => {
    const { world, registry, pkg, listed, open, vix, typedIn } = await ownRegistry();
    const cwd = pkg.clone();
    const reviewed = async (entry) => typedIn(cwd, await vix(`registry review ${open([entry]).number}`));
    const withRow = (version, fields) => ({
      ...listed,
      versions: { ...listed.versions, [version]: { ...pkg.entry().versions[version], ...fields } },
    });
    const wrong = { manifest: { type: "library" } };
    const dated = withRow("1.0.0", { publishedAt: "2026-01-01T00:00:00Z" });
    registry.commit(entryFiles([dated]));
    await followHint(await reviewed(withRow("1.0.0", wrong)), "version-immutable", INSTEAD);
    expect(world.proposed(pkg.id).versions["1.0.0"].manifest.type).toBe("header-only");
    registry.commit(entryFiles([listed]));
    await followHint(await reviewed(withRow("1.1.0", wrong)), "field-invalid", INSTEAD);
    expect(world.proposed(pkg.id).versions["1.1.0"].manifest.type).toBe("header-only");

    const clone = world.folder();
    git(clone, "clone", "--quiet", registry.gitDir, ".");
    git(clone, "remote", "set-url", "origin", registry.url);
    writeFiles(clone, entryFiles([{ ...listed, versions: {} }]));
    const removed = typedIn(clone, await world.json("registry validate --base main", { cwd: clone }));
    await followHint(removed, "version-immutable", { next: () => writeFiles(clone, entryFiles([listed])) });
    expect(world.proposed(pkg.id).versions["1.0.0"].yanked).toBe(true);
  });

  test("have a tag from the future made again, at its commit and with its message", async () => {
    const { world, pkg } = await gateWorld();
    const env = { GIT_COMMITTER_DATE: "2099-01-01T00:00:00Z" };
    gitBytes(pkg.repo.gitDir, ["tag", "-fam", "Faster", "v1.1.0", "main"], { env });
    pkg.repo.commit({ later: "" });
    const run = await world.json("1.1.0 --dry-run", { cwd: pkg.clone(), env: { GIT_EDITOR: "true" } });
    expect((await followHint(run, "field-invalid")).json.commit).toBe(pkg.commits["1.1.0"]);
    expect(git(pkg.repo.gitDir, "tag", "--list", "-n", "v1.1.0")).toContain("Faster");
  });
});

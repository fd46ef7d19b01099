import { expect, test } from "bun:test";
import { git } from "../../support/git";
import { followHint } from "../../support/hints";
import { World } from "../../support/world";

test("a tag that is only in the clone is pushed", async () => {
  const world = await World.create();
  const pkg = world.package("acme/greet").release("0.1.0");
  const cwd = pkg.clone();
  git(pkg.repo.gitDir, "tag", "--delete", "v0.1.0");
  const run = await followHint(await world.json("0.1.0 --dry-run", { cwd }), "tag-not-pushed");
  expect(run.json.status).toBe("ready");
});

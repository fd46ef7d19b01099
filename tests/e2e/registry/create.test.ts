import { expect, test } from "bun:test";
import { join } from "node:path";
import { parse } from "yaml";
import { workflowErrors } from "../../support/workflows";
import { readJson, readText, World, writeFiles } from "../../support/world";

async function created() {
  const world = await World.create();
  const { json } = await world.json(["registry", "create", "My Registry"]);
  return { world, folder: json.path, workflows: json.files.filter((path) => path.endsWith(".yml")) };
}

test("a new registry is valid, takes a package, and is never overwritten", async () => {
  const { world, folder } = await created();
  const cwd = world.package("acme/hello").release("1.0.0").clone();
  expect((await world.json(["--registry", folder], { cwd })).json.status).toBe("written");
  expect(readJson(folder, "index/acme.hello.json").repo.id).toBe(world.github.find("acme/hello").id);
  expect((await world.json(["registry", "validate", folder, "--strict"])).json).toEqual({
    status: "valid",
    entries: 1,
    versions: 1,
  });

  writeFiles(folder, { "README.md": "Mine", "registry.json": null });
  expect((await world.json(["registry", "create", folder])).errors).toEqual(["file-exists"]);
  expect([readText(folder, "README.md"), world.exists(folder, "registry.json")]).toEqual(["Mine", false]);
});

test("GitHub's parser accepts the three workflows, and would notice a fault", async () => {
  const { folder, workflows } = await created();
  expect(workflows).toHaveLength(3);
  for (const path of workflows) {
    expect(await workflowErrors(folder, path)).toEqual([]);
    expect(await workflowErrors(folder, path, readText(folder, path).replace("secrets.VIX", "secret.VIX"))).not.toEqual(
      [],
    );
  }
});

test("they check nothing out, grant nothing by default, and put no expression into a shell", async () => {
  const { folder, workflows } = await created();
  for (const workflow of workflows.map((path) => parse(readText(folder, path)))) {
    const steps = Object.values(workflow.jobs).flatMap((job) => job.steps ?? []);
    expect(workflow.permissions).toEqual({});
    expect(steps.filter(({ uses, run }) => /checkout/.test(uses) || /\$\{\{/.test(run))).toEqual([]);
  }
  const { on, jobs } = parse(readText(join(folder, ".github/workflows/review.yml")));
  expect(Object.keys(on)).toContain("schedule");
  expect(Object.keys(on)).not.toContain("pull_request");
  expect(jobs.review.concurrency["cancel-in-progress"]).toBe(false);
  // Pages would skip a called workflow's deploy, since that keeps the commit from before the merge.
  expect(jobs.deploy).toMatchObject({
    needs: "review",
    permissions: { actions: "write" },
    steps: [{ run: expect.stringContaining("gh workflow run deploy.yml") }],
  });
});

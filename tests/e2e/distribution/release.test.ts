import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { NoOperationTraceWriter } from "@actions/workflow-parser";
import { parseAction } from "@actions/workflow-parser/actions/action-parser";
import { parse } from "yaml";
import { BINARY, ROOT } from "../../../.github/scripts/compile";
import { version } from "../../../package.json";
import { ACTION, action, inputsOf, runSteps } from "../../support/actions";
import { api, authorWorld, INDEXER_WORKFLOW, protectMain } from "../../support/release";
import { curl, hasCMake } from "../../support/tools";
import { workflowErrors } from "../../support/workflows";
import { isPosix, readText, World, writeFiles } from "../../support/world";

const workflowOf = (page) => /```yaml\n(.*?)```/s.exec(readText(ROOT, page))[1];

test("GitHub's parser accepts the workflows, those of the docs too, and the action", async () => {
  for (const name of readdirSync(join(ROOT, ".github/workflows")))
    expect(await workflowErrors(ROOT, `.github/workflows/${name}`)).toEqual([]);
  for (const page of ["README.md", "docs/releasing.md"])
    expect(await workflowErrors(ROOT, "example.yml", workflowOf(page))).toEqual([]);
  const { context } = parseAction(
    { name: "action.yml", content: readText(ACTION, "action.yml") },
    new NoOperationTraceWriter(),
  );
  expect(context.errors.getErrors()).toEqual([]);
  expect(action.inputs.version.default).toBe(version);
  // No input is spliced into a script, and no step has a condition that the tests below would not see.
  expect(action.runs.steps.filter((step) => /\$\{\{/.test(step.run) || step.if)).toEqual([]);
});

// Building another target would download its runtime, so only this machine's is released.
describe.skipIf(!curl || `${process.platform}-${process.arch}` !== "linux-x64")("a release on loopback", () => {
  const folder = mkdtempSync(join(tmpdir(), "vix-releases-"));
  const downloads = [];
  let server = null;
  const releases = (kind = "good") => `${server.url}${kind}`;

  beforeAll(async () => {
    server = Bun.serve({
      hostname: "127.0.0.1",
      port: 0,
      async fetch(request) {
        const [, kind, ...path] = new URL(request.url).pathname.split("/");
        const file = Bun.file(join(folder, ...path));
        downloads.push(path.at(-1));
        if (!(await file.exists())) return new Response("", { status: 404 });
        return new Response(kind === "corrupt" && file.size > 1e6 ? (await file.bytes()).fill(0, 5000, 5001) : file);
      },
    });
    const command = [process.execPath, ".github/scripts/release.ts", "--out", folder, "linux-x64"];
    expect(
      Bun.spawnSync(command, { cwd: ROOT, env: { ...process.env, VIX_PUBLISH_RELEASES: releases() } }).success,
    ).toBe(true);
  });

  afterAll(() => {
    server.stop(true);
    rmSync(folder, { recursive: true });
  });

  test("the install script gives the very binary that is tested, and refuses a corrupted download", async () => {
    const world = await World.create();
    const bin = join(world.home, ".local/bin");
    const install = (env) => world.exec(["sh", "-c", `curl -fsSL ${releases()}/v${version}/install.sh | sh`], { env });
    expect((await install({})).status).toBe(0);
    expect(readFileSync(join(bin, "vix-publish")).equals(readFileSync(BINARY))).toBe(true);

    writeFiles(bin, { "vix-publish": "the old one" });
    for (const [env, words] of [
      [{ VIX_PUBLISH_RELEASES: releases("corrupt") }, "checksum"],
      [{ VIX_PUBLISH_SHA256: "0".repeat(64) }, "checksum"],
      [{ VIX_PUBLISH_VERSION: "9.9.9" }, "could not download"],
    ]) {
      expect(await install(env)).toMatchObject({ status: 1, stderr: expect.stringContaining(words) });
    }
    expect([readdirSync(bin), readText(bin, "vix-publish")]).toEqual([["vix-publish"], "the old one"]);
  });

  const useAction = (world, cwd, given, context = {}) =>
    runSteps(world, cwd, action.runs.steps, { ...inputsOf(given), ...context });

  test.skipIf(!hasCMake)("the manual's workflow, with its own token, is a whole release process", async () => {
    const { world, pkg } = await authorWorld({ registryFiles: INDEXER_WORKFLOW });
    const { repo } = pkg;
    protectMain(repo);
    const botOf = ({ slug }) => world.github.token("github-actions[bot]", { kind: "installation", repository: slug });
    const given = { ...parse(workflowOf("docs/releasing.md")).jobs.release.steps[1].with, releases: releases() };
    const onPush = () => useAction(world, pkg.clone(), given, { "github.token": botOf(repo) });
    const ending = (status) => ({ status: 0, outputs: expect.stringContaining(`status=${status}\n`) });

    repo.commit(api("int kept(); int kept(int = 0);"));
    expect(await onPush()).toMatchObject(ending("proposed"));
    const merged = repo.merge(repo.pulls[0]);
    expect(await onPush()).toMatchObject(ending("tagged"));
    await world.run("registry index --pr", { env: { GH_TOKEN: botOf(world.registry) } });
    // Only the compiler finds that a call has become ambiguous.
    expect(world.proposed(pkg.id).versions["2.0.0"].commit).toBe(merged);
  });

  test("the action downloads once in a job and publishes, and its inputs stay data", async () => {
    const world = await World.create();
    const cwd = world
      .package("acme/hello")
      .release("1.0.0", { files: { LICENSE: null } })
      .clone("--depth=1", "--no-tags");
    const notes = '--dry-run "$(touch ran)" `touch ran`';
    const use = (given) => useAction(world, cwd, given);
    const token = world.github.token("acme");
    expect((await use({ releases: releases("corrupt"), token })).status).toBe(1);
    expect((await use({ releases: releases(), token, "dry-run": "yes" })).status).toBe(2);
    expect(await use({ releases: releases(), token, "install-only": "true" })).toMatchObject({
      status: 0,
      outputs: "",
    });
    // A secret that is not set arrives as an empty input.
    expect(await use({ releases: releases(), token: "" })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("token-missing"),
    });
    expect(world.registry.pulls).toEqual([]);

    downloads.length = 0;
    const { status, stderr, outputs, summary } = await use({ releases: releases(), token, notes });
    const pull = "https://github.com/vixcpp/registry/pull/1";
    expect([status, downloads, world.exists(cwd, "ran")]).toEqual([0, [], false]);
    expect(outputs).toBe(`status=submitted\npackage=acme/hello\nversion=1.0.0\npull-request=${pull}\n`);
    expect([stderr, summary]).toEqual([
      expect.stringContaining("::warning title=license-unclear"),
      expect.stringContaining(pull),
    ]);
    expect(world.proposed("acme/hello").versions["1.0.0"].notes).toBe(notes);
  });

  test.each([
    ["index.yml", "index", "status=submitted"],
    ["review.yml", "review", "status=reviewed"],
    ["deploy.yml", "pages", ""],
  ])("a registry's %s installs it and does its job", async (file, job, outputs) => {
    const world = await World.create();
    world.package("acme/hello").release("1.0.0").register().release("1.1.0");
    await world.run("registry create registry");
    const { jobs } = parse(readText(world.root, "registry/.github/workflows", file));
    const steps = jobs[job].steps.filter((step) => !step.if);
    const token = world.github.token("github-actions[bot]", { kind: "installation", repository: world.registry.slug });
    const values = { "github.token": token, "github.repository": world.registry.slug, "matrix.shard": "1/1" };
    const run = (kind) =>
      runSteps(world, world.root, steps, { ...values, "vars.VIX_PUBLISH_RELEASES": releases(kind) });
    expect((await run("corrupt")).status).toBe(1);
    expect(await run("good")).toMatchObject({ status: 0, outputs: expect.stringContaining(outputs) });
    expect(world.exists(world.root, "_site/index.html")).toBe(job === "pages");
    if (job !== "pages") return;
    world.registry.private = true;
    expect(await run("good")).toMatchObject({ status: 1, stdout: expect.stringContaining("This registry is private") });
  });
});

test.skipIf(!isPosix)("the npm tarball installs offline, without Bun, and publishes", async () => {
  const world = await World.create();
  const PATH = world.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes("node_modules"))
    .join(delimiter);
  const npm = (cwd, ...args) =>
    world.exec(["npm", "--offline", "--no-audit", "--no-update-notifier", ...args], { cwd, env: { PATH } });
  const consumer = world.folder(undefined, { "package.json": "{}" });
  await npm(ROOT, "pack", "--ignore-scripts", "--pack-destination", consumer);
  expect((await npm(consumer, "install", `./vix-publish-${version}.tgz`)).status).toBe(0);
  const cwd = world.package("acme/hello").release("1.0.0").clone();
  await world.exec([join(consumer, "node_modules/.bin/vix-publish")], { cwd, env: { PATH, ...world.as("acme") } });
  expect(world.registry.pulls).toHaveLength(1);
});

import { describe, expect, test } from "bun:test";
import { readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import pMap from "p-map";
import { gateWorld } from "../../support/gate";
import { git } from "../../support/git";
import { FAULTS } from "../../support/github";
import { projectWorld } from "../../support/project";
import { entryFiles } from "../../support/samples";
import { World } from "../../support/world";

const verbose = (args) => `${args} --verbose`;

/** Each makes a world, and says how to run the job in it and what must be true once it has succeeded. */
const JOBS = {
  async publish() {
    const world = await World.create();
    const cwd = world.package("acme/hello").release("1.0.0").clone();
    const token = world.as("acme");
    return {
      world,
      secret: token.GH_TOKEN,
      run: (env) => world.json(verbose("1.0.0"), { cwd, env: { ...env, ...token } }),
      check() {
        expect(world.registry.pulls).toMatchObject([{ state: "open" }]);
        const range = `main..${world.registry.headOf(world.registry.pulls[0])}`;
        expect(git(world.registry.gitDir, "log", "--format=tformat:commit", "--name-only", range)).toBe(
          "commit\n\nindex/acme.hello.json",
        );
      },
    };
  },
  async sync() {
    const world = await World.create();
    await world.run("registry sync");
    world.package("acme/hello").release("1.0.0").register();
    return {
      world,
      run: (env) => world.json("registry sync", { env }),
      check() {
        expect(git(world.index, "rev-parse", "HEAD^{tree}")).toBe(
          git(world.registry.gitDir, "rev-parse", "main^{tree}"),
        );
        expect([git(world.index, "status", "--porcelain"), readdirSync(dirname(world.index))]).toEqual(["", ["index"]]);
      },
    };
  },
  async review() {
    const { world, registry, pkg, bot, open, review } = await gateWorld();
    await world.run("registry sync");
    const pull = open(entryFiles([pkg.entry({ homepage: "https://example.invalid" })]), "member");
    return {
      world,
      secret: bot.GH_TOKEN,
      run: (env) => review(verbose("1 --merge"), env),
      check() {
        expect([pull.merged, git(registry.gitDir, "rev-list", "--count", "main")]).toEqual([true, "3"]);
        expect(pull.comments.map(({ body }) => body)).toEqual([expect.stringContaining("**Merged**")]);
      },
    };
  },
  async install() {
    const { world, vix, rows, stored } = await projectWorld(
      { "a@1.0.0": ["b@1"], "b@1.0.0": [] },
      { deps: ["acme/a"] },
    );
    return {
      world,
      run: (env) => vix("install", env),
      check() {
        expect(rows()).toHaveLength(2);
        for (const folder of [stored("a", "1.0.0"), stored("b", "1.0.0")]) {
          expect([git(folder, "status", "--porcelain"), readdirSync(dirname(folder)).length]).toEqual(["", 1]);
        }
      },
    };
  },
  async "an install that git fetches for"() {
    const { world, vix, stored } = await projectWorld({ "a@1.0.0": [] }, { deps: ["acme/a"] });
    await vix("registry sync");
    return {
      world,
      run: (env) => vix("install", { ...env, GIT_CONFIG_PARAMETERS: "'http.version=HTTP/1.1'" }),
      check: () => expect(git(stored("a", "1.0.0"), "status", "--porcelain")).toBe(""),
    };
  },
};

async function requestsOf(job) {
  const { world, run, check } = await job();
  world.github.takeRequests();
  expect((await run()).status).toBe(0);
  check();
  const lines = world.github.takeRequests();
  // By their order among like requests, since commit ids differ between worlds and some requests race.
  return lines
    .map(kindOf)
    .map((kind, at, kinds) => ({ kind, nth: kinds.slice(0, at).filter((other) => other === kind).length }));
}

const kindOf = (line) => line.replace(/[0-9a-f]{40}/g, "SHA");

/** Fails one request `times` times in a row, runs the job, and then runs it again undisturbed. */
async function disturb(job, { kind, nth }, fault, times) {
  const { world, run, check, secret = "no secret" } = await job();
  let seen = 0;
  world.github.intercept = ({ line }) =>
    kindOf(line) === kind && seen++ >= nth && seen <= nth + times ? fault : undefined;
  const started = performance.now();
  // Only a stall needs a short wait. A busy machine could make any other request miss it.
  const first = await run(fault === "stall" ? { VIX_TIMEOUT: "1" } : {});
  const where = `${fault} on ${kind} #${nth}: ${first.stderr}`;
  expect(seen, where).toBeGreaterThan(nth);
  expect(performance.now() - started, where).toBeLessThan(60_000);
  expect(first.stdout + first.stderr, where).not.toContain(secret);
  expect(
    first.errors.filter((code) => !["network", "rate-limited"].includes(code)),
    where,
  ).toEqual([]);
  if (times === 1) expect(first.status, where).toBe(0);
  world.github.intercept = () => undefined;
  if (times > 1) expect((await run()).status, where).toBe(0);
  check();
  rmSync(join(world.home, ".vix"), { recursive: true });
}

describe.each(Object.entries(JOBS))("each request of %s", (_, job) => {
  let listed = null;
  const requests = () => (listed ??= requestsOf(job));

  test.each([...FAULTS])("may fail once with %s, and the run succeeds", async (fault) => {
    await pMap(await requests(), (request) => disturb(job, request, fault, 1), { concurrency: 2 });
  });

  test.each(["lost-reply", "429-retry-after"])(
    "may keep failing with %s: the error is clear, and running again converges",
    async (fault) => {
      await pMap(await requests(), (request) => disturb(job, request, fault, 99), { concurrency: 3 });
    },
  );
});

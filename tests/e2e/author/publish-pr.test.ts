import { describe, expect, test } from "bun:test";
import { delimiter } from "node:path";
import { git } from "../../support/git";
import { refuse } from "../../support/github/http";
import { followHint } from "../../support/hints";
import { isPosix, World } from "../../support/world";

const BRANCH = "publish-acme-hello-0.5.0";

async function setUp(token = {}) {
  const world = await World.create({ ".github/workflows/gate.yml": "one" });
  const pkg = world.package("acme/hello").release("0.5.0");
  const [cwd, env] = [pkg.clone(), world.as("acme", token)];
  const publish = (args = "", more = {}) => world.json(args, { cwd, env: { ...env, ...more } });
  return { world, publish, github: world.github, registry: world.registry };
}

describe("the branch", () => {
  test("goes on the registry itself with push rights", async () => {
    const { github, registry, publish } = await setUp();
    registry.collaborators.push("acme");
    expect((await publish()).status).toBe(0);
    expect(registry.pulls[0].headRepo).toBe(registry);
    expect(github.find("acme/registry")).toBeUndefined();
  });

  test("goes on a fork otherwise, which is awaited and may have any name", async () => {
    const { github, registry, publish } = await setUp();
    github.createRepo("acme/registry");
    github.quirks.forkDelay = 2;
    expect((await publish()).status).toBe(0);
    expect(registry.pulls[0].headRepo.slug).toBe("acme/registry-1");
  });

  test("follows a registry that was renamed", async () => {
    const { github, registry, publish } = await setUp();
    github.rename(registry, "vix/index");
    expect((await publish()).json.pullRequest).toBe("https://github.com/vix/index/pull/1");
  });
});

test.each([
  [/^POST .*trees$/, refuse(404, "Not Found"), 2],
  [/^POST .*commits$/, refuse(422, "Tree SHA does not exist"), 1],
  [/^POST .*refs$/, refuse(409, "Git Repository is empty."), 1],
  [/^POST .*pulls$/, refuse(422, "Validation Failed", [{ field: "head", code: "invalid" }]), 2],
  [/^POST .*pulls$/, "500", 4],
])("%s is waited for after a new fork or branch", async (pattern, answer, times) => {
  const { github, registry, publish } = await setUp();
  github.failing(pattern, answer, times);
  expect([(await publish()).status, registry.pulls.length]).toEqual([0, 1]);
});

test.each(["2026-03-10", "2022-11-28"])("a server that knows only the API version %s will do", async (version) => {
  const { github, publish } = await setUp();
  github.quirks.onlyApiVersion = version;
  expect((await publish()).status).toBe(0);
});

describe("running again", () => {
  test("writes no commit, ref or pull request when nothing changed", async () => {
    const { github, registry, publish } = await setUp();
    const first = await publish();
    github.takeRequests();
    expect((await publish()).json).toEqual(first.json);
    expect(github.takeRequests().filter((line) => /^(POST|PATCH).*(commits|refs|pulls)/.test(line))).toEqual([]);
    expect(registry.pulls).toHaveLength(1);
  });

  test("rebuilds the one commit on the new head, with the new notes", async () => {
    const { world, registry, publish } = await setUp();
    await publish();
    const head = registry.commit({ "README.md": "moved on" });
    await publish("--notes=Second");
    expect(registry.pulls).toMatchObject([{ state: "open", body: expect.stringContaining("Second") }]);
    expect(git(registry.gitDir, "rev-parse", `${registry.headOf(registry.pulls[0])}^`)).toBe(head);
    expect(world.proposed("acme/hello").versions["0.5.0"].notes).toBe("Second");
  });

  test("is not misled by someone else's branch of the same name, on any page", async () => {
    const { github, registry, publish } = await setUp();
    Object.assign(github.quirks, { ignoreHeadFilter: true, pageSize: 1 });
    await publish();
    const fork = github.fork(registry, "other");
    fork.commit({ x: "" }, BRANCH, registry.resolve("main"));
    github.openPull(registry, "other", fork, BRANCH);
    expect((await publish()).json.pullRequest).toEndWith("/pull/1");
  });

  test("says published once it is merged", async () => {
    const { registry, publish } = await setUp();
    await publish();
    registry.merge(registry.pulls[0]);
    expect((await publish()).json.status).toBe("published");
  });

  test("opens no second pull request when the first was merged while its reply was lost", async () => {
    const { github, registry, publish } = await setUp();
    github.intercept = ({ line }) => {
      if (registry.pulls[0]?.state === "open") registry.merge(registry.pulls[0]);
      return /^POST .*pulls$/.test(line) ? "lost-reply" : undefined;
    };
    expect((await publish()).status).toBe(0);
    expect(registry.pulls).toHaveLength(1);
  });
});

describe("a stale fork", () => {
  test("is brought up to date when it refuses the branch", async () => {
    const { github, registry, publish } = await setUp();
    const fork = github.fork(registry, "acme");
    github.quirks.refuseBehindForks = true;
    const head = registry.commit({ "README.md": "moved on" });
    expect((await publish()).status).toBe(0);
    expect(fork.resolve("main")).toBe(head);
  });

  test("behind a workflow change needs the scope, and the error says so", async () => {
    const { world, github, registry, publish } = await setUp();
    github.fork(registry, "acme");
    registry.commit({ ".github/workflows/gate.yml": "two" });
    expect((await publish()).diagnostics).toMatchObject([
      { code: "fork-stale", hint: expect.stringContaining("use a token that has the workflow scope") },
    ]);
    expect((await publish("", world.as("acme", { scopes: ["repo", "workflow"] }))).status).toBe(0);
  });

  test.skipIf(!isPosix)("gets that scope from gh, where the token is gh's", async () => {
    const { world, github, registry, publish } = await setUp();
    github.fork(registry, "acme");
    registry.commit({ ".github/workflows/gate.yml": "two" });
    const gh = `case "$*" in
      "auth refresh"*"--scopes workflow") echo ${github.token("acme", { scopes: ["repo", "workflow"] })} > ~/token ;;
      "auth token"*) cat ~/token 2>/dev/null || echo ${github.token("acme")} ;;
    esac`;
    const PATH = world.programs({ gh }) + delimiter + world.env.PATH;
    expect((await followHint(await publish("", { GH_TOKEN: "", PATH }), "fork-stale")).status).toBe(0);
  });

  test("that has diverged does no harm", async () => {
    const { github, registry, publish } = await setUp();
    github.fork(registry, "acme").commit({ mine: "" });
    registry.commit({ theirs: "" });
    expect((await publish()).status).toBe(0);
  });
});

describe("the token", () => {
  test("is asked for when missing, and named when wrong", async () => {
    const { world, publish } = await setUp();
    const env = {
      GH_TOKEN: "",
      ...(isPosix && { PATH: world.programs({ gh: "exit 1" }) + delimiter + world.env.PATH }),
    };
    expect((await publish("", env)).errors).toEqual(["token-missing"]);
    expect((await publish("", { GH_TOKEN: "ghp_revoked" })).errors).toEqual(["token-refused"]);
  });

  test.skipIf(!isPosix)("comes from GH_TOKEN, then GITHUB_TOKEN, then gh", async () => {
    const { world, github, registry, publish } = await setUp();
    const PATH = world.programs({ gh: `echo ${github.token("from-gh")}` }) + delimiter + world.env.PATH;
    const GITHUB_TOKEN = github.token("from-actions");
    await publish("", { PATH, GITHUB_TOKEN });
    await publish("", { PATH, GITHUB_TOKEN, GH_TOKEN: "" });
    await publish("", { PATH, GITHUB_TOKEN, GH_TOKEN: "", GITHUB_SERVER_URL: "https://github.example.invalid" });
    expect(registry.pulls.map(({ user }) => user.login)).toEqual(["acme", "from-actions", "from-gh"]);
    expect(github.requests.filter(({ host, authorized }) => authorized && host !== "api")).toEqual([]);
  });

  test("of a package's own workflow cannot fork, and the error says which is needed", async () => {
    const { publish } = await setUp({ kind: "installation", repository: "acme/hello" });
    const { status, diagnostics } = await publish();
    expect([status, diagnostics]).toMatchObject([
      1,
      [{ code: "token-refused", hint: expect.stringContaining("public_repo") }],
    ]);
  });

  test("that is fine-grained pushes the branch, and gets a link for the pull request", async () => {
    const { github, publish } = await setUp({ kind: "fine-grained" });
    const { status, json } = await publish();
    expect([status, json.status]).toEqual([3, "manual"]);
    expect(json.compareUrl).toStartWith(`https://github.com/vixcpp/registry/compare/main...acme:${BRANCH}?`);
    expect(github.find("acme/registry").resolve(BRANCH)).toBeString();
  });

  test.each([false, true])(
    "that may write only to an existing fork does the same (its user can push: %p)",
    async (canPush) => {
      const { github, registry, publish } = await setUp({ kind: "fine-grained" });
      const fork = github.fork(registry, "acme");
      if (canPush) registry.collaborators.push("acme");
      github.failing(/^POST \/repos\/vixcpp/, refuse(403, "Resource not accessible by personal access token"), 99);
      expect(await publish()).toMatchObject({ status: 3, json: { status: "manual" } });
      expect(fork.resolve(BRANCH)).toBeString();
    },
  );

  test("is not sent in the clear", async () => {
    const { publish } = await setUp();
    expect((await publish("", { VIX_GITHUB_API_URL: "http://api.example.invalid" })).errors).toEqual([
      "setting-invalid",
    ]);
  });
});

describe("GitHub's limits", () => {
  test("a short retry-after is sat out", async () => {
    const { github, publish } = await setUp();
    const times = [];
    github.intercept = ({ line }) =>
      /forks$/.test(line) && times.push(Date.now()) === 1
        ? { ...refuse(403, "Slow down"), headers: { "retry-after": "1" } }
        : undefined;
    expect((await publish()).status).toBe(0);
    expect(times[1] - times[0]).toBeGreaterThanOrEqual(990);
  });

  test("a used-up hour is not", async () => {
    const { github, publish } = await setUp();
    const headers = { "x-ratelimit-remaining": "0", "x-ratelimit-reset": `${Math.round(Date.now() / 1000) + 3000}` };
    github.failing(/^GET \/repos/, { ...refuse(403, "API rate limit exceeded"), headers });
    expect((await publish()).diagnostics).toMatchObject([
      { code: "rate-limited", hint: expect.stringMatching(/in (29|30)\d\d s/) },
    ]);
  });

  test("a registry without pull requests is noticed before anything is written", async () => {
    const { github, registry, publish } = await setUp();
    registry.hasPullRequests = false;
    expect((await publish()).errors).toEqual(["pr-disabled"]);
    expect(github.find("acme/registry")).toBeUndefined();
  });
});

test.each([
  ["merge", 0, []],
  ["close", 1, ["pr-closed"]],
  ["headOf", 3, ["pr-pending"]],
])("--wait ends, after the registry's %s, with %d", async (action, status, codes) => {
  const { github, registry, publish } = await setUp();
  let polls = 0;
  github.intercept = ({ line }) =>
    void (/pulls\/1$/.test(line) && ++polls === 2 && registry[action](registry.pulls[0]));
  const result = await publish("--wait --wait-timeout 2");
  expect([result.status, result.diagnostics.map(({ code }) => code)]).toEqual([status, codes]);
  expect(result.json.merged ?? false).toBe(action === "merge");
});

test.each([
  ["rejects it", (pkg) => git(pkg.gitDir, "tag", "-d", "v0.5.0"), 1, "pr-rejected", "has no tag v0.5.0"],
  [
    "asks for a maintainer",
    (_, github) => github.rename(github.find("acme/hello"), "acme/greet"),
    3,
    "pr-waiting",
    "is now",
  ],
])("--wait ends as soon as the gate %s, and believes nobody else", async (_, spoil, status, code, reason) => {
  const { world, github, registry, publish } = await setUp();
  const waiting = publish("--wait --wait-timeout 60");
  while (!registry.pulls[0]) await Bun.sleep(20);
  const headline = `**Rejected** at \`${registry.headOf(registry.pulls[0]).slice(0, 7)}\``;
  registry.pulls[0].comments.push({
    id: 1,
    user: github.account("stranger"),
    body: `<!-- vix-publish review -->\n${headline}`,
  });
  spoil(github.find("acme/hello"), github);
  await world.run("registry review 1", { env: world.as("bot", { kind: "installation", repository: registry.slug }) });
  expect(await waiting).toMatchObject({ status, diagnostics: [{ code, message: expect.stringContaining(reason) }] });
});

test("a dry run says what only the gate can know", async () => {
  const { publish } = await setUp();
  expect((await publish("--dry-run --notes=Hello")).json.caveats).toEqual([
    expect.stringContaining("renamed"),
    expect.stringContaining("private membership"),
  ]);
});

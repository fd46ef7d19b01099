import { describe, expect, test } from "bun:test";
import { gateWorld } from "../../support/gate";
import { DEAD_END } from "../../support/world";

describe.each(["post", "err"])("while git without a token is throttled (%s)", (throttle) => {
  test("sync, publish, review and add go on with one", async () => {
    const { world, github, pkg, review } = await gateWorld();
    github.quirks.throttle = throttle;
    const env = world.as("member");
    expect((await world.json("registry sync", { env })).status).toBe(0);
    expect((await world.json("", { cwd: pkg.clone(), env })).status).toBe(0);
    expect((await review("--merge")).json.reviews).toMatchObject([{ merged: true }]);
    const cwd = world.folder(undefined, { "vix.json": "{}" });
    expect((await world.json(`add ${pkg.id}@1.1.0`, { cwd, env })).status).toBe(0);
  });

  test("without one, what cannot be done is called rate-limited", async () => {
    const { world, github, pkg } = await gateWorld();
    await world.run("registry sync");
    github.quirks.throttle = throttle;
    const cwd = world.folder(undefined, { "vix.json": "{}" });
    expect((await world.json(`add ${pkg.id}`, { cwd })).errors).toEqual(["rate-limited"]);
    expect((await world.json("registry sync")).errors).toEqual(throttle === "err" ? ["rate-limited"] : []);
  });

  test("a token that can read a private repository does not get it into a public registry", async () => {
    const { world, github, pkg, open, review, index } = await gateWorld();
    github.quirks.throttle = throttle;
    Object.assign(pkg.repo, { private: true, readers: ["maintainer"] });
    const env = world.as("maintainer");
    const { diagnostics } = await world.json("", { cwd: pkg.clone(), env });
    expect(diagnostics).toMatchObject([
      { code: "repo-not-public", hint: expect.stringContaining("in the repository's settings") },
    ]);
    open([pkg.entry()]);
    expect((await review("--merge", env)).errors).toEqual(["repo-not-public"]);
    expect((await world.json("registry index --dry-run", { env })).json.added).toEqual([]);
    expect((await index()).json.added).toEqual([]);
  });
});

test("nor does a throttle that hides which repositories are private", async () => {
  const { world, github, pkg } = await gateWorld();
  Object.assign(pkg.repo, { private: true, readers: ["member"] });
  github.intercept = ({ host, authorized }) =>
    host === "web" && !authorized && !/archive/.test(github.requests.at(-1).line)
      ? { status: 429, headers: { "retry-after": "0" } }
      : undefined;
  expect((await world.json("--dry-run", { cwd: pkg.clone(), env: world.as("member") })).errors).toEqual([
    "repo-not-public",
  ]);
});

test("a private registry of private packages works with a token, and says that it needs one", async () => {
  const { world, github, registry, pkg, review } = await gateWorld({ pinIds: true });
  for (const repo of [registry, pkg.repo]) Object.assign(repo, { private: true, collaborators: ["maintainer"] });
  const env = { ...world.as("maintainer"), HTTPS_PROXY: DEAD_END };
  expect((await world.json("registry sync")).diagnostics).toMatchObject([
    { code: "registry-missing", hint: expect.stringContaining("GH_TOKEN") },
  ]);
  expect((await world.json("registry sync", { env: { ...env, PATH: "" } })).json.entries).toBe(1);
  expect((await world.json("", { cwd: pkg.clone(), env })).json.status).toBe("submitted");
  expect((await review("--merge", env)).json.reviews).toMatchObject([{ merged: true }]);
  pkg.release("1.2.0");
  expect((await world.json("registry index --pr", { env })).json.added).toHaveLength(1);
  expect((await review("--merge", env)).status).toBe(0);
  expect((await world.json("registry validate", { env })).diagnostics).toEqual([]);
  expect((await world.json("registry site --out site", { env })).json.packages).toBe(1);
  const cwd = world.folder(undefined, { "vix.json": "{}" });
  expect((await world.json(`add ${pkg.id}`, { cwd })).errors).toEqual(["repo-not-public"]);
  expect((await world.json(`add ${pkg.id}`, { cwd, env })).json.packages).toMatchObject([{ version: "1.2.0" }]);
  expect(github.requests.filter(({ host, authorized }) => host === "codeload" && authorized)).toEqual([]);
});

test("the token does not follow git to another host", async () => {
  const { world, github, pkg } = await gateWorld();
  const elsewhere = `${github.urls.codeload}/elsewhere.git/info/refs?service=git-upload-pack`;
  github.intercept = ({ host, line }) => {
    if (line.includes("hello.git/")) return { status: 301, headers: { location: elsewhere } };
    return host === "codeload" && line.includes("elsewhere")
      ? { status: 401, headers: { "www-authenticate": "Basic" } }
      : undefined;
  };
  const cwd = world.folder(undefined, { "vix.json": "{}" });
  expect((await world.json(`add ${pkg.id}`, { cwd, env: world.as("member") })).status).toBe(1);
  const there = github.requests.filter(({ line }) => line.includes("elsewhere"));
  expect(new Set(there.map(({ authorized }) => authorized))).toEqual(new Set([false]));
});

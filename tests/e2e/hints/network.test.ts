import { describe, expect, test } from "bun:test";
import { git, hasGit } from "../../support/git";
import { followHint } from "../../support/hints";
import { entryFiles, pretty, registryMeta } from "../../support/samples";
import { isPosix, readText, World } from "../../support/world";

/** A gh that keeps its login in the home folder and, like the real one, does not log in while a variable has a token. */
function withGh(world, token) {
  const gh = `case "$1 $2" in
    "auth login") [ -z "$GH_TOKEN$GITHUB_TOKEN" ] && echo ${token} >"$HOME/login" ;;
    "auth token") cat "$HOME/login" ;;
    *) echo "$*" >"$HOME/asked" ;;
  esac`;
  return { PATH: `${world.programs({ gh })}:${world.env.PATH}` };
}

describe.skipIf(!isPosix)("access", () => {
  test("gh's login stands in for a token that is missing, malformed or refused", async () => {
    const world = await World.create();
    const cwd = world.package("acme/hello").release("1.0.0").clone();
    const gh = withGh(world, world.as("acme").GH_TOKEN);
    const missing = await world.json("", { cwd, env: { ...gh, HOME: world.folder() } });
    expect((await followHint(missing, "token-missing")).json.status).toBe("submitted");
    for (const GH_TOKEN of ["two words", "ghp_expired"]) {
      const env = { ...gh, HOME: world.folder(), GH_TOKEN };
      const run = await world.json("", { cwd, env });
      expect(run.diagnostics[0].hint).toContain("unset GH_TOKEN");
      delete env.GH_TOKEN;
      expect((await followHint(run, "token-refused")).json.status).toBe("submitted");
    }
    for (const typed of ["login", "whoami", "logout"])
      await followHint(await world.json(typed, { env: gh }), "usage", { next: "nothing" });
    expect([world.exists(world.home, "login"), readText(world.home, "asked")]).toEqual([true, "auth logout\n"]);
  });

  test("gh's login also fixes a page without its README, and an upstream that cannot be read", async () => {
    const world = await World.create();
    const pkg = world.package("acme/hello").release("1.0.0");
    const gh = withGh(world, world.as("acme").GH_TOKEN);
    const entries = entryFiles([pkg.entry()]);
    const onPublic = { ...entries, "registry.json": pretty(registryMeta({ policy: { upstream: "vixcpp/registry" } })) };
    const run = async (...args) => {
      const env = { ...gh, HOME: world.folder(), GH_TOKEN: "two words" };
      const refused = await world.json(args, { env });
      delete env.GH_TOKEN;
      return refused;
    };
    world.github.quirks.throttle = "err";
    const site = await run("registry", "site", world.folderRegistry(entries), "--sources", "--out", world.folder());
    expect((await followHint(site, "source-unread")).diagnostics).toEqual([]);
    const validated = await run("registry", "validate", world.folderRegistry(onPublic));
    expect((await followHint(validated, "upstream-unavailable")).json.status).toBe("valid");
  });

  test("someone who is not signed in is told so, for a private registry and a private package", async () => {
    const world = await World.create();
    const pkg = world.package("corp/billing").release("1.0.0");
    const registry = world.github.createRepo("corp/registry");
    registry.commit({ "registry.json": pretty(registryMeta()), ...entryFiles([pkg.entry()]) });
    const cwd = world.folder(undefined, { "vix.json": pretty({ registries: { corp: registry.slug } }) });
    const gh = withGh(world, world.as("corp", { scopes: ["repo"] }).GH_TOKEN);
    const signIn = async (args, code) => {
      const run = await world.json(args, { cwd, env: { ...gh, HOME: world.folder() } });
      expect(run.diagnostics[0].hint).toContain("You are not signed in");
      expect((await followHint(run, code)).diagnostics).toEqual([]);
    };
    registry.private = true;
    await signIn("add corp/billing", "registry-missing");
    await signIn("install", "unchecked");
    [registry.private, pkg.repo.private] = [false, true];
    await signIn("install", "repo-not-public");
  });

  test("a proxy that is no address is found in git's settings", async () => {
    const world = await World.create();
    world.folder("home", { ".gitconfig": "[http]\n proxy = ftp://127.0.0.1:1\n" });
    const run = await world.json("sync", { env: { no_proxy: "" } });
    const { stdout } = await followHint(run, "setting-invalid", { next: "nothing" });
    expect(stdout).toMatch(/\.gitconfig.*ftp:/);
  });

  test("a remote that is no address is set, from outside the clone too", async () => {
    const world = await World.create();
    const cwd = world.package("acme/hello").release("1.0.0").clone();
    git(cwd, "remote", "set-url", "origin", "nonsense");
    const run = await world.json(["-C", cwd, "--dry-run"]);
    const fixed = await followHint(run, "repo-url-invalid", { fill: { "OWNER/REPO": "acme/hello" } });
    expect(fixed.json.status).toBe("ready");
  });

  test.skipIf(!hasGit(38))("a clone of another user is marked as safe", async () => {
    const world = await World.create();
    const cwd = world.folder();
    git(cwd, "clone", "--quiet", world.registry.gitDir, ".");
    const env = { GIT_TEST_ASSUME_DIFFERENT_OWNER: "1" };
    const run = await world.json("registry validate --base main", { cwd, env });
    expect((await followHint(run, "git-failed")).json.verdict).toBe("accept");
  });
});

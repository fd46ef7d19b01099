import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { GIT_ENV } from "../../support/git";
import { atTerminal } from "../../support/terminal";
import { hasCMake } from "../../support/tools";
import { isPosix, readText, World } from "../../support/world";

const ESCAPE = "\x1b";
const SPINNER = /[⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏] [^\r\n]*/g;

describe.skipIf(!isPosix)("at a terminal", () => {
  test.skipIf(!hasCMake)("a run that fails early and builds well ends on its failure, in a log too", async () => {
    const world = await World.create();
    const cwd = world
      .package("acme/hello")
      .release("1.0.0", { manifest: { repository: "https://github.com/other/place" } })
      .clone();
    const { status, screen } = await atTerminal(world, "check", { cwd });
    expect([status, screen.at(-1)]).toEqual([1, expect.stringMatching(/^✖ check failed: 1 error \(repository-/)]);
    const logged = await world.run("release minor --dry-run", { cwd, env: GIT_ENV });
    expect(logged.stderr).toMatch(/It builds in a new project.*\n✖ release failed: 1 error .*\n$/);
  });

  test("warnings are grouped, action first; programs and --verbose get each", async () => {
    const world = await World.create();
    const downloads = [1, 2, 3, 4, 5].map(
      (n) => `FetchContent_Declare(d${n} URL https://example.invalid/${n}.zip)\nFetchContent_MakeAvailable(d${n})\n`,
    );
    const files = {
      "CMakeLists.txt": `project(a)\ninclude(FetchContent)\n${downloads.join("")}add_library(a a.cpp)\n`,
      "a.cpp": "",
    };
    world
      .package("acme/a")
      .release("1.0.0", { manifest: { type: "library" }, files })
      .register();
    world.package("acme/b").release("1.0.0").register();
    world
      .package("acme/z")
      .release("1.0.0", { files: { "include/z/z.hpp": "#include <b/b.hpp>\n" } })
      .register();
    const cwd = world.folder();
    const { screen } = await atTerminal(world, "add acme/a acme/z -C .", { cwd });
    expect(screen.filter((line) => line.startsWith("warning"))).toEqual([
      expect.stringContaining("warning[dependency-undeclared] acme/z"),
      "warning[configure-downloads] 5 of this kind. The first 3 follow; --verbose lists all:",
    ]);
    expect(screen.at(-1)).toBe("✔ add finished with 6 warnings");
    const piped = await world.run("add acme/a acme/z", { cwd });
    const verbose = await atTerminal(world, "add acme/a acme/z --verbose", { cwd });
    for (const text of [piped.stderr, verbose.raw]) expect(text.match(/warning\[/g)).toHaveLength(6);
    expect(piped.stderr).not.toContain("finished");
  });

  test("with no arguments it publishes only after a yes", async () => {
    const world = await World.create();
    const cwd = world.package("acme/hello").release("1.0.0").clone();
    const env = world.as("acme");
    const answer = (typed, args = "") => atTerminal(world, args, { cwd, env, answers: [["[y/N] ", typed]] });
    const declined = await answer("\n");
    expect(declined.screen).toContain("Publish acme/hello@1.0.0 to vixcpp/registry, by this pull request? [y/N] ");
    expect(declined.raw).toContain("Pull request");
    expect([declined.status, declined.screen.at(-1)]).toEqual([1, "✖ publish was cancelled"]);
    // To npm, -v is the version.
    const ended = await answer("\x04", "-v");
    expect([ended.status, ended.screen.at(-3)]).toEqual([1, "error[cancelled] Nothing is published."]);
    expect((await answer("\x03")).signal).toBe("SIGINT");
    expect(world.registry.pulls).toEqual([]);
    expect((await answer("y\n")).screen.at(-1)).toContain("✔ Submitted acme/hello@1.0.0");
    expect(world.registry.pulls).toHaveLength(1);

    for (const [args, more] of [["publish"], ["", { CI: "true" }]])
      expect((await atTerminal(world, args, { cwd, env: { ...env, ...more } })).screen.at(-1)).toContain("Submitted");
    const outside = await atTerminal(world, "");
    expect([outside.status, outside.screen]).toEqual([2, expect.arrayContaining(["Use packages"])]);
  });

  test("a question that SSH asks is not drawn over", async () => {
    const world = await World.create();
    world.package("acme/a").release("1.0.0").register();
    const ssh = world.programs({ ssh: 'printf "Passphrase: " >/dev/tty; sleep 1; echo >/dev/tty; exit 1' });
    const config = `[url "ssh://git@127.0.0.1/"]\n insteadOf = ${world.github.urls.web}/acme/\n`;
    world.folder("home", { ".gitconfig": config });
    const env = { GIT_SSH_COMMAND: `"${ssh}/ssh"`, GIT_SSH_VARIANT: "simple" };
    const { screen } = await atTerminal(world, "add acme/a", { cwd: world.folder(), env });
    expect(screen).toEqual(expect.arrayContaining(["· Fetching packages", "Passphrase: "]));
  });

  test("git is asked once whether its settings may lead to SSH", async () => {
    const world = await World.create();
    const urls = ["a", "b"].map((name) =>
      Bun.pathToFileURL(world.package(`acme/${name}`).release("1.0.0").repo.gitDir),
    );
    const log = join(world.root, "git.log");
    const run = await atTerminal(world, `add ${urls.join(" ")}`, { cwd: world.folder(), env: { GIT_TRACE: log } });
    const times = (pattern) => readText(log).match(pattern)?.length ?? 0;
    expect([run.status, times(/built-in: git fetch /g), times(/--get-url/g)]).toEqual([0, 2, 0]);
    // For the user's folder, and for all the repositories of the store.
    expect(times(/--get-regexp .*includeif/g)).toBe(2);
  });

  test("init asks nothing in a CI job that has a terminal", async () => {
    const world = await World.create();
    const options = { cwd: world.folder(), env: { JENKINS_URL: "http://jenkins.example" } };
    const { raw } = await atTerminal(world, "init", { ...options, answers: [["What does", "\x03"]] });
    expect(raw).toContain("Wrote ");
  });

  test("progress is live, fits the width, and leaves nothing behind", async () => {
    const world = await World.create();
    for (const id of ["acme/a", "acme/b"]) world.package(id).release("1.0.0").register();
    world.github.latencyMs = 700;
    const options = { cwd: world.folder(), cols: 24, env: { NO_COLOR: "1" } };
    const { status, raw, screen } = await atTerminal(world, "add acme/a acme/b", options);
    const rows = raw.match(SPINNER);
    expect([status, rows.join("\n")]).toEqual([0, expect.stringMatching(/Syncing vix.*Fetching p[^\n]* 0\/2/s)]);
    expect(Math.max(...rows.map((row) => Bun.stringWidth(row)))).toBeLessThan(24);
    expect(raw).not.toMatch(new RegExp(`${ESCAPE}\\[\\d*m`));
    expect(screen.join("\n")).not.toMatch(SPINNER);

    for (const [args, env] of [["sync", { TERM: "dumb" }], ["sync", { CI: "1", NO_COLOR: "1" }], ["sync --json"]])
      expect((await atTerminal(world, args, { env })).raw).not.toContain(ESCAPE);
    const stopped = await atTerminal(world, "sync", { answers: [["Syncing", "\x03"]] });
    expect([stopped.signal, stopped.raw.includes(`${ESCAPE}[?25l`)]).toEqual(["SIGINT", false]);
  });
});

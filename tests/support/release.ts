import { chmodSync } from "node:fs";
import { join } from "node:path";
import { header } from "./cmake";
import { GIT_ENV, git } from "./git";
import { World, writeFiles } from "./world";

export const LISTS =
  "# project(old VERSION 1.0.0)\ncmake_minimum_required(VERSION 3.20)\nproject(hello\n  VERSION 1.0.0)\nfind_package(base 1.0.0)\n";

export const INDEXER_WORKFLOW = {
  ".github/workflows/index.yml": "jobs:\n  index:\n    steps:\n      - run: vix-publish registry index --pr\n",
};

export const api = (body) => header("hello", body);

export function writeHook(gitDir, name, script) {
  writeFiles(gitDir, { [`hooks/${name}`]: `#!/bin/sh\n${script}\n` });
  chmodSync(join(gitDir, "hooks", name), 0o755);
}

/** Refuses a push to main, in GitHub's words. */
export function protectMain({ gitDir }) {
  const refusal = "error: GH006: Protected branch update failed for refs/heads/main.";
  writeHook(gitDir, "update", `[ "$1" != refs/heads/main ] || { echo "${refusal}" >&2; exit 1; }`);
}

/** acme/hello 1.0.0 is published, and its author has a clone. */
export async function authorWorld({ files = {}, manifest = {}, registryFiles = {} } = {}) {
  const world = await World.create(registryFiles);
  world.package("acme/base").release("1.0.0").register();
  const pkg = world.package("acme/hello").release("1.0.0", {
    manifest: { deps: [{ id: "acme/base", version: "1.0.0" }], ...manifest },
    files: { ...api("int kept();"), "CMakeLists.txt": LISTS, ...files },
  });
  const cwd = pkg.register().clone();
  const env = { ...GIT_ENV, GIT_ALLOW_PROTOCOL: "file:http", ...world.as("acme") };
  let commits = 0;
  return {
    world,
    pkg,
    cwd,
    env,
    /** Commits these files, or else some other work. */
    commit(changed = { notes: `${++commits}` }) {
      writeFiles(cwd, changed);
      git(cwd, "add", "--all");
      git(cwd, "commit", "-qm", "Work");
      return git(cwd, "rev-parse", "HEAD");
    },
    /** Tags HEAD, and pushes the tag. */
    tag(name) {
      git(cwd, "tag", name);
      git(cwd, "push", "-q", "origin", `refs/tags/${name}`);
    },
    pull: () => git(cwd, "pull", "-q", "--ff-only", pkg.repo.gitDir, "main"),
    state: () => [git(cwd, "status", "--porcelain"), git(cwd, "show-ref", "--head"), git(pkg.repo.gitDir, "show-ref")],
    hook: (name, script, gitDir = join(cwd, ".git")) => writeHook(gitDir, name, script),
    release: (args, more = {}) => world.json(`release ${args}`, { cwd, env: { ...env, ...more } }),
    plan: (args = "") => world.json(`release ${args} --dry-run --no-build`, { cwd, env }),
    /** Runs a command line from a hint. */
    shell: (line) => world.shell(line, { cwd, env }),
  };
}

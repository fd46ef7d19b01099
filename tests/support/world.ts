import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { BINARY } from "../../.github/scripts/compile";
import { GIT_IDENTITY, git } from "./git";
import { GitHubDouble } from "./github";
import { requireHintsAsListed } from "./hint-commands";
import { entryFile, entryFiles, entryOf, manifestOf, pretty, registryMeta } from "./samples";

/** Nothing listens here. Whatever is not loopback is sent to it as a proxy, and so reaches no other host. */
export const DEAD_END = "http://127.0.0.1:1";

/** What it takes to start programs, and for Visual Studio and Xcode to find their own parts. */
const INHERITED = [
  "PATH PATHEXT SystemRoot SystemDrive windir ComSpec OS PROCESSOR_ARCHITECTURE NUMBER_OF_PROCESSORS",
  "ProgramData ALLUSERSPROFILE ProgramFiles ProgramFiles(x86) ProgramW6432 CommonProgramFiles CommonProgramFiles(x86)",
  "INCLUDE LIB LIBPATH DEVELOPER_DIR SDKROOT",
].flatMap((line) => line.split(" "));

const open = [];

export function closeWorlds() {
  for (const world of open.splice(0)) world.close();
}

/** In place, and also where the file is read-only, as those of the store are. */
function overwrite(file, content) {
  const mode = statSync(file, { throwIfNoEntry: false })?.mode;
  if (mode && !(mode & 0o200)) chmodSync(file, mode | 0o200);
  writeFileSync(file, content);
}

export function writeFiles(folder, files) {
  mkdirSync(folder, { recursive: true });
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    if (content === null) rmSync(join(folder, path), { force: true });
    else overwrite(join(folder, path), content);
  }
  return folder;
}

export const readText = (...path) => readFileSync(join(...path), "utf8");
export const readJson = (...path) => JSON.parse(readText(...path));

/** A package's repository on the double. */
class Package {
  commits = {};

  constructor(world, id, repo) {
    Object.assign(this, { world, id, repo });
  }

  files(version, { manifest = {}, files = {} } = {}) {
    const [namespace, name] = this.id.split("/");
    return {
      "vix.json": pretty(manifestOf(this.id, this.repo.url, version, manifest)),
      LICENSE: "MIT License\n",
      [`include/${name}/${name}.hpp`]: `#pragma once\nnamespace ${namespace.replace(/\W/g, "_")} {\nint answer();\n}\n`,
      ...files,
    };
  }

  /** Commits and tags a version, as if pushed. */
  release(version, options = {}) {
    this.commits[version] = this.repo.commit(this.files(version, options));
    this.repo.tag(`v${version}`, this.commits[version]);
    return this;
  }

  entry(overrides = {}) {
    return entryOf(this.id, this.repo.url, this.commits, overrides);
  }

  /** Lists the versions so far in the registry. */
  register(overrides = {}) {
    this.world.registry.commit(entryFiles([this.entry(overrides)]));
    return this;
  }

  /** An author's clone. Its origin reads as GitHub, and pushes reach the double. */
  clone(...options) {
    const folder = this.world.folder();
    const pushUrl = `--config=remote.origin.pushurl=${this.repo.gitDir}`;
    git(folder, "clone", "--quiet", pushUrl, ...options, Bun.pathToFileURL(this.repo.gitDir).href, ".");
    git(folder, "remote", "set-url", "origin", this.repo.url);
    return folder;
  }
}

/** A scratch HOME, a GitHub double with a registry in it, and the compiled binary pointed at both. */
export class World {
  // As git and CMake print it: /private/var on macOS, and no short name such as RUNNER~1 on Windows.
  root = realpathSync.native(mkdtempSync(join(tmpdir(), "vix test ")));
  home = this.folder("home");
  index = join(this.home, ".vix/registry/index");
  github = new GitHubDouble(join(this.root, "github"));
  folders = 0;

  static async create(files = {}) {
    const world = new World();
    open.push(world);
    await world.github.start();
    world.registry = world.github.createRepo("vixcpp/registry");
    world.registry.commit({ "registry.json": pretty(registryMeta()), ...files });
    world.env = {
      ...Object.fromEntries(INHERITED.flatMap((name) => (process.env[name] ? [[name, process.env[name]]] : []))),
      ...Object.fromEntries(["TMPDIR", "TEMP", "TMP"].map((name) => [name, world.folder("tmp")])),
      ...Object.fromEntries(["HTTPS_PROXY", "https_proxy", "http_proxy"].map((name) => [name, DEAD_END])),
      no_proxy: "127.0.0.1",
      HOME: world.home,
      USERPROFILE: world.home,
      GIT_CONFIG_NOSYSTEM: "1",
      GIT_SSH_COMMAND: "false",
      VIX_GITHUB_URL: world.github.urls.web,
      VIX_GITHUB_API_URL: world.github.urls.api,
    };
    return world;
  }

  close() {
    this.github.stop();
    rmSync(this.root, { recursive: true, force: true, maxRetries: 5 });
  }

  folder(name = `folder ${++this.folders}`, files = {}) {
    return writeFiles(join(this.root, name), files);
  }

  folderRegistry(files = {}) {
    return this.folder(undefined, { "registry.json": pretty(registryMeta()), ...files });
  }

  package(id, slug = id) {
    return new Package(this, id, this.github.createRepo(slug));
  }

  /** The environment of someone with a token. */
  as(login, options = {}) {
    return { GH_TOKEN: this.github.token(login, options) };
  }

  entry(id, revision = "main") {
    return JSON.parse(this.registry.read(entryFile(id), revision));
  }

  /** The entry as a pull request proposes it. */
  proposed(id, pull = this.registry.pulls.at(-1)) {
    return this.entry(id, this.registry.headOf(pull));
  }

  spawn(command, { cwd = this.root, env = {} } = {}) {
    return Bun.spawn(command, { cwd, env: { ...this.env, ...env }, stdin: "ignore", stdout: "pipe", stderr: "pipe" });
  }

  async exec(command, options = {}) {
    const child = this.spawn(command, options);
    const [stdout, stderr, status] = await Promise.all([child.stdout.text(), child.stderr.text(), child.exited]);
    return { status, stdout, stderr };
  }

  run(args, options = {}) {
    return this.exec([BINARY, ...(typeof args === "string" ? args.split(" ").filter(Boolean) : args)], options);
  }

  /** Types a line into a shell that has the binary on its PATH, and an identity for git. */
  shell(line, { cwd, env = {} } = {}) {
    const PATH = [dirname(BINARY), env.PATH ?? this.env.PATH].join(delimiter);
    return this.exec(["sh", "-c", line], { cwd, env: { ...GIT_IDENTITY, ...env, PATH } });
  }

  /** Runs with --json, which must print one document whatever happens. */
  async json(args, options = {}) {
    const result = await this.run(
      [...(typeof args === "string" ? args.split(" ").filter(Boolean) : args), "--json"],
      options,
    );
    const json = JSON.parse(result.stdout);
    const diagnostics = json.diagnostics ?? [];
    requireHintsAsListed(diagnostics);
    const codes = (...levels) => diagnostics.filter(({ level }) => levels.includes(level)).map(({ code }) => code);
    return {
      ...result,
      json,
      diagnostics,
      errors: codes("error"),
      reviews: codes("review"),
      warnings: codes("warning"),
      again: () => this.json(args, options),
      shell: (line) => this.shell(line, options),
    };
  }

  /** A folder for PATH with a shell script for each program. */
  programs(scripts) {
    const folder = this.folder();
    for (const [name, script] of Object.entries(scripts))
      writeFileSync(join(folder, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    return folder;
  }

  exists(...path) {
    return existsSync(join(...path));
  }
}

export const isPosix = process.platform !== "win32";

// Runs the tests that drive git, CMake and the compiler on the oldest and the newest that we support.
// Usage: toolchains.ts [--quick] [oldest | newest] [TEST_PATH...]
import { existsSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { parseArgs } from "node:util";
import { ROOT } from "./compile";

interface Toolchain {
  /** A conda-forge package, and the programs of it that replace the system's. */
  packages: Record<string, string[]>;
  /** Programs of the system, under the names that CMake looks for. */
  system?: Record<string, string>;
}

const GIT = ["git", "git-upload-pack", "git-receive-pack"];

const TOOLCHAINS: Record<string, Toolchain> = {
  oldest: { packages: { "git=2.24": GIT, "cmake=3.20": ["cmake"] }, system: { cc: "clang", "c++": "clang++" } },
  newest: { packages: { "git=2.56": GIT, "cmake=4.4": ["cmake"], "gxx=16": ["cc", "c++"], powershell: [] } },
};

const ALL_TESTS = ["tests/e2e", "tests/unit/io"];

const QUICK_TESTS = [
  "io/git-settings",
  "io/failed-writes",
  "io/repository-formats",
  "project/store",
  "project/cmake",
  "project/guest",
  "project/locked-build",
  "project/package-text",
  "verify/definitions",
  "distribution/powershell",
].map((name) => `tests/e2e/${name}.test.ts`);

const CACHE = join(ROOT, "node_modules/.cache/toolchains");

function stop(message: string): never {
  console.error(message);
  process.exit(1);
}

function systemProgram(name: string): string {
  return Bun.which(name) ?? stop(`${name} is not on PATH. Install it, and run this again.`);
}

/** Each package has a prefix of its own, since those of different years do not agree on their libraries. */
function installed(spec: string): string {
  const prefix = join(CACHE, spec.replace("=", "-"));
  const finished = join(prefix, ".finished");
  if (existsSync(finished)) return prefix;
  rmSync(prefix, { recursive: true, force: true });
  const command = ["create", "--quiet", "--yes", "--prefix", prefix, "--override-channels", "-c", "conda-forge", spec];
  const { success } = Bun.spawnSync([systemProgram("micromamba"), ...command], { stderr: "inherit" });
  if (!success) stop(`${spec} could not be installed from conda-forge.`);
  mkdirSync(finished);
  return prefix;
}

/** A folder for PATH with just these programs. A prefix's own would also bring an old curl and openssl. */
function programFolder(name: string, { packages, system = {} }: Toolchain): string {
  const folder = join(CACHE, name);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const [spec, programs] of Object.entries(packages)) {
    const prefix = installed(spec);
    for (const program of programs) symlinkSync(join(prefix, "bin", program), join(folder, program));
  }
  for (const [program, real] of Object.entries(system)) symlinkSync(systemProgram(real), join(folder, program));
  return folder;
}

function passes(name: string, toolchain: Toolchain, tests: readonly string[]): boolean {
  // The prefixes come last, for a program that does not start through a link.
  const prefixes = Object.keys(toolchain.packages).map((spec) => join(installed(spec), "bin"));
  const PATH = [programFolder(name, toolchain), process.env.PATH, ...prefixes].join(delimiter);
  // `npm test` prefers Ninja and a file system in memory, so these runs cover make and the disk.
  const env = { ...process.env, PATH, CMAKE_GENERATOR: "Unix Makefiles", TMPDIR: tmpdir() };
  const versionOf = (program: string): string | undefined =>
    Bun.spawnSync([program, "--version"], { env }).stdout.toString().split("\n")[0];
  console.log(`\n${name}: ${["git", "cmake", "c++"].map(versionOf).join(", ")}\n`);
  const command = [process.execPath, "test", "--parallel=4", "--no-isolate", "--timeout", "300000", ...tests];
  return Bun.spawnSync(command, { cwd: ROOT, env, stdout: "inherit", stderr: "inherit" }).success;
}

const { values, positionals } = parseArgs({ options: { quick: { type: "boolean" } }, allowPositionals: true });
const { names = Object.keys(TOOLCHAINS), paths = values.quick ? QUICK_TESTS : ALL_TESTS } = Object.groupBy(
  positionals,
  (word) => (word in TOOLCHAINS ? "names" : "paths"),
);
const chosen = Object.entries(TOOLCHAINS).filter(([name]) => names.includes(name));
const failed = chosen.filter(([name, toolchain]) => !passes(name, toolchain, paths));
if (failed.length > 0) stop(`Tests failed with: ${failed.map(([name]) => name).join(", ")}`);

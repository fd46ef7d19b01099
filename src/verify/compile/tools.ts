// Finds CMake and a generator, and says which variables a build gets. Finding the compiler is left to CMake.

import { existsSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { fail } from "../../core/diagnostics/diagnostic";
import { anyOf } from "../../core/text/patterns";
import { quote } from "../../core/text/text";
import type { Context } from "../../io/context";
import { buildVariables, chooseGenerator, placesOfCMake } from "../../io/platform/build-tools";
import { withUniformNames } from "../../io/platform/environment";
import { PLATFORM, type Platform } from "../../io/platform/platform";
import { findProgram } from "../../io/program";
import type { Environment } from "../../io/settings";

export interface Tools {
  cmake: string;
  generator: string;
  /** For every configure. */
  cmakeOptions: string[];
  /** The user's compiler cache, as the words to put before a compiler's command. */
  launcher: string[];
}

export const SKIP_HINT =
  "To go without building: --no-build for check and release, and no --build for publish and diff.";

const WITHHELD = new RegExp(
  anyOf({
    secrets: /TOKEN|SECRET|PASSWORD|CREDENTIAL|_KEY$|^SSH_AUTH_SOCK$/,
    toolSettings: /^(GITHUB|ACTIONS|GIT|VIX)_/,
    includePaths: /^(CPATH|C(PLUS)?_INCLUDE_PATH)$/,
  }),
  "i",
);

/**
 * A build runs other people's code. It also must not find a dependency that a consumer would lack. All else is passed
 * on, since MSVC and Xcode find their own parts through many variables.
 */
export function buildEnvironment({ settings, secrets }: Context, platform: Platform = PLATFORM): Environment {
  const holdsSecret = (value = ""): boolean => [...secrets].some((secret) => value.includes(secret));
  const all = Object.entries(withUniformNames(platform, settings.env));
  const kept = all.filter(([name, value]) => !WITHHELD.test(name) && !holdsSecret(value));
  return { ...Object.fromEntries(kept), ...buildVariables(platform) };
}

function missing(what: string): never {
  return fail("tool-missing", `${what} was not found.`, `Install it. ${SKIP_HINT}`);
}

export function unusableCompiler(why: string): never {
  const hint = `Install GCC, Clang or MSVC, or name one in CXX. ${SKIP_HINT}`;
  return fail("tool-missing", `CMake cannot use the C++ compiler. ${why}`, hint);
}

function isProgram(env: Environment, name: string): boolean {
  return isAbsolute(name) ? existsSync(name) || existsSync(`${name}.exe`) : findProgram(env, name) !== undefined;
}

function installedCMake(env: Environment): string | undefined {
  return placesOfCMake(PLATFORM, env).flatMap(({ folder, glob }) =>
    existsSync(folder) ? [...new Bun.Glob(glob).scanSync({ cwd: folder, absolute: true })].sort().reverse() : [],
  )[0];
}

/** CMake's help marks it with a star. */
function defaultGenerator(cmake: string, env: Environment): string {
  const { stdout } = Bun.spawnSync([cmake, "--help"], { env, timeout: 30_000 });
  return /^\* (.+?)(?: \[arch\])?\s*=/m.exec(stdout.toString())?.[1] ?? "";
}

function findLauncher(env: Environment): string[] {
  const launcher = env.CMAKE_CXX_COMPILER_LAUNCHER?.split(";").filter(Boolean) ?? [];
  const [program] = launcher;
  if (!program || isProgram(env, program)) return launcher;
  const message = `The program in CMAKE_CXX_COMPILER_LAUNCHER, ${quote(program)}, was not found.`;
  return fail("tool-missing", message, "Install it, or unset that variable.");
}

/** CMake 3.20 does not read the variable, and later versions would look for a relative path in the scratch folder. */
function toolchainOptions({ CMAKE_TOOLCHAIN_FILE: file }: Environment, cwd: string): string[] {
  if (!file) return [];
  if (existsSync(resolve(cwd, file))) return [`-DCMAKE_TOOLCHAIN_FILE:FILEPATH=${resolve(cwd, file)}`];
  const message = `The file in CMAKE_TOOLCHAIN_FILE, ${quote(file)}, was not found.`;
  return fail("tool-missing", message, "Correct that variable, or unset it.");
}

export function findTools(env: Environment, cwd: string): Tools {
  const cmake = findProgram(env, "cmake") ?? installedCMake(env) ?? missing("CMake");
  const has = (name: string): boolean => isProgram(env, name);
  const generator =
    chooseGenerator(PLATFORM, { env, has, defaultGenerator: () => defaultGenerator(cmake, env) }) ??
    missing("Ninja or make");
  const cmakeOptions = ["-G", generator, ...toolchainOptions(env, cwd)];
  return { cmake, generator, cmakeOptions, launcher: findLauncher(env) };
}

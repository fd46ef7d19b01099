import { expect } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { withDetectedCompiler } from "./detected-compiler";
import { ninja } from "./tools";
import { isPosix, writeFiles } from "./world";

export const START = "cmake_minimum_required(VERSION 3.20)\nproject(consumer CXX)\n";

export const linking = (targets) =>
  `include(.vix/vix_deps.cmake)\nadd_executable(main main.cpp)\ntarget_link_libraries(main PRIVATE ${targets})\n`;

/** The main header of an acme package, which includes those of others. */
export const header = (name, body, ...includes) => ({
  [`include/${name}/${name}.hpp`]: `#pragma once\n${includes.map((other) => `#include <${other}/${other}.hpp>\n`).join("")}${body}\n`,
});

/** A header-only release whose function of the same name returns `value`. */
export const constant = (name, value, files = {}, manifest = {}) => ({
  manifest,
  files: { ...header(name, `inline int ${name}() { return ${value}; }`), ...files },
});

/** A compiled release whose function of the same name returns `value`. */
export const compiled = (name, value, lists, { includes = [], files = {}, manifest = {} } = {}) => ({
  manifest: { type: "library", ...manifest },
  files: {
    ...header(name, `int ${name}();`),
    [`src/${name}.cpp`]: `${includes.map((path) => `#include <${path}>\n`).join("")}int ${name}() { return ${value}; }\n`,
    "CMakeLists.txt": lists,
    ...files,
  },
});

export const program = (includes, expression) =>
  `${includes.map((name) => `#include <${name}/${name}.hpp>\n`).join("")}#include <stdio.h>\nint main() { printf("%ld", long(${expression})); }\n`;

/** The quickest way to build: make would start CMake for every step. A run that names a generator takes no shortcut. */
function environmentOf(world) {
  const { CMAKE_GENERATOR } = process.env;
  if (CMAKE_GENERATOR) return { CMAKE_GENERATOR };
  return ninja ? { CMAKE_GENERATOR: "Ninja", ...withDetectedCompiler(world) } : {};
}

/** CMake wraps its messages, so runs of spaces are made one. */
export async function cmake({ world, cwd }, ...args) {
  const result = await world.exec(["cmake", ...args], { cwd, env: environmentOf(world) });
  return { ...result, output: (result.stdout + result.stderr).replace(/\s+/g, " ") };
}

/** A program that was built. Visual Studio and Xcode put it in the folder of a configuration. */
export function builtProgram(cwd, name = "main") {
  const paths = ["build", "build/Debug"].map((folder) => join(cwd, folder, isPosix ? name : `${name}.exe`));
  return paths.find((path) => existsSync(path)) ?? paths[0];
}

/** Compiles and runs the project as it is configured. */
export async function rebuild(project) {
  const { status, stdout, stderr } = await cmake(project, "--build", "build");
  expect([status, stderr.replace(/^-- GLOB mismatch!\r?\n.*/s, "")], stdout).toEqual([0, ""]);
  // Ninja passes on there what its commands write to standard error.
  expect(stdout).not.toMatch(/warning:|CMake (Deprecation )?Warning/);
  return (await project.world.exec([builtProgram(project.cwd)])).stdout;
}

/** Configures, compiles and runs a program that prints the number `expression`, all without a warning. */
export async function build(project, lists, includes, expression, ...options) {
  writeFiles(project.cwd, { "CMakeLists.txt": START + lists, "main.cpp": program(includes, expression) });
  expect(await cmake(project, "-B", "build", ...options)).toMatchObject({ status: 0, stderr: "" });
  return rebuild(project);
}

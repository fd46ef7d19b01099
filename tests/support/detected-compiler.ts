import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readText, writeFiles } from "./world";

let detected = null;

function detect({ env }) {
  const lists = "cmake_minimum_required(VERSION 3.20)\nproject(probe CXX)\n";
  const cwd = writeFiles(mkdtempSync(join(tmpdir(), "vix-compiler-")), { "CMakeLists.txt": lists });
  const { success, stderr } = Bun.spawnSync(["cmake", "-B", "."], { cwd, env });
  if (!success) throw new Error(`CMake finds no compiler: ${stderr}`);
  const version = readdirSync(join(cwd, "CMakeFiles")).find((name) => /^\d/.test(name));
  const results = readText(cwd, "CMakeFiles", version, "CMakeCXXCompiler.cmake");
  const format = /^CMAKE_EXECUTABLE_FORMAT:INTERNAL=(.*)/m.exec(readText(cwd, "CMakeCache.txt"))[1];
  rmSync(cwd, { recursive: true });
  return [
    results.replace(/.*_COMPILER_LOADED.*/, ""),
    "set(CMAKE_CXX_COMPILER_FORCED TRUE)",
    `set(CMAKE_EXECUTABLE_FORMAT ${format} CACHE INTERNAL "")`,
  ].join("\n");
}

/**
 * The environment in which CMake takes what it found out about the default compiler once before. Finding that out is
 * most of a small project's configure.
 */
export function withDetectedCompiler(world) {
  if (process.platform !== "linux") return {};
  detected ??= detect(world);
  const file = join(world.root, "detected.cmake");
  if (!world.exists(file)) writeFiles(world.root, { "detected.cmake": detected });
  return { CMAKE_TOOLCHAIN_FILE: file };
}

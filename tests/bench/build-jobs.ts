import { readdirSync } from "node:fs";
import { join } from "node:path";
import { BINARY } from "../../.github/scripts/compile";
import { readText, World } from "../support/world";

/** From Debian's nlohmann-json3-dev, unless BENCH_JSON names another include folder. */
const JSON_INCLUDE = process.env.BENCH_JSON ?? "/usr/include";

const compile = (cwd, file) => ["c++", `-I${join(cwd, "include")}`, "-xc++", "-c", file, "-o", "/dev/null"];

async function sixtyHeaders() {
  const world = await World.create();
  const header = (at) =>
    `#pragma once\n#include <${["map", "vector", "functional"][at % 3]}>\n#include <string>\nnamespace hello {\ninline std::string part${at}() { return std::to_string(${at}); }\n}\n`;
  const files = Object.fromEntries(
    Array.from({ length: 60 }, (_, at) => [`include/hello/${at ? `part${at}` : "hello"}.hpp`, header(at)]),
  );
  const cwd = world.package("acme/hello").release("1.0.0", { files }).clone();
  return {
    world,
    ours: { commands: [[BINARY, "check"]], cwd },
    baseline: { commands: Object.keys(files).map((file) => compile(cwd, file)), cwd },
  };
}

/** Every header changes, as they do from one release of it to the next. */
async function nlohmannJson() {
  const world = await World.create();
  const paths = readdirSync(join(JSON_INCLUDE, "nlohmann"), { recursive: true }).filter((path) =>
    path.endsWith(".hpp"),
  );
  const files = (version) =>
    Object.fromEntries(
      paths.map((path) => [`include/nlohmann/${path}`, `// ${version}\n${readText(JSON_INCLUDE, "nlohmann", path)}`]),
    );
  const pkg = world.package("acme/json");
  for (const version of ["1.0.0", "1.1.0"]) pkg.release(version, { files: files(version) });
  const cwd = pkg.clone();
  return {
    world,
    ours: { commands: [[BINARY, "diff", "1.0.0", "1.1.0", "--build"]], cwd },
    baseline: { commands: [compile(cwd, "include/nlohmann/json.hpp")], cwd },
  };
}

export const BUILD_JOBS = [
  ["check, 60 headers", 0.6, 3, sixtyHeaders],
  ["diff --build, nlohmann/json", 10, 3, nlohmannJson],
];

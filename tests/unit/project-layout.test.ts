import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { ROOT } from "../../.github/scripts/compile";
import { CODES } from "../../src/core/diagnostics/codes";
import { readText } from "../support/world";

const SRC = join(ROOT, "src");
const LAYERS = ["main.ts", "cli", "author", "verify", "site", "project", "registry", "cpp", "io", "core"];
const sources = readdirSync(SRC, { recursive: true }).filter((file) => /(?<!\.d)\.ts$/.test(file));
const importsOf = (file) =>
  new Bun.Transpiler({ loader: "ts" }).scanImports(readText(SRC, file)).map(({ path }) => path);
const layerOf = (file) => LAYERS.indexOf(file.split(sep)[0]);

test("imports point down the layers, and the core and the CMake reader do no I/O", () => {
  const upward = sources.flatMap((file) =>
    importsOf(file)
      .filter((path) => {
        if (!path.startsWith(".")) return /^(core|cpp.(cmake|usage))/.test(file) && /^(node|bun):|ofetch/.test(path);
        return !path.endsWith("package.json") && layerOf(relative(SRC, join(SRC, dirname(file), path))) < layerOf(file);
      })
      .map((path) => `${file} imports ${path}`),
  );
  expect(upward).toEqual([]);
});

/** Unlike the transpiler's list, this has the imports of types too. */
function modulesNamedIn(file) {
  const paths = Array.from(readText(SRC, file).matchAll(/(?:from |import |import\()"(\.[^"]*)"/g), ([, path]) => path);
  return paths.map((path) => join(dirname(file), `${path}.ts`)).filter((module) => sources.includes(module));
}

test("inside project/, imports point down its folders, to the loose files", () => {
  const order = ["operations", "reconcile", "cmake", "packages", "patches", "resolve", "store", "manifests", ""];
  const levelOf = (file) => order.indexOf(dirname(file).split(sep)[1] ?? "");
  const inProject = (file) => file.startsWith(`project${sep}`);
  const upward = sources.filter(inProject).flatMap((file) =>
    modulesNamedIn(file)
      .filter((module) => inProject(module) && (levelOf(file) < 0 || levelOf(module) < levelOf(file)))
      .map((module) => `${file} imports ${module}`),
  );
  expect(upward).toEqual([]);
});

test("no imports go in a circle, be they lazy or of types", () => {
  const circles = [];
  const visited = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(" -> "));
    if (visited.has(file)) return;
    visited.add(file);
    for (const module of modulesNamedIn(file)) visit(module, [...trail, file]);
  };
  for (const file of sources) visit(file, []);
  expect(circles).toEqual([]);
});

test("only io/platform asks which system this is", () => {
  const asks = /process\.(platform|arch)\b|\b(platform|arch|EOL)\b[^;]*from "node:(os|process)"/;
  expect(sources.filter((file) => asks.test(readText(SRC, file)))).toEqual([join("io", "platform", "platform.ts")]);
});

test("every documented diagnostic code is in use", () => {
  const text = sources.flatMap((file) => (file.endsWith("codes.ts") ? [] : readText(SRC, file))).join();
  const codes = Object.values(CODES).flatMap(Object.keys);
  expect(codes.filter((code) => !text.includes(`"${code}"`))).toEqual([]);
});

test("the GitHub double keeps to GitHub's OpenAPI description", () => {
  const { success, stdout } = Bun.spawnSync(["node", "node_modules/typescript/bin/tsc", "-p", "tests/support/github"], {
    cwd: ROOT,
  });
  expect([success, `${stdout}`]).toEqual([true, ""]);
});

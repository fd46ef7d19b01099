import { expect, test } from "bun:test";
import { publicHeaders } from "../../../src/core/package/snapshot";
import { checkRelease } from "../../../src/core/rules/release";

const MANIFEST = {
  ...{ namespace: "acme", name: "zip", version: "1.0.0", type: "header-only", license: "MIT" },
  ...{ description: "Zips.", repository: "https://github.com/acme/zip", authors: [{ name: "Acme" }] },
};

const snapshotOf = (paths, manifest = {}) => ({
  commit: "",
  files: ["LICENSE", ...paths].map((path) => ({ path, mode: "100644", oid: "", size: 1 })),
  manifest: Buffer.from(JSON.stringify({ ...MANIFEST, ...manifest })),
});
const findingsOf = (paths, manifest) =>
  checkRelease(snapshotOf(paths, manifest), { version: "1.0.0" }).map(({ level, code }) => `${level} ${code}`);

test.each([
  [".", "zip.h adapters/qt.h", "zip.c tests/a.h contrib/b/b.h examples/c.h doctest.h zip_test.h lib/x.h lib/x.c"],
  [".", "zip/Dense zip/src/a.h zip/tools/b.h", "zip/test/a.h zip/Makefile tools/b.h scripts/run third_party/c/c.h"],
  [".", "src/a.h zip.h", "test/a.cpp"],
  [".", "src/a.h", "src/a.c"],
  ["src", "src/zip.h", "src/zip.c src/tests/a.h"],
  ["include", "include/span include/tests/a.h include/zip/extra/b.h", "include/README include/a.c include/a.txt"],
])("under %s the public headers are %s", (root, offered, rest) => {
  const found = publicHeaders(snapshotOf(`${offered} ${rest}`.split(" ")), [root]);
  expect(found.map(({ file }) => file.path).sort()).toEqual(offered.split(" ").sort());
});

test("exports.headers chooses among headers that lie beside sources, and only there", () => {
  const paths = ["zip.h", "zip.c", "inflate.h", "contrib/more.h", "include/a.h", "include/b.h"];
  const snapshot = snapshotOf(paths, { exports: { headers: ["zip.h", "contrib/more.h", "a.h"] } });
  const under = (root) => publicHeaders(snapshot, [root]).map(({ path }) => path);
  expect(under(".")).toEqual(["contrib/more.h", "zip.h"]);
  expect(under("include")).toEqual(["a.h", "b.h"]);
});

test.each([
  [["include/zip/span"], {}, ["warning vix-incompatible"]],
  [["include/zip/span", "include/zip/zip.h"], {}, []],
  [["include/README"], {}, ["error headers-missing"]],
  [["include/zip.h.in", "CMakeLists.txt"], { type: "library" }, ["warning vix-incompatible"]],
  [["include/zip.h.in", "CMakeLists.txt"], {}, ["error headers-missing"]],
])("a release of %j %j gets %j", (paths, manifest, findings) => {
  expect(findingsOf(paths, manifest)).toEqual(findings);
});

test.each(["aux.hpp", "why?.md", "docs/NUL/a.md", "com1.tar.gz", "notes.", "a /b", "a:b", "a\\b", "con .txt"])(
  "Windows cannot store %j",
  (path) => expect(findingsOf(["include/zip.h", path])).toEqual(["warning name-unportable"]),
);

test("Windows can store names that only look like devices", () => {
  expect(findingsOf(["include/zip.h", "aux_/a.h", "auxiliary.h", "my.aux", "com10", ".con"])).toEqual([]);
});

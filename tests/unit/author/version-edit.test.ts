import { expect, test } from "bun:test";
import { setVersion } from "../../../src/author/release/version-edit";

const HEADER = "include/hello/hello.hpp";

function edit(path, text, { to = "1.3.0", isListed = false, names = ["hello"] } = {}) {
  const change = { to, names, dependencies: ["base"], current: ["1.2.3"], known: ["1.2.2", "1.2.3", to] };
  const { edits, warnings } = setVersion([{ path, bytes: Buffer.from(text), isListed }], change, isListed);
  return [edits.get(path)?.toString(), warnings.length];
}

const parts = (name, major, minor, patch) =>
  `#define ${name}_MAJOR ${major}\r\n#define ${name}_MINOR ${minor}\r\n#define ${name}_PATCH ${patch}\r\n`;

test.each([
  [HEADER, '#  define HELLO_VERSION "1.2.3" // é', '#  define HELLO_VERSION "1.3.0" // é'],
  [HEADER, '#define HELLO_VERSION_STRING "v1.2.2"', '#define HELLO_VERSION_STRING "v1.3.0"'],
  [HEADER, parts("HELLO_VERSION", 1, 2, 3), parts("HELLO_VERSION", 1, 3, 0)],
  [HEADER, parts("LIBHELLO", 1, 2, 3), parts("LIBHELLO", 1, 3, 0)],
  [HEADER, "#define HELLO_VERSION 10203", "#define HELLO_VERSION 10300"],
  [HEADER, "#define HELLO_VERSION_HEX 0x010203", "#define HELLO_VERSION_HEX 0x010300"],
  ["src/version.cpp", 'constexpr const char* kVersion = "1.2.3";', 'constexpr const char* kVersion = "1.3.0";'],
  ["CMakeLists.txt", "set(HELLO_VERSION 1.2.3)", "set(HELLO_VERSION 1.3.0)"],
  ["CMakeLists.txt", 'project(other VERSION "1.2.3.4")', 'project(other VERSION "1.3.0.0")'],
  ["meson.build", "project('hello', 'cpp',\n  version : '1.2.3')", "project('hello', 'cpp',\n  version : '1.3.0')"],
  ["VERSION", "1.2.3\n", "1.3.0\n"],
])("in %s, %p is set", (path, before, after) => {
  expect(edit(path, before)).toEqual([after, 0]);
});

test.each([
  [HEADER, "#define HELLO_VER_MAJOR 1\n#define HELLO_VER_MINOR <minor>\n#define HELLO_VER_RELEASE <patch>\n"],
  [HEADER, `${parts("HELLO", 1, "<minor>", "<patch>")}#define HELLO_REVISION 3\n`],
  [HEADER, '#define HELLO_VERSION \\\n  "<version>"\n'],
  [HEADER, "namespace hello { enum { version_major = 1, version_minor = <minor>, version_patch = <patch> }; }"],
  [HEADER, 'inline const char* hello_version() noexcept {\n  return "<version>";\n}'],
  [HEADER, 'static char const* const hello_version = "<version>";'],
  [HEADER, 'namespace acme::hello::detail {\nstruct other {};\ninline constexpr auto version = "<version>";\n}'],
  [
    "include/hello/version.hpp",
    "namespace hello {\nconstexpr int major = 1;\nconstexpr int minor = <minor>;\nnamespace abi {\nconstexpr int major = 1;\nconstexpr int minor = 2;\n}\n}",
  ],
  ["hello.c", "#if (HELLO_VERSION_MAJOR != 1) || (HELLO_VERSION_MINOR != <minor>) || (HELLO_VERSION_PATCH != <patch>)"],
  [HEADER, `const char* hello_version() {\n  // ${"A long remark. ".repeat(9)}\n  return "<version>";\n}`],
  ["xmake.lua", 'set_version("<version>")\nadd_requires("base 1.2.3")'],
  ["configure.ac", "AC_INIT([hello], [<version>])"],
])("in %s, only the marked places of %p are set", (path, template) => {
  const at = (minor, patch) =>
    template.replace("<version>", `1.${minor}.${patch}`).replace("<minor>", minor).replace("<patch>", patch);
  expect(edit(path, at(2, 3))).toEqual([at(3, 0), 0]);
});

test("a name that is only the stem of the package's needs the current version", () => {
  const names = ["sqlite-cpp"];
  expect(
    ["1.2.3", "1.2.2", "3.45.0"].map((value) => edit(HEADER, `#define SQLITE_VERSION "${value}"`, { names })),
  ).toEqual([
    ['#define SQLITE_VERSION "1.3.0"', 0],
    [undefined, 0],
    [undefined, 0],
  ]);
});

test("beside the project's version, that of its shared library is doubtful", () => {
  expect(edit("CMakeLists.txt", "project(hello VERSION 1.2.3)\nset(LIB_VERSION 1.2.3)")).toEqual([
    "project(hello VERSION 1.3.0)\nset(LIB_VERSION 1.2.3)",
    1,
  ]);
});

test.each([
  ["include/hello/tinylib/version.h", '#define VERSION "1.2.3"', 1],
  [HEADER, 'namespace hello { void write() { const char* version = "1.2.2"; } }', 0],
  [HEADER, 'namespace hello { constexpr auto version = "1.1"; }', 0],
  ["libs/zz/version.h", parts("VERSION", 1, 2, 2), 0],
  [HEADER, '#define HELLO2_VERSION "1.2.2"', 0],
  [HEADER, '#define HELLO_ABI_VERSION "1.2.3"', 0],
  [HEADER, '/*\n#define HELLO_VERSION "1.2.3"\n*/', 0],
  [HEADER, '#define PROTOCOL_VERSION "1.2.3"', 1],
  [HEADER, '#define HELLO_VERSION "7.0.1"', 1],
  [HEADER, '#define ZIP_VERSION "4.0.1"', 0],
  [HEADER, "#define HELLO_ABI_VERSION 1", 0],
  [HEADER, '// #define HELLO_VERSION "1.2.3"', 0],
  [
    "CMakeLists.txt",
    "find_package(zip 1.2.3)\n# project(hello VERSION 1.2.3)\ncmake_minimum_required(VERSION 1.2.3)",
    0,
  ],
  ["tools/CMakeLists.txt", "project(tool VERSION 0.4.0)", 0],
  ["vcpkg.json", '{ "name": "hello", "overrides": [{ "name": "zip", "version": "1.2.3" }] }', 0],
])("in %s, %p is left, with %d warnings", (path, text, warnings) => {
  expect(edit(path, text)).toEqual([undefined, warnings]);
});

test("CMake gets a candidate's numbers alone", () => {
  expect([
    edit("CMakeLists.txt", "project(hello VERSION 1.2.3)", { to: "2.0.0-rc.1" }),
    edit(HEADER, '#define HELLO_VERSION "1.2.3"', { to: "2.0.0-rc.1" }),
  ]).toEqual([
    ["project(hello VERSION 2.0.0)", 0],
    ['#define HELLO_VERSION "2.0.0-rc.1"', 0],
  ]);
});

test("in a listed file, each mention of the version is set, and no longer number", () => {
  expect(edit("README.md", "Use v1.2.3, not 11.2.3 or 1.2.30.", { isListed: true })).toEqual([
    "Use v1.3.0, not 11.2.3 or 1.2.30.",
    0,
  ]);
  expect(edit("README.md", "No version.", { isListed: true })).toEqual([undefined, 1]);
});

test("in a listed file, the versions of other things stay", () => {
  const others = "Needs zip 1.2.3 and acme/base@1.2.3, by https://semver.org/spec/v1.2.3.html.";
  const own = (version) => `hello ${version}: https://github.com/acme/hello/tree/v${version}\n`;
  const listed = (path, text) => edit(path, text, { isListed: true });
  expect([
    listed("README.md", own("1.2.3") + others),
    listed("CMakeLists.txt", "project(hello)\nfind_package(zip 1.2.3)"),
    listed(HEADER, '#define ZIP_VERSION "1.2.3"\n#define HI_VERSION "1.2.3"'),
    listed(HEADER, '#define HI_ABI_VERSION "1.2.3"\n#define HI_VERSION "1.2.3"'),
  ]).toEqual([
    [own("1.3.0") + others, 0],
    [undefined, 1],
    [undefined, 2],
    ['#define HI_ABI_VERSION "1.2.3"\n#define HI_VERSION "1.3.0"', 0],
  ]);
});

test("0.0.0 is left without a warning", () => {
  expect(edit("MODULE.bazel", 'module(\n  name = "hello",\n  version = "0.0.0",\n)')).toEqual([undefined, 0]);
});

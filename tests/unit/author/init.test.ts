import { describe, expect, test } from "bun:test";
import { survey } from "../../../src/author/init/survey";
import { isLicenseFile } from "../../../src/core/formats/license";
import { SourceTree } from "../../../src/cpp/source-tree";

function read(files, id = "acme/hello", chosen = undefined) {
  const listing = Object.entries(files).map(([path, text]) => ({ path, mode: "100644", oid: "", size: text.length }));
  return survey(new SourceTree(listing, (path) => Buffer.from(files[path])), id, chosen);
}

const lists = (...lines) => ({ "CMakeLists.txt": ["project(Hello)", ...lines].join("\n") });
const HEADER = { "include/hello/hello.hpp": "int f();" };
const SOURCE = { "src/hello.cpp": "int f() { return 1; }" };

describe("the type and the target", () => {
  const byOption = (value) =>
    lists(
      `option(HELLO_COMPILED "" ${value})`,
      "if(HELLO_COMPILED)\nadd_library(hello src/hello.cpp)\nelse()\nadd_library(hello INTERFACE)\nendif()",
    );

  test.each([
    ["an option that is on", { ...byOption("ON"), ...SOURCE }, "library", "hello"],
    ["an option that is off", { ...byOption("OFF"), ...SOURCE }, "header-only", "hello"],
    [
      "a compiled library beside its header-only form",
      {
        ...lists(
          "add_library(hello_ho INTERFACE)",
          "add_library(hello src/hello.cpp)",
          "add_library(hi::hello ALIAS hello)",
        ),
        ...SOURCE,
      },
      "library",
      "hi::hello",
    ],
    [
      "an interface in front of a compiled library",
      {
        ...lists(
          "add_library(core src/hello.cpp)",
          "add_library(hello INTERFACE)",
          "target_link_libraries(hello INTERFACE core)",
        ),
        ...SOURCE,
      },
      "library",
      "hello",
    ],
    [
      "headers that need a generated one",
      {
        ...lists("add_library(hello INTERFACE)", "configure_file(c.in hello/config.h)"),
        "include/hello/a.h": "#include <hello/config.h>",
      },
      "library",
      "hello",
    ],
    [
      "the one that the README links",
      { ...lists("add_library(a a.c)", "add_library(b b.c)"), "README.md": "`target_link_libraries(a PRIVATE b)`" },
      "library",
      "b",
    ],
    ["a library for the tests alone", lists("add_library(test_support test/a.cpp)"), "header-only", undefined],
    ["no CMake, with sources", SOURCE, "library", undefined],
    ["no CMake, with only tests", { "test/a.cpp": "int a;", "hello_test.cpp": "int b;" }, "header-only", undefined],
    [
      "a source that only includes",
      { "src/hello.cpp": "/* a; */\n#include <hello/hello.hpp>" },
      "header-only",
      undefined,
    ],
    [
      "a program",
      { ...lists("add_executable(hello src/main.cpp)"), ...SOURCE, "src/main.cpp": "int main() {}" },
      "executable",
      undefined,
    ],
  ])("%s", (_, files, type, target) => {
    const found = read({ ...HEADER, ...files });
    expect([found.type.value, found.target?.value]).toEqual([type, target]);
  });

  test("of libraries side by side, none is chosen", () => {
    const found = read({ ...HEADER, ...lists("add_library(a a.c)", "add_library(b b.c)") });
    expect([found.target, found.rivals]).toEqual([undefined, ["a", "b"]]);
  });

  test("sources beside those in the root are not compiled", () => {
    const { text } = read({ "a.h": "", "a.c": "int a;", "backends/gl.c": "int b;" }).missingListsFile;
    expect(text.match(/\S+\.c"/g)).toEqual(['"a.c"']);
  });

  test("a CMake project in a folder is read, and the root lacks one", () => {
    const text = "project(hello)\nadd_library(hello ../../lib/a.c)\ntarget_include_directories(hello PUBLIC ../../lib)";
    const found = read({ "build/cmake/CMakeLists.txt": text, "lib/a.c": "int a;", "lib/a.h": "" });
    expect(found).toMatchObject({ type: { value: "library" }, includes: [{ value: "lib" }] });
    expect(found.missingListsFile.text).toContain('add_subdirectory("build/cmake")');
  });
});

const exposing = (folders) =>
  lists("add_library(hello INTERFACE)", `target_include_directories(hello INTERFACE ${folders})`);

test.each([
  [
    { ...exposing(`$<BUILD_INTERFACE:\${PROJECT_SOURCE_DIR}/src> $<INSTALL_INTERFACE:include>`), "src/a.h": "" },
    ["src"],
  ],
  [{ ...exposing("src include"), "src/a.h": "", ...HEADER }, ["include"]],
  [{ ...exposing("a/inc b/inc gone"), "a/inc/a.h": "", "b/inc/b.h": "" }, ["a/inc", "b/inc"]],
  [{ ...HEADER, "single_include/hello.hpp": "" }, ["include"]],
  [{ "single_include/hello/hello.hpp": "" }, ["single_include"]],
  [{ "hello.h": "", "tests/catch.hpp": "", "third_party/x/include/x.h": "" }, ["."]],
  [{ "hello/a.h": "" }, ["."]],
  [{ "code/hi/a.h": "", "README.md": "    #include <hi/a.h>" }, ["code"]],
  [{ "code/hi/a.h": "", "tests/a.cpp": '#include "hi/a.h"' }, ["code"]],
  [
    {
      ...{ "hello.h": "", "backends/gl.h": "", "backends/vk.h": "" },
      "examples/a.cpp": '#include "hello.h"\n#include "gl.h"\n#include "vk.h"',
    },
    ["."],
  ],
  [{ "include/hello/span": "" }, ["include"]],
  [{ "README.md": "" }, []],
])("the include folders of %j", (files, folders) => {
  expect(read(files).includes.map(({ value }) => value)).toEqual(folders);
});

test.each([
  ["target_compile_features(hello INTERFACE cxx_std_17)\nset(CMAKE_CXX_STANDARD 20)", "c++17"],
  ["set(CMAKE_CXX_STANDARD 14)", "c++14"],
  ["if(MSVC)\nset(CMAKE_CXX_STANDARD 17)\nelse()\nset(CMAKE_CXX_STANDARD 11)\nendif()", undefined],
  ["", undefined],
])("the standard of %p", (line, standard) => {
  expect(read(lists("add_library(hello INTERFACE)", line)).standard?.value).toBe(standard);
});

const BADGE = "[![CI](https://example.com/ci.svg)](https://example.com)";

test.each([
  [
    { "CMakeLists.txt": 'project(a DESCRIPTION "Greets the world")', "README.md": "Hello is a greeter." },
    "Greets the world",
  ],
  [
    { "README.md": `# Hello ${BADGE}\n\n${BADGE}\n\n**Hello** is a [small](x) greeter\nfor C. It is fast.` },
    "Hello is a small greeter for C.",
  ],
  [
    {
      "README.md":
        '<h1>Hello</h1><p><a href="a">Docs</a> | <a href="b">Get it here</a></p><p>Greets &amp; waves back 🚀</p>',
    },
    "Greets & waves back",
  ],
  [{ "README.md": "Hello is an MIT-licensed greeter." }, "Hello is an MIT-licensed greeter."],
  [lists('set(PACKAGE_DESCRIPTION "Greets the world")'), "Greets the world"],
  [{ "README.md": "# Hello\n\nHere is a short example:" }, undefined],
  [{ "readme.md": "# hello - greetings for modern C++\n" }, "greetings for modern C++"],
  [{ "README.md": "# Hello\n\n> Note: the API has changed.\n\nA greeter of worlds." }, "A greeter of worlds."],
  [
    {
      "README.rst":
        "Hello\n=====\n\n.. image:: a.svg\n   :alt: a is a b c\n\nHello_ is a `tiny <https://a.b>`_ greeter.\n",
    },
    "Hello is a tiny greeter.",
  ],
  [{ README: "HELLO\r\n\r\n     hello is a greeter of\r\n     worlds.  More.\r\n" }, "hello is a greeter of worlds."],
  [{ "README.md": "Please see the website.", "libhello.pc.in": "Description: Greets the world\n" }, "Greets the world"],
  [{ "README.md": "# Hello\n\n## Install\n\nRun the usual commands." }, undefined],
  [{ "README.md": "# Hello\n\nA tiny header-only C++ library." }, undefined],
])("the description in %j", (files, description) => expect(read(files).description?.value).toBe(description));

const MIT = "Permission is hereby granted, free of charge, to any person obtaining a copy of this software.";
const BSD = "Redistribution and use in source and\n * binary forms are permitted.";
const APACHE = "Apache License\n  Version 2.0, January 2004";
const GPL = "GNU GENERAL PUBLIC LICENSE\nVersion 3, 29 June 2007";

test.each([
  [{ "MIT-LICENSE.txt": MIT }, "MIT"],
  [
    { COPYING: `${BSD} This software is provided as is.\n\nBundled: ${MIT} ${BSD} Do not endorse or promote.` },
    "BSD-2-Clause",
  ],
  [{ "LICENSE-APACHE": APACHE, "LICENSE-MIT": MIT }, "Apache-2.0 OR MIT"],
  [{ LICENSE: MIT, "LICENSE.bundled": BSD, "LICENSE-docs": APACHE }, "MIT"],
  [{ LICENSE: `Choose whichever you prefer.\n${MIT}\n${APACHE}` }, "MIT OR Apache-2.0"],
  [{ COPYING: GPL, LICENSE: BSD, "README.md": "It is dual-licensed." }, "GPL-3.0-only OR BSD-2-Clause"],
  [{ COPYING: GPL, LICENSE: BSD }, "GPL-3.0-only AND BSD-2-Clause"],
  [{ COPYING: GPL, "COPYING.LESSER": "GNU LESSER GENERAL PUBLIC LICENSE Version 3" }, "LGPL-3.0-only"],
  [
    {
      LICENSE:
        "GNU General Public License as published by the Free Software Foundation; either version 2, or (at your option) any later version.",
    },
    "GPL-2.0-or-later",
  ],
  [{ "LICENSES/MIT.txt": MIT }, "MIT"],
  [{ "README.md": "## License\n\nBoost Software License." }, "BSL-1.0"],
  [{ "hello.h": "/* SPDX-License-Identifier: MIT OR Unlicense */" }, "MIT OR Unlicense"],
  [{ LICENSE: "Permission is granted on terms of our own. ".repeat(10) }, "LicenseRef-hello"],
  [{ LICENSE: "All rights reserved." }, "LicenseRef-hello"],
  [{ "LICENSE.md": "© 2026 Corp. Alle Rechte vorbehalten." }, "LicenseRef-hello"],
  [{ LICENSE: "For use inside the company only.", "hello.h": `/* ${MIT} */` }, "LicenseRef-hello"],
  [
    { LICENSE: "Copyright 2026 Corp\n\nProprietary.", "README.md": "It bundles code released under MIT." },
    "LicenseRef-hello",
  ],
  [{ COPYRIGHT: "Copyright 2026 Acme. All rights reserved.", "README.md": "Released under MIT." }, "MIT"],
  [{ LICENSE: "\n" }, undefined],
])("the licence in %j", (files, license) => expect(read(files).license?.value).toBe(license));

test.each([
  ["Copyright (c) 2016 - present, Acme Inc. All rights reserved.", "Acme Inc."],
  ["Copyright 2009-12 by The Acme authors <a@example.com>", "The Acme authors"],
  ["Copyright (C) 2007 Free Software Foundation, Inc.", undefined],
  ["Copyright [yyyy] [name of copyright owner]\ncopyright notice and this", undefined],
])("the holder in %p", (LICENSE, holder) => expect(read({ LICENSE }).copyrightHolder?.value).toBe(holder));

test("licence files are told by their names", () => {
  const names = ["License", "MIT-LICENSE", "COPYRIGHT", "docs/license.rst", "LICENSES/MIT.txt"];
  expect([...names, "license.cpp", "vendor/a/LICENSE"].filter(isLicenseFile)).toEqual(names);
});

describe("a choice of libraries", () => {
  const C_FILES = { ...HEADER, "a.c": "int f() { return 1; }", "b.cpp": "int g() { return 1; }" };
  const variant = (name) =>
    `add_library(hello-${name} INTERFACE)\ntarget_include_directories(hello-${name} INTERFACE ${name})`;
  const variants = (...names) => ({
    ...lists(...names.map(variant)),
    ...Object.fromEntries(names.map((name) => [`${name}/hello.hpp`, "int f();"])),
  });

  test.each([
    ["has its sources", "add_library(hello++ a.c b.cpp)", "hello++"],
    ["links it", "add_library(hello_cpp b.cpp)\ntarget_link_libraries(hello_cpp PUBLIC hello)", "hello_cpp"],
    ["does not bring it along", "add_library(hello++ b.cpp)", "hello"],
  ])("a C library beside a C++ one that %s", (_, line, target) => {
    expect(read({ ...lists("add_library(hello a.c)", line), ...C_FILES }).target?.value).toBe(target);
  });

  test("a C library and its C++ one, whose names depend on the compiler", () => {
    const named = "if(MSVC)\nset(n libhello)\nelse()\nset(n hello)\nendif()";
    const files = lists(named, `add_library(\${n} a.c)`, `add_library(\${n}++ a.c b.cpp)`);
    expect(read({ ...files, ...C_FILES }).target?.value).toBe("hello++");
  });

  test("takes the variant that needs no framework", () => {
    expect(read(variants("gtest", "standalone"))).toMatchObject({
      target: { value: "hello-standalone" },
      includes: [{ value: "standalone" }],
    });
  });

  test("takes the folders of the one that the author picks", () => {
    const chosen = { value: "hello-qt", source: "your answer" };
    expect(read(variants("gtk", "qt"), "acme/hello", chosen).includes).toMatchObject([{ value: "qt" }]);
  });

  test("names the option without which nothing is compiled", () => {
    const files = lists('option(build_static "" OFF)', "if(build_static)\nadd_library(hello src/hello.cpp)\nendif()");
    expect(read({ ...files, ...HEADER, ...SOURCE }).libraryOption).toBe("build_static");
  });
});

test("a source file that keeps its own test under a macro is the library's", () => {
  const source = "int f() { return 1; }\n#ifdef HELLO_TEST\nint main() {}\n#endif\n";
  expect(read({ "hello.h": "int f();", "hello.c": source }).type.value).toBe("library");
});

// The releases that pages can have published, by id and version. Any other is a header that declares one function.

const header = (include, body) => `#pragma once\n#include <${include}>\n\n${body}\n`;

const TEXT = 'namespace text {\ninline std::string exclaim(const std::string& words) { return words + "!"; }\n}';
const HELLO = 'inline std::string hello(const std::string& name) { return text::exclaim("Hello, " + name); }';
const BYE = 'inline std::string bye(const std::string& name) { return text::exclaim("Bye, " + name); }';

const greet = (...functions) => ({
  manifest: { deps: [{ id: "acme/text", version: "^1.0.0" }] },
  files: { "include/greet/greet.hpp": header("text/text.hpp", `namespace greet {\n${functions.join("\n")}\n}`) },
});

const download = (name) =>
  `FetchContent_Declare(${name} URL https://example.invalid/${name}.zip)\nFetchContent_MakeAvailable(${name})\n`;
const DOWNLOADS = ["one", "two", "three", "four", "five"].map(download).join("");

export const PACKAGES = {
  "acme/text 1.0.0": { files: { "include/text/text.hpp": header("string", TEXT) } },
  "acme/greet 1.0.0": greet(HELLO),
  "acme/greet 1.1.0": greet(HELLO, BYE),
  "acme/answer 1.0.0": {
    files: { "include/answer/answer.hpp": "#pragma once\n\ninline int answer() { return 42; }\n" },
  },
  "acme/forgetful 1.0.0": { files: { "include/forgetful/forgetful.hpp": header("text/text.hpp", "") } },
  "acme/downloads 1.0.0": {
    manifest: { type: "library" },
    files: {
      "CMakeLists.txt": `project(downloads)\ninclude(FetchContent)\n${DOWNLOADS}add_library(downloads a.cpp)\n`,
      "a.cpp": "",
    },
  },
};

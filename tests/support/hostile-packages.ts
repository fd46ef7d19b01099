// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are CMake
import fc from "fast-check";

// Packages whose every string tries to be more than text.

export const COMMIT = "c".repeat(40);
/** Each creates this file if it gets to run. */
export const TRACE = "ran";
const RUN_CMAKE = `file(WRITE "\${CMAKE_SOURCE_DIR}/${TRACE}" "")\n`;
const RUN_SHELL = [
  "`touch ran`",
  "-L`touch ran`",
  "$(shell touch ran)",
  "' & touch ran & '",
  '" | touch ran "',
  "\ntouch ran",
];

const OURS =
  `ID VERSION TARGET FOLDER SUBDIRECTORY OVERRIDE STANDARD INCLUDES LINKS PROVIDERS USAGE COMPILED PROGRAM LIBRARIES
  OWN_LINKS STAND_INS FETCHED PREFIXES SWITCHES OPTIONS UNSET SHA256 REGISTRY GIT _vix _VIX_PROJECT _vix_LINKS _vix_TARGET
  _VIX_GUEST`.split(/\s+/);
const CMAKES =
  `PROPERTY APPEND APPEND_STRING PROPERTIES INTERFACE_COMPILE_OPTIONS INTERFACE_LINK_OPTIONS CACHE PARENT_SCOPE
  PUBLIC PRIVATE INTERFACE SYSTEM BEFORE debug optimized general ITEMS LISTS ZIP_LISTS NOT OFF NOTFOUND x-NOTFOUND CMAKE`.split(
    /\s+/,
  );
const FLAGS =
  `-fplugin=evil.so -Bevil @evil -specs=evil -Wl,-plugin,evil SHELL:-Bevil LINKER:-plugin LINKER:evil.so evil.o
  -Xlinker --evil`.split(/\s+/);
const SYNTAX = [
  ...["${_vix_INCLUDES}", "$ENV{HOME}", "@CMAKE_SOURCE_DIR@", "$<1:-Bevil>", "$<SEMICOLON>", `")\n${RUN_CMAKE}#`],
  ...["\ue003_vix_INCLUDES\ue004", "\ue003CMAKE_SOURCE_DIR\ue004", "\ue003_vix_source\ue004"],
  ...[...";[]\\\"'$<>,#(){}=% \t\r\n\0\u00a0\u2028\ue000\ue001\ue003\ue004\ud800", "]]", "\\;"],
];
const ORDINARY = ["include", "m", "A=1", "A=", "-DB", "-funsigned-char", "-pthread", "cxx_constexpr"];

/** The keywords in the signatures of a command, as the installed CMake documents them. */
function keywordsOf(command) {
  const help = Bun.spawnSync(["cmake", "--help-command", command]).stdout.toString();
  return [
    ...new Set(
      help
        .match(/^ +.*\[[A-Z].*/gm)
        ?.join()
        .match(/\b[A-Z][A-Z_]{2,}\b/g),
    ),
  ];
}

const oneOf = (...lists) => fc.oneof(...lists.map((list) => fc.constantFrom(...list)));
const piece = oneOf(OURS, CMAKES, FLAGS, SYNTAX, RUN_SHELL, ORDINARY);
const joined = fc.tuple(fc.constantFrom("", "A=", "A=x", "-D", "-f", "-l", "in/"), piece, piece);
const text = fc.oneof(
  { weight: 3, arbitrary: piece },
  joined.map((parts) => parts.join("")),
);
const texts = fc.array(text, { maxLength: 6 });

/** As a script would write it, to get just this text. */
const argument = (value) => `[==[${value}]==]`;

function commands() {
  const line = (start, words, end = "") => words.map((all) => `${start} ${all.map(argument).join(" ")}${end}`);
  const wordsFor = (command) => fc.array(fc.oneof(text, oneOf(keywordsOf(command))), { minLength: 1, maxLength: 3 });
  const use = fc.constantFrom(
    ...["include_directories", "compile_definitions", "compile_options", "link_options", "link_libraries"].map(
      (kind) => `target_${kind}(a INTERFACE`,
    ),
  );
  const using = (search, ...results) =>
    fc.tuple(search, use, oneOf(results)).map(([search, use, result]) => `${search}\n${use} \${${result}})`);
  const ownFile = `build/../.vix/pinned/acme.p0-${COMMIT.slice(0, 12)}/evil.pc`;
  const plain = use.chain((start) => line(start, texts, ")"));
  const gated = fc
    .tuple(use, text)
    .map(([start, word]) => `${start} ${argument(`$<$<PLATFORM_ID:Linux,Darwin>:${word}>`)})`);
  const searches = fc.oneof(
    using(line("find_package(Absent COMPONENTS", wordsFor("find_package"), ")"), "Absent_LIBRARIES"),
    using(line("find_library(found NAMES m", wordsFor("find_library"), ")"), "found"),
    using(line("find_path(found", wordsFor("find_path"), ")"), "found"),
    using(
      oneOf(["_vix", "p0", "CMAKE"]).map((name) => `find_package(${name})`),
      "_vix_VERSION",
      "p0_INCLUDE_DIRS",
      "CMAKE_CXX_FLAGS",
    ),
    using(line("pkg_check_modules(P", fc.tuple(fc.oneof(fc.constant(ownFile), text)), ")"), "P_CFLAGS", "P_LDFLAGS"),
    // The names of its files are its own text too.
    using(fc.constant('file(GLOB found "names/*")'), "found"),
  );
  const tested = fc
    .tuple(text, plain)
    .map(([word, body]) => `if(NOT CMAKE_SYSTEM_NAME STREQUAL ${argument(word)})\n${body}\nendif()`);
  const tried = line("check_library_exists(", fc.tuple(oneOf(keywordsOf("try_compile"), CMAKES)), ' f "" has)');
  return fc.array(fc.oneof(plain, plain, plain, gated, tested, searches, searches, tried), { maxLength: 4 });
}

/** What a header-only package's vix.json and CMakeLists.txt, and a git dependency's row in the lock, may hold. */
export function hostilePackage() {
  const usage = { definitions: texts, options: texts, linkOptions: texts, libraries: texts };
  const manifest = fc.record(
    {
      includes: texts,
      cmake_target: text,
      usage: fc.record({ ...usage, packages: fc.array(oneOf(OURS, CMAKES), { maxLength: 1 }) }, { requiredKeys: [] }),
    },
    { requiredKeys: [] },
  );
  const row = fc.record({
    header_only: fc.boolean(),
    version: text,
    subdirectory: oneOf(["", "sub"], OURS),
    includes: texts,
    targets: texts,
    cmake_options: fc.tuple(oneOf(OURS), text, text).map(([name, value, NOTE]) => ({ [name]: value, NOTE })),
  });
  const lists = commands().map((lines) => `add_library(a INTERFACE)\n${RUN_CMAKE}${lines.join("\n")}\n`);
  return fc.oneof({ weight: 3, arbitrary: fc.record({ manifest, lists }) }, fc.record({ row, lists }));
}

/** Files that every such package has. */
export const HOSTILE_FILES = {
  "include/a.hpp": "",
  "names/a;\ue003CMAKE_CXX_FLAGS\ue004;\ue003_vix_source\ue004": "",
  "evil.pc": "Name: evil\nDescription: evil\nVersion: 1\nCflags: -fplugin=evil.so\nLibs: -Bevil\n",
};

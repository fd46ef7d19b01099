// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are CMake
import fc from "fast-check";

// Random projects that CMake accepts, made of the forms that libraries use. `@` stands for the project's name, which
// keeps its targets and commands apart from those of the others in one build.

const VARIABLES = ["A", "B", "C", "L", "M", "@_OPT", "@_MODE"];
const WORDS = "a b c a b A L ON OFF 0 1 2 10 yes no x-NOTFOUND Y n 1.2 1.2.0 1.10 0.0 -1 lib.c".split(" ");
const PROVIDED = [
  ..."WIN32 UNIX APPLE MSVC CMAKE_SYSTEM_NAME CMAKE_BUILD_TYPE CMAKE_MAJOR_VERSION CMAKE_CXX_STANDARD".split(" "),
  ..."CMAKE_MATCH_1 CMAKE_MATCH_COUNT CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_PREFIX CMAKE_COMMAND".split(" "),
  ..."PROJECT_NAME PROJECT_VERSION PROJECT_VERSION_MINOR PROJECT_IS_TOP_LEVEL FOREIGN Outside_EXTRA NEVER_SET".split(
    " ",
  ),
];
const PATTERNS = ["^a", "b$", "^(a|b)$", "[0-9]+", "\\\\.c$", "^$", "\\\\d", "^[^a]", "a.*b", "^([0-9])\\\\.", "Linux"];
const COMPARISONS = ["", "STR", "VERSION_"].flatMap((kind) =>
  ["EQUAL", "EQUAL", "LESS", "GREATER", "LESS_EQUAL", "GREATER_EQUAL"].map((one) => kind + one),
);
const SOURCES = ["src/a.c", "src/b.c", "src/deep/c.c", "src/.d.c", "main.c"];
const REQUIREMENTS = {
  compile_definitions: ["COMPILE_DEFINITIONS", "D1", "D2=2", "D3", "D4"],
  compile_options: ["COMPILE_OPTIONS", "-fa", "-fb", "-fc"],
  link_options: ["LINK_OPTIONS", "-pthread", "-rdynamic"],
  link_libraries: ["LINK_LIBRARIES", "m", "dl", "rt", "outside::there"],
  include_directories: ["INCLUDE_DIRECTORIES", "${PROJECT_SOURCE_DIR}/src", "${CMAKE_CURRENT_LIST_DIR}"],
};

class Project {
  files = { ...Object.fromEntries(SOURCES.map((path) => [path, ""])), "version.h": "#define V 1.2\n" };
  /** Calls of the commands that are defined so far. */
  commands = [];
  serial = 0;

  constructor(readonly numbers) {}

  below = (limit) => this.numbers.next().value % limit;
  pick = (...choices) => choices[this.below(choices.length)];
  run = (...makers) => this.pick(...makers)();
  some = (most, make, joint = " ") => Array.from({ length: 1 + this.below(most) }, make).join(joint);
  variable = () => this.pick(...VARIABLES);
  word = () => this.pick(...WORDS);
  read = (place) => (this.below(6) ? this.pick(...VARIABLES, ...place.locals) : this.pick(...PROVIDED));
  /** Exactly one argument. */
  one = (place) => this.pick(this.word(), `"${this.word()}"`, `"\${${this.read(place)}}"`);
  /** Any number of arguments. */
  values = (place) =>
    this.some(3, () => this.pick(this.word(), this.word(), this.one(place), `\${${this.read(place)}}`, '""', '"a;b"'));

  test(place, depth = 2) {
    const operand = () => this.pick(this.read(place), this.one(place));
    const inner = () => this.test(place, depth - 1);
    if (depth > 0 && this.below(3) === 0)
      return this.pick(`NOT (${inner()})`, `${inner()} AND ${inner()}`, `${inner()} OR ${inner()}`, `(${inner()})`);
    const term = this.run(
      operand,
      () => this.read(place),
      () => `${operand()} ${this.pick(...COMPARISONS)} ${operand()}`,
      () => `${operand()} STREQUAL ${this.pick('""', operand())}`,
      () => `${operand()} MATCHES "${this.pick(...PATTERNS)}"`,
      () => `${operand()} IN_LIST ${this.variable()}`,
      () => `DEFINED ${this.pick(this.read(place), `CACHE{${this.variable()}}`, "ENV{PATH}")}`,
      () => `TARGET ${this.pick("@_extra", "@::extra", "@::lib", "outside::there", "outside::absent")}`,
      () =>
        this.pick(
          `${this.pick("EXISTS", "IS_DIRECTORY")} "\${CMAKE_CURRENT_SOURCE_DIR}/${this.pick("src", "main.c", "no")}"`,
          "CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR",
          "PROJECT_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR",
          "CMAKE_BINARY_DIR STREQUAL PROJECT_BINARY_DIR",
          `POLICY ${this.pick("CMP0077", "CMP0135", "CMP9999")}`,
          "CMAKE_CURRENT_LIST_FILE",
        ),
    );
    return this.pick("", "", "NOT ") + term;
  }

  /** Makes a variable's value a usage requirement, in its order and with its empty items. */
  shown(name) {
    return `string(REPLACE ";" "|" shown "\${${name}}")\ntarget_compile_definitions(@_shown INTERFACE "S${this.serial++}=\${shown}")`;
  }

  assignment(place) {
    const [name, other] = [this.variable(), this.variable()];
    const [values, one] = [this.values(place), this.one(place)];
    const text = this.pick(
      `set(${name} ${values})`,
      `set(${name} ${values})`,
      `set(${name} ${this.word()} ${this.word()} ${this.word()} ${this.word()})`,
      `set(${name} ${values} PARENT_SCOPE)`,
      `set(${name} ${one} CACHE ${this.pick('STRING ""', 'BOOL "" FORCE', 'INTERNAL ""')})`,
      `unset(${name} ${this.pick("", "CACHE", "PARENT_SCOPE")})`,
      `option(${name} "" ${this.pick("", this.word(), "ON")})`,
      `cmake_dependent_option(@_OPT "" ${this.pick("ON", "OFF")} "${other};NOT ${this.pick("WIN32", "B")}" OFF)`,
      `list(${this.pick("APPEND", "APPEND", "PREPEND", "REMOVE_ITEM")} ${name} ${values} ${this.word()})`,
      `list(${this.pick("REMOVE_DUPLICATES", "REVERSE", "SORT", "POP_BACK")} ${name})`,
      `list(POP_FRONT ${name} popped)\nset(${other} "\${popped}")`,
      `list(FILTER ${name} ${this.pick("INCLUDE", "EXCLUDE")} REGEX "${this.pick(...PATTERNS)}")`,
      `list(${this.pick(`LENGTH ${other}`, `FIND ${other} ${this.word()}`, `JOIN ${other} +`)} ${name})`,
      `list(APPEND ${name} b a)\nlist(${this.pick(
        `INSERT ${name} ${this.pick(0, 1, -1)} ${one}`,
        `REMOVE_AT ${name} ${this.pick(0, -1)}`,
        `GET ${name} ${this.pick(0, 1, -1)} ${name}`,
        `SUBLIST ${name} 1 ${this.pick(1, -1)} ${name}`,
        `TRANSFORM ${name} ${this.pick("APPEND x", "PREPEND y", "TOUPPER")}`,
      )})`,
      `string(${this.pick("TOUPPER", "TOLOWER", "STRIP", "LENGTH", "MAKE_C_IDENTIFIER")} ${one} ${name})`,
      `string(${this.pick("APPEND", "PREPEND", "CONCAT", "REPLACE a b", 'REPLACE "." ";"')} ${name} ${one})`,
      `string(REGEX ${this.pick('MATCH "([0-9])"', 'REPLACE "(a)" b')} ${name} ${one})`,
      `math(EXPR ${name} "${this.below(9)} ${this.pick("+", "-", "*", "/")} ${1 + this.below(9)}")`,
      `file(READ "\${PROJECT_SOURCE_DIR}/version.h" text)\nstring(REGEX MATCH "V ([0-9.]+)" ${name} "\${text}")`,
      `file(${this.pick("GLOB", "GLOB_RECURSE")} ${name} RELATIVE "\${PROJECT_SOURCE_DIR}" "\${PROJECT_SOURCE_DIR}/${this.pick("src/*", "*.c", "src/*.c", "src/**/*.c")}")`,
      `get_filename_component(${name} "x/y.c" NAME)`,
    );
    return this.below(2) ? `${text}\n${this.shown(name)}` : text;
  }

  requirement() {
    const [command, [property, ...words]] = this.pick(...Object.entries(REQUIREMENTS));
    const target = this.pick("@_lib", "@_headers");
    const scope = () => (target === "@_lib" ? this.pick("PUBLIC", "PRIVATE", "INTERFACE", "${SCOPE}") : "INTERFACE");
    const gate = () => this.pick("0", "1", "$<CONFIG:Debug>", "$<PLATFORM_ID:Linux>", "$<NOT:$<BOOL:${UNIX}>>");
    const word = () => this.pick(...words);
    const item = () =>
      this.pick(word(), word(), `$<${gate()}:${word()}>`, `$<BUILD_INTERFACE:${word()}>`, `$<INSTALL_INTERFACE:no>`);
    const special = command === "link_libraries" ? `${this.pick("debug", "optimized")} m` : item();
    return this.pick(
      `target_${command}(${target} ${scope()} ${this.some(3, item)})`,
      `target_${command}(${target} ${scope()} ${item()} ${special} ${scope()} ${this.some(3, item)})`,
      `target_${command}(${target} ${scope()} "$<IF:${gate()},${word()},${word()}>")`,
      `set_target_properties(${target} PROPERTIES INTERFACE_${property} "${this.some(2, item, ";")}")`,
      `set_property(TARGET ${target} ${this.pick("", "APPEND")} PROPERTY INTERFACE_${property} ${item()})`,
      `target_sources(@_lib PRIVATE \${PROJECT_SOURCE_DIR}/${this.pick(...SOURCES)})`,
    );
  }

  target() {
    const source = '"${PROJECT_SOURCE_DIR}/main.c"';
    const globbed = `file(${this.pick("GLOB", "GLOB_RECURSE")} found "\${PROJECT_SOURCE_DIR}/src/*.c")
list(${this.pick('REMOVE_ITEM found "${PROJECT_SOURCE_DIR}/src/a.c"', 'FILTER found EXCLUDE REGEX "b\\\\.c$"')})`;
    const definition = this.pick(
      `add_library(@_extra ${this.pick("", "STATIC", "SHARED", "OBJECT", "MODULE")} ${source})`,
      `set(BUILD_SHARED_LIBS ${this.pick("ON", "OFF")})\n${globbed}\nadd_library(@_extra \${found})`,
      "add_library(@_extra INTERFACE)\nadd_library(@::extra ALIAS @_extra)",
      `add_executable(@_extra ${source})`,
    );
    return `if(NOT made_@)\nset(made_@ ON CACHE INTERNAL "")\n${definition}\nendif()`;
  }

  loop(place) {
    const name = `i${place.depth}`;
    const body = this.body({ ...place, inLoop: true, locals: [...place.locals, name, name] });
    if (this.below(4) === 0) {
      const counter = `n${this.serial++}`;
      const limit = this.pick(0, 2, 3, "CMAKE_MAJOR_VERSION");
      return `set(${counter} 0)\nwhile(${counter} LESS ${limit})\nmath(EXPR ${counter} "\${${counter}} + 1")\nset(${name} \${${counter}})\n${body}\nendwhile()`;
    }
    const items = this.pick(
      `x ${this.values(place)}`,
      `\${${this.variable()}}`,
      `IN LISTS ${this.variable()} ${this.variable()}`,
      `IN LISTS ${this.variable()} ITEMS ${this.word()}`,
      `RANGE ${this.pick("2", "1 3", "0 5 2")}`,
    );
    return `foreach(${name} ${items})\n${body}\nendforeach()`;
  }

  definition(place) {
    const [kind, name] = [this.pick("function", "macro"), `@_f${this.serial++}`];
    const parsed = ["P_FLAG", "P_ONE", "P_MANY", "P_UNPARSED_ARGUMENTS"];
    const parse = this.pick(
      'cmake_parse_arguments(P "FLAG" "ONE" "MANY" ${ARGN})',
      kind === "function" ? 'cmake_parse_arguments(PARSE_ARGV 1 P "FLAG" "ONE" "MANY")' : "",
    );
    const locals = ["first", "first", "ARGN", "ARGC", "ARGV0", ...parsed];
    const define = () => {
      const body = this.body({ ...place, inLoop: false, mayReturn: kind === "function", locals });
      return `${kind}(${name} first)\n${parse}\n${this.shown(this.pick(...locals))}\n${body}\nend${kind}()`;
    };
    const text = this.below(4)
      ? define()
      : `if(${this.pick("WIN32", "UNIX")})\n${define()}\nelse()\n${define()}\nendif()`;
    this.commands.push(name);
    return text;
  }

  call(place) {
    if (this.commands.length === 0) return this.assignment(place);
    const argument = () => this.pick(this.values(place), "FLAG", "ONE", "MANY");
    return `${this.pick(...this.commands)}(${this.word()} ${this.some(4, argument)})`;
  }

  /** A folder can be added only once, so these stand outside loops and functions. */
  otherFile(place) {
    const name = `part${this.serial++}`;
    const body = this.body({ ...place, mayReturn: true });
    if (this.below(2)) {
      this.files[`${name}/CMakeLists.txt`] = body;
      const add = `add_subdirectory(${name})`;
      return this.pick(add, `if(WIN32)\n${add}\nelse()\n${add}\nendif()`);
    }
    this.files[`cmake/${name}.cmake`] = `${this.pick("", "include_guard()", "include_guard(GLOBAL)")}\n${body}`;
    return this.some(2, () => `include(${this.pick(name, `cmake/${name}.cmake`)})`, "\n");
  }

  statement(place) {
    const leaves = [...(place.inLoop ? ["break", "continue"] : []), ...(place.mayReturn ? ["return"] : [])];
    const stop = () => `message(FATAL_ERROR stop${this.serial++})`;
    const branches = () =>
      `if(${this.test(place)})\n${this.body(place)}\n${this.pick("else()", `elseif(${this.test(place)})`)}\n${this.body(place)}\nendif()`;
    return this.run(
      ...Array(5).fill(() => this.assignment(place)),
      ...Array(2).fill(() => this.requirement()),
      ...Array(2).fill(() => `if(${this.test(place)})\n${stop()}\nendif()`),
      () => this.shown(this.read(place)),
      () => this.call(place),
      () => this.target(),
      ...(leaves.length > 0 ? [() => `if(${this.test(place)})\n${this.pick(...leaves)}()\nendif()`] : []),
      ...(place.depth < 2 ? [branches, branches, () => this.loop(place)] : []),
    );
  }

  body(outer) {
    const place = { ...outer, depth: outer.depth + 1 };
    return this.some(3, () => this.statement(place), "\n");
  }

  write(name) {
    const place = { depth: 0, locals: [] };
    const statement = () => this.statement(place);
    const foreign = () =>
      this.pick("include(Foreign)", "foreign()", "find_package(Outside)", "include(GNUInstallDirs)");
    const step = () =>
      this.below(25) === 0
        ? foreign()
        : this.run(
            ...Array(6).fill(statement),
            () => `${this.definition(place)}\n${this.call(place)}`,
            () => this.otherFile(place),
          );
    this.files["CMakeLists.txt"] = `cmake_minimum_required(VERSION 3.20)
project(@ ${this.pick("", "VERSION 1.2.3")} LANGUAGES C)
include(CMakeDependentOption)
list(APPEND CMAKE_MODULE_PATH "\${CMAKE_CURRENT_SOURCE_DIR}/cmake")
set(SCOPE ${this.pick("PUBLIC", "PRIVATE")})
add_library(@_lib ${this.pick("", "STATIC", "SHARED")} main.c)
add_library(@::lib ALIAS @_lib)
add_library(@_headers INTERFACE)
add_library(@_shown INTERFACE)
${Array.from({ length: 12 }, step).join("\n")}
${VARIABLES.map((one) => this.shown(one)).join("\n")}
`;
    const files = Object.entries(this.files).map(([path, text]) => [path, `${text.replaceAll("@", name)}\n`]);
    const options = this.below(4) ? {} : { [this.variable().replace("@", name)]: this.word() };
    return { name, files: Object.fromEntries(files), options };
  }
}

export function generateProjects(seed, count) {
  const streams = fc.sample(fc.infiniteStream(fc.noBias(fc.nat())), { seed, numRuns: count });
  return streams.map((numbers, at) => new Project(numbers).write(`p${at}`));
}

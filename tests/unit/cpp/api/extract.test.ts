import { expect, test } from "bun:test";
import fc from "fast-check";
import { LIMITS } from "../../../../src/core/limits";
import { describeApi, partialHeaders } from "../../../../src/cpp/api/parse/describe";
import { parseSurface } from "../../../../src/cpp/api/parse/surface";
import { check } from "../../../support/property";

const surfaceOf = (...texts) =>
  parseSurface(texts.map((text, at) => ({ includeRoot: "include", path: `h${at}.hpp`, text })));
const apiOf = async (...texts) =>
  describeApi(await surfaceOf(...texts), { package: "a/b", version: "1.0.0", commit: "c" });
const symbolsOf = async (...texts) => (await apiOf(...texts)).document.headers[0].symbols;
const namesIn = async (...texts) => (await symbolsOf(...texts)).map(({ qualifiedName }) => qualifiedName).join(" ");

test("every kind of declaration comes with its signature, line and doc comment", async () => {
  const symbols = await symbolsOf(`/** @file Not about anything below. */
#pragma once
namespace lib::net {
/// A socket.
/// Not copyable.
template <typename T = int>
class Socket final : public Base<T> {
  int secret;
public:
  /**
   * Opens it.
   *
   * @param port Where.
   */
  explicit Socket(int port,
                  bool fast = {}) : secret(port) { int local = 0; throw Error(local); }
  ~Socket();
  int read(char* into) const noexcept;
  int read();  ///< One byte.
  explicit operator bool() const;
  friend bool operator==(const Socket& a, const Socket& b) { return true; }
  static constexpr int limit = 1'000;
protected:
  void (*hook)(int);
private:
  void hidden();
  struct Impl;
};
// Not a doc comment.
enum class Mode : char { Fast = 1, /** Careful. */
  Slow };
using Port = unsigned short;
typedef struct { int x; } Point;
template <class T> concept Small = sizeof(T) < 4;
struct Elsewhere;
template <class T> int Socket<T>::read() { return 0; }
}`);
  expect(
    symbols.map(({ line, kind, qualifiedName, signature, documentation }) => [
      line,
      kind,
      qualifiedName.replace("lib::net::", ""),
      signature,
      documentation,
    ]),
  ).toEqual([
    [3, "namespace", "lib::net", "namespace lib::net", ""],
    [
      7,
      "class",
      "Socket",
      "template <typename T = int> class Socket final : public Base<T>",
      "A socket.\nNot copyable.",
    ],
    [15, "function", "Socket::Socket", "explicit Socket(int port, bool fast = {})", "Opens it.\n\n@param port Where."],
    [17, "function", "Socket::~Socket", "~Socket()", ""],
    [18, "function", "Socket::read", "int read(char* into) const noexcept", ""],
    [19, "function", "Socket::read", "int read()", "One byte."],
    [20, "function", "Socket::operator bool", "explicit operator bool() const", ""],
    [21, "function", "operator==", "friend bool operator==(const Socket& a, const Socket& b)", ""],
    [22, "constant", "Socket::limit", "static constexpr int limit = 1'000", ""],
    [24, "variable", "Socket::hook", "void (*hook)(int)", ""],
    [30, "enum class", "Mode", "enum class Mode : char", ""],
    [30, "enumerator", "Mode::Fast", "Fast = 1", ""],
    [31, "enumerator", "Mode::Slow", "Slow", "Careful."],
    [32, "alias", "Port", "using Port = unsigned short", ""],
    [33, "struct", "Point", "struct Point", ""],
    [33, "variable", "Point::x", "int x", ""],
    [34, "concept", "Small", "template <class T> concept Small", ""],
  ]);
});

test.each([
  [
    "hidden namespaces",
    "namespace { int a(); } namespace x::detail { int b(); } namespace impl { int c(); } namespace internal { struct D {}; } int e();",
    "e",
  ],
  ["a private class defined outside", "class A { struct B; }; struct A::B { int c; };", "A"],
  ["an inline namespace", "namespace a { inline namespace v2 { int f(); } }", "a a::f"],
  [
    "export macros from elsewhere",
    'class LIB_EXPORT A {\n Q_OBJECT\npublic:\n LIB_API static int f() LIB_NOEXCEPT;\n};\nLIB_DEPRECATED("x") int g();',
    "A A::f g",
  ],
  [
    "values that look like macros",
    "enum Access {\n IS_PUBLIC,\n IS_API\n};\nenum One {\n THE_ONLY\n};",
    "Access Access::IS_PUBLIC Access::IS_API One One::THE_ONLY",
  ],
  [
    "other macros from elsewhere",
    "void f(data LIB_RESTRICT_POINTER a);\nstruct A { ~A() LIB_THROWS {} };",
    "f A A::~A",
  ],
  ["a result type above its function", "XML_Parser\nXML_Create(int a);", "XML_Create"],
  ["rows for an array", "/* 0x00 */ BT_NONE, BT_LF,\n BT_CR, 4,", ""],
  ["a macro that is defined after the value it names", "enum { A_ONE = 1 };\n#define A_ONE one(1)", "A_ONE"],
  [
    "a table made by redefining a macro",
    `#define A_MAP(XX) XX(a) XX(b)\n#define XX(n) int get_##n();\nA_MAP(XX)\n#undef XX
     #define XX(n) int set_##n();\nA_MAP(XX)\n#undef XX\nint XX(int);`,
    "get_a get_b set_a set_b XX",
  ],
  ["an include guard", "#ifndef A_H\n#define A_H\nint f();\n#endif", "f"],
  [
    "every branch but a dead one",
    "#if A\nint a();\n#elif B\nint b();\n#else\nint c();\n#endif\n#if 0\nint d( it's dead\n#endif",
    "a b c",
  ],
  ["branches inside a declaration", "#ifdef A\nstruct S : B {\n#else\nstruct S {\n#endif\n int f();\n};", "S S::f"],
  ["a C header", '#ifdef __cplusplus\nextern "C" {\n#endif\nint f(void);\n#ifdef __cplusplus\n}\n#endif', "f"],
  ["strings that look like code", 'const char* s = R"(}; int x(); /*)";\r\nint f(char c = \'}\'); // "\r\n', "s f"],
])("it copes with %s", async (_, text, names) => {
  expect([await namesIn(text), partialHeaders(await surfaceOf(text))]).toEqual([names, []]);
});

test("it expands the package's own macros, from any of its headers", async () => {
  const config =
    "#define LIB_BEGIN namespace lib { \\\n inline namespace LIB_CAT(v, 1) {\n#define LIB_END }}\n#define LIB_CAT(a, b) a##b\n#define LIB_GET(n) int get_##n()";
  expect(await symbolsOf("LIB_BEGIN\n/// Doc.\nLIB_GET(x);\nLIB_END", config)).toMatchObject([
    { qualifiedName: "lib" },
    { qualifiedName: "lib::get_x", line: 3, documentation: "Doc." },
  ]);
});

test("a name stays where another header makes a number of it", async () => {
  const other = "#define A_POSITIVE 0\n#define A_DEFAULT (80)\n#define A_CUTOFF A_DEFAULT";
  const [{ symbols, unparsed }] = await surfaceOf("enum { A_POSITIVE = 0 }; extern int A_CUTOFF;", other);
  expect([symbols.map(({ qualifiedName }) => qualifiedName), unparsed]).toEqual([
    ["A_POSITIVE", "A_CUTOFF"],
    undefined,
  ]);
});

test("a header that parses in part gives what it can, and a warning", async () => {
  const text = "namespace a {\nint before();\nint @@ broken ?;\nint after();\n}";
  expect(await namesIn(text)).toMatch(/a::before.*a::after/);
  expect(partialHeaders(await surfaceOf(text))).toMatchObject([{ level: "warning", file: "include/h0.hpp", line: 3 }]);
});

test.each([
  ["deep nesting", "namespace a {".repeat(20_000)],
  ["deep conditions", `${"#if A\n".repeat(20_000)}int f();`],
  ["deep brackets", `int f${"(".repeat(50_000)};`],
  ["unclosed macros", "LIB_API( decltype( ".repeat(20_000)],
  [
    "a macro bomb",
    `${Array.from({ length: 40 }, (_, at) => `#define M_${at} M_${at + 1} M_${at + 1} M_${at + 1}\n`).join("")}M_0`,
  ],
])("%s do not stop it", async (_, text) => {
  expect((await apiOf(text, "int ok();")).document.headers[1].symbols).toHaveLength(1);
});

test("nor does any soup of tokens", () => {
  const pieces =
    "class|struct A|enum|namespace|template<|>|{|}|(|)|;|:|,|=|operator|friend|typedef|using|int|a|~|::|\n#if X\n|\n#else\n|\n#endif\n|\n#define A_B(x) x##\n|A_B|/**|*/|\"|'".split(
      "|",
    );
  return check(
    fc.asyncProperty(fc.array(fc.constantFrom(...pieces), { maxLength: 30, size: "max" }), async (parts) => {
      for (const symbol of await symbolsOf(parts.join(" "))) expect(symbol.line).toBeGreaterThan(0);
    }),
    1500,
  );
});

test.each([
  [100, undefined, 100, "Short.\n\nLong"],
  [300, "comments are cut to their first paragraph", 300, "Short."],
  [1250, "comments are left out", 1250, ""],
  [3000, "comments and some symbols are left out", 1000, ""],
])("the document of %d functions fits its cap", async (count, capped, atLeast, documentation) => {
  const text = Array.from(
    { length: count },
    (_, at) => `/// Short.\n///\n/// Long${" word".repeat(100)}\nint f${at}();`,
  ).join("\n");
  const api = await apiOf(text);
  const { symbols } = api.document.headers[0];
  expect([api.capped, symbols[0].documentation.slice(0, 12)]).toEqual([capped, documentation]);
  expect(symbols.length).toBeGreaterThanOrEqual(atLeast);
  expect(Buffer.byteLength(JSON.stringify(api.document))).toBeLessThanOrEqual(LIMITS.apiDocumentBytes);
});

test.each([
  [
    "struct A { [[nodiscard]] friend constexpr int f(A) { return 1; } inline friend int g(A) { return 1; } };",
    ["A", "f", "g"],
  ],
  ['enum class [[nodiscard]] C { a, b [[deprecated("x")]] = 2 };', ["C", "C::a", "C::b"]],
  ["using detail::a, detail::b;", ["a", "b"]],
  ["template <class T> struct A : decltype(test<T>(0)) { int f(); };", ["A", "A::f"]],
  ["struct A : B { using typename B::type; using Ts::f...; };", ["A", "A::type", "A::f"]],
  ["struct A { template <class T> bool f(b::C<T> = {}) = delete; };", ["A", "A::f"]],
  ["template <class T, typename std::enable_if<X<T>::value>::type* = nullptr> int f(T);", ["f"]],
  ["template <class T, class P = const T*> P find(P); Box(const char*) -> Box<int>;", ["find", "Box"]],
])("the grammar is helped over %s", async (text, names) => {
  const [{ symbols, unparsed }] = await parseSurface([{ includeRoot: "include", path: "a.hpp", text }]);
  expect([symbols.map(({ qualifiedName }) => qualifiedName), unparsed]).toEqual([names, undefined]);
  expect(symbols.map(({ signature }) => signature).join()).not.toContain("__");
});

test.each([
  ["a specifier", "#define a_inline inline\na_inline int f();", "f"],
  ["one made of another", "#define a_cold [[gnu::cold]]\n#define aFast a_cold inline\naFast int f();", "f"],
  ["a call around a type", "#define a_api(type) extern type\na_api(int) f();", "f"],
  ["a declaration", "#define a_getter(T, n) T n() const;\nstruct A { a_getter(int, size) };", "A A::size"],
  ["a template's last parameter", "#define a_if(c) , If<c> = 0\ntemplate <class T a_if(true)> int f();", "f"],
  ["a namespace's start", "#define a_begin namespace a {\n#define a_end }\na_begin int f(); a_end", "a a::f"],
  ["a namespace's name", "#define a_ns a\nnamespace a_ns { int f(); }", "a a::f"],
  [
    "a function's namesake",
    "int a_get(int*);\n#define a_get(p) (*(p))\n#define a_old a_new\nint a_old();",
    "a_get a_old",
  ],
  ["a keyword for old compilers", "#define const\n#define inline __inline\nconst int x = 1;", "x"],
  ["an export macro from elsewhere", "class a_export A {}; Foo_EXPORT int f(); A_API(int) g();", "A f g"],
  ["a type that is named like one", "struct a_api {}; a_api table; a_api get();", "a_api table get"],
])("a macro in any case is read: %s", async (_, text, names) => {
  expect([await namesIn(text), partialHeaders(await surfaceOf(text))]).toEqual([names, []]);
});

test("a library may be called what would hide a namespace inside it", async () => {
  const hidden = ["bits", "priv", "Internal", "_impl", "dtl"].map((name) => `namespace ${name} { int g(); }`);
  expect(await namesIn(`namespace bits { int f(); ${hidden.join(" ")} }`)).toBe("bits bits::f");
});

test("a header is parsed again once a macro in it means something else", async () => {
  const names = [];
  for (const config of [
    "",
    "#define LIB_NAME f",
    "#define LIB_NAME LIB_OTHER",
    "#define LIB_NAME LIB_OTHER\n#define LIB_OTHER g",
  ])
    names.push(await namesIn("int LIB_NAME();", config));
  expect(names).toEqual(["LIB_NAME", "f", "LIB_OTHER", "g"]);
});

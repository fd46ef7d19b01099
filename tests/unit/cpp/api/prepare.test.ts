import { expect, test } from "bun:test";
import fc from "fast-check";
import { directivesIn } from "../../../../src/cpp/api/parse/branches";
import { Budget, OverBudget } from "../../../../src/cpp/api/parse/budget";
import { expand } from "../../../../src/cpp/api/parse/expand";
import { collectMacros } from "../../../../src/cpp/api/parse/macros";
import { prepare } from "../../../../src/cpp/api/parse/prepare";
import { parseSurface } from "../../../../src/cpp/api/parse/surface";
import { closingBracket, lex } from "../../../../src/cpp/api/parse/tokens";
import { check } from "../../../support/property";

const BUDGET = 20_000;
const macrosOf = (lexed) => collectMacros(directivesIn(lexed));
const codeOf = ({ items }) => items.filter((item) => "text" in item);

function unlessOverBudget(make) {
  try {
    return make(new Budget(BUDGET));
  } catch (thrown) {
    if (thrown instanceof OverBudget) return [];
    throw thrown;
  }
}

const words = (pieces, maxLength) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: "max" }).map((all) => all.join(" "));
const NAMES = ["M_A", "M_B", "M_C"];
const BODY = [
  ...NAMES,
  ...NAMES.map((name) => `${name}(x)`),
  ..."x x x##x x##x##x##x y ## # ( ) , __VA_ARGS__".split(" "),
];
const definitions = fc
  .tuple(
    ...NAMES.map(() => fc.tuple(fc.constantFrom("", "()", "(x)", "(x)", "(x,y)", "(x,...)", "(x"), words(BODY, 10))),
  )
  .map((all) => all.map(([parameters, body], at) => `#define ${NAMES[at]}${parameters} ${body}\n`).join(""));
const calls = fc
  .tuple(
    fc.array(fc.constantFrom(...NAMES), { maxLength: 12, size: "max" }),
    words([...NAMES, "a", "w".repeat(300), ","], 4),
  )
  .map(([names, inner]) => names.reduce((text, name) => `${name}(${text})`, inner));

test("whatever the macros, what they expand to is within the budget", () => {
  let largest = 0;
  check(
    fc.property(definitions, calls, (defined, call) => {
      const lexed = lex(defined + call);
      const tokens = unlessOverBudget((budget) => expand(codeOf(lexed), macrosOf(lexed), budget));
      const length = tokens.reduce((total, { text }) => total + text.length, 0);
      largest = Math.max(largest, length);
      expect(length).toBeLessThanOrEqual(BUDGET);
    }),
    2000,
  );
  expect(largest).toBeGreaterThan(BUDGET / 10);
});

const SOUP = [
  ..."( ) { } [[ ]] < > , ; = * -> :: a enum friend inline using decltype template class static_assert LIB_API".split(
    " ",
  ),
  ...[
    '"',
    "'",
    'R"x(',
    ')x"',
    "/**",
    "*/",
    "/// doc\n",
    "\\\n",
    "\n",
    "\r",
    "\n#if A\n",
    "\n#if 0\n",
    "\n#else\n",
    "\n#endif\n",
  ],
  ...NAMES,
];

test("whatever the header, it is prepared within the budget, on its own lines, and with its comments at tokens", () =>
  check(
    fc.property(definitions, words(SOUP, 60), calls, (defined, soup, call) => {
      const source = `${defined}${soup} ${call}`;
      const lexed = lex(source);
      for (const { text, docs } of unlessOverBudget((budget) => prepare(lexed, macrosOf(lexed), budget))) {
        // Respelling makes a `,` into ` ; using`.
        expect(text.length).toBeLessThanOrEqual(8 * BUDGET + source.length);
        expect(text.split("\n").length).toBeLessThanOrEqual(source.split(/\r\n?|\n/).length);
        for (const offset of docs.keys()) expect(text[offset]).toMatch(/\S/);
      }
    }),
    2000,
  ));

test("a bracket is closed where counting finds it", () =>
  check(
    fc.property(words([..."(){}a"], 30), (text) => {
      const tokens = codeOf(lex(text));
      for (const [open, { text: left }] of tokens.entries()) {
        const right = { "(": ")", "{": "}" }[left];
        if (!right) continue;
        let depth = 0;
        const end = tokens.findIndex((one, at) => {
          if (at >= open) depth += Number(one.text === left) - Number(one.text === right);
          return at >= open && depth === 0;
        });
        expect(closingBracket(tokens, open)).toBe(end < 0 ? tokens.length - 1 : end);
      }
    }),
  ));

const surfaceOf = (texts) =>
  parseSurface(texts.map((text, at) => ({ includeRoot: "include", path: `${at}.hpp`, text })));
const TEN = `#define TEN_(x) ${Array(10).fill("x").join("##")}\n#define AGAIN_(x) TEN_(x)\n`;
const pasted = (times, letter = "a") => `int ${"AGAIN_(".repeat(times)}${letter}${")".repeat(times)};`;
const manyNames = Array.from({ length: 2000 }, (_, at) => `int a${at};`).join("");
const LONG = "w".repeat(20_000);

test.each([
  ["a name that is pasted to itself", TEN + pasted(9)],
  ["a long macro that is used often", `#define M_A ${LONG}\n${"int M_A;".repeat(2000)}`],
  ["a long comment in an argument that is used often", `#define M_A(x) ${"x ".repeat(2000)}\nM_A(/** ${LONG} */ a)`],
  ["a long scope with many names", `namespace ${LONG} { ${manyNames} }`],
  ["a long comment on many names", `${manyNames} ///< ${LONG}`],
])("%s costs its header, and not the next", async (_, text) => {
  const [costly, next] = await surfaceOf([text, "int ok();"]);
  expect([costly.symbols.length, costly.unparsed?.words, next.symbols.length]).toEqual([0, "all", 1]);
});

test("many headers that are each within their budget share one, whatever was parsed before", async () => {
  const texts = [TEN, ...Array.from({ length: 40 }, (_, at) => pasted(5, `a${at % 10}`))];
  const unread = async () => (await surfaceOf(texts)).map(({ unparsed }) => unparsed?.words === "all");
  const first = await unread();
  expect([first[1], first.at(-1)]).toEqual([false, true]);
  expect(await unread()).toEqual(first);
});

import { expect, test } from "bun:test";
import fc from "fast-check";
import { addItem, listAt, removeItem, removeSections } from "../../../src/core/app/app-edit";
import { parseAppText } from "../../../src/core/app/app-text";
import { DEPS_LIST, gitDependencies, registryDependencies } from "../../../src/core/app/declarations";
import { attempt } from "../../../src/core/diagnostics/diagnostic";
import { decodeRaw, encodeRaw } from "../../../src/core/text/raw-text";
import { check } from "../../support/property";

const parse = (text, dialect = "app") => parseAppText(text, "file", dialect);
const ids = (source) => registryDependencies(source).map(({ id }) => id);

test.each([
  ["app", 'deps = ["a/a", \'@a/b@^1\', a/c,,] # "a/x"', ["a/a", "a/b", "a/c"]],
  ["app", 'deps = ["a/x"]\r\nDEPENDENCIES = [\r\n  "a/a", # why\r\n\r\n  a/b\r\n]', ["a/a", "a/b"]],
  ["app", 'defines = ["#", "\\""]\ndeps = ["a/a"]\n[module.m]\ndeps = other', ["a/a"]],
  ["module", '[ Deps ]\nregistry = ["a/a",\n  "a/b", "a/c"]', ["a/a", "a/b", "a/c"]],
])("a vix.%s is read as vix reads it: %j", (dialect, text, expected) => {
  expect(ids(parse(text, dialect))).toEqual(expected);
});

test.each([
  ["app", 'name = x\ndeps = ["a/a",\n"a/b"]', 2],
  ["app", 'deps = [\n"a/a"]\n', 1],
  ["app", 'deps = [\n\n"a/a", "a/b"\n]', 3],
  ["app", 'deps = "a/a"', 1],
  ["app", '# Mine\rdeps = ["a/a"]\r', 1],
  ["module", "# Nothing\n", 1],
  ["app", "name = x\njust words", 2],
  ["module", '[deps]\nregistry = [\n"a/a"\n"a/b"\n]', 3],
])("what vix refuses in a vix.%s is an error at its line: %j", (dialect, text, line) => {
  expect(attempt(() => ids(parse(text, dialect))).diagnostics).toMatchObject([{ line }]);
});

test.each([
  ["app", "deps = [] # none\n", 'deps = ["a/new"] # none\n'],
  ["app", "deps = [ 'a/a' ]", "deps = [ 'a/a', 'a/new' ]"],
  ["app", "deps = [ # ours\r\n]\r\n", 'deps = [ # ours\r\n  "a/new",\r\n]\r\n'],
  ["app", 'deps = [\n\t"a/a", # why\n\t# more\n]', 'deps = [\n\t"a/a", # why\n\t"a/new",\n\t# more\n]'],
  ["app", 'deps = [\n  "a/a" # why\n]', 'deps = [\n  "a/a", # why\n  "a/new"\n]'],
  ["module", '[deps]\nregistry = ["a/a",\n  "a/b"]', '[deps]\nregistry = ["a/a",\n  "a/b", "a/new"]'],
])("an item joins a vix.%s in its layout, and leaves no trace: %j", (dialect, before, after) => {
  const added = addItem(parse(before, dialect), DEPS_LIST[dialect], "a/new");
  const field = listAt(added, DEPS_LIST[dialect]);
  expect([added.text, removeItem(added, field, field.items.at(-1)).text]).toEqual([after, before]);
});

test("a new list goes above the sections, and a section goes without its comments", () => {
  const text = 'name = x # it\n\n# why\n[dependencies.g]\ngit = "/g"\n\n[dependencies.g.cmake]\nA = 1\n\n[module.m]\n';
  const edited = removeSections(addItem(parse(text), DEPS_LIST.app, "a/a"), ["dependencies.g", "dependencies.g.cmake"]);
  expect(edited.text).toBe('name = x # it\n\ndeps = [\n  "a/a",\n]\n\n# why\n\n[module.m]\n');
});

test("any item can be taken out of any layout, and the others stay", () => {
  const layout = fc.record({
    dialect: fc.constantFrom("app", "module"),
    gap: fc.constantFrom(" ", "", "\n  ", " # note\r\n\t"),
    last: fc.constantFrom("", ","),
    size: fc.integer({ min: 1, max: 4 }),
    at: fc.nat(),
  });
  check(
    fc.property(layout, ({ dialect, gap, last, size, at }) => {
      const all = Array.from({ length: size }, (_, n) => `a/p${n}`);
      const start = dialect === "app" ? "deps" : "[deps]\nregistry";
      const source = parse(`${start} = [${gap}${all.map((id) => `"${id}"`).join(`,${gap}`)}${last}${gap}]\n`, dialect);
      const field = listAt(source, DEPS_LIST[dialect]);
      const edited = removeItem(source, field, field.items[at % size]);
      expect(ids(addItem(edited, DEPS_LIST[dialect], "a/z"))).toEqual([...all.toSpliced(at % size, 1), "a/z"]);
      expect(edited.text.split("note").length).toBe(source.text.split("note").length);
    }),
  );
});

test("a git dependency's aliases, singulars and repeated sections are merged", () => {
  const text = `[dependencies.G]\ngit = /g\ncommit = abc1234\ntargets = [b]\ncmake-options = ["A=1=2"]
[dependencies.G.cmake]\nMixedCase = "x y"\n[dependencies.G]\ntarget = a\nheaders = Yes`;
  expect(gitDependencies(parse(text))).toMatchObject([
    {
      selector: "rev",
      selected: "abc1234",
      targets: ["a", "b"],
      includes: ["include"],
      cmakeOptions: { A: "1=2", MixedCase: "x y" },
    },
  ]);
});

test("any bytes survive being read as text", () => {
  check(fc.property(fc.uint8Array(), (bytes) => encodeRaw(decodeRaw(Buffer.from(bytes))).equals(bytes)));
});

import { describe, expect, test } from "bun:test";
import fc from "fast-check";
import { attempt, Failure } from "../../../src/core/diagnostics/diagnostic";
import { formatJson, parseJson } from "../../../src/core/json/json";
import { rewriteJson } from "../../../src/core/json/rewrite";
import { writtenSize } from "../../../src/core/json/size";
import { encodeText } from "../../../src/core/text/encoding";
import { check } from "../../support/property";

const plain = (value) => JSON.parse(JSON.stringify(value));
const anyValue = fc.jsonValue({ maxDepth: 3 }).map(plain);
const anyObject = fc.dictionary(fc.string({ maxLength: 2 }), anyValue, { minKeys: 1 }).map(plain);
const layout = fc.record({ indent: fc.constantFrom("", "  ", "    ", "\t"), newline: fc.constantFrom("\n", "\r\n") });
const write = (value, { indent, newline }) => `${JSON.stringify(value, null, indent)}\n`.replaceAll("\n", newline);

describe("reading", () => {
  test.each([
    ['{\n  // why\n  "a": 1\n}', "json-syntax", 2, 3, "no comments"],
    ['{\r\n  "a": 1,\r\n}', "json-syntax", 2, 9, "trailing comma"],
    ['{"a": [1,\n]}', "json-syntax", 1, 9, "trailing comma"],
    ['{"a": {"b": 1},\n "\\u0061": 2}', "json-duplicate-key", 2, 2, '"a" appears twice'],
    ["{“a”: 1}", "json-syntax", 1, 2, "straight double quotes"],
    ['{"a": 1\n "b": 2}', "json-syntax", 2, 2, "comma is missing"],
    ["{\n<<<<<<< HEAD\n}", "json-syntax", 2, 1, "merge conflict"],
    [" \n", "json-syntax", 1, 1, "empty"],
    [
      Buffer.concat([Buffer.from('{"a": "\ufffd",\n "b": "caf'), Buffer.from([0xe9, 0x22, 0x7d])]),
      "json-encoding",
      2,
      11,
      "UTF-8",
    ],
    ["[".repeat(100_000), "limit-exceeded", 1, 65, "nested"],
    [`/*"*/${"[".repeat(100_000)}`, "json-syntax", 1, 1, "no comments"],
  ])("fault %# is told with its line and column", (input, code, line, column, words) => {
    const { diagnostics } = attempt(() => parseJson(Buffer.from(input), "vix.json"));
    expect(diagnostics).toMatchObject([
      { code, file: "vix.json", line, column, message: expect.stringContaining(words) },
    ]);
  });

  test("every encoding and layout gives the same value, and the same bytes back", () => {
    const encodings = fc.record({ charset: fc.constantFrom("utf-8", "utf-16le", "utf-16be"), bom: fc.boolean() });
    check(
      fc.property(anyObject, layout, encodings, (value, style, encoding) => {
        const bytes = encodeText(write(value, style), encoding);
        const document = parseJson(bytes, "f");
        expect(document.value).toEqual(value);
        expect(encodeText(document.text, document.encoding)).toEqual(bytes);
      }),
    );
  });

  test("damaged JSON is read as JSON.parse reads it, or refused with a place", () => {
    check(
      fc.property(anyObject, fc.nat(), fc.uint8Array({ maxLength: 3 }), (value, at, damage) => {
        const bytes = Buffer.from(JSON.stringify(value, null, 1));
        damage.forEach((byte, index) => {
          bytes[(at + index) % bytes.length] = byte;
        });
        const result = attempt(() => parseJson(bytes, "f"));
        if (result instanceof Failure) expect(result.diagnostics[0].line).toBeGreaterThan(0);
        else expect(result.value).toEqual(JSON.parse(result.text));
      }),
      3000,
    );
  });
});

describe("rewriting", () => {
  test("gives any value from any text, and the same text for the same value", () => {
    check(
      fc.property(anyObject, anyObject, layout, (before, changes, style) => {
        const text = write(before, style);
        expect(rewriteJson(text, before)).toBe(text);
        for (const after of [changes, { ...before, ...changes }])
          expect(JSON.parse(rewriteJson(text, after))).toEqual(after);
      }),
    );
  });

  test("an added key follows the layout, and removing it restores the bytes", () => {
    check(
      fc.property(anyObject, anyValue, layout, (before, value, style) => {
        const text = write(before, style);
        const added = rewriteJson(text, { ...before, added: value });
        expect(added.length).toBe(write({ ...before, added: value }, style).length);
        expect(rewriteJson(added, before)).toBe(text);
      }),
    );
  });

  test.each([
    ['{ "k": ["a", "b"],\n  "n": 1.50 }', { k: ["a", "b", "c"], n: 1.5 }, '{ "k": ["a", "b", "c"],\n  "n": 1.50 }'],
    ['{"1.9.0": 1, "2.0.0": 2}', { "1.9.0": 1, "2.0.0": 2, "1.10.0": 3 }, '{"1.9.0": 1, "1.10.0": 3, "2.0.0": 2}'],
    ['{"z": 1, "a": "\\u00e9"}', { m: 2, a: "é", z: 1 }, '{"z": 1, "a": "\\u00e9", "m": 2}'],
    ['[\n  {"a": 1},\n  {"b":   2}\n]', [{ b: 2 }], '[\n  {"b":   2}\n]'],
  ])("%j keeps what it does not change", (text, value, expected) => {
    expect(rewriteJson(text, value)).toBe(expected);
  });
});

describe("a byte budget", () => {
  test("the size of a value is known without writing it", () => {
    check(
      fc.property(anyValue, fc.nat(8), fc.nat(5), (value, step, spaces) => {
        const text = JSON.stringify(value, null, step).replaceAll("\n", `\n${" ".repeat(spaces)}`);
        expect(writtenSize(value, { step, margin: 1 + spaces })).toBe(Buffer.byteLength(text));
      }),
    );
  });

  test("text that would not fit in memory is refused", () => {
    const huge = Array(10_000).fill(Array(10_000).fill(Array(10_000).fill(0)));
    const manyKeys = Object.fromEntries(Array.from({ length: 10_000 }, (_, at) => [at, 0]));
    const writers = [
      () => formatJson(huge, 2 ** 20),
      () => rewriteJson('{\n  "a": 1\n}', { a: 1, huge }, 2 ** 20),
      () => rewriteJson('{"a":1}', { a: 1, huge }, 2 ** 20),
      () => rewriteJson(`{"a":${" ".repeat(500_000)}1}`, manyKeys, 2 ** 20),
    ];
    for (const write of writers) expect(write).toThrow("The file is larger than 1 MiB.");
  });
});

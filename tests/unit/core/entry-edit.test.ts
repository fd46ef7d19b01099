import { expect, test } from "bun:test";
import fc from "fast-check";
import { addRelease } from "../../../src/core/entry/edit";
import { latestVersion, readEntry } from "../../../src/core/entry/entry";
import { rewriteJson } from "../../../src/core/json/rewrite";
import { readRelease } from "../../../src/core/rules/release";
import { check } from "../../support/property";
import { entryOf, manifestOf, pretty } from "../../support/samples";

const url = "https://github.com/acme/hello";
const version = fc
  .tuple(fc.nat(2), fc.nat(11), fc.constantFrom("", "-rc.1"))
  .map(([major, minor, tail]) => `${major}.${minor}.0${tail}`);

test("in whatever order versions are published, history and unknown fields stay, and the latest describes the package", () => {
  const versions = fc.uniqueArray(version, { minLength: 1, maxLength: 6 });
  check(
    fc.property(versions, fc.jsonValue({ maxDepth: 2 }), fc.constantFrom(2, 4, "\t"), (order, future, indent) => {
      let text = JSON.stringify(entryOf("acme/hello", url, {}, { future, latest: "0.0.0" }), null, indent);
      const read = () => readEntry(Buffer.from(text), "index/acme.hello.json", {}).value;
      for (const number of order) {
        const before = read();
        const manifest = Buffer.from(pretty(manifestOf("acme/hello", url, number, { description: `As of ${number}` })));
        text = rewriteJson(
          text,
          addRelease(before, readRelease({ commit: "c".repeat(40), files: [], manifest }, number)),
        );
        expect(read().versions).toMatchObject(before.versions);
        expect(read().future).toEqual(before.future);
      }
      const entry = read();
      expect(Object.keys(entry.versions).sort()).toEqual(order.toSorted());
      expect(entry).toMatchObject({ description: `As of ${latestVersion(entry)}`, latest: latestVersion(entry) });
      expect(text.length).toBe(JSON.stringify(entry, null, indent).length);
    }),
    200,
  );
});

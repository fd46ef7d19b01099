import { expect, test } from "bun:test";
import { withEntries } from "../../../src/core/entry/catalog";
import { readEntry } from "../../../src/core/entry/entry";
import { judgeChanges } from "../../../src/core/rules/judge";
import { html } from "../../../src/site/html";
import { apiReference } from "../../../src/site/pages/api-reference";
import { entryFile, entryOf, pretty } from "../../support/samples";

const PATH = entryFile("acme/a");
const EMPTY = { urlPolicy: {}, policy: {}, summaries: () => [], entry: () => undefined, namespacePolicy: () => ({}) };

function documentOf(names) {
  const symbols = names.map((qualifiedName) => ({
    ...{ kind: "function", qualifiedName, line: 1 },
    ...{ signature: "int f()", documentation: "" },
  }));
  const headers = [{ includeRoot: "include", path: "a.hpp", symbols }];
  return { format: "vix-api-1", package: "acme/a", version: "1.0.0", commit: "", headers };
}

function sizeFindings(apiBefore, apiAfter) {
  const [before, after] = [apiBefore, apiAfter].map((api) =>
    readEntry(Buffer.from(pretty(entryOf("acme/a", "https://github.com/acme/a", undefined, { api }))), PATH, {}),
  );
  const findings = judgeChanges([{ path: PATH, before, after }], withEntries(EMPTY, [before.value]));
  return findings.filter(({ code }) => code === "limit-exceeded").map(({ level }) => level);
}

test.each([
  ["a small document", "vix-publish", ["f"], []],
  ["one over our cap", "vix-publish", Array(2000).fill("f"), ["review"]],
  ["the same from the vix CLI", "vix-cli", Array(2000).fill("f"), []],
  ["one over a page's cap", "vix-cli", Array(13_000).fill("f"), ["review"]],
  ["one long name", "vix-cli", ["a".repeat(400_000)], ["review"]],
])("the gate on %s, when it is new and when it stays", (_, generatedBy, names, levels) => {
  const api = { generatedBy, document: documentOf(names) };
  expect([sizeFindings(undefined, api), sizeFindings(api, api)]).toEqual([levels, []]);
});

test("a page shortens a long name, and still marks an ordinary one", () => {
  const { markup } = html`${apiReference(documentOf(["a".repeat(20_000), "ns::f"]))}`;
  expect(markup.length).toBeLessThan(2000);
  expect(markup).toContain("int <b>f</b>()");
});

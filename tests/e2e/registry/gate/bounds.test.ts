import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { dirname } from "node:path";
import { gateWorld } from "../../../support/gate";
import { commitBomb } from "../../../support/git";
import { projectWorld } from "../../../support/project";
import { entryFile, entryFiles } from "../../../support/samples";

test.each([
  ["whose tag is misspelt", () => ({ tag: "x", commit: "a".repeat(40) }), "field-invalid"],
  ["that are empty", () => ({}), "field-missing"],
  ["whose tag is not there", (version) => ({ tag: `v${version}`, commit: "a".repeat(40) }), "tag-missing"],
])("40,000 rows %s are rejected with a few findings and a count", async (_, rowOf, code) => {
  const { listed, open, review } = await gateWorld();
  const rows = Array.from({ length: 40_000 }, (_, at) => [`2.0.${at}`, rowOf(`2.0.${at}`)]);
  open({
    [entryFile("acme-labs/hello")]: JSON.stringify({
      ...listed,
      versions: { ...listed.versions, ...Object.fromEntries(rows) },
    }),
  });
  const { status, errors, diagnostics } = await review("1 --merge");
  expect([status, new Set(errors)]).toEqual([1, new Set([code])]);
  expect(diagnostics.length).toBeLessThan(25);
  expect(diagnostics.map(({ message }) => message)).toContain("#1: There are 39990 more like these.");
});

test("a pull request that uses up its time is left to a maintainer, and the next is merged", async () => {
  const { world, github, pkg, open, review } = await gateWorld();
  const slow = open([world.package("other/slow").release("1.0.0").entry()], "other");
  const next = open([pkg.entry()]);
  let requests = 0;
  // The listing is answered, so that it is git and its helper that hang.
  github.intercept = ({ line }) => (/other\/slow\.git/.test(line) && requests++ > 0 ? "stall" : undefined);
  const { json } = await review("--merge", { VIX_TIMEOUT: "2.5" });
  expect([slow.merged, next.merged]).toEqual([false, true]);
  expect(json.reviews[0]).toMatchObject({
    verdict: "maintainer",
    diagnostics: [{ message: expect.stringContaining("more than 10 s") }],
  });
});

test("authors take turns, so one with many pull requests does not come first with all", async () => {
  const { github, open, review } = await gateWorld();
  for (const login of ["stranger", "stranger", "stranger", "other"]) open({ "README.md": "" }, login);
  await review();
  expect(github.takeRequests().flatMap((line) => /^POST .*issues\/(\d)/.exec(line)?.[1] ?? [])).toEqual([
    "1",
    "4",
    "2",
    "3",
  ]);
});

test("install refuses a package that would expand past the limits, before it writes a file of it", async () => {
  const { world, packages, vix, stored } = await projectWorld({ "a@1.0.0": [] });
  packages.a.commits["1.0.0"] = commitBomb(packages.a.repo.gitDir, "main");
  packages.a.repo.tag("v1.0.0", packages.a.commits["1.0.0"]);
  world.registry.commit(entryFiles([packages.a.entry()]));
  expect((await vix("add acme/a")).diagnostics).toMatchObject([
    { code: "limit-exceeded", message: expect.stringContaining("100000 files") },
  ]);
  expect(readdirSync(dirname(stored("a", "1.0.0")))).toEqual([]);
});

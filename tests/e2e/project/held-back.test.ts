import { expect, test } from "bun:test";
import { followHint } from "../../support/hints";
import { projectWorld } from "../../support/project";
import { isPosix } from "../../support/world";

const UNITS = { "units@1.0.0": [], "units@1.2.0": [], "units@2.0.0": [] };

test.skipIf(!isPosix)("without a range, add takes the highest version that the other packages accept", async () => {
  const { vix, text, deps, locked } = await projectWorld({ ...UNITS, "log@1.0.0": ["units@^1.0.0"] });
  const range = () => deps().find(({ id }) => id === "acme/units").version;
  const held = "acme/units 2.0.0 is held back: acme/log@1.0.0 requires ^1.0.0";
  expect(await text("add acme/units acme/log --strict")).toContain(held);
  expect([range(), locked()]).toEqual(["^1.2.0", ["log@1.0.0", "units@1.2.0"]]);

  const typed = await vix("add acme/units@latest");
  expect([range(), typed.warnings]).toEqual(["^2.0.0", ["version-conflict"]]);
  await followHint(typed, "version-conflict", { next: "nothing" });
  expect(range()).toBe("^1.2.0");
});

test("nor does a locked conflict keep it from that version", async () => {
  const { vix, locked } = await projectWorld({ ...UNITS, "log@1.0.0": ["units@1.0.0"] });
  // A caret range would keep 1.2.0.
  expect((await vix("add acme/log acme/units@1.2.0")).diagnostics[0].hint).toEndWith("add acme/units@1.0.0");
  expect((await vix("add acme/units --strict")).status).toBe(0);
  expect(locked()).toEqual(["log@1.0.0", "units@1.0.0"]);
});

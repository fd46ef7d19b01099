import { expect, test } from "bun:test";
import { projectWorld } from "../../support/project";

test("outdated counts the indirect packages that are behind", async () => {
  const { vix, text, publish } = await projectWorld({ "units@1.0.0": [], "log@1.0.0": ["units@^1.0.0"] });
  await vix("add acme/log");
  publish({ "units@1.1.0": [] });
  expect(await text("outdated --strict")).toBe(
    "✔ The direct dependencies are up to date\n1 indirect package is behind. To see which: vix-publish outdated --all\n",
  );
  expect(await text("outdated --all")).toMatch(/acme\/units +1\.0\.0 +1\.1\.0 +1\.1\.0\s*$/);
});

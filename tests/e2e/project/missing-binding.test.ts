import { expect, test } from "bun:test";
import { followHint } from "../../support/hints";
import { projectWorld } from "../../support/project";
import { entryFiles, pretty, registryMeta } from "../../support/samples";
import { isPosix, writeFiles } from "../../support/world";

test.skipIf(!isPosix)("a forgotten or misspelled binding leads to the right one", async () => {
  const { world, cwd, vix, text } = await projectWorld({ "base@1.0.0": [] });
  const entry = world.package("corp/units").release("1.0.0").entry();
  world.github.createRepo("corp/pkgs").commit({ "registry.json": pretty(registryMeta()), ...entryFiles([entry]) });
  const fault = async (args) => (await vix(args)).diagnostics[0];
  const binding = '"registries": { "corp": "corp/pkgs" }';

  expect(await fault("add corp/units")).toMatchObject({
    message: "corp/units is not in the registry vixcpp/registry.",
    hint: expect.stringContaining('"registries": { "corp": "OWNER/REPO" } in vix.json'),
  });
  expect(await text("add corp/units --registry corp/pkgs --strict")).toContain(binding);
  expect(await fault("install")).toMatchObject({ code: "lock-differs", hint: expect.stringContaining(binding) });
  expect(await fault("add corp/units")).toMatchObject({ level: "error", hint: expect.stringContaining(binding) });

  writeFiles(cwd, { "vix.json": pretty({ deps: [], registry: { corp: "corp/pkgs" } }) });
  expect(await fault("add corp/units")).toMatchObject({ path: "registry", hint: 'Write "registries".' });

  writeFiles(cwd, { "vix.json": `{ "deps": [], ${binding} }` });
  await followHint(await vix("add crop/units --strict"), "package-unknown", { next: "nothing" });
  expect((await fault("why units")).hint).toBe("Did you mean corp/units?");
});

import { expect, test } from "bun:test";
import { constant } from "../../support/cmake";
import { followHint } from "../../support/hints";
import { contentsOf, projectWorld } from "../../support/project";
import { isPosix, readText, writeFiles } from "../../support/world";

test.skipIf(!isPosix)("a command that is given ID@VERSION acts on that version, or not at all", async () => {
  const project = await projectWorld({ "a@1.0.0": [], "b@1.0.0": [], "b@2.0.0": [] });
  const { world, vix, cwd, locked } = project;
  const library = world.github.createRepo("other/h");
  for (const tag of ["v1.0.0", "v2.0.0"]) library.tag(tag, library.commit(constant("h", tag[1]).files));
  await vix("add acme/a acme/b");
  await vix(`add ${library.url} --branch main`);
  await vix("update h@v1.0.0 --install");
  expect([readText(cwd, "vix.app").match(/^(tag|branch).*/gm), project.rows().at(-1).tag]).toEqual([
    ['tag = "v1.0.0"'],
    "v1.0.0",
  ]);
  await vix("patch acme/a");

  const before = contentsOf(cwd);
  for (const line of ["remove acme/a acme/b@9.0.0", "remove h@v2.0.0", "why acme/b@1", "why h@main"])
    expect([line, (await vix(line)).errors]).toEqual([line, ["not-a-dependency"]]);
  for (const line of ["outdated acme/b@1.0.0", "patch acme/a@2.0.0 --discard"])
    expect([line, (await vix(line)).errors]).toEqual([line, ["not-a-dependency"]]);
  expect([(await vix("remove acme/b@banana")).status, contentsOf(cwd)]).toEqual([2, before]);
  expect((await vix("info acme/b@9")).diagnostics).toMatchObject([
    { code: "version-unknown", hint: "It has: 2.0.0, 1.0.0." },
  ]);
  expect((await vix("info acme/b@^1")).json.versions).toEqual(["1.0.0"]);
  for (const line of ["why acme/b@2", "why h@v1.0.0", "outdated h@1.0.0", "patch acme/a@1.0.0 --discard"])
    expect([line, (await vix(line)).status]).toEqual([line, 0]);

  const refused = await vix("remove acme/b@9.0.0");
  expect(refused.diagnostics[0].message).toBe("The project has acme/b 2.0.0, not 9.0.0.");
  await followHint(refused, "not-a-dependency", { next: "nothing" });
  await vix("remove acme/a@v1.0.0 h@v1.0.0");
  expect(locked()).toEqual([]);

  writeFiles(cwd, { "vix.json": '{ "deps": ["acme/b@^1"] }' });
  expect([(await vix("remove acme/b@2.0.0")).status, (await vix("remove acme/b@^1")).status]).toEqual([1, 0]);
});

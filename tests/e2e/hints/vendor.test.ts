import { expect, test } from "bun:test";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { followHint } from "../../support/hints";
import { projectWorld } from "../../support/project";
import { isPosix, readText, writeFiles } from "../../support/world";

test.skipIf(!isPosix)("a vendor folder is written again with its flags, and an edit becomes a patch", async () => {
  const files = {
    up: { mode: "120000", content: "../up" },
    "x.h": "",
    ...(process.platform === "linux" && { "X.h": "" }),
  };
  const manifest = { deps: ["acme/a"], devDependencies: ["acme/t"] };
  const { world, vix, cwd } = await projectWorld({ "a@1.0.0": { files }, "t@1.0.0": [] }, manifest);
  const below = writeFiles(join(cwd, "src"), {});
  const folder = join(cwd, "third party");
  const vendor = (...flags) => world.json(["vendor", "../third party", ...flags], { cwd: below });
  await followHint(await vendor(), "lock-outdated");

  const fixInCopy = (changes) => async () => {
    writeFiles((await vix("patch acme/a")).json.path, changes);
    await followHint(await vendor(), "vendor-edited", { about: "is being edited" });
  };
  if (files["X.h"] === "") await followHint(await vendor(), "case-clash", { next: fixInCopy({ "X.h": null }) });
  await followHint(await vendor(), "package-unusual", { next: fixInCopy({ up: null }) });

  await followHint(await vendor("--check", "--no-dev"), "vendor-outdated", { about: "without --no-dev" });
  const record = () => readText(folder, "vix_vendor.txt");
  const fill = { ID: "acme/a" };
  for (const [damage, follow] of [
    [{ "vix_vendor.txt": record().replace("\n", "\nunfinished\n") }, (run) => followHint(run, "vendor-outdated")],
    [{ "acme.a/x.h": null }, (run) => followHint(run, "vendor-edited")],
    [{ "acme.a/new.h": "" }, (run) => followHint(run, "vendor-edited", { pick: [1] })],
  ]) {
    writeFiles(folder, damage);
    expect([(await follow(await vendor("--check"))).status, world.exists(folder, "acme.t")]).toEqual([0, false]);
  }

  writeFiles(folder, { "acme.a/LICENSE": "Mine\n" });
  const refused = await vendor("--no-dev");
  const copy = await followHint(await vendor("--check"), "vendor-edited", { pick: [0], fill, next: "nothing" });
  expect((await followHint(refused, "vendor-edited", { pick: [0], next: "nothing" })).stdout).toBe(copy.stdout);
  writeFiles(copy.stdout.trim(), { LICENSE: "Mine\n" });
  await vix("patch acme/a --save");
  await followHint(await vendor("--check"), "vendor-outdated", { about: "behind" });
  expect(readText(folder, "acme.a/LICENSE")).toBe("Mine\n");

  rmSync(folder, { recursive: true });
  await followHint(await vendor("--check", "--no-dev"), "vendor-outdated", { about: "Nothing is vendored" });
  writeFiles(folder, { "vix_vendor.txt": null, "acme.a/LICENSE": "Own\n" });
  await followHint(await vendor("--no-dev"), "file-exists", { pick: [0], next: "nothing" });
  expect([world.exists(folder, "vix/acme.a"), world.exists(folder, "vix/acme.t")]).toEqual([true, false]);
});

test.skipIf(!isPosix)("-C and --registry are kept, whatever a folder or a dependency is called", async () => {
  const { world, cwd, packages } = await projectWorld({ "a@1.0.0": [] });
  const flags = ["-C", cwd, "--registry", "vixcpp/registry"];
  const vix = (...words) => world.json([...words, ...flags], { cwd: world.home });
  await vix("add", packages.a.repo.url, "--name", "clone");
  await followHint(await vix("vendor", "Jo's libs. v2", "--check"), "vendor-outdated");
  await followHint(await vix("why", "clone@v9"), "not-a-dependency", { next: "nothing" });
});

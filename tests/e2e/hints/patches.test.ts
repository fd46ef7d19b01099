import { describe, expect, test } from "bun:test";
import { followHint, INSTEAD } from "../../support/hints";
import { projectWorld } from "../../support/project";
import { pretty } from "../../support/samples";
import { isPosix, readText, writeFiles } from "../../support/world";

const PATCH = "patches/acme.a.patch";
const PATCHED = { deps: ["acme/a"], patches: { "acme/a": PATCH } };

describe.skipIf(!isPosix)("a hint about a patch", () => {
  test("starts, ends or drops the edit", async () => {
    const { world, vix, cwd } = await projectWorld({ "a@1.0.0": [] }, { deps: ["acme/a"] });
    await vix("install");
    for (const command of ["patch other/unrelated --save", "patch acme/a --remove"])
      expect((await followHint(await vix(command), "patch-missing", INSTEAD)).stdout).toContain("acme/a@1.0.0");
    await followHint(await vix("patch other/unrelated@1.0.0"), "dependency-unavailable", INSTEAD);

    const copy = (await followHint(await vix("patch acme/a --save"), "patch-missing", INSTEAD)).stdout.trim();
    await followHint(await vix("patch acme/a --remove"), "patch-missing", INSTEAD);
    expect(world.exists(copy)).toBe(false);

    await vix("patch acme/a");
    writeFiles(copy, { LICENSE: "Mine\n" });
    await followHint(await vix("patch acme/a@2.0.0 --save"), "not-a-dependency", INSTEAD);
    await vix("patch acme/a");
    writeFiles(cwd, { [PATCH]: readText(cwd, PATCH).replace("+Mine", "+Pulled") });
    await followHint(await vix("install"), "patch-unused", { about: "has changed" });
    expect(readText(cwd, ".vix/deps/acme.a/LICENSE")).toBe("Pulled\n");

    writeFiles(cwd, { "vix.json": pretty({ ...PATCHED, deps: [] }) });
    await followHint(await vix("install"), "patch-unused", { about: "is not applied" });
  });

  test("that cannot be used drops it, or makes it again", async () => {
    const { vix, cwd, packages } = await projectWorld({ "a@1.0.0": { files: { blob: "\0" } } });
    const clone = writeFiles(packages.a.clone(), { blob: "\0\0" });
    const inClone = (command) => ({ [command]: `(cd '${clone}' && ${command}) > ${PATCH}` });
    const installWith = (text) => {
      writeFiles(cwd, { "vix.json": pretty(PATCHED), [PATCH]: text });
      return vix("install");
    };
    const withoutContent =
      "diff --git a/blob b/blob\nindex 1234567..7654321 100644\nBinary files a/blob and b/blob differ\n";
    const binary = await installWith(withoutContent);
    await followHint(binary, "patch-invalid", { about: "binary", pick: [0], fill: inClone("git diff --binary") });
    expect(readText(cwd, ".vix/deps/acme.a/blob")).toBe("\0\0");

    writeFiles(clone, { blob: "\0", LICENSE: "Mine\n" });
    await followHint(await installWith("Fix it\n"), "patch-invalid", { pick: [0], fill: inClone("git diff") });
    expect(readText(cwd, ".vix/deps/acme.a/LICENSE")).toBe("Mine\n");

    await followHint(await installWith(withoutContent), "patch-invalid", { pick: [1] });
    await followHint(await installWith("--- /dev/null\n+++ b/../x\n@@ -0,0 +1 @@\n+x\n"), "patch-invalid");
    const manifest = readText(clone, "vix.json").replace("{", '{\n  "deps": ["acme/b"],');
    const { stdout } = await binary.shell(`git -C '${writeFiles(clone, { "vix.json": manifest })}' diff`);
    await followHint(await installWith(stdout), "patch-invalid");
  });
});

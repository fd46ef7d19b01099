import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeFiles } from "../support/world";
import { erase } from "./fixtures";

/** The real vix, in a home of its own where github.com leads to the double. */
export async function realVix(world, line, options = {}) {
  const binary = process.env.BENCH_VIX;
  if (!binary) return undefined;
  // Not in the world's folder, whose name has a space: vix hands paths to a shell.
  const HOME = mkdtempSync(join(tmpdir(), "vix-home-"));
  process.on("exit", () => erase(HOME));
  writeFiles(HOME, {
    ".gitconfig": `[url "${world.github.urls.web}/"]\ninsteadOf = https://github.com/\n`,
  });
  await world.exec([binary, "registry", "sync"], { env: { HOME } });
  return {
    commands: [[binary, ...line.split(" ")]],
    env: { HOME },
    cwd: options.cwd,
    prepare: () => options.prepare?.(join(HOME, ".vix")),
  };
}

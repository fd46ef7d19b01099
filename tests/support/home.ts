import { expect } from "bun:test";
import { lutimesSync, readdirSync } from "node:fs";
import { join } from "node:path";

/** The commands of `vix registry sync`. */
export async function vixSync(world) {
  const mirror = ["-c", `url.${world.github.urls.web}/.insteadOf=https://github.com/`];
  const steps = world.exists(world.index)
    ? []
    : [["clone", "-q", "--depth=1", `${world.registry.url}.git`, world.index]];
  for (const step of ["fetch -q origin --prune", "checkout -q -B main origin/main", "reset -q --hard origin/main"]) {
    steps.push(["-C", world.index, ...step.split(" ")]);
  }
  for (const step of steps) expect(await world.exec(["git", ...mirror, ...step])).toMatchObject({ status: 0 });
}

/** Makes everything in a folder look as if it was last touched some days ago. */
export function age(folder, days) {
  const then = new Date(Date.now() - days * 86_400_000);
  for (const path of ["", ...readdirSync(folder, { recursive: true })]) lutimesSync(join(folder, path), then, then);
}

import { chmodSync, cpSync } from "node:fs";
import { join } from "node:path";
import { BINARY } from "../../.github/scripts/compile";
import { setpriv } from "./tools";
import { isPosix } from "./world";

const isRoot = isPosix && process.getuid() === 0;

export const canRunUnprivileged = isPosix && (!isRoot || Boolean(setpriv));

/** A function that runs the binary as a user whom permissions hold back. Root gives the home folder to nobody for that. */
export function unprivileged(world) {
  const binary = join(world.root, "vix-publish");
  cpSync(BINARY, binary);
  chmodSync(world.root, 0o755);
  const asUser = isRoot ? [setpriv, "--reuid=65534", "--regid=65534", "--clear-groups"] : [];
  return async (command) => {
    if (isRoot) await world.exec(["chown", "-Rh", "65534", world.home]);
    const { status, stdout } = await world.exec([...asUser, binary, ...command.split(" "), "--json"]);
    return { status, diagnostics: JSON.parse(stdout).diagnostics ?? [] };
  };
}

import { existsSync, readFileSync, statfsSync } from "node:fs";

const FOLDER = "/dev/shm";
const NEEDED_BYTES = 4 * 2 ** 30;

/** Linux's file system in memory, if it has room and may hold programs. In a container it often has neither. */
export function memoryDisk() {
  if (process.platform !== "linux" || !existsSync(FOLDER)) return undefined;
  const { bavail, bsize } = statfsSync(FOLDER);
  const mount = readFileSync("/proc/mounts", "utf8")
    .split("\n")
    .findLast((line) => line.split(" ")[1] === FOLDER);
  return mount && !mount.includes("noexec") && bavail * bsize >= NEEDED_BYTES ? FOLDER : undefined;
}

import { lstatSync, readdirSync, renameSync, rmSync, unlinkSync } from "node:fs";
import { hostname } from "node:os";
import { dirname, join } from "node:path";
import { PLATFORM } from "../platform/platform";
import { isRunning } from "../platform/processes";

// Temporary files and locks carry their owner in their name, so that what a killed run left can be found and removed.
const HOST = Bun.hash.crc32(hostname()).toString(36);
const RUN = Math.random().toString(36).slice(2, 8);
const NAME = /^\.vix-(tmp|lock)-(\w+)-(\d+)-(\w+)-\d+$/;
const ABANDONED_AFTER_MS = 3600_000;
/** How often a lock that is only a file is touched. */
export const HEARTBEAT_MS = 2000;
let made = 0;

function ownName(kind: "tmp" | "lock"): string {
  return `.vix-${kind}-${HOST}-${process.pid}-${RUN}-${made++}`;
}

export function remove(path: string): void {
  // A junction must go by itself, and never with the store folder that it leads to.
  if (lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) unlinkSync(path);
  else rmSync(path, { recursive: true, force: true, maxRetries: 3 });
}

/** Windows refuses a rename for as long as a virus scanner or an indexer has one of the files open. */
export function rename(from: string, to: string): void {
  for (let pauseMs = 10; ; pauseMs *= 2) {
    try {
      renameSync(from, to);
      return;
    } catch (thrown) {
      const isBusy = /^(EPERM|EACCES|EBUSY)$/.test((thrown as NodeJS.ErrnoException).code ?? "");
      if (!PLATFORM.locksOpenFiles || !isBusy || pauseMs > 2000) throw thrown;
      Bun.sleepSync(pauseMs);
    }
  }
}

/**
 * Removes what dead runs left in the folder, and returns the lock files of running ones. The holder of the folder's
 * lock passes "all", since no other run can be at work there.
 */
export function sweep(folder: string, others?: "all"): string[] {
  return readdirSync(folder).filter((name) => {
    const [, kind, host, pid, run] = NAME.exec(name) ?? [];
    const stat = kind && lstatSync(join(folder, name), { throwIfNoEntry: false });
    if (!stat) return false;
    const hasEnded = host === HOST && (Number(pid) === process.pid || !isRunning(Number(pid)));
    const isSilent = Date.now() - stat.ctimeMs > (kind === "lock" ? 15 * HEARTBEAT_MS : ABANDONED_AFTER_MS);
    if (!isSilent && (run === RUN || !(others || hasEnded))) return kind === "lock";
    try {
      remove(join(folder, name));
    } catch {
      // Another run is sweeping too, or a dead run's git is still writing. The next sweep gets it.
    }
    return false;
  });
}

/** A fresh name in `folder`, from where a rename is atomic. */
export function scratchPath(folder: string): string {
  return join(folder, ownName("tmp"));
}

/** Removes a folder in one step, so that a kill leaves no half of it under its name. */
export function removeAtomically(folder: string): void {
  const scratch = scratchPath(dirname(folder));
  rename(folder, scratch);
  remove(scratch);
}

export function lockName(): string {
  return ownName("lock");
}

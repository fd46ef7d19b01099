import { closeSync, constants, fstatSync, mkdirSync, openSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fail } from "../../core/diagnostics/diagnostic";
import type { Context } from "../context";
import { timeFor } from "../context";
import { TIMEOUTS_PER_TRANSFER } from "../http";
import { PLATFORM } from "../platform/platform";
import { startTask } from "../progress";
import { ifWritable } from "./files";
import { HEARTBEAT_MS, lockName, remove, sweep } from "./scratch";

// Locks are the system's where it has them, since it releases those however their holder ends.

/** LOCK_EX | LOCK_NB. */
const EXCLUSIVE_AT_ONCE = 2 | 4;

type Attempt = Disposable | "busy";
type Flock = (file: number) => "held" | "busy" | "unsupported";

async function loadFlock(): Promise<Flock> {
  if (!PLATFORM.cLibrary) return () => "unsupported";
  const { dlopen, read } = await import("bun:ffi");
  const { file: library, errno, wouldBlock } = PLATFORM.cLibrary;
  const flock = { args: ["i32", "i32"], returns: "i32" } as const;
  const { symbols } = dlopen(library, { flock, [errno]: { args: [], returns: "ptr" } });
  const lastError = (symbols as unknown as Record<string, () => Parameters<typeof read.i32>[0]>)[errno]?.();
  return (file) => {
    if (symbols.flock(file, EXCLUSIVE_AT_ONCE) === 0) return "held";
    return lastError && read.i32(lastError, 0) === wouldBlock ? "busy" : "unsupported";
  };
}

let loading: Promise<Flock> | undefined;

/** Takes the `flock` of a file or folder. Undefined where the platform or the file system has none. */
async function tryFlock(path: string, flags: number): Promise<Attempt | undefined> {
  loading ??= loadFlock().catch((): Flock => () => "unsupported");
  const flock = await loading;
  if (!PLATFORM.cLibrary) return undefined;
  const file = openSync(path, flags, 0o666);
  const outcome = flock(file);
  // Its last holder may have removed it, and then this is no longer the one that others will open.
  const isCurrent = statSync(path, { throwIfNoEntry: false })?.ino === fstatSync(file).ino;
  if (outcome === "held" && isCurrent) return { [Symbol.dispose]: () => closeSync(file) };
  closeSync(file);
  return outcome === "unsupported" ? undefined : "busy";
}

/** Without `flock`: each run writes a lock file and keeps touching it, and backs off if it sees another run's. */
function tryAnnouncing(folder: string): Attempt {
  const name = lockName();
  const path = join(folder, name);
  writeFileSync(path, "");
  if (sweep(folder).some((other) => other !== name)) {
    remove(path);
    return "busy";
  }
  // A throw in a timer would end the run in the middle of its work. A virus scanner may have the file for a moment.
  const heartbeat = setInterval(() => ifWritable(() => utimesSync(path, new Date(), new Date())), HEARTBEAT_MS);
  return {
    [Symbol.dispose]() {
      clearInterval(heartbeat);
      remove(path);
    },
  };
}

/** Takes a folder's lock if it is free, and removes what dead runs left there. */
export async function tryLock(folder: string): Promise<Attempt> {
  mkdirSync(folder, { recursive: true });
  const attempt = await tryFlock(folder, constants.O_RDONLY);
  if (attempt && attempt !== "busy") sweep(folder, "all");
  return attempt ?? tryAnnouncing(folder);
}

async function waitFor(context: Context, holder: string, attempt: () => Promise<Attempt>): Promise<Disposable> {
  const started = Date.now();
  using shown = new DisposableStack();
  for (let told = false; ; ) {
    const lock = await attempt();
    if (lock !== "busy") return lock;
    timeFor(context);
    const waited = Date.now() - started;
    if (waited > context.settings.timeoutMs * TIMEOUTS_PER_TRANSFER)
      fail("busy", `There is still ${holder}.`, "Wait for it or stop it, and run the same command again.");
    if (waited > 2000 && !told) {
      context.log.info(`Waiting for ${holder}`);
      shown.use(startTask(context.log, "Waiting for its turn"));
      told = true;
    }
    await Bun.sleep(10 + Math.random() * 60);
  }
}

/** Runs `action` while no other run holds the folder. */
export async function withLock<T>(context: Context, folder: string, action: () => T | Promise<T>): Promise<T> {
  using _lock = await waitFor(context, `another vix-publish at work in ${folder}`, () => tryLock(folder));
  return await action();
}

/** Waits for the `flock` of a file that another program takes too. Where there is no such lock, it holds nothing. */
export function lockFile(context: Context, path: string, holder: string): Promise<Disposable> {
  const flags = constants.O_RDONLY | constants.O_CREAT | constants.O_NOFOLLOW;
  return waitFor(context, holder, async () => (await tryFlock(path, flags)) ?? { [Symbol.dispose]() {} });
}

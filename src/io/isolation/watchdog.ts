// A thread of the reader process. It runs even while the main thread is stuck in a regular expression or in wasm.

import { PLATFORM } from "../platform/platform";
import { isRunning } from "../platform/processes";
import { OUT_OF_MEMORY, READER_FLAG } from "./protocol";

const CHECK_EVERY_MS = 10;

/** Ends the process once it holds too much memory, or the run that started it is gone. */
export function watch(argv: readonly string[]): void {
  const [parent = 0, memoryBytes = 0] = argv.slice(argv.indexOf(READER_FLAG) + 1).map(Number);
  const isOrphan = (): boolean => (PLATFORM.adoptsOrphans ? process.ppid !== parent : !isRunning(parent));
  setInterval(async () => {
    const isTooLarge = process.memoryUsage.rss() > memoryBytes;
    if (isTooLarge) await Bun.write(Bun.stderr, OUT_OF_MEMORY).catch(() => {});
    if (isTooLarge || isOrphan()) process.kill(process.pid, "SIGKILL");
  }, CHECK_EVERY_MS);
}

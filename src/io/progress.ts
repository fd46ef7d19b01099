import type { Log } from "./context";

const QUIET_MS = 5000;

/** Says how far a long step is, every few seconds. Call the result after each of its parts. */
export function progressOf(log: Log, what: string, total: number): () => void {
  let [done, toldAt] = [0, Date.now()];
  log.info(what);
  return () => {
    if (++done === total || Date.now() - toldAt < QUIET_MS) return;
    toldAt = Date.now();
    log.info(`${done} of ${total}`);
  };
}

// Ctrl-C ends the process without running any `finally`, so what has to be undone is registered here.

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const pending = new Set<() => void>();

function stopListening(): void {
  for (const signal of SIGNALS) process.off(signal, undoAll);
}

function undoAll(signal: NodeJS.Signals): void {
  for (const undo of [...pending].reverse()) {
    try {
      undo();
    } catch {
      // The others still have to run.
    }
  }
  stopListening();
  // Dying of the same signal tells a calling shell to stop too.
  process.kill(process.pid, signal);
}

/** Until the result is disposed of, an interrupt runs `undo` first. The latest registered runs earliest. */
export function onInterrupt(undo: () => void): Disposable {
  if (pending.size === 0) for (const signal of SIGNALS) process.on(signal, undoAll);
  pending.add(undo);
  return {
    [Symbol.dispose](): void {
      pending.delete(undo);
      if (pending.size === 0) stopListening();
    },
  };
}

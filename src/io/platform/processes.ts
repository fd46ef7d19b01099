import { win32 } from "node:path";
import type { Platform } from "./platform";

/** Another user's process may not be signalled, and counts as running. */
export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (thrown) {
    return (thrown as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** The command that ends a process with all that it has started, where no signal to its group can. */
export function treeKillCommand(platform: Platform, pid: number, systemRoot = "C:\\Windows"): string[] | undefined {
  if (platform.hasProcessGroups) return undefined;
  return [win32.join(systemRoot, "System32", "taskkill.exe"), "/T", "/F", "/PID", `${pid}`];
}

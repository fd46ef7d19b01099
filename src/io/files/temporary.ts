import { mkdtempSync, realpathSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onInterrupt } from "../interrupt";
import { remove } from "./scratch";

/** A folder that is gone again after its `using` block, or after an interrupt. */
export function temporaryFolder(): Disposable & { path: string } {
  const path = realpathSync(mkdtempSync(join(tmpdir(), "vix-publish-")));
  const interrupt = onInterrupt(() => remove(path));
  return {
    path,
    [Symbol.dispose](): void {
      remove(path);
      interrupt[Symbol.dispose]();
    },
  };
}

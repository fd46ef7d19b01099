// What to say of a write that failed, whether ours or git's.

import { closeSync, openSync, writeSync } from "node:fs";
import { type Diagnostic, error, Failure } from "../../core/diagnostics/diagnostic";
import { isSystemError } from "./files";
import { remove, scratchPath } from "./scratch";

const FREE_SPACE = "Free some disk space there";

/** Each `text` is the C library's, which git prints. */
export const WRITE_CAUSES = {
  ENOSPC: { text: "no space left on device", remedy: FREE_SPACE },
  EDQUOT: { text: "disk quota exceeded", remedy: FREE_SPACE },
  EFBIG: { text: "file too large", remedy: `${FREE_SPACE} or raise the limit on a file's size (ulimit -f)` },
  EROFS: { text: "read-only file system", remedy: "Make the folder writable" },
  EACCES: { text: "permission denied", remedy: "Check the folder's permissions" },
  unknown: { text: "the disk is full, or a quota or a limit on file size is reached", remedy: FREE_SPACE },
};

export type WriteCause = keyof typeof WRITE_CAUSES;

/** The folder that holds a temporary one, which is gone by the time that the user reads of it. */
function lastingFolder(path: string): string {
  return path.replace(/[\\/](\.vix-tmp-[^\\/]*|vix-publish-\w{6})([\\/].*)?$/, "");
}

function causeOf({ code = "" }: NodeJS.ErrnoException): WriteCause | undefined {
  return code in WRITE_CAUSES ? (code as WriteCause) : undefined;
}

function fileError(message: string, remedy: string, file?: string): Diagnostic {
  return error("file-error", message, `${remedy}, and run the same command again.`, file ? { file } : {});
}

export function writeFailure(folder: string, cause: WriteCause): Failure {
  const { text, remedy } = WRITE_CAUSES[cause];
  return new Failure([fileError(`Could not write in ${lastingFolder(folder)}: ${text}.`, remedy)]);
}

/** For an error that no caller has explained. Where permission was denied, it may be of a read. */
export function describeSystemError(thrown: NodeJS.ErrnoException): Diagnostic {
  const cause = causeOf(thrown);
  const remedy = cause && cause !== "EACCES" ? WRITE_CAUSES[cause].remedy : "Check the path and its permissions";
  return fileError(thrown.message, remedy, thrown.path);
}

/** Why a file in `folder` cannot grow beyond `size`, if it cannot. */
export function whyNoLarger(folder: string, size: number): WriteCause | undefined {
  const path = scratchPath(folder);
  try {
    const file = openSync(path, "wx");
    using _close = { [Symbol.dispose]: (): void => closeSync(file) };
    writeSync(file, Buffer.alloc(1), 0, 1, size);
    return undefined;
  } catch (thrown) {
    return isSystemError(thrown) ? causeOf(thrown) : undefined;
  } finally {
    remove(path);
  }
}

/** For `promise.catch`, around work that writes in `folder`. An error on an open file has no path of its own. */
export function failedWriteIn(folder: string): (thrown: unknown) => never {
  return (thrown) => {
    if (!isSystemError(thrown)) throw thrown;
    const cause = causeOf(thrown);
    const isWrite = cause !== "EACCES" || thrown.syscall === "mkdir" || `${thrown.path}`.includes(".vix-tmp-");
    throw cause && isWrite ? writeFailure(folder, cause) : thrown;
  };
}

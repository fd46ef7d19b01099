// The files that say how a release is built, as they are sent to the reader process.

import { LIMITS } from "../../../core/limits";
import { isRegularFile } from "../../../core/package/file-modes";
import type { TreeFile } from "../../../core/package/snapshot";
import { CMAKE_FILE } from "../../cmake/syntax";
import type { ReleaseHeaders } from "../parse/exclusions";

export interface BuildFiles {
  manifest?: Uint8Array;
  files: readonly TreeFile[];
  /** The contents of its CMake files, by path. */
  contents: ReadonlyMap<string, Uint8Array>;
}

/** All that two releases are compared by. */
export interface ComparedRelease extends ReleaseHeaders {
  build?: BuildFiles;
}

export function cmakeFiles(files: readonly TreeFile[]): TreeFile[] {
  let total = 0;
  return files.filter(({ path, mode, size }) => {
    if (!CMAKE_FILE.test(path) || !isRegularFile(mode) || size > LIMITS.headerBytes) return false;
    total += size;
    return total <= LIMITS.allHeadersBytes;
  });
}

// A file that holds one computed value for later runs. Whatever is wrong with it, the value is only computed again.

import { deserialize, serialize } from "bun:jsc";
import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { version } from "../../../package.json";
import { ifWritable } from "./files";
import { remove, rename, scratchPath } from "./scratch";

const CHECKSUM_BYTES = 32;

/** The version would not tell two builds apart. Run from its sources, the program may be another each time. */
function buildId(): string {
  const binary = Bun.isStandaloneExecutable && statSync(process.execPath, { throwIfNoEntry: false });
  return binary ? `${version} ${binary.ino} ${binary.size} ${binary.mtimeMs} ${binary.ctimeMs}` : `${Math.random()}`;
}

// Taken at once, since the binary may be replaced while it runs.
const BUILD = buildId();

/** Another build may compute another value, so its files count as damaged. */
function checksum(key: string, content: Uint8Array): Buffer {
  return new Bun.CryptoHasher("sha256").update(`${BUILD} ${key}\0`).update(content).digest();
}

/** Undefined unless this build wrote the file, whole and for this key. */
export function readCacheFile<T>(path: string, key: string): T | undefined {
  try {
    const bytes = readFileSync(path);
    const content = bytes.subarray(CHECKSUM_BYTES);
    return checksum(key, content).equals(bytes.subarray(0, CHECKSUM_BYTES)) ? deserialize(content) : undefined;
  } catch {
    return undefined;
  }
}

/** Replaces the file in one step, so that runs need no lock for it. */
export function writeCacheFile(path: string, key: string, value: unknown): void {
  const content = serialize(value, { binaryType: "nodebuffer" });
  const scratch = scratchPath(dirname(path));
  ifWritable(() => {
    mkdirSync(dirname(path), { recursive: true });
    try {
      writeFileSync(scratch, Buffer.concat([checksum(key, content), content]));
      rename(scratch, path);
    } finally {
      remove(scratch);
    }
  });
}

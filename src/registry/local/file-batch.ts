// The part of a first sync that takes only the processor: validating, hashing and compressing. Either thread can do it.

import type { ArchiveFile } from "../../io/files/tarball";
import { type PackedBlob, packBlob } from "../../io/git/pack-writer";
import { type ReadFile, readEntryFile } from "./read-entry-file";

export interface ProcessedFile {
  path: string;
  mode: string;
  blob: PackedBlob;
  read: ReadFile;
}

/** Files whose bytes follow one another in `buffer`. */
export interface Batch {
  buffer: ArrayBuffer;
  files: { path: string; mode: ArchiveFile["mode"]; start: number; end: number }[];
}

/** The buffer comes back, to be filled again. */
export interface BatchReply {
  buffer: ArrayBuffer;
  files: ProcessedFile[];
}

/** Any address passes here. The registry's policy on them is known only once all its files are read. */
export function processFile(file: ArchiveFile): ProcessedFile {
  const read = readEntryFile(file, { anyHost: true, localPaths: true });
  return { path: file.path, mode: file.mode, blob: packBlob(file.bytes), read };
}

export function processBatch({ buffer, files }: Batch): ProcessedFile[] {
  return files.map(({ path, mode, start, end }) =>
    processFile({ path, mode, bytes: Buffer.from(buffer, start, end - start) }),
  );
}

/** What the second thread runs. */
export function serveBatches(): void {
  addEventListener("message", ({ data }) => {
    const batch: Batch = data;
    const reply: BatchReply = { buffer: batch.buffer, files: processBatch(batch) };
    postMessage(reply, [batch.buffer]);
  });
  postMessage("ready");
}

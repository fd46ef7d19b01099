import { closeSync, openSync, readSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { crc32, deflateSync } from "node:zlib";
import { compareText } from "../../core/text/text";
import { rename } from "../files/scratch";
import { gitObjectId } from "./objects";

const BLOB_TYPE = 3;
const HEADER_BYTES = 12;
const BUFFER_BYTES = 1 << 20;
const MAX_STORED_BYTES = 4096;

export function uint32(...values: number[]): Buffer {
  const bytes = Buffer.alloc(values.length * 4);
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(value, index * 4);
  return bytes;
}

/** Git's binary files end with the SHA-1 of what comes before. */
export function withChecksum(bytes: Buffer): Buffer {
  return Buffer.concat([bytes, Bun.SHA1.hash(bytes) as Uint8Array]);
}

function objectHeader(type: number, size: number): Buffer {
  const bytes = [(type << 4) | (size & 15)];
  for (let rest = size >>> 4; rest > 0; rest >>>= 7) bytes.push(rest & 127);
  return Buffer.from(bytes.map((byte, index) => (index < bytes.length - 1 ? byte | 128 : byte)));
}

/** A zlib stream. Setting zlib up costs more than a small object can save, so those are stored as they are. */
function zlibStream(content: Buffer): Buffer[] {
  const { length } = content;
  if (length > MAX_STORED_BYTES) return [deflateSync(content, { level: 1 })];
  const head = Buffer.from([0x78, 0x01, 0x01, length, length >> 8, ~length, ~length >> 8]);
  return [head, content, uint32(Bun.hash.adler32(content))];
}

export interface PackedBlob {
  id: string;
  /** As they stand in a pack. */
  bytes: Uint8Array;
}

/** The costly part of storing a file. It touches no pack, so any thread can do it. */
export function packBlob(content: Buffer): PackedBlob {
  const bytes = Buffer.concat([objectHeader(BLOB_TYPE, content.length), ...zlibStream(content)]);
  return { id: gitObjectId("blob", content), bytes };
}

/** Writes git objects into one pack as they come, which is far cheaper than a loose file for each. */
export class PackWriter implements Disposable {
  private readonly objects = new Map<string, { offset: number; crc: number }>();
  private readonly path: string;
  private file: number | undefined;
  private readonly pending = Buffer.alloc(BUFFER_BYTES);
  private written = 0;
  private size = HEADER_BYTES;

  constructor(private readonly folder: string) {
    this.path = join(folder, "incoming");
    this.file = openSync(this.path, "w+");
  }

  add({ id, bytes }: PackedBlob): void {
    if (this.objects.has(id)) return;
    this.objects.set(id, { offset: this.size, crc: crc32(bytes) });
    for (let from = 0; from < bytes.length; ) {
      if (this.size - this.written === BUFFER_BYTES) this.flush();
      const filled = this.size - this.written;
      const piece = bytes.subarray(from, from + BUFFER_BYTES - filled);
      this.pending.set(piece, filled);
      from += piece.length;
      this.size += piece.length;
    }
  }

  private flush(): number {
    if (this.file === undefined) throw new Error("the pack is closed");
    writeFileSync(this.file, this.pending.subarray(0, this.size - this.written));
    this.written = this.size;
    return this.file;
  }

  finish(): void {
    const file = this.flush();
    // The header holds the number of objects, and the checksum covers the header, so both come last.
    writeSync(file, Buffer.concat([Buffer.from("PACK"), uint32(2, this.objects.size)]), 0, HEADER_BYTES, 0);
    const hasher = new Bun.CryptoHasher("sha1");
    const buffer = this.pending;
    for (let at = 0; at < this.size; at += BUFFER_BYTES) {
      hasher.update(buffer.subarray(0, readSync(file, buffer, 0, BUFFER_BYTES, at)));
    }
    const checksum = hasher.digest();
    this[Symbol.dispose]();
    writeFileSync(this.path, checksum, { flag: "a" });
    const name = join(this.folder, `pack-${checksum.toString("hex")}`);
    rename(this.path, `${name}.pack`);
    writeFileSync(`${name}.idx`, this.index(checksum));
  }

  /** A version 2 pack index. */
  private index(packChecksum: Buffer): Buffer {
    const sorted = [...this.objects].sort(([a], [b]) => compareText(a, b));
    const oids = Buffer.from(sorted.map(([oid]) => oid).join(""), "hex");
    const crcs = Buffer.alloc(sorted.length * 4);
    const offsets = Buffer.alloc(sorted.length * 4);
    for (const [position, [, { crc, offset }]] of sorted.entries()) {
      crcs.writeUInt32BE(crc, position * 4);
      offsets.writeUInt32BE(offset, position * 4);
    }
    let upTo = 0;
    const fanout = Array.from({ length: 256 }, (_, firstByte) => {
      while (upTo < sorted.length && oids.readUInt8(upTo * 20) <= firstByte) upTo++;
      return upTo;
    });
    return withChecksum(Buffer.concat([uint32(0xff744f63, 2, ...fanout), oids, crcs, offsets, packChecksum]));
  }

  [Symbol.dispose](): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }
}

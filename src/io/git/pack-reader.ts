// Reads a git pack that came over the network, so every size in it is held to a limit before it is believed.

import { inflateSync } from "node:zlib";
import { formatBytes, LIMITS } from "../../core/limits";
import { gitObjectId } from "./objects";

export type ObjectType = "commit" | "tree" | "blob";

export interface GitObjectData {
  type: ObjectType;
  content: Buffer;
}

/** Git data, from a server or on disk, cannot be used. The caller has another way, such as the archive. */
export class UnusablePack extends Error {}

export function refusePack(why: string): never {
  throw new UnusablePack(why);
}

const TYPES: Partial<Record<number, ObjectType>> = { 1: "commit", 2: "tree", 3: "blob" };
const [OFFSET_DELTA, REF_DELTA] = [6, 7];
const [HEADER_BYTES, ID_BYTES] = [12, 20];

export class Cursor {
  constructor(
    readonly bytes: Buffer,
    public at = 0,
  ) {}

  byte(): number {
    return this.bytes[this.at++] ?? refusePack("it ends early");
  }

  take(length: number): Buffer {
    this.at += length;
    return this.at <= this.bytes.length ? this.bytes.subarray(this.at - length, this.at) : refusePack("it ends early");
  }

  /** Git's variable-length size: seven bits a byte, lowest first. */
  size(): number {
    for (let [value, scale] = [0, 1]; scale < 2 ** 35; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    return refusePack("a size is too long");
  }

  /** Git's variable-length offset: seven bits a byte, highest first. */
  distance(): number {
    for (let value = 0; value < 2 ** 35; value = (value + 1) * 128) {
      const byte = this.byte();
      value += byte & 127;
      if (byte < 128) return value;
    }
    return refusePack("a distance is too long");
  }

  /** The number whose bytes, lowest first, are present where `mask` has a bit. */
  sparse(mask: number): number {
    let value = 0;
    for (let bit = 0; bit < 4; bit++) if (mask & (1 << bit)) value += this.byte() * 256 ** bit;
    return value;
  }
}

class Budget {
  private left: number = LIMITS.packBytes;

  spend(bytes: number): number {
    this.left -= bytes;
    return this.left >= 0 ? bytes : refusePack(`it expands to more than ${formatBytes(LIMITS.packBytes)}`);
  }
}

export function applyDelta(base: Buffer, delta: Buffer, budget: Budget = new Budget()): Buffer {
  const cursor = new Cursor(delta);
  if (cursor.size() !== base.length) refusePack("a delta is for another base");
  const result = Buffer.alloc(budget.spend(cursor.size()));
  let written = 0;
  while (cursor.at < delta.length) {
    const command = cursor.byte() || refusePack("a delta has an unknown command");
    const part =
      command < 128
        ? cursor.take(command)
        : new Cursor(base, cursor.sparse(command & 15)).take(cursor.sparse((command >> 4) & 7) || 0x10000);
    if (written + part.length > result.length) refusePack("a delta is longer than it says");
    written += part.copy(result, written);
  }
  return written === result.length ? result : refusePack("a delta is shorter than it says");
}

function inflate(cursor: Cursor, size: number): Buffer {
  try {
    const options = { info: true, maxOutputLength: size + 1, chunkSize: Math.max(64, size + 1) };
    const { buffer, engine } = inflateSync(cursor.bytes.subarray(cursor.at), options) as unknown as {
      buffer: Buffer;
      engine: { bytesWritten: number };
    };
    cursor.take(engine.bytesWritten);
    if (buffer.length === size) return buffer;
  } catch {
    // Damaged, or longer than it says.
  }
  return refusePack("an object is damaged");
}

interface Stored {
  offset: number;
  type?: ObjectType;
  /** For a delta: the offset or the id of what it applies to. */
  base?: number | string;
  data: Buffer;
}

/** What stands before an object's compressed bytes. `offset` is the object's place in its pack. */
export function readObjectHeader(
  cursor: Cursor,
  offset: number,
): { code: number; size: number; base?: number | string } {
  const first = cursor.byte();
  const code = (first >> 4) & 7;
  const size = (first & 15) + (first & 128 ? cursor.size() * 16 : 0);
  if (code === OFFSET_DELTA) return { code, size, base: offset - cursor.distance() };
  return { code, size, base: code === REF_DELTA ? cursor.take(ID_BYTES).toString("hex") : undefined };
}

function readStored(cursor: Cursor, budget: Budget): Stored {
  const offset = cursor.at;
  const { code, size, base } = readObjectHeader(cursor, offset);
  const type = base === undefined ? (TYPES[code] ?? refusePack("an object is of an unknown type")) : undefined;
  return { offset, type, base, data: inflate(cursor, budget.spend(size)) };
}

/** The number of objects that a pack's first bytes announce, once it is known to be within the limit. */
export function objectCount(start: Buffer): number {
  if (start.toString("latin1", 0, 8) !== "PACK\0\0\0\x02" || start.length < HEADER_BYTES) refusePack("it is no pack");
  const count = start.readUInt32BE(8);
  return count <= LIMITS.packObjects ? count : refusePack(`it has more than ${LIMITS.packObjects} objects`);
}

/** The objects by id. `findBases` gives those of ours that the pack's deltas may build on. */
export function readPack(
  pack: Buffer,
  findBases: (ids: Set<string>) => Map<string, GitObjectData>,
): Map<string, GitObjectData> {
  const [count, body] = [objectCount(pack), pack.subarray(0, -ID_BYTES)];
  if (!pack.subarray(-ID_BYTES).equals(Bun.SHA1.hash(body) as Uint8Array)) refusePack("its checksum is wrong");
  const [cursor, budget] = [new Cursor(body, HEADER_BYTES), new Budget()];
  const stored = Array.from({ length: count }, () => readStored(cursor, budget));
  const waiting = Map.groupBy(stored, ({ base }) => base);
  const objects = new Map<string, GitObjectData>();
  // Each object that is ready, under every name that a delta can have for it.
  const ready: { names: (string | number)[]; object: GitObjectData }[] = [];
  const add = (offset: number, object: GitObjectData): void => {
    const id = gitObjectId(object.type, object.content);
    objects.set(id, object);
    ready.push({ names: [offset, id], object });
  };
  for (const { offset, type, data } of stored) if (type) add(offset, { type, content: data });
  const named = [...waiting.keys()].filter((base): base is string => typeof base === "string" && !objects.has(base));
  for (const [id, object] of findBases(new Set(named))) ready.push({ names: [id], object });
  waiting.delete(undefined);
  for (const { names, object } of ready) {
    for (const name of names) {
      const deltas = waiting.get(name) ?? [];
      waiting.delete(name);
      for (const { offset, data } of deltas)
        add(offset, { type: object.type, content: applyDelta(object.content, data, budget) });
    }
  }
  return waiting.size === 0 ? objects : refusePack("a delta has no base");
}

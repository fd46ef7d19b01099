// Reads the objects of a repository on this machine, loose or packed, without the git program.

import { closeSync, existsSync, fstatSync, openSync, readdirSync, readFileSync, readSync } from "node:fs";
import { join } from "node:path";
import { constants, inflateSync } from "node:zlib";
import { loosePath } from "../git-folder";
import { applyDelta, Cursor, readObjectHeader, refusePack } from "../pack-reader";

interface Packed {
  file: number;
  offset: number;
  end: number;
  /** The objects of the same pack, by offset. */
  neighbours: Map<number, Packed>;
  type?: string;
}

const TYPES = ["", "commit", "tree", "blob", "tag"];
const ID_BYTES = 20;
const IDS_AT = 8 + 256 * 4;
const LARGE_OFFSET = 2 ** 31;
/** Enough for the header of a packed object, and for the compressed header of a loose one. */
const [PACKED_HEADER_BYTES, LOOSE_HEADER_BYTES] = [32, 1024];

/** The ids and offsets in a version 2 pack index, in the pack's order. */
function readPackIndex(index: Buffer): [id: string, offset: number][] {
  if (index.toString("latin1", 0, 8) !== "\xfftOc\0\0\0\x02") refusePack("a pack index has an unknown format");
  const count = index.readUInt32BE(IDS_AT - 4);
  const offsetsAt = IDS_AT + count * (ID_BYTES + 4);
  return Array.from({ length: count }, (_, at): [string, number] => {
    const short = index.readUInt32BE(offsetsAt + at * 4);
    const offset =
      short < LARGE_OFFSET ? short : Number(index.readBigUInt64BE(offsetsAt + count * 4 + (short - LARGE_OFFSET) * 8));
    return [index.toString("hex", IDS_AT + at * ID_BYTES, IDS_AT + (at + 1) * ID_BYTES), offset];
  }).sort(([, a], [, b]) => a - b);
}

export class ObjectDatabase implements Disposable {
  private readonly folder: string;
  private readonly files: number[] = [];
  private loaded?: Map<string, Packed>;

  constructor(private readonly root: string) {
    this.folder = join(root, ".git/objects");
  }

  private get packed(): Map<string, Packed> {
    if (this.loaded) return this.loaded;
    const [objects, folder] = [new Map<string, Packed>(), join(this.folder, "pack")];
    for (const name of existsSync(folder) ? readdirSync(folder) : []) {
      if (!name.endsWith(".pack")) continue;
      const rows = readPackIndex(readFileSync(join(folder, name.replace(/pack$/, "idx"))));
      const file = openSync(join(folder, name), "r");
      this.files.push(file);
      const neighbours = new Map<number, Packed>();
      for (const [at, [id, offset]] of rows.entries()) {
        const object = { file, offset, end: rows[at + 1]?.[1] ?? fstatSync(file).size - ID_BYTES, neighbours };
        neighbours.set(offset, object);
        objects.set(id, object);
      }
    }
    this.loaded = objects;
    return objects;
  }

  /** The object's first bytes, with the cursor behind its header, and what it is a delta of. */
  private open(object: Packed, length: number): { cursor: Cursor; code: number; base?: Packed } {
    const cursor = new Cursor(Buffer.alloc(length));
    readSync(object.file, cursor.bytes, 0, length, object.offset);
    const { code, base } = readObjectHeader(cursor, object.offset);
    if (base === undefined) return { cursor, code };
    const found = typeof base === "number" ? object.neighbours.get(base) : this.packed.get(base);
    return { cursor, code, base: found ?? refusePack("a delta has no base") };
  }

  private typeOf(object: Packed): string {
    if (object.type) return object.type;
    const { code, base } = this.open(object, PACKED_HEADER_BYTES);
    object.type = base ? this.typeOf(base) : TYPES[code] || refusePack("an object is of an unknown type");
    return object.type;
  }

  private contentOf(object: Packed): Buffer {
    const { cursor, base } = this.open(object, object.end - object.offset);
    const data = inflateSync(cursor.bytes.subarray(cursor.at));
    return base ? applyDelta(this.contentOf(base), data) : data;
  }

  isPacked(id: string): boolean {
    return this.packed.has(id);
  }

  has(id: string): boolean {
    return existsSync(join(this.root, loosePath(id))) || this.packed.has(id);
  }

  read(id: string): Buffer {
    const loose = join(this.root, loosePath(id));
    if (!existsSync(loose)) return this.contentOf(this.packed.get(id) ?? refusePack("an object is missing"));
    const bytes = inflateSync(readFileSync(loose));
    return bytes.subarray(bytes.indexOf(0) + 1);
  }

  /** Every object, whether or not anything refers to it. */
  *list(): Iterable<[id: string, type: string]> {
    for (const [id, object] of this.packed) yield [id, this.typeOf(object)];
    for (const start of readdirSync(this.folder).filter((name) => /^[0-9a-f]{2}$/.test(name))) {
      for (const rest of readdirSync(join(this.folder, start)).filter((name) => /^[0-9a-f]+$/.test(name))) {
        const head = readFileSync(join(this.folder, start, rest)).subarray(0, LOOSE_HEADER_BYTES);
        const bytes = inflateSync(head, { finishFlush: constants.Z_SYNC_FLUSH });
        yield [start + rest, bytes.toString("latin1", 0, bytes.indexOf(" "))];
      }
    }
  }

  [Symbol.dispose](): void {
    for (const file of this.files.splice(0)) closeSync(file);
  }
}

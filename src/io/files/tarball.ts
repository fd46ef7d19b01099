import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { createTarDecoder, type ParsedTarEntry } from "modern-tar";
import { asFailure, Failure, fail } from "../../core/diagnostics/diagnostic";
import { checkSize, formatBytes, LIMITS } from "../../core/limits";
import { LINK } from "../../core/package/file-modes";
import { isSafePath } from "../../core/text/safe-path";
import { quote } from "../../core/text/text";
import { type Reply, Transient } from "../http";
import { isSystemError } from "./files";

export interface ArchiveFile {
  path: string;
  bytes: Buffer;
  /** A link's bytes are its target. It is never written as a link, so nothing can be reached through it. */
  mode: "100644" | "100755" | typeof LINK;
  /** The commit that `git archive` recorded. */
  commit?: string;
}

/** Each chunk is a trip to another thread, and a file that spans two has to be copied. */
const CHUNK_BYTES = 256 * 1024;

export function refuseFile(name: string, why: string): never {
  return fail("archive-unsafe", `The registry holds ${quote(name)}, which ${why}.`, "Tell the registry's maintainers.");
}

/** zlib's own stream inflates only as fast as it is read, which keeps a compression bomb out of memory. */
async function* gunzip(body: Reply["body"], count: (bytes: number) => void): AsyncGenerator<Uint8Array> {
  const inflated = pipeline(
    Readable.from(body, { objectMode: false }),
    createGunzip({ chunkSize: CHUNK_BYTES }),
    () => {},
  );
  for await (const chunk of inflated) {
    count(chunk.length);
    yield chunk;
  }
}

/** Git never writes these, so an archive that has one is not to be trusted at all. */
function isForged(path: string): boolean {
  return path.split(/[\\/]/).some((step) => /^(\.{0,2}|\.git)$/i.test(step));
}

export interface ArchiveReader {
  take(file: ArchiveFile): Promise<void> | void;
  /** A file that cannot be written on every system, or is too large. It costs only itself. */
  skip(path: string, why: string): void;
}

/** Most files lie within one chunk, and are not copied out of it. */
async function readContent(body: ParsedTarEntry["body"], size: number): Promise<Buffer> {
  const reader = body.getReader();
  const pieces: Uint8Array[] = [];
  for (let length = 0; length < size; ) {
    const { value } = await reader.read();
    if (!value) throw new Error("a file ends early");
    pieces.push(value);
    length += value.length;
  }
  const [first] = pieces;
  return first?.length === size ? Buffer.from(first.buffer, first.byteOffset, size) : Buffer.concat(pieces);
}

/** The decoder reads ahead, and cancelling a body would drop that of the member it has reached by then. */
async function skipContent(body: ParsedTarEntry["body"]): Promise<void> {
  const reader = body.getReader();
  while (!(await reader.read()).done);
}

async function readMember({ header, body }: ParsedTarEntry, reader: ArchiveReader): Promise<void> {
  const { name, type, size, mode = 0, linkname = "", pax } = header;
  const path = name.slice(name.indexOf("/") + 1);
  if (isForged(name.replace(/\/$/, ""))) refuseFile(name, "is not a safe path");
  if (type === "directory") return;
  if (type !== "file" && type !== "symlink") refuseFile(name, "is a hard link or a special file");
  if (path === name) refuseFile(name, "is outside the top folder");
  const isTooLarge = size > LIMITS.registryFileBytes;
  if (isTooLarge || !isSafePath(path)) {
    reader.skip(
      path,
      isTooLarge ? `is larger than ${formatBytes(LIMITS.registryFileBytes)}` : "has a name that Windows cannot store",
    );
    return;
  }
  const content = await readContent(body, size);
  const commit = pax?.comment;
  if (type === "symlink") return reader.take({ path, bytes: Buffer.from(linkname), mode: LINK, commit });
  return reader.take({ path, bytes: content, mode: mode & 0o100 ? "100755" : "100644", commit });
}

/** Reads the files of a `.tar.gz`, without its top folder. It ends only once the whole archive proved intact. */
export async function readTarball(body: Reply["body"], reader: ArchiveReader): Promise<void> {
  let [inflated, accounted] = [0, 0];
  const chunks = gunzip(body, (bytes) => {
    inflated += bytes;
    checkSize("The registry's archive", inflated, LIMITS.registryBytes);
    // The decoder reads a little ahead. Much more than one file without a member is padding, sent to waste time.
    checkSize("A stretch of the archive without a file", inflated - accounted, 2 * LIMITS.registryFileBytes);
  });
  const source = new ReadableStream<Uint8Array>({
    async pull(controller): Promise<void> {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
  let members = 0;
  let refusal: Failure | undefined;
  try {
    for await (const member of source.pipeThrough(createTarDecoder({ strict: true }))) {
      accounted = inflated + member.header.size;
      if (++members > LIMITS.registryFiles) {
        fail("limit-exceeded", `The registry has more than ${LIMITS.registryFiles} files.`, "Tell its maintainers.");
      }
      // Damage on the way can look like a forged member. Only gzip's checksum, at the very end, tells them apart.
      refusal ??= (await readMember(member, reader).catch(asFailure)) ?? undefined;
      if (!member.body.locked) await skipContent(member.body);
    }
    while (!(await chunks.next()).done);
  } catch (thrown) {
    if (thrown instanceof Failure || thrown instanceof Transient || isSystemError(thrown)) throw thrown;
    throw new Transient(`the archive is cut or damaged (${thrown instanceof Error ? thrown.message : thrown})`);
  }
  if (refusal) throw refusal;
}

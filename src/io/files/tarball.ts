import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { createTarDecoder } from "modern-tar";
import { Failure, fail } from "../../core/diagnostics/diagnostic";
import { checkSize, LIMITS } from "../../core/limits";
import { isSafePath } from "../../core/text/safe-path";
import { quote } from "../../core/text/text";
import { type Reply, Transient } from "../http";

export interface ArchiveFile {
  path: string;
  bytes: Buffer;
  executable: boolean;
  /** The commit that `git archive` recorded. */
  commit?: string;
}

export function refuseFile(name: string, why: string): never {
  return fail("archive-unsafe", `The registry holds ${quote(name)}, which ${why}.`, "Tell the registry's maintainers.");
}

/** zlib's own stream inflates only as fast as it is read, which keeps a compression bomb out of memory. */
async function* gunzip(body: Reply["body"], count: (bytes: number) => void): AsyncGenerator<Uint8Array> {
  const inflated = pipeline(Readable.from(body, { objectMode: false }), createGunzip({ chunkSize: 65_536 }), () => {});
  for await (const chunk of inflated) {
    count(chunk.length);
    yield chunk;
  }
}

/** Streams the files of a `.tar.gz` without its top folder. It ends only once the whole archive proved intact. */
export async function* readTarball(body: Reply["body"]): AsyncIterable<ArchiveFile> {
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
  try {
    for await (const { header, body: content } of source.pipeThrough(createTarDecoder({ strict: true }))) {
      const { name, type, size, mode = 0, pax } = header;
      accounted = inflated;
      if (++members > LIMITS.registryFiles) {
        fail("limit-exceeded", `The registry has more than ${LIMITS.registryFiles} files.`, "Tell its maintainers.");
      }
      if (!isSafePath(name.replace(/\/$/, ""))) refuseFile(name, "is not a safe path");
      if (type === "directory") {
        await content.cancel();
        continue;
      }
      if (type !== "file") refuseFile(name, "is a link or a special file");
      if (!name.includes("/")) refuseFile(name, "is outside the top folder");
      checkSize(`${quote(name)} in the registry`, size, LIMITS.registryFileBytes);
      const bytes = Buffer.from(await Bun.readableStreamToArrayBuffer(content));
      yield { path: name.slice(name.indexOf("/") + 1), bytes, executable: (mode & 0o100) !== 0, commit: pax?.comment };
    }
    // gzip's checksum comes after the end of the tar.
    while (!(await chunks.next()).done);
  } catch (thrown) {
    if (thrown instanceof Failure || thrown instanceof Transient) throw thrown;
    throw new Transient(`the archive is cut or damaged (${thrown instanceof Error ? thrown.message : thrown})`);
  }
}

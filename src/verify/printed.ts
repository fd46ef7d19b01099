// Collects what a tool prints.

const WAIT_MS = 100;
const WAITS_AFTER_EXIT = 10;

type Reader = ReadableStreamDefaultReader<Uint8Array>;

async function readAll(reader: Reader): Promise<string> {
  const chunks: Uint8Array[] = [];
  for (let read = await reader.read(); !read.done; read = await reader.read()) chunks.push(read.value);
  return Buffer.concat(chunks).toString();
}

/**
 * The text of each stream in turn. A tool may leave a server behind that holds them open, as MSVC does mspdbsrv, so
 * reading ends soon after the tool has.
 */
export async function printedUntil(exited: Promise<unknown>, streams: ReadableStream<Uint8Array>[]): Promise<string> {
  const readers = streams.map((stream) => stream.getReader() as Reader);
  const texts = Promise.all(readers.map(readAll));
  await exited;
  // Several short waits, since one long timer could run out on a busy machine before the rest is read.
  let waits = 0;
  const timer = setInterval(() => {
    if (++waits === WAITS_AFTER_EXIT) for (const reader of readers) void reader.cancel();
  }, WAIT_MS);
  return (await texts.finally(() => clearInterval(timer))).join("");
}

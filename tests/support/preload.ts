import { afterEach } from "bun:test";
import { BINARY, compile } from "../../.github/scripts/compile";
import { memoryDisk } from "./memory-disk";
import { closeWorlds } from "./world";

// `npm test` builds before it starts its workers, which must not each write the binary.
if (!process.env.BUN_TEST_WORKER_ID) compile(BINARY);
afterEach(closeWorlds);

// The tests write and delete a great many small files.
const scratch = process.env.TMPDIR ?? memoryDisk();
if (scratch) process.env.TMPDIR = scratch;

// The binary is fenced in by the environment that World gives it. This fences in the tests' own process.
const realFetch = fetch;
globalThis.fetch = (input, init) => {
  const { hostname } = new URL(input.url ?? input);
  if (hostname !== "127.0.0.1") throw new Error(`A test tried to reach ${hostname}`);
  return realFetch(input, init);
};

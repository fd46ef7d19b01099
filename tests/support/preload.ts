import { afterEach } from "bun:test";
import { BINARY, compile } from "../../.github/scripts/compile";
import { closeWorlds } from "./world";

compile(BINARY);
afterEach(closeWorlds);

// The binary is fenced in by the environment that World gives it. This fences in the tests' own process.
const realFetch = fetch;
globalThis.fetch = (input, init) => {
  const { hostname } = new URL(input.url ?? input);
  if (hostname !== "127.0.0.1") throw new Error(`A test tried to reach ${hostname}`);
  return realFetch(input, init);
};

import { isPosix } from "./world";

/** Tests that need a tool skip without it, and say so. Under TEST_SKIP_NOTHING its absence is a failure. */
function has(what, found) {
  if (found) return found;
  if (process.env.TEST_SKIP_NOTHING) throw new Error(`${what} is not installed`);
  console.warn(`${what} is not installed: its tests are skipped`);
  return undefined;
}

export const hasCMake = has(
  "CMake with a C++ compiler",
  isPosix && Bun.which("cmake") && Bun.which("c++") && Bun.which("make"),
);
export const compiler = has("A C++ compiler", Bun.which("c++"));
export const ccache = has("ccache", Bun.which("ccache"));
export const chromium = has("Chromium", Bun.which("chromium") ?? Bun.which("chromium-browser"));
export const openssl = has("OpenSSL", isPosix && Bun.which("openssl"));
export const curl = has("curl", isPosix && Bun.which("curl"));
export const shells = Object.fromEntries(
  ["bash", "zsh", "fish"].map((name) => [name, has(name, isPosix && Bun.which(name))]),
);
/** A child's own peak memory includes that of the process it was forked from, so a small one has to stand between. */
export const gnuTime = process.platform === "linux" ? has("GNU time", Bun.which("time")) : undefined;
const onLinux = (name) => (process.platform === "linux" ? has(name, Bun.which(name)) : undefined);
export const sccache = onLinux("sccache");
export const gdb = onLinux("gdb");
export const ninja = onLinux("ninja");
export const flock = onLinux("flock");
export const setpriv = onLinux("setpriv");

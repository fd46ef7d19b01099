import { readFileSync } from "node:fs";
import { join } from "node:path";

export const ROOT = join(import.meta.dir, "../..");
export const BINARY = join(ROOT, "dist", process.platform === "win32" ? "vix-publish.exe" : "vix-publish");

const COMMON = [
  "--minify",
  "--trim-locales=en",
  "--compile-exec-argv=--use-system-ca",
  // The binary runs with a token inside other people's repositories, whose .env and bunfig.toml must not count.
  "--no-compile-autoload-dotenv",
  "--no-compile-autoload-bunfig",
];

/** A short run is over before a JIT pays off, so machine code halves it. Hardened, since it reads others' files. */
const NATIVE = ["--aot", "--aot-harden=proof-checks,bounds-checks"];
const PORTABLE = ["--bytecode", "--format=esm", "--splitting"];

const isLinuxX64 = process.platform === "linux" && process.arch === "x64";

/** The website's script, with the very ranking code that `search` uses. */
function browserScript(): string {
  const sources = ["core/entry/search.ts", "site/browser/site.ts"].map((path) =>
    readFileSync(join(ROOT, "src", path), "utf8"),
  );
  return new Bun.Transpiler({ loader: "ts", target: "browser" }).transformSync(
    sources.join("\n").replace(/^import .*$/gm, ""),
  );
}

/**
 * Without a target it builds for this machine, with the flags of that target's release. `--aot` cannot cross-compile,
 * so only Linux x64, where releases are made, has it. BUILD_PORTABLE=1 tries the other targets' flags there.
 */
export function compile(outfile: string, target?: string): void {
  const isNative = isLinuxX64 && (target ?? "linux-x64") === "linux-x64" && !process.env.BUILD_PORTABLE;
  const flags = isNative ? NATIVE : [...PORTABLE, ...(target ? [`--target=bun-${target}`] : [])];
  const define = `--define=BROWSER_SCRIPT=${JSON.stringify(browserScript())}`;
  const command = [
    process.execPath,
    "build",
    "--compile",
    ...COMMON,
    ...flags,
    define,
    "src/main.ts",
    "--outfile",
    outfile,
  ];
  const { success, stdout, stderr } = Bun.spawnSync(command, { cwd: ROOT });
  if (!success) throw new Error(`The build failed:\n${stdout}${stderr}`);
}

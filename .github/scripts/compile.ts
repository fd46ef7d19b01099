import { join } from "node:path";

export const ROOT = join(import.meta.dir, "../..");

/** One set of flags for the tested binary and for every released one. `--aot` is out: it cannot cross-compile. */
const FLAGS = [
  "--minify",
  "--bytecode",
  "--format=esm",
  "--splitting",
  "--trim-locales=en",
  "--compile-exec-argv=--use-system-ca",
  // The binary runs with a token inside other people's repositories, whose .env and bunfig.toml must not count.
  "--no-compile-autoload-dotenv",
  "--no-compile-autoload-bunfig",
];

export function compile(outfile: string, target?: string): void {
  const command = [process.execPath, "build", "--compile", ...FLAGS, ...(target ? [`--target=${target}`] : [])];
  const { success, stdout, stderr } = Bun.spawnSync([...command, "src/main.ts", "--outfile", outfile], { cwd: ROOT });
  if (!success) throw new Error(`The build failed:\n${stdout}${stderr}`);
}

export const BINARY = join(ROOT, "dist", process.platform === "win32" ? "vix-publish.exe" : "vix-publish");

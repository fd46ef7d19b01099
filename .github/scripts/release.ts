// Builds the release: `npm run release -- [--out DIR] [TARGET...]`.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { gzipSync } from "node:zlib";
import { packTar, type TarEntry } from "modern-tar";
import { version } from "../../package.json";
import { compile, ROOT } from "./compile";

const TARGETS = [
  "linux-x64",
  "linux-x64-musl",
  "linux-arm64",
  "linux-arm64-musl",
  "darwin-x64",
  "darwin-arm64",
  "windows-x64",
];
const MAX_LINUX_X64_BYTES = 45_000_000;

const { values, positionals } = parseArgs({ options: { out: { type: "string" } }, allowPositionals: true });
const out = join(values.out ?? join(ROOT, "dist", "release"), `v${version}`);
const sums: string[] = [];

async function publish(name: string, content: Uint8Array | string): Promise<void> {
  const size = await Bun.write(join(out, name), content);
  sums.push(`${Bun.SHA256.hash(content, "hex")}  ${name}\n`);
  console.log(`${(size / 1e6).toFixed(1).padStart(5)} MB  ${name}`);
}

async function member(name: string, path: string, mode: number): Promise<TarEntry> {
  const body = await Bun.file(path).bytes();
  return { header: { name, size: body.length, mode, mtime: new Date(0) }, body };
}

async function archiveOf(target: string): Promise<Uint8Array> {
  const folder = mkdtempSync(join(tmpdir(), "vix-release-"));
  const name = target.startsWith("windows") ? "vix-publish.exe" : "vix-publish";
  try {
    compile(join(folder, name), target);
    const members = [
      await member(name, join(folder, name), 0o755),
      await member("LICENSE", join(ROOT, "LICENSE"), 0o644),
    ];
    return gzipSync(await packTar(members), { level: 9 });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

for (const target of positionals.length > 0 ? positionals : TARGETS) {
  if (!TARGETS.includes(target)) throw new Error(`${target} is not one of ${TARGETS.join(", ")}`);
  const archive = await archiveOf(target);
  if (target === "linux-x64" && archive.length > MAX_LINUX_X64_BYTES)
    throw new Error(`${target} is ${archive.length} bytes`);
  await publish(`vix-publish-${target}.tar.gz`, archive);
}

// The released install scripts default to the release that they are part of.
const releases = process.env.VIX_PUBLISH_RELEASES ?? "";
if (!/^[\w:/.~%-]*$/.test(releases)) throw new Error("VIX_PUBLISH_RELEASES is not a plain address");
for (const name of ["install.sh", "install.ps1"]) {
  const script = await Bun.file(join(import.meta.dir, name)).text();
  await publish(
    name,
    script.replace(/(own_releases ?= ?)''/, `$1'${releases}'`).replace(/(own_version ?= ?)''/, `$1'${version}'`),
  );
}
await Bun.write(join(out, "SHA256SUMS"), sums.join(""));

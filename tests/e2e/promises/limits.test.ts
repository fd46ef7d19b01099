import { expect, test } from "bun:test";
import { truncateSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { packTar } from "modern-tar";
import { BINARY } from "../../../.github/scripts/compile";
import { pretty } from "../../support/samples";
import { gnuTime } from "../../support/tools";
import { World } from "../../support/world";

const MEMORY_CAP_KB = 200_000;

/** Time is bounded by the work done, which a busy machine does not change. */
async function expectRefusal(world, args, cwd) {
  const measuring = gnuTime ? [gnuTime, "--format=%M %U"] : [];
  const { stdout, stderr } = await world.exec([...measuring, BINARY, ...args.split(" "), "--json"], { cwd });
  expect(JSON.parse(stdout).diagnostics.map(({ code }) => code)).toEqual(["limit-exceeded"]);
  if (!gnuTime) return;
  const [peak, seconds] = stderr.trim().split("\n").at(-1).split(" ").map(Number);
  expect(peak).toBeWithin(10_000, MEMORY_CAP_KB);
  expect(seconds).toBeLessThan(10);
}

const headerOf = async (header) =>
  (await packTar([{ header: { size: 0, ...header }, body: new Uint8Array(header.size ?? 0) }])).subarray(0, 512);
/** gzip members may follow one another, so a huge archive costs nothing to make. */
const repeated = (bytes, times) => Array(times).fill(gzipSync(bytes));
const zeros = (mebibytes) => repeated(Buffer.alloc(16 << 20), mebibytes / 16);

test.each([
  [
    "a file past the limit",
    async () => [gzipSync(await headerOf({ name: "top/huge", size: 17 << 20 })), ...zeros(1024)],
  ],
  ["zeros past the limit, after its end", async () => zeros(2304)],
  [
    "too many members",
    async () => repeated(Buffer.concat(Array(1000).fill(await headerOf({ name: "top/a/", type: "directory" }))), 300),
  ],
])("an archive with %s is refused under a cap on memory", async (_, members) => {
  const world = await World.create();
  world.github.archives.set(world.registry.resolve("main"), Buffer.concat(await members()));
  await expectRefusal(world, "registry sync");
  expect(world.exists(world.index)).toBe(false);
});

test("so is a reply that inflates without end", async () => {
  const world = await World.create();
  world.github.failing(
    /./,
    { status: 200, headers: { "content-encoding": "gzip" }, body: gzipSync(Buffer.alloc(600 << 20)) },
    99,
  );
  await expectRefusal(world, "registry sync");
});

test.each(
  [
    ["vix.json", "[".repeat(3_000_000)],
    ["vix.json", pretty({ deps: Array(100_000).fill("a/b") })],
    ["vix.json", 2 ** 30],
    ["vix.lock", 2 ** 30],
  ].map(([file, content], at) => [file, at, content]),
)("and a %s that is too deep, too long or too large (%d)", async (file, _, content) => {
  const world = await World.create();
  const cwd = world.folder(undefined, { [file]: `${content}` });
  if (typeof content === "number") truncateSync(join(cwd, file), content);
  await expectRefusal(world, "install", cwd);
});

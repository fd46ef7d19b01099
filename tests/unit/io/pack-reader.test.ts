import { afterAll, expect, test } from "bun:test";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { packPieces } from "../../../src/io/git/fetch-pack";
import { gitObjectId } from "../../../src/io/git/objects";
import { readPack, UnusablePack } from "../../../src/io/git/pack-reader";
import { uint32, withChecksum } from "../../../src/io/git/pack-writer";
import { diffTrees } from "../../../src/io/git/trees";
import { commitFiles, git, gitBytes } from "../../support/git";
import { check } from "../../support/property";

const folder = mkdtempSync(join(tmpdir(), "vix-pack-"));
afterAll(() => rmSync(folder, { recursive: true }));
git(folder, "init", "--quiet", "--bare");
const text = (at) => `${"A line that they all share.\n".repeat(30)}${at}`;
commitFiles(folder, "main", Object.fromEntries([1, 2, 3, 4].map((at) => [`${at}.txt`, text(at)])));
const packs = [[], ["--delta-base-offset"]].map((flags) =>
  gitBytes(folder, ["pack-objects", "--stdout", "--revs", ...flags], { input: "main\n" }),
);

function unlessRefused(read) {
  try {
    return read();
  } catch (thrown) {
    if (thrown instanceof UnusablePack) return thrown.message;
    throw thrown;
  }
}

const sized = (size) => (size < 128 ? [size] : [(size % 128) + 128, ...sized(Math.floor(size / 128))]);
const BASE = Buffer.alloc(0x10000);
const findBase = () => new Map([[gitObjectId("blob", BASE), { type: "blob", content: BASE }]]);

function packOfDelta(delta) {
  const header = [0x80 | 0x70 | (delta.length & 15), ...sized(delta.length >> 4)];
  const parts = [
    "PACK",
    uint32(2, 1),
    header,
    Buffer.from(gitObjectId("blob", BASE), "hex"),
    deflateSync(Buffer.from(delta)),
  ];
  return withChecksum(Buffer.concat(parts.map((part) => Buffer.from(part))));
}

test("git's own packs are read, with either kind of delta", () => {
  const ids = git(folder, "rev-list", "--objects", "main").match(/^\w+/gm).sort();
  for (const pack of packs) expect([...readPack(pack, () => new Map()).keys()].sort()).toEqual(ids);
});

test("a damaged pack is refused, or gives objects that are what their ids say", () =>
  check(
    fc.property(
      fc.constantFrom(...packs),
      fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 }),
      (pack, damage) => {
        const body = Buffer.from(pack.subarray(0, -20));
        for (const [at, byte] of damage) body[at % body.length] = byte;
        const objects = unlessRefused(() => readPack(withChecksum(body), () => new Map()));
        expect(
          typeof objects === "string" ||
            [...objects].every(([id, { type, content }]) => gitObjectId(type, content) === id),
        ).toBe(true);
      },
    ),
    3000,
  ));

test("any delta is refused or has the size that it states, and none may expand past the limit", () => {
  check(
    fc.property(fc.nat(300), fc.array(fc.nat(255), { maxLength: 12 }), (size, commands) => {
      const objects = unlessRefused(() =>
        readPack(packOfDelta([...sized(BASE.length), ...sized(size), ...commands]), findBase),
      );
      expect(typeof objects === "string" ? size : [...objects.values()][0].content.length).toBe(size);
    }),
    2000,
  );
  const copies = (times) =>
    packOfDelta([...sized(BASE.length), ...sized(times * BASE.length), ...Array(times).fill(0x80)]);
  expect(readPack(copies(3), findBase).size).toBe(1);
  expect(unlessRefused(() => readPack(copies(20_000), findBase))).toContain("expands to more than");
});

test("no tree leads out of the folder, and no reply makes the reader fail in another way", async () => {
  const name = fc.constantFrom("a", "..", ".git", "a/b", "", ".GIT", "a\\b");
  const row = fc
    .tuple(fc.constantFrom("100644", "120000", "x"), name)
    .map(([mode, file]) => `${mode} ${file}\0${"i".repeat(20)}`);
  check(
    fc.property(fc.array(fc.oneof(row, fc.string()), { maxLength: 3 }), (rows) => {
      const changes = unlessRefused(() => diffTrees(new Map([["top", Buffer.from(rows.join(""))]]), undefined, "top"));
      expect((changes.added ?? []).filter(({ path }) => /^(\.\.|\.git|)$|[\\/]/i.test(path))).toEqual([]);
    }),
  );
  await check(
    fc.asyncProperty(
      fc.array(fc.constantFrom("0000", "0001", "0006\x01a", "00", "zz", "0009ERR x")),
      async (chunks) => {
        const read = await Array.fromAsync(packPieces(chunks.map((chunk) => Buffer.from(chunk)))).catch(
          (thrown) => thrown,
        );
        expect(Array.isArray(read) || read instanceof UnusablePack).toBe(true);
      },
    ),
  );
});

import { expect, test } from "bun:test";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { packTar } from "modern-tar";
import { Failure } from "../../../src/core/diagnostics/diagnostic";
import { isSafePath } from "../../../src/core/text/safe-path";
import { readTarball } from "../../../src/io/files/tarball";
import { Transient } from "../../../src/io/http";
import { check } from "../../support/property";

const path = fc.stringMatching(/^[a-zé]{1,120}(\/[a-z]{1,60})?$/u);
const files = fc.uniqueArray(fc.tuple(path, fc.uint8Array({ maxLength: 1500, size: "max" })), {
  minLength: 1,
  maxLength: 4,
  selector: ([name]) => name,
});
const tarOf = (members) =>
  packTar(members.map(([name, body]) => ({ header: { name: `top/${name}`, size: body.length }, body })));

async function read(bytes, chunkSize = 4096) {
  const chunks = Array.from({ length: Math.ceil(bytes.length / chunkSize) }, (_, at) =>
    bytes.subarray(at * chunkSize, (at + 1) * chunkSize),
  );
  try {
    const files = [];
    await readTarball(chunks, {
      take: ({ path, bytes }) => void files.push([path, new Uint8Array(bytes)]),
      skip() {},
    });
    return files;
  } catch (thrown) {
    if (thrown instanceof Failure || thrown instanceof Transient) return "refused";
    throw thrown;
  }
}

test("an archive reads the same in chunks of any size, and is refused when cut anywhere", () =>
  check(
    fc.asyncProperty(files, fc.integer({ min: 7, max: 700 }), fc.nat(), async (members, chunkSize, cut) => {
      const archive = gzipSync(await tarOf(members));
      expect(await read(archive, chunkSize)).toEqual(members);
      expect(await read(archive.subarray(0, cut % archive.length))).toBe("refused");
    }),
    150,
  ));

test("a file that is skipped or refused does not stall the large one after it", async () => {
  const large = ["large", new Uint8Array(3 << 20)];
  const after = async (name) => read(gzipSync(await tarOf([[name, new Uint8Array(2)], large])));
  expect(await after("what: why")).toEqual([large]);
  expect(await after(".git/config")).toBe("refused");
});

test("a damaged tar is refused, or yields only safe paths", () =>
  check(
    fc.asyncProperty(
      files,
      fc.array(fc.tuple(fc.nat(2047), fc.constantFrom(0, 0x2e, 0x2f, 0x37, 0x78, 0xff)), { minLength: 1 }),
      async (members, damage) => {
        const tar = await tarOf(members);
        for (const [at, byte] of damage) tar[at % tar.length] = byte;
        const result = await read(gzipSync(tar));
        expect(result === "refused" || result.every(([name]) => isSafePath(name))).toBe(true);
      },
    ),
    400,
  ));

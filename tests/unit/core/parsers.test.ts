import { describe, expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import semver from "semver";
import { specArg } from "../../../src/cli/flags/values";
import { attempt, Failure } from "../../../src/core/diagnostics/diagnostic";
import { readDependencies } from "../../../src/core/formats/dependencies";
import { flatId, parseId } from "../../../src/core/formats/id";
import { detectLicense } from "../../../src/core/formats/license";
import { readBuildManifest } from "../../../src/core/formats/manifest";
import { parseRepoUrl, sameRepo } from "../../../src/core/formats/repo-url";
import { isVersion } from "../../../src/core/formats/version";
import { isSafePath } from "../../../src/core/text/safe-path";
import { parsePackets, parseRefs } from "../../../src/io/git/wire-protocol";
import { check } from "../../support/property";
import { hasRealData, REAL_DATA } from "../../support/samples";

const madeOf = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 9 }).map((parts) => parts.join(""));
const dependenciesOf = (manifest) =>
  readDependencies(readBuildManifest(Buffer.from(JSON.stringify(manifest)), "vix.json"));

test("a version is what the semver package calls one", () => {
  check(
    fc.property(madeOf("1.2.3", "0", "1", ".", "-", "+", "rc", "01", "_"), (rest) => {
      for (const text of [rest, `1.2.3${rest}`]) expect(isVersion(text)).toBe(semver.valid(text) !== null);
    }),
    3000,
  );
});

test("an id that parses is a safe file name", () => {
  check(
    fc.property(madeOf("a", "B", "/", ".", "..", "@", "-", " ", "\\", "\n", "a/b"), (text) => {
      const id = parseId(text);
      if (id) expect(flatId(id)).toMatch(/^[a-z0-9][a-z0-9._-]+$/);
    }),
    3000,
  );
});

test("a safe path stays in its folder and out of .git", () => {
  check(
    fc.property(madeOf("a", "/", "..", ".", ".git", ".GiT", "\\", "C:", " ", "\0"), (path) => {
      if (isSafePath(path)) expect(join("root", path).replaceAll("\\", "/")).toBe(`root/${path}`);
      if (/(^|\/)\.git(\/|$)/i.test(path)) expect(isSafePath(path)).toBe(false);
    }),
    3000,
  );
});

describe("repository addresses", () => {
  test("never come out as an option, a helper or with a password, and parse again to the same", () => {
    const pieces = [
      "https://",
      "ssh://",
      "git@",
      "u:secret@",
      "github.com",
      "host",
      "/",
      ":",
      "::",
      "-o",
      "a/b",
      ".git",
      " ",
      "\n",
    ];
    check(
      fc.property(madeOf(...pieces), (text) => {
        const repo = parseRepoUrl(text);
        if (!repo) return;
        expect(repo.url).not.toMatch(/^-|^\w+::|^\w+:\/\/(-|[^/]*secret@)|\n/);
        expect(parseRepoUrl(repo.url).key).toBe(repo.key);
      }),
      10_000,
    );
  });

  test.each([
    "https://github.com.example.invalid/a/b",
    "https://github.com@example.invalid/a/b",
    "https://github.com/a/b/../c",
  ])("%s is not github.com/a/b", (url) => expect(sameRepo(url, "https://github.com/a/b")).toBe(false));
});

describe("git's ref lists", () => {
  const packet = (line) => `${(Buffer.byteLength(line) + 5).toString(16).padStart(4, "0")}${line}\n`;
  const oid = fc.stringMatching(/^[0-9a-f]{40}$/);
  const tags = fc.uniqueArray(fc.tuple(fc.stringMatching(/^v[0-9é世.]{1,6}$/u), oid, fc.option(oid)), {
    selector: ([name]) => name,
  });

  test("give the peeled commits in both protocol versions, and nothing when cut", () => {
    check(
      fc.property(tags, fc.nat(), (rows, cut) => {
        const old = rows.flatMap(([name, commit, object]) =>
          object ? [`${object} refs/tags/${name}`, `${commit} refs/tags/${name}^{}`] : `${commit} refs/tags/${name}`,
        );
        const current = rows.map(
          ([name, commit, object]) => `${object ?? commit} refs/tags/${name}${object ? ` peeled:${commit}` : ""}`,
        );
        for (const text of [
          `${packet("# service=git-upload-pack")}0000${old.map(packet).join("")}0000`,
          `${current.map(packet).join("")}0000`,
        ]) {
          const bytes = Buffer.from(text);
          expect(parseRefs(parsePackets(bytes)).tags).toEqual(new Map(rows.map(([name, commit]) => [name, commit])));
          expect(parsePackets(bytes.subarray(0, cut % bytes.length))).toBeUndefined();
        }
      }),
    );
  });

  test("noise gives no tag", () => {
    check(
      fc.property(madeOf("0000", "0001", "0004", "0005", "ffff", "-001", "x", "\n", "0009ERR x"), (text) => {
        expect(parseRefs(parsePackets(Buffer.from(text)) ?? [])?.tags.size ?? 0).toBe(0);
      }),
    );
  });
});

describe("dependencies", () => {
  test.each([
    { deps: [{ id: "a/b", version: "^1" }] },
    { deps: [{ id: "A/B", range: "^1" }] },
    { deps: [{ id: "a/b", requested: "^1" }] },
    { deps: ["@a/b@^1"] },
    { deps: { "a/b": "^1" } },
    { deps: [{ "a/b": "^1" }] },
    { dependencies: { "@a/b": "^1" } },
    { dependencies: { registry: [{ id: "a/b", version: "^1" }], git: [{ url: "x" }], system: ["fmt"] } },
    { deps: ["a/b@^1"], dependencies: { "a/b": "^2" } },
  ])("%j", (manifest) => expect(dependenciesOf(manifest)).toMatchObject([{ id: "a/b", range: "^1" }]));

  test.each([[["a/b"]], [[{ id: "a/b" }]], [{ "a/b": "latest" }]])("%j takes any version", (deps) => {
    expect(dependenciesOf({ deps })).toMatchObject([{ id: "a/b", range: "*" }]);
  });

  test.skipIf(!hasRealData)("every real manifest is read", () => {
    const files = readdirSync(join(REAL_DATA, "manifests"));
    const read = (file) => readDependencies(readBuildManifest(readFileSync(join(REAL_DATA, "manifests", file)), file));
    expect(files.filter((file) => attempt(() => read(file)) instanceof Failure)).toEqual([]);
    expect(read("cnerium.app@v0.2.1.json")).toHaveLength(6);
  });
});

test.each([
  ["                Apache License\n          Version 2.0, January 2004", "Apache-2.0"],
  ["GNU LESSER GENERAL PUBLIC LICENSE\n Version 3, 29 June 2007", "LGPL-3.0-only"],
  ["// SPDX-License-Identifier: BSL-1.0", "BSL-1.0"],
  ["All rights reserved.", undefined],
])("the licence %p is %p", (text, spdx) => expect(detectLicense(text)).toBe(spdx));

test("a spec is an id and a range that semver takes, or a usage error", () => {
  check(
    fc.property(madeOf("a/b", "@", "^1", "1.2.3", "latest", " ", "||", "-", "/", "x", "\0"), (text) => {
      const spec = attempt(() => specArg(text));
      if (spec instanceof Failure) expect(spec.has("usage")).toBe(true);
      else expect([parseId(spec.id), semver.validRange(spec.range ?? "*")]).toEqual([spec.id, expect.any(String)]);
    }),
    3000,
  );
});

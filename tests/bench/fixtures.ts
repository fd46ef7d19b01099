import { rmSync } from "node:fs";
import { join } from "node:path";
import { gitBytes } from "../support/git";
import { entryFiles, entryOf } from "../support/samples";

const WORDS = "json http parser cache async router crypto log test string queue socket time math graph csv".split(" ");

export const erase = (...path) => rmSync(join(...path), { recursive: true, force: true });

/** The fields of a real entry, which make it about as large as one: 1.7 kB. */
export function metadata(id, at) {
  const url = `https://github.com/${id}`;
  const keywords = [1, 2, 3, 5, 7].map((step) => WORDS[Math.floor(at / step) % WORDS.length]);
  return {
    description: `A small header-only C++ library for ${keywords[0]} and ${keywords[3]}, number ${at} of its kind.`,
    keywords: ["cpp", "vix", ...new Set(keywords)],
    displayName: id,
    homepage: url,
    documentation: `${url}#readme`,
    maintainers: [{ name: "The authors", github: id.split("/")[0] }],
    api: { format: "vix-api-1", generatedBy: "vix-cli", path: "vix.api.json", updatedAt: "2026-04-01T08:24:26Z" },
    constraints: { minCppStandard: "c++17", platforms: ["linux", "macos", "windows"] },
    dependencies: { git: [], registry: [], system: [] },
    exports: { headers: [`${id}.hpp`], modules: [], namespaces: [] },
    quality: { ci: [], hasDocs: true, hasExamples: true, hasTests: true },
  };
}

export const versionsUpTo = (count) => Array.from({ length: count }, (_, at) => `0.${at + 1}.0`);

/** An API document of about 17 kB as we write it, which makes an entry as large as those that we publish. */
function apiOf(id) {
  const symbol = (at) => ({
    documentation: `@brief Does step ${at} of ${id}, and explains itself at some length.`,
    kind: "function",
    line: 10 + at,
    qualifiedName: `${id.replace("/", "::")}::Part::step${at}`,
    signature: `Part &step${at}(std::string pattern, int limit = ${at})`,
  });
  const headers = [
    { includeRoot: "include", path: `${id}.hpp`, symbols: Array.from({ length: 52 }, (_, at) => symbol(at)) },
  ];
  return {
    api: {
      document: { commit: "a".repeat(40), format: "vix-api-1", headers, package: id, version: "0.4.0" },
      format: "vix-api-1",
    },
  };
}

export function manyEntries(count, withApi = false) {
  return entryFiles(
    Array.from({ length: count }, (_, at) => {
      const id = `owner${Math.floor(at / 20)}/${WORDS[at % WORDS.length]}_${at}`;
      const versions = versionsUpTo(4 + (at % 2)).map((version) => [version, Bun.SHA1.hash(id + version, "hex")]);
      return entryOf(id, `https://github.com/${id}`, Object.fromEntries(versions), {
        ...metadata(id, at),
        ...(withApi && apiOf(id)),
      });
    }),
  );
}

/** A package with many tags on one commit, which is all that listing them needs. */
export function tagged(world, id, count) {
  const pkg = world.package(id).release("0.1.0");
  for (const version of versionsUpTo(count)) pkg.commits[version] = pkg.commits["0.1.0"];
  const input = versionsUpTo(count)
    .map((version) => `update refs/tags/v${version} ${pkg.commits[version]}\n`)
    .join("");
  gitBytes(pkg.repo.gitDir, ["update-ref", "--stdin"], { input });
  return pkg;
}

/** Thirteen documented headers of eight methods each, the size of a real web framework's top layer. */
export function headers(name, revision = 0) {
  const method = (at) => `  /**
   * @brief Does step ${at}, and explains itself at some length.
   *
   * @param pattern What to match
   * @return The object itself, for chaining
   */
  [[nodiscard]] Part &step${at}(std::string pattern, std::function<void(int)> handler, int limit = ${at}) {
    if (pattern.empty()) throw std::invalid_argument("empty");
    for (int i = 0; i < limit; ++i) handler(i);
    return *this;
  }\n`;
  const header = (at) => {
    const methods = Array.from({ length: 8 + (at < 2 ? revision : 0) }, (_, step) => method(step)).join("\n");
    return `#pragma once\n#include <string>\nnamespace ${name}::part${at} {\nclass Part {\npublic:\n${methods}};\n}\n`;
  };
  return Object.fromEntries(Array.from({ length: 13 }, (_, at) => [`include/${name}/part${at}.hpp`, header(at)]));
}
